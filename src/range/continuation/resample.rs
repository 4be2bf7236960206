//! How far a trace through numeric blocks holds, by solving afresh at the nodes of panels.
//!
//! The trace holds while each block keeps its root, or keeps having none, and no quantity that the
//! solver watches has a zero. A fold that opens only briefly shows as a dip in the block's
//! determinant, which the panels close in on. A block with no root has no such function to follow,
//! so a root that exists only between the samples can be missed.

use std::array::from_fn;

use rustc_hash::FxHashMap;

use super::extrapolate::EXTRAPOLATION_REACH;
use crate::interrupt::Interrupted;
use crate::math::chebyshev::{self, Samples, TERMS};
use crate::range::parametric::{Tracer, is_excluded};
use crate::range::trace::{Evaluator, IteratedSample, Recording, SMOOTH, keyed};
use crate::range::uncertainty::{self, Uncertainty};
use crate::range::zeros::{
    ClosedInterval, Endpoint, OutwardSearch, Panel, PanelOutcome, PanelZeros, ValueScale, Zero,
    zeros_on,
};

/// Each direction gives up after this many panels, or this much effort in solves of a small model.
const MOST_PANELS: usize = 150;
const MOST_EFFORT: usize = 12_000;

/// Where no series is fitted, as for a block without a root, the model is solved at one node in
/// this many.
const SPARSENESS: usize = 2;

/// Why a root ends is decided from this far back, relative to the size of the values in use.
const STEP_BACK: f64 = 1e-6;

/// The samples of a trace at another value, each at the index that the same quantity has at the
/// probe.
type SampleRow = Vec<Option<IteratedSample>>;

/// Two values between which a sample comes to differ from the probe's, and its index.
type Change = ([f64; 2], usize);

/// A search by fresh solves in both directions from a probe.
pub(crate) struct Resampler<'a, 'b> {
    tracer: &'a mut Tracer<'b>,
    probe: f64,
    /// The samples at the probe.
    samples: Vec<IteratedSample>,
    /// The index of each sample, by its key.
    places: FxHashMap<(Option<u64>, usize), usize>,
    /// Values at which iteration stops finding a root that goes on existing.
    losses: Vec<f64>,
    /// There is one block with one unknown. Its determinant is ±1 even where its dimensions turn
    /// back, so its root is watched instead.
    by_root: bool,
    /// The dimensions that are not linear in the parameter.
    dimensions: Evaluator,
    /// A continuation has shown that nothing happens to the roots on the way. It remains only to
    /// check that the prototype leads to them.
    pub(crate) is_continued: bool,
}

impl<'a, 'b> Resampler<'a, 'b> {
    pub(crate) fn new(tracer: &'a mut Tracer<'b>, probe: f64, recording: &Recording) -> Self {
        let samples = tracer.instance.significant_samples(&recording.samples);
        let places = keyed(&samples).map(|(key, _)| key).zip(0..).collect();
        let by_root = recording.roots.len() == 1 && !tracer.instance.curved_dimensions().is_empty();
        let dimensions = tracer.instance.evaluator_of_curved_dimensions(probe);
        Self {
            tracer,
            probe,
            samples,
            places,
            losses: Vec::new(),
            by_root,
            dimensions,
            is_continued: false,
        }
    }

    /// The first endpoint on either side of the probe, within `limits`. A root that is missing at
    /// the probe is also looked for at the `likely` values.
    pub(crate) fn endpoints(
        &mut self,
        limits: [Endpoint; 2],
        likely: &[f64],
        scale: ValueScale,
        unsure: &mut Vec<Uncertainty>,
    ) -> Result<[Endpoint; 2], Interrupted> {
        let probe = self.probe;
        let mut endpoint =
            |limit| self.endpoint(OutwardSearch::new(probe, limit, scale), likely, unsure);
        Ok([endpoint(limits[0])?, endpoint(limits[1])?])
    }

    /// The values at which iteration stopped finding a root that met no other, and so goes on.
    pub(crate) fn losses(self) -> Vec<f64> {
        self.losses
    }

