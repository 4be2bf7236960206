//! What is wrong with the geometry, in the designer's words.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::breach::topological_conflict;
use super::contest::MOST_NAMED;
use super::facing::Natures;
use super::{Invalid, Solved};
use crate::arena::sorted;
use crate::carriers::OutlineEvent;
use crate::cells::ConstructId;
use crate::diagnostic::{Diagnostic, Place, Severity, listed, some_of};
use crate::math::{BinaryOp, UnaryOp};
use crate::model::{Flat, InstanceId, OriginId, OriginKind, natural};
use crate::solver::{ConstraintId, Diagnosis, Measure, Operand, Problem, Relation, Term};

pub(super) fn reasons(solved: &Solved, problem: &Problem) -> Vec<Diagnostic> {
    let flat = &solved.flat;
    let complex =
        solved.nearest.as_ref().and_then(|it| it.cells.as_ref()).map(|cells| cells.complex());
    let (mut reason, features) = match &solved.invalid {
        None | Some(Invalid::Empty(_)) => return Vec::new(),
        Some(Invalid::Geometry) => {
            return vec![geometric_conflict(flat, problem, &solved.diagnosis)];
        }
        Some(Invalid::Outline(fault)) => return vec![faulty_outline(flat, *fault)],
        Some(Invalid::Unbounded(volumes)) => {
            let features = volumes.iter().map(|&it| flat.constructs[it].instance);
            (unbounded_volumes(flat, volumes), sorted(features.take(MOST_NAMED)))
        }
        Some(Invalid::Topology(conflict)) => {
            let features = conflict.rules.iter().map(|&it| flat.origins[flat.rules[it]].instance);
            (topological_conflict(flat, complex, conflict), sorted(features.take(MOST_NAMED)))
        }
    };
    if let Some(natures) = solved.nearest.as_ref().map(Natures::new) {
        let flips = features.into_iter().flat_map(|feature| natures.flips(feature));
        reason.hints.splice(0..0, sorted(flips));
    }
    vec![reason]
}

/// The statements all of whose equations are redundant.
pub(super) fn redundant(
    flat: &Flat,
    problem: &Problem,
    equations: &[ConstraintId],
) -> Vec<OriginId> {
    let spare: FxHashSet<ConstraintId> = equations.iter().copied().collect();
    let is_needed = |id: ConstraintId| problem.constraints[id].removable && !spare.contains(&id);
    let mut origins = Vec::new();
    for &equation in equations {
        // The constraints of one statement are made one after another.
        let origin = flat.constraints[equation];
        let of_statement = |id: &ConstraintId| flat.constraints.get(*id) == Some(&origin);
        let before = (0..equation.0).rev().map(ConstraintId).take_while(of_statement);
        let after = (equation.0..).map(ConstraintId).take_while(of_statement);
        if !before.chain(after).any(is_needed) {
            origins.push(origin);
        }
    }
    origins.sort_unstable();
    origins.dedup();
    origins
}

pub(crate) fn unbounded_volumes(flat: &Flat, volumes: &[ConstructId]) -> Diagnostic {
    let names: Vec<&str> = volumes.iter().map(|&it| flat.constructs[it].name.as_str()).collect();
    let verb = if names.len() == 1 { "is" } else { "are" };
    let mut diagnostic = Diagnostic::new(
        Severity::Invalid,
        format!("{} {verb} unbounded", some_of(&names, MOST_NAMED)),
    );
    for named in volumes.iter().take(MOST_NAMED).map(|&it| &flat.constructs[it]) {
        let label = |place: &Place| (place.clone(), format!("{} reaches to infinity", named.name));
        diagnostic.labels.extend(flat.statement_of(named).map(label));
    }
    diagnostic.hint("a plane's normal points out of what is `inside` it; close the open side, or `flip` a plane")
}

fn faulty_outline(flat: &Flat, fault: OutlineEvent) -> Diagnostic {
    let mut diagnostic = Diagnostic::new(Severity::Invalid, flat.outline_fault(fault));
    let named = &flat.outlines[fault.outline].named;
    let statement = flat.statement_of(named);
    // An outline of a library is marked where the model uses it.
    let is_here = |it: &&Place| statement.is_some_and(|own| Arc::ptr_eq(own.file(), it.file()));
    for (name, place) in flat.faulty_parts(fault) {
        diagnostic.labels.extend(place.filter(is_here).map(|it| (it.clone(), name)));
    }
    if named.instance != InstanceId::MODEL {
        diagnostic
            .labels
            .extend(statement.map(|it| (it.clone(), format!("{} comes from here", named.name))));
    }
    diagnostic
}

