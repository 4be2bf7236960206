//! Work for a page, which stops when that page has moved on.
//!
//! Each job has threads of its own, so a solve never queues behind a range.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use fam::Monitor;

use super::http::{Query, Refusal};

/// A page numbers its turns. A request of one turn ends its work of all earlier ones.
#[derive(Clone, Copy)]
pub(super) struct Turn {
    page: u64,
    number: u64,
}

#[derive(Default)]
pub(super) struct Jobs(Mutex<Vec<(Turn, Weak<Monitor>)>>);

impl Turn {
    pub(super) fn of(query: &Query) -> Result<Option<Self>, Refusal> {
        let both = query.number("page")?.zip(query.number("turn")?);
        Ok(both.map(|(page, number)| Self { page, number }))
    }

    fn precedes(self, other: Self) -> bool {
        self.page == other.page && self.number < other.number
    }
}

impl Jobs {
    /// Stops the work that `turn` makes stale, and gives the monitor that will stop its own.
    pub(super) fn begin(&self, turn: Option<Turn>) -> Arc<Monitor> {
        let own = Arc::new(Monitor::default());
        let Some(turn) = turn else { return own };
        let mut running = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        running.retain(|(other, monitor)| {
            let Some(monitor) = monitor.upgrade() else { return false };
            if other.precedes(turn) {
                monitor.cancel();
            } else if turn.precedes(*other) {
                own.cancel();
            }
            true
        });
        running.push((turn, Arc::downgrade(&own)));
        own
    }
}

/// Whatever `work` gives after the monitor is cancelled may be cut short, and is refused.
pub(super) fn run<T: Send>(
    monitor: &Monitor,
    work: impl FnOnce() -> Result<T, Refusal> + Send,
) -> Result<T, Refusal> {
    monitor.run(|| Ok(work())).unwrap_or_else(|error| {
        Err(match monitor.is_cancelled() {
            true => Refusal::new(409, "the page has moved on"),
            false => Refusal { status: 500, ..error.into() },
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_later_turn_stops_only_that_pages_earlier_work() {
        let jobs = Jobs::default();
        let begin = |page, number| jobs.begin(Some(Turn { page, number }));
        let (early, twin, stranger) = (begin(1, 1), begin(1, 1), begin(2, 0));
        assert!(!early.is_cancelled() && !twin.is_cancelled());
        let later = begin(1, 2);
        assert_eq!(run(&early, || Ok(())).err().map(|refusal| refusal.status), Some(409));
        assert!(run(&later, || Ok(())).is_ok());
        assert!(begin(1, 1).is_cancelled(), "a request that arrives late is stale too");
        assert!(twin.is_cancelled() && !stranger.is_cancelled());
    }
}
