//! Predictor-corrector continuation of every complex root of a trace's numeric blocks.
//!
//! Whatever could change the figures is the zero of a test function, and no step goes farther than
//! keeps each of those well clear of zero. So the steps close in on the first zero, however briefly
//! the function dips, and the zero is then extrapolated.

use super::half_path::{HalfPath, PathEnd};
use super::step::{PathPoint, RootPath, predicted};
use crate::interrupt::{self, Interrupted};
use crate::range::parametric::{Trace, Tracer};
use crate::range::trace::{Evaluator, IteratedSample};
use crate::range::uncertainty::{self, Uncertainty};
use crate::range::zeros::{ClosedInterval, Endpoint, Panel, ValueScale};
use crate::solver::RootCache;

/// Each direction gives up after this many steps, accepted or not.
const MOST_STEPS: usize = 1500;

/// A step is short enough for a Chebyshev series to match every formula over it to this part of its
/// size, so that no spike lies within it.
const SMOOTH_STEP: f64 = 1e-9;

/// A continuation in both directions from a probe.
pub(crate) struct Continuation<'a, 'b> {
    tracer: &'a mut Tracer<'b>,
    /// The trace at the probe, with which every later one is compared.
    at_probe: Trace,
    samples: Vec<IteratedSample>,
    first: PathPoint,
    formulas: Evaluator,
    scale: ValueScale,
    pub(crate) unsure: Vec<Uncertainty>,
}

impl<'a, 'b> Continuation<'a, 'b> {
    /// A continuation from the value at which a root cache was filled. `None` if the cache lacks
    /// some roots, or does not lead back to them.
    pub(crate) fn new(
        tracer: &'a mut Tracer<'b>,
        (at, mut cache): (f64, RootCache),
        scale: ValueScale,
    ) -> Result<Option<Self>, Interrupted> {
        if cache.is_broken {
            return Ok(None);
        }
        let at_probe = tracer.recall(at, &mut cache)?;
        let samples = tracer.instance.significant_samples(&at_probe.recording.samples);
        let formulas = Evaluator::new(&at_probe.tape, at_probe.tape.nodes.ids());
        let first = PathPoint::new(at, cache, &samples, &samples);
        let first = first.filter(|it| !it.cache.is_broken && at_probe.iterates());
        Ok(first.map(|first| Self {
            tracer,
            at_probe,
            samples,
            first,
            formulas,
            scale,
            unsure: Vec::new(),
        }))
    }

    /// The first endpoint on either side of the probe, within `limits`, and the path between them.
    pub(crate) fn endpoints(
        &mut self,
        limits: [Endpoint; 2],
    ) -> Result<([Endpoint; 2], RootPath), Interrupted> {
        let [below, above] = limits.map(|limit| self.half(self.first.clone(), limit));
        let (below, above) = (below?, above?);
        let points = below.points.into_iter().rev().chain(above.points.into_iter().skip(1));
        Ok(([below.search.limit, above.search.limit], RootPath(points.collect())))
    }

    fn half(&mut self, first: PathPoint, limit: Endpoint) -> Result<HalfPath, Interrupted> {
        let mut half = HalfPath::new(first, limit, self.scale);
        match self.walk(&mut half)? {
            Some(PathEnd::At(endpoint)) => half.stop(endpoint),
            Some(PathEnd::GaveUp(because)) => {
                self.unsure.push(Uncertainty::new(half.search.ahead(), because))
            }
            None => {}
        }
        Ok(half)
    }

    fn walk(&mut self, half: &mut HalfPath) -> Result<Option<PathEnd>, Interrupted> {
        let (scale, mut step) = (self.scale, 1e-3 * half.left().abs().min(half.typical()));
        for _ in 0..MOST_STEPS {
            interrupt::check()?;
            let (from, left) = (half.search.from, half.left());
            if left.abs() <= scale.tolerance(from) + half.search.limit.zero.error {
                return Ok(None);
            }
            step = half
                .trends()
                .map(|(_, it)| it.safe_step())
                .fold(step.min(0.9 * left.abs()), f64::min);
            while step >= scale.precision(from)
                && !self.is_smooth_step(from, from + step.copysign(left))
            {
                step *= 0.6;
            }
            if step < scale.precision(from) {
                return Ok(half.stall());
            }
            let point = self.point(half, from + step.copysign(left))?;
            let is_predicted = |next: &PathPoint| {
                half.trends().all(|(test, trend)| trend.predicts(step, next.tests[test].value))
            };
            let Some(point) = point.filter(is_predicted) else {
                step *= 0.4;
                continue;
            };
            (half.search.from, step) = (point.at, 3.0 * step);
            half.points.push(point);
            if let Some(end) = half.look_ahead().or_else(|| half.end_if_shrunk()) {
                return Ok(Some(end));
            }
        }
        Ok(Some(PathEnd::GaveUp(uncertainty::UNRESOLVED)))
    }

    fn is_smooth_step(&self, from: f64, to: f64) -> bool {
        self.formulas.is_smooth(Panel::plain(ClosedInterval::between(from, to)), SMOOTH_STEP)
    }

    /// Predicts and corrects the point at `at`. `None` if a root is not where it was predicted, or
    /// the figures are not like those at the probe.
    fn point(&mut self, half: &HalfPath, at: f64) -> Result<Option<PathPoint>, Interrupted> {
        let mut cache = predicted(&half.points[half.points.len().saturating_sub(3)..], at);
        let trace = self.tracer.recall(at, &mut cache)?;
        let is_alike = !cache.is_broken
            && trace.diagnosis.freedoms == 0
            && trace.figures.iter().map(|it| &it.1).eq(self
                .at_probe
                .figures
                .iter()
                .map(|it| &it.1));
        Ok(is_alike
            .then(|| PathPoint::new(at, cache, &self.samples, &trace.recording.samples))
            .flatten())
    }
}
