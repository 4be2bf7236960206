//! Stopping a long computation from a signal handler.
//!
//! Long loops poll [`check`]. The flag is global because a signal is. Where several computations
//! run side by side, a [`Switch`] stops just one.

use std::cell::OnceCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

static REQUESTED: AtomicBool = AtomicBool::new(false);

/// How many switches are thrown and still held. While none is, no thread need look at its own.
static THROWN: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static SWITCH: OnceCell<Arc<Switch>> = const { OnceCell::new() };
}

/// Stops the threads that it is attached to, and no others.
#[derive(Debug, Default)]
pub(crate) struct Switch(AtomicBool);

impl Switch {
    /// To this thread, for the rest of its life.
    pub(crate) fn attach(self: &Arc<Self>) {
        SWITCH.with(|own| _ = own.set(Arc::clone(self)));
    }

    pub(crate) fn throw(&self) {
        if !self.0.swap(true, Ordering::Relaxed) {
            THROWN.fetch_add(1, Ordering::Relaxed);
        }
    }

    pub(crate) fn is_thrown(&self) -> bool {
        self.0.load(Ordering::Relaxed)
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

pub(crate) fn request() {
    REQUESTED.store(true, Ordering::Relaxed);
}

pub(crate) fn clear() {
    REQUESTED.store(false, Ordering::Relaxed);
}

/// Fails from a [`request`] until the next [`clear`], and once this thread's switch is thrown.
#[inline]
pub(crate) fn check() -> Result<(), Interrupted> {
    let is_stopped = REQUESTED.load(Ordering::Relaxed)
        || (THROWN.load(Ordering::Relaxed) > 0 && is_switched_off());
    if is_stopped { Err(Interrupted) } else { Ok(()) }
}

#[cold]
fn is_switched_off() -> bool {
    SWITCH.with(|own| own.get().is_some_and(|switch| switch.is_thrown()))
}
