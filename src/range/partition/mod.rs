//! The parameter's values, cut into *segments* over each of which the same figures exist and follow
//! the same formulas.
//!
//! The model is traced at one value of a gap, the *probe*, and the trace's guards say how far that
//! holds. What is left of the gap is treated likewise, nearest the current value first. The
//! segments always cover the whole interval: what cannot be afforded becomes a segment of unknown
//! validity.

mod find_segment;
mod guard_zeros;
mod segment;

pub(super) use segment::{MovingFigure, Segment};

use std::sync::Arc;

use crate::interrupt::{self, Interrupted};
use crate::model::{Decision, Flat, Unbuilt};
use crate::part::Options;
use crate::range::parametric::{
    GeometrySnapshot, ModelInstance, ModelStructure, Obstacle, ParametricModel, is_excluded, varies,
};
use crate::range::uncertainty::{self, Uncertainty};
use crate::range::zeros::{ClosedInterval, Endpoint, ValueScale, Zero};
use crate::solver::{Problem, TermId};
use find_segment::SegmentFinder;

/// The first so many segments may take twice the effort. There are never more than the second
/// number: `floor(k)` has no end of them.
const FEWEST_SEGMENTS: usize = 16;
const MOST_SEGMENTS: usize = 4096;

/// No segment is begun after this much effort, in solves of a small model. Following a numeric
/// block takes hundreds.
const MOST_EFFORT: usize = 16_000;

/// Expanding a model costs about this many solves of it.
const EXPANSION_EFFORT: usize = 4;

/// The segments of an interval, and the instances that they were traced in.
pub(crate) struct Partition<'a> {
    pub(crate) parametric: &'a ParametricModel<'a>,
    /// In rising order, each beginning where the last ends.
    pub(crate) segments: Vec<Segment>,
    pub(crate) unsure: Vec<Uncertainty>,
    /// A loop's bound or an index follows the parameter, which therefore has only whole values.
    pub(crate) discrete: bool,
    interval: ClosedInterval,
    options: Options,
    instances: Vec<ModelInstance>,
    effort: usize,
    /// Values at which a numeric block is likely to have a root, once they have been needed.
    likely: Option<Vec<f64>>,
    /// Values at which iteration stops finding a root that goes on existing.
    losses: Vec<f64>,
}

impl<'a> Partition<'a> {
    /// Partitions an interval, which may be unbounded.
    pub(crate) fn new(
        parametric: &'a ParametricModel<'a>,
        interval: ClosedInterval,
    ) -> Result<Self, Interrupted> {
        Self::with_options(parametric, interval, parametric.options)
    }

    fn with_options(
        parametric: &'a ParametricModel<'a>,
        interval: ClosedInterval,
        options: Options,
    ) -> Result<Self, Interrupted> {
        let mut partition = Self {
            parametric,
            segments: Vec::new(),
            unsure: Vec::new(),
            discrete: false,
            interval,
            options,
            instances: vec![parametric.first.clone()],
            effort: 0,
            likely: None,
            losses: Vec::new(),
        };
        let gaps = partition.fill()?;
        // The nearest gap on each side is last. Segments beyond it are given up with it.
        for below in [true, false] {
            match gaps.iter().rev().find(|gap| (gap[1].at <= parametric.centre()) == below) {
                Some(&[_, hi]) if below => partition.abandon([Zero::exact(interval.lo), hi]),
                Some(&[lo, _]) => partition.abandon([lo, Zero::exact(interval.hi)]),
                None => {}
            }
        }
        if partition
            .segments
            .iter()
            .all(|segment| matches!(segment.figures, Err(Obstacle::NoFigure(_))))
        {
            partition.split_at_solved_values()?;
        }
        partition.segments.sort_by(|a, b| a.interval().lo.total_cmp(&b.interval().lo));
        let is_past_loss = |segment: &&Segment| {
            let ends_at = |&at: &f64| {
                segment.interval().widened(parametric.scale.resolution(at)).contains(at)
            };
            segment.figures.is_err() && partition.losses.iter().any(ends_at)
        };
        let lost = partition.segments.iter().filter(is_past_loss);
        partition
            .unsure
            .extend(lost.map(|segment| Uncertainty::new(segment.interval(), uncertainty::LOST)));
        Ok(partition)
    }

