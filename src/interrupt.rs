//! Stopping a long computation, and hearing how far it has got.
//!
//! Long loops poll [`check`], and count their steps with [`report`]. Both reach the [`Switch`] of
//! the thread that they run on, so computations that run side by side do not stop each other.

use std::cell::OnceCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

/// How many switches are thrown and still held. While none is, no thread need look at its own.
static THROWN: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static SWITCH: OnceCell<Arc<Switch>> = const { OnceCell::new() };
}

/// Is told the steps done, and the steps expected.
type Listener = Box<dyn Fn(usize, usize) + Send + Sync>;

/// Stops the threads that it is attached to, and no others.
#[derive(Default)]
pub(crate) struct Switch {
    is_thrown: AtomicBool,
    listener: Option<Listener>,
}

impl Switch {
    pub(crate) fn listening(listener: Listener) -> Self {
        Self { is_thrown: AtomicBool::new(false), listener: Some(listener) }
    }

    /// That of this thread, to attach to a thread that it starts.
    pub(crate) fn current() -> Option<Arc<Self>> {
        SWITCH.with(|own| own.get().cloned())
    }

    /// To this thread, for the rest of its life.
    pub(crate) fn attach(self: &Arc<Self>) {
        SWITCH.with(|own| _ = own.set(Arc::clone(self)));
    }

    pub(crate) fn throw(&self) {
        if !self.is_thrown.swap(true, Ordering::Relaxed) {
            THROWN.fetch_add(1, Ordering::Relaxed);
        }
    }

    pub(crate) fn is_thrown(&self) -> bool {
        self.is_thrown.load(Ordering::Relaxed)
    }
}

impl Drop for Switch {
    fn drop(&mut self) {
        if self.is_thrown() {
            THROWN.fetch_sub(1, Ordering::Relaxed);
        }
    }
}

/// The user asked for the computation to stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("interrupted")]
pub(crate) struct Interrupted;

/// Fails once this thread's switch is thrown.
#[inline]
pub(crate) fn check() -> Result<(), Interrupted> {
    let is_stopped = THROWN.load(Ordering::Relaxed) > 0 && is_switched_off();
    if is_stopped { Err(Interrupted) } else { Ok(()) }
}

#[cold]
fn is_switched_off() -> bool {
    SWITCH.with(|own| own.get().is_some_and(|switch| switch.is_thrown()))
}

/// Tells whoever listens to this thread's switch.
pub(crate) fn report(done: usize, expected: usize) {
    if let Some(listener) = Switch::current().as_ref().and_then(|it| it.listener.as_ref()) {
        listener(done, expected);
    }
}
