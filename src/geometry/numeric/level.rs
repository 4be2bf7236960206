//! A multiple root of one equation in one unknown.
//!
//! Rows are scaled by their slopes, so the rank of a single row never shows that its slope is gone.

use super::block::{Block, State};
use super::mobility::NUDGE;
use crate::geometry::tolerance::SAME_ROOT;
use crate::math::bracket;

impl Block<'_> {
    /// If the equation is level at the root: the turning point that a double root lies on, or else
    /// the root as it is, and that it is rough.
    pub(super) fn sharpen_level(&self, root: &State) -> Option<(State, bool)> {
        (self.columns == 1 && self.rows() == 1).then_some(())?;
        let modes = self.modes(root);
        let slope = |by: f64| {
            let (rows, weights) = self.linearise(&self.advanced(root, &[by]), &modes, &[]);
            rows[0].entries.first().map_or(0.0, |entry| entry.1 / weights[0])
        };
        let here = slope(0.0).abs();
        let is_steeper =
            |side: f64| slope(side * NUDGE * self.size).abs() * SAME_ROOT / NUDGE > here;
        (is_steeper(-1.0) && is_steeper(1.0)).then_some(())?;
        let [low, high] =
            [-2.0, 2.0].map(|side| side * SAME_ROOT * self.size).map(|by| (by, slope(by)));
        if (low.1 > 0.0) == (high.1 > 0.0) {
            return Some((root.clone(), true));
        }
        let turning = self.advanced(root, &[bracket::root(slope, low, high)]);
        self.is_valid(&turning).then_some((turning, false))
    }
}
