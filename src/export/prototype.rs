//! A figure to draw where the geometry has no solution.

use std::ops::ControlFlow;

use nalgebra::Vector3;

use crate::arena::{Arena, Id};
use crate::interrupt::Interrupted;
use crate::math::Shape;
use crate::part::Solved;
use crate::solver::{
    ElementId, Figure, Measure, Problem, Relation, Roots, Solver, Term, TermId, Variable,
};

/// How many separate conflicts are set aside in the search for a figure. Each costs a solve.
const MOST_CONFLICTS: usize = 8;

/// What the model says outright of an element.
#[derive(Clone, Copy, Default)]
struct Given {
    at: Option<Vector3<f64>>,
    toward: Option<Vector3<f64>>,
    radius: Option<f64>,
}

/// The prototype. If some element has none, a solution of the constraints outside the conflict.
pub(super) fn figure(solved: &Solved) -> Result<Figure, Interrupted> {
    let problem = &solved.problem;
    let mut figure = scattered(problem);
    let mut whole = true;
    for (id, given) in givens(problem, &figure).iter().filter(|(id, _)| !id.is_world()) {
        let shape = &mut figure.shapes[id];
        whole &= given.at.is_some()
            && given.toward.is_some() == shape.kind.has_direction()
            && given.radius.is_some() == shape.kind.has_radius();
        shape.at = given.at.unwrap_or(shape.at);
        shape.toward = given.toward.unwrap_or(shape.toward);
        shape.radius = given.radius.unwrap_or(shape.radius);
    }
    Ok(if whole { figure } else { relaxed(solved)?.unwrap_or(figure) })
}

/// The world in its place, and all else apart on a spiral.
fn scattered(problem: &Problem) -> Figure {
    const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;
    let shapes = problem.elements.iter().map(|(id, element)| {
        let (kind, n) = (element.kind, id.index());
        let (sin, cos) = (n as f64 * GOLDEN_ANGLE).sin_cos();
        let (at, toward) = match id.is_world() {
            true => (Vector3::zeros(), Vector3::ith((n + 2) % 3, 1.0)),
            false => {
                (Vector3::new(cos, sin, 0.0) * (n as f64).sqrt(), Vector3::new(-sin, cos, 0.0))
            }
        };
        let toward = toward * f64::from(kind.has_direction());
        Shape { kind, at, toward, radius: f64::from(kind.has_radius()) }
    });
    let values = problem.variables.as_slice().iter().map(|variable| match *variable {
        Variable::Given(value) => value,
        Variable::Unknown { guess } => guess.unwrap_or(1.0),
    });
    Figure { shapes: shapes.collect(), values: values.collect() }
}

fn givens(problem: &Problem, guesses: &Figure) -> Arena<ElementId, Given> {
    let value = |term: TermId| problem.value(term, guesses);
    let length = |term: TermId| value(term).filter(|&it| it > 0.0);
    let point = |[x, y, z]: [TermId; 3]| Some(Vector3::new(value(x)?, value(y)?, value(z)?));
    let direction = |parts| point(parts)?.try_normalize(0.0);
    let near = problem.elements.as_slice().iter().map(|element| Given {
        at: element.near.and_then(point),
        toward: element.near_toward.and_then(direction),
        radius: element.near_radius.and_then(length),
    });
    let mut givens: Arena<ElementId, Given> = near.collect();
    let mut constraints: Vec<_> = problem.constraints.as_slice().iter().collect();
    constraints.sort_by_key(|constraint| constraint.key);
    for constraint in &constraints {
        match constraint.relation {
            Relation::At(element, parts) => givens[element].at = point(parts),
            Relation::Toward(element, parts) => givens[element].toward = direction(parts),
            Relation::Equation(left, right) => {
                if let Term::Measure(Measure::Radius(element)) = problem.terms[left] {
                    givens[element].radius = givens[element].radius.or(length(right));
                }
            }
            _ => {}
        }
    }
    for constraint in &constraints {
        if let Relation::Through(line, from, to) = constraint.relation
            && let (Some(from), Some(to)) = (givens[from].at, givens[to].at)
        {
            let line = &mut givens[line.element];
            line.at = line.at.or(Some(from));
            line.toward = line.toward.or((to - from).try_normalize(0.0));
        }
    }
    givens
}

/// Drops one constraint of each conflict in turn, until the rest have a figure.
fn relaxed(solved: &Solved) -> Result<Option<Figure>, Interrupted> {
    let mut solver = Solver::new(Problem::clone(&solved.problem));
    let (mut conflict, mut found) = (solved.diagnosis.conflict.clone(), None);
    for _ in 0..MOST_CONFLICTS {
        let rank = |&id: &_| {
            let constraint = &solved.problem.constraints[id];
            (
                matches!(constraint.relation, Relation::Holds(_)),
                constraint.removable,
                constraint.key,
            )
        };
        let Some(dropped) = conflict.into_iter().max_by_key(rank) else { break };
        solver.remove(dropped);
        let diagnosis = solver.solve(Roots::Intended, &mut |figure| {
            found = Some(figure.clone());
            ControlFlow::Break(())
        })?;
        if found.is_some() {
            break;
        }
        conflict = diagnosis.conflict;
    }
    Ok(found)
}