    fn endpoint(
        &mut self,
        mut search: OutwardSearch,
        likely: &[f64],
        unsure: &mut Vec<Uncertainty>,
    ) -> Result<Endpoint, Interrupted> {
        for &at in likely {
            let row = if search.ahead().contains(at) { self.row(at)? } else { continue };
            if let Some(changed) = self.difference(&row, self.samples.len()) {
                let endpoint = self.locate(&search, [self.probe, at], changed)?;
                search.stop_at(endpoint);
            }
        }
        let trusted = match self.is_continued {
            true => search.scale.neighbourhood().hi.max(2.0 * self.probe.abs()),
            false => search.scale.iterated_reach(self.probe, search.ahead()),
        };
        let unseen =
            search.run(trusted, MOST_PANELS, &mut |search, panel| self.examine(search, panel))?;
        unsure.extend(unseen.map(|interval| Uncertainty::new(interval, uncertainty::UNRESOLVED)));
        if unseen.is_none()
            && !self.is_continued
            && self.samples.iter().all(|it| it.value.is_finite())
        {
            // Farther out, iteration may fail for want of precision, so a failure is no endpoint.
            let unseen = search.run(search.scale.horizon, MOST_PANELS, &mut |search, panel| {
                let rows = self.rows(search, panel)?.ok();
                let is_clear = |rows: [SampleRow; TERMS]| {
                    let panel_zeros = self.panel_zeros(&rows, panel, search.scale);
                    panel_zeros
                        .flat_map(|it| it.1)
                        .all(|it| matches!(it, PanelZeros::Found(none) if none.is_empty()))
                };
                Ok(if rows.is_some_and(is_clear) {
                    PanelOutcome::Clear
                } else {
                    PanelOutcome::GaveUp
                })
            })?;
            unsure.extend(unseen.map(|interval| Uncertainty::new(interval, uncertainty::TOO_FAR)));
        }
        Ok(search.limit)
    }

    fn has_failed_block(&self) -> bool {
        self.samples.iter().all(|it| it.value.is_nan())
    }

    fn row(&mut self, at: f64) -> Result<SampleRow, Interrupted> {
        let mut row = vec![None; self.samples.len()];
        let Recording { samples, roots, .. } = self.tracer.trace(at)?.recording;
        let root = roots.first().filter(|_| self.by_root);
        for (key, sample) in keyed(&samples) {
            if let Some(&place) = self.places.get(&key) {
                let is_block = sample.tag.is_none() && sample.value.is_finite();
                let value = *root.filter(|_| is_block).unwrap_or(&sample.value);
                row[place] = Some(IteratedSample { value, ..sample });
            }
        }
        Ok(row)
    }

    /// The first of `count` samples that differs from the probe's. Those after it mean nothing.
    fn difference(&self, row: &SampleRow, count: usize) -> Option<usize> {
        (0..count).find(|&place| row[place].is_none_or(|it| self.samples[place].differs(it)))
    }

    /// The samples at each node of a panel, or the first change in them.
    fn rows(
        &mut self,
        search: &OutwardSearch,
        panel: Panel,
    ) -> Result<Result<[SampleRow; TERMS], Change>, Interrupted> {
        let has_failed_block = self.has_failed_block();
        let (at, mut last) = (panel.nodes(), search.sampled);
        let mut rows: [SampleRow; TERMS] = from_fn(|_| SampleRow::new());
        for (step, lane) in search.lanes().into_iter().enumerate() {
            let here = ClosedInterval::between(at[lane], at[lane]);
            let is_spare = (has_failed_block || self.is_continued) && (step + 1) % SPARSENESS != 0;
            if is_spare || has_failed_block && is_excluded(self.tracer.instance, here) {
                continue;
            }
            rows[lane] = self.row(at[lane])?;
            if let Some(changed) = self.difference(&rows[lane], self.samples.len()) {
                return Ok(Err(([last, at[lane]], changed)));
            }
            last = at[lane];
        }
        Ok(Ok(rows))
    }

    /// Each sample's index and its values on a panel, with its zeros there if it has a tag.
    fn panel_zeros(
        &self,
        rows: &[SampleRow; TERMS],
        panel: Panel,
        scale: ValueScale,
    ) -> impl Iterator<Item = ((usize, Samples), Option<PanelZeros>)> {
        let found = self.samples.iter().enumerate().filter(|(_, it)| it.value.is_finite());
        found.map(move |(place, at_probe)| {
            let sample = |lane: usize| rows[lane][place].unwrap_or(*at_probe);
            let values: Samples = from_fn(|lane| sample(lane).value);
            let values = if at_probe.tag.is_none() && !self.by_root {
                with_smooth_signs(values)
            } else {
                values
            };
            let disturbed = || from_fn(|lane| values[lane] + sample(lane).error);
            ((place, values), at_probe.tag.map(|_| zeros_on(panel, &values, disturbed, scale)))
        })
    }

