//! The rows of a sheet that was saved as text.

use std::sync::Arc;

use super::record::{SheetRow, unwrapped};
use crate::diagnostic::{Diagnostic, Place, SourceFile};

/// A semicolon comes first so that, in a single column, a comma is left to its number.
pub(super) const DELIMITERS: [u8; 4] = [b';', b'\t', b',', b'|'];
/// A last row, which an unclosed quote would swallow.
const SENTINEL: &str = "\n\0";

/// The rows that are not empty, and then the sentinel.
pub(super) fn records(file: &Arc<SourceFile>, delimiter: u8) -> impl Iterator<Item = SheetRow> {
    let text = std::io::Read::chain(file.text.as_bytes(), SENTINEL.as_bytes());
    let reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text);
    reader.into_records().map_while(Result::ok).filter_map(move |record| {
        let mut cells: Vec<String> = record.iter().map(|cell| unwrapped(cell).to_owned()).collect();
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty())? + 1);
        let start = file.text.len().min(record.position()?.byte() as usize);
        let rest = file.text[file.text.floor_char_boundary(start)..].trim_start_matches('\n');
        let start = file.text.len() - rest.len();
        let is_blank =
            |line: &str| line.bytes().all(|it| it == delimiter || it.is_ascii_whitespace());
        Some(SheetRow {
            place: Place::new(file, start..start + rest.find('\n').unwrap_or(rest.len())),
            cells,
            numbers: Vec::new(),
            is_set_apart: file.text[..start].lines().next_back().is_some_and(is_blank),
        })
    })
}

/// Takes the sentinel off all the records of a file.
pub(super) fn finish(records: &mut Vec<SheetRow>) -> Result<(), Diagnostic> {
    match records.pop().filter(|last| last.cells != ["\0"]) {
        Some(last) => Err(Diagnostic::error("a quote in this row is never closed").at(last.place)),
        None => Ok(()),
    }
}
