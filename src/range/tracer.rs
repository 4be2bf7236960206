//! Running a stage's geometry onto a tape.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::extent::Source;
use super::motion::{self, Motion};
use super::replay::Replay;
use super::subject::{DECIDED, Frame, Stage, parameters};
use super::sweep::Route;
use super::tape::{Run, Sounding, Tape};
use super::traced::Traced;
use super::verdict::figures_wanted;
use super::zeros::{Ruler, Window};
use crate::geometry::{Degeneracy, Diagnosis, Figure, Muster, Solver, Term, Variable};
use crate::interrupt::Interrupted;
use crate::math::Scalar;
use crate::part::Options;

/// A search from scattered starts takes at least as long as this many solves from a prototype.
const SEARCH_EFFORT: usize = 30;

/// So many of the solver's simple steps take about as long as one trace of a small model.
const STEPS_PER_EFFORT: usize = 800;

/// What one trace of a stage gives.
pub(super) struct Trace {
    pub(super) figures: Figures,
    pub(super) diagnosis: Diagnosis,
    pub(super) tape: Tape,
    pub(super) run: Run,
    /// The solver's, in simple steps.
    work: usize,
}

impl Trace {
    /// Whether what came of it hangs on a numeric block. Where the solver happens to put what is
    /// free says nothing about the model.
    pub(super) fn iterates(&self) -> bool {
        !self.run.soundings.is_empty() && self.diagnosis.freedoms == 0
    }

    /// Whether a numeric block had no root.
    pub(super) fn is_lost(&self) -> bool {
        self.iterates() && !self.run.fruitless.is_empty()
    }

    /// Whether a block that had no root may have one farther on. A framework whose lengths are
    /// linear in the parameter moves along one straight line, and once past a fold it stays past
    /// it.
    pub(super) fn may_regain_root(&mut self, stage: &Stage) -> bool {
        let inputs = &self.run.fruitless;
        if !stage.is_framework() {
            return true;
        } else if inputs.iter().any(|input| input.is_iterated()) {
            return !stage.curved_dimensions().is_empty();
        }
        let sources = Replay::new(&self.tape, inputs.iter().filter_map(|input| input.node()));
        let (Frame { flat, variable, .. }, problem) = (&*stage.frame, stage.solver.problem());
        let is_read = |parameter: Traced| {
            let values = parameters(problem, *variable, parameter);
            stage.curved_dimensions().into_iter().any(|term| {
                let is_given = flat.known.get(term).is_some_and(|value| !value.is_nan());
                let value = is_given.then(|| problem.value(term, &values)).flatten();
                value.is_none_or(|value| value.node().is_some_and(|node| sources.needs(node)))
            })
        };
        self.tape.record(self.tape.value, is_read).0
    }
}

pub(super) struct Tracer<'a> {
    pub(super) stage: &'a mut Stage,
    options: Options,
    /// What its traces have cost, in solves of a small model.
    pub(super) effort: usize,
}

impl<'a> Tracer<'a> {
    pub(super) fn new(stage: &'a mut Stage, options: Options) -> Self {
        Self { stage, options, effort: 0 }
    }

    pub(super) fn trace(&mut self, at: f64) -> Result<Trace, Interrupted> {
        let trace = self.record(at)?;
        let searched = trace.is_lost() || trace.iterates() && !trace.diagnosis.complete;
        self.effort +=
            (trace.work / STEPS_PER_EFFORT).max(if searched { SEARCH_EFFORT } else { 0 });
        Ok(trace)
    }

    /// A trace that takes its blocks' roots from a muster, and corrects them there.
    pub(super) fn recall(&mut self, at: f64, muster: &mut Muster) -> Result<Trace, Interrupted> {
        let trace = muster.attend(|| self.record(at))?;
        self.effort += trace.work / STEPS_PER_EFFORT;
        Ok(trace)
    }

    fn record(&mut self, at: f64) -> Result<Trace, Interrupted> {
        let mut tape = Tape::default();
        let (traced, run) = tape.record(at, |parameter| self.stage.trace(parameter, self.options));
        let (figures, diagnosis, work) = traced?;
        let effort = 1 + self.stage.frame.flat.elements.len() / 32 + run.roots.len() / 16;
        self.effort += effort;
        self.stage.frame.budget.spend(work + STEPS_PER_EFFORT * effort)?;
        Ok(Trace { figures, diagnosis, tape, run, work })
    }

