//! A limit on the work that one range may take.
//!
//! Work is counted in the solver's simple steps, never in time, and only ever adds up. So whether a
//! range passes its limit depends on neither the machine nor the order in which threads run.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::interrupt::Interrupted;

/// About what it takes to expand and plan one element of a model, and to build the cells of one
/// construct.
pub(crate) const PER_ELEMENT: usize = 40;
pub(crate) const PER_CONSTRUCT: usize = 200;

/// A hint may take this many solves of its model, and beyond those as many steps as take some
/// tenths of a second, which is enough for the whole range of a small model.
const HINT_SOLVES: usize = 6;
const HINT_STEPS: usize = 3_000_000;

/// The work done so far, on any thread. It has no limit until one is set.
#[derive(Debug, Default)]
pub(crate) struct Budget {
    spent: AtomicUsize,
    limit: OnceLock<usize>,
}

impl Budget {
    /// Counts some work, and fails if that passes the limit.
    pub(crate) fn spend(&self, steps: usize) -> Result<(), Interrupted> {
        self.spent.fetch_add(steps, Ordering::Relaxed);
        if self.is_exhausted() { Err(Interrupted) } else { Ok(()) }
    }

    pub(crate) fn is_exhausted(&self) -> bool {
        self.limit.get().is_some_and(|&limit| self.spent.load(Ordering::Relaxed) > limit)
    }

    /// Sets the limit of a hint, given that the work so far is that of one solve.
    pub(crate) fn limit_to_hint(&self) {
        self.limit.get_or_init(|| HINT_STEPS + HINT_SOLVES * self.spent.load(Ordering::Relaxed));
    }
}
