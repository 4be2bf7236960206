//! Long work shows a bar on a terminal, and the REPL's Ctrl-C stops it.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use fam::{Error, Monitor};
use indicatif::{ProgressBar, ProgressStyle};

/// Work that ends sooner shows no bar.
const PATIENCE: Duration = Duration::from_millis(400);

/// That of the work under way. It is global because a signal is.
static CURRENT: Mutex<Option<Monitor>> = Mutex::new(None);

pub(super) fn cancel() {
    CURRENT.lock().unwrap_or_else(PoisonError::into_inner).iter().for_each(Monitor::cancel);
}

/// What `work` gives is kept even if it was cancelled, since an edit may have been made by then.
pub(super) fn watch<T: Send>(work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    // indicatif draws nothing unless standard error is a terminal.
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} {elapsed}");
    let bar = ProgressBar::new(0).with_style(style.expect("the template is well formed"));
    let (drawn, started) = (bar.clone(), Instant::now());
    let monitor = Monitor::with_progress(move |done, expected| {
        if started.elapsed() > PATIENCE {
            drawn.set_length(expected as u64);
            drawn.set_position(done as u64);
        }
    });
    let set = |it| *CURRENT.lock().unwrap_or_else(PoisonError::into_inner) = it;
    set(Some(monitor.clone()));
    let mut result = None;
    let run = monitor.run(|| {
        result = Some(work());
        Ok(())
    });
    set(None);
    bar.finish_and_clear();
    result.unwrap_or_else(|| Err(run.expect_err("the work has not run")))
}
