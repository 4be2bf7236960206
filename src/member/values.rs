//! Parameter values: those that shape the family, and whether the candidate's are in its domains.

use std::collections::BTreeSet;

use super::SolvedCandidate;
use super::forms::Declared;
use crate::arena::Id;
use crate::math::Comparison;
use crate::model::{self, Built, Decision, Flat, Settings, comparisons};
use crate::part::{Model, Solved, Status};
use crate::solver::{Condition, Free, Problem, Relation, Term, TermId, VariableId};

/// The least and greatest value that a parameter may take; NaN if it takes none.
pub(super) type ValueBounds = [f64; 2];

pub(super) fn value(flat: &Flat, parameter: VariableId) -> Option<f64> {
    flat.value(flat.parameters[parameter].term)
}

/// Every parameter at its present value, so that none follows another and each is a variable.
pub(super) fn as_settings(flat: &Flat) -> Settings {
    flat.parameters.iter().map(|(id, it)| (it.name.to_string(), value(flat, id))).collect()
}

/// The parameters that a bound, index or condition reads.
pub(super) fn structural(flat: &Flat, problem: &Problem) -> BTreeSet<VariableId> {
    let mut read = vec![false; problem.terms.len()];
    for decision in &flat.decisions {
        match decision {
            Decision::Count { term, .. } => read[term.index()] = true,
            Decision::Branch { condition, .. } => {
                comparisons(condition)
                    .into_iter()
                    .flat_map(|(_, terms)| terms)
                    .for_each(|it| read[it.index()] = true);
            }
        }
    }
    let mut parameters = BTreeSet::new();
    for (id, term) in problem.terms.iter().rev() {
        match *term {
            _ if !read[id.index()] => {}
            Term::Variable(variable) => drop(parameters.insert(variable)),
            Term::Unary(_, of) => read[of.index()] = true,
            Term::Binary(_, a, b) => (read[a.index()], read[b.index()]) = (true, true),
            Term::Constant(_) | Term::Measure(_) => {}
        }
    }
    parameters
}

/// Settings of the family that give its structural parameters values of the candidate's, namesakes
/// first; and whether that is all of them.
pub(super) fn assignments(
    family: &Flat,
    structural: &BTreeSet<VariableId>,
    candidate: &Flat,
    most: usize,
) -> (Vec<Settings>, bool) {
    let (mut all, mut exhaustive) = (vec![as_settings(family)], true);
    for parameter in structural.iter().map(|&it| &family.parameters[it]) {
        let mut alike: Vec<_> =
            candidate.parameters.iter().filter(|(_, it)| it.ty == parameter.ty).collect();
        alike.sort_by_key(|(_, it)| it.name != parameter.name);
        let mut values = Vec::new();
        for value in alike.into_iter().filter_map(|(id, _)| value(candidate, id)) {
            values.extend((!values.contains(&value)).then_some(value));
        }
        if values.is_empty() {
            continue;
        }
        let with = |settings: &Settings, value| {
            let mut settings = settings.clone();
            settings.insert(parameter.name.to_string(), Some(value));
            settings
        };
        exhaustive &= all.len() * values.len() <= most;
        all = all
            .iter()
            .flat_map(|settings| values.iter().map(|&value| with(settings, value)))
            .take(most)
            .collect();
    }
    (all, exhaustive)
}

pub(super) fn extents(built: &Built, solved: &Solved) -> Vec<ValueBounds> {
    let extent = |parameter: VariableId| match value(&built.flat, parameter) {
        Some(value) => [value; 2],
        None if solved.status() == Status::UnderConstrained
            && solved.diagnosis.free.contains(&Free::Variable(parameter)) =>
        {
            stated_bounds(built, built.flat.parameters[parameter].term)
        }
        None => {
            let values = solved.solutions().iter().map(|it| it.figure.values[parameter]);
            values.fold([f64::NAN; 2], |[low, high], value| [low.min(value), high.max(value)])
        }
    };
    built.flat.parameters.ids().map(extent).collect()
}

