//! The reasons given for the ends of a range and for critical values, in the model's own names.
//!
//! Nothing here decides anything: it only puts into words what the other stages have found.

use super::classify::{Jump, Validity, closure, named};
use super::events::{Contact, Event, EventKind};
use super::parametric::{ANGLE_ENDS, ModelInstance, Obstacle, ParametricModel, STRUCTURE_TAG};
use super::zeros::Endpoint;
use crate::carriers::OutlineEvent;
use crate::cells::{CarrierId, ConstructId};
use crate::diagnostic::{self, Error, counted, listed};
use crate::math::{Kind, Space};
use crate::model::{Flat, OriginId, OriginKind, natural};
use crate::solver::{Degeneracy, Diagnosis, Free, Measure, Relation, Term};
use crate::topology::{Formula, Property, RuleId};

/// A reason names this many things, and counts the rest unless that is one.
const MOST_NAMED: usize = 5;

/// Some of the names, in their natural order and each once.
pub(super) fn name_list(mut names: Vec<String>) -> String {
    names.sort_by(|a, b| natural(a, b));
    names.dedup();
    diagnostic::some_of(&names, MOST_NAMED)
}

/// Describes the plainest of the events at one value. Those on the constructs that `obstacle` names
/// are preferred.
pub(super) fn happening<'a>(
    events: impl Iterator<Item = (&'a Flat, &'a Event)>,
    obstacle: Option<(&Flat, &Obstacle)>,
) -> Option<String> {
    let blamed: Vec<CarrierId> = match obstacle {
        Some((flat, Obstacle::Rules(rules, _))) => {
            closure(flat, rules.iter().flat_map(|&rule| named(&flat.topology.rules[rule]))).carriers
        }
        Some((flat, Obstacle::Unbounded(volumes))) => {
            closure(flat, volumes.iter().copied()).carriers
        }
        _ => Vec::new(),
    };
    let (flat, event) = events.min_by_key(|(_, event)| {
        let is_idle =
            matches!(event.kind, EventKind::Contact(Contact::Parallel) | EventKind::Escape);
        (
            is_idle,
            !event.carriers.iter().any(|carrier| blamed.contains(carrier)),
            event.kind,
            &event.carriers,
        )
    })?;
    let names: Vec<&str> =
        event.carriers.iter().map(|&carrier| flat.carrier(carrier).name.as_str()).collect();
    let (last, others) = names.split_last()?;
    let others = listed(others, "and");
    Some(match (event.kind, flat.space) {
        (EventKind::Contact(Contact::Coincident), _) => format!("{others} meets {last}"),
        (EventKind::Contact(Contact::Tangent), _) => format!("{others} is tangent to {last}"),
        (EventKind::Contact(Contact::Tip), _) => format!("the tip of {others} meets {last}"),
        (EventKind::Contact(Contact::Parallel), _) => format!("{others} turns parallel to {last}"),
        (EventKind::Corner, _) | (_, Space::Two) => format!("the corner of {others} meets {last}"),
        (EventKind::Lie, _) => format!("the edge between {others} lies on {last}"),
        (EventKind::Touch, _) => format!("the edge between {others} touches {last}"),
        (EventKind::Escape, _) => format!("the edge between {others} turns parallel to {last}"),
    })
}

/// What jumps, with its `cause` if that is known.
pub(super) fn jump(jump: &Jump, cause: Option<String>) -> String {
    let effect = match jump {
        Jump::Of(names) if names.len() == 1 => format!("{} jumps", names[0]),
        Jump::Of(names) => format!("{} jump", name_list(names.clone())),
        Jump::OfShape => "the figure jumps to another shape".to_owned(),
    };
    cause.map_or_else(|| effect.clone(), |cause| format!("{effect} when {cause}"))
}

