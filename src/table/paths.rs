//! Where each row's files go. A cell's text can only ever become part of one name in the path.

use std::path::PathBuf;

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::header::folded;
use super::rows::{Table, TableRow};
use crate::diagnostic::{Diagnostic, Error, Place, listed, nearest};
use crate::export::Format;
use crate::ir::{Type, number};
use crate::part::Model;

/// File systems take 255 bytes to a name, and a template has more in it than one cell.
const LONGEST_CELL: usize = 100;

/// A path such as `out/{name}.stl`.
pub(super) struct Template(Vec<Field>);

enum Field {
    Literal(String),
    Name,
    Row,
    Text(usize),
    Parameter(usize),
}

impl Template {
    pub(super) fn parse(text: &str, table: &Table) -> Result<Self, Error> {
        let (mut fields, mut rest) = (Vec::new(), text);
        while let Some((before, after)) = rest.split_once('{') {
            let (key, after) = after
                .split_once('}')
                .ok_or_else(|| Error::new(format!("a `{{` in {text} is never closed")))?;
            fields.extend([Field::Literal(before.to_owned()), field(key, table)?]);
            rest = after;
        }
        if fields.is_empty() && table.rows.len() > 1 {
            let fault = Diagnostic::error(format!("every row would be written to {text}"));
            return Err(fault
                .hint("put a column's name in the path, as in -o 'out/{name}.stl'")
                .into());
        }
        // The ending may also come from a cell.
        if fields.is_empty() || rest.contains('.') {
            Format::of_path(text)?;
        }
        fields.push(Field::Literal(rest.to_owned()));
        Ok(Self(fields))
    }

    fn fill(&self, table: &Table, index: usize, defaults: &[Option<f64>]) -> PathBuf {
        let row: &TableRow = &table.rows[index];
        let part = |field: &Field| match *field {
            Field::Literal(ref text) => text.clone(),
            Field::Name => harmless(&row.name),
            Field::Row => (index + 1).to_string(),
            Field::Text(column) => harmless(&row.texts[column]),
            Field::Parameter(column) => match (
                table.parameters[column].1,
                row.values.as_ref().ok().and_then(|it| it[column]).or(defaults[column]),
            ) {
                (_, None) => "_".to_owned(),
                (_, Some(value)) if let Some(name) = table.choices[column].name(value) => {
                    harmless(name)
                }
                (Type::Bool, Some(value)) => Type::Bool.show(value),
                (ty, Some(value)) => number(ty.outward(value)),
            },
        };
        self.0.iter().map(part).collect::<String>().into()
    }
}

fn field(key: &str, table: &Table) -> Result<Field, Error> {
    let parameters = || table.parameters.iter().map(|(name, _)| name.as_str());
    let same = |name: &str| folded(name) == folded(key);
    let parameter = parameters().position(|it| it == key).or_else(|| parameters().position(same));
    match (parameter, table.texts.iter().position(|it| same(it))) {
        (Some(column), _) => Ok(Field::Parameter(column)),
        _ if same("name") => Ok(Field::Name),
        (_, Some(column)) => Ok(Field::Text(column)),
        _ if same("row") => Ok(Field::Row),
        _ => {
            let mut keys: Vec<&str> = ["name", "row"].into_iter().chain(parameters()).collect();
            keys.extend(
                table
                    .texts
                    .iter()
                    .map(String::as_str)
                    .filter(|it| !it.eq_ignore_ascii_case("name")),
            );
            let hint = nearest(key, keys.iter().copied())
                .unwrap_or_else(|| format!("it may hold {}", listed(&keys, "or")));
            Err(Diagnostic::error(format!("the output path holds `{{{key}}}`, which is no column"))
                .hint(hint)
                .into())
        }
    }
}

/// One plain name on any system: no separator, no dot at either end, no device.
fn harmless(text: &str) -> String {
    let text = &text[..text.floor_char_boundary(LONGEST_CELL)];
    let inner = text.len() - text.trim_start_matches(['.', '-', ' ']).len()
        ..text.trim_end_matches(['.', ' ']).len();
    let safe = |(at, it): (usize, char)| {
        if it.is_control() || "/\\:*?\"<>|".contains(it) || !inner.contains(&at) { '_' } else { it }
    };
    let name: String = text.char_indices().map(safe).collect::<String>().replace("..", "__");
    let stem = name.split('.').next().unwrap_or_default().to_lowercase();
    let is_device = ["con", "prn", "aux", "nul"].contains(&stem.as_str())
        || (stem.len() == 4
            && (stem.starts_with("com") || stem.starts_with("lpt"))
            && stem.ends_with(|it: char| it.is_ascii_digit()));
    if name.is_empty() || is_device { format!("_{name}") } else { name }
}

/// Each row's paths. A row whose file an earlier one has, in any letter case, gets none.
pub(super) fn assign(
    table: &Table,
    model: &Model,
    templates: &[Template],
) -> Vec<Result<Vec<PathBuf>, Diagnostic>> {
    let flat = model.clone().expand().ok().map(|it| it.flat.clone());
    let default = |name: &str| {
        flat.as_ref().and_then(|flat| flat.value(flat.parameters[flat.parameter(name)?].term))
    };
    let defaults: Vec<Option<f64>> =
        table.parameters.iter().map(|(name, _)| default(name)).collect();
    let mut taken: FxHashMap<String, &Place> = FxHashMap::default();
    let mut all = Vec::new();
    for (index, row) in table.rows.iter().enumerate() {
        let claim = |template: &Template| {
            let path = template.fill(table, index, &defaults);
            let owner = *taken
                .entry(path.to_string_lossy().to_lowercase().nfc().collect())
                .or_insert(&row.place);
            if *owner == row.place {
                return Ok(path);
            }
            let fault = Diagnostic::error(format!(
                "{} is already the file of line {}",
                path.display(),
                owner.line_and_column().0
            ));
            Err(fault
                .at(row.place.clone())
                .hint("give the rows different names, or put {row} in the path"))
        };
        all.push(templates.iter().filter(|_| row.values.is_ok()).map(claim).collect());
    }
    all
}
