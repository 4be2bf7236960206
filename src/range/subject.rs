//! The parameter whose range is wanted, and the model as a function of it.

use std::f64::consts::PI;
use std::sync::Arc;

use super::budget::Budget;
use super::tape::Tape;
use super::traced::Traced;
use super::words::ANGLE_ENDS;
use super::zeros::{Ruler, Window};
use super::{Request, ValueKind};
use crate::arena::Arena;
use crate::diagnostic::{Diagnostic, Error};
use crate::geometry::{
    Condition, Constraint, Figure, Measure, Problem, Relation, Solver, Term, TermId, Variable,
    VariableId,
};
use crate::ir::{Program, Type};
use crate::math::{BinaryOp, Kind, Scalar, UnaryOp};
use crate::model::{self, Decision, Flat, Settings, Unbuilt};
use crate::part::{Expanded, Model, Options};
use crate::topology::Dependence;

/// The tag under which the decisions of a model's structure, and its facts, are watched. The solver
/// has no tag of this number.
pub(super) const DECIDED: u64 = u64::MAX;

/// One structure of the model: what does not change until an `if`, a bound or an index does.
#[derive(Debug)]
pub(super) struct Frame {
    pub(super) flat: Arc<Flat>,
    pub(super) dependence: Dependence,
    pub(super) variable: VariableId,
    /// The terms that may have no value at some values of the parameter, which fails the expansion.
    fragile: Vec<TermId>,
    /// Shared by all the frames of one range.
    pub(super) budget: Arc<Budget>,
}

/// A frame with a solver for it, in which the parameter has no domain.
#[derive(Clone, Debug)]
pub(super) struct Stage {
    pub(super) frame: Arc<Frame>,
    pub(super) solver: Solver,
}

pub(super) struct Subject<'a> {
    /// What other stages are built from; a measure has only the one.
    source: Option<(&'a Program, &'a Settings)>,
    pub(super) name: String,
    pub(super) ty: Type,
    pub(super) value: Option<f64>,
    /// With what to say of its ends.
    pub(super) domain: Option<(Window, String)>,
    pub(super) options: Options,
    /// The range is wanted only as a hint, so little work is to be spent on it.
    pub(super) brief: bool,
    pub(super) ruler: Ruler,
    pub(super) first: Stage,
}

