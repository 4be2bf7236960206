//! Reporting how much of a long computation is done.

use std::sync::atomic::{AtomicUsize, Ordering};

/// Counts steps, from any thread. More may be expected as the work goes on.
pub(crate) struct Progress<'a> {
    /// Called with the number of steps done, and the number expected.
    report: &'a (dyn Fn(usize, usize) + Sync),
    done: AtomicUsize,
    expected: AtomicUsize,
}

impl<'a> Progress<'a> {
    pub(crate) fn new(report: &'a (dyn Fn(usize, usize) + Sync)) -> Self {
        Self { report, done: AtomicUsize::new(0), expected: AtomicUsize::new(0) }
    }

    /// Progress that is reported to nobody.
    pub(crate) fn unseen() -> Self {
        Self::new(&|_, _| {})
    }

    /// Adds to the number of steps that are expected.
    pub(crate) fn expect(&self, steps: usize) {
        self.expected.fetch_add(steps, Ordering::Relaxed);
    }

    /// Counts one step as done.
    pub(crate) fn advance(&self) {
        (self.report)(
            self.done.fetch_add(1, Ordering::Relaxed) + 1,
            self.expected.load(Ordering::Relaxed),
        );
    }
}