    fn examine(
        &mut self,
        search: &mut OutwardSearch,
        panel: Panel,
    ) -> Result<PanelOutcome, Interrupted> {
        // No series shows where another root takes over, so nearby values are sampled closely.
        let near = search.scale.neighbourhood().contains(panel.interval.along(0.5));
        let is_wide = panel.interval.width() > 3.0 * search.from.abs().max(search.scale.typical);
        if self.has_failed_block() && near && is_wide && !self.tracer.instance.is_framework() {
            return Ok(PanelOutcome::Split(panel.halves()));
        } else if !self.is_continued
            && !panel.is_least(search.scale)
            && !self.dimensions.is_smooth(panel, SMOOTH)
        {
            // A spike in a dimension could lie between the samples.
            return Ok(PanelOutcome::Split(panel.halves()));
        } else if self.tracer.effort > MOST_EFFORT {
            return Ok(PanelOutcome::GaveUp);
        }
        let rows = match self.rows(search, panel)? {
            Ok(_) if self.is_continued => return Ok(PanelOutcome::Clear),
            Ok(rows) => rows,
            Err((ends, changed)) => {
                let endpoint = self.locate(search, ends, changed)?;
                return Ok(search.stopping([endpoint]));
            }
        };
        let panel_zeros: Vec<_> = self.panel_zeros(&rows, panel, search.scale).collect();
        for ((place, values), zeros) in panel_zeros {
            let (tail, tag) = (chebyshev::tail(&values), self.samples[place].tag);
            let outcome = match zeros {
                Some(PanelZeros::Found(zeros)) => {
                    search.stopping(zeros.into_iter().map(|zero| Endpoint::tagged(zero, tag)))
                }
                None if tail <= SMOOTH * chebyshev::height(&values) => {
                    self.find_crossing(search, panel, &values)
                }
                rough => match (self.find_jump(search, panel, &values, place)?, rough) {
                    (Some(zero), _) => search.stopping([Endpoint::untagged(zero)]),
                    (None, Some(PanelZeros::Split(parts))) => PanelOutcome::Split(parts),
                    // A determinant has kinks from how it is scaled.
                    _ if !self.by_root && values.iter().all(|value| value.abs() > 100.0 * tail) => {
                        PanelOutcome::Clear
                    }
                    _ => search.close_in(panel),
                },
            };
            if !matches!(outcome, PanelOutcome::Clear) {
                return Ok(outcome);
            }
        }
        Ok(PanelOutcome::Clear)
    }

    /// Stops where a smooth determinant passes through zero. The root goes on across another
    /// branch, and may be free to move just there.
    fn find_crossing(
        &self,
        search: &mut OutwardSearch,
        panel: Panel,
        values: &Samples,
    ) -> PanelOutcome {
        let (scale, limit) = (search.scale, search.limit.zero.at);
        let error = chebyshev::tail(values) + f64::EPSILON * chebyshev::height(values);
        let is_apart = |zero: &Zero| {
            (zero.at - limit).abs() > EXTRAPOLATION_REACH * zero.at.abs().max(scale.typical)
        };
        match (!self.by_root)
            .then(|| zeros_on(panel, values, || values.map(|it| it + error), scale))
        {
            Some(PanelZeros::Found(zeros)) => {
                search.stopping(zeros.into_iter().filter(is_apart).map(Endpoint::untagged))
            }
            Some(PanelZeros::Split(parts)) if values.iter().any(|it| it * values[0] < 0.0) => {
                PanelOutcome::Split(parts)
            }
            _ => PanelOutcome::Clear,
        }
    }

    /// Bisects for the endpoint between two values, at the second of which the sample with index
    /// `changed` differs from the probe's.
    fn locate(
        &mut self,
        search: &OutwardSearch,
        ends: [f64; 2],
        mut changed: usize,
    ) -> Result<Endpoint, Interrupted> {
        let ends = search.bisect(ends, |at| {
            let row = self.row(at)?;
            let earlier = self.difference(&row, changed);
            changed = earlier.unwrap_or(changed);
            // Here even a sign that is within its error counts.
            Ok(row[changed].is_none_or(|it| {
                self.samples[changed].differs(IteratedSample { error: 0.0, ..it })
            }))
        })?;
        match self.samples[changed] {
            IteratedSample { tag: None, value, .. } if value.is_finite() => {
                self.branch_end(ends, changed, search.scale)
            }
            IteratedSample { tag: None, .. } => {
                self.branch_end([ends[1], ends[0]], changed, search.scale)
            }
            IteratedSample { tag, .. } => Ok(Endpoint::tagged(
                Zero { at: ends[0], error: search.scale.precision(ends[0]) },
                tag,
            )),
        }
    }

