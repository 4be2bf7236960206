//! The unit of a bare number, where its heading does not give one.
//!
//! The nearest statement holds: a unit column of its own, the heading or a row of units, a unit
//! column for the whole row, then words round the table. Where statements disagree, a bare number
//! is refused.

use super::cell::{self, CellError};
use super::header::{Column, folded};
use super::record::{SheetRow, is_among};
use crate::diagnostic::{Diagnostic, Severity, listed};
use crate::ir::Type;
use crate::syntax::ast::Unit;

/// Words that show a sentence to be about the table's numbers.
const SUBJECTS: &str = "all unit units uom dimension dimensions dims measurements measures \
                        sizes values lengths angles einheit einheiten maße unités unidades";
/// A unit after one of these is part of a name, or is denied.
const DISCLAIMERS: &str = "not no from per half quarter eighth one two three four six";
/// Units that are ordinary words too, and count only after `in`, a bracket or a subject.
const HOMONYMS: &str =
    "in in. ins m metre meter metres meters foot feet ft um micron rad degree \" '";

/// A title or remark is read no further.
const MOST_WORDS: usize = 500;

/// Where some words stand, which decides how readily a unit in them is believed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Surroundings {
    Title,
    /// A heading that is no parameter's.
    Heading,
    /// Between members: it may hold for only some of them.
    Amid,
    /// Below the header, and before or after all members.
    Margin,
}

/// A unit that words round the table speak of.
struct Mention {
    unit: Unit,
    /// `line 3`, or `the sheet's name`.
    source: String,
    /// It says that numbers are in this unit: those of these columns, or without any, of all.
    states: Option<Vec<usize>>,
    is_amid: bool,
}

pub(super) struct Units<'a> {
    columns: &'a [Column],
    /// For each column, from its heading or a row of units.
    own: Vec<Option<Unit>>,
    mentions: Vec<Mention>,
    /// Columns of units, each with the one column that it is for, if it is not for all.
    unit_columns: Vec<(usize, Option<usize>)>,
    /// The units in those that are for all.
    listed: Vec<Unit>,
}

/// `LENGTH` or `ANGLE`, if a unit of that type scales the column's numbers.
fn scaled_by(column: &Column) -> Option<Type> {
    let ty = column.parameter.as_ref()?.1;
    if ty.dimension()?.length != 0 { Some(Type::LENGTH) } else { (ty == Type::ANGLE).then_some(ty) }
}

fn unit(text: &str) -> Option<Unit> {
    let text = text.trim_matches(['(', ')', '[', ']']).trim();
    cell::unit(text.strip_prefix("in ").unwrap_or(text))
}

fn is_default(unit: Unit) -> bool {
    matches!(unit, Unit::Millimetre | Unit::Degree)
}

fn name(unit: Unit) -> &'static str {
    match unit {
        Unit::Micrometre => "micrometres",
        Unit::Centimetre => "centimetres",
        Unit::Metre => "metres",
        Unit::Inch => "inches",
        Unit::Foot => "feet",
        Unit::Degree => "degrees",
        Unit::Radian => "radians",
        _ => "millimetres",
    }
}

impl<'a> Units<'a> {
    pub(super) fn new(columns: &'a [Column]) -> Self {
        let own = columns.iter().map(|it| it.unit).collect();
        Self { columns, own, mentions: Vec::new(), unit_columns: Vec::new(), listed: Vec::new() }
    }

    /// Takes the columns' units from a row that holds nothing else under the parameters.
    pub(super) fn take_row(&mut self, record: &SheetRow) -> bool {
        let is_parameter =
            |at: usize| self.columns.get(at).is_some_and(|it| it.parameter.is_some());
        let cells = record.filled().filter(|&(at, text)| is_parameter(at) && text != "-");
        // `pcs` under a count says nothing.
        let (scaled, plain): (Vec<_>, Vec<_>) =
            cells.partition(|&(at, _)| scaled_by(&self.columns[at]).is_some());
        let fits = |&(at, text): &(usize, &str)| {
            unit(text).map(Type::of_unit) == scaled_by(&self.columns[at])
        };
        let is_number = |it: &(usize, &str)| it.1.contains(|it: char| it.is_ascii_digit());
        if scaled.is_empty() || !scaled.iter().all(fits) || plain.iter().any(is_number) {
            return false;
        }
        scaled.into_iter().for_each(|(at, text)| self.own[at] = unit(text));
        true
    }

