//! A sheet as the values that each of its rows gives to a model's parameters.

use std::path::Path;

use super::cell::{self, NumberStyle};
use super::header::{self, Column};
use super::record::SheetRow;
use super::remarks::{self, Remark};
use super::sheet::{self, Worksheet};
use super::units::{Surroundings, Units};
use crate::diagnostic::{Diagnostic, Error, Place, Severity, counted, some_of};
use crate::ir::{Choices, Type};
use crate::part::Model;

/// A note lists so many lines.
const MOST_LINES: usize = 8;

/// A design table: a spreadsheet with one member of a family in each row.
#[derive(Clone, Debug)]
pub struct Table {
    /// The parameters that have a column, from left to right.
    pub(super) parameters: Vec<(String, Type)>,
    /// For each of those, what it chooses among.
    pub(super) choices: Vec<Choices>,
    /// The headings of the columns of plain text.
    pub(super) texts: Vec<String>,
    pub(super) rows: Vec<TableRow>,
    pub(super) notes: Vec<Diagnostic>,
}

#[derive(Clone, Debug)]
pub(super) struct TableRow {
    pub(super) place: Place,
    /// Its `name` cell, or else its first text, or else its number from 1.
    pub(super) name: String,
    pub(super) texts: Vec<String>,
    /// For each parameter, in mm and radians; `None` takes the default.
    pub(super) values: Result<Vec<Option<f64>>, Diagnostic>,
}

/// What is known of all rows, and is needed to read one.
struct RowReader<'a> {
    columns: &'a [Column],
    /// For each column.
    choices: &'a [Choices],
    units: Units<'a>,
    style: NumberStyle,
    /// The column that names the rows.
    name: Option<usize>,
}

impl Table {
    /// Reads CSV, other delimited text or an `.xlsx` workbook, whose header names parameters of
    /// `model`. Without `sheet`, a workbook gives the one that names the most.
    pub fn read(path: impl AsRef<Path>, sheet: Option<&str>, model: &Model) -> Result<Self, Error> {
        let known: Vec<(String, Type)> = model
            .parameters()
            .into_iter()
            .map(|name| Ok((name.clone(), model.parameter_type(&name)?)))
            .collect::<Result<_, Error>>()?;
        let mut notes = Vec::new();
        let sheet = sheet::read(path.as_ref(), sheet, &known, &mut notes)?;
        let columns = header::columns(&sheet.header, &known)?;
        let mut units = Units::new(&columns);
        let members = members(&sheet, &columns, &mut units, &mut notes);
        if members.is_empty() {
            let fault = Diagnostic::error("the table has a header, but no rows");
            return Err(fault.at(sheet.header.place).into());
        }
        units.take_columns(&members);
        notes.extend(units.notes(&members));
        let typed = members.iter().flat_map(|record| {
            let is_parameter = |at: usize| columns.get(at).is_some_and(|it| it.parameter.is_some());
            record.filled().filter(move |(at, _)| is_parameter(*at) && !record.numbers.contains(at))
        });
        let style = NumberStyle::infer(sheet.delimiter, typed.map(|(_, text)| text));
        let texts = || columns.iter().enumerate().filter(|(_, it)| it.is_text());
        let names = || texts().filter(|(at, _)| !units.is_unit_column(*at));
        let is_name = |it: &(usize, &Column)| it.1.heading.eq_ignore_ascii_case("name");
        let name = names().find(is_name).or(names().next()).map(|(at, _)| at);
        // In case one was meant to set something.
        notes.extend(names().filter(|it| !(is_name(it) && Some(it.0) == name)).map(|(at, it)| {
            let role = if Some(at) == name { "names the rows" } else { "is carried along as text" };
            let (place, heading) = (&sheet.header.place, &it.heading);
            let message = format!("{place}: the column `{heading}` is no parameter, and {role}");
            Diagnostic::new(Severity::Note, message)
        }));
        let choices_of = |it: &Column| it.parameter.as_ref().map(|(name, _)| model.choices(name));
        let choices: Vec<Choices> =
            columns.iter().map(|it| choices_of(it).unwrap_or_default()).collect();
        let layout = RowReader { columns: &columns, choices: &choices, units, style, name };
        let mut table = Self {
            parameters: columns.iter().filter_map(|it| it.parameter.clone()).collect(),
            choices: columns.iter().filter_map(choices_of).collect(),
            texts: texts().map(|(_, it)| it.heading.clone()).collect(),
            rows: members.iter().zip(1..).map(|(it, number)| layout.row(it, number)).collect(),
            notes,
        };
        table.warn_of_values(model);
        Ok(table)
    }

    /// How the sheet was read, where it might have been meant otherwise: notes and warnings.
    pub fn notes(&self) -> &[Diagnostic] {
        &self.notes
    }

