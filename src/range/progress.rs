//! How far long work has got.

use std::sync::atomic::{AtomicUsize, Ordering};

/// Counts steps, from any thread. More may be expected as the work goes on.
pub(crate) struct Progress<'a> {
    /// Is told the steps done, and the steps expected.
    report: &'a (dyn Fn(usize, usize) + Sync),
    done: AtomicUsize,
    expected: AtomicUsize,
}

impl<'a> Progress<'a> {
    pub(crate) fn new(report: &'a (dyn Fn(usize, usize) + Sync)) -> Self {
        Self { report, done: AtomicUsize::new(0), expected: AtomicUsize::new(0) }
    }

    pub(crate) fn unseen() -> Self {
        Self::new(&|_, _| {})
    }

    pub(crate) fn expect(&self, steps: usize) {
        self.expected.fetch_add(steps, Ordering::Relaxed);
    }

    pub(crate) fn advance(&self) {
        (self.report)(
            self.done.fetch_add(1, Ordering::Relaxed) + 1,
            self.expected.load(Ordering::Relaxed),
        );
    }
}