    /// Adds segments for as long as that can be afforded, and gives the gaps that are left.
    fn fill(&mut self) -> Result<Vec<[Zero; 2]>, Interrupted> {
        let (parametric, scale) = (self.parametric, self.parametric.scale);
        let mut gaps = vec![[self.interval.lo, self.interval.hi].map(Zero::exact)];
        let distance = |gap: &[Zero; 2]| {
            (gap[0].at - parametric.centre()).max(parametric.centre() - gap[1].at)
        };
        for count in 0..parametric.allowance(MOST_SEGMENTS) {
            interrupt::check()?;
            let share = if count < FEWEST_SEGMENTS { 2 } else { 1 };
            let goes_on = self.effort < share * parametric.allowance(MOST_EFFORT)
                && !(self.discrete && parametric.is_whole());
            let Some(gap) = gaps.pop_if(|_| goes_on) else { break };
            let segment = self.segment(gap, count >= FEWEST_SEGMENTS)?;
            let ends = segment.endpoints.map(|endpoint| endpoint.zero);
            // A probe that lands on a zero sees formulas that hold there alone.
            let hit = ends.into_iter().find(|end| end.merges(Zero::exact(segment.probe), scale));
            let hit = hit.filter(|end| !gap.iter().any(|limit| limit.merges(*end, scale)));
            let [lo, hi] = hit.map_or(ends, |zero| [zero; 2]);
            self.segments.extend(hit.is_none().then_some(segment));
            let left = [[gap[0], lo], [hi, gap[1]]].into_iter();
            gaps.extend(left.filter(|[a, b]| a.at < b.at && !a.merges(*b, scale)));
            gaps.sort_by(|a, b| distance(b).total_cmp(&distance(a)));
        }
        Ok(gaps)
    }

    /// A model with an equation too many has figures at single values only. Away from those the
    /// solver fails in ways that need not point to them, so it is asked for them outright, with the
    /// parameter unknown, and the segments are cut there.
    fn split_at_solved_values(&mut self) -> Result<(), Interrupted> {
        let (parametric, mut values) = (self.parametric, vec![self.parametric.centre()]);
        for instance in self.instances.iter().take(FEWEST_SEGMENTS) {
            values.extend(
                instance
                    .solved_values(parametric.centre(), Options { all: true, ..self.options })?,
            );
        }
        for zero in values.into_iter().map(Zero::exact) {
            let is_round = |segment: &&mut Segment| {
                segment.interval().contains(zero.at)
                    && !segment
                        .endpoints
                        .iter()
                        .any(|endpoint| endpoint.zero.merges(zero, parametric.scale))
            };
            let Some(segment) = self.segments.iter_mut().find(is_round) else { continue };
            let endpoints = [
                Endpoint::untagged(zero),
                std::mem::replace(&mut segment.endpoints[1], Endpoint::untagged(zero)),
            ];
            let (structure, figures) =
                (Arc::clone(&segment.structure), Err(Obstacle::NoFigure(None)));
            let upper = Segment { endpoints, structure, figures, ..*segment };
            self.segments.push(upper);
        }
        Ok(())
    }

    /// A segment without figures that fills a gap.
    fn unsolved(&self, gap: [Zero; 2], obstacle: Obstacle) -> Segment {
        let (structure, scale) =
            (Arc::clone(&self.parametric.first.structure), self.parametric.scale);
        let probe = scale.generic(ClosedInterval::between(gap[0].at, gap[1].at))[0];
        Segment {
            endpoints: gap.map(Endpoint::untagged),
            probe,
            structure,
            figures: Err(obstacle),
            scale,
        }
    }

    fn abandon(&mut self, gap: [Zero; 2]) {
        let unsolved =
            self.unsolved(gap, Obstacle::Unknown(uncertainty::TOO_MANY_SEGMENTS.to_owned()));
        self.segments.retain(|segment| !unsolved.interval().contains(segment.probe));
        self.segments.push(unsolved);
    }

    /// An instance that applies at `value`.
    pub(crate) fn instance(&self, value: f64) -> Result<ModelInstance, Box<Unbuilt>> {
        let nearest = self.segments.partition_point(|segment| segment.interval().hi < value);
        let beside = self.segments.iter().skip(nearest.saturating_sub(1)).take(3);
        match beside
            .filter_map(|segment| self.instance_of(&segment.structure))
            .find(|it| it.applies_at(value))
        {
            Some(instance) => Ok(instance.clone()),
            None => self.parametric.instance(value),
        }
    }