/// The parameters' values, `variable` having this one, in a figure without elements.
pub(super) fn parameters<S: Scalar>(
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

/// Whether a decision comes out the same at these parameter values.
pub(super) fn holds<S: Scalar>(decision: &Decision, problem: &Problem, values: &Figure<S>) -> bool {
    match decision {
        Decision::Branch { condition, taken: true, .. } => {
            problem.holds(condition, values, DECIDED)
        }
        // A condition without a value is neither true nor false.
        Decision::Branch { condition, .. } => {
            problem.holds(&Condition::Not(Box::new(condition.clone())), values, DECIDED)
        }
        Decision::Count { term, value, .. } => {
            problem.value(*term, values).is_some_and(|now| now.value() == *value)
        }
    }
}

/// Whether any of the terms, which parameters alone decide, changes with `variable` at `value`.
pub(super) fn varies(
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

impl Stage {
    fn new(flat: Arc<Flat>, mut solver: Solver, variable: VariableId, budget: Arc<Budget>) -> Self {
        if let Some((_, within)) =
            flat.parameters.get(variable).and_then(|parameter| parameter.domain)
            && domain(&flat, solver.problem(), variable).is_some()
        {
            solver.remove(within);
        }
        let dependence = Dependence::new(&flat.topology);
        let fragile = fragile(&flat, solver.problem(), variable);
        Self { frame: Arc::new(Frame { flat, dependence, variable, fragile, budget }), solver }
    }

    /// Whether expanding the model at this value would give the same structure.
    pub(super) fn stands<S: Scalar>(&self, value: S) -> bool {
        let (Frame { flat, variable, fragile, .. }, problem) =
            (&*self.frame, self.solver.problem());
        if flat.decisions.is_empty() && fragile.is_empty() {
            return true;
        }
        let values = parameters(problem, *variable, value);
        flat.decisions.iter().all(|decision| holds(decision, problem, &values))
            && fragile.iter().all(|&term| problem.value(term, &values).is_some())
    }

    /// Whether it is nothing but points held by distances. The roots of such a block come and go in
    /// pairs. In any other a sign may rule one out and leave the other alone, which then counts.
    pub(super) fn is_framework(&self) -> bool {
        let problem = self.solver.problem();
        let is_given = |term| self.frame.flat.known.get(term).is_some_and(|value| !value.is_nan());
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

    /// The terms of equations that change with the parameter, but not at a steady rate.
    pub(super) fn curved_dimensions(&self) -> Vec<TermId> {
        const CURVED: u8 = 2;
        let (problem, mut degrees) = (self.solver.problem(), Arena::<TermId, u8>::default());
        for term in problem.terms.as_slice() {
            let degree = match *term {
                Term::Variable(variable) => u8::from(variable == self.frame.variable),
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

fn fragile(flat: &Flat, problem: &Problem, variable: VariableId) -> Vec<TermId> {
    let mut follows: Arena<TermId, bool> = Arena::default();
    let mut fragile = Vec::new();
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
        fragile.extend((moves && may_fail && flat.value(id).is_some()).then_some(id));
    }
    fragile
}

/// The parameter's `within`, unless its ends are unknown or move with the parameter itself.
fn domain(flat: &Flat, problem: &Problem, variable: VariableId) -> Option<(Window, String)> {
    let parameter = &flat.parameters[variable];
    let ([lo, hi], within) = parameter.domain?;
    let window = Window { lo: flat.value(lo)?, hi: flat.value(hi)? };
    let fixed = !varies(problem, variable, flat.value(parameter.term)?, [lo, hi].into_iter());
    fixed.then(|| (window, flat.constraint_name(flat.constraints[within])))
}

fn build(
    program: &Program,
    settings: &Settings,
    name: &str,
    value: f64,
    budget: Arc<Budget>,
) -> Result<Stage, Box<Unbuilt>> {
    let mut settings = settings.clone();
    settings.insert(name.to_owned(), Some(value));
    let built = model::build(program, &settings)?;
    let variable = built.flat.parameter(name).expect("the name was checked against the program");
    Ok(Stage::new(Arc::new(built.flat), Solver::new(built.problem), variable, budget))
}

impl<'a> Subject<'a> {
    /// The parameter that is asked for. `built` is what came of expanding `model`.
    pub(super) fn requested(
        model: &'a Model,
        built: &Result<(), Error>,
        request: &Request,
        options: Options,
    ) -> Result<Self, Error> {
        let mut subject = Self::parameter(model, built, request.name, options)?;
        subject.brief = request.brief;
        if let Some([lo, hi]) = request.within {
            subject.confine(Window { lo, hi }, "values beyond it were not asked for".to_owned());
        }
        Ok(subject)
    }

    fn parameter(
        model: &'a Model,
        built: &Result<(), Error>,
        name: &str,
        options: Options,
    ) -> Result<Self, Error> {
        let (ty, program, settings) =
            (model.parameter_type(name)?, model.program(), model.settings());
        let found = model.expanded().and_then(|now| Some((now, now.flat.parameter(name)?)));
        let value = match found {
            Some((now, variable)) => now.flat.value(now.flat.parameters[variable].term),
            None => settings.get(name).copied().flatten(),
        };
        let first = match found {
            Some((now, variable)) if value.is_some() && !now.flat.parameters[variable].follows => {
                Stage::new(Arc::clone(&now.flat), now.solver.clone(), variable, Arc::default())
            }
            _ => {
                let guess = found.and_then(|(now, variable)| {
                    match now.solver.problem().variables[variable] {
                        Variable::Unknown { guess } => guess,
                        Variable::Given(value) => Some(value),
                    }
                });
                let tries = value
                    .into_iter()
                    .chain(guess)
                    .chain([1.0, 0.0, 2.0, 3.0, 5.0, 10.0, 30.0, 100.0, -1.0]);
                let mut stages =
                    tries.map(|value| build(program, settings, name, value, Arc::default()));
                let failure = |unbuilt: Box<Unbuilt>| {
                    built.clone().err().unwrap_or(unbuilt.diagnostics.into())
                };
                let first = stages.next().expect("there are values to try");
                first.or_else(|unbuilt| {
                    stages.find_map(Result::ok).ok_or_else(|| failure(unbuilt))
                })?
            }
        };
        // A stage has lost the constraint of its domain, but not the terms of its ends.
        let domain = domain(&first.frame.flat, first.solver.problem(), first.frame.variable);
        Ok(Self::new(Some((program, settings)), name, ty, value, domain, options, first))
    }

    /// A measure of a model with one freedom left, which has `value` in the figure shown of it.
    pub(super) fn measure(
        now: &Expanded,
        name: &str,
        (term, ty): (TermId, Type),
        value: Option<f64>,
        options: Options,
    ) -> Self {
        let mut problem = now.solver.problem().clone();
        let variable = problem.variables.push(Variable::Given(value.unwrap_or(1.0)));
        let wanted = problem.terms.push(Term::Variable(variable));
        problem.constraints.push(Constraint {
            relation: Relation::Equation(term, wanted),
            removable: false,
            key: u64::MAX,
        });
        let first =
            Stage::new(Arc::clone(&now.flat), Solver::new(problem), variable, Arc::default());
        let is_opening =
            matches!(now.solver.problem().terms[term], Term::Measure(Measure::AngleAt(..)));
        let domain = is_opening.then(|| (Window { lo: 0.0, hi: PI }, ANGLE_ENDS.to_owned()));
        Self { value: None, ..Self::new(None, name, ty, value, domain, options, first) }
    }

    fn new(
        source: Option<(&'a Program, &'a Settings)>,
        name: &str,
        ty: Type,
        value: Option<f64>,
        domain: Option<(Window, String)>,
        options: Options,
        first: Stage,
    ) -> Self {
        let domain = domain.or_else(|| match ty {
            Type::Bool => Some((Window { lo: 0.0, hi: 1.0 }, "it has no other value".to_owned())),
            Type::ANGLE => {
                let held = Window::between(value.unwrap_or(0.0), value.unwrap_or(0.0));
                let words = "an angle with no `within` is taken no further".to_owned();
                Some((Window { lo: -PI, hi: PI }.hull(held), words))
            }
            _ => None,
        });
        let ruler = ruler(first.solver.problem(), first.frame.variable, ty);
        let mut subject = Self {
            source,
            name: name.to_owned(),
            ty,
            value,
            domain: None,
            options,
            brief: false,
            ruler,
            first,
        };
        if let Some((window, words)) = domain {
            subject.confine(window, words);
        }
        subject
    }

    /// Considers only the values of `window`.
    fn confine(&mut self, window: Window, words: String) {
        self.ruler.reach = self.ruler.reach.max(2.0 * window.lo.abs().max(window.hi.abs()));
        self.domain = Some(match self.domain.take() {
            Some((old, words)) if window.contains(old.lo) && window.contains(old.hi) => {
                (old, words)
            }
            Some((old, _)) => {
                (Window { lo: window.lo.max(old.lo), hi: window.hi.min(old.hi) }, words)
            }
            None => (window, words),
        });
    }

    /// Expands the model at a value.
    pub(super) fn stage(&self, value: f64) -> Result<Stage, Box<Unbuilt>> {
        match self.source {
            Some((program, settings)) if !self.first.stands(value) => {
                build(program, settings, &self.name, value, Arc::clone(&self.first.frame.budget))
            }
            _ => Ok(self.first.clone()),
        }
    }

    pub(super) fn is_whole(&self) -> bool {
        ValueKind::of(self.ty) != ValueKind::Continuous
    }

    /// The part of a limit on work that this range may use.
    pub(super) fn afford(&self, limit: usize) -> usize {
        if self.brief { limit / 16 } else { limit }
    }

    /// The value round which the range matters most.
    pub(super) fn centre(&self) -> f64 {
        let window = self.domain.as_ref().map_or(Window::ALL, |domain| domain.0);
        self.value.unwrap_or(0.0).min(window.hi).max(window.lo)
    }

    /// An error about the parameter, shown at its declaration.
    pub(super) fn fault(&self, message: String, hint: String) -> Error {
        let mut fault = Diagnostic::error(message).hint(hint);
        let declared = self.first.frame.flat.parameters.get(self.first.frame.variable);
        fault.labels.extend(declared.map(|parameter| (parameter.place.clone(), String::new())));
        fault.into()
    }
}

/// Takes the sizes that matter from the parameter's value and the model's other numbers.
fn ruler(problem: &Problem, variable: VariableId, ty: Type) -> Ruler {
    let size = |variable: VariableId| match problem.variables[variable] {
        Variable::Given(value) => value.abs(),
        Variable::Unknown { .. } => 0.0,
    };
    let sizes = problem.terms.as_slice().iter().map(|term| match *term {
        Term::Constant(value) => value.abs(),
        Term::Variable(variable) => size(variable),
        _ => 0.0,
    });
    // The ones of directions and the twos of diameters are no sizes.
    let mut sizes: Vec<f64> =
        sizes.filter(|&size| size > 1e-12 && size != 1.0 && size != 2.0).collect();
    sizes.sort_by(f64::total_cmp);
    let usual =
        if ty == Type::LENGTH { sizes.get(sizes.len() / 2).copied().unwrap_or(1.0) } else { 1.0 };
    let scale = size(variable).max(usual);
    // The parameter may be scaled by the least of them, to be compared with the greatest.
    let ratio = sizes.last().unwrap_or(&0.0) / sizes.first().map_or(1.0, |least| least.min(1.0));
    let reach = (1e7 * scale).max(1e3 * ratio);
    Ruler { unit: scale.min(1.0).min(ty.inward(1.0)), scale, reach }
}
