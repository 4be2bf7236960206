//! What the rows of a table came to, as CSV and as JSON.

use std::path::PathBuf;

use serde::{Serialize, Serializer};
use serde_json::{Map, Value, json};

use super::rows::{Table, TableRow};
use crate::diagnostic::{Diagnostic, Error, Severity};
use crate::math::Space;
use crate::part::{Status, ValueJson};

/// What each row of a [`Table`] came to. It serialises as `fam table --json` prints it.
#[derive(Debug)]
pub struct TableResults<'a> {
    pub(super) table: &'a Table,
    pub(super) rows: Vec<RowResult>,
    pub(super) space: Space,
    pub(super) has_files: bool,
}

/// It keeps no geometry, so a long table needs little memory.
#[derive(Debug, Default)]
pub(super) struct RowResult {
    /// `None` if it could not be solved at all.
    pub(super) status: Option<Status>,
    /// For each parameter, as it was used.
    pub(super) values: Vec<Option<f64>>,
    pub(super) realisations: usize,
    /// The chosen realisation's volume, surface and pieces.
    pub(super) size: Option<(f64, f64, usize)>,
    pub(super) conflict: Vec<String>,
    pub(super) because: Option<String>,
    pub(super) hints: Vec<String>,
    pub(super) warnings: Vec<Diagnostic>,
    pub(super) files: Vec<PathBuf>,
    pub(super) error: Option<Error>,
}

impl RowResult {
    fn status(&self) -> Value {
        self.status.filter(|_| self.error.is_none()).map_or(json!("error"), |status| json!(status))
    }

    fn files(&self) -> Vec<String> {
        self.files.iter().map(|it| it.display().to_string()).collect()
    }
}

impl TableResults<'_> {
    /// The status of each row; `None` for one with an error.
    pub fn statuses(&self) -> impl Iterator<Item = Option<Status>> {
        self.rows.iter().map(|it| it.status.filter(|_| it.error.is_none()))
    }

    /// The rows' errors, then their warnings. A warning that rows share is given once.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let mut all = Vec::new();
        for (row, result) in self.both() {
            for fault in result.error.iter().flat_map(Error::diagnostics).cloned() {
                let is_placed = fault.place() == Some(&row.place);
                all.push(if is_placed {
                    fault
                } else {
                    fault.label(row.place.clone(), "for this row")
                });
            }
        }
        let (mut warnings, mut seen) = (Vec::new(), rustc_hash::FxHashMap::default());
        for (row, warning) in
            self.both().flat_map(|(row, it)| it.warnings.iter().map(move |it| (row, it)))
        {
            let index = *seen.entry(&warning.message).or_insert(warnings.len());
            match warnings.get_mut(index) {
                Some((_, _, others)) => *others += 1,
                None => warnings.push((warning, row, 0)),
            }
        }
        all.extend(warnings.into_iter().map(|(warning, row, others)| {
            let others = if others > 0 { format!(" and {others} more") } else { String::new() };
            warning.clone().label(row.place.clone(), format!("for this row{others}"))
        }));
        all
    }

    /// With a header, and a line for each row.
    pub fn csv(&self) -> String {
        let table = self.table;
        let name = table.texts.iter().position(|it| it.eq_ignore_ascii_case("name"));
        let others = || (0..table.texts.len()).filter(|&it| Some(it) != name);
        let [size, rim] = self.size_names();
        let mut results = vec!["status", size, rim, "pieces", "realisations", "conflict", "error"];
        results.extend(self.has_files.then_some("files"));
        let inputs =
            others().map(|it| &table.texts[it]).chain(table.parameters.iter().map(|it| &it.0));
        let inputs = distinct(inputs, &[&["name"], &results[..]].concat());
        let header = ["name"].into_iter().chain(inputs.iter().map(String::as_str)).chain(results);
        let mut writer = csv::Writer::from_writer(Vec::new());
        // Writing records of one length to memory cannot fail.
        let _ = writer.write_record(header.map(|it| cell(json!(it))));
        for (row, result) in self.both() {
            let mut record = vec![json!(row.name)];
            record.extend(others().map(|it| json!(row.texts[it])).chain(self.values(result)));
            record.extend([
                result.status(),
                json!(result.size.map(|it| it.0)),
                json!(result.size.map(|it| it.1)),
                json!(result.size.map(|it| it.2)),
                json!(result.realisations),
                json!(result.conflict.join("; ")),
                json!(result.error.as_ref().map(Error::to_string)),
            ]);
            record.extend(self.has_files.then(|| json!(result.files().join("; "))));
            let _ = writer.write_record(record.into_iter().map(cell));
        }
        String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
    }

    fn both(&self) -> impl Iterator<Item = (&TableRow, &RowResult)> {
        self.table.rows.iter().zip(&self.rows)
    }

    fn size_names(&self) -> [&'static str; 2] {
        if self.space == Space::Two { ["area", "perimeter"] } else { ["volume", "area"] }
    }

    fn values(&self, result: &RowResult) -> impl Iterator<Item = Value> {
        self.table.parameters.iter().enumerate().map(|(index, (_, ty))| {
            let (value, choices) =
                (result.values.get(index).copied().flatten(), &self.table.choices[index]);
            json!(value.map(|it| ValueJson::new(choices.name(it), *ty, it)))
        })
    }
}

