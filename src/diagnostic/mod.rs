//! The one type that every phase reports through.

mod place;
mod render;
mod suggest;

use std::fmt;

pub use place::Place;
pub(crate) use place::SourceFile;
pub(crate) use suggest::nearest;

use crate::interrupt::Interrupted;

/// What a [`Diagnostic`] means for the result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// There is no result.
    Error,
    /// The input is well formed, but the model has no realisation.
    Invalid,
    /// The result stands, but is probably not what was meant.
    Warning,
    /// Something to know about the result.
    Note,
}

/// One thing that there is to say about an input, in the designer's names and units.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// What it means for the result.
    pub severity: Severity,
    /// One sentence, with code in backticks.
    pub message: String,
    /// Places with what to say of each. The first is where the diagnostic is reported.
    pub labels: Vec<(Place, String)>,
    /// What to try.
    pub hints: Vec<String>,
}

impl Diagnostic {
    /// Without a place or a hint.
    pub fn new(severity: Severity, message: impl Into<String>) -> Self {
        Self { severity, message: message.into(), labels: Vec::new(), hints: Vec::new() }
    }

    /// An error without a place or a hint.
    pub fn error(message: impl Into<String>) -> Self {
        Self::new(Severity::Error, message)
    }

    pub(crate) fn warning(message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, message)
    }

    pub(crate) fn at(self, place: Place) -> Self {
        self.label(place, "")
    }

    pub(crate) fn label(mut self, place: Place, text: impl Into<String>) -> Self {
        self.labels.push((place, text.into()));
        self
    }

    /// With one more hint.
    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hints.push(hint.into());
        self
    }

    pub(crate) fn maybe_hint(mut self, hint: Option<String>) -> Self {
        self.hints.extend(hint);
        self
    }

    /// The message and its hints, without a place.
    pub(crate) fn sentence(&self) -> String {
        self.hints.iter().fold(self.message.clone(), |text, hint| format!("{text}; {hint}"))
    }

    /// Where it is reported, if that is in a file.
    pub fn place(&self) -> Option<&Place> {
        self.labels.first().map(|(place, _)| place)
    }
}

/// On one line: `file:line:column: message (hint)`.
impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = self.place() {
            write!(out, "{place}: ")?;
        }
        out.write_str(&self.message)?;
        self.hints.iter().try_for_each(|hint| write!(out, " ({hint})"))
    }
}

/// Everything that is wrong with an input or a call.
///
/// It displays as one `file:line:column: message` line for each fault.
#[derive(Clone, Debug, PartialEq)]
pub struct Error {
    diagnostics: Vec<Diagnostic>,
}

impl Error {
    /// One fault, without a place or a hint.
    pub fn new(message: impl Into<String>) -> Self {
        Diagnostic::error(message).into()
    }

    /// The faults, in the order of their places.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Each fault with its source lines and hints, as the command line shows it.
    pub fn render(&self, colour: bool) -> String {
        self.diagnostics.iter().map(|diagnostic| diagnostic.render(colour)).collect()
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self { diagnostics: vec![diagnostic] }
    }
}

/// Sorts by place, and keeps as many as one run shows.
impl From<Vec<Diagnostic>> for Error {
    fn from(mut diagnostics: Vec<Diagnostic>) -> Self {
        diagnostics.sort_by(|a, b| a.place().map(Place::order).cmp(&b.place().map(Place::order)));
        diagnostics.dedup();
        if diagnostics.len() > crate::limits::DIAGNOSTICS {
            diagnostics.truncate(crate::limits::DIAGNOSTICS);
            diagnostics.push(Diagnostic::error("there are more errors than these"));
        }
        Self { diagnostics }
    }
}

impl From<Interrupted> for Error {
    fn from(interrupted: Interrupted) -> Self {
        Self::new(interrupted.to_string())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<String> = self.diagnostics.iter().map(Diagnostic::to_string).collect();
        out.write_str(&lines.join("\n"))
    }
}

impl std::error::Error for Error {}

/// `a`, `a and b`, `a, b and c`.
pub(crate) fn listed<T: AsRef<str>>(items: &[T], conjunction: &str) -> String {
    let words: Vec<&str> = items.iter().map(AsRef::as_ref).collect();
    match words.split_last() {
        Some((last, rest)) if !rest.is_empty() => {
            format!("{} {conjunction} {last}", rest.join(", "))
        }
        _ => words.concat(),
    }
}

/// The first `most` items, and how many more there are unless that is just one.
pub(crate) fn some_of<T: AsRef<str>>(items: &[T], most: usize) -> String {
    if items.len() <= most + 1 {
        return listed(items, "and");
    }
    let first: Vec<&str> = items[..most].iter().map(AsRef::as_ref).collect();
    format!("{} and {} more", first.join(", "), items.len() - most)
}

/// `1 cell`, `2 cells`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
