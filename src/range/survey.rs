//! Finding the piece round a probe: how far its formulas and its numeric blocks hold.

use std::sync::Arc;

use super::branch::Branch;
use super::brink::{self, Ending};
use super::exclusion::is_excluded;
use super::extent::{Guards, Source};
use super::march::{Edge, March};
use super::piece::{Moving, Piece, between};
use super::subject::{DECIDED, Frame, Stage, holds, parameters};
use super::sweep::{Route, Sweep};
use super::tape::Tape;
use super::traced::Traced;
use super::tracer::{Trace, Tracer};
use super::verdict::{Fault, figures_wanted};
use super::zeros::{Panel, Ruler, Window, Zero};
use super::{Doubt, doubts};
use crate::geometry::{Enrolment, Muster, Roster};
use crate::interrupt::Interrupted;
use crate::math::Scalar;
use crate::model::Unbuilt;
use crate::part::Options;

/// Roots that no prototype leads to are searched for at one node of a panel in this many.
const SPARSENESS: usize = 3;

/// They are also searched for this far within either end, relative to the values in use: where one
/// branch ends, another may go on for only a little.
const JUST_WITHIN: f64 = 1e-7;

/// This near an edge, on the same scale, a sweep is believed over iteration from the prototype.
const TRUSTED: f64 = 2e-3;

/// A sweep ends only where something happens, so it may take this many times the effort of a
/// search.
const SWEEP_DISCOUNT: usize = 4;

/// Gives the values at which a numeric block is likely to have a root.
pub(super) type Likely<'a> = dyn FnMut(&Stage) -> Result<Vec<f64>, Interrupted> + 'a;

/// The work of finding one piece.
pub(super) struct Survey<'a> {
    pub(super) probe: f64,
    /// The piece lies within these, which close in as the work goes on.
    pub(super) edges: [Edge; 2],
    pub(super) ruler: Ruler,
    pub(super) options: Options,
    pub(super) unsure: Vec<Doubt>,
    /// Where iteration gives out on a root that goes on.
    pub(super) losses: Vec<f64>,
    /// In solves of a small model.
    pub(super) effort: usize,
    pub(super) likely: &'a mut Likely<'a>,
}

