//! How far a trace holds that went through numeric blocks.
//!
//! What follows from iteration has no formula, so the model is solved again at the nodes of each
//! panel. The trace holds while each block keeps its root, or keeps having none, and no quantity
//! that the solver watches has a zero. A fold that opens only briefly shows as a dip in the block's
//! determinant, which the panels close in on.

use std::array::from_fn;

use rustc_hash::FxHashMap;

use super::exclusion::is_excluded;
use super::extent::SMOOTH;
use super::march::{Edge, Finding, March};
use super::replay::Replay;
use super::sweep::CLOSE;
use super::tape::{Run, Sounding, keyed};
use super::tracer::Tracer;
use super::zeros::{Panel, Reading, Ruler, Window, Zero, read};
use super::{Doubt, doubts};
use crate::interrupt::Interrupted;
use crate::math::chebyshev::{self, Samples, TERMS};

/// A march gives up after this many panels, or this much effort in solves of a small model.
const MOST_PANELS: usize = 150;
const MOST_EFFORT: usize = 12_000;

/// Where no series is wanted, as for a block without a root, it is tried at one node in this many.
const SPARSENESS: usize = 2;

/// What happens where a branch ends is judged from this far back, relative to the values in use.
const STEP_BACK: f64 = 1e-6;

/// The soundings of another trace, each in the place of the same one at the probe.
type Row = Vec<Option<Sounding>>;

/// Two values between which a sounding comes to differ, and its place.
type Change = ([f64; 2], usize);

pub(super) struct Branch<'a, 'b> {
    tracer: &'a mut Tracer<'b>,
    probe: f64,
    /// At the probe.
    soundings: Vec<Sounding>,
    /// The place of each, by its tag and by how many with that tag came before.
    places: FxHashMap<(Option<u64>, usize), usize>,
    /// Where iteration gives out on a root that goes on.
    losses: Vec<f64>,
    /// The one block has one unknown, and so a determinant of ±1, yet its dimensions may turn back.
    /// Its root is watched instead.
    by_root: bool,
    /// The dimensions that do not change at a steady rate.
    dimensions: Replay,
    /// A sweep has shown that nothing happens to the roots on the way. It remains to be seen that
    /// the prototype leads to them.
    pub(super) is_swept: bool,
}

impl<'a, 'b> Branch<'a, 'b> {
    pub(super) fn new(tracer: &'a mut Tracer<'b>, probe: f64, run: &Run) -> Self {
        let soundings = tracer.stage.telling(&run.soundings);
        let places = keyed(&soundings).map(|(key, _)| key).zip(0..).collect();
        let by_root = run.roots.len() == 1 && !tracer.stage.curved_dimensions().is_empty();
        let dimensions = tracer.stage.replay_of_curves(probe);
        Self {
            tracer,
            probe,
            soundings,
            places,
            losses: Vec::new(),
            by_root,
            dimensions,
            is_swept: false,
        }
    }

    /// The first edge on either side of the probe, within `limits`. A root that is missing at the
    /// probe is also looked for at the `likely` values.
    pub(super) fn edges(
        &mut self,
        limits: [Edge; 2],
        likely: &[f64],
        ruler: Ruler,
        unsure: &mut Vec<Doubt>,
    ) -> Result<[Edge; 2], Interrupted> {
        let probe = self.probe;
        let mut edge = |limit| self.edge(March::new(probe, limit, ruler), likely, unsure);
        Ok([edge(limits[0])?, edge(limits[1])?])
    }

    /// Where iteration gave out on a root that met no other, and so goes on.
    pub(super) fn losses(self) -> Vec<f64> {
        self.losses
    }

