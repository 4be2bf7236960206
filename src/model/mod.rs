//! From the IR and parameter values to a flat model: instances, patterns and dependence.
//!
//! Expansion first *opens* every instance and pattern, which declares all names. Elements and
//! constructs are then numbered by name, so that the order of statements cannot reach a solver.
//! Last, every definition and constraint is evaluated. Values are found on demand throughout,
//! and parameters stay symbolic: what was decided from their values is listed as [`Decision`]s.
//!
//! Sites, outlines and motions are worked out as terms. The elements and carriers that they give
//! are numbered as they are met, so a model that derives any outside its constructs is built again,
//! with its definitions and constraints in the order of their names.

mod claims;
mod constraints;
mod constructs;
mod copies;
mod dependence;
mod evaluate;
mod flat;
mod lists;
mod open;
mod order;
mod outlines;
mod parameters;
mod placement;
mod planes;
mod prototype;
mod shapes;
mod sites;
mod state;
mod sweeps;
mod symbolic;
mod twins;
mod vectors;

use std::collections::BTreeMap;

pub(crate) use claims::comparisons;
pub(crate) use flat::*;
pub(crate) use order::natural;
pub(crate) use prototype::renew_defaults;
pub(crate) use state::Expansion;
use state::{BindingId, Cx, Env, Value};

use crate::diagnostic::Diagnostic;
use crate::ir::{self, ModuleId, Program};
use crate::solver::{Constraint, Problem, Relation, Solver};
use crate::syntax::Span;
use crate::{interrupt, limits};

/// A value given from outside the files, in mm or radians; `None` unsets the parameter.
pub(crate) type Settings = BTreeMap<String, Option<f64>>;

/// A model that could be built. `flat` names what `problem` numbers.
#[derive(Clone, Debug)]
pub(crate) struct Built {
    pub(crate) flat: Flat,
    pub(crate) problem: Problem,
    pub(crate) expansion: Expansion,
}

/// Why a model cannot be built, with as much of it as was: its parameters, terms and decisions.
#[derive(Debug)]
pub(crate) struct Unbuilt {
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) flat: Flat,
    pub(crate) problem: Problem,
}

/// What an expression of a built model stands for.
#[derive(Clone, Debug)]
pub(crate) enum Denotation {
    Scalar(Reading),
    /// Of scalars.
    Tuple(Vec<Denotation>),
    Element(crate::solver::Operand),
    Construct(crate::cells::ConstructId),
    Instance(InstanceId),
    /// A point set, an interface's value, or a constraint that is no mere test.
    Other,
}

/// The fault has been reported.
#[derive(Clone, Copy, Debug)]
struct Failed;

type Fallible<T> = Result<T, Failed>;

/// A fault in a loop or class is shown once, and this many different ones at most.
const MOST_FAULTS: usize = 20;

/// Enough for some hundreds of features, and a few milliseconds.
const STEPS_OUTSIDE_DOMAIN: usize = 20_000;

struct Expander<'a> {
    program: &'a Program,
    settings: &'a Settings,
    flat: &'a mut Flat,
    state: &'a mut Expansion,
    /// What is added to the geometric problem; `flat` knows how much it held before.
    added: Problem,
    diagnostics: Vec<Diagnostic>,
    /// Where each of the diagnostics is.
    reported: Vec<(ModuleId, Span)>,
    /// How many names have been found to have no value.
    spoiled: usize,
    /// A limit was reached, so nothing more is tried.
    halted: bool,
    steps: usize,
    most_steps: usize,
    depth: usize,
    /// The depth at which the chain of definitions at hand began.
    chain_start: Option<usize>,
    /// Definitions that were put off because their chain grew long, the innermost first.
    postponed: Vec<BindingId>,
    /// The definition at hand, with the expression that is all of it.
    defining: Option<(BindingId, ir::ExprId)>,
    /// Definitions and geometric constraints are evaluated in the order of their names.
    by_name: bool,
}

/// A model with a value outside its domain is invalid whatever else it holds, and that value may
/// be a count of thousands. If such a model is not small, only its domains are built.
pub(crate) fn build(program: &Program, settings: &Settings) -> Result<Built, Box<Unbuilt>> {
    build_in_order(program, settings, false)
}