    fn warn_of_values(&mut self, model: &Model) {
        let values = || self.rows.iter().filter_map(|row| Some((row, row.values.as_ref().ok()?)));
        for (index, (name, _)) in self.parameters.iter().enumerate() {
            let filled = values().filter(|(_, values)| values[index].is_some()).count();
            if let Some(setting) = model.settings().get(name).filter(|_| filled > 0) {
                let flag = if setting.is_some() { "--set" } else { "--unset" };
                let rows = counted(filled, "row");
                let message = format!("the sheet overrides {flag} {name} in {rows}");
                let hint = format!("{flag} holds only where the cell is empty");
                self.notes.push(Diagnostic::warning(message).hint(hint));
            }
        }
        let blank = values().filter(|(_, values)| values.iter().all(Option::is_none));
        if let Some(lines) = lines(blank.map(|(row, _)| &row.place)) {
            let message = format!("{lines}: a row without values is solved with the defaults");
            self.notes.push(Diagnostic::warning(message).hint("begin a comment with #"));
        }
    }
}

/// The records that are members. The others may say what the units are.
fn members<'a>(
    sheet: &'a Worksheet,
    columns: &[Column],
    units: &mut Units,
    notes: &mut Vec<Diagnostic>,
) -> Vec<&'a SheetRow> {
    if let Some(name) = &sheet.name {
        units.take_words(&name.replace('_', " "), "the sheet's name", Surroundings::Title);
    }
    sheet.above.iter().for_each(|record| units.take_title(record));
    let line = |record: &SheetRow| format!("line {}", record.line());
    for column in columns.iter().filter(|it| it.is_text()) {
        units.take_words(&column.heading, &line(&sheet.header), Surroundings::Heading);
    }
    let has_units = sheet.below.first().is_some_and(|first| units.take_row(first));
    let records = &sheet.below[usize::from(has_units)..];
    let remarks = remarks::classify(records, columns);
    let (first, last) =
        (remarks.iter().position(Option::is_none), remarks.iter().rposition(Option::is_none));
    for (index, record) in records.iter().enumerate().filter(|it| remarks[it.0].is_some()) {
        let is_amid = first < Some(index) && Some(index) < last;
        let position = if is_amid { Surroundings::Amid } else { Surroundings::Margin };
        units.take_words(&record.words(), &line(record), position);
    }
    let such = |kind| records.iter().zip(&remarks).filter(move |it| *it.1 == kind).map(|it| it.0);
    for (kind, severity, noun) in [
        (Remark::Comment, Severity::Note, "a comment"),
        (Remark::Total, Severity::Note, "a total"),
        (Remark::Prose, Severity::Warning, "a remark, with no values"),
    ] {
        let lines = lines(such(Some(kind)).map(|it| &it.place));
        let message = lines.map(|lines| format!("{lines}: passed over as {noun}"));
        notes.extend(message.map(|message| Diagnostic::new(severity, message)));
    }
    such(None).collect()
}

/// `sizes.csv, lines 3 and 7`.
fn lines<'a>(places: impl Iterator<Item = &'a Place>) -> Option<String> {
    let places: Vec<&Place> = places.collect();
    let numbers: Vec<String> = places.iter().map(|it| it.line_and_column().0.to_string()).collect();
    let noun = if places.len() == 1 { "line" } else { "lines" };
    Some(format!("{}, {noun} {}", places.first()?.file().name, some_of(&numbers, MOST_LINES)))
}

impl RowReader<'_> {
    fn row(&self, record: &SheetRow, number: usize) -> TableRow {
        let columns = || self.columns.iter().enumerate();
        let fault = |message: String, hint: Option<String>| {
            Diagnostic::error(message).at(record.place.clone()).maybe_hint(hint)
        };
        let value = |(at, column): (usize, &Column)| {
            let (parameter, ty) = column.parameter.as_ref()?;
            let style = if record.numbers.contains(&at) { NumberStyle::STORED } else { self.style };
            let (text, choices) = (record.cell(at), &self.choices[at]);
            let value = match choices.is_empty() || text.is_empty() {
                true => cell::value(text, *ty, self.units.of(record, at), style),
                false => {
                    choices.value(text).map(Some).map_err(|mut it| (it.message, it.hints.pop()))
                }
            };
            Some(value.map_err(|(why, hint)| fault(format!("{parameter}: {why}"), hint)))
        };
        let width = self.columns.len() + usize::from(self.units.is_unit_column(self.columns.len()));
        let values = if record.cells.len() > width {
            let hint = "a comma in a number or a name splits its cell: write 1.5, or put the \
                        cell in quotes";
            let (cells, header) = (counted(record.cells.len(), "cell"), self.columns.len());
            let hint = self.style.commas_separate().then(|| hint.to_owned());
            Err(fault(format!("this row has {cells}, and the header {header}"), hint))
        } else {
            columns().filter_map(value).collect()
        };
        let name = self.name.map(|at| record.cell(at)).filter(|it| !it.is_empty());
        let texts = columns().filter(|(_, it)| it.is_text());
        TableRow {
            place: record.place.clone(),
            name: name.map_or_else(|| number.to_string(), str::to_owned),
            texts: texts.map(|(at, _)| record.cell(at).to_owned()).collect(),
            values,
        }
    }
}