    fn edge(
        &mut self,
        mut march: March,
        likely: &[f64],
        unsure: &mut Vec<Doubt>,
    ) -> Result<Edge, Interrupted> {
        for &at in likely {
            let row = if march.ahead().contains(at) { self.row(at)? } else { continue };
            if let Some(culprit) = self.difference(&row, self.soundings.len()) {
                let edge = self.locate(&march, [self.probe, at], culprit)?;
                march.stop_at(edge);
            }
        }
        let trusted = match self.is_swept {
            true => march.ruler.neighbourhood().hi.max(2.0 * self.probe.abs()),
            false => march.ruler.iterated_reach(self.probe, march.ahead()),
        };
        let unseen =
            march.run(trusted, MOST_PANELS, &mut |march, panel| self.examine(march, panel))?;
        unsure.extend(unseen.map(|window| Doubt::new(window, doubts::UNRESOLVED)));
        if unseen.is_none()
            && !self.is_swept
            && self.soundings.iter().all(|it| it.value.is_finite())
        {
            // Farther out, iteration may fail for want of precision, so nothing is taken for an
            // edge.
            let unseen = march.run(march.ruler.reach, MOST_PANELS, &mut |march, panel| {
                let rows = self.rows(march, panel)?.ok();
                let is_clear = |rows: [Row; TERMS]| {
                    let readings = self.readings(&rows, panel, march.ruler);
                    readings
                        .flat_map(|it| it.1)
                        .all(|it| matches!(it, Reading::Zeros(none) if none.is_empty()))
                };
                Ok(if rows.is_some_and(is_clear) { Finding::Clear } else { Finding::Blind })
            })?;
            unsure.extend(unseen.map(|window| Doubt::new(window, doubts::TOO_FAR)));
        }
        Ok(march.limit)
    }

    fn is_lost(&self) -> bool {
        self.soundings.iter().all(|it| it.value.is_nan())
    }

    fn row(&mut self, at: f64) -> Result<Row, Interrupted> {
        let mut row = vec![None; self.soundings.len()];
        let Run { soundings, roots, .. } = self.tracer.trace(at)?.run;
        let root = roots.first().filter(|_| self.by_root);
        for (key, sounding) in keyed(&soundings) {
            if let Some(&place) = self.places.get(&key) {
                let is_block = sounding.tag.is_none() && sounding.value.is_finite();
                let value = *root.filter(|_| is_block).unwrap_or(&sounding.value);
                row[place] = Some(Sounding { value, ..sounding });
            }
        }
        Ok(row)
    }

    /// The first of `count` soundings that differs from the probe's. Later ones mean nothing.
    fn difference(&self, row: &Row, count: usize) -> Option<usize> {
        (0..count).find(|&place| row[place].is_none_or(|it| self.soundings[place].differs(it)))
    }

    /// The soundings at each node, unless one of them changes on the way.
    fn rows(
        &mut self,
        march: &March,
        panel: Panel,
    ) -> Result<Result<[Row; TERMS], Change>, Interrupted> {
        let is_lost = self.is_lost();
        let (at, mut last) = (panel.nodes(), march.sampled);
        let mut rows: [Row; TERMS] = from_fn(|_| Row::new());
        for (step, lane) in march.lanes().into_iter().enumerate() {
            let here = Window::between(at[lane], at[lane]);
            let is_spare = (is_lost || self.is_swept) && (step + 1) % SPARSENESS != 0;
            if is_spare || is_lost && is_excluded(self.tracer.stage, here) {
                continue;
            }
            rows[lane] = self.row(at[lane])?;
            if let Some(culprit) = self.difference(&rows[lane], self.soundings.len()) {
                return Ok(Err(([last, at[lane]], culprit)));
            }
            last = at[lane];
        }
        Ok(Ok(rows))
    }

    /// Each sounding's values on a panel, with what they say of its zeros if it has a tag.
    fn readings(
        &self,
        rows: &[Row; TERMS],
        panel: Panel,
        ruler: Ruler,
    ) -> impl Iterator<Item = ((usize, Samples), Option<Reading>)> {
        let found = self.soundings.iter().enumerate().filter(|(_, it)| it.value.is_finite());
        found.map(move |(place, home)| {
            let sounding = |lane: usize| rows[lane][place].unwrap_or(*home);
            let values: Samples = from_fn(|lane| sounding(lane).value);
            let values =
                if home.tag.is_none() && !self.by_root { resigned(values) } else { values };
            let disturbed = || from_fn(|lane| values[lane] + sounding(lane).error);
            ((place, values), home.tag.map(|_| read(panel, &values, disturbed, ruler)))
        })
    }

