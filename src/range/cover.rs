//! The parameter's values, cut into pieces over each of which the same figures exist and follow the
//! same formulas.
//!
//! The model is traced at one value of a gap, and the tape's guards say how far that holds. What
//! is left of the gap is treated likewise, nearest the current value first, until none is left.

use std::sync::Arc;

use super::exclusion::is_excluded;
use super::march::Edge;
use super::piece::Piece;
use super::subject::{Frame, Stage, Subject, varies};
use super::survey::Survey;
use super::verdict::{Fault, Snapshot};
use super::zeros::{Ruler, Window, Zero};
use super::{Doubt, doubts};
use crate::geometry::{Problem, TermId};
use crate::interrupt::{self, Interrupted};
use crate::model::{Decision, Flat, Unbuilt};
use crate::part::Options;

/// The first so many pieces of a cover may take twice the effort. It never has more than the second
/// number: `floor(k)` has no end of them.
const FEWEST_PIECES: usize = 16;
const MOST_PIECES: usize = 4096;

/// No piece is begun after this much effort, in solves of a small model.
/// Following a numeric block takes hundreds.
const MOST_EFFORT: usize = 16_000;

/// Expanding a model costs about this many solves of it.
const EXPANSION_EFFORT: usize = 4;

pub(super) struct Cover<'a> {
    pub(super) subject: &'a Subject<'a>,
    /// In rising order, each beginning where the last ends.
    pub(super) pieces: Vec<Piece>,
    pub(super) unsure: Vec<Doubt>,
    /// A loop's bound or an index follows the parameter, which therefore has only whole values.
    pub(super) discrete: bool,
    window: Window,
    options: Options,
    stages: Vec<Stage>,
    effort: usize,
    /// Values at which a numeric block is likely to have a root, once they have been needed.
    likely: Option<Vec<f64>>,
    /// Where iteration gives out on a root that goes on.
    losses: Vec<f64>,
}

impl<'a> Cover<'a> {
    pub(super) fn new(subject: &'a Subject<'a>, window: Window) -> Result<Self, Interrupted> {
        Self::with_options(subject, window, subject.options)
    }

    fn with_options(
        subject: &'a Subject<'a>,
        window: Window,
        options: Options,
    ) -> Result<Self, Interrupted> {
        let mut cover = Self {
            subject,
            pieces: Vec::new(),
            unsure: Vec::new(),
            discrete: false,
            window,
            options,
            stages: vec![subject.first.clone()],
            effort: 0,
            likely: None,
            losses: Vec::new(),
        };
        let gaps = cover.fill()?;
        // The nearest gap on each side is last. Pieces beyond it are mere islands.
        for below in [true, false] {
            match gaps.iter().rev().find(|gap| (gap[1].at <= subject.centre()) == below) {
                Some(&[_, hi]) if below => cover.abandon([Zero::exact(window.lo), hi]),
                Some(&[lo, _]) => cover.abandon([lo, Zero::exact(window.hi)]),
                None => {}
            }
        }
        if cover.pieces.iter().all(|piece| matches!(piece.figures, Err(Fault::NoFigure(_)))) {
            cover.part_at_solved_values()?;
        }
        cover.pieces.sort_by(|a, b| a.window().lo.total_cmp(&b.window().lo));
        let is_past_loss = |piece: &&Piece| {
            let ends_at = |&at: &f64| piece.window().widened(subject.ruler.apart(at)).contains(at);
            piece.figures.is_err() && cover.losses.iter().any(ends_at)
        };
        let lost = cover.pieces.iter().filter(is_past_loss);
        cover.unsure.extend(lost.map(|piece| Doubt::new(piece.window(), doubts::LOST)));
        Ok(cover)
    }

