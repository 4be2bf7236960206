//! Solving an instance's geometry on the traced scalar, so that it is recorded on a tape.
//!
//! Tracing counts its *effort*, in solves of a small model, so that callers can give up at the same
//! point on every machine.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::instance::{
    ModelInstance, ModelStructure, STRUCTURE_TAG, figures_wanted, is_solvers, parameters,
};
use super::outlines;
use crate::arena::Arena;
use crate::carriers::PlacedCarriers;
use crate::interrupt::Interrupted;
use crate::math::Scalar;
use crate::part::Options;
use crate::range::trace::{Derivation, Evaluator, IteratedSample, Recording, Tape, Traced};
use crate::solver::{Degeneracy, Diagnosis, Figure, RootCache, Solver, Term, Variable};

/// A search from scattered starts takes at least as long as this many solves from a prototype.
const SEARCH_EFFORT: usize = 30;

/// So many of the solver's simple steps take about as long as one trace of a small model.
const STEPS_PER_EFFORT: usize = 800;

/// Where a guard comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum GuardKind {
    /// The model spells it out.
    Stated,
    /// A step of the plan decides by it.
    Step,
    /// It is the determinant of a numeric block, which keeps its sign along the block's branch.
    Branch,
    /// An operation has a kink or a pole there.
    Operation,
}

/// The result of solving the geometry at one value on the traced scalar.
pub(crate) struct Trace {
    pub(crate) figures: Figures,
    pub(crate) diagnosis: Diagnosis,
    pub(crate) tape: Tape,
    pub(crate) recording: Recording,
    /// No sign that keeps an outline valid went unwatched.
    pub(crate) watches_all: bool,
    /// The solver's work, in its simple steps.
    work: usize,
}

impl Trace {
    /// Whether the result depends on a numeric block. Blocks in an under-constrained model do not
    /// count: where the solver happens to put what is free says nothing about the model.
    pub(crate) fn iterates(&self) -> bool {
        !self.recording.samples.is_empty() && self.diagnosis.freedoms == 0
    }

    /// Whether a numeric block had no root.
    pub(crate) fn has_failed_block(&self) -> bool {
        self.iterates() && !self.recording.failed_inputs.is_empty()
    }

    /// Whether a block that had no root may have one at other values. The lengths of a framework
    /// that are linear in the parameter move along one straight line, so once past a fold they stay
    /// past it.
    pub(crate) fn may_regain_root(&mut self, instance: &ModelInstance) -> bool {
        let inputs = &self.recording.failed_inputs;
        if !instance.is_framework() {
            return true;
        } else if inputs.iter().any(|input| matches!(input, Derivation::Iterated(_))) {
            return !instance.curved_dimensions().is_empty();
        }
        let node = |input: &Derivation| {
            if let Derivation::Node(node) = *input { Some(node) } else { None }
        };
        let sources = Evaluator::new(&self.tape, inputs.iter().filter_map(node));
        let (ModelStructure { flat, variable, .. }, problem) =
            (&*instance.structure, instance.solver.problem());
        let is_read = |parameter: Traced| {
            let values = parameters(problem, *variable, parameter);
            instance.curved_dimensions().into_iter().any(|term| {
                let is_given = flat.known.get(term).is_some_and(|value| !value.is_nan());
                let value = is_given.then(|| problem.value(term, &values)).flatten();
                value.is_none_or(|value| value.node().is_some_and(|node| sources.needs(node)))
            })
        };
        self.tape.record(self.tape.value, is_read).0
    }
}

/// Traces one instance at any values, and adds up the effort.
pub(crate) struct Tracer<'a> {
    pub(crate) instance: &'a mut ModelInstance,
    options: Options,
    /// What its traces have cost, in solves of a small model.
    pub(crate) effort: usize,
}

impl<'a> Tracer<'a> {
    pub(crate) fn new(instance: &'a mut ModelInstance, options: Options) -> Self {
        Self { instance, options, effort: 0 }
    }

    /// Traces the geometry at a value, finding its roots as `fam solve` would.
    pub(crate) fn trace(&mut self, at: f64) -> Result<Trace, Interrupted> {
        let trace = self.record(at)?;
        let searched = trace.has_failed_block() || trace.iterates() && !trace.diagnosis.complete;
        self.effort +=
            (trace.work / STEPS_PER_EFFORT).max(if searched { SEARCH_EFFORT } else { 0 });
        Ok(trace)
    }

    /// As [`trace`](Self::trace), but each numeric block starts from the roots in `cache`, and
    /// leaves the corrected roots there. That is quick, and keeps the figures in order.
    pub(crate) fn recall(&mut self, at: f64, cache: &mut RootCache) -> Result<Trace, Interrupted> {
        let trace = cache.during(|| self.record(at))?;
        self.effort += trace.work / STEPS_PER_EFFORT;
        Ok(trace)
    }

    fn record(&mut self, at: f64) -> Result<Trace, Interrupted> {
        let mut tape = Tape::default();
        let (traced, recording) =
            tape.record(at, |parameter| self.instance.trace(parameter, self.options));
        let (figures, diagnosis, work, watches_all) = traced?;
        let effort =
            1 + self.instance.structure.flat.elements.len() / 32 + recording.roots.len() / 16;
        self.effort += effort;
        self.instance.structure.budget.spend(work + STEPS_PER_EFFORT * effort)?;
        Ok(Trace { figures, diagnosis, tape, recording, watches_all, work })
    }
}

/// The figures of a trace, each with the truth of the geometric conditions that topology reads, and
/// with its carriers.
type Figures = Vec<(Figure<Traced>, Vec<bool>, PlacedCarriers<Traced>)>;

