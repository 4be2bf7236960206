//! The parameter's values, cut into pieces over each of which the same figures exist and follow the
//! same formulas.
//!
//! The model is traced at one value of a gap, and the tape's guards say how far that holds. What
//! is left of the gap is treated likewise, nearest the current value first, until none is left.

use std::sync::Arc;

use super::extent::{Edge, Guards, Source};
use super::motion::Motion;
use super::subject::{DECIDED, Frame, Stage, Subject, holds, parameters, varies};
use super::tape::Tape;
use super::traced::Traced;
use super::tracer::{Trace, Tracer};
use super::verdict::{Fault, Pose, Snapshot, TOO_MANY_FIGURES, figures_wanted};
use super::zeros::{Ruler, Window, Zero};
use crate::geometry::{Figure, TermId};
use crate::interrupt::{self, Interrupted};
use crate::math::Scalar;
use crate::model::{Decision, Unbuilt};

/// A cover has at most this many pieces, and fewer of a large model: `floor(k)` has no end of them.
const MOST_PIECES: usize = 4096;
const MOST_ELEMENTS_TRACED: usize = 400_000;

/// Nor is a new piece begun after this many traces. Following a numeric block takes hundreds.
const MOST_TRACES: usize = 16_000;

/// A numeric block is followed to this many times the size of the values in use. Much farther out
/// iteration fails for want of precision.
const ITERATED_REACH: f64 = 500.0;

const TOO_MANY_PIECES: &str = "the geometry has too many cases to follow";
pub(super) const UNRESOLVED: &str = "the geometry varies too wildly to follow";
const UNPROVEN: &str = "the solver cannot prove that it has found every solution";

/// One figure of a piece.
pub(super) struct Moving {
    /// `None` in a model without constructs.
    pub(super) motion: Option<Motion>,
    pub(super) facts: Vec<bool>,
}

pub(super) struct Piece {
    /// It holds between them, not at them.
    pub(super) edges: [Edge; 2],
    pub(super) frame: Arc<Frame>,
    pub(super) figures: Result<Vec<Moving>, Fault>,
    pub(super) ruler: Ruler,
}

pub(super) struct Cover<'a> {
    pub(super) subject: &'a Subject<'a>,
    /// In rising order, each beginning where the last ends.
    pub(super) pieces: Vec<Piece>,
    pub(super) unsure: Vec<(Window, String)>,
    /// A loop's bound or an index follows the parameter, which therefore has only whole values.
    pub(super) discrete: bool,
    stages: Vec<Stage>,
    traces: usize,
}

impl Piece {
    pub(super) fn window(&self) -> Window {
        Window { lo: self.edges[0].zero.at, hi: self.edges[1].zero.at }
    }

    /// The figures at a value within it.
    pub(super) fn snapshot(&self, at: f64) -> Snapshot {
        let pose = |figure: &Moving| Pose {
            carriers: figure.motion.as_ref().map(|motion| motion.shapes(at)).unwrap_or_default(),
            facts: figure.facts.clone(),
        };
        let poses =
            self.figures.as_ref().map(|figures| figures.iter().map(pose).collect::<Vec<_>>());
        Snapshot {
            frame: Arc::clone(&self.frame),
            poses: poses.map_err(Fault::clone),
            partial: false,
        }
    }
}

