//! The rows of the sheets in an `.xlsx` workbook.
//!
//! Cells are read one by one, since a sheet's whole rectangle may be far larger than its contents.

use std::collections::BTreeMap;
use std::io::Cursor;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx, XlsxError};

use super::cell;
use super::record::{SheetRow, unwrapped};
use crate::diagnostic::{Place, SourceFile};
use crate::limits;

/// The rows and columns of the format.
const EXTENT: (u32, u32) = (1 << 20, 1 << 14);

pub(super) struct Workbook(Xlsx<Cursor<Vec<u8>>>);

/// By row and column: the text, and whether it is stored as a number.
type Cells = BTreeMap<(u32, u32), (String, bool)>;

/// Errors are words that follow "cannot read FILE: ".
impl Workbook {
    pub(super) fn open(bytes: Vec<u8>) -> Result<Self, String> {
        let unknown = |_| "it is no .xlsx workbook, or a damaged one; save it as .xlsx or CSV";
        Ok(Self(Xlsx::new(Cursor::new(bytes)).map_err(unknown)?))
    }

    /// The name of each sheet of cells, and whether it is on show.
    pub(super) fn sheets(&self) -> Vec<(String, bool)> {
        let sheets = self.0.sheets_metadata().iter().filter(|it| it.typ == SheetType::WorkSheet);
        sheets.map(|it| (it.name.clone(), it.visible == SheetVisible::Visible)).collect()
    }

    /// They stand in a text called `title`, with one line for each row of the sheet.
    pub(super) fn records(&mut self, sheet: &str, title: String) -> Result<Vec<SheetRow>, String> {
        let cells = self.cells(sheet).map_err(|why| format!("in the sheet `{sheet}`, {why}"))?;
        let mut rows: Vec<(u32, Vec<String>, Vec<usize>)> = Vec::new();
        let mut room = limits::FILE_BYTES;
        for ((row, column), (text, is_number)) in cells {
            if rows.last().is_none_or(|last| last.0 != row) {
                rows.push((row, Vec::new(), Vec::new()));
            }
            let Some((_, texts, numbers)) = rows.last_mut() else { continue };
            let padding = (column as usize - texts.len()) * size_of::<String>();
            room = room.checked_sub(padding).ok_or_else(|| too_large().to_string())?;
            texts.resize(column as usize, String::new());
            texts.push(text);
            numbers.extend(is_number.then_some(column as usize));
        }
        let (mut text, mut lines, mut next) = (String::new(), Vec::new(), 0);
        for (row, texts, _) in &rows {
            text += &"\n".repeat((row - next) as usize);
            let start = text.len();
            text += &texts.join(" | ").replace(['\n', '\r'], " ");
            lines.push((start..text.len(), *row > next));
            text.push('\n');
            next = row + 1;
        }
        let file = SourceFile::new(title, text);
        let records =
            rows.into_iter().zip(lines).map(|((_, cells, numbers), (bytes, is_apart))| SheetRow {
                place: Place::new(&file, bytes),
                cells,
                numbers,
                is_set_apart: is_apart,
            });
        Ok(records.collect())
    }

    fn cells(&mut self, sheet: &str) -> Result<Cells, XlsxError> {
        let (mut cells, mut room) = (Cells::new(), limits::FILE_BYTES);
        let mut put = |cells: &mut Cells, at: (u32, u32), cell: (String, bool)| {
            if !cell.0.is_empty() {
                let fits = at.0 < EXTENT.0 && at.1 < EXTENT.1;
                room = room.checked_sub(cell.0.len() + 1).filter(|_| fits).ok_or_else(too_large)?;
                cells.entry(at).or_insert(cell);
            }
            Ok::<(), XlsxError>(())
        };
        let mut reader = self.0.worksheet_cells_reader(sheet)?;
        while let Some((cell, style)) = reader.next_cell_with_style_id()? {
            let format = reader.styles().get(style).and_then(|it| it.number_format.as_ref());
            let format = format.map_or("", |it| &it.format_code);
            put(&mut cells, cell.get_position(), written(cell.get_value(), format))?;
        }
        drop(reader);
        // A program that writes formulas need not work them out, and such a cell is not empty.
        let mut reader = self.0.worksheet_cells_reader(sheet)?;
        while let Some(cell) = reader.next_cell_with_formula()? {
            if let (DataRef::Empty, Some(formula)) = (cell.value, cell.formula) {
                put(&mut cells, cell.pos, (format!("={formula}"), false))?;
            }
        }
        drop(reader);
        // A cell that is merged down a column belongs to each of those rows that holds anything.
        for merged in self.0.merge_cells_by_sheet_name(sheet)? {
            let ((top, column), bottom) = (merged.start, merged.end.0.min(EXTENT.0));
            let is_upright = merged.end.1 == column && top < bottom;
            let Some(cell) = cells.get(&merged.start).filter(|_| is_upright).cloned() else {
                continue;
            };
            let rows = cells.range((top + 1, 0)..(bottom + 1, 0)).map(|(at, _)| at.0);
            for row in rows.collect::<Vec<_>>() {
                put(&mut cells, (row, column), cell.clone())?;
            }
        }
        Ok(cells)
    }
}

fn too_large() -> XlsxError {
    XlsxError::Unexpected("there is too much for a design table")
}

fn written(value: &DataRef, format: &str) -> (String, bool) {
    let number = |text: String| (format!("{text}{}", unit_shown(format)), true);
    match value {
        DataRef::Int(value) => number(value.to_string()),
        // A spreadsheet shows 15 digits, and its arithmetic leaves crumbs beyond them.
        DataRef::Float(value) => {
            number(format!("{value:.14e}").parse().unwrap_or(*value).to_string())
        }
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            (unwrapped(text).to_owned(), false)
        }
        DataRef::SharedString(text) => (unwrapped(text).to_owned(), false),
        DataRef::Bool(value) => (value.to_string(), false),
        DataRef::DateTime(date) => {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            (format!("{year}-{month:02}-{day:02}"), false)
        }
        DataRef::Error(error) => (error.to_string(), false),
        DataRef::Empty => (String::new(), false),
    }
}

/// The unit that a number format such as `0.00" in"` shows after the number, with a space before.
fn unit_shown(format: &str) -> String {
    let positive = format.split(';').next().unwrap_or_default().replace("General", "0");
    let after = positive.rsplit(['0', '#', '?']).next().unwrap_or_default();
    let word = after.replace("\\\"", "″").replace(['"', '\\', ' '], "");
    if cell::unit(&word).is_some() { format!(" {word}") } else { String::new() }
}
