//! One member of the family, as the page shows it.

use fam::{Error, Format, Model, Options, Parameter, Preview, Quantity, Realisation, Severity};
use fam::{Solution, Solved, Status};
use serde::Serialize;

use super::message::Message;

/// Longer lists are cut short.
const MOST_VALUES: usize = 100;
const MOST_NAMES: usize = 12;
const MOST_CONTESTS: usize = 3;

pub(super) struct Wanted<'a> {
    pub(super) options: Options,
    /// Counting from 1. If there are fewer, the last is shown.
    pub(super) realisation: Option<usize>,
    /// A parameter and a value at which to draw the model, if its geometry has no solution.
    pub(super) near: Option<(&'a str, &'a str)>,
    /// It is for a small picture.
    pub(super) coarse: bool,
}

#[derive(Serialize)]
pub(super) struct Member {
    parameters: Option<Vec<Parameter>>,
    errors: Vec<Message>,
    outcome: Option<MemberOutcome>,
}

#[derive(Serialize)]
struct MemberOutcome {
    status: Status,
    standing: String,
    conflict: Option<Message>,
    warnings: Vec<Message>,
    /// What there is to warn of in a download.
    export_warnings: Vec<String>,
    notes: Vec<String>,
    realisation: usize,
    realisations: usize,
    complete: bool,
    measures: Vec<(&'static str, String)>,
    values: Vec<(String, String)>,
    formats: Vec<&'static str>,
    scene: Preview,
}

impl Member {
    pub(super) fn uncompiled(error: &Error) -> Self {
        Self { parameters: None, errors: Message::all(error), outcome: None }
    }

    pub(super) fn new(mut model: Model, wanted: &Wanted) -> Self {
        let mut parameters = model.describe_parameters();
        let (errors, outcome) = match MemberOutcome::new(model, &mut parameters, wanted) {
            Ok(outcome) => (Vec::new(), Some(outcome)),
            Err(error) => (Message::all(&error), None),
        };
        Self { parameters: Some(parameters), errors, outcome }
    }
}

impl MemberOutcome {
    /// Also gives the parameters the values that the solver has found.
    fn new(mut model: Model, parameters: &mut [Parameter], wanted: &Wanted) -> Result<Self, Error> {
        let solved = model.solve_with(wanted.options)?;
        let realisations = solved.realisations().count();
        let realisation = wanted.realisation.unwrap_or(1).clamp(1, realisations.max(1));
        let chosen = solved.realisations().nth(realisation - 1);
        let solution = chosen.map(|it| it.0).or(solved.solutions().first()).or(solved.nearest());
        for parameter in parameters.iter_mut().filter(|it| it.value.is_none()) {
            parameter.value = solution.and_then(|it| it.value(&parameter.name));
        }
        let is_adrift = solved.status() == Status::Invalid && solved.nearest().is_none();
        let (warnings, reasons): (Vec<_>, Vec<_>) =
            solved.diagnostics().into_iter().partition(|it| it.severity == Severity::Warning);
        let neighbour = wanted.near.filter(|_| is_adrift).and_then(|(name, value)| {
            model.set(name, value).and_then(|()| model.solve_with(wanted.options)).ok()
        });
        let formats = if wanted.coarse { Vec::new() } else { solved.formats() };
        let export_warnings =
            solved.export_warnings(&formats, wanted.realisation.map(|_| realisation));
        Ok(Self {
            status: solved.status(),
            standing: solved.standing(),
            conflict: reasons
                .first()
                .filter(|_| solved.status() == Status::Invalid)
                .map(Message::new),
            warnings: warnings.iter().map(Message::new).collect(),
            export_warnings: export_warnings.into_iter().map(|it| it.message).collect(),
            notes: if wanted.coarse { Vec::new() } else { notes(&solved, solution) },
            realisation,
            realisations,
            complete: solved.is_complete(),
            measures: chosen.map_or_else(Vec::new, |(_, it)| measures(it, solved.dimensions())),
            values: solution.map_or_else(Vec::new, values),
            formats: solved.formats().into_iter().map(Format::ending).collect(),
            scene: solved.preview(realisation, neighbour.as_ref(), wanted.coarse)?,
        })
    }
}

fn notes(solved: &Solved, solution: Option<&Solution>) -> Vec<String> {
    if solved.status() == Status::Invalid {
        return Vec::new();
    }
    let list = |title: &str, names: Vec<String>| {
        let quoted = names.iter().map(|name| format!("`{name}`")).collect();
        (!names.is_empty()).then(|| format!("{title}: {}", cut(quoted, MOST_NAMES).join(", ")))
    };
    let lists = [list("Free to move", solved.free()), list("Redundant", solved.redundant())];
    let contests = cut(solution.map_or_else(Vec::new, Solution::contests), MOST_CONTESTS);
    lists.into_iter().flatten().chain(contests).collect()
}

fn cut(mut items: Vec<String>, most: usize) -> Vec<String> {
    if items.len() > most + 1 {
        let more = items.drain(most..).count();
        items.push(format!("and {more} more"));
    }
    items
}

fn measures(realisation: &Realisation, dimensions: usize) -> Vec<(&'static str, String)> {
    let Some([low, high]) = realisation.bounds() else { return Vec::new() };
    let figure =
        |value: f64| Quantity::from(format!("{value:.5e}").parse().unwrap_or(value)).to_string();
    let sides: Vec<String> = (0..dimensions).map(|it| figure(high[it] - low[it])).collect();
    let [(size, size_unit), (rim, rim_unit)] = match dimensions {
        2 => [("area", "mm²"), ("perimeter", "mm")],
        _ => [("volume", "mm³"), ("area", "mm²")],
    };
    vec![
        ("size", sides.join(" × ") + " mm"),
        (size, format!("{} {size_unit}", figure(realisation.volume()))),
        (rim, format!("{} {rim_unit}", figure(realisation.surface()))),
        ("pieces", realisation.pieces().to_string()),
    ]
}

/// The model's scalar `let`s.
fn values(solution: &Solution) -> Vec<(String, String)> {
    let lets = solution.lets().take(MOST_VALUES);
    lets.map(|(name, value)| (name.to_owned(), value.map_or("none".into(), |it| it.to_string())))
        .collect()
}
