//! What an expression stands for in a solved model.

use std::fmt;

use serde::Serialize;
use serde_json::{Value, json};

use crate::diagnostic::{Diagnostic, Error, counted};
use crate::ir::Type;
use crate::math::Space;
use crate::model::{Denotation, Reading};
use crate::part::{Model, Options, ScalarJson, ShapeJson, Solution, in_sketch};
use crate::report;
use crate::solver::Problem;

/// A value, element, construct or feature, as solved. It displays as a line for each solution, and
/// serialises as what it is in the first.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(transparent)]
pub struct Evaluation {
    #[serde(skip)]
    lines: String,
    first: Value,
}

impl Evaluation {
    /// If it is a scalar, its value in the first solution, in mm or degrees. A `Bool` is 0 or 1.
    pub fn number(&self) -> Option<f64> {
        self.first.as_f64().or(self.first.as_bool().map(f64::from))
    }
}

impl fmt::Display for Evaluation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.lines)
    }
}

impl Model {
    /// Solves the model, and works out an expression of its top-level names.
    pub fn evaluate(&mut self, text: &str, options: Options) -> Result<Evaluation, Error> {
        let (mut denotation, ty) = self.denote(text)?;
        if let Type::Coordinates(space) | Type::Direction(space) = ty {
            let axes = &["x", "y", "z"][..space.dimensions()];
            let parts = axes.iter().map(|axis| Ok(self.denote(&format!("({text}\n).{axis}"))?.0));
            denotation = Denotation::Tuple(parts.collect::<Result<_, Error>>()?);
        }
        let solved = self.solve_with(options)?;
        let problem = self.expand()?.solver.problem();
        let known = match &denotation {
            Denotation::Scalar(Reading::Number(term)) => solved.flat.value(*term),
            Denotation::Scalar(Reading::Truth(condition)) => {
                solved.flat.truth(condition).map(f64::from)
            }
            _ => None,
        };
        let shown: Vec<(String, Value)> = match known {
            Some(value) => vec![scalar(ty, value)],
            None => solved
                .solutions()
                .iter()
                .chain(&solved.nearest)
                .map(|it| in_solution(&denotation, ty, it, problem, text))
                .collect::<Result<_, _>>()?,
        };
        let Some((_, first)) = shown.first() else {
            return Err(Diagnostic::error(format!(
                "`{text}` has no value, since the geometry has no solution"
            ))
            .hint("`solve` says why")
            .into());
        };
        let caveat =
            if known.is_none() && solved.freedoms() > 0 { ", in one figure of many" } else { "" };
        let line = |(index, (shown, _)): (usize, &(String, Value)), several| match several {
            true => format!("solution {}: {shown}\n", index + 1),
            false => format!("{shown}{caveat}\n"),
        };
        let lines = shown.iter().enumerate().map(|it| line(it, shown.len() > 1)).collect();
        Ok(Evaluation { lines, first: first.clone() })
    }
}

fn scalar(ty: Type, value: f64) -> (String, Value) {
    (ty.show(value), json!(ScalarJson(ty, value)))
}

fn in_solution(
    denotation: &Denotation,
    ty: Type,
    solution: &Solution,
    problem: &Problem,
    text: &str,
) -> Result<(String, Value), Error> {
    let (flat, figure) = (&solution.flat, &solution.figure);
    let element = |shape| {
        let (shape, space) = match ty {
            Type::Sketched(_) => (in_sketch(shape), Space::Two),
            _ => (shape, flat.space),
        };
        (report::shape(&shape, space), json!(ShapeJson(shape, space)))
    };
    Ok(match *denotation {
        Denotation::Scalar(Reading::Number(term)) => scalar(
            ty,
            problem
                .value(term, figure)
                .ok_or_else(|| Error::new(format!("`{text}` has no value in this figure")))?,
        ),
        Denotation::Scalar(Reading::Truth(ref condition)) => {
            scalar(ty, f64::from(problem.holds(condition, figure, 0)))
        }
        Denotation::Tuple(ref parts) => {
            let ty = if matches!(ty, Type::Direction(_)) { Type::NUMBER } else { Type::LENGTH };
            let parts = parts.iter().map(|part| in_solution(part, ty, solution, problem, text));
            let (shown, values): (Vec<_>, Vec<_>) = parts.collect::<Result<_, _>>()?;
            (format!("({})", shown.join(", ")), values.into())
        }
        Denotation::Element(it) => element(if it.flipped {
            figure.shapes[it.element].flipped()
        } else {
            figure.shapes[it.element]
        }),
        Denotation::Instance(instance) => {
            let inside = flat.elements.iter().filter(|(_, named)| {
                !named.hidden && flat.ancestors(named.instance).any(|it| it == instance)
            });
            let members: Vec<_> =
                inside.map(|(id, named)| (&named.name, element(figure.shapes[id]))).collect();
            let lines: String =
                members.iter().map(|(name, (shown, _))| format!("\n  {name}: {shown}")).collect();
            (
                format!("{}{lines}", flat.instances[instance].class),
                members.into_iter().map(|(name, (_, value))| (name.clone(), value)).collect(),
            )
        }
        Denotation::Construct(construct) => {
            let extent = solution
                .cells
                .as_ref()
                .map(|it| it.complex().extents[construct].clone())
                .unwrap_or_default();
            let counts = [
                (extent.cells.len(), "cell"),
                (extent.faces.len(), "face"),
                (extent.edges.len(), "edge"),
                (extent.vertices.len(), "point"),
            ];
            let parts: Vec<String> = counts
                .iter()
                .filter(|(count, _)| *count > 0)
                .map(|&(count, noun)| counted(count, noun))
                .collect();
            let made = if parts.is_empty() { "empty".to_owned() } else { parts.join(", ") };
            (
                format!("{}: {made}", ty.name(flat.space).to_lowercase()),
                counts.into_iter().map(|(count, noun)| (format!("{noun}s"), count)).collect(),
            )
        }
        Denotation::Other => {
            let fault = Diagnostic::error(format!("`{text}` cannot be shown"));
            return Err(fault
                .hint("show a value, a point, a comparison, an element, a declared construct or a feature")
                .into());
        }
    })
}
