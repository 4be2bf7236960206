//! One expansion of the model, with its solver, and the test of whether it applies at another value
//! of the parameter.

use std::sync::Arc;

use super::budget::Budget;
use crate::arena::Arena;
use crate::carriers::OutlineEvent;
use crate::math::{BinaryOp, Kind, Scalar, UnaryOp};
use crate::model::{Decision, Flat};
use crate::part::Options;
use crate::range::trace::{Tape, Traced};
use crate::range::zeros::ClosedInterval;
use crate::solver::{
    Condition, Figure, Measure, Problem, Relation, Solver, Term, TermId, Variable, VariableId,
};
use crate::topology::Dependence;

/// The tag of the guards that come from the model's `if`s, and from geometric conditions beside
/// topological constraints. The solver has no tag of this number.
pub(crate) const STRUCTURE_TAG: u64 = u64::MAX;

/// Whether a guard's tag is one of the solver's.
pub(crate) fn is_solvers(tag: u64) -> bool {
    tag != STRUCTURE_TAG && OutlineEvent::of(tag).is_none()
}

/// What does not change until an `if`, a loop bound or an index does.
#[derive(Debug)]
pub(crate) struct ModelStructure {
    pub(crate) flat: Arc<Flat>,
    pub(crate) dependence: Dependence,
    pub(crate) variable: VariableId,
    /// The terms that have no value at some values of the parameter, as a square root may not. The
    /// model cannot be expanded there.
    partial_terms: Vec<TermId>,
    /// Shared by all the structures of one range.
    pub(crate) budget: Arc<Budget>,
}

/// A structure with a solver for it. The parameter's `within` is left out of the solver's problem,
/// so that values beyond the domain can be solved too.
#[derive(Clone, Debug)]
pub(crate) struct ModelInstance {
    pub(crate) structure: Arc<ModelStructure>,
    pub(crate) solver: Solver,
}

/// How many figures of a model to look at. One is enough if no topological constraint or outline can
/// tell them apart; otherwise it is one past the limit, to know if there are more.
pub(crate) fn figures_wanted(flat: &Flat, options: Options) -> usize {
    if flat.scene.constructs.is_empty()
        && flat.facts.is_empty()
        && flat.carriers.outlines().next().is_none()
    {
        1
    } else {
        options.limit.max(1) + 1
    }
}

/// A figure with no elements, in which `variable` has this value and the other parameters theirs.
/// It serves to evaluate terms that read only parameters.
pub(crate) fn parameters<S: Scalar>(
    problem: &Problem,
    variable: VariableId,
    value: S,
) -> Figure<S> {
    let given = |(id, known): (VariableId, &Variable)| match *known {
        _ if id == variable => value,
        Variable::Given(value) => S::constant(value),
        Variable::Unknown { .. } => S::constant(f64::NAN),
    };
    Figure { shapes: Arena::default(), values: problem.variables.iter().map(given).collect() }
}

/// Whether a decision of the structure comes out the same at these parameter values.
pub(crate) fn holds<S: Scalar>(decision: &Decision, problem: &Problem, values: &Figure<S>) -> bool {
    match decision {
        Decision::Branch { condition, taken: true, .. } => {
            problem.holds(condition, values, STRUCTURE_TAG)
        }
        // A condition without a value is neither true nor false.
        Decision::Branch { condition, .. } => {
            problem.holds(&Condition::Not(Box::new(condition.clone())), values, STRUCTURE_TAG)
        }
        Decision::Count { term, value, .. } => {
            problem.value(*term, values).is_some_and(|now| now.value() == *value)
        }
    }
}

/// Whether any of the terms, which parameters alone decide, changes with `variable` at `value`.
pub(crate) fn varies(
    problem: &Problem,
    variable: VariableId,
    value: f64,
    mut terms: impl Iterator<Item = TermId>,
) -> bool {
    let varies = |parameter: Traced| {
        let values = parameters(problem, variable, parameter);
        terms.any(|term| problem.value(term, &values).is_some_and(|value| value.node().is_some()))
    };
    Tape::default().record(value, varies).0
}

impl ModelInstance {
    pub(crate) fn new(
        flat: Arc<Flat>,
        mut solver: Solver,
        variable: VariableId,
        budget: Arc<Budget>,
    ) -> Self {
        if let Some((_, within)) =
            flat.parameters.get(variable).and_then(|parameter| parameter.domain)
            && fixed_domain(&flat, solver.problem(), variable).is_some()
        {
            solver.remove(within);
        }
        let dependence = Dependence::new(&flat.topology);
        let partial_terms = partial_terms(&flat, solver.problem(), variable);
        Self {
            structure: Arc::new(ModelStructure {
                flat,
                dependence,
                variable,
                partial_terms,
                budget,
            }),
            solver,
        }
    }