/// Why the model is invalid beyond an end of its range. `happens` describes what happens at that
/// end.
pub(super) fn limit(flat: &Flat, obstacle: &Obstacle, happens: Option<&str>) -> String {
    let after = |consequence: String| match happens {
        Some(happens) => format!("{happens}, so {consequence}"),
        None => consequence,
    };
    match obstacle {
        Obstacle::Unbuilt(message) => format!("the model cannot be built: {message}"),
        Obstacle::NoFigure(Some(diagnosis)) => conflict(flat, diagnosis, happens),
        Obstacle::NoFigure(None) => after("the geometry has no solution".to_owned()),
        &Obstacle::Outline(fault) => outline_reason(flat, fault),
        Obstacle::Free(diagnosis) => after(format!("{} can move freely", free(flat, diagnosis))),
        Obstacle::Unbounded(volumes) => {
            let names =
                volumes.iter().map(|&volume| flat.constructs[volume].name.clone()).collect();
            after(format!(
                "{} {} unbounded",
                name_list(names),
                if volumes.len() == 1 { "is" } else { "are" }
            ))
        }
        Obstacle::Rules(rules, constraint) => {
            let names = rules.iter().map(|&rule| flat.constraint_name(flat.rules[rule])).collect();
            format!("{}: {}", name_list(names), after(breach(flat, rules, constraint.as_ref())))
        }
        Obstacle::Unknown(because) => format!("not known beyond here: {because}"),
    }
}

/// The reason, if the obstacle is one equation that asks a measure for a value that it can never
/// have, such as a negative distance.
pub(super) fn out_of_range(instance: &ModelInstance, obstacle: &Obstacle) -> Option<String> {
    let (flat, problem) = (&instance.structure.flat, instance.solver.problem());
    let Obstacle::NoFigure(Some(diagnosis)) = obstacle else { return None };
    let (&[only], []) = (diagnosis.conflict.as_slice(), diagnosis.collapsed.as_slice()) else {
        return None;
    };
    let Relation::Equation(left, right) = problem.constraints[only].relation else { return None };
    let why = [left, right].into_iter().find_map(|side| match problem.terms[side] {
        Term::Measure(Measure::Distance(..)) => Some("a distance cannot be negative"),
        Term::Measure(Measure::AngleAt(..)) => Some(ANGLE_ENDS),
        Term::Measure(Measure::AngleBetween(..)) => Some("the angle can go no further"),
        _ => None,
    })?;
    Some(match flat.constraints.get(only) {
        Some(&origin) => format!("{}: {why}", flat.constraint_name(origin)),
        None => why.to_owned(),
    })
}

/// Why the model is invalid at a value, where there is no valid one beside it to compare with.
pub(super) fn obstacle(flat: &Flat, obstacle: &Obstacle) -> String {
    let origins: Vec<OriginId> = match obstacle {
        Obstacle::NoFigure(Some(diagnosis)) if diagnosis.collapsed.is_empty() => {
            origins(flat, diagnosis)
        }
        Obstacle::NoFigure(Some(diagnosis)) => {
            return format!("the radius of {} is not positive", collapsed(flat, diagnosis));
        }
        Obstacle::Rules(rules, _) => rules.iter().map(|&rule| flat.rules[rule]).collect(),
        Obstacle::Unknown(because) => return because.clone(),
        &Obstacle::Outline(fault) => return flat.outline_fault(fault),
        _ => Vec::new(),
    };
    let names = name_list(origins.iter().map(|&origin| flat.constraint_name(origin)).collect());
    match origins.len() {
        0 => limit(flat, obstacle, None),
        1 => format!("{names} does not hold"),
        _ => format!("{names} cannot hold together"),
    }
}