impl Survey<'_> {
    fn piece(&self, frame: &Arc<Frame>, figures: Result<Vec<Moving>, Fault>) -> Piece {
        let (edges, probe, ruler) = (self.edges, self.probe, self.ruler);
        Piece { edges, probe, frame: Arc::clone(frame), figures, ruler }
    }

    /// The values between the edges, but for those within tolerance of them.
    fn inner(&self) -> Window {
        let Window { lo, hi } = between(self.edges);
        let margin = |end: f64| if end.is_finite() { self.ruler.tolerance(end) } else { 0.0 };
        Window::between(lo + margin(lo), hi - margin(hi))
    }

    fn doubt(&mut self, because: &str) {
        self.unsure.push(Doubt::new(between(self.edges), because));
    }

    /// The piece of a stage that stands at the probe.
    pub(super) fn of_stage(&mut self, stage: &mut Stage) -> Result<Piece, Interrupted> {
        let frame = Arc::clone(&stage.frame);
        let is_straight = stage.is_framework() && stage.curved_dimensions().is_empty();
        let mut muster =
            Muster::new(if is_straight { Enrolment::Counted } else { Enrolment::Lost });
        let mut tracer = Tracer::new(stage, self.options);
        let trace = muster.attend(|| tracer.trace(self.probe))?;
        self.follow_formulas(&tracer, &trace)?;
        let is_listed =
            trace.iterates() && (self.options.all || muster.rosters.iter().any(Option::is_some));
        let is_open = trace.iterates() || !trace.diagnosis.complete;
        let figures =
            if is_open && trace.figures.is_empty() && is_excluded(tracer.stage, self.inner()) {
                Err(Fault::NoFigure(None))
            } else if is_listed && let Some(route) = self.sweep(&mut tracer, &trace, muster)? {
                tracer.effort /= SWEEP_DISCOUNT;
                self.figures(&mut tracer, trace, Some(&route))?
            } else if trace.iterates() && (self.options.all || !trace.diagnosis.complete) {
                self.searched_figures(&mut tracer, trace)?
            } else {
                self.followed_figures(&mut tracer, trace)?
            };
        self.effort += tracer.effort;
        Ok(self.piece(&frame, figures))
    }

    fn follow_formulas(&mut self, tracer: &Tracer, trace: &Trace) -> Result<(), Interrupted> {
        let guards = Guards::new(&trace.tape, &trace.run, |tag| tracer.stage.source(tag));
        self.edges = guards.edges(self.probe, self.edges, self.ruler, &mut self.unsure)?;
        Ok(())
    }

    fn follow_blocks(
        &mut self,
        tracer: &mut Tracer,
        trace: &Trace,
    ) -> Result<Vec<f64>, Interrupted> {
        if !trace.iterates() {
            return Ok(Vec::new());
        }
        let is_swept = !trace.is_lost() && self.sweep_intended(tracer)?;
        let Window { lo, hi } = between(self.edges);
        if !trace.is_lost() && lo * hi == 0.0 && hi - lo < TRUSTED * self.ruler.scale {
            // A figure that shrinks with the parameter sinks into the tolerance before it is gone.
            return Ok(Vec::new());
        }
        // Iteration may give out just short of an end that a sweep has placed.
        let short = |edge: Edge| {
            let (at, scale) = (edge.zero.at, edge.zero.at.abs().max(self.ruler.scale));
            let way = (TRUSTED * scale).min((self.probe - at).abs()).copysign(self.probe - at);
            if is_swept && at.is_finite() { Edge::plain(Zero::exact(at + way)) } else { edge }
        };
        let limits = self.edges.map(short);
        let likely = if trace.is_lost() { (self.likely)(tracer.stage)? } else { Vec::new() };
        let mut branch = Branch::new(tracer, self.probe, &trace.run);
        branch.is_swept = is_swept;
        let edges = branch.edges(limits, &likely, self.ruler, &mut self.unsure)?;
        let mut losses = branch.losses();
        for ((limit, mut edge), looked) in self.edges.iter_mut().zip(edges).zip(limits) {
            let way = [self.probe, limit.zero.at];
            if is_swept && edge.zero.merges(looked.zero, self.ruler) {
                continue;
            }
            if !edge.zero.merges(limit.zero, self.ruler) {
                match brink::ending(tracer, way, edge, self.ruler)? {
                    Ending::Plain => {}
                    Ending::Unsure(doubt) => self.unsure.push(doubt),
                    Ending::At(end) => {
                        losses.retain(|&at| at != edge.zero.at);
                        let mut march = March::new(self.probe, *limit, self.ruler);
                        march.stop_at(end);
                        edge = march.limit;
                    }
                }
            }
            *limit = edge;
        }
        Ok(losses)
    }

    /// Follows the roots that the prototype leads to along the parameter, if a census has them all,
    /// and says whether that has placed both edges.
    fn sweep_intended(&mut self, tracer: &mut Tracer) -> Result<bool, Interrupted> {
        let mut muster = Muster::new(Enrolment::Every);
        muster.attend(|| tracer.trace(self.probe))?;
        if muster.rosters.is_empty() || muster.rosters.iter().any(Option::is_none) {
            return Ok(false);
        }
        let Some(mut sweep) = Sweep::new(tracer, (self.probe, muster), self.ruler)? else {
            return Ok(false);
        };
        let (edges, _) = sweep.edges(self.edges)?;
        let is_done = sweep.unsure.iter().all(|doubt| doubt.because == doubts::TOO_FAR);
        if is_done {
            self.edges = edges;
            self.unsure.append(&mut sweep.unsure);
        }
        Ok(is_done)
    }

    /// Finds the edges of a trace, if its blocks have all their roots on rosters.
    fn sweep(
        &mut self,
        tracer: &mut Tracer,
        trace: &Trace,
        mut muster: Muster,
    ) -> Result<Option<Route>, Interrupted> {
        let is_passed_over = muster.rosters.iter().flatten().any(Roster::is_passed_over);
        if trace.figures.len() == 1
            && figures_wanted(&tracer.stage.frame.flat, self.options) == 1
            && self.options.all
        {
            muster = focused(tracer, self.probe, muster)?;
        }
        let Some(mut sweep) = Sweep::new(tracer, (self.probe, muster), self.ruler)? else {
            return Ok(None);
        };
        let (edges, route) = sweep.edges(self.edges)?;
        self.unsure.append(&mut sweep.unsure);
        self.edges = edges;
        if is_passed_over {
            // The prototype may come to lead to a root that is there all along.
            self.losses = self.follow_blocks(tracer, trace)?;
        }
        Ok(Some(route))
    }

    /// The figures of a trace in closed form, or on the branches that the prototype leads to.
    fn followed_figures(
        &mut self,
        tracer: &mut Tracer,
        mut trace: Trace,
    ) -> Result<Result<Vec<Moving>, Fault>, Interrupted> {
        self.losses = self.follow_blocks(tracer, &trace)?;
        if trace.is_lost() && trace.may_regain_root(tracer.stage) {
            self.doubt(doubts::RETURNING);
        }
        self.figures(tracer, trace, None)
    }

    /// The figures of a trace that holds between the edges.
    fn figures(
        &mut self,
        tracer: &mut Tracer,
        trace: Trace,
        route: Option<&Route>,
    ) -> Result<Result<Vec<Moving>, Fault>, Interrupted> {
        let (count, wanted) =
            (trace.figures.len(), figures_wanted(&tracer.stage.frame.flat, self.options));
        if wanted > 1 && count == wanted {
            self.doubt(doubts::TOO_MANY_FIGURES);
        } else if !trace.diagnosis.complete && count < wanted {
            self.doubt(doubts::UNPROVEN);
        }
        Ok(match count {
            0 => Err(Fault::NoFigure(None)),
            _ if trace.diagnosis.freedoms > 0 => Err(Fault::Free(Arc::new(trace.diagnosis))),
            _ => Ok((0..count)
                .map(|nth| self.moving(tracer, &trace, (nth, route)))
                .collect::<Result<_, _>>()?),
        })
    }

    /// The figures of a model whose roots are found from scattered starts. A search is slow, and
    /// gives them in no steady order, so each that it finds is followed as a prototype of its own.
    fn searched_figures(
        &mut self,
        tracer: &mut Tracer,
        mut best: Trace,
    ) -> Result<Result<Vec<Moving>, Fault>, Interrupted> {
        let wanted = figures_wanted(&tracer.stage.frame.flat, self.options);
        let places =
            if best.figures.len() < wanted { self.places(tracer.stage)? } else { Vec::new() };
        for at in places {
            let trace = tracer.trace(at)?;
            if trace.figures.len() > best.figures.len() && trace.diagnosis.freedoms == 0 {
                (best, self.probe) = (trace, at);
            }
            if best.figures.len() == wanted {
                break;
            }
        }
        let intended = Options { all: false, ..self.options };
        let mut followed = Vec::new();
        for (figure, _) in &best.figures {
            let mut stage = tracer.stage.posed(figure);
            let mut own = Tracer::new(&mut stage, intended);
            let trace = own.trace(self.probe)?;
            let is_kept = !trace.figures.is_empty() && trace.diagnosis.freedoms == 0;
            if is_kept {
                self.follow_formulas(&own, &trace)?;
                self.follow_blocks(&mut own, &trace)?;
            }
            self.effort += own.effort;
            followed.extend(is_kept.then_some((stage, trace)));
        }
        if followed.len() < wanted {
            self.doubt(doubts::UNPROVEN);
        } else if wanted > 1 {
            self.doubt(doubts::TOO_MANY_FIGURES);
        }
        let mut figures = Vec::new();
        for (mut stage, trace) in followed {
            let mut own = Tracer::new(&mut stage, intended);
            figures.push(self.moving(&mut own, &trace, (0, None))?);
            self.effort += own.effort;
        }
        Ok(match figures.len() {
            0 if best.figures.is_empty() => Err(Fault::NoFigure(None)),
            0 => Err(Fault::Unknown(doubts::UNPROVEN.to_owned())),
            _ => Ok(figures),
        })
    }

    /// Values between the edges at which to search for roots, the likeliest first.
    fn places(&mut self, stage: &Stage) -> Result<Vec<f64>, Interrupted> {
        let (window, ruler) = (between(self.edges), self.ruler);
        let step = |end: f64| JUST_WITHIN * end.abs().max(ruler.scale);
        let reach = ruler.neighbourhood().hi.max(2.0 * self.probe.abs());
        let near = Window { lo: window.lo.max(-reach), hi: window.hi.min(reach) };
        let nodes = Panel::cover(near, [false; 2], &[], ruler).into_iter().flat_map(Panel::nodes);
        let mut places: Vec<f64> = nodes.skip(1).step_by(SPARSENESS).collect();
        places.sort_by(|a, b| (a - self.probe).abs().total_cmp(&(b - self.probe).abs()));
        places.splice(..0, (self.likely)(stage)?);
        places.extend([window.lo + step(window.lo), window.hi - step(window.hi)]);
        places.retain(|&at| at - window.lo > 0.5 * step(at) && window.hi - at > 0.5 * step(at));
        places.retain(|&at| !is_excluded(stage, Window::between(at, at)));
        Ok(places)
    }

    fn moving(
        &mut self,
        tracer: &mut Tracer,
        trace: &Trace,
        (nth, route): (usize, Option<&Route>),
    ) -> Result<Moving, Interrupted> {
        let (facts, whole) = (trace.figures[nth].1.clone(), between(self.edges));
        if tracer.stage.frame.flat.scene.constructs.is_empty() {
            return Ok(Moving { motion: None, facts });
        }
        if trace.iterates() {
            self.ruler.reach = self.ruler.iterated_reach(self.probe, whole);
            let tails = self.ruler.beyond_horizon(whole);
            self.unsure.extend(tails.map(|tail| Doubt::new(tail, doubts::TOO_FAR)));
        }
        let window = whole.meet(self.ruler.horizon());
        let motion = window
            .map(|window| tracer.motion(trace, (nth, route), window, self.ruler))
            .transpose()?;
        let rough = motion.as_ref().and_then(|motion| motion.unsure);
        self.unsure.extend(rough.map(|window| Doubt::new(window, doubts::UNRESOLVED)));
        Ok(Moving { motion, facts })
    }

    /// The piece round a value at which the model cannot be expanded. The fault lasts as long as
    /// the decisions that led to it, and as its operands stay outside an operation's domain.
    pub(super) fn of_unbuilt(
        &mut self,
        unbuilt: &Unbuilt,
        frame: &Arc<Frame>,
    ) -> Result<Piece, Interrupted> {
        let (Unbuilt { flat, problem, .. }, mut tape) = (unbuilt, Tape::default());
        let ((), run) = tape.record(self.probe, |parameter| {
            let values = parameters(problem, frame.variable, parameter);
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
        let guards = Guards::new(&tape, &run, |_| Source::Stated);
        self.edges = guards.edges(self.probe, self.edges, self.ruler, &mut self.unsure)?;
        self.effort += 1 + problem.elements.len() / 32;
        Ok(self.piece(frame, Err(Fault::unbuilt(unbuilt))))
    }
}

/// A muster that follows no more roots than it takes to keep a figure. Where any figure will do,
/// that spares a census at each fold of the others.
fn focused(tracer: &mut Tracer, at: f64, mut muster: Muster) -> Result<Muster, Interrupted> {
    for place in 0..muster.rosters.len() {
        let count = muster.rosters[place].as_ref().map_or(0, Roster::count);
        for [from, to] in (0..count).map(|root| [root, root + 1]).chain([[0, count]]) {
            let mut trial = muster.clone();
            trial.rosters[place].iter_mut().for_each(|roster| roster.focus(from..to));
            let has_figure = !tracer.recall(at, &mut trial)?.figures.is_empty();
            if has_figure && !trial.is_broken {
                muster = trial;
                break;
            }
        }
    }
    Ok(muster)
}
