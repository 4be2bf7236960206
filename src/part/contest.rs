//! Why there is no realisation, or more than one, in the designer's words.

use crate::cells::{CellId, Complex};
use crate::diagnostic::{Diagnostic, Severity, listed};
use crate::model::Flat;
use crate::topology::Conflict;

/// `complex` is `None` for a model without constructs.
pub(crate) fn topological_conflict(
    flat: &Flat,
    _complex: Option<&Complex>,
    conflict: &Conflict,
) -> Diagnostic {
    let origins = || conflict.rules.iter().map(|&rule| flat.rules[rule]);
    let names: Vec<String> = origins().map(|origin| flat.constraint_name(origin)).collect();
    let verb = if names.len() == 1 { "does not hold" } else { "cannot hold together" };
    let diagnostic =
        Diagnostic::new(Severity::Invalid, format!("{} {verb}", listed(&names, "and")));
    origins()
        .zip(names)
        .fold(diagnostic, |it, (origin, name)| it.label(flat.place_in_model(origin).clone(), name))
}

/// A line for each group of volumes that contest some cells.
pub(crate) fn contests(flat: &Flat, complex: &Complex, contested: &[CellId]) -> Vec<String> {
    let owners = |&cell: &CellId| {
        let names: Vec<&str> =
            complex.cells[cell].iter().map(|&it| flat.constructs[it].name.as_str()).collect();
        format!("{} contest a cell", listed(&names, "and"))
    };
    contested.iter().map(owners).collect()
}