    /// Solves the model afresh at a value.
    pub(crate) fn snapshot(&self, value: f64) -> Result<GeometrySnapshot, Interrupted> {
        match self.instance(value) {
            Ok(mut instance) => instance.snapshot(value, self.options),
            Err(unbuilt) => interrupt::check().map(|()| {
                GeometrySnapshot::failed(
                    &self.parametric.first.structure,
                    Obstacle::unbuilt(&unbuilt),
                )
            }),
        }
    }

    /// Whether the model can be built at a value, and has no figure.
    pub(crate) fn lacks_figure(&self, value: f64) -> Result<bool, Interrupted> {
        let Ok(mut instance) = self.instance(value) else { return Ok(false) };
        Ok(!instance.has_figure(value, self.options)?)
    }

    /// The instance of one of its segments.
    pub(crate) fn instance_of(&self, structure: &Arc<ModelStructure>) -> Option<&ModelInstance> {
        self.instances.iter().find(|instance| Arc::ptr_eq(&instance.structure, structure))
    }

    /// Finds a segment within a gap. If `is_late`, there are enough to suspect that they have no
    /// end.
    fn segment(&mut self, gap: [Zero; 2], is_late: bool) -> Result<Segment, Interrupted> {
        let (parametric, interval) =
            (self.parametric, ClosedInterval { lo: gap[0].at, hi: gap[1].at });
        if is_late && is_excluded(&parametric.first, interval) {
            return Ok(self.unsolved(gap, Obstacle::NoFigure(None)));
        }
        let probe = parametric.scale.generic(interval)[0];
        let recent = self.instances.iter().enumerate().rev().take(FEWEST_SEGMENTS);
        let reusable =
            recent.filter(|(_, instance)| instance.applies_at(probe)).map(|it| it.0).next();
        let mut instance = match reusable {
            Some(place) => Ok(self.instances.remove(place)),
            None => parametric.instance(probe),
        };
        let (flat, problem): (&Flat, &Problem) = match &instance {
            Ok(instance) => (&instance.structure.flat, instance.solver.problem()),
            Err(unbuilt) => (&unbuilt.flat, &unbuilt.problem),
        };
        self.discrete |=
            varies(problem, parametric.first.structure.variable, probe, counts(&flat.decisions));
        self.effort +=
            if reusable.is_none() { EXPANSION_EFFORT * problem.elements.len() / 32 } else { 0 };
        let (whole, options, known) = (self.interval, self.options, &mut self.likely);
        let mut finder = SegmentFinder {
            probe,
            endpoints: gap.map(Endpoint::untagged),
            scale: ValueScale {
                horizon: parametric.scale.horizon.max(4.0 * probe.abs()),
                ..parametric.scale
            },
            options,
            unsure: Vec::new(),
            losses: Vec::new(),
            effort: 0,
            likely: &mut |instance| match known {
                Some(values) => Ok(values.clone()),
                None => Ok(known.insert(likely(parametric, instance, whole, options)?).clone()),
            },
        };
        let segment = match &mut instance {
            Ok(instance) => finder.of_instance(instance),
            Err(unbuilt) => finder.of_unbuilt(unbuilt, &parametric.first.structure),
        };
        self.unsure.append(&mut finder.unsure);
        self.losses.append(&mut finder.losses);
        self.effort += finder.effort;
        self.instances.extend(instance);
        segment
    }
}

/// Values at which a numeric block is likely to have a root: the current one, the one that the
/// prototype shows and, if any solution counts, wherever the intended one exists.
fn likely(
    parametric: &ParametricModel,
    instance: &ModelInstance,
    interval: ClosedInterval,
    options: Options,
) -> Result<Vec<f64>, Interrupted> {
    let mut values = vec![parametric.centre()];
    values.extend(instance.solved_values(parametric.centre(), Options { all: false, ..options })?);
    if options.all {
        let intended =
            Partition::with_options(parametric, interval, Options { all: false, ..options })?;
        values.extend(intended.segments.iter().filter(|it| it.figures.is_ok()).map(|it| it.probe));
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