    fn examine(&mut self, march: &mut March, panel: Panel) -> Result<Finding, Interrupted> {
        // No series shows where another root takes over, so the likely values are tried closely.
        let near = march.ruler.neighbourhood().contains(panel.window.along(0.5));
        let is_wide = panel.window.width() > 3.0 * march.from.abs().max(march.ruler.scale);
        if self.is_lost() && near && is_wide && !self.tracer.stage.is_framework() {
            return Ok(Finding::Split(panel.halves()));
        } else if !self.is_swept
            && !panel.is_least(march.ruler)
            && !self.dimensions.is_smooth(panel, SMOOTH)
        {
            // A spike in a dimension could lie between the samples.
            return Ok(Finding::Split(panel.halves()));
        } else if self.tracer.effort > MOST_EFFORT {
            return Ok(Finding::Blind);
        }
        let rows = match self.rows(march, panel)? {
            Ok(_) if self.is_swept => return Ok(Finding::Clear),
            Ok(rows) => rows,
            Err((ends, culprit)) => {
                let edge = self.locate(march, ends, culprit)?;
                return Ok(march.stopping([edge]));
            }
        };
        let readings: Vec<_> = self.readings(&rows, panel, march.ruler).collect();
        for ((place, values), reading) in readings {
            let (tail, tag) = (chebyshev::tail(&values), self.soundings[place].tag);
            let finding = match reading {
                Some(Reading::Zeros(zeros)) => {
                    march.stopping(zeros.into_iter().map(|zero| Edge::tagged(zero, tag)))
                }
                None if tail <= SMOOTH * chebyshev::height(&values) => {
                    self.find_crossing(march, panel, &values)
                }
                rough => match (self.find_jump(march, panel, &values, place)?, rough) {
                    (Some(zero), _) => march.stopping([Edge::plain(zero)]),
                    (None, Some(Reading::Split(parts))) => Finding::Split(parts),
                    // A determinant has kinks from how it is scaled.
                    _ if !self.by_root && values.iter().all(|value| value.abs() > 100.0 * tail) => {
                        Finding::Clear
                    }
                    _ => march.close_in(panel),
                },
            };
            if !matches!(finding, Finding::Clear) {
                return Ok(finding);
            }
        }
        Ok(Finding::Clear)
    }

    /// Stops where a smooth determinant passes through zero. The root goes on across another
    /// branch, and may be free to move just there.
    fn find_crossing(&self, march: &mut March, panel: Panel, values: &Samples) -> Finding {
        let (ruler, limit) = (march.ruler, march.limit.zero.at);
        let error = chebyshev::tail(values) + f64::EPSILON * chebyshev::height(values);
        let is_apart =
            |zero: &Zero| (zero.at - limit).abs() > CLOSE * zero.at.abs().max(ruler.scale);
        match (!self.by_root).then(|| read(panel, values, || values.map(|it| it + error), ruler)) {
            Some(Reading::Zeros(zeros)) => {
                march.stopping(zeros.into_iter().filter(is_apart).map(Edge::plain))
            }
            Some(Reading::Split(parts)) if values.iter().any(|it| it * values[0] < 0.0) => {
                Finding::Split(parts)
            }
            _ => Finding::Clear,
        }
    }