fn build_in_order(
    program: &Program,
    settings: &Settings,
    by_name: bool,
) -> Result<Built, Box<Unbuilt>> {
    let domains = build_domains(program, settings);
    let (mut flat, mut expansion) = (Flat::new(program), Expansion::default());
    let mut expander = Expander::new(program, settings, &mut flat, &mut expansion);
    expander.by_name = by_name;
    if domains.is_some() {
        expander.most_steps = STEPS_OUTSIDE_DOMAIN;
    }
    expander.open_model();
    if expander.diagnostics.is_empty() && !expander.state.copies.is_empty() {
        expander.open_twins();
    }
    if expander.diagnostics.is_empty() {
        expander.number_by_name();
        expander.link_twins();
        expander.define_constructs();
        let derived = |flat: &Flat| (flat.elements.len(), flat.carriers.len(), flat.outlines.len());
        let before = derived(expander.flat);
        expander.evaluate_definitions();
        expander.impose_constraints();
        if !by_name && derived(expander.flat) != before && expander.diagnostics.is_empty() {
            return build_in_order(program, settings, true);
        }
        expander.constrain_twins();
        expander.depend_on_bases();
        expander.date_prototype();
    }
    if expander.diagnostics.is_empty() && !expander.flat.constructs.is_empty() {
        expander.note_plane_arguments();
    }
    expander.drop_templates();
    expander.state.built = true;
    let Expander { added: problem, diagnostics, halted, .. } = expander;
    match domains {
        _ if diagnostics.is_empty() => Ok(Built { flat, problem, expansion }),
        Some(domains) if halted => Ok(domains),
        _ => Err(Box::new(Unbuilt { diagnostics, flat, problem })),
    }
}

/// The parameters and their domains alone, if some value is outside its own. That makes a model
/// invalid, even where the value also keeps it from being built.
pub(crate) fn build_domains(program: &Program, settings: &Settings) -> Option<Built> {
    program.root.parameters.iter().find(|it| it.domain.is_some())?;
    let (mut flat, mut expansion) = (Flat::new(program), Expansion::default());
    let mut expander = Expander::new(program, settings, &mut flat, &mut expansion);
    expander.open_parameters();
    expander.evaluate_definitions();
    let problem = expander.added;
    let (condition, id) = problem.constraints.iter().find_map(|(id, it)| match &it.relation {
        Relation::Holds(within) if flat.truth(within) == Some(false) => Some((within.clone(), id)),
        _ => None,
    })?;
    // It stands for the model only while that value stays outside.
    let place = flat.origins[flat.constraints[id]].place.clone();
    flat.decisions.push(Decision::Branch { condition, taken: false, place });
    Some(Built { flat, problem, expansion })
}

impl Expansion {
    /// Adds a top-level geometric constraint to a built model. After an error the model must be
    /// built anew.
    pub(crate) fn add(
        &mut self,
        program: &Program,
        statement: ir::StatementId,
        flat: &mut Flat,
        solver: &mut Solver,
    ) -> Result<(), Vec<Diagnostic>> {
        let settings = Settings::new();
        let mut expander = Expander::new(program, &settings, flat, self);
        let _ = expander.impose_late(statement);
        let constraints = expander.hand_over(solver)?;
        constraints.into_iter().for_each(|constraint| _ = solver.add(constraint));
        renew_defaults(program, solver);
        Ok(())
    }

    /// Evaluates a top-level expression. It may add terms, but constrains nothing.
    pub(crate) fn denote(
        &mut self,
        program: &Program,
        expr: ir::ExprId,
        flat: &mut Flat,
        solver: &mut Solver,
    ) -> Result<Denotation, Vec<Diagnostic>> {
        let settings = Settings::new();
        let mut expander = Expander::new(program, &settings, flat, self);
        let cx = expander.cx(Env::MODEL);
        let denotation = match expander.evaluate(expr, cx) {
            Ok(Value::Element(binding, flipped)) => {
                Denotation::Element(expander.operand(binding, flipped))
            }
            Ok(Value::Construct(binding)) => Denotation::Construct(expander.construct_id(binding)),
            Ok(Value::Instance(instance)) => Denotation::Instance(instance),
            Ok(value) => expander.reading(value).map_or(Denotation::Other, Denotation::Scalar),
            Err(Failed) => Denotation::Other,
        };
        expander.hand_over(solver).map(|_| denotation)
    }
}

