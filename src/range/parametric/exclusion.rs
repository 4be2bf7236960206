//! Showing by interval arithmetic that a stated condition fails throughout an interval.
//!
//! A model with `floor` or `sin` in it has endless segments. This ends them where the model itself
//! sets a bound. A `true` is a proof; a `false` says nothing.

use super::instance::ModelInstance;
use crate::arena::Arena;
use crate::math::{BinaryOp, Comparison, Scalar, UnaryOp, tolerance};
use crate::model::Decision;
use crate::range::zeros::ClosedInterval;
use crate::solver::{Condition, Measure, Relation, Term, TermId, Variable};

/// Whether the instance applies throughout `interval`, and has a constraint that holds nowhere in
/// it.
pub(crate) fn is_excluded(instance: &ModelInstance, interval: ClosedInterval) -> bool {
    let problem = instance.solver.problem();
    let mut bounds: Arena<TermId, ClosedInterval> = Arena::default();
    for term in problem.terms.as_slice() {
        let found = match *term {
            Term::Variable(variable) if variable == instance.structure.variable => interval,
            Term::Variable(variable) => match problem.variables[variable] {
                Variable::Given(value) => ClosedInterval::between(value, value),
                Variable::Unknown { .. } => ClosedInterval::ALL,
            },
            Term::Constant(value) => ClosedInterval::between(value, value),
            Term::Unary(op, of) => unary(op, bounds[of]),
            Term::Binary(op, a, b) => binary(op, bounds[a], bounds[b]),
            Term::Measure(Measure::Distance(..) | Measure::Radius(_)) => POSITIVE,
            Term::Measure(_) => ClosedInterval::ALL,
        };
        bounds.push(if found.lo <= found.hi { found } else { ClosedInterval::ALL });
    }
    let applies_at = |decision: &Decision| match decision {
        Decision::Branch { condition, taken, .. } => truth(condition, &bounds) == Some(*taken),
        Decision::Count { term, value, .. } => {
            bounds[*term] == ClosedInterval::between(*value, *value)
        }
    };
    let is_plain = |term| {
        matches!(problem.terms[term], Term::Measure(Measure::Distance(..) | Measure::Radius(_)))
            || instance.structure.flat.known.get(term).is_some_and(|value| !value.is_nan())
    };
    let fails = |relation: &Relation| match relation {
        Relation::Holds(condition) => truth(condition, &bounds) == Some(false),
        // An equation with another measure in it may hold modulo a turn.
        &Relation::Equation(a, b) => {
            is_plain(a) && is_plain(b) && order(bounds[a], bounds[b]).is_some()
        }
        _ => false,
    };
    instance.structure.flat.decisions.iter().all(applies_at)
        && problem.constraints.as_slice().iter().any(|it| fails(&it.relation))
}

const POSITIVE: ClosedInterval = ClosedInterval { lo: 0.0, hi: f64::INFINITY };

/// Whether all of `a` is less than all of `b`, if the two are apart by more than the tolerance,
/// which also covers the rounding of their bounds.
fn order(a: ClosedInterval, b: ClosedInterval) -> Option<bool> {
    let is_below =
        |a: ClosedInterval, b: ClosedInterval| b.lo - a.hi > 2.0 * tolerance::between(a.hi, b.lo);
    [true, false].into_iter().find(|&less| if less { is_below(a, b) } else { is_below(b, a) })
}

/// The condition's truth, if it is the same wherever it has one.
fn truth(condition: &Condition, bounds: &Arena<TermId, ClosedInterval>) -> Option<bool> {
    let decide = |parts: &[Condition], decisive: bool| {
        let truths: Vec<_> = parts.iter().map(|part| truth(part, bounds)).collect();
        match truths.contains(&Some(decisive)) {
            true => Some(decisive),
            false => truths.iter().all(Option::is_some).then_some(!decisive),
        }
    };
    match condition {
        &Condition::Compare(comparison, a, b) => {
            let sign = if order(bounds[a], bounds[b])? { -1.0 } else { 1.0 };
            Some(Comparison::holds(comparison, sign, 0.0))
        }
        Condition::Positive(_) => None,
        Condition::Not(inner) => truth(inner, bounds).map(|truth| !truth),
        Condition::All(parts) => decide(parts, false),
        Condition::Any(parts) => decide(parts, true),
    }
}

fn unary(op: UnaryOp, x: ClosedInterval) -> ClosedInterval {
    let monotonic = |x: ClosedInterval| ClosedInterval::between(x.lo.unary(op), x.hi.unary(op));
    match op {
        _ if x.lo == x.hi => monotonic(x),
        UnaryOp::Neg | UnaryOp::Atan | UnaryOp::Floor | UnaryOp::Ceil | UnaryOp::Round => {
            monotonic(x)
        }
        UnaryOp::Sqrt => x.intersection(POSITIVE).map_or(ClosedInterval::ALL, monotonic),
        UnaryOp::Abs if x.contains(0.0) => ClosedInterval { lo: 0.0, ..monotonic(x) },
        UnaryOp::Abs => monotonic(x),
        UnaryOp::Sin | UnaryOp::Cos => ClosedInterval::between(-1.0, 1.0),
        UnaryOp::Asin | UnaryOp::Acos => monotonic(ClosedInterval::between(-1.0, 1.0)),
        UnaryOp::Tan => ClosedInterval::ALL,
    }
}

fn binary(op: BinaryOp, a: ClosedInterval, b: ClosedInterval) -> ClosedInterval {
    let corners = || {
        let values =
            [(a.lo, b.lo), (a.lo, b.hi), (a.hi, b.lo), (a.hi, b.hi)].map(|(a, b)| a.binary(op, b));
        let each = values.map(|it| {
            if it.is_nan() { ClosedInterval::ALL } else { ClosedInterval::between(it, it) }
        });
        each.into_iter().reduce(ClosedInterval::hull).unwrap_or(ClosedInterval::ALL)
    };
    match op {
        _ if a.lo == a.hi && b.lo == b.hi => corners(),
        BinaryOp::Add => ClosedInterval { lo: a.lo + b.lo, hi: a.hi + b.hi },
        BinaryOp::Sub => ClosedInterval { lo: a.lo - b.hi, hi: a.hi - b.lo },
        BinaryOp::Mul | BinaryOp::Min | BinaryOp::Max => corners(),
        BinaryOp::Div if !b.contains(0.0) => corners(),
        BinaryOp::Pow if a.lo > 0.0 || b.lo == b.hi && !a.contains(0.0) => corners(),
        BinaryOp::Mod => b.hull(ClosedInterval::between(0.0, 0.0)),
        BinaryOp::Div | BinaryOp::Pow | BinaryOp::Atan2 => ClosedInterval::ALL,
    }
}