    /// A row above the header holds a unit over each column, or else words.
    pub(super) fn take_title(&mut self, record: &SheetRow) {
        let units: Vec<(usize, Unit)> =
            record.filled().filter_map(|(at, text)| Some((at, unit(text)?))).collect();
        let source = format!("line {}", record.line());
        let is_over_columns = match units[..] {
            [(at, _)] => at > 0 && record.filled().count() == 1,
            _ => true,
        };
        let headed = self.own.clone();
        if is_over_columns && self.take_row(record) {
            self.own.iter_mut().zip(headed).for_each(|(own, headed)| *own = headed.or(*own));
            // A cell that was merged across several columns is saved in the first of them.
            let mention =
                |(_, unit)| Mention { unit, source: source.clone(), states: None, is_amid: false };
            self.mentions.extend(units.into_iter().map(mention));
        } else {
            self.take_words(&record.words(), &source, Surroundings::Title);
        }
    }

    pub(super) fn take_words(&mut self, text: &str, source: &str, position: Surroundings) {
        let spaced = [(" - ", ","), (";", ","), ("[", "("), ("]", ")"), ("=", ":"), ("#", " ")]
            .into_iter()
            .fold(text.to_owned(), |text, (from, to)| text.replace(from, to))
            .replace(['-', '–', '—', '*'], " ");
        let spaced = ["(", ")", ",", ":"]
            .into_iter()
            .fold(spaced, |text, mark| text.replace(mark, &format!(" {mark} ")));
        let written: Vec<&str> = spaced.split_whitespace().take(MOST_WORDS).collect();
        let words: Vec<String> = written.iter().map(|it| it.to_lowercase()).collect();
        let has_subject = words.iter().any(|it| is_among(it, SUBJECTS));
        let is_believed = position == Surroundings::Title || has_subject;
        // The columns that have been named since the last unit.
        let mut named = Vec::new();
        for (index, word) in words.iter().enumerate() {
            let is_named =
                |it: &Column| it.parameter.as_ref().is_some_and(|it| folded(&it.0) == folded(word));
            named.extend(self.columns.iter().position(is_named));
            if is_among(word, SUBJECTS) {
                named.clear();
            }
            let before = index.checked_sub(1).map_or("", |it| words[it].as_str());
            let earlier = words[..index].iter().rfind(|it| !is_among(it, ", : are"));
            let is_last = words.get(index + 1).is_none_or(|it| is_among(it, ", ) unless"));
            let is_cued = is_among(before, "in en (")
                || earlier.map_or(words.len() == 1, |it| is_among(it, SUBJECTS));
            let is_meant = !is_among(word.trim_end_matches('.'), HOMONYMS)
                || (is_cued && written[index] != "M" && (is_last || !word.starts_with("in")));
            let found = cell::unit(word).or((word == "imperial").then_some(Unit::Inch));
            let Some(unit) = found.filter(|_| is_meant) else { continue };
            let is_stated = is_believed
                && word != "imperial"
                && !is_among(before, DISCLAIMERS)
                && !before.ends_with(char::is_numeric);
            let states = is_stated.then(|| std::mem::take(&mut named));
            let is_known = self.mentions.iter().any(|it| it.unit == unit && it.states == states);
            if !is_known && (is_stated || position != Surroundings::Heading) {
                let (source, is_amid) = (source.to_owned(), position == Surroundings::Amid);
                self.mentions.push(Mention { unit, source, states, is_amid });
            }
        }
    }

    /// Finds the columns that give the unit of each row: `unit`, `depth unit`, or one without a
    /// heading after a parameter's.
    pub(super) fn take_columns(&mut self, members: &[&SheetRow]) {
        let has_units = |at: usize| members.iter().any(|it| unit(it.cell(at)).is_some());
        let found: Vec<(usize, &str)> = (0..self.columns.len() + 1)
            .filter_map(|at| match self.columns.get(at) {
                Some(column) => Some((at, column.unit_of.as_deref()?)),
                None => Some((at, "")),
            })
            .filter(|&(at, _)| has_units(at))
            .collect();
        let general = found.iter().filter(|it| it.1.is_empty()).count();
        for &(at, owner) in &found {
            let is_owner = |it: &Column| it.parameter.as_ref().is_some_and(|it| it.0 == owner);
            let before = at.checked_sub(1).filter(|&it| self.columns[it].parameter.is_some());
            match self.columns.iter().position(is_owner) {
                None if !owner.is_empty() => {}
                None if general > 1 && before.is_some() => self.unit_columns.push((at, before)),
                owner => self.unit_columns.push((at, owner)),
            }
        }
        for &(at, _) in self.unit_columns.iter().filter(|it| it.1.is_none()) {
            for unit in members.iter().filter_map(|it| unit(it.cell(at))) {
                self.listed.extend((!self.listed.contains(&unit)).then_some(unit));
            }
        }
    }

    pub(super) fn is_unit_column(&self, column: usize) -> bool {
        self.unit_columns.iter().any(|it| it.0 == column)
    }

