//! One row of a sheet, as it was written.

use crate::diagnostic::Place;

#[derive(Clone)]
pub(super) struct SheetRow {
    pub(super) place: Place,
    /// Trimmed, without the empty ones at the end. There is at least one.
    pub(super) cells: Vec<String>,
    /// The columns that a workbook stores as numbers, whose text leaves no doubt of its meaning.
    pub(super) numbers: Vec<usize>,
    /// An empty row stands above it.
    pub(super) is_set_apart: bool,
}

impl SheetRow {
    pub(super) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    /// The cells that are not empty, each with its column.
    pub(super) fn filled(&self) -> impl Iterator<Item = (usize, &str)> {
        self.cells.iter().map(String::as_str).enumerate().filter(|(_, text)| !text.is_empty())
    }

    /// The cells as one sentence, which a separator may have split.
    pub(super) fn words(&self) -> String {
        self.filled().map(|(_, text)| text).collect::<Vec<_>>().join(", ")
    }

    pub(super) fn line(&self) -> usize {
        self.place.line_and_column().0
    }
}

/// Without white space, and without the marks that keep a spreadsheet from reading a number.
pub(super) fn unwrapped(cell: &str) -> &str {
    let cell = cell.trim_matches(|it: char| {
        it.is_whitespace() || matches!(it, '\u{feff}' | '\u{200b}' | '\u{1a}')
    });
    let inner = cell
        .strip_prefix('=')
        .unwrap_or(cell)
        .strip_prefix('"')
        .and_then(|it| it.strip_suffix('"'));
    inner.filter(|it| !it.contains('"')).map_or(cell, str::trim)
}

/// Whether it is one of the words of a list that spaces separate.
pub(super) fn is_among(word: &str, list: &str) -> bool {
    list.split_whitespace().any(|it| it == word)
}
