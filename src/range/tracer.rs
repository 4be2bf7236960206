//! Running a stage's geometry onto a tape.

use std::ops::ControlFlow;

use super::extent::Source;
use super::motion::Motion;
use super::replay::Replay;
use super::subject::{DECIDED, Frame, Stage};
use super::tape::{NodeId, Run, Tape};
use super::traced::Traced;
use super::verdict::figures_wanted;
use super::zeros::{Ruler, Window};
use crate::geometry::{Degeneracy, Diagnosis, Figure};
use crate::interrupt::Interrupted;
use crate::part::Options;

/// What one trace of a stage gives.
pub(super) struct Trace {
    /// Each with the truth of the model's facts in it.
    pub(super) figures: Vec<(Figure<Traced>, Vec<bool>)>,
    pub(super) diagnosis: Diagnosis,
}

pub(super) struct Tracer<'a> {
    pub(super) stage: &'a mut Stage,
    pub(super) tape: Tape,
    pub(super) options: Options,
    /// How many it has made.
    pub(super) traces: usize,
}

impl Tracer<'_> {
    pub(super) fn trace(&mut self, at: f64) -> Result<(Trace, Run), Interrupted> {
        self.traces += 1;
        let (trace, run) =
            self.tape.record(at, |parameter| self.stage.trace(parameter, self.options));
        Ok((trace?, run))
    }

    /// The numbers that iteration finds at a value.
    pub(super) fn iterate(&mut self, at: f64) -> Result<Vec<(NodeId, f64)>, Interrupted> {
        self.trace(at).map(|(_, run)| run.opaque)
    }

    /// How a traced figure's carriers move over a finite window in which its trace holds.
    pub(super) fn motion(
        &mut self,
        figure: &Figure<Traced>,
        window: Window,
        ruler: Ruler,
    ) -> Result<Motion, Interrupted> {
        let scene = &self.stage.frame.flat.scene;
        let (mut motion, curved) =
            Motion::outline(&self.tape, scene, figure.shapes.as_slice(), window);
        let replay = Replay::new(&self.tape, curved.iter().copied());
        motion.follow(&replay, &curved, ruler, &mut |at| self.iterate(at))?;
        Ok(motion)
    }
}

impl Stage {
    pub(super) fn source(&self, tag: u64) -> Source {
        match (tag != DECIDED).then(|| self.solver.event(tag).kind) {
            None | Some(Degeneracy::Inequality | Degeneracy::Undefined) => Source::Stated,
            Some(Degeneracy::Fold) => Source::Branch,
            Some(_) => Source::Step,
        }
    }

    fn trace(&mut self, parameter: Traced, options: Options) -> Result<Trace, Interrupted> {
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
        Ok(Trace { figures: figures.into_iter().map(with_facts).collect(), diagnosis })
    }
}
