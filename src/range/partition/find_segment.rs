//! Finding the segment around a probe: how far its formulas and its numeric blocks hold.
//!
//! The endpoints start as the ends of a gap, and only ever come nearer to the probe. The zeros of
//! the tape's guards bring them in first. Numeric blocks are then followed in the surest way that
//! they allow: by continuation if all their roots are known, and otherwise by resampling.

use std::sync::Arc;

use super::guard_zeros::Guards;
use super::segment::{MovingFigure, Segment, between};
use crate::interrupt::Interrupted;
use crate::math::Scalar;
use crate::model::Unbuilt;
use crate::part::Options;
use crate::range::continuation::{Continuation, Refinement, Resampler, RootPath, refine_endpoint};
use crate::range::parametric::{
    GuardKind, ModelInstance, ModelStructure, Obstacle, STRUCTURE_TAG, Trace, Tracer,
    figures_wanted, holds, is_excluded, parameters,
};
use crate::range::trace::{Tape, Traced, Trajectory};
use crate::range::uncertainty::{self, Uncertainty};
use crate::range::zeros::{ClosedInterval, Endpoint, OutwardSearch, Panel, ValueScale, Zero};
use crate::solver::{CachePolicy, RootCache, RootSet};

/// Roots that no prototype leads to are searched for at one node of a panel in this many.
const SPARSENESS: usize = 3;

/// They are also searched for this far within either end, relative to the size of the values in
/// use: where one branch ends, another may go on for only a little.
const JUST_WITHIN: f64 = 1e-7;

/// This near an endpoint, on the same scale, a continuation is believed over iteration from the
/// prototype.
const TRUSTED: f64 = 2e-3;

/// A continuation ends only where something happens, so it may take this many times the effort of
/// resampling.
const CONTINUATION_DISCOUNT: usize = 4;

/// Gives the values at which a numeric block is likely to have a root.
pub(super) type Likely<'a> = dyn FnMut(&ModelInstance) -> Result<Vec<f64>, Interrupted> + 'a;

/// The state of the search for one segment.
pub(super) struct SegmentFinder<'a> {
    pub(super) probe: f64,
    /// The segment lies within these, which close in as the work goes on.
    pub(super) endpoints: [Endpoint; 2],
    pub(super) scale: ValueScale,
    pub(super) options: Options,
    pub(super) unsure: Vec<Uncertainty>,
    /// Values at which iteration stops finding a root that goes on existing.
    pub(super) losses: Vec<f64>,
    /// The work done, in solves of a small model.
    pub(super) effort: usize,
    pub(super) likely: &'a mut Likely<'a>,
}