/// What the domain and the plain inequalities say of a free parameter.
fn stated_bounds(built: &Built, parameter: TermId) -> ValueBounds {
    let [mut low, mut high] = [f64::NEG_INFINITY, f64::INFINITY];
    let holds = built.problem.constraints.as_slice().iter();
    let mut rest: Vec<&Condition> = holds
        .filter_map(|it| if let Relation::Holds(it) = &it.relation { Some(it) } else { None })
        .collect();
    while let Some(condition) = rest.pop() {
        let (less, greater) = match *condition {
            Condition::All(ref parts) => {
                rest.extend(parts);
                continue;
            }
            Condition::Compare(Comparison::Less | Comparison::LessOrEqual, a, b) => (a, b),
            Condition::Compare(Comparison::Greater | Comparison::GreaterOrEqual, a, b) => (b, a),
            _ => continue,
        };
        if less == parameter {
            high = high.min(built.flat.known[greater]);
        } else if greater == parameter {
            low = low.max(built.flat.known[less]);
        }
    }
    [low, high]
}

/// False if the values surely leave a domain whose ends are constants.
pub(super) fn may_be_in_domain(
    family: &Built,
    parameter: VariableId,
    [low, high]: ValueBounds,
) -> bool {
    let ends = family.flat.parameters[parameter]
        .domain
        .map(|(ends, _)| ends.map(|end| family.problem.terms[end]));
    let Some([Term::Constant(least), Term::Constant(greatest)]) = ends else { return true };
    low.is_nan()
        || (Comparison::LessOrEqual.holds(least, low)
            && Comparison::LessOrEqual.holds(high, greatest))
}

/// Names a parameter of the candidate that is not sure to lie in the family's domain.
pub(super) fn outside_domain(
    family: &Model,
    flat: &Flat,
    pairs: &[(Declared, Declared)],
    candidate: &SolvedCandidate,
) -> Option<String> {
    let parameters = pairs.iter().filter_map(|pair| match *pair {
        (Declared::Parameter(ours), Declared::Parameter(theirs)) => Some((ours, theirs)),
        _ => None,
    });
    // A domain's ends can depend on other parameters.
    let single = |theirs: VariableId| {
        Some(candidate.extents[theirs.index()]).filter(|[low, high]| low == high).map(|[it, _]| it)
    };
    let settings = parameters
        .clone()
        .map(|(ours, theirs)| (flat.parameters[ours].name.to_string(), single(theirs)))
        .collect();
    let rebuilt = model::build(family.program(), &settings).ok();
    let flat = rebuilt.as_ref().map_or(flat, |built| &built.flat);
    parameters.into_iter().find_map(|(ours, theirs)| {
        let (parameter, [low, high]) = (&flat.parameters[ours], candidate.extents[theirs.index()]);
        let (ends, within) = parameter.domain.filter(|_| !low.is_nan())?;
        let (twin, at_most) =
            (&candidate.built.flat.parameters[theirs], |a, b| Comparison::LessOrEqual.holds(a, b));
        let inside = match ends.map(|end| flat.value(end)) {
            [Some(least), Some(greatest)] => at_most(least, low) && at_most(high, greatest),
            // It moves with a free parameter, so only the same words can promise it.
            _ => twin.domain.is_some_and(|(_, theirs)| {
                let name =
                    |flat: &Flat, constraint| flat.constraint_name(flat.constraints[constraint]);
                name(flat, within) == name(&candidate.built.flat, theirs)
            }),
        };
        let fault = if low == high {
            format!("= {} is outside", parameter.ty.show(low))
        } else {
            "is not kept inside".to_owned()
        };
        (!inside).then(|| {
            format!(
                "{} {fault} the family's domain, {}",
                twin.name,
                flat.constraint_name(flat.constraints[within])
            )
        })
    })
}
