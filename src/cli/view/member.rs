//! One member of the family, as the page shows it.

use serde::Serialize;

use super::controls::Control;
use crate::cli::summary;
use crate::diagnostic::{Diagnostic, Error};
use crate::export::Preview;
use crate::ir::number;
use crate::math::Space;
use crate::part::{Invalid, Model, Options, Realisation, Solution, Solved, Status, contests};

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
    parameters: Option<Vec<Control>>,
    errors: Vec<Message>,
    outcome: Option<Outcome>,
}

#[derive(Serialize)]
pub(super) struct Message {
    text: String,
    hints: Vec<String>,
    /// Source lines and hints.
    excerpt: String,
}

#[derive(Serialize)]
struct Outcome {
    status: Status,
    standing: String,
    conflict: Option<Message>,
    warnings: Vec<Message>,
    /// What a download would leave out, unless the page has chosen.
    export_warning: Option<String>,
    notes: Vec<String>,
    realisation: usize,
    realisations: usize,
    complete: bool,
    measures: Vec<(&'static str, String)>,
    values: Vec<(String, String)>,
    formats: Vec<&'static str>,
    scene: Preview,
}

impl Message {
    fn new(diagnostic: &Diagnostic) -> Self {
        let rendered = diagnostic.render(false);
        let excerpt = rendered.split_once('\n').map_or("", |(_, rest)| rest.trim_end());
        Self {
            text: diagnostic.message.clone(),
            hints: diagnostic.hints.clone(),
            excerpt: excerpt.to_owned(),
        }
    }

    pub(super) fn all(error: &Error) -> Vec<Self> {
        error.diagnostics().iter().map(Self::new).collect()
    }
}

impl Member {
    pub(super) fn uncompiled(error: &Error) -> Self {
        Self { parameters: None, errors: Message::all(error), outcome: None }
    }

    /// `defaults` are the model's controls before the page set any.
    pub(super) fn new(mut model: Model, defaults: &[Control], wanted: &Wanted) -> Self {
        let mut controls = Control::of(&mut model, defaults);
        let (errors, outcome) = match Outcome::new(model, &mut controls, wanted) {
            Ok(outcome) => (Vec::new(), Some(outcome)),
            Err(error) => (Message::all(&error), None),
        };
        Self { parameters: Some(controls), errors, outcome }
    }
}

impl Outcome {
    /// Also gives the controls the values that the solver has found.
    fn new(mut model: Model, controls: &mut [Control], wanted: &Wanted) -> Result<Self, Error> {
        let solved = model.solve_with(wanted.options)?;
        let realisations = solved.realisations().count();
        let realisation = wanted.realisation.unwrap_or(1).clamp(1, realisations.max(1));
        let chosen = solved.realisations().nth(realisation - 1);
        let solution =
            chosen.map(|it| it.0).or(solved.solutions.first()).or(solved.nearest.as_ref());
        for control in controls.iter_mut().filter(|it| it.value.is_none()) {
            control.value = solution.and_then(|it| it.value(&control.name));
        }
        let is_adrift = matches!(solved.invalid, Some(Invalid::Geometry));
        let neighbour = wanted.near.filter(|_| is_adrift).and_then(|(name, value)| {
            model.set(name, value).and_then(|()| model.solve_with(wanted.options)).ok()
        });
        Ok(Self {
            status: solved.status(),
            standing: summary::standing(&solved),
            conflict: solved.reasons.first().map(Message::new),
            warnings: solved.warnings.iter().map(Message::new).collect(),
            export_warning: solved
                .export_warning(&solved.formats(), wanted.realisation)
                .map(|it| it.message),
            notes: if wanted.coarse { Vec::new() } else { notes(&solved, solution) },
            realisation,
            realisations,
            complete: solved.is_complete(),
            measures: chosen.map_or_else(Vec::new, |(_, it)| measures(it, solved.flat.space)),
            values: solution.map_or_else(Vec::new, values),
            formats: solved.formats().into_iter().map(|format| format.ending()).collect(),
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
    let contests = cut(solution.map_or_else(Vec::new, contests), MOST_CONTESTS);
    lists.into_iter().flatten().chain(contests).collect()
}

fn cut(mut items: Vec<String>, most: usize) -> Vec<String> {
    if items.len() > most + 1 {
        let more = items.drain(most..).count();
        items.push(format!("and {more} more"));
    }
    items
}

fn measures(realisation: &Realisation, space: Space) -> Vec<(&'static str, String)> {
    let Some([low, high]) = realisation.measures.bounds else { return Vec::new() };
    let figure = |value: f64| number(format!("{value:.5e}").parse().unwrap_or(value));
    let sides: Vec<String> = (0..space.dimensions()).map(|it| figure(high[it] - low[it])).collect();
    let [(size, size_unit), (rim, rim_unit)] = match space {
        Space::Two => [("area", "mm²"), ("perimeter", "mm")],
        Space::Three => [("volume", "mm³"), ("area", "mm²")],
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
    let lets = solution.values().skip(solution.flat.parameters.len()).take(MOST_VALUES);
    lets.map(|(name, ty, value)| (name.to_owned(), value.map_or("none".into(), |it| ty.show(it))))
        .collect()
}