impl<'a> Expander<'a> {
    fn new(
        program: &'a Program,
        settings: &'a Settings,
        flat: &'a mut Flat,
        state: &'a mut Expansion,
    ) -> Self {
        Self {
            program,
            settings,
            flat,
            state,
            added: Problem::new(program.root.space),
            diagnostics: Vec::new(),
            reported: Vec::new(),
            spoiled: 0,
            halted: false,
            steps: 0,
            most_steps: limits::EXPANSION_STEPS,
            depth: 0,
            chain_start: None,
            postponed: Vec::new(),
            defining: None,
            by_name: false,
        }
    }

    /// Gives the solver the new terms, and the caller the new constraints.
    fn hand_over(self, solver: &mut Solver) -> Result<Vec<Constraint>, Vec<Diagnostic>> {
        for term in self.added.terms.into_vec() {
            solver.add_term(term);
        }
        if self.diagnostics.is_empty() {
            Ok(self.added.constraints.into_vec())
        } else {
            Err(self.diagnostics)
        }
    }

    fn fail<T>(&mut self, span: Span, cx: Cx, message: impl Into<String>) -> Fallible<T> {
        self.report(span, cx, Diagnostic::error(message))
    }

    /// Puts the diagnostic at `span`, and shows the instantiations that led there.
    fn report<T>(&mut self, span: Span, cx: Cx, mut diagnostic: Diagnostic) -> Fallible<T> {
        if self.halted || self.reported.contains(&(cx.module.id, span)) {
            return Err(Failed);
        }
        self.reported.push((cx.module.id, span));
        let when = |pass| match self.flat.pass_values(pass) {
            values if values.is_empty() => values,
            values => format!("where {values}"),
        };
        diagnostic.labels.insert(0, (cx.module.sources.place(span), when(cx.env.pass)));
        let ancestors: Vec<InstanceId> = self.flat.ancestors(cx.env.instance).collect();
        // The innermost few, and the one in the model.
        for &instance in ancestors.iter().take(3).chain(ancestors.iter().skip(3).last()) {
            let instance = &self.flat.instances[instance];
            let text = format!("in `{}`, the {} made here", instance.name, instance.class);
            diagnostic.labels.push((instance.place.clone(), text));
        }
        self.diagnostics.push(diagnostic);
        self.halted = self.diagnostics.len() >= MOST_FAULTS;
        Err(Failed)
    }

    fn halt<T>(&mut self, span: Span, cx: Cx, message: String) -> Fallible<T> {
        self.reported.clear();
        let failed = self.fail(span, cx, message);
        self.halted = true;
        failed
    }

    /// Counts `steps` of work against the limit.
    #[inline]
    fn spend(&mut self, steps: usize, span: Span, cx: Cx) -> Fallible<()> {
        self.steps += steps;
        if self.halted || self.steps > self.most_steps || interrupt::check().is_err() {
            return self.give_up(span, cx);
        }
        Ok(())
    }

    #[cold]
    fn give_up(&mut self, span: Span, cx: Cx) -> Fallible<()> {
        if let Err(interrupted) = interrupt::check() {
            self.diagnostics = vec![Diagnostic::error(interrupted.to_string())];
            self.halted = true;
        }
        let limit = limits::EXPANSION_STEPS;
        self.halt(
            span,
            cx,
            format!(
                "the model is too large: expanding it takes more than the limit of {limit} steps"
            ),
        )
    }

    /// The IR is not what the checker makes, so it came from a library that was tampered with.
    fn ill_typed<T>(&mut self, span: Span, cx: Cx) -> Fallible<T> {
        self.halt(span, cx, "the compiled library is damaged here; build it again".to_owned())
    }
}
