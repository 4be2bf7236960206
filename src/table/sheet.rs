//! Finding the separator and the header in a sheet as a spreadsheet saves it.

use std::sync::Arc;

use super::header;
use crate::diagnostic::{Diagnostic, Place, SourceFile, listed, nearest};
use crate::ir::Type;
use crate::limits;

/// A header is looked for among this many rows.
const TITLE_ROWS: usize = 50;
/// A semicolon comes first so that, in a single column, a comma is left to its number.
const DELIMITERS: [u8; 4] = [b';', b'\t', b',', b'|'];
/// A last row, which an unclosed quote would swallow.
const SENTINEL: &str = "\n\0";

pub(super) struct Sheet {
    pub(super) delimiter: Option<u8>,
    pub(super) header: Record,
    pub(super) records: Vec<Record>,
}

#[derive(Clone)]
pub(super) struct Record {
    pub(super) place: Place,
    /// Trimmed, without the empty ones at the end.
    pub(super) cells: Vec<String>,
}

/// The rows that are not empty.
fn records<'a>(file: &'a Arc<SourceFile>, delimiter: u8) -> impl Iterator<Item = Record> + 'a {
    let text = std::io::Read::chain(file.text.as_bytes(), SENTINEL.as_bytes());
    let reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text);
    reader.into_records().map_while(Result::ok).filter_map(|record| {
        let mut cells: Vec<String> = record.iter().map(|cell| unwrapped(cell).to_owned()).collect();
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty())? + 1);
        let start = file.text.len().min(record.position()?.byte() as usize);
        let rest = file.text[file.text.floor_char_boundary(start)..].trim_start_matches('\n');
        let start = file.text.len() - rest.len();
        Some(Record {
            place: Place::new(file, start..start + rest.find('\n').unwrap_or(rest.len())),
            cells,
        })
    })
}

/// Without white space, and without the marks that keep a spreadsheet from reading a number.
fn unwrapped(cell: &str) -> &str {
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

/// The header is the first of the rows that name the most parameters.
pub(super) fn read(file: &Arc<SourceFile>, known: &[(String, Type)]) -> Result<Sheet, Diagnostic> {
    let mut best = None;
    for delimiter in DELIMITERS {
        for (index, record) in records(file, delimiter).take(TITLE_ROWS).enumerate() {
            let named =
                record.cells.iter().filter(|cell| header::names_parameter(cell, known)).count();
            let score = (named, record.cells.len().min(2));
            if named > 0 && best.is_none_or(|(best, _, _)| score > best) {
                best = Some((score, delimiter, index));
            }
        }
    }
    let Some((_, delimiter, index)) = best else { return Err(without_header(file, known)) };
    let mut rows: Vec<Record> =
        records(file, delimiter).skip(index).take(limits::TABLE_ROWS + 3).collect();
    if rows.len() > limits::TABLE_ROWS + 2 {
        return Err(Diagnostic::error(format!(
            "{} has more than the limit of {} rows",
            file.name,
            limits::TABLE_ROWS
        )));
    }
    if let Some(last) = rows.pop().filter(|last| last.cells != ["\0"]) {
        return Err(Diagnostic::error("a quote in this row is never closed").at(last.place));
    }
    let header = rows.remove(0);
    // A printed table repeats its header on each page.
    rows.retain(|row| row.cells != header.cells);
    // Nor is a rule of dashes, or the like, a row.
    rows.retain(|row| {
        row.cells.iter().any(|cell| cell.contains(|it: char| it.is_alphanumeric() || it == '°'))
    });
    Ok(Sheet { delimiter: (header.cells.len() > 1).then_some(delimiter), header, records: rows })
}

fn without_header(file: &Arc<SourceFile>, known: &[(String, Type)]) -> Diagnostic {
    let names: Vec<&str> = known.iter().map(|(name, _)| name.as_str()).collect();
    let head = file
        .text
        .lines()
        .take(TITLE_ROWS)
        .flat_map(|line| line.split(|it: char| !it.is_alphanumeric() && it != '_'));
    let guess = head
        .take(1000)
        .find_map(|word| Some(format!("for `{word}`, {}", nearest(word, names.iter().copied())?)));
    let has = if names.is_empty() { "no parameters".to_owned() } else { listed(&names, "and") };
    let fault = Diagnostic::error(format!(
        "{} has no header: no row names a parameter of the model",
        file.name
    ));
    fault.maybe_hint(guess).hint(format!("the model has {has}"))
}
