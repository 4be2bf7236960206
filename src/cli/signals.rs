//! A signal that ends the program waits for the files that are being written.

/// Call it before any thread is started, since each inherits the blocking of these signals.
///
/// One thread takes each signal and raises it again when no draft exists. What the signal then
/// does is unchanged: it ends the program, or is ignored, or reaches the REPL's handler.
#[cfg(unix)]
pub(super) fn defer_while_writing() {
    use nix::sys::signal::{SigSet, Signal, raise};

    let signals = SigSet::from_iter([Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP]);
    let relay = move || {
        while let Ok(signal) = signals.wait() {
            fam::pause_writing(|| {
                let _ = signals.thread_unblock().and_then(|()| raise(signal));
                let _ = signals.thread_block();
            });
        }
    };
    if signals.thread_block().is_ok() && std::thread::Builder::new().spawn(relay).is_err() {
        let _ = signals.thread_unblock();
    }
}

#[cfg(not(unix))]
pub(super) fn defer_while_writing() {}