    /// Adds pieces for as long as that can be afforded, and gives the gaps that are left.
    fn fill(&mut self) -> Result<Vec<[Zero; 2]>, Interrupted> {
        let (subject, ruler) = (self.subject, self.subject.ruler);
        let mut gaps = vec![[self.window.lo, self.window.hi].map(Zero::exact)];
        let distance =
            |gap: &[Zero; 2]| (gap[0].at - subject.centre()).max(subject.centre() - gap[1].at);
        for count in 0..subject.afford(MOST_PIECES) {
            interrupt::check()?;
            let share = if count < FEWEST_PIECES { 2 } else { 1 };
            let goes_on = self.effort < share * subject.afford(MOST_EFFORT)
                && !(self.discrete && subject.is_whole());
            let Some(gap) = gaps.pop_if(|_| goes_on) else { break };
            let piece = self.piece(gap, count >= FEWEST_PIECES)?;
            let ends = piece.edges.map(|edge| edge.zero);
            // A probe that lands on a zero sees formulas that hold there alone.
            let struck = ends.into_iter().find(|end| end.merges(Zero::exact(piece.probe), ruler));
            let struck = struck.filter(|end| !gap.iter().any(|limit| limit.merges(*end, ruler)));
            let [lo, hi] = struck.map_or(ends, |zero| [zero; 2]);
            self.pieces.extend(struck.is_none().then_some(piece));
            let left = [[gap[0], lo], [hi, gap[1]]].into_iter();
            gaps.extend(left.filter(|[a, b]| a.at < b.at && !a.merges(*b, ruler)));
            gaps.sort_by(|a, b| distance(b).total_cmp(&distance(a)));
        }
        Ok(gaps)
    }

    /// A model with an equation too many has figures at single values only. Away from those the
    /// solver fails in ways that need not point to them, so it is asked for them outright.
    fn part_at_solved_values(&mut self) -> Result<(), Interrupted> {
        let (subject, mut values) = (self.subject, vec![self.subject.centre()]);
        for stage in self.stages.iter().take(FEWEST_PIECES) {
            values.extend(
                stage.drawn_values(subject.centre(), Options { all: true, ..self.options })?,
            );
        }
        for zero in values.into_iter().map(Zero::exact) {
            let is_round = |piece: &&mut Piece| {
                piece.window().contains(zero.at)
                    && !piece.edges.iter().any(|edge| edge.zero.merges(zero, subject.ruler))
            };
            let Some(piece) = self.pieces.iter_mut().find(is_round) else { continue };
            let edges =
                [Edge::plain(zero), std::mem::replace(&mut piece.edges[1], Edge::plain(zero))];
            let (frame, figures) = (Arc::clone(&piece.frame), Err(Fault::NoFigure(None)));
            let upper = Piece { edges, frame, figures, ..*piece };
            self.pieces.push(upper);
        }
        Ok(())
    }

    /// A piece without figures that fills a gap.
    fn void(&self, gap: [Zero; 2], fault: Fault) -> Piece {
        let (frame, ruler) = (Arc::clone(&self.subject.first.frame), self.subject.ruler);
        let probe = ruler.generic(Window::between(gap[0].at, gap[1].at))[0];
        Piece { edges: gap.map(Edge::plain), probe, frame, figures: Err(fault), ruler }
    }

    fn abandon(&mut self, gap: [Zero; 2]) {
        let void = self.void(gap, Fault::Unknown(doubts::TOO_MANY_PIECES.to_owned()));
        self.pieces.retain(|piece| !void.window().contains(piece.probe));
        self.pieces.push(void);
    }

    /// A stage that stands at `value`.
    pub(super) fn stage(&self, value: f64) -> Result<Stage, Box<Unbuilt>> {
        let nearest = self.pieces.partition_point(|piece| piece.window().hi < value);
        let beside = self.pieces.iter().skip(nearest.saturating_sub(1)).take(3);
        match beside.filter_map(|piece| self.stage_of(&piece.frame)).find(|it| it.stands(value)) {
            Some(stage) => Ok(stage.clone()),
            None => self.subject.stage(value),
        }
    }

