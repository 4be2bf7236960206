//! Source text before it is compiled, for programs in which people type it.

use std::ops::Range;
use std::path::Path;

use crate::diagnostic::Error;
use crate::library::Input;
pub use crate::syntax::Word;
use crate::syntax::{self, Open};

/// The most bytes that a file or a statement may have.
pub const MOST_BYTES: usize = crate::limits::FILE_BYTES;

/// UTF-8, UTF-16 or Windows-1252, as text whose lines end in `\n`.
pub fn decode(bytes: Vec<u8>) -> Result<String, Error> {
    syntax::decode(bytes).map_err(|why| Error::new(format!("cannot read the input: {why}")))
}

/// A file's text, [decoded](decode).
pub fn read(path: impl AsRef<Path>) -> Result<String, Error> {
    Ok(Input::read(path.as_ref())?.file.text.clone())
}

/// The stretches of some text that are worth a colour, in order. The text may have errors.
pub fn words(text: &str) -> Vec<(Range<usize>, Word)> {
    syntax::words(text)
}

/// `did you mean …?`, if one of the `known` words is near enough to an unknown one.
pub fn suggestion<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    crate::diagnostic::nearest(word, known)
}

/// Lines as they are typed, until they make whole statements.
#[derive(Clone, Debug, Default)]
pub struct LineBuffer {
    text: String,
    open: Open,
}

impl LineBuffer {
    /// Adds one line, with or without its end.
    pub fn push(&mut self, line: &str) {
        self.text.extend([line.trim_end_matches('\n'), "\n"]);
        self.open = self.open.after(line);
    }

    /// The lines so far.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// Whether the last statement goes on. An `if` does, if `else_follows` on the next line.
    pub fn needs_more(&self, else_follows: bool) -> bool {
        self.open.needs_more() || (else_follows && self.open.may_take_else())
    }

    /// Whether a brace or a comment is open.
    pub fn is_in_block(&self) -> bool {
        !self.open.is_outside_block()
    }

    /// Whether `line` cannot go on the statement, which has then been left unfinished.
    pub fn is_broken_by(&self, line: &str) -> bool {
        self.open.is_broken_by(line)
    }
}

/// Whether the first word is `else`.
pub fn begins_with_else(text: &str) -> bool {
    crate::session::begins_with_else(text)
}