impl SegmentFinder<'_> {
    fn segment(
        &self,
        structure: &Arc<ModelStructure>,
        figures: Result<Vec<MovingFigure>, Obstacle>,
    ) -> Segment {
        let (endpoints, probe, scale) = (self.endpoints, self.probe, self.scale);
        Segment { endpoints, probe, structure: Arc::clone(structure), figures, scale }
    }

    /// The values between the endpoints, but for those within tolerance of them.
    fn inner(&self) -> ClosedInterval {
        let ClosedInterval { lo, hi } = between(self.endpoints);
        let margin = |end: f64| if end.is_finite() { self.scale.tolerance(end) } else { 0.0 };
        ClosedInterval::between(lo + margin(lo), hi - margin(hi))
    }

    fn mark_unsure(&mut self, because: &str) {
        self.unsure.push(Uncertainty::new(between(self.endpoints), because));
    }

    /// The segment around the probe, in an instance that applies there.
    pub(super) fn of_instance(
        &mut self,
        instance: &mut ModelInstance,
    ) -> Result<Segment, Interrupted> {
        let structure = Arc::clone(&instance.structure);
        let is_straight = instance.is_framework() && instance.curved_dimensions().is_empty();
        let mut cache = RootCache::new(if is_straight {
            CachePolicy::Enumerated
        } else {
            CachePolicy::Unreached
        });
        let mut tracer = Tracer::new(instance, self.options);
        let trace = cache.during(|| tracer.trace(self.probe))?;
        self.follow_formulas(&tracer, &trace)?;
        if !trace.watches_all {
            self.mark_unsure(uncertainty::TOO_MANY_SIDES);
        }
        let has_root_sets =
            trace.iterates() && (self.options.all || cache.root_sets.iter().any(Option::is_some));
        let is_open = trace.iterates() || !trace.diagnosis.complete;
        let figures =
            if is_open && trace.figures.is_empty() && is_excluded(tracer.instance, self.inner()) {
                Err(Obstacle::NoFigure(None))
            } else if has_root_sets
                && let Some(path) = self.continue_all_roots(&mut tracer, &trace, cache)?
            {
                tracer.effort /= CONTINUATION_DISCOUNT;
                self.figures(&mut tracer, trace, Some(&path))?
            } else if trace.iterates() && (self.options.all || !trace.diagnosis.complete) {
                self.searched_figures(&mut tracer, trace)?
            } else {
                self.followed_figures(&mut tracer, trace)?
            };
        self.effort += tracer.effort;
        Ok(self.segment(&structure, figures))
    }

    fn follow_formulas(&mut self, tracer: &Tracer, trace: &Trace) -> Result<(), Interrupted> {
        let guards =
            Guards::new(&trace.tape, &trace.recording, |tag| tracer.instance.guard_kind(tag));
        self.endpoints =
            guards.endpoints(self.probe, self.endpoints, self.scale, &mut self.unsure)?;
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
        let is_continued = !trace.has_failed_block() && self.continue_intended_roots(tracer)?;
        let ClosedInterval { lo, hi } = between(self.endpoints);
        if !trace.has_failed_block() && lo * hi == 0.0 && hi - lo < TRUSTED * self.scale.typical {
            // A figure that shrinks with the parameter falls below the tolerance before it is gone.
            return Ok(Vec::new());
        }
        // Iteration may give out just short of an end that a continuation has placed.
        let short = |endpoint: Endpoint| {
            let (at, size) = (endpoint.zero.at, endpoint.zero.at.abs().max(self.scale.typical));
            let way = (TRUSTED * size).min((self.probe - at).abs()).copysign(self.probe - at);
            if is_continued && at.is_finite() {
                Endpoint::untagged(Zero::exact(at + way))
            } else {
                endpoint
            }
        };
        let limits = self.endpoints.map(short);
        let likely =
            if trace.has_failed_block() { (self.likely)(tracer.instance)? } else { Vec::new() };
        let mut resampler = Resampler::new(tracer, self.probe, &trace.recording);
        resampler.is_continued = is_continued;
        let endpoints = resampler.endpoints(limits, &likely, self.scale, &mut self.unsure)?;
        let mut losses = resampler.losses();
        for ((limit, mut endpoint), looked) in self.endpoints.iter_mut().zip(endpoints).zip(limits)
        {
            let way = [self.probe, limit.zero.at];
            if is_continued && endpoint.zero.merges(looked.zero, self.scale) {
                continue;
            }
            if !endpoint.zero.merges(limit.zero, self.scale) {
                match refine_endpoint(tracer, way, endpoint, self.scale)? {
                    Refinement::Plain => {}
                    Refinement::Unsure(around) => self.unsure.push(around),
                    Refinement::At(end) => {
                        losses.retain(|&at| at != endpoint.zero.at);
                        let mut search = OutwardSearch::new(self.probe, *limit, self.scale);
                        search.stop_at(end);
                        endpoint = search.limit;
                    }
                }
            }
            *limit = endpoint;
        }
        Ok(losses)
    }

    /// Continues the roots that the prototype leads to, if all the roots of each block can be
    /// found, and says whether that has placed both endpoints.
    fn continue_intended_roots(&mut self, tracer: &mut Tracer) -> Result<bool, Interrupted> {
        let mut cache = RootCache::new(CachePolicy::All);
        cache.during(|| tracer.trace(self.probe))?;
        if cache.root_sets.is_empty() || cache.root_sets.iter().any(Option::is_none) {
            return Ok(false);
        }
        let Some(mut continuation) = Continuation::new(tracer, (self.probe, cache), self.scale)?
        else {
            return Ok(false);
        };
        let (endpoints, _) = continuation.endpoints(self.endpoints)?;
        let is_done = continuation.unsure.iter().all(|it| it.because == uncertainty::TOO_FAR);
        if is_done {
            self.endpoints = endpoints;
            self.unsure.append(&mut continuation.unsure);
        }
        Ok(is_done)
    }

    /// Places the endpoints by continuation of all the roots in `cache`. `None` if it lacks some.
    fn continue_all_roots(
        &mut self,
        tracer: &mut Tracer,
        trace: &Trace,
        mut cache: RootCache,
    ) -> Result<Option<RootPath>, Interrupted> {
        let has_only_unintended =
            cache.root_sets.iter().flatten().any(RootSet::has_only_unintended);
        if trace.figures.len() == 1
            && figures_wanted(&tracer.instance.structure.flat, self.options) == 1
            && self.options.all
        {
            cache = focused(tracer, self.probe, cache)?;
        }
        let Some(mut continuation) = Continuation::new(tracer, (self.probe, cache), self.scale)?
        else {
            return Ok(None);
        };
        let (endpoints, path) = continuation.endpoints(self.endpoints)?;
        self.unsure.append(&mut continuation.unsure);
        self.endpoints = endpoints;
        if has_only_unintended {
            // The prototype may come to lead to a root that is there all along.
            self.losses = self.follow_blocks(tracer, trace)?;
        }
        Ok(Some(path))
    }

    /// Follows any numeric blocks from the prototype, and gives the trace's figures.
    fn followed_figures(
        &mut self,
        tracer: &mut Tracer,
        mut trace: Trace,
    ) -> Result<Result<Vec<MovingFigure>, Obstacle>, Interrupted> {
        self.losses = self.follow_blocks(tracer, &trace)?;
        if trace.has_failed_block() && trace.may_regain_root(tracer.instance) {
            self.mark_unsure(uncertainty::RETURNING);
        }
        self.figures(tracer, trace, None)
    }

    /// The figures of a trace that holds between the endpoints, each with its trajectory.
    fn figures(
        &mut self,
        tracer: &mut Tracer,
        trace: Trace,
        path: Option<&RootPath>,
    ) -> Result<Result<Vec<MovingFigure>, Obstacle>, Interrupted> {
        let (count, wanted) =
            (trace.figures.len(), figures_wanted(&tracer.instance.structure.flat, self.options));
        if wanted > 1 && count == wanted {
            self.mark_unsure(uncertainty::TOO_MANY_FIGURES);
        } else if !trace.diagnosis.complete && count < wanted {
            self.mark_unsure(uncertainty::UNPROVEN);
        }
        Ok(match count {
            0 => Err(Obstacle::NoFigure(None)),
            _ if trace.diagnosis.freedoms > 0 => Err(Obstacle::Free(Arc::new(trace.diagnosis))),
            _ => Ok((0..count)
                .map(|nth| self.moving_figure(tracer, &trace, (nth, path)))
                .collect::<Result<_, _>>()?),
        })
    }

    /// The figures of a model whose roots are found from scattered starts. A search is slow, and
    /// gives them in no steady order, so each that it finds is followed as a prototype of its own.
    fn searched_figures(
        &mut self,
        tracer: &mut Tracer,
        mut best: Trace,
    ) -> Result<Result<Vec<MovingFigure>, Obstacle>, Interrupted> {
        let wanted = figures_wanted(&tracer.instance.structure.flat, self.options);
        let places =
            if best.figures.len() < wanted { self.places(tracer.instance)? } else { Vec::new() };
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
        for (figure, ..) in &best.figures {
            let mut instance = tracer.instance.with_prototype(figure);
            let mut own = Tracer::new(&mut instance, intended);
            let trace = own.trace(self.probe)?;
            let is_kept = !trace.figures.is_empty() && trace.diagnosis.freedoms == 0;
            if is_kept {
                self.follow_formulas(&own, &trace)?;
                self.follow_blocks(&mut own, &trace)?;
            }
            self.effort += own.effort;
            followed.extend(is_kept.then_some((instance, trace)));
        }
        if followed.len() < wanted {
            self.mark_unsure(uncertainty::UNPROVEN);
        } else if wanted > 1 {
            self.mark_unsure(uncertainty::TOO_MANY_FIGURES);
        }
        let mut figures = Vec::new();
        for (mut instance, trace) in followed {
            let mut own = Tracer::new(&mut instance, intended);
            figures.push(self.moving_figure(&mut own, &trace, (0, None))?);
            self.effort += own.effort;
        }
        Ok(match figures.len() {
            0 if best.figures.is_empty() => Err(Obstacle::NoFigure(None)),
            0 => Err(Obstacle::Unknown(uncertainty::UNPROVEN.to_owned())),
            _ => Ok(figures),
        })
    }

    /// Values between the endpoints at which to search for roots, the likeliest first.
    fn places(&mut self, instance: &ModelInstance) -> Result<Vec<f64>, Interrupted> {
        let (interval, scale) = (between(self.endpoints), self.scale);
        let step = |end: f64| JUST_WITHIN * end.abs().max(scale.typical);
        let reach = scale.neighbourhood().hi.max(2.0 * self.probe.abs());
        let near = ClosedInterval { lo: interval.lo.max(-reach), hi: interval.hi.min(reach) };
        let nodes =
            Panel::covering(near, [false; 2], &[], scale).into_iter().flat_map(Panel::nodes);
        let mut places: Vec<f64> = nodes.skip(1).step_by(SPARSENESS).collect();
        places.sort_by(|a, b| (a - self.probe).abs().total_cmp(&(b - self.probe).abs()));
        places.splice(..0, (self.likely)(instance)?);
        places.extend([interval.lo + step(interval.lo), interval.hi - step(interval.hi)]);
        places.retain(|&at| at - interval.lo > 0.5 * step(at) && interval.hi - at > 0.5 * step(at));
        places.retain(|&at| !is_excluded(instance, ClosedInterval::between(at, at)));
        Ok(places)
    }

    fn moving_figure(
        &mut self,
        tracer: &mut Tracer,
        trace: &Trace,
        (nth, path): (usize, Option<&RootPath>),
    ) -> Result<MovingFigure, Interrupted> {
        let (facts, whole) = (trace.figures[nth].1.clone(), between(self.endpoints));
        if tracer.instance.structure.flat.scene.constructs.is_empty() {
            return Ok(MovingFigure { trajectory: None, facts });
        }
        if trace.iterates() {
            self.scale.horizon = self.scale.iterated_reach(self.probe, whole);
            let tails = self.scale.beyond_horizon(whole);
            self.unsure.extend(tails.map(|tail| Uncertainty::new(tail, uncertainty::TOO_FAR)));
        }
        let interval = whole.intersection(self.scale.within_horizon());
        let trajectory = interval
            .map(|interval| follow_carriers(tracer, trace, (nth, path), interval, self.scale))
            .transpose()?;
        let rough = trajectory.as_ref().and_then(|trajectory| trajectory.unsure);
        self.unsure
            .extend(rough.map(|interval| Uncertainty::new(interval, uncertainty::UNRESOLVED)));
        Ok(MovingFigure { trajectory, facts })
    }

    /// The segment around a value at which the model cannot be expanded. The failure lasts as long
    /// as the decisions that led to it, and as its operands stay outside an operation's domain.
    pub(super) fn of_unbuilt(
        &mut self,
        unbuilt: &Unbuilt,
        structure: &Arc<ModelStructure>,
    ) -> Result<Segment, Interrupted> {
        let (Unbuilt { flat, problem, .. }, mut tape) = (unbuilt, Tape::default());
        let ((), recording) = tape.record(self.probe, |parameter| {
            let values = parameters(problem, structure.variable, parameter);
            for decision in &flat.decisions {
                holds(decision, problem, &values);
            }
            let known = problem.terms.ids().filter(|&term| flat.value(term).is_some());
            for value in known.filter_map(|term| problem.value(term, &values)) {
                [-1.0, 0.0, 1.0]
                    .into_iter()
                    .for_each(|limit| (value - Traced::constant(limit)).watch(STRUCTURE_TAG));
            }
        });
        let guards = Guards::new(&tape, &recording, |_| GuardKind::Stated);
        self.endpoints =
            guards.endpoints(self.probe, self.endpoints, self.scale, &mut self.unsure)?;
        self.effort += 1 + problem.elements.len() / 32;
        Ok(self.segment(structure, Err(Obstacle::unbuilt(unbuilt))))
    }
}