    /// Solves the model afresh at a value.
    pub(super) fn snapshot(&self, value: f64) -> Result<Snapshot, Interrupted> {
        match self.stage(value) {
            Ok(mut stage) => stage.snapshot(value, self.options),
            Err(unbuilt) => interrupt::check()
                .map(|()| Snapshot::failed(&self.subject.first.frame, Fault::unbuilt(&unbuilt))),
        }
    }

    /// Whether the model can be built at a value, and has no figure.
    pub(super) fn lacks_figure(&self, value: f64) -> Result<bool, Interrupted> {
        let Ok(mut stage) = self.stage(value) else { return Ok(false) };
        Ok(!stage.has_figure(value, self.options)?)
    }

    /// The stage of one of its pieces.
    pub(super) fn stage_of(&self, frame: &Arc<Frame>) -> Option<&Stage> {
        self.stages.iter().find(|stage| Arc::ptr_eq(&stage.frame, frame))
    }

    /// A piece within a gap. If `is_late`, there are enough to suspect that they have no end.
    fn piece(&mut self, gap: [Zero; 2], is_late: bool) -> Result<Piece, Interrupted> {
        let (subject, window) = (self.subject, Window { lo: gap[0].at, hi: gap[1].at });
        if is_late && is_excluded(&subject.first, window) {
            return Ok(self.void(gap, Fault::NoFigure(None)));
        }
        let probe = subject.ruler.generic(window)[0];
        let recent = self.stages.iter().enumerate().rev().take(FEWEST_PIECES);
        let standing = recent.filter(|(_, stage)| stage.stands(probe)).map(|it| it.0).next();
        let mut stage = match standing {
            Some(place) => Ok(self.stages.remove(place)),
            None => subject.stage(probe),
        };
        let (flat, problem): (&Flat, &Problem) = match &stage {
            Ok(stage) => (&stage.frame.flat, stage.solver.problem()),
            Err(unbuilt) => (&unbuilt.flat, &unbuilt.problem),
        };
        self.discrete |=
            varies(problem, subject.first.frame.variable, probe, counts(&flat.decisions));
        self.effort +=
            if standing.is_none() { EXPANSION_EFFORT * problem.elements.len() / 32 } else { 0 };
        let (whole, options, known) = (self.window, self.options, &mut self.likely);
        let mut survey = Survey {
            probe,
            edges: gap.map(Edge::plain),
            ruler: Ruler { reach: subject.ruler.reach.max(4.0 * probe.abs()), ..subject.ruler },
            options,
            unsure: Vec::new(),
            losses: Vec::new(),
            effort: 0,
            likely: &mut |stage| match known {
                Some(values) => Ok(values.clone()),
                None => Ok(known.insert(likely(subject, stage, whole, options)?).clone()),
            },
        };
        let piece = match &mut stage {
            Ok(stage) => survey.of_stage(stage),
            Err(unbuilt) => survey.of_unbuilt(unbuilt, &subject.first.frame),
        };
        self.unsure.append(&mut survey.unsure);
        self.losses.append(&mut survey.losses);
        self.effort += survey.effort;
        self.stages.extend(stage);
        piece
    }
}

/// Values at which a numeric block is likely to have a root: the current one, the one that the
/// prototype shows and, if any solution counts, wherever the intended one exists.
fn likely(
    subject: &Subject,
    stage: &Stage,
    window: Window,
    options: Options,
) -> Result<Vec<f64>, Interrupted> {
    let mut values = vec![subject.centre()];
    values.extend(stage.drawn_values(subject.centre(), Options { all: false, ..options })?);
    if options.all {
        let intended = Cover::with_options(subject, window, Options { all: false, ..options })?;
        values.extend(intended.pieces.iter().filter(|it| it.figures.is_ok()).map(|it| it.probe));
    }
    Ok(values)
}

/// The terms of loop bounds and indices.
fn counts(decisions: &[Decision]) -> impl Iterator<Item = TermId> {
    decisions.iter().filter_map(|decision| match decision {
        Decision::Count { term, .. } => Some(*term),
        Decision::Branch { .. } => None,
    })
}