/// Describes the step of the geometric plan that degenerates at the endpoint of a segment.
pub(super) fn degeneracy(instance: &ModelInstance, endpoint: Endpoint) -> Option<String> {
    let (flat, problem) = (&instance.structure.flat, instance.solver.problem());
    let Some(tag) = endpoint.tag.filter(|&tag| tag != STRUCTURE_TAG) else {
        return endpoint.fold.then(|| "two solutions meet and vanish".to_owned());
    };
    if let Some(event) = OutlineEvent::of(tag) {
        return Some(outline_reason(flat, event));
    }
    let event = instance.solver.event(tag);
    let names: Vec<String> =
        event.elements.iter().map(|&it| flat.elements[it].name.clone()).collect();
    let (first, all) = (names.first(), name_list(names.clone()));
    let are_points = event.is_framework
        && event.elements.iter().all(|&it| problem.elements[it].kind == Kind::Point);
    Some(match (event.kind, names.len()) {
        (Degeneracy::Flat, 3) if are_points => format!("{all} come into line"),
        (Degeneracy::Flat, 4) if are_points && flat.space == Space::Three => {
            format!("{all} come into one plane")
        }
        (Degeneracy::Flat, 1..) => format!("the two places for {} become one", first?),
        (Degeneracy::Flat | Degeneracy::Fold, _) => "two solutions meet and vanish".to_owned(),
        (Degeneracy::Dependent, _) => {
            format!("the constraints on {} stop being independent", first?)
        }
        (Degeneracy::Collapsed, _) => format!("the radius of {} reaches zero", first?),
        (Degeneracy::Reversed, 2) => format!("{all} meet"),
        (Degeneracy::Reversed, _) => format!("two of {all} meet"),
        (Degeneracy::Prototype, _) => format!("the intended place for {} changes sides", first?),
        (Degeneracy::Surplus | Degeneracy::Inequality | Degeneracy::Undefined, _) => return None,
    })
}

fn outline_reason(flat: &Flat, event: OutlineEvent) -> String {
    let names = &flat.outlines[event.outline];
    event.reason(&names.named.name, |part| names.part(part))
}

/// The names of what can still move.
pub(super) fn free(flat: &Flat, diagnosis: &Diagnosis) -> String {
    let name = |free: &Free| match *free {
        Free::Variable(variable) => {
            flat.parameters.get(variable).map(|parameter| parameter.name.to_string())
        }
        Free::Element(element) => Some(flat.elements[element].name.clone()),
    };
    match diagnosis.free.iter().filter_map(name).collect::<Vec<_>>() {
        names if names.is_empty() => "part of the figure".to_owned(),
        names => name_list(names),
    }
}

fn collapsed(flat: &Flat, diagnosis: &Diagnosis) -> String {
    name_list(
        diagnosis.collapsed.iter().map(|&element| flat.elements[element].name.clone()).collect(),
    )
}

/// The statements of a conflict, without the clauses that only fix elements.
fn origins(flat: &Flat, diagnosis: &Diagnosis) -> Vec<OriginId> {
    // The equation that sets a measure is no constraint of the model's, and has no origin.
    let mut origins: Vec<OriginId> =
        diagnosis.conflict.iter().filter_map(|&it| flat.constraints.get(it)).copied().collect();
    origins.sort_unstable();
    origins.dedup();
    let is_clause = |origin: &OriginId| matches!(flat.origins[*origin].kind, OriginKind::Clause);
    if !origins.iter().all(is_clause) {
        origins.retain(|origin| !is_clause(origin));
    }
    origins
}

fn conflict(flat: &Flat, diagnosis: &Diagnosis, happens: Option<&str>) -> String {
    if !diagnosis.collapsed.is_empty() {
        // A radius can also turn negative by way of infinity, or be that of a root that never
        // counted.
        let radius = format!("the radius of {}", collapsed(flat, diagnosis));
        match happens {
            Some(happens) if !happens.starts_with("the radius") => {
                return format!("{happens}, and beyond that {radius} is not positive");
            }
            _ => return format!("{radius} reaches zero"),
        }
    }
    let mut origins = origins(flat, diagnosis);
    let is_labelled =
        |origin: &OriginId| matches!(flat.origins[*origin].kind, OriginKind::Labelled(_));
    if happens.is_some() && origins.iter().any(is_labelled) {
        // What happens says more than the source text of the others would.
        origins.retain(is_labelled);
    }
    let names = name_list(origins.iter().map(|&origin| flat.constraint_name(origin)).collect());
    match (origins.as_slice(), happens) {
        ([], _) => happens.unwrap_or("the geometry has no solution").to_owned(),
        (&[only], _) if diagnosis.conflict.len() == 1 || happens.is_none() => {
            match flat.origins[only].kind {
                OriginKind::Labelled(_) if !names.contains(' ') => {
                    format!("{names}: {}", flat.constraint_text(only))
                }
                OriginKind::Definition => format!("{names} has no value"),
                _ => names,
            }
        }
        (_, Some(happens)) => format!("{names}: {happens}"),
        (_, None) => format!("{names} can no longer hold together"),
    }
}

