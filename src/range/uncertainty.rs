//! The intervals in which a range may be wrong, and the reasons that users are given for them.
//!
//! Any stage that gives up, or cannot vouch for an interval, must add an [`Uncertainty`]. A range
//! is called complete only if there is none.

use super::zeros::ClosedInterval;

pub(super) const TOO_MANY_SEGMENTS: &str = "the geometry has too many cases to follow";
pub(super) const TOO_MANY_FIGURES: &str = "the geometry has more solutions than the limit";
pub(super) const TOO_MANY_CANDIDATES: &str =
    "there are too many critical values to examine them all";
pub(super) const TOO_MANY_VALUES: &str = "there are too many values to solve at each";
pub(super) const TOO_FAR: &str = "the model cannot be followed precisely so far out";
pub(super) const CROWDED: &str = "too many volumes overlap to follow them all";
pub(super) const UNRESOLVED: &str = "the geometry varies too wildly to follow";
pub(super) const BLURRED: &str = "rounding hides just where the geometry changes";
pub(super) const UNPROVEN: &str = "the solver cannot prove that it has found every solution";
pub(super) const LOST: &str = "iteration loses the solution, though it meets no other";
pub(super) const OVER_BUDGET: &str = "it takes more than a few solves: run `fam range`";
pub(super) const FREE_CURVES: &str =
    "three faces may meet here whose curves on a cone or torus have no formula to follow";
pub(super) const FREE_ENDS: &str = "the ends of a trail are not followed";
pub(super) const TOO_MANY_SIDES: &str = "a path has too many sides to tell where two come to touch";
pub(super) const RETURNING: &str = "a solution may come back between the values that were tried";

/// Values among which an end or a critical value may be missed.
#[derive(Clone, Debug)]
pub(super) struct Uncertainty {
    pub(super) interval: ClosedInterval,
    pub(super) because: String,
}

impl Uncertainty {
    pub(super) fn new(interval: ClosedInterval, because: &str) -> Self {
        Self { interval, because: because.to_owned() }
    }
}

/// Sorts them, joins those that overlap and have the same reason, and drops any that lies within
/// the one before.
pub(super) fn merged(mut all: Vec<Uncertainty>) -> Vec<Uncertainty> {
    all.sort_by(|a, b| a.because.cmp(&b.because).then(a.interval.lo.total_cmp(&b.interval.lo)));
    all.dedup_by(|next, kept| {
        let joins = next.because == kept.because && next.interval.lo <= kept.interval.hi;
        if joins {
            kept.interval = kept.interval.hull(next.interval);
        }
        joins
    });
    all.sort_by(|a, b| a.interval.lo.total_cmp(&b.interval.lo));
    all.dedup_by(|next, kept| next.interval.hi <= kept.interval.hi);
    all
}