    /// Whether expanding the model at this value would give the same structure.
    pub(crate) fn applies_at<S: Scalar>(&self, value: S) -> bool {
        let (ModelStructure { flat, variable, partial_terms, .. }, problem) =
            (&*self.structure, self.solver.problem());
        if flat.decisions.is_empty() && partial_terms.is_empty() {
            return true;
        }
        let values = parameters(problem, *variable, value);
        flat.decisions.iter().all(|decision| holds(decision, problem, &values))
            && partial_terms.iter().all(|&term| problem.value(term, &values).is_some())
    }

    /// Whether the model is nothing but points held by distances. The roots of such a framework
    /// come and go only in pairs. In any other model a sign may rule one out and leave the other,
    /// which then counts.
    pub(crate) fn is_framework(&self) -> bool {
        let problem = self.solver.problem();
        let is_given =
            |term| self.structure.flat.known.get(term).is_some_and(|value| !value.is_nan());
        let is_bar = |[length, other]: [TermId; 2]| {
            matches!(problem.terms[length], Term::Measure(Measure::Distance(a, b))
                if [a, b].iter().all(|it| problem.elements[it.element].kind == Kind::Point))
                && is_given(other)
        };
        problem.constraints.as_slice().iter().all(|constraint| match constraint.relation {
            Relation::Equation(a, b) => is_bar([a, b]) || is_bar([b, a]),
            Relation::At(_, terms) => terms.into_iter().all(is_given),
            Relation::Holds(_) | Relation::Reads(_) | Relation::Tests(_) | Relation::Nothing => {
                true
            }
            _ => false,
        })
    }

    /// The sides of equations that depend on the parameter, but not linearly.
    pub(crate) fn curved_dimensions(&self) -> Vec<TermId> {
        const CURVED: u8 = 2;
        let (problem, mut degrees) = (self.solver.problem(), Arena::<TermId, u8>::default());
        for term in problem.terms.as_slice() {
            let degree = match *term {
                Term::Variable(variable) => u8::from(variable == self.structure.variable),
                Term::Constant(_) | Term::Measure(_) => 0,
                Term::Unary(UnaryOp::Neg, a) => degrees[a],
                Term::Unary(_, a) => CURVED * degrees[a],
                Term::Binary(BinaryOp::Add | BinaryOp::Sub, a, b) => degrees[a].max(degrees[b]),
                Term::Binary(BinaryOp::Mul, a, b) => degrees[a] + degrees[b],
                Term::Binary(BinaryOp::Div, a, b) => degrees[a] + CURVED * degrees[b],
                Term::Binary(_, a, b) => CURVED * (degrees[a] + degrees[b]),
            };
            degrees.push(degree.min(CURVED));
        }
        let sides = problem.constraints.as_slice().iter().flat_map(|it| match it.relation {
            Relation::Equation(a, b) => vec![a, b],
            Relation::At(_, terms) | Relation::Toward(_, terms) => terms.to_vec(),
            _ => Vec::new(),
        });
        sides.filter(|&term| degrees[term] == CURVED).collect()
    }
}

fn partial_terms(flat: &Flat, problem: &Problem, variable: VariableId) -> Vec<TermId> {
    let mut follows: Arena<TermId, bool> = Arena::default();
    let mut partial_terms = Vec::new();
    for (id, term) in problem.terms.iter().take(flat.known.len()) {
        let (moves, may_fail) = match *term {
            Term::Variable(other) => (other == variable, false),
            Term::Unary(op, of) => (
                follows[of],
                matches!(op, UnaryOp::Sqrt | UnaryOp::Tan | UnaryOp::Asin | UnaryOp::Acos),
            ),
            Term::Binary(op, a, b) => {
                let divides = matches!(op, BinaryOp::Div | BinaryOp::Mod) && follows[b];
                (follows[a] || follows[b], divides || op == BinaryOp::Pow)
            }
            Term::Constant(_) | Term::Measure(_) => (false, false),
        };
        follows.push(moves);
        partial_terms.extend((moves && may_fail && flat.value(id).is_some()).then_some(id));
    }
    partial_terms
}

/// The parameter's `within` and the name of its constraint, unless its ends are unknown or move
/// with the parameter itself.
pub(crate) fn fixed_domain(
    flat: &Flat,
    problem: &Problem,
    variable: VariableId,
) -> Option<(ClosedInterval, String)> {
    let parameter = &flat.parameters[variable];
    let ([lo, hi], within) = parameter.domain?;
    let interval = ClosedInterval { lo: flat.value(lo)?, hi: flat.value(hi)? };
    let fixed = !varies(problem, variable, flat.value(parameter.term)?, [lo, hi].into_iter());
    fixed.then(|| (interval, flat.constraint_name(flat.constraints[within])))
}