impl ModelInstance {
    /// Where the guard with this tag comes from.
    pub(crate) fn guard_kind(&self, tag: u64) -> GuardKind {
        match is_solvers(tag).then(|| self.solver.event(tag).kind) {
            None if tag != STRUCTURE_TAG => GuardKind::Step,
            None | Some(Degeneracy::Inequality | Degeneracy::Undefined) => GuardKind::Stated,
            Some(Degeneracy::Fold) => GuardKind::Branch,
            Some(_) => GuardKind::Step,
        }
    }

    /// An evaluator for those parts of the non-linear dimensions that parameters alone decide.
    pub(crate) fn evaluator_of_curved_dimensions(&self, probe: f64) -> Evaluator {
        let (ModelStructure { flat, variable, .. }, problem) =
            (&*self.structure, self.solver.problem());
        let (mut tape, mut parts) = (Tape::default(), Vec::new());
        problem.walk(self.curved_dimensions(), |term, _| {
            let is_given = flat.known.get(term).is_some_and(|value| !value.is_nan());
            parts.extend(is_given.then_some(term));
            !is_given
        });
        let (nodes, _) = tape.record(probe, |parameter| {
            let values = parameters(problem, *variable, parameter);
            Vec::from_iter(parts.iter().filter_map(|&term| problem.value(term, &values)?.node()))
        });
        Evaluator::new(&tape, nodes)
    }

    /// The samples without those of determinants' signs, which depend on how a block was set up.
    pub(crate) fn significant_samples(&self, samples: &[IteratedSample]) -> Vec<IteratedSample> {
        let is_significant = |it: &&IteratedSample| {
            it.tag.is_none_or(|tag| self.guard_kind(tag) != GuardKind::Branch)
        };
        samples.iter().filter(is_significant).copied().collect()
    }

    /// The same instance with one of its figures as the prototype, so that this figure is the
    /// intended one.
    pub(crate) fn with_prototype(&self, figure: &Figure<Traced>) -> Self {
        let mut problem = self.solver.problem().clone();
        for (element, shape) in figure.shapes.iter().filter(|(element, _)| !element.is_world()) {
            let mut constant = |number: Traced| problem.terms.push(Term::Constant(number.value()));
            let [at, toward] =
                [shape.at, shape.toward].map(|it| [it.x, it.y, it.z].map(&mut constant));
            let radius = constant(shape.radius);
            let element = &mut problem.elements[element];
            element.near = Some(at);
            element.near_toward = shape.kind.has_direction().then_some(toward);
            element.near_radius = shape.kind.has_radius().then_some(radius);
        }
        for (variable, value) in figure.values.iter() {
            if let Variable::Unknown { guess } = &mut problem.variables[variable] {
                *guess = Some(value.value());
            }
        }
        Self { structure: Arc::clone(&self.structure), solver: Solver::new(problem) }
    }

    /// The values that the solver gives the parameter if it is left unknown: all that it can have
    /// if the rest of the model fixes it, or else the one nearest the prototype.
    pub(crate) fn solved_values(
        &self,
        guess: f64,
        options: Options,
    ) -> Result<Vec<f64>, Interrupted> {
        let (variable, mut values) = (self.structure.variable, Vec::new());
        let mut problem = self.solver.problem().clone();
        problem.variables[variable] = Variable::Unknown { guess: Some(guess) };
        let diagnosis = Solver::new(problem).solve(options.roots(), &mut |figure| {
            values.push(figure.values[variable]);
            if values.len() < options.limit {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        })?;
        self.structure.budget.spend(diagnosis.work)?;
        values.retain(|value| value.is_finite());
        Ok(values)
    }

    /// Solves on the traced scalar. Gives the figures whose outlines have no fault, the diagnosis,
    /// the solver's work, and whether all the outlines' signs were watched.
    fn trace(
        &mut self,
        parameter: Traced,
        options: Options,
    ) -> Result<(Figures, Diagnosis, usize, bool), Interrupted> {
        let (ModelStructure { flat, variable, .. }, mut figures) = (&*self.structure, Vec::new());
        let wanted = figures_wanted(flat, options);
        let traced = self.solver.trace(*variable, parameter, options.roots(), &mut |figure| {
            figures.push(figure.clone());
            if figures.len() < wanted { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        let (freedoms, free, complete) = (traced.freedoms, traced.free, traced.complete);
        let mut diagnosis = Diagnosis { freedoms, free, complete, ..Diagnosis::default() };
        let problem = self.solver.problem();
        // It does apply. Asking records the guards of the structure's decisions.
        self.applies_at(parameter);
        let (is_cut_short, mut watches_all) = (figures.len() == wanted, true);
        let with_facts = |figure: Figure<Traced>| {
            let facts =
                flat.facts.iter().map(|fact| problem.holds(fact, &figure, STRUCTURE_TAG)).collect();
            if freedoms > 0 {
                let (surfaces, profiles, chains) =
                    (Arena::default(), Arena::default(), Arena::default());
                return Some((figure, facts, PlacedCarriers { surfaces, profiles, chains }));
            }
            let placed = flat.carriers.place(problem, &figure).ok()?;
            watches_all &= outlines::watch(&flat.carriers, &placed);
            Some((figure, facts, placed))
        };
        let figures: Figures = figures.into_iter().filter_map(with_facts).collect();
        diagnosis.complete &= !is_cut_short || figures.len() == wanted;
        Ok((figures, diagnosis, traced.work, watches_all))
    }
}
