//! What is known of a model before it is solved: its parameters, and the warnings of its text.

use serde::Serialize;

use crate::diagnostic::{Diagnostic, Place};
use crate::ir::Expr;
use crate::model::{self, Flat, Settings};
use crate::part::Model;
use crate::range::ValueKind;

/// A parameter as it stands before solving, in mm and degrees.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Parameter {
    /// Its name.
    pub name: String,
    /// Its type, as it is written: `Length`, `Angle`, `Number`, `Count` or `Bool`, or a product.
    #[serde(rename = "type")]
    pub type_name: String,
    /// What values it can have.
    pub kind: ValueKind,
    /// `mm`, `deg`, a product of their powers, or nothing.
    pub unit: String,
    /// Its `///` comment.
    pub doc: Option<String>,
    /// `None` if it is left to the solver. A `Bool` is 0 or 1.
    pub value: Option<f64>,
    /// Where the value comes from.
    pub source: Provenance,
    /// Its default as written, if that reads other parameters.
    pub formula: Option<String>,
    /// The closed ends of its `within`.
    pub domain: Option<[f64; 2]>,
    /// The names after its `among`. Its value is then a place in this list, from 0.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub choices: Vec<String>,
    /// Its name where it is declared.
    #[serde(skip)]
    pub place: Place,
}

/// Where a parameter's value comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Provenance {
    /// It is a default, or has been set.
    Given,
    /// Its default is an expression of other parameters.
    Follows,
    /// It has none until the model is solved.
    Solver,
}

impl Model {
    /// What its text gives cause to warn of, whatever its values. A solve repeats these.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.compiled().warnings
    }

    /// Its parameters with their types, values and domains, in the order of the file.
    ///
    /// Where the model cannot be built at its values, what follows from them is as at the defaults.
    pub fn describe_parameters(&mut self) -> Vec<Parameter> {
        if let Ok(flat) = self.expand().map(|it| it.flat.clone()) {
            return self.parameters_in(&flat);
        }
        let built = model::build(self.program(), &Settings::new())
            .or_else(|_| model::build(self.program(), self.settings()));
        match built {
            Ok(built) => self.parameters_in(&built.flat),
            Err(unbuilt) => self.parameters_in(&unbuilt.flat),
        }
    }

    fn parameters_in(&self, flat: &Flat) -> Vec<Parameter> {
        let root = &self.program().root;
        let formulas: rustc_hash::FxHashMap<&str, String> = root
            .parameters
            .iter()
            .filter_map(|it| {
                let (default, span) = &root.exprs[it.value?];
                let name = &*root.model.slots[it.slot].name;
                let is_constant = matches!(default, Expr::Number(_) | Expr::Truth(_));
                (!is_constant).then(|| (name, root.sources.place(*span).one_line()))
            })
            .collect();
        let describe = |parameter: &model::FlatParameter| {
            let (ty, setting) = (parameter.ty, self.settings().get(&*parameter.name));
            let known = |term| flat.value(term).map(|it| ty.outward(it));
            let value = setting.map_or(known(parameter.term), |it| it.map(|it| ty.outward(it)));
            Parameter {
                name: parameter.name.to_string(),
                type_name: ty.name(flat.space),
                kind: ValueKind::of(ty),
                unit: ty.unit(),
                doc: parameter.doc.as_deref().map(str::to_owned),
                value,
                source: match value {
                    _ if parameter.follows && setting.is_none() => Provenance::Follows,
                    Some(_) => Provenance::Given,
                    None => Provenance::Solver,
                },
                formula: formulas.get(&*parameter.name).cloned(),
                domain: parameter.domain.and_then(|([lo, hi], _)| Some([known(lo)?, known(hi)?])),
                choices: parameter.choices.names().map(String::from).collect(),
                place: parameter.place.clone(),
            }
        };
        let mut all: Vec<Parameter> = flat.parameters.as_slice().iter().map(describe).collect();
        all.sort_by(|a, b| a.place.order().cmp(&b.place.order()));
        all
    }
}
