//! A multiple root of one equation in one unknown.
//!
//! Rows are scaled by their slopes, so the rank of a single row never shows that its slope is gone.

use super::block::{Block, State};
use super::mobility::NUDGE;
use crate::geometry::tolerance::SAME_ROOT;

/// Enough halvings to take a bracket round a double root down to rounding.
const HALVINGS: usize = 40;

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
        let is_steeper = |side: f64| {
            slope(side * NUDGE * self.size).abs() * SAME_ROOT / NUDGE > slope(0.0).abs()
        };
        (is_steeper(-1.0) && is_steeper(1.0)).then_some(())?;
        let [mut low, mut high] = [-2.0, 2.0].map(|side| side * SAME_ROOT * self.size);
        let rises = slope(high) > 0.0;
        if rises == (slope(low) > 0.0) {
            return Some((root.clone(), true));
        }
        for _ in 0..HALVINGS {
            let middle = low.midpoint(high);
            *if rises == (slope(middle) > 0.0) { &mut high } else { &mut low } = middle;
        }
        let turning = self.advanced(root, &[low.midpoint(high)]);
        self.is_valid(&turning).then_some((turning, false))
    }
}