impl Serialize for TableResults<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (table, [size, rim]) = (self.table, self.size_names());
        let headings = distinct(table.texts.iter(), &[]);
        let rows = self.both().map(|(row, result)| {
            let names = table.parameters.iter().map(|(name, _)| name.clone());
            let texts = headings.iter().cloned().zip(row.texts.iter().map(|it| json!(it)));
            json!({
                "name": row.name,
                "line": row.place.line_and_column().0,
                "values": names.zip(self.values(result)).collect::<Map<_, _>>(),
                "texts": texts.collect::<Map<_, _>>(),
                "status": result.status(),
                size: result.size.map(|it| it.0),
                rim: result.size.map(|it| it.1),
                "pieces": result.size.map(|it| it.2),
                "realisations": result.realisations,
                "conflict": result.conflict,
                "because": result.because,
                "hints": result.hints,
                "warnings": result.warnings.iter().map(Diagnostic::sentence).collect::<Vec<_>>(),
                "error": result.error.as_ref().map(Error::to_string),
                "files": result.files(),
            })
        });
        let of_sheet = table.notes.iter().filter(|it| it.severity == Severity::Warning);
        let of_rows = self.both().flat_map(|(row, result)| {
            result.warnings.iter().map(|it| format!("{}: {}", row.place, it.sentence()))
        });
        let warnings: Vec<String> = of_sheet.map(Diagnostic::sentence).chain(of_rows).collect();
        json!({ "rows": rows.collect::<Vec<_>>(), "warnings": warnings }).serialize(serializer)
    }
}

/// The headings, with `input_` before each that is `reserved` or has come before.
fn distinct<'a>(headings: impl Iterator<Item = &'a String>, reserved: &[&str]) -> Vec<String> {
    let mut all: Vec<String> = Vec::new();
    for mut heading in headings.cloned() {
        while reserved.contains(&heading.as_str()) || all.contains(&heading) {
            heading.insert_str(0, "input_");
        }
        all.push(heading);
    }
    all
}

/// A spreadsheet takes text that starts like a formula for one, unless an apostrophe comes first.
/// One that is set to another separator starts a cell after each semicolon or tab too.
fn cell(value: Value) -> String {
    let inert = |piece: &str| {
        let is_formula = piece
            .trim_start_matches(|it: char| it.is_whitespace() || it == '"')
            .starts_with(['=', '+', '-', '@']);
        format!("{}{piece}", if is_formula { "'" } else { "" })
    };
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.split_inclusive([';', '\t', '\n']).map(inert).collect(),
        other => other.to_string().trim_end_matches(".0").to_owned(),
    }
}
