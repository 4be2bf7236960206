//! A model's parameters, for those who set them by hand.

use serde::Serialize;

use crate::ir::{Expr, Type};
use crate::model::{self, Flat, Parameter};
use crate::part::Model;
use crate::range::ValueKind;

/// A parameter as it stands before solving, in mm and degrees.
#[derive(Clone, Debug, Serialize)]
pub(super) struct Control {
    pub(super) name: String,
    kind: ValueKind,
    unit: String,
    doc: Option<String>,
    pub(super) value: Option<f64>,
    source: Provenance,
    domain: Option<[f64; 2]>,
    /// Its default as written, if that reads other parameters.
    #[serde(skip)]
    pub(super) formula: Option<String>,
    #[serde(skip)]
    ty: Type,
}

/// Where a value comes from.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "snake_case")]
enum Provenance {
    Given,
    /// Its default is an expression of other parameters.
    Follows,
    Solver,
}

impl Control {
    /// In the order of the file. Where the model cannot be built at its values, they are taken from
    /// `before`, or without those from as much of it as can be.
    pub(super) fn of(model: &mut Model, before: &[Self]) -> Vec<Self> {
        let mut controls = match model.expand() {
            Ok(expanded) => Self::all(&expanded.flat),
            Err(_) if !before.is_empty() => before.to_vec(),
            Err(_) => match model::build(model.program(), model.settings()) {
                Ok(built) => Self::all(&built.flat),
                Err(unbuilt) => Self::all(&unbuilt.flat),
            },
        };
        let root = &model.program().root;
        for control in &mut controls {
            let declared =
                root.parameters.iter().find(|it| *root.model.slots[it.slot].name == control.name);
            let default = declared.and_then(|it| it.value).map(|it| &root.exprs[it]);
            control.formula = default
                .filter(|(expr, _)| !matches!(expr, Expr::Number(_) | Expr::Truth(_)))
                .map(|(_, span)| root.sources.place(*span).one_line());
            if let Some(setting) = model.settings().get(&control.name) {
                control.value = setting.map(|value| control.ty.outward(value));
                control.source = setting.map_or(Provenance::Solver, |_| Provenance::Given);
            }
        }
        controls
    }

    fn all(flat: &Flat) -> Vec<Self> {
        let mut parameters: Vec<&Parameter> = flat.parameters.as_slice().iter().collect();
        parameters.sort_by_key(|it| it.place.order());
        parameters.into_iter().map(|it| Self::new(flat, it)).collect()
    }

    fn new(flat: &Flat, parameter: &Parameter) -> Self {
        let ty = parameter.ty;
        let value = |term| flat.value(term).map(|it| ty.outward(it));
        Self {
            name: parameter.name.to_string(),
            kind: ValueKind::of(ty),
            unit: ty.unit(),
            doc: parameter.doc.as_deref().map(str::to_owned),
            value: value(parameter.term),
            source: match value(parameter.term) {
                _ if parameter.follows => Provenance::Follows,
                Some(_) => Provenance::Given,
                None => Provenance::Solver,
            },
            domain: parameter.domain.and_then(|([lo, hi], _)| Some([value(lo)?, value(hi)?])),
            formula: None,
            ty,
        }
    }
}
