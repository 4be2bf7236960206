//! Design tables: one member of a family for each row of a spreadsheet.

mod cell;
mod header;
mod paths;
mod sheet;

use std::path::{Path, PathBuf};

use header::Column;
pub(crate) use paths::Template;
use rayon::prelude::*;
use sheet::Record;

use crate::diagnostic::{Diagnostic, Error, Place, Severity, counted};
use crate::ir::Type;
use crate::part::{Model, Options, Status};
use crate::{interrupt, syntax};

pub(crate) struct Table {
    /// The parameters that have a column, from left to right.
    pub(crate) parameters: Vec<(String, Type)>,
    /// The headings of the columns of plain text.
    pub(crate) texts: Vec<String>,
    pub(crate) rows: Vec<Row>,
    pub(crate) notes: Vec<Diagnostic>,
}

pub(crate) struct Row {
    pub(crate) place: Place,
    /// Its `name` cell, or else its first text, or else its number from 1.
    pub(crate) name: String,
    pub(crate) texts: Vec<String>,
    /// For each parameter, in mm and radians; `None` takes the default.
    pub(crate) values: Result<Vec<Option<f64>>, Diagnostic>,
}

/// What a row came to. It keeps no geometry, so a long table needs little memory.
#[derive(Default)]
pub(crate) struct Member {
    /// `None` if it could not be solved at all.
    pub(crate) status: Option<Status>,
    /// For each parameter, as it was used.
    pub(crate) values: Vec<Option<f64>>,
    pub(crate) realisations: usize,
    /// The first realisation's volume, surface and pieces.
    pub(crate) size: Option<(f64, f64, usize)>,
    pub(crate) conflict: Vec<String>,
    pub(crate) because: Option<String>,
    pub(crate) files: Vec<PathBuf>,
    pub(crate) error: Option<Error>,
}

pub(crate) struct Work<'a> {
    pub(crate) options: Options,
    pub(crate) templates: &'a [Template],
    pub(crate) tolerance: Option<f64>,
    /// Called as each row is finished.
    pub(crate) progress: &'a (dyn Fn() + Sync),
}

impl Table {
    pub(crate) fn read(path: &Path, model: &Model) -> Result<Self, Error> {
        let fault = |why: String| Error::new(format!("cannot read {}: {why}", path.display()));
        let bytes = syntax::read_limited(path).map_err(fault)?;
        if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
            return Err(fault("it is a workbook; save its sheet as CSV".to_owned()));
        }
        let file = crate::diagnostic::SourceFile::new(
            path.display().to_string(),
            syntax::decode(bytes).map_err(fault)?,
        );
        let known: Vec<(String, Type)> = model
            .parameters()
            .into_iter()
            .map(|name| Ok((name.clone(), model.parameter_type(&name)?)))
            .collect::<Result<_, Error>>()?;
        let sheet = sheet::read(&file, &known)?;
        let mut columns = header::columns(&sheet.header, &known)?;
        let mut records = sheet.records.as_slice();
        if let Some((_, rest)) =
            records.split_first().filter(|(first, _)| header::take_units(first, &mut columns))
        {
            records = rest;
        }
        let mut notes = Vec::new();
        if let Some((last, rest)) =
            records.split_last().filter(|(last, rest)| !rest.is_empty() && is_total(last))
        {
            notes.push(Diagnostic::new(
                Severity::Note,
                format!("{}: this row is taken for a total, and passed over", last.place),
            ));
            records = rest;
        }
        if records.is_empty() {
            return Err(Diagnostic::error("the table has a header, but no rows")
                .at(sheet.header.place)
                .into());
        }
        let numeric = |record: &'_ Record| -> Vec<String> {
            record
                .cells
                .iter()
                .zip(&columns)
                .filter(|(_, it)| it.parameter.is_some())
                .map(|(cell, _)| cell.clone())
                .collect()
        };
        let style = cell::Style::infer(sheet.delimiter, records.iter().flat_map(numeric));
        let texts: Vec<String> =
            columns.iter().filter(|it| it.is_text()).map(|it| it.heading.clone()).collect();
        let name = texts.iter().position(|it| it.eq_ignore_ascii_case("name")).unwrap_or(0);
        Ok(Self {
            parameters: columns.iter().filter_map(|it| it.parameter.clone()).collect(),
            rows: records
                .iter()
                .zip(1..)
                .map(|(record, number)| row(record, number, &columns, name, style))
                .collect(),
            notes: [carried(&texts, name, &sheet.header), notes].concat(),
            texts,
        })
    }

    /// Solves and exports every row. A fault in one row is that row's alone.
    pub(crate) fn solve(&self, model: &Model, work: &Work) -> Result<Vec<Member>, Error> {
        let paths = paths::assign(self, model, work.templates);
        let members = self.rows.par_iter().zip(paths).map(|(row, paths)| {
            let mut member = Member::default();
            member.error = self.solve_row(row, paths, model.clone(), work, &mut member).err();
            (work.progress)();
            member
        });
        let members = members.collect();
        interrupt::check()?;
        Ok(members)
    }

    fn solve_row(
        &self,
        row: &Row,
        paths: Result<Vec<PathBuf>, Diagnostic>,
        mut model: Model,
        work: &Work,
        member: &mut Member,
    ) -> Result<(), Error> {
        member.values = row.values.clone()?;
        for ((name, _), value) in
            self.parameters.iter().zip(&member.values).filter(|(_, value)| value.is_some())
        {
            model.assign(name, *value);
        }
        let solved = model.solve_with(work.options)?;
        let found =
            |name: &str| solved.solutions().first()?.values().find(|(it, ..)| *it == name)?.2;
        let given = |name: &str| {
            solved.flat.value(solved.flat.parameters[solved.flat.parameter(name)?].term)
        };
        member.values =
            self.parameters.iter().map(|(name, _)| given(name).or_else(|| found(name))).collect();
        (member.status, member.conflict) = (Some(solved.status()), solved.conflict());
        member.because = solved.reasons.first().map(|it| it.message.clone());
        if solved.status() != Status::Solved {
            return Ok(());
        }
        member.realisations = solved.realisations().count();
        member.size =
            solved.realisations().next().map(|(_, it)| (it.volume(), it.surface(), it.pieces()));
        for path in paths? {
            if let Some(folder) = path.parent() {
                std::fs::create_dir_all(folder).map_err(|error| {
                    Error::new(format!(
                        "cannot make the folder {}: {}",
                        folder.display(),
                        error.kind()
                    ))
                })?;
            }
            solved.export(&path, 1, work.tolerance)?;
            member.files.push(path);
        }
        Ok(())
    }
}

