//! A stretch of a source file.

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// Decoded text, with `\n` for every line end.
#[derive(Debug)]
pub(crate) struct SourceFile {
    pub(crate) name: String,
    pub(crate) text: String,
    line_starts: OnceLock<Vec<usize>>,
}

impl SourceFile {
    pub(crate) fn new(name: impl Into<String>, text: impl Into<String>) -> Arc<Self> {
        Arc::new(Self { name: name.into(), text: text.into(), line_starts: OnceLock::new() })
    }

    /// The number, from 0, and the bytes of the line that holds a byte.
    pub(super) fn line_at(&self, offset: usize) -> (usize, Range<usize>) {
        let starts = self.line_starts.get_or_init(|| {
            std::iter::once(0).chain(self.text.match_indices('\n').map(|(at, _)| at + 1)).collect()
        });
        let line = starts.partition_point(|&start| start <= offset) - 1;
        (line, starts[line]..starts.get(line + 1).map_or(self.text.len(), |next| next - 1))
    }
}

/// A stretch of a source file, on character boundaries. It displays as `file:line:column`.
#[derive(Clone)]
pub struct Place {
    file: Arc<SourceFile>,
    start: u32,
    end: u32,
}

impl Place {
    pub(crate) fn new(file: &Arc<SourceFile>, bytes: Range<usize>) -> Self {
        let start = file.text.floor_char_boundary(bytes.start);
        let end = file.text.floor_char_boundary(bytes.end).max(start);
        Self { file: Arc::clone(file), start: start as u32, end: end as u32 }
    }

    pub(crate) fn file(&self) -> &Arc<SourceFile> {
        &self.file
    }

    /// The file's path, as it was given.
    pub fn file_name(&self) -> &str {
        &self.file.name
    }

    /// In the file's text as UTF-8, with `\n` for every line end.
    pub fn bytes(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// What is written there.
    pub fn text(&self) -> &str {
        &self.file.text[self.bytes()]
    }

    /// The text with each run of white space as one space.
    pub(crate) fn one_line(&self) -> String {
        self.text().split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// Both from 1; the column is in characters.
    pub fn line_and_column(&self) -> (usize, usize) {
        let (line, bytes) = self.file.line_at(self.start as usize);
        (line + 1, self.file.text[bytes.start..self.start as usize].chars().count() + 1)
    }

    pub(crate) fn order(&self) -> (&str, u32, u32) {
        (&self.file.name, self.start, self.end)
    }
}

impl PartialEq for Place {
    fn eq(&self, other: &Self) -> bool {
        self.order() == other.order()
    }
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (line, column) = self.line_and_column();
        write!(out, "{}:{line}:{column}", self.file.name)
    }
}

impl fmt::Debug for Place {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
