//! The model at its defaults, which is the one figure that the designer is known to have seen.
//!
//! It may have another structure, as when a pattern has grown, so its constraints are found by
//! their keys. It is built and solved only when a sign is in doubt.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::{ConstraintId, ElementId, Measure, Pairing, Problem, Relation, Roots, Solver, Term};
use crate::interrupt::{self, Interrupted};
use crate::math::Shape;

pub(crate) struct Defaults {
    build: Box<dyn Fn() -> Option<Problem> + Send + Sync>,
    /// The shapes of each constraint's pairs, under its key.
    solved: OnceLock<FxHashMap<u64, Vec<[Shape; 2]>>>,
}

impl fmt::Debug for Defaults {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Defaults").finish_non_exhaustive()
    }
}

impl Defaults {
    pub(crate) fn new(build: impl Fn() -> Option<Problem> + Send + Sync + 'static) -> Self {
        Self { build: Box::new(build), solved: OnceLock::new() }
    }

    pub(super) fn was_consulted(&self) -> bool {
        self.solved.get().is_some()
    }

    /// The shapes that stand at the defaults where the constraint now has this pair of elements.
    pub(super) fn shapes(
        &self,
        problem: &Problem,
        constraint: ConstraintId,
        [a, b]: [ElementId; 2],
    ) -> Result<Option<[Shape; 2]>, Interrupted> {
        if !self.was_consulted() {
            let _ = self.solved.set(self.solve()?);
        }
        let key = problem.constraints[constraint].key;
        let then = self.solved.get().and_then(|solved| solved.get(&key)).into_iter().flatten();
        Ok(pairs(problem, constraint).into_iter().zip(then).find_map(|(pair, &[first, second])| {
            (pair == [a, b])
                .then_some([first, second])
                .or((pair == [b, a]).then_some([second, first]))
        }))
    }

    fn solve(&self) -> Result<FxHashMap<u64, Vec<[Shape; 2]>>, Interrupted> {
        let mut solved = FxHashMap::default();
        if let Some(problem) = (self.build)() {
            let solver = Solver::new(Problem { defaults: None, ..problem });
            let problem = solver.shared_problem();
            solver.each_figure(Roots::Intended, &mut |figure| {
                for (id, constraint) in problem.constraints.iter() {
                    let pairs = pairs(&problem, id).into_iter();
                    let shapes: Vec<_> = pairs.map(|it| it.map(|e| figure.shapes[e])).collect();
                    solved.extend((!shapes.is_empty()).then_some((constraint.key, shapes)));
                }
                ControlFlow::Break(())
            })?;
        }
        interrupt::check().map(|()| solved)
    }
}

/// The pairs of elements between which a constraint has an unsigned distance, as they are written.
fn pairs(problem: &Problem, constraint: ConstraintId) -> Vec<[ElementId; 2]> {
    let mut pairs = Vec::new();
    match problem.constraints[constraint].relation {
        Relation::Pair(Pairing::Tangent | Pairing::Coincident, a, b) => {
            pairs.push([a.element, b.element]);
        }
        Relation::Equation(left, right) => problem.walk([left, right], |_, term| {
            if let Term::Measure(Measure::Distance(a, b)) = term {
                pairs.push([a.element, b.element]);
            }
            true
        }),
        _ => {}
    }
    pairs
}