fn row(record: &Record, number: usize, columns: &[Column], name: usize, style: cell::Style) -> Row {
    let cells = || {
        columns
            .iter()
            .enumerate()
            .map(|(index, column)| (column, record.cells.get(index).map_or("", String::as_str)))
    };
    let texts: Vec<String> =
        cells().filter(|(column, _)| column.is_text()).map(|(_, text)| text.to_owned()).collect();
    let fault = |message: String, hint: Option<String>| {
        Diagnostic::error(message).at(record.place.clone()).maybe_hint(hint)
    };
    let value = |(column, text): (&Column, &str)| {
        let (parameter, ty) = column.parameter.as_ref()?;
        Some(
            cell::value(text, *ty, column.unit, style)
                .map_err(|(why, hint)| fault(format!("{parameter}: {why}"), hint)),
        )
    };
    let values = if record.cells.len() > columns.len() {
        let hint = style.commas_separate().then(|| "a comma in a number or a name splits its cell: write 1.5, or put the cell in quotes".to_owned());
        Err(fault(
            format!(
                "this row has {}, and the header {}",
                counted(record.cells.len(), "cell"),
                columns.len()
            ),
            hint,
        ))
    } else {
        cells().filter_map(value).collect()
    };
    let name =
        texts.get(name).filter(|it| !it.is_empty()).cloned().unwrap_or_else(|| number.to_string());
    Row { place: record.place.clone(), name, texts, values }
}

fn is_total(record: &Record) -> bool {
    let first = record
        .cells
        .iter()
        .find(|cell| !cell.is_empty())
        .map(|cell| cell.trim_end_matches(':').to_lowercase());
    first.is_some_and(|it| {
        ["total", "totals", "grand total", "sum", "summe", "totale", "totaal"]
            .contains(&it.as_str())
    })
}

/// Says which columns set nothing, in case one was meant to.
fn carried(texts: &[String], name: usize, header: &Record) -> Vec<Diagnostic> {
    let is_name =
        |(index, text): &(usize, &String)| *index == name && text.eq_ignore_ascii_case("name");
    let note = |(index, text): (usize, &String)| {
        let role = if index == name { "names the rows" } else { "is carried along as text" };
        Diagnostic::new(
            Severity::Note,
            format!("{}: the column `{text}` is no parameter, and {role}", header.place),
        )
    };
    texts.iter().enumerate().filter(|it| !is_name(it)).map(note).collect()
}