    /// The unit of a bare number in this row and column; `None` for mm or degrees.
    pub(super) fn of(&self, record: &SheetRow, column: usize) -> Result<Option<Unit>, CellError> {
        let Some(ty) = scaled_by(&self.columns[column]) else { return Ok(None) };
        let in_column = |owner: Option<usize>| {
            let texts = self.unit_columns.iter().filter(|it| it.1 == owner);
            for text in texts.map(|it| record.cell(it.0)).filter(|it| !matches!(*it, "" | "-")) {
                match unit(text) {
                    Some(unit) if Type::of_unit(unit) == ty => return Ok(Some(unit)),
                    Some(_) if owner.is_none() => {}
                    _ => return Err((format!("`{text}` is no unit of it"), None)),
                }
            }
            Ok(None)
        };
        if let Some(unit) = in_column(Some(column))?.or(self.own[column]) {
            return Ok(Some(unit));
        } else if let Some(unit) = in_column(None)? {
            return Ok(Some(unit));
        }
        let stated = self.stated(column, ty)?.map(|it| it.unit);
        let has_own_column = self.unit_columns.iter().any(|it| it.1 == Some(column));
        let others_differ =
            self.listed.iter().any(|&it| Type::of_unit(it) == ty && !is_default(it));
        if stated.is_none() && (has_own_column || others_differ) {
            let hint = "fill in this row's unit".to_owned();
            return Err(("other rows give their unit, and this one does not".into(), Some(hint)));
        }
        Ok(stated)
    }

    /// What the words round the table say of a column.
    fn stated(&self, column: usize, ty: Type) -> Result<Option<&Mention>, CellError> {
        let such = |is_about: &dyn Fn(&[usize]) -> bool| -> Vec<&Mention> {
            let of_type = self.mentions.iter().filter(|it| Type::of_unit(it.unit) == ty);
            of_type.filter(|it| it.states.as_deref().is_some_and(is_about)).collect()
        };
        let named = such(&|columns| columns.contains(&column));
        let all = if named.is_empty() { such(&<[usize]>::is_empty) } else { named };
        let Some(&first) = all.first() else { return Ok(None) };
        let says = |it: &Mention| format!("{} says {}", it.source, name(it.unit));
        let doubt = match all.iter().find(|it| it.unit != first.unit) {
            Some(other) => format!("{}, and {}", says(first), says(other)),
            None if first.is_amid && !is_default(first.unit) => {
                format!("{}, but not of which rows", says(first))
            }
            None => return Ok(Some(first)),
        };
        let hint = "write the unit in the heading, in a column `unit`, or in each cell";
        Err((format!("its unit is in doubt: {doubt}"), Some(hint.to_owned())))
    }

    /// Says where words have set a unit, and where they speak of one that has not been taken.
    pub(super) fn notes(&self, members: &[&SheetRow]) -> Vec<Diagnostic> {
        let mut groups: Vec<(&Mention, bool, Vec<String>)> = Vec::new();
        for (at, column) in self.columns.iter().enumerate() {
            let is_bare = |it: &&SheetRow| it.cell(at).ends_with(char::is_numeric);
            let Some(ty) = scaled_by(column).filter(|_| members.iter().any(is_bare)) else {
                continue;
            };
            let has_column = self.unit_columns.iter().any(|it| it.1.is_none_or(|it| it == at));
            let is_news = |it: &&Mention| Type::of_unit(it.unit) == ty && !is_default(it.unit);
            let (mention, is_taken) = match self.stated(at, ty) {
                Ok(Some(stated)) => (Some(stated).filter(is_news), true),
                Ok(None) => (self.mentions.iter().find(is_news), false),
                Err(_) => continue,
            };
            let Some(mention) = mention.filter(|_| self.own[at].is_none() && !has_column) else {
                continue;
            };
            let heading = format!("`{}`", column.heading);
            match groups.iter_mut().find(|it| std::ptr::eq(it.0, mention) && it.1 == is_taken) {
                Some(group) => group.2.push(heading),
                None => groups.push((mention, is_taken, vec![heading])),
            }
        }
        let note = |(mention, is_taken, headings): (&Mention, bool, Vec<String>)| {
            let (source, unit) = (&mention.source, name(mention.unit));
            let numbers = format!("bare numbers under {}", listed(&headings, "and"));
            if is_taken {
                let message = format!("{numbers} are read in {unit}, as {source} says");
                return Diagnostic::new(Severity::Note, message);
            }
            let is_angle = Type::of_unit(mention.unit) == Type::ANGLE;
            let usual = name(if is_angle { Unit::Degree } else { Unit::Millimetre });
            Diagnostic::warning(format!(
                "{numbers} are read in {usual}, though {source} has {unit}"
            ))
            .hint("write the unit in the heading, as in `depth (in)` or `depth (mm)`")
        };
        groups.into_iter().map(note).collect()
    }
}
