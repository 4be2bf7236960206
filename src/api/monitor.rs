//! Cancellation and progress.

use std::fmt;
use std::sync::Arc;

use crate::diagnostic::Error;
use crate::interrupt::{Interrupted, Switch};

/// Recursion over the deepest permitted expression fits many times over.
const STACK_BYTES: usize = 32 << 20;

/// Cancels the work that it [runs](Self::run), and hears of its progress. Its clones are the same
/// monitor, so one can be kept on another thread, or by a signal handler.
#[derive(Clone, Default)]
pub struct Monitor(Arc<Switch>);

impl Monitor {
    /// One that hears nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// `listener` is told the steps done and the steps expected, from any thread, while ranges,
    /// maps and tables are worked out. More steps may be expected as the work goes on.
    pub fn with_progress(listener: impl Fn(usize, usize) + Send + Sync + 'static) -> Self {
        Self(Arc::new(Switch::listening(Box::new(listener))))
    }

    /// Does `work` on threads of its own, so that it never queues behind other work, and waits.
    ///
    /// It fails if the monitor has been cancelled by the end, since a result may then be cut
    /// short. A [`Model`](crate::Model) or [`Session`](crate::Session) stays fit for use.
    pub fn run<T: Send>(&self, work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
        let switch = Arc::clone(&self.0);
        let builder = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES);
        let pool = builder.start_handler(move |_| switch.attach()).build();
        let result = pool.map_err(|it| Error::new(format!("cannot start: {it}")))?.install(work);
        if self.is_cancelled() { Err(Interrupted.into()) } else { result }
    }

    /// Stops what it runs, now and later.
    pub fn cancel(&self) {
        self.0.throw();
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.is_thrown()
    }
}

impl fmt::Debug for Monitor {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Monitor").field("is_cancelled", &self.is_cancelled()).finish()
    }
}