/// Narrows a root cache to as few roots as still give a figure. Where any figure will do, that
/// saves finding all the roots again at each fold of the others.
fn focused(tracer: &mut Tracer, at: f64, mut cache: RootCache) -> Result<RootCache, Interrupted> {
    for place in 0..cache.root_sets.len() {
        let count = cache.root_sets[place].as_ref().map_or(0, RootSet::count);
        for [from, to] in (0..count).map(|root| [root, root + 1]).chain([[0, count]]) {
            let mut trial = cache.clone();
            trial.root_sets[place].iter_mut().for_each(|root_set| root_set.focus(from..to));
            let has_figure = !tracer.recall(at, &mut trial)?.figures.is_empty();
            if has_figure && !trial.is_broken {
                cache = trial;
                break;
            }
        }
    }
    Ok(cache)
}

/// How the carriers of a trace's `nth` figure move over a finite interval in which the trace holds.
/// `path` is that of the continuation, if there was one.
fn follow_carriers(
    tracer: &mut Tracer,
    trace: &Trace,
    (nth, path): (usize, Option<&RootPath>),
    interval: ClosedInterval,
    scale: ValueScale,
) -> Result<Trajectory, Interrupted> {
    let (structure, placed) = (Arc::clone(&tracer.instance.structure), &trace.figures[nth].2);
    let scene = &structure.flat.scene;
    if !Trajectory::is_iterated(scene, placed) {
        return Trajectory::replayed(&trace.tape, scene, placed, interval, scale);
    }
    // A figure that is free to move as a whole lies differently in each solve, so all its
    // carriers must come from the same one.
    Trajectory::solved(scene, placed, interval, scale, &mut |at| {
        let figures = match path {
            Some(path) => tracer.recall(at, &mut path.cache(at))?.figures,
            None => tracer.trace(at)?.figures,
        };
        Ok(figures
            .into_iter()
            .nth(nth)
            .filter(|it| it.2.surfaces.len() == placed.surfaces.len())
            .map(|it| it.2))
    })
}