/// What no longer holds when the rules fail.
fn breach(flat: &Flat, rules: &[RuleId], constraint: Option<&Formula>) -> String {
    let &[rule] = rules else { return "they can no longer hold together".to_owned() };
    let name = |construct: ConstructId| flat.constructs[construct].name.as_str();
    flat.constraint_doc(flat.rules[rule]).and_then(denied).unwrap_or_else(|| match constraint {
        Some(&Formula::Is(property, construct)) => {
            let (before, after) = match property {
                Property::OnBoundary => ("", " is no longer all on the boundary"),
                Property::OffBoundary => ("part of ", " comes onto the boundary"),
                Property::PartlyOnBoundary => ("none of ", " is left on the boundary"),
                Property::PartlyOffBoundary => ("all of ", " is on the boundary"),
                Property::NoObstruction => ("", " is no longer clear of material"),
                Property::Filled => ("", " is no longer filled"),
                Property::NoAbsorption => ("", " is absorbed"),
                Property::NoSplitting => ("the surface of ", " is split"),
                Property::NoDisconnection => ("", " comes loose"),
                Property::NoClosure => ("", " is closed off"),
                Property::Nonempty => ("", " is empty"),
            };
            format!("{before}{}{after}", name(construct))
        }
        Some(&Formula::Disjoint(a, b)) => format!("{} and {} overlap", name(a), name(b)),
        Some(Formula::OnePiece) => "the material is no longer in one piece".to_owned(),
        _ => "it no longer holds".to_owned(),
    })
}

/// "the hole is no longer blind", from a doc comment that begins "The hole is blind." Only a plain
/// statement can be turned round by rule.
fn denied(doc: &str) -> Option<String> {
    const LONGEST: usize = 9;
    let sentence = doc.trim().split(". ").next()?.trim_end_matches('.');
    let words: Vec<&str> = sentence.split_whitespace().collect();
    let is_verb = |word: &&str| matches!(*word, "is" | "are");
    let is_hedge = |word: &&str| {
        ["not", "no", "never", "and", "or", "but", "so", "if", "that", "which"].contains(word)
            || word.contains([',', ':', ';'])
    };
    let verb = words.iter().position(is_verb).filter(|&verb| verb + 1 < words.len())?;
    let plain = words[0] == "The"
        && words.len() <= LONGEST
        && !words.iter().any(is_hedge)
        && !words[verb + 1..].iter().any(is_verb);
    plain.then(|| {
        format!("the {} no longer {}", words[1..=verb].join(" "), words[verb + 1..].join(" "))
    })
}

/// Fails if the model is under-constrained wherever its geometry has a solution.
pub(super) fn refuse_if_free<'a>(
    parametric: &ParametricModel,
    validities: impl Iterator<Item = &'a Validity>,
) -> Result<(), Error> {
    let mut found = None;
    for validity in validities {
        match &validity.obstacle {
            Some(Obstacle::Free(diagnosis)) => {
                found = found.or(Some((&validity.structure.flat, diagnosis)))
            }
            Some(
                Obstacle::NoFigure(_)
                | Obstacle::Outline(_)
                | Obstacle::Unbuilt(_)
                | Obstacle::Unknown(_),
            ) => {}
            _ => return Ok(()),
        }
    }
    let Some((flat, diagnosis)) = found else { return Ok(()) };
    let (name, left) = (&parametric.name, counted(diagnosis.freedoms, "freedom"));
    let message = format!(
        "the model stays under-constrained when `{name}` has a value: {} can still move",
        free(flat, diagnosis)
    );
    Err(parametric.error(
        message,
        format!("a range needs a model that is fully constrained, and this one has {left} left"),
    ))
}

#[cfg(test)]
mod tests {
    use super::denied;

    #[test]
    fn only_a_plain_statement_is_denied() {
        assert_eq!(
            denied("The hole is blind. It needs a floor.").unwrap(),
            "the hole is no longer blind"
        );
        assert_eq!(denied("The wall is not pierced."), None);
        assert_eq!(denied("The shaft needs material all round it."), None);
    }
}