    /// The endpoint of a block that has a root at `at` and none at `beyond`: a fold, the zero of a
    /// watched quantity, or else a root that iteration has lost. `place` is the index of the
    /// block's determinant.
    fn branch_end(
        &mut self,
        [at, beyond]: [f64; 2],
        place: usize,
        scale: ValueScale,
    ) -> Result<Endpoint, Interrupted> {
        let step = (STEP_BACK * at.abs().max(scale.typical)).copysign(at - beyond);
        let mut record =
            |steps: f64| self.tracer.trace(at + steps * step).map(|trace| trace.recording);
        let [here, back, farther] = [record(0.0)?, record(1.0)?, record(4.0)?];
        let earlier: FxHashMap<_, _> = keyed(&back.samples).collect();
        let mut pairs =
            keyed(&here.samples).filter_map(|(key, here)| Some((key, here, *earlier.get(&key)?)));
        pairs.find(|(key, ..)| self.places.get(key) == Some(&place));
        // A root moves as the square root of the distance to its fold, and so as far in the last
        // step as in the three before.
        let moved =
            |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
        if moved(&here.roots, &back.roots) >= 0.6 * moved(&back.roots, &farther.roots) {
            return Ok(Endpoint { zero: Zero::exact(at), tag: None, fold: true });
        }
        // The block refuses a root whose radius, say, is within tolerance of zero.
        let vanishing = pairs.find(|&(_, here, back)| {
            here.tag.is_some()
                && back.is_significant()
                && here.value.abs() < 0.05 * back.value.abs()
        });
        let Some((_, here, back)) = vanishing else {
            // A figure that shrinks with the parameter is refused just before it reaches nothing.
            if at.abs() <= scale.tolerance(0.0) {
                return Ok(Endpoint::untagged(Zero::exact(0.0)));
            }
            self.losses.push(at);
            return Ok(Endpoint::untagged(Zero { at, error: scale.precision(at) }));
        };
        let at = at - step * here.value / (back.value - here.value);
        Ok(Endpoint::tagged(Zero { at, error: scale.precision(at) }, here.tag))
    }

    /// Where iteration jumps to another root, if the largest change between two nodes is such a
    /// jump. Bisection needs a fiftieth of the solves that panels would.
    fn find_jump(
        &mut self,
        search: &OutwardSearch,
        panel: Panel,
        values: &Samples,
        place: usize,
    ) -> Result<Option<Zero>, Interrupted> {
        let (at, step) = (panel.nodes(), |lane: &usize| (values[lane + 1] - values[*lane]).abs());
        let lane = (0..TERMS - 1).max_by(|a, b| step(a).total_cmp(&step(b))).unwrap_or(0);
        let [mut lo, mut hi] = [lane, lane + 1].map(|lane| (at[lane], values[lane]));
        while hi.0 - lo.0 > search.scale.precision(lo.0) {
            let middle = 0.5 * (lo.0 + hi.0);
            let value = self.row(middle)?[place].map_or(f64::NAN, |it| it.value);
            *(if (value - lo.1).abs() < (value - hi.1).abs() { &mut lo } else { &mut hi }) =
                (middle, value);
            if !value.is_finite() || (hi.1 - lo.1).abs() < 0.25 * step(&lane) {
                return Ok(None);
            }
        }
        Ok(Some(Zero { at: lo.0, error: hi.0 - lo.0 }).filter(|_| hi.1 != lo.1))
    }
}

/// A determinant's sign depends on how its block was set up. This gives it the signs that make it
/// smoothest: one throughout, or two that meet beside its least value.
fn with_smooth_signs(values: Samples) -> Samples {
    let least =
        (0..TERMS).min_by(|&a, &b| values[a].abs().total_cmp(&values[b].abs())).unwrap_or(0);
    let turned =
        |from: usize| from_fn(|lane| values[lane].copysign(from as f64 - 0.5 - lane as f64));
    let smoothest = [TERMS, least, least + 1].map(turned).into_iter();
    smoothest.min_by(|a, b| chebyshev::tail(a).total_cmp(&chebyshev::tail(b))).unwrap_or(values)
}