impl<'a> Cover<'a> {
    pub(super) fn new(subject: &'a Subject<'a>, window: Window) -> Result<Self, Interrupted> {
        let stages = vec![subject.first.clone()];
        let mut cover = Self {
            subject,
            pieces: Vec::new(),
            unsure: Vec::new(),
            discrete: false,
            stages,
            traces: 0,
        };
        let mut gaps = vec![[window.lo, window.hi].map(Zero::exact)];
        let distance =
            |gap: &[Zero; 2]| (gap[0].at - subject.centre()).max(subject.centre() - gap[1].at);
        let most =
            (MOST_ELEMENTS_TRACED / subject.first.frame.flat.elements.len()).min(MOST_PIECES);
        for _ in 0..subject.afford(most).max(16) {
            interrupt::check()?;
            let goes_on = !cover.discrete && cover.traces < subject.afford(MOST_TRACES);
            let Some(gap) = gaps.pop_if(|_| goes_on) else { break };
            let probe = subject.ruler.generic(Window { lo: gap[0].at, hi: gap[1].at })[0];
            let piece = cover.piece(probe, gap)?;
            let ends = piece.edges.map(|edge| edge.zero);
            // A probe that lands on a zero sees formulas that hold there alone.
            let struck = ends.into_iter().find(|end| end.merges(Zero::exact(probe), subject.ruler));
            let struck =
                struck.filter(|end| !gap.iter().any(|limit| limit.merges(*end, subject.ruler)));
            let [lo, hi] = struck.map_or(ends, |zero| [zero; 2]);
            cover.pieces.extend(struck.is_none().then_some(piece));
            gaps.extend(
                [[gap[0], lo], [hi, gap[1]]]
                    .into_iter()
                    .filter(|[a, b]| a.at < b.at && !a.merges(*b, subject.ruler)),
            );
            gaps.sort_by(|a, b| distance(b).total_cmp(&distance(a)));
        }
        // The nearest gap on each side is last. Pieces beyond it are mere islands.
        for below in [true, false] {
            let Some(&[lo, hi]) =
                gaps.iter().rev().find(|gap| (gap[1].at <= subject.centre()) == below)
            else {
                continue;
            };
            cover.abandon(if below {
                [Zero::exact(window.lo), hi]
            } else {
                [lo, Zero::exact(window.hi)]
            });
        }
        cover.pieces.sort_by(|a, b| a.window().lo.total_cmp(&b.window().lo));
        Ok(cover)
    }

    fn abandon(&mut self, gap: [Zero; 2]) {
        let (window, ruler) = (Window::between(gap[0].at, gap[1].at), self.subject.ruler);
        self.pieces.retain(|piece| !window.contains(ruler.generic(piece.window())[0]));
        let (frame, fault) =
            (Arc::clone(&self.subject.first.frame), Fault::Unknown(TOO_MANY_PIECES.to_owned()));
        self.pieces.push(Piece { edges: gap.map(Edge::plain), frame, figures: Err(fault), ruler });
    }

    /// A stage that stands at `value`.
    pub(super) fn stage(&self, value: f64) -> Result<Stage, Box<Unbuilt>> {
        match self.stages.iter().rev().find(|stage| stage.stands(value)) {
            Some(stage) => Ok(stage.clone()),
            None => self.subject.stage(value),
        }
    }

    /// Solves the model afresh at a value.
    pub(super) fn snapshot(&self, value: f64) -> Result<Snapshot, Interrupted> {
        match self.stage(value) {
            Ok(mut stage) => stage.snapshot(value, self.subject.options),
            Err(unbuilt) => interrupt::check()
                .map(|()| Snapshot::failed(&self.subject.first.frame, Fault::unbuilt(&unbuilt))),
        }
    }

    /// The stage of one of its pieces.
    pub(super) fn stage_of(&self, frame: &Arc<Frame>) -> Option<&Stage> {
        self.stages.iter().find(|stage| Arc::ptr_eq(&stage.frame, frame))
    }

    /// The piece round `probe`, within a gap.
    fn piece(&mut self, probe: f64, gap: [Zero; 2]) -> Result<Piece, Interrupted> {
        let ruler = self.subject.ruler;
        let ruler = Ruler { reach: ruler.reach.max(4.0 * probe.abs()), ..ruler };
        let mut stage = match self.stages.iter().rposition(|stage| stage.stands(probe)) {
            Some(place) => self.stages.remove(place),
            None => match self.subject.stage(probe) {
                Ok(stage) => stage,
                Err(unbuilt) => return self.unbuilt_piece(&unbuilt, probe, gap, ruler),
            },
        };
        let Frame { flat, variable, .. } = &*stage.frame;
        self.discrete |= varies(stage.solver.problem(), *variable, probe, counts(&flat.decisions));
        let mut tracer = Tracer {
            stage: &mut stage,
            tape: Tape::default(),
            options: self.subject.options,
            traces: 0,
        };
        let piece = self.traced_piece(&mut tracer, probe, gap, ruler);
        self.traces += tracer.traces;
        self.stages.push(stage);
        piece
    }

