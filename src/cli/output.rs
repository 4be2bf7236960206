//! Results go to standard output, and diagnostics to standard error.

use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};

use fam::{Diagnostic, Error};
use serde::Serialize;

/// Colour is for a terminal, and for a user who has not declined it.
pub(super) fn is_coloured(stream: &impl IsTerminal) -> bool {
    let variable = |name| std::env::var_os(name).unwrap_or_default();
    stream.is_terminal() && variable("NO_COLOR").is_empty() && variable("TERM") != "dumb"
}

pub(super) fn print(text: &str) -> Result<(), Error> {
    let mut out = io::stdout().lock();
    written(out.write_all(text.as_bytes()).and_then(|()| out.flush()))
}

/// On one line.
pub(super) fn print_json(value: &impl Serialize) -> Result<(), Error> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let result = serde_json::to_writer(&mut out, value).map_err(io::Error::from);
    written(result.and_then(|()| out.write_all(b"\n")).and_then(|()| out.flush()))
}

/// A reader that has closed the pipe has all that it wanted.
fn written(result: io::Result<()>) -> Result<(), Error> {
    match result {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::new(format!("cannot write the result: {error}")))
        }
        _ => Ok(()),
    }
}

/// To standard error; if that fails too, there is nowhere left to say so.
pub(super) fn note(text: &str) {
    let _ = io::stderr().lock().write_all(text.as_bytes());
}

pub(super) fn diagnostic(diagnostic: &Diagnostic) {
    note(&diagnostic.render(is_coloured(&io::stderr())));
}

pub(super) fn error(error: &Error) {
    note(&error.render(is_coloured(&io::stderr())));
}

/// `1 error`, `2 errors`.
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
