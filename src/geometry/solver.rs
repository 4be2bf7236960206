//! A problem with its plan, kept between edits.

use std::ops::ControlFlow;

use super::*;
use crate::interrupt::Interrupted;
use crate::math::Scalar;

#[derive(Clone, Debug)]
pub(crate) struct Solver {
    problem: Problem,
}

impl Solver {
    pub(crate) fn new(problem: Problem) -> Self {
        Self { problem }
    }

    pub(crate) fn problem(&self) -> &Problem {
        &self.problem
    }

    pub(crate) fn set(&mut self, variable: VariableId, to: Variable) {
        self.problem.variables[variable] = to;
    }

    pub(crate) fn add_term(&mut self, term: Term) -> TermId {
        self.problem.terms.push(term)
    }

    pub(crate) fn add(&mut self, constraint: Constraint) -> ConstraintId {
        self.problem.constraints.push(constraint)
    }

    /// Other constraints keep their ids.
    pub(crate) fn remove(&mut self, constraint: ConstraintId) {
        self.problem.constraints[constraint].relation = Relation::Nothing;
    }

    /// Shows `visit` each distinct figure, lazily and in a fixed order, until it breaks. With
    /// freedoms left there is one figure, near the prototype. Each has been checked.
    pub(crate) fn solve(
        &mut self,
        _roots: Roots,
        _visit: &mut dyn FnMut(&Figure) -> ControlFlow<()>,
    ) -> Result<Diagnosis, Interrupted> {
        todo!()
    }
}

impl Problem {
    /// The term's value in a figure, or `None` where it has none.
    pub(crate) fn value<S: Scalar>(&self, _term: TermId, _figure: &Figure<S>) -> Option<S> {
        todo!()
    }

    /// Watches every comparison in the condition, under `tag`.
    pub(crate) fn holds<S: Scalar>(
        &self,
        _condition: &Condition,
        _figure: &Figure<S>,
        _tag: u64,
    ) -> bool {
        todo!()
    }
}