    fn traced_piece(
        &mut self,
        tracer: &mut Tracer,
        probe: f64,
        gap: [Zero; 2],
        mut ruler: Ruler,
    ) -> Result<Piece, Interrupted> {
        let frame = Arc::clone(&tracer.stage.frame);
        let (Trace { figures, diagnosis }, mut run) = tracer.trace(probe)?;
        if diagnosis.freedoms > 0 {
            // Where the solver happens to put what is free says nothing about the model.
            run.forget_iteration(&tracer.tape);
        } else if !run.opaque.is_empty() {
            let ends = gap.iter().map(|end| end.at.abs()).filter(|end| end.is_finite());
            ruler.reach = ends.fold(ITERATED_REACH * ruler.scale.max(probe.abs()), f64::max);
        }
        let guards =
            Guards::new(&tracer.tape, &run, self.subject.centre(), |tag| tracer.stage.source(tag));
        let (edges, unsure) = guards.edges(probe, gap, ruler, &mut |at| tracer.iterate(at))?;
        self.unsure.extend(unsure.into_iter().map(|window| (window, UNRESOLVED.to_owned())));
        let window = Window::between(edges[0].zero.at, edges[1].zero.at);
        let wanted = figures_wanted(&frame.flat, tracer.options);
        if wanted > 1 && figures.len() == wanted {
            self.unsure.push((window, TOO_MANY_FIGURES.to_owned()));
        } else if !diagnosis.complete && figures.len() < wanted {
            self.unsure.push((window, UNPROVEN.to_owned()));
        }
        let window =
            window.meet(ruler.horizon()).filter(|_| !frame.flat.scene.constructs.is_empty());
        let mut moving = |(figure, facts): (Figure<Traced>, Vec<bool>)| {
            let motion = window.map(|window| tracer.motion(&figure, window, ruler)).transpose()?;
            self.unsure.extend(
                motion
                    .iter()
                    .filter_map(|it| it.unsure)
                    .map(|window| (window, UNRESOLVED.to_owned())),
            );
            Ok(Moving { motion, facts })
        };
        let figures = match figures.len() {
            0 => Err(Fault::NoFigure(None)),
            _ if diagnosis.freedoms > 0 => Err(Fault::Free(Arc::new(diagnosis))),
            _ => Ok(figures.into_iter().map(&mut moving).collect::<Result<_, Interrupted>>()?),
        };
        Ok(Piece { edges, frame, figures, ruler })
    }

    /// The piece round a value at which the model cannot be expanded. The fault lasts as long as
    /// the decisions that led to it, and as its operands stay outside an operation's domain.
    fn unbuilt_piece(
        &mut self,
        unbuilt: &Unbuilt,
        probe: f64,
        gap: [Zero; 2],
        ruler: Ruler,
    ) -> Result<Piece, Interrupted> {
        let (Unbuilt { flat, problem, .. }, mut tape) = (unbuilt, Tape::default());
        let variable = self.subject.first.frame.variable;
        self.discrete |= varies(problem, variable, probe, counts(&flat.decisions));
        let ((), run) = tape.record(probe, |parameter| {
            let values = parameters(problem, variable, parameter);
            for decision in &flat.decisions {
                holds(decision, problem, &values);
            }
            let known = problem.terms.ids().filter(|&term| flat.value(term).is_some());
            for value in known.filter_map(|term| problem.value(term, &values)) {
                [-1.0, 0.0, 1.0]
                    .into_iter()
                    .for_each(|limit| (value - Traced::constant(limit)).watch(DECIDED));
            }
        });
        let (edges, unsure) = Guards::new(&tape, &run, probe, |_| Source::Stated).edges(
            probe,
            gap,
            ruler,
            &mut |_| Ok(Vec::new()),
        )?;
        self.unsure.extend(unsure.into_iter().map(|window| (window, UNRESOLVED.to_owned())));
        Ok(Piece {
            edges,
            frame: Arc::clone(&self.subject.first.frame),
            figures: Err(Fault::unbuilt(unbuilt)),
            ruler,
        })
    }
}

/// The terms of loop bounds and indices.
fn counts(decisions: &[Decision]) -> impl Iterator<Item = TermId> {
    decisions.iter().filter_map(|decision| match decision {
        Decision::Count { term, .. } => Some(*term),
        Decision::Branch { .. } => None,
    })
}
