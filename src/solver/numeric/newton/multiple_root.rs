//! A multiple root of one equation in one unknown.
//!
//! Rows are scaled by their slopes, so the rank of a single row never shows that its slope is gone,
//! and one rounding error in its value there looks like a long way to a root.

use super::block::{Block, State};
use super::freedoms::NUDGE;
use crate::math::bracket;
use crate::math::tolerance::SAME_ROOT;

impl Block<'_> {
    /// If the equation has no slope at the root: the turning point that a double root lies on, or else
    /// the root as it is, and that it is rough.
    pub(in crate::solver::numeric) fn refine_multiple_root(
        &self,
        root: &State,
    ) -> Option<(State, bool)> {
        self.is_single().then_some(())?;
        let slope = |by: f64| self.graph(root, by).1.abs();
        let here = slope(0.0);
        let is_steeper = |side: f64| slope(side * NUDGE * self.size) * SAME_ROOT / NUDGE > here;
        (is_steeper(-1.0) && is_steeper(1.0)).then_some(())?;
        match self.turning(root, 2.0 * SAME_ROOT * self.size) {
            Some(turning) => self.is_valid(&turning).then_some((turning, false)),
            None => Some((root.clone(), true)),
        }
    }

    /// The root beside a turning point that a descent has stalled at: the one on the state's side
    /// if the equation crosses zero, and else the point where it touches.
    pub(in crate::solver::numeric) fn root_beside_turning_point(
        &self,
        state: &State,
    ) -> Option<State> {
        let (turning, width) = self.turning_beside(state)?;
        let value = |by: f64| self.graph(&turning, by).0;
        let side = (state.nodes[0].x - turning.nodes[0].x).signum();
        let [near, far] = [0.0, side * width].map(|by| (by, value(by)));
        if near.1 * far.1 < 0.0 {
            let root = self.advanced(&turning, &[bracket::root(value, near, far)]);
            return self.is_valid(&root).then_some(root);
        }
        self.touches(&turning, width).then_some(turning)
    }

    /// Whether the equation only touches zero beside this root.
    pub(in crate::solver::numeric) fn is_touching(&self, root: &State) -> bool {
        self.turning_beside(root).is_some_and(|(turning, width)| self.touches(&turning, width))
    }

    /// Whether the equation misses zero at a turning point by so little that its two roots, real or
    /// not, are the same.
    fn touches(&self, turning: &State, width: f64) -> bool {
        let value = |by: f64| self.graph(turning, by).0;
        let miss = value(0.0);
        let is_far = |by: f64| (value(by) - miss).abs() * (SAME_ROOT / NUDGE).powi(2) >= miss.abs();
        is_far(-width) && is_far(width) && self.is_valid(turning)
    }

    fn is_single(&self) -> bool {
        self.columns == 1 && self.rows() == 1
    }

    /// The turning point within a nudge of a state, and the length of that nudge.
    fn turning_beside(&self, state: &State) -> Option<(State, f64)> {
        self.is_single().then_some(())?;
        let width = NUDGE * self.size.max(state.nodes[0].x.abs());
        Some((self.turning(state, width)?, width))
    }

    /// The equation's value and slope, unscaled, a step from a state.
    fn graph(&self, state: &State, by: f64) -> (f64, f64) {
        let (rows, weights) = self.linearise(&self.advanced(state, &[by]), &self.modes(state), &[]);
        let slope = rows[0].entries.first().map_or(0.0, |entry| entry.1);
        (rows[0].value / weights[0], slope / weights[0])
    }

    /// Where the slope changes sign, within `width` of a state.
    fn turning(&self, state: &State, width: f64) -> Option<State> {
        let slope = |by: f64| self.graph(state, by).1;
        let [low, high] = [-width, width].map(|by| (by, slope(by)));
        ((low.1 > 0.0) != (high.1 > 0.0))
            .then(|| self.advanced(state, &[bracket::root(slope, low, high)]))
    }
}