pub(crate) fn geometric_conflict(
    flat: &Flat,
    problem: &Problem,
    diagnosis: &Diagnosis,
) -> Diagnostic {
    let mut origins: Vec<(String, OriginId)> = diagnosis
        .conflict
        .iter()
        .map(|&it| flat.constraints[it])
        .map(|it| (flat.constraint_name(it), it))
        .collect();
    let is_given = |origin: OriginId| matches!(flat.origins[origin].kind, OriginKind::Clause);
    origins.sort_by(|a, b| {
        is_given(a.1).cmp(&is_given(b.1)).then(natural(&a.0, &b.0)).then(a.1.cmp(&b.1))
    });
    origins.dedup();
    let stated = origins.iter().filter(|(_, it)| !is_given(*it)).count();
    let quoted = |(name, origin): &(String, OriginId)| match flat.origins[*origin].kind {
        OriginKind::Labelled(_) => name.clone(),
        _ => format!("`{name}`"),
    };
    let names: Vec<String> =
        origins.iter().take(if stated > 0 { stated } else { usize::MAX }).map(quoted).collect();
    let collapsed: Vec<&str> =
        diagnosis.collapsed.iter().map(|&it| flat.elements[it].name.as_str()).collect();
    let site = origins.first().filter(|_| stated == 1).map(|it| &flat.origins[it.1]);
    let site = site
        .and_then(|it| if let OriginKind::Site(rule) = it.kind { Some((it, rule)) } else { None });
    let message = match (diagnosis.conflict.as_slice(), names.len()) {
        _ if !collapsed.is_empty() => {
            format!(
                "the radius of {} would not be greater than zero",
                some_of(&collapsed, MOST_NAMED)
            )
        }
        _ if let (1, Some(causes)) =
            (stated, diagnosis.conflict.iter().find_map(|&it| undefined(problem, it))) =>
        {
            format!("{} has no value: {}", names[0], listed(&causes, "or"))
        }
        _ if let Some((site, rule)) = site => {
            format!("the site `{}` is invalid: {}", site.place.one_line(), rule.fault())
        }
        (&[only], _) => alone(flat, only, &names[0]),
        (_, 0) => "the geometry has no solution".to_owned(),
        (_, 1) => format!("{} cannot hold where its elements are fixed", names[0]),
        _ => format!("{} cannot hold together", some_of(&names, MOST_NAMED)),
    };
    let mut diagnostic = Diagnostic::new(Severity::Invalid, message);
    for (name, origin) in origins.iter().take(4 * MOST_NAMED) {
        let text = match &flat.origins[*origin] {
            it if it.instance == InstanceId::MODEL && is_given(*origin) && stated > 0 => {
                "given".to_owned()
            }
            it if it.instance == InstanceId::MODEL && *name == it.place.one_line() => String::new(),
            it if it.instance != InstanceId::MODEL
                && matches!(it.kind, OriginKind::Labelled(_)) =>
            {
                format!("{name}: {}", flat.constraint_text(*origin))
            }
            _ => name.clone(),
        };
        diagnostic.labels.push((flat.place_in_model(*origin).clone(), text));
    }
    let doubt = (!diagnosis.complete)
        .then(|| "no solution was found, but that there is none is not proven".to_owned());
    let spares = (diagnosis.has_spares).then(|| {
        "the conflict is too large to narrow down fully, so some of these may be spare".to_owned()
    });
    let others = (diagnosis.has_other_roots).then(|| {
        "they can hold, but not on the sides that the prototype has; move a `near`, or try --all"
            .to_owned()
    });
    diagnostic.maybe_hint(others).maybe_hint(doubt).maybe_hint(spares)
}

/// What can take away the value of a constraint that only reads one.
fn undefined(problem: &Problem, constraint: ConstraintId) -> Option<Vec<&'static str>> {
    let relation = &problem.constraints[constraint].relation;
    matches!(relation, Relation::Reads(_) | Relation::Tests(_)).then_some(())?;
    let is_plane = |it: Operand| {
        let kind = problem.elements[it.element].kind;
        kind.is_carrier(problem.space) && !kind.has_radius()
    };
    let is_directed = |it: Operand| problem.elements[it.element].kind.has_direction();
    let mut causes = Vec::new();
    problem.walk(relation.terms(), |_, term| {
        causes.extend(match term {
            Term::Binary(BinaryOp::Div | BinaryOp::Mod, _, by) => {
                (!matches!(problem.terms[by], Term::Constant(_))).then_some("a division by zero")
            }
            Term::Binary(BinaryOp::Pow, ..) => Some("a power that is not a number"),
            Term::Unary(UnaryOp::Sqrt, _) => Some("the square root of a negative number"),
            Term::Unary(UnaryOp::Asin | UnaryOp::Acos, _) => Some("a sine or cosine beyond 1"),
            Term::Unary(UnaryOp::Tan, _) => Some("the tangent of a right angle"),
            Term::Measure(Measure::AngleAt(..) | Measure::Turn(..)) => {
                Some("an angle at points that coincide")
            }
            Term::Measure(Measure::Distance(a, b) | Measure::Offset(a, b)) => {
                let can_slant = is_directed(a) && is_directed(b) && (is_plane(a) || is_plane(b));
                can_slant.then_some("a distance between things that are not parallel")
            }
            _ => None,
        });
        true
    });
    Some(if causes.is_empty() { vec!["an overflow"] } else { sorted(causes) })
}

/// Words a conflict of one constraint.
fn alone(flat: &Flat, constraint: ConstraintId, name: &str) -> String {
    let mut parameters = flat.parameters.as_slice().iter();
    if let Some(parameter) =
        parameters.find(|it| it.domain.is_some_and(|(_, within)| within == constraint))
        && let Some((ends, _)) = parameter.domain
        && let [Some(value), Some(low), Some(high)] =
            [parameter.term, ends[0], ends[1]].map(|it| flat.value(it))
    {
        let [value, low, high] = [value, low, high].map(|it| parameter.ty.show(it));
        return format!("{} = {value} is outside its domain, {low} to {high}", parameter.name);
    }
    let origin = flat.constraints[constraint];
    match flat.origins[origin].kind {
        OriginKind::Labelled(_) => {
            format!("{name} does not hold: {}", flat.constraint_text(origin))
        }
        _ => format!("{name} does not hold"),
    }
}