    /// The edge between two values, at the second of which the sounding in place `culprit` differs.
    fn locate(
        &mut self,
        march: &March,
        ends: [f64; 2],
        mut culprit: usize,
    ) -> Result<Edge, Interrupted> {
        let ends = march.bisect(ends, |at| {
            let row = self.row(at)?;
            let earlier = self.difference(&row, culprit);
            culprit = earlier.unwrap_or(culprit);
            // Here even a sign that is within its error counts.
            Ok(row[culprit]
                .is_none_or(|it| self.soundings[culprit].differs(Sounding { error: 0.0, ..it })))
        })?;
        match self.soundings[culprit] {
            Sounding { tag: None, value, .. } if value.is_finite() => {
                self.branch_end(ends, culprit, march.ruler)
            }
            Sounding { tag: None, .. } => self.branch_end([ends[1], ends[0]], culprit, march.ruler),
            Sounding { tag, .. } => {
                Ok(Edge::tagged(Zero { at: ends[0], error: march.ruler.sharp(ends[0]) }, tag))
            }
        }
    }

    /// Why the block in this place has a root at `at`, and none at `beyond`.
    fn branch_end(
        &mut self,
        [at, beyond]: [f64; 2],
        place: usize,
        ruler: Ruler,
    ) -> Result<Edge, Interrupted> {
        let step = (STEP_BACK * at.abs().max(ruler.scale)).copysign(at - beyond);
        let mut run = |steps: f64| self.tracer.trace(at + steps * step).map(|trace| trace.run);
        let [here, back, farther] = [run(0.0)?, run(1.0)?, run(4.0)?];
        let earlier: FxHashMap<_, _> = keyed(&back.soundings).collect();
        let mut pairs =
            keyed(&here.soundings).filter_map(|(key, here)| Some((key, here, *earlier.get(&key)?)));
        pairs.find(|(key, ..)| self.places.get(key) == Some(&place));
        // A root moves as the square root of the distance to its fold, and so as far in the last
        // step as in the three before.
        let moved =
            |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
        if moved(&here.roots, &back.roots) >= 0.6 * moved(&back.roots, &farther.roots) {
            return Ok(Edge { zero: Zero::exact(at), tag: None, fold: true });
        }
        // The block refuses a root whose radius, say, is within tolerance of zero.
        let vanishing = pairs.find(|&(_, here, back)| {
            here.tag.is_some() && back.is_plain() && here.value.abs() < 0.05 * back.value.abs()
        });
        let Some((_, here, back)) = vanishing else {
            // A figure that shrinks with the parameter is refused just before it reaches nothing.
            if at.abs() <= ruler.tolerance(0.0) {
                return Ok(Edge::plain(Zero::exact(0.0)));
            }
            self.losses.push(at);
            return Ok(Edge::plain(Zero { at, error: ruler.sharp(at) }));
        };
        let at = at - step * here.value / (back.value - here.value);
        Ok(Edge::tagged(Zero { at, error: ruler.sharp(at) }, here.tag))
    }

    /// Where iteration leaps to another root, if the largest step between two nodes is such a
    /// leap. Bisection needs a fiftieth of the solves that panels would.
    fn find_jump(
        &mut self,
        march: &March,
        panel: Panel,
        values: &Samples,
        place: usize,
    ) -> Result<Option<Zero>, Interrupted> {
        let (at, step) = (panel.nodes(), |lane: &usize| (values[lane + 1] - values[*lane]).abs());
        let lane = (0..TERMS - 1).max_by(|a, b| step(a).total_cmp(&step(b))).unwrap_or(0);
        let [mut lo, mut hi] = [lane, lane + 1].map(|lane| (at[lane], values[lane]));
        while hi.0 - lo.0 > march.ruler.sharp(lo.0) {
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
fn resigned(values: Samples) -> Samples {
    let least =
        (0..TERMS).min_by(|&a, &b| values[a].abs().total_cmp(&values[b].abs())).unwrap_or(0);
    let turned =
        |from: usize| from_fn(|lane| values[lane].copysign(from as f64 - 0.5 - lane as f64));
    let smoothest = [TERMS, least, least + 1].map(turned).into_iter();
    smoothest.min_by(|a, b| chebyshev::tail(a).total_cmp(&chebyshev::tail(b))).unwrap_or(values)
}