    /// How the carriers of a trace's `nth` figure move over a window in which the trace holds, as
    /// far as the ruler reaches. The `route` is that of a sweep, if the trace has had one.
    pub(super) fn motion(
        &mut self,
        trace: &Trace,
        (nth, route): (usize, Option<&Route>),
        window: Window,
        ruler: Ruler,
    ) -> Result<Motion, Interrupted> {
        let carriers = trace.figures[nth].0.shapes.as_slice();
        let used = motion::used(&self.stage.frame.flat.scene, carriers.len());
        if !carriers.iter().zip(&used).any(|(shape, &used)| used && motion::is_iterated(shape)) {
            return Motion::replayed(&trace.tape, carriers, &used, window, ruler);
        }
        // A figure that is free to move as a whole lies differently in each solve, so all its
        // carriers must come from the same one.
        Motion::solved(carriers, &used, window, ruler, &mut |at| {
            let figures = match route {
                Some(route) => self.recall(at, &mut route.muster(at))?.figures,
                None => self.trace(at)?.figures,
            };
            let shapes = figures.get(nth).map_or(&[][..], |it| it.0.shapes.as_slice());
            Ok(shapes.iter().map(motion::plain).collect())
        })
    }
}

/// The figures of a trace, each with the truth of the model's facts in it.
type Figures = Vec<(Figure<Traced>, Vec<bool>)>;

impl Stage {
    pub(super) fn source(&self, tag: u64) -> Source {
        match (tag != DECIDED).then(|| self.solver.event(tag).kind) {
            None | Some(Degeneracy::Inequality | Degeneracy::Undefined) => Source::Stated,
            Some(Degeneracy::Fold) => Source::Branch,
            Some(_) => Source::Step,
        }
    }

    /// Works out the given parts of the dimensions that do not change at a steady rate.
    pub(super) fn replay_of_curves(&self, probe: f64) -> Replay {
        let (Frame { flat, variable, .. }, problem) = (&*self.frame, self.solver.problem());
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
        Replay::new(&tape, nodes)
    }

    /// The soundings but for the signs of determinants, which tell nothing.
    pub(super) fn telling(&self, soundings: &[Sounding]) -> Vec<Sounding> {
        let tells = |it: &&Sounding| it.tag.is_none_or(|tag| self.source(tag) != Source::Branch);
        soundings.iter().filter(tells).copied().collect()
    }

    /// The same stage with one of its figures for a prototype, so that it intends that one.
    pub(super) fn posed(&self, figure: &Figure<Traced>) -> Self {
        let mut problem = self.solver.problem().clone();
        for (element, shape) in figure.shapes.iter().filter(|(element, _)| !element.is_world()) {
            let shape = motion::plain(shape);
            let mut constant = |value: f64| problem.terms.push(Term::Constant(value));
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
        Self { frame: Arc::clone(&self.frame), solver: Solver::new(problem) }
    }

    /// The values that the solver gives the parameter if it is left unknown: all that it can have
    /// if the rest of the model fixes it, or else the one nearest the prototype.
    pub(super) fn drawn_values(
        &self,
        guess: f64,
        options: Options,
    ) -> Result<Vec<f64>, Interrupted> {
        let (variable, mut values) = (self.frame.variable, Vec::new());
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
        self.frame.budget.spend(diagnosis.work)?;
        values.retain(|value| value.is_finite());
        Ok(values)
    }

    /// Also gives the solver's work.
    fn trace(
        &mut self,
        parameter: Traced,
        options: Options,
    ) -> Result<(Figures, Diagnosis, usize), Interrupted> {
        let (Frame { flat, variable, .. }, mut figures) = (&*self.frame, Vec::new());
        let wanted = figures_wanted(flat, options);
        let traced = self.solver.trace(*variable, parameter, options.roots(), &mut |figure| {
            figures.push(figure.clone());
            if figures.len() < wanted { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        let (freedoms, free, complete) = (traced.freedoms, traced.free, traced.complete);
        let diagnosis = Diagnosis { freedoms, free, complete, ..Diagnosis::default() };
        let problem = self.solver.problem();
        // It does; asking puts the reasons on the tape.
        self.stands(parameter);
        let with_facts = |figure: Figure<Traced>| {
            let facts =
                flat.facts.iter().map(|fact| problem.holds(fact, &figure, DECIDED)).collect();
            (figure, facts)
        };
        Ok((figures.into_iter().map(with_facts).collect(), diagnosis, traced.work))
    }
}
