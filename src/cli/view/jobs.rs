//! Work for a page, which stops when that page has moved on.
//!
//! Each job has threads of its own, so a solve never queues behind a range.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use super::http::{Query, Refusal};
use crate::cli::STACK_BYTES;
use crate::interrupt::Switch;

/// A page numbers its turns. A request of one turn ends its work of all earlier ones.
#[derive(Clone, Copy)]
pub(super) struct Turn {
    page: u64,
    number: u64,
}

#[derive(Default)]
pub(super) struct Jobs(Mutex<Vec<(Turn, Weak<Switch>)>>);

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
    /// Stops the work that `turn` makes stale, and gives the switch that will stop its own.
    pub(super) fn begin(&self, turn: Option<Turn>) -> Arc<Switch> {
        let own = Arc::new(Switch::default());
        let Some(turn) = turn else { return own };
        let mut running = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        running.retain(|(other, switch)| {
            let Some(switch) = switch.upgrade() else { return false };
            if other.precedes(turn) {
                switch.throw();
            } else if turn.precedes(*other) {
                own.throw();
            }
            true
        });
        running.push((turn, Arc::downgrade(&own)));
        own
    }
}

/// Whatever `work` gives after the switch is thrown may be cut short, and is refused.
pub(super) fn run<T: Send>(
    switch: &Arc<Switch>,
    work: impl FnOnce() -> Result<T, Refusal> + Send,
) -> Result<T, Refusal> {
    let shared = Arc::clone(switch);
    let builder = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES);
    let pool = builder.start_handler(move |_| shared.attach()).build();
    let result = pool.map_err(|it| Refusal::new(500, format!("cannot start: {it}")))?.install(work);
    if switch.is_thrown() { Err(Refusal::new(409, "the page has moved on")) } else { result }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;
    use std::thread;

    use super::*;
    use crate::interrupt;

    #[test]
    fn a_later_turn_stops_only_that_pages_earlier_work() {
        let jobs = Jobs::default();
        let begin = |page, number| jobs.begin(Some(Turn { page, number }));
        let (endless, twin, stranger) = (begin(1, 1), begin(1, 1), begin(2, 0));
        let (started, has_started) = mpsc::channel();
        let spin = || {
            started.send(()).unwrap();
            // On every thread of the job's pool.
            rayon::broadcast(|_| {
                while interrupt::check().is_ok() {
                    thread::yield_now();
                }
            });
            Ok(())
        };
        thread::scope(|scope| {
            let job = scope.spawn(|| run(&endless, spin).err().map(|refusal| refusal.status));
            has_started.recv().unwrap();
            assert!(!endless.is_thrown() && !twin.is_thrown());
            let later = begin(1, 2);
            assert_eq!(job.join().unwrap(), Some(409));
            assert!(matches!(run(&later, || Ok(interrupt::check())), Ok(Ok(()))));
            assert!(begin(1, 1).is_thrown(), "a request that arrives late is stale too");
        });
        assert!(twin.is_thrown() && !stranger.is_thrown() && interrupt::check().is_ok());
    }
}
