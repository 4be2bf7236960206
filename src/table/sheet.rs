//! Finding the table in a file as a spreadsheet saves it: its sheet, its separator and its header.

use std::path::Path;

use super::delimited;
use super::header::{self, Known};
use super::record::SheetRow;
use super::workbook::Workbook;
use crate::diagnostic::{Diagnostic, SourceFile, listed, nearest};
use crate::{limits, syntax};

/// A header is looked for among this many rows.
const TITLE_ROWS: usize = 50;

pub(super) struct Worksheet {
    /// In a workbook.
    pub(super) name: Option<String>,
    pub(super) delimiter: Option<u8>,
    pub(super) above: Vec<SheetRow>,
    pub(super) header: SheetRow,
    pub(super) below: Vec<SheetRow>,
}

/// How much a row looks like the header: the parameters that it names, whether it has columns, and
/// whether it is no comment.
type Likeness = (usize, bool, bool);

pub(super) fn read(
    path: &Path,
    wanted: Option<&str>,
    known: &Known,
    notes: &mut Vec<Diagnostic>,
) -> Result<Worksheet, Diagnostic> {
    let name = path.display().to_string();
    let bytes = syntax::read_limited(path).map_err(|why| unreadable(&name, &why))?;
    if bytes.starts_with(b"PK\x03\x04") {
        let workbook = Workbook::open(bytes).map_err(|why| unreadable(&name, &why))?;
        return of_workbook(workbook, &name, wanted, known, notes);
    } else if bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(unreadable(&name, "it is an old or locked workbook; save it as .xlsx or CSV"));
    } else if let Some(sheet) = wanted {
        return Err(Diagnostic::error(format!("{name} is no workbook, so has no sheet `{sheet}`")));
    }
    let text = syntax::decode(bytes).map_err(|why| unreadable(&name, &why))?;
    let file = SourceFile::new(&name, text);
    let headers = delimited::DELIMITERS.into_iter().filter_map(|delimiter| {
        let head: Vec<SheetRow> = delimited::records(&file, delimiter).take(TITLE_ROWS).collect();
        find_header(&head, known).map(|(likeness, index)| (likeness, index, delimiter))
    });
    let Some((_, index, delimiter)) = headers.rev().max_by_key(|it| it.0) else {
        return Err(without_header(&name, file.text.lines(), known));
    };
    let most = index + limits::TABLE_ROWS + 3;
    let mut records: Vec<SheetRow> = delimited::records(&file, delimiter).take(most).collect();
    if records.len() < most {
        delimited::finish(&mut records)?;
    }
    Worksheet::new(records, index, Some(delimiter), &name)
}

/// Unless one is wanted, the first of the visible sheets whose header names the most parameters.
fn of_workbook(
    mut workbook: Workbook,
    file: &str,
    wanted: Option<&str>,
    known: &Known,
    notes: &mut Vec<Diagnostic>,
) -> Result<Worksheet, Diagnostic> {
    let all = workbook.sheets();
    let is_wanted = |(name, is_visible): &&(String, bool)| {
        wanted.map_or(*is_visible, |wanted| wanted.to_lowercase() == name.to_lowercase())
    };
    if let Some(wanted) = wanted.filter(|_| !all.iter().any(|it| is_wanted(&it))) {
        let names: Vec<&str> = all.iter().map(|it| it.0.as_str()).collect();
        let fault = Diagnostic::error(format!("{file} has no sheet `{wanted}`"));
        return Err(fault.hint(format!("it has {}", listed(&names, "and"))));
    }
    let (mut tables, mut headless) = (Vec::new(), Vec::new());
    for (name, _) in all.iter().filter(is_wanted) {
        let title = if all.len() > 1 { format!("{file}[{name}]") } else { file.to_owned() };
        let records = workbook.records(name, title).map_err(|why| unreadable(file, &why))?;
        match find_header(&records, known) {
            Some((likeness, index)) => tables.push((likeness, name, index, records)),
            None => headless.extend(records.into_iter().take(TITLE_ROWS)),
        }
    }
    tables.sort_by_key(|it| std::cmp::Reverse(it.0));
    let mut tables = tables.into_iter();
    let Some((_, name, index, records)) = tables.next() else {
        return Err(without_header(file, headless.iter().map(|it| it.place.text()), known));
    };
    let others: Vec<String> = tables.map(|it| format!("`{}`", it.1)).collect();
    if !others.is_empty() {
        let others = listed(&others, "or");
        let message = format!("only the sheet `{name}` of {file} is read, not {others}");
        notes.push(Diagnostic::warning(message).hint("choose one with --sheet NAME"));
    }
    Ok(Worksheet { name: Some(name.clone()), ..Worksheet::new(records, index, None, file)? })
}

/// The first of the rows that name the most parameters.
fn find_header(records: &[SheetRow], known: &Known) -> Option<(Likeness, usize)> {
    let likeness = |record: &SheetRow| {
        let named = record.cells.iter().filter(|cell| header::names_parameter(cell, known));
        (named.count(), record.cells.len() > 1, !record.cell(0).starts_with(['#', '/']))
    };
    let rows = records.iter().take(TITLE_ROWS).enumerate().rev();
    rows.map(|(index, it)| (likeness(it), index)).filter(|it| it.0.0 > 0).max_by_key(|it| it.0)
}

impl Worksheet {
    fn new(
        mut above: Vec<SheetRow>,
        header: usize,
        delimiter: Option<u8>,
        file: &str,
    ) -> Result<Self, Diagnostic> {
        let mut below = above.split_off(header);
        let header = below.remove(0);
        if below.len() > limits::TABLE_ROWS {
            let most = limits::TABLE_ROWS;
            return Err(Diagnostic::error(format!(
                "{file} has more than the limit of {most} rows"
            )));
        }
        // A printed table repeats its header on each page. Nor is a rule of dashes a row.
        let is_legible = |it: char| it.is_alphanumeric() || "°\"″".contains(it);
        below.retain(|row| {
            row.cells != header.cells && row.cells.iter().any(|cell| cell.contains(is_legible))
        });
        let delimiter = delimiter.filter(|_| header.cells.len() > 1);
        Ok(Self { name: None, delimiter, above, header, below })
    }
}

fn unreadable(file: &str, why: &str) -> Diagnostic {
    Diagnostic::error(format!("cannot read {file}: {why}"))
}

fn without_header<'a>(
    file: &str,
    lines: impl Iterator<Item = &'a str>,
    known: &Known,
) -> Diagnostic {
    let names: Vec<&str> = known.iter().map(|(name, _)| name.as_str()).collect();
    let head = lines
        .take(TITLE_ROWS)
        .flat_map(|line| line.split(|it: char| !it.is_alphanumeric() && it != '_'));
    let guess = head
        .take(1000)
        .find_map(|word| Some(format!("for `{word}`, {}", nearest(word, names.iter().copied())?)));
    let has = if names.is_empty() { "no parameters".to_owned() } else { listed(&names, "and") };
    let fault =
        Diagnostic::error(format!("{file} has no header: no row names a parameter of the model"));
    fault.maybe_hint(guess).hint(format!("the model has {has}"))
}
