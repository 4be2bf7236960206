//! The commands that look at the model: `show`, `list`, `range` and `explain`.

use serde_json::{Value, json};

use super::reply::Reply;
use crate::cli::{range, summary};
use crate::diagnostic::{Diagnostic, Error, counted};
use crate::geometry::Problem;
use crate::ir::Type;
use crate::model::{Denotation, Reading};
use crate::part::{ScalarJson, ShapeJson, Solution};
use crate::range::{Request, of_term};
use crate::session::Session;

pub(super) fn list(session: &Session) -> Reply {
    let width = session
        .statements()
        .filter_map(|(number, _)| number)
        .last()
        .map_or(0, |last| last.to_string().len());
    let line = |(number, text): (Option<usize>, &str)| {
        let (number, indent) =
            (number.map(|it| it.to_string()).unwrap_or_default(), format!("\n{:width$}  ", ""));
        format!("{number:>width$}  {}\n", text.replace('\n', &indent))
    };
    let statements =
        session.statements().map(|(number, text)| json!({ "number": number, "text": text }));
    Reply::Shown(
        session.statements().map(line).collect(),
        Some(("statements", statements.collect())),
    )
}

pub(super) fn expression(session: &mut Session, text: &str) -> Result<Reply, Error> {
    let (denotation, ty) = session.model()?.denote(text)?;
    let solved = session.solve()?;
    let problem = session.model()?.expand()?.solver.problem();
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
    Ok(Reply::Shown(
        shown.iter().enumerate().map(|it| line(it, shown.len() > 1)).collect(),
        Some(("value", first.clone())),
    ))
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
    let element =
        |shape| (summary::shape(&shape, flat.space), json!(ShapeJson(&shape, flat.space)));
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
        Denotation::Element(it) => element(if it.flipped {
            figure.shapes[it.element].flipped()
        } else {
            figure.shapes[it.element]
        }),
        Denotation::Instance(instance) => {
            let inside = flat
                .elements
                .iter()
                .filter(|(_, named)| flat.ancestors(named.instance).any(|it| it == instance));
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
                .hint("show a value, a comparison, an element, a declared construct or a feature")
                .into());
        }
    })
}

/// The range of a parameter or a measure; without an argument, of every parameter that has one.
pub(super) fn range(session: &mut Session, argument: &str) -> Result<Reply, Error> {
    let options = session.options;
    let model = session.model()?;
    let mut names = model.parameters();
    names.retain(|name| argument.is_empty() || name == argument);
    let (ranges, skipped) = if argument.is_empty() || !names.is_empty() {
        let requests: Vec<Request> = names.iter().map(|name| Request::of(name)).collect();
        range::find(model, &requests, options, argument.is_empty())?
    } else {
        let (Denotation::Scalar(Reading::Number(term)), ty) = model.denote(argument)? else {
            let fault = Diagnostic::error(format!("`{argument}` has no range"));
            return Err(fault
                .hint("name a parameter, or a measure such as `distance(a, b)`")
                .into());
        };
        (vec![of_term(model.expand()?, term, ty, argument, options)?], Vec::new())
    };
    let reply = range::Reply::new(ranges, skipped);
    Ok(Reply::Ranged(reply.text(), json!(reply)))
}

pub(super) fn explain(session: &mut Session) -> Result<Reply, Error> {
    let options = session.options;
    Ok(Reply::text(session.model()?.plan_graph(options)?.text()))
}
