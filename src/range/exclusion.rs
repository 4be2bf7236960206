//! Showing by interval arithmetic that a stated condition fails throughout a window.
//!
//! A model with `floor` or `sin` in it has endless pieces. This ends them where the model itself
//! sets a bound.

use super::subject::Stage;
use super::zeros::Window;
use crate::arena::Arena;
use crate::geometry::{Condition, Measure, Relation, Term, TermId, Variable};
use crate::math::{BinaryOp, Comparison, Scalar, UnaryOp, tolerance};
use crate::model::Decision;

/// Whether the stage stands throughout `window`, and has a condition that holds nowhere in it.
pub(super) fn is_excluded(stage: &Stage, window: Window) -> bool {
    let problem = stage.solver.problem();
    let mut bounds: Arena<TermId, Window> = Arena::default();
    for term in problem.terms.as_slice() {
        let found = match *term {
            Term::Variable(variable) if variable == stage.frame.variable => window,
            Term::Variable(variable) => match problem.variables[variable] {
                Variable::Given(value) => Window::between(value, value),
                Variable::Unknown { .. } => Window::ALL,
            },
            Term::Constant(value) => Window::between(value, value),
            Term::Unary(op, of) => unary(op, bounds[of]),
            Term::Binary(op, a, b) => binary(op, bounds[a], bounds[b]),
            Term::Measure(Measure::Distance(..) | Measure::Radius(_)) => POSITIVE,
            Term::Measure(_) => Window::ALL,
        };
        bounds.push(if found.lo <= found.hi { found } else { Window::ALL });
    }
    let stands = |decision: &Decision| match decision {
        Decision::Branch { condition, taken, .. } => truth(condition, &bounds) == Some(*taken),
        Decision::Count { term, value, .. } => bounds[*term] == Window::between(*value, *value),
    };
    let is_plain = |term| {
        matches!(problem.terms[term], Term::Measure(Measure::Distance(..) | Measure::Radius(_)))
            || stage.frame.flat.known.get(term).is_some_and(|value| !value.is_nan())
    };
    let fails = |relation: &Relation| match relation {
        Relation::Holds(condition) => truth(condition, &bounds) == Some(false),
        // An equation with another measure in it may hold modulo a turn.
        &Relation::Equation(a, b) => {
            is_plain(a) && is_plain(b) && order(bounds[a], bounds[b]).is_some()
        }
        _ => false,
    };
    stage.frame.flat.decisions.iter().all(stands)
        && problem.constraints.as_slice().iter().any(|it| fails(&it.relation))
}

const POSITIVE: Window = Window { lo: 0.0, hi: f64::INFINITY };

/// Whether all of `a` is less than all of `b`, if the two are apart by more than the tolerance,
/// which also covers the rounding of their bounds.
fn order(a: Window, b: Window) -> Option<bool> {
    let is_below = |a: Window, b: Window| b.lo - a.hi > 2.0 * tolerance::between(a.hi, b.lo);
    [true, false].into_iter().find(|&less| if less { is_below(a, b) } else { is_below(b, a) })
}

/// The condition's truth, if it is the same wherever it has one.
fn truth(condition: &Condition, bounds: &Arena<TermId, Window>) -> Option<bool> {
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

fn unary(op: UnaryOp, x: Window) -> Window {
    let monotonic = |x: Window| Window::between(x.lo.unary(op), x.hi.unary(op));
    match op {
        _ if x.lo == x.hi => monotonic(x),
        UnaryOp::Neg | UnaryOp::Atan | UnaryOp::Floor | UnaryOp::Ceil | UnaryOp::Round => {
            monotonic(x)
        }
        UnaryOp::Sqrt => x.meet(POSITIVE).map_or(Window::ALL, monotonic),
        UnaryOp::Abs if x.contains(0.0) => Window { lo: 0.0, ..monotonic(x) },
        UnaryOp::Abs => monotonic(x),
        UnaryOp::Sin | UnaryOp::Cos => Window::between(-1.0, 1.0),
        UnaryOp::Asin | UnaryOp::Acos => monotonic(Window::between(-1.0, 1.0)),
        UnaryOp::Tan => Window::ALL,
    }
}

fn binary(op: BinaryOp, a: Window, b: Window) -> Window {
    let corners = || {
        let values =
            [(a.lo, b.lo), (a.lo, b.hi), (a.hi, b.lo), (a.hi, b.hi)].map(|(a, b)| a.binary(op, b));
        let each = values.map(|it| if it.is_nan() { Window::ALL } else { Window::between(it, it) });
        each.into_iter().reduce(Window::hull).unwrap_or(Window::ALL)
    };
    match op {
        _ if a.lo == a.hi && b.lo == b.hi => corners(),
        BinaryOp::Add => Window { lo: a.lo + b.lo, hi: a.hi + b.hi },
        BinaryOp::Sub => Window { lo: a.lo - b.hi, hi: a.hi - b.lo },
        BinaryOp::Mul | BinaryOp::Min | BinaryOp::Max => corners(),
        BinaryOp::Div if !b.contains(0.0) => corners(),
        BinaryOp::Pow if a.lo > 0.0 || b.lo == b.hi && !a.contains(0.0) => corners(),
        BinaryOp::Mod => b.hull(Window::between(0.0, 0.0)),
        BinaryOp::Div | BinaryOp::Pow | BinaryOp::Atan2 => Window::ALL,
    }
}
