//! Which parameter, in which unit, each column gives.

use unicode_normalization::UnicodeNormalization;

use super::cell;
use super::record::SheetRow;
use crate::diagnostic::{Diagnostic, Error, listed, nearest};
use crate::ir::Type;
use crate::syntax::ast::Unit;

/// A model's parameters.
pub(super) type Known = [(String, Type)];

/// What a column of units is called, when folded.
const UNIT_HEADINGS: [&str; 11] = [
    "unitofmeasure",
    "units",
    "unit",
    "uom",
    "einheiten",
    "einheit",
    "unités",
    "unité",
    "unidades",
    "unidad",
    "eenheid",
];

pub(super) struct Column {
    pub(super) heading: String,
    pub(super) parameter: Option<(String, Type)>,
    pub(super) unit: Option<Unit>,
    /// By its heading it may hold units: those of this parameter, or if that is empty, of all.
    pub(super) unit_of: Option<String>,
}

impl Column {
    pub(super) fn is_text(&self) -> bool {
        self.parameter.is_none() && !self.heading.is_empty()
    }
}

/// Without what tells `Wall thickness` from `wall_thickness`, or one encoding of `ö` from another.
pub(super) fn folded(name: &str) -> String {
    name.nfc()
        .filter(|it| !it.is_whitespace() && !"_-".contains(*it))
        .flat_map(char::to_uppercase)
        .flat_map(char::to_lowercase)
        .collect()
}

/// The heading whole, then as a name and what may be a unit: `depth (mm)`, `depth in mm`,
/// `depth_mm`.
fn readings(heading: &str) -> Vec<(&str, &str)> {
    let heading = heading.trim_start_matches(['#', ' ']).trim_end_matches([':', '*', ' ']);
    let mut readings = vec![(heading, "")];
    if let Some((name, unit)) =
        heading.strip_suffix([')', ']']).and_then(|it| it.rsplit_once(['(', '[']))
    {
        readings.push((name, unit.trim().strip_prefix("in ").unwrap_or(unit).trim()));
    } else if let Some(name) = heading.strip_suffix('°') {
        readings.push((name.trim_end_matches([',', '/', ' ']), "°"));
    } else if let Some((name, unit)) = heading
        .rsplit_once(|it: char| it.is_whitespace() || "_/".contains(it))
        .filter(|(_, it)| cell::unit(it).is_some())
    {
        let name = name.trim_end_matches([',', '/', ' ']);
        readings.extend([(name, unit), (name.strip_suffix(" in").unwrap_or(name), unit)]);
    }
    readings
}

/// The parameters that a heading may name, and its unit as written.
fn candidates<'a>(
    heading: &'a str,
    known: &'a Known,
) -> Option<(Vec<&'a (String, Type)>, &'a str)> {
    readings(heading).into_iter().find_map(|(name, unit)| {
        let wanted = folded(name);
        let found: Vec<_> = match known.iter().find(|(it, _)| it.nfc().eq(name.trim().nfc())) {
            Some(exact) => vec![exact],
            None => {
                known.iter().filter(|(it, _)| !wanted.is_empty() && folded(it) == wanted).collect()
            }
        };
        (!found.is_empty()).then_some((found, unit))
    })
}

pub(super) fn names_parameter(heading: &str, known: &Known) -> bool {
    candidates(heading, known).is_some()
}

pub(super) fn columns(header: &SheetRow, known: &Known) -> Result<Vec<Column>, Error> {
    let (mut columns, mut faults) = (Vec::<Column>::new(), Vec::new());
    for heading in &header.cells {
        let twin = |column: &Column| {
            columns.iter().find(|it| it.parameter.is_some() && it.parameter == column.parameter)
        };
        match column(heading, known) {
            Ok(column) => match twin(&column) {
                Some(twin) => faults.push(Diagnostic::error(format!(
                    "the columns `{}` and `{heading}` give the same parameter",
                    twin.heading
                ))),
                None => columns.push(column),
            },
            Err(fault) => faults.push(fault),
        }
    }
    let faults: Vec<Diagnostic> =
        faults.into_iter().map(|it| it.at(header.place.clone())).collect();
    if faults.is_empty() { Ok(columns) } else { Err(faults.into()) }
}

fn column(heading: &str, known: &Known) -> Result<Column, Diagnostic> {
    let Some((found, unit)) = candidates(heading, known) else {
        let unit_of = unit_of(heading, known);
        let names = || known.iter().map(|(name, _)| name.as_str());
        let is_common = ["name", "note", "notes", "id", "no", "part", "size"]
            .contains(&folded(heading).as_str());
        return match readings(heading)
            .into_iter()
            .find_map(|(name, _)| nearest(name.trim(), names()))
        {
            Some(hint) if !is_common && unit_of.is_none() => Err(Diagnostic::error(format!(
                "the column `{heading}` is almost a parameter's name"
            ))
            .hint(hint)),
            _ => Ok(Column { heading: heading.to_owned(), parameter: None, unit: None, unit_of }),
        };
    };
    let [(name, ty)] = found[..] else {
        let names: Vec<&str> = found.iter().map(|(name, _)| name.as_str()).collect();
        return Err(Diagnostic::error(format!(
            "the column `{heading}` is ambiguous: it may be {}",
            listed(&names, "or")
        )));
    };
    let unit = match (cell::unit(unit), *ty) {
        (Some(unit), ty) if Type::of_unit(unit) == ty => Some(unit),
        (None, _) if unit.is_empty() => None,
        // `holes (pcs)`, `ratio [-]`
        (None, Type::Count | Type::Bool | Type::NUMBER) if unit != "%" => None,
        _ => {
            return Err(Diagnostic::error(format!(
                "the column `{heading}`: `{unit}` is no unit of {name}, which is of type {}",
                ty.name(Default::default())
            )));
        }
    };
    Ok(Column {
        heading: heading.to_owned(),
        parameter: Some((name.clone(), *ty)),
        unit,
        unit_of: None,
    })
}

fn unit_of(heading: &str, known: &Known) -> Option<String> {
    let heading = folded(heading).replace(['(', ')', '[', ']', ':'], "");
    let rest = |word: &&str| heading.strip_suffix(word).or(heading.strip_prefix(word));
    let owner = if heading.is_empty() { "" } else { UNIT_HEADINGS.iter().find_map(rest)? };
    match known.iter().find(|(name, _)| !owner.is_empty() && folded(name) == owner) {
        Some((name, _)) => Some(name.clone()),
        None => matches!(owner, "" | "length" | "angle" | "dimension" | "size").then(String::new),
    }
}
