//! Where a curve crosses or touches a surface.
//!
//! Each stretch of the curve that stays within the tolerance of the surface gives one point. A
//! root of multiplicity `m` is placed at the simple root of the `(m − 1)`th derivative, so it is as
//! precise as any other, and the three curves through it agree on where it is.

use std::cell::OnceCell;
use std::f64::consts::{PI, TAU};

use smallvec::{SmallVec, smallvec};

use super::curve::Curve;
use super::intersection::{Tangency, tangency};
use super::level::{Harmonics, LevelForm};
use super::meridian::Surface;
use crate::math::bracket;
use crate::math::tolerance::Tolerance;
use crate::math::vector::Vector;

/// The level of a surface along a curve, with three derivatives.
#[derive(Clone, Copy)]
struct Sample {
    t: f64,
    level: [f64; 4],
    /// Which of them it was found as a root of; `None` at a knot.
    root_of: Option<usize>,
}

impl Sample {
    /// How far the level, or with `order` 1 its slope, can move within `step`.
    fn swing(&self, order: usize, step: f64) -> f64 {
        let [_, a, b, c] = self.level.map(f64::abs);
        1.5 * step * if order == 0 { a + step * (b + step * c) } else { 2.0 * b + 3.0 * step * c }
    }

    /// How well it stands for a multiple root: how many derivatives vanish, and how nearly the
    /// last.
    fn merit(&self, tolerance: f64) -> (usize, f64) {
        let vanishes = |&k: &usize| self.root_of == Some(k) || self.level[k].abs() <= tolerance;
        let order = (1..4).take_while(vanishes).count();
        (order, -self.level[order].abs())
    }
}

/// Finds where one curve meets each of many surfaces.
pub(crate) struct RootFinder<'a> {
    curve: &'a Curve,
    /// The surfaces that it lies on.
    hosts: SmallVec<[&'a Surface; 4]>,
    tolerance: Tolerance,
    knots: OnceCell<Vec<(f64, [Vector; 4])>>,
}

impl<'a> RootFinder<'a> {
    pub(crate) fn new(
        curve: &'a Curve,
        hosts: impl Iterator<Item = &'a Surface>,
        tolerance: Tolerance,
    ) -> Self {
        Self { curve, hosts: hosts.collect(), tolerance, knots: OnceCell::new() }
    }

    fn tangency(&self, surface: &Surface) -> Option<Tangency> {
        // A line or circle may run on past the tip of a host.
        let is_whole = |host: &&&Surface| self.curve.is_spline() || host.tips().is_empty();
        self.hosts.iter().filter(is_whole).find_map(|host| tangency(host, surface, self.tolerance))
    }

    /// The parameters of the isolated common points; in [0, 2π] on a closed curve.
    pub(crate) fn roots(&self, surface: &Surface) -> SmallVec<[f64; 2]> {
        // A surface that touches a host has every root twice over. One across them has it once.
        let Some(Tangency { across, .. }) =
            (!self.curve.is_line()).then(|| self.tangency(surface)).flatten()
        else {
            return self.plain_roots(surface);
        };
        let mut roots = self.plain_roots(&across);
        roots.retain(|t| surface.distance(self.curve.point(*t)).abs() <= self.tolerance.clear());
        roots
    }

    fn plain_roots(&self, surface: &Surface) -> SmallVec<[f64; 2]> {
        if let Curve::Line { at, along } = *self.curve {
            return surface.cut_line(at, along, self.tolerance);
        }
        match surface.profile(self.curve) {
            LevelForm::Harmonic(Harmonics {
                mean,
                first: [cos, sin],
                second: [a, b],
                noise,
                ..
            }) if a.abs() + b.abs() / 2.0 <= noise => {
                let steepness = surface.steepness();
                self.sinusoid(mean / steepness, cos / steepness, sin / steepness)
            }
            LevelForm::Linear { .. } | LevelForm::Quadratic { .. } => unreachable!("along a line"),
            LevelForm::General if self.curve.is_round(surface, self.tolerance.length) => {
                smallvec![]
            }
            LevelForm::Harmonic(_) | LevelForm::General => self.search(surface),
        }
    }

    /// Which side of a surface the curve is on at `t`, where it is within the tolerance of it. It
    /// counts as on the surface at the nearest root, so the slope since then decides.
    pub(crate) fn is_inside(&self, surface: &Surface, t: f64) -> bool {
        if let Some(tangency) = self.tangency(surface) {
            return tangency.inside;
        }
        let [level, slope] = surface.level_series(&self.curve.series(t));
        let since = |root: f64| {
            if self.curve.is_closed() { (t - root + PI).rem_euclid(TAU) - PI } else { t - root }
        };
        let nearest =
            self.roots(surface).into_iter().map(since).min_by(|a, b| a.abs().total_cmp(&b.abs()));
        let grazes = |since: &f64| {
            surface.distance(self.curve.point(t - since / 2.0)).abs() <= self.tolerance.length
        };
        nearest.filter(grazes).map_or(level, |since| since * slope) < 0.0
    }

    /// The roots of `mean + cos · cos t + sin · sin t`.
    fn sinusoid(&self, mean: f64, cos: f64, sin: f64) -> SmallVec<[f64; 2]> {
        let amplitude = (cos * cos + sin * sin).sqrt();
        let depth = amplitude - mean.abs();
        if amplitude <= self.tolerance.length || depth < -self.tolerance.length {
            return smallvec![];
        }
        let crest = sin.atan2(cos);
        if depth <= self.tolerance.length {
            return smallvec![(crest + if mean > 0.0 { PI } else { 0.0 }).rem_euclid(TAU)];
        }
        let aside = (depth * (amplitude + mean.abs())).sqrt().atan2(-mean);
        smallvec![(crest - aside).rem_euclid(TAU), (crest + aside).rem_euclid(TAU)]
    }

    /// Among the parameters from 0 to 2π.
    pub(super) fn search(&self, surface: &Surface) -> SmallVec<[f64; 2]> {
        let knots = self.knots.get_or_init(|| {
            let mut knots: Vec<_> =
                self.curve.knots([0.0, TAU]).iter().map(|&t| (t, self.curve.series(t))).collect();
            // The same values at both ends, so that a root there is found once.
            let last = knots.len() - 1;
            if self.curve.is_closed() {
                knots[last].1 = knots[0].1;
            }
            knots
        });
        let sample = |(t, series): &(f64, _)| Sample {
            t: *t,
            level: surface.level_series(series),
            root_of: None,
        };
        let mut samples: SmallVec<[Sample; 64]> = smallvec![sample(&knots[0])];
        for step in knots.windows(2) {
            if surface.is_elementary() {
                let first = samples.len() - 1;
                samples.push(sample(&step[1]));
                self.refine(surface, &mut samples, first);
            } else {
                self.step_carefully(surface, &mut samples, sample(&step[1]));
            }
        }

        let tolerance = self.tolerance.length;
        let close = |s: &Sample| s.root_of == Some(0) || s.level[0].abs() <= tolerance;
        let Some(start) = samples.iter().position(|s| !close(s)) else { return smallvec![] };
        if self.curve.is_closed() {
            samples.pop();
            samples.rotate_left(start);
        }
        let better = |a: &&Sample, b: &&Sample| {
            let (a, b) = (a.merit(tolerance), b.merit(tolerance));
            a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))
        };
        // The end of a curve, and a tip, are known better than any root beside them.
        let tips = surface.tips().into_iter().map(|tip| self.curve.nearest(tip));
        let tips = tips.filter(|tip| tip.1 <= tolerance).map(|tip| match self.curve {
            Curve::Line { along, .. } => tip.0 / along.norm_squared(),
            Curve::Conic { .. } | Curve::Quartic(_) | Curve::Spline(_) => tip.0,
        });
        let ends = self.curve.nodes().iter().copied().filter(|_| !self.curve.is_closed());
        let on_surface = |t: f64| surface.distance(self.curve.point(t)).abs() <= tolerance;
        let mut roots: SmallVec<[f64; 2]> = ends.filter(|&t| on_surface(t)).chain(tips).collect();
        let known = roots.len();
        for best in samples.split(|s| !close(s)).filter_map(|run| run.iter().max_by(better)) {
            let is_same = |&t: &f64| {
                let laps = if self.curve.is_closed() { ((t - best.t) / TAU).round() } else { 0.0 };
                [0.3, 0.6]
                    .into_iter()
                    .all(|share| on_surface(best.t + share * (t - laps * TAU - best.t)))
            };
            if !roots[..known].iter().any(is_same) {
                roots.push(self.sharpen(surface, best.t, best.merit(tolerance).0));
            }
        }
        roots
    }

    /// Adds the samples up to `end`. The distance from a cone or torus is smooth only away from its
    /// axis and spine, so steps near those are halved, unless they are too short to reach it.
    fn step_carefully(&self, surface: &Surface, samples: &mut SmallVec<[Sample; 64]>, end: Sample) {
        let (first, start) = (samples.len() - 1, samples[samples.len() - 1]);
        let (centre, radius) = self.curve.ball([start.t, end.t]);
        let distance = surface.distance(centre);
        if distance.abs() > radius + self.tolerance.length {
            return samples.push(end);
        }
        let off_spine = if surface.is_tube() { distance + surface.radius() } else { f64::INFINITY };
        if radius > (0.3 * off_spine.min(surface.meridional(centre).x)).max(self.tolerance.clear())
        {
            let t = (start.t + end.t) / 2.0;
            let level = surface.level_series(&self.curve.series(t));
            self.step_carefully(surface, samples, Sample { t, level, root_of: None });
            return self.step_carefully(surface, samples, end);
        }
        samples.push(end);
        self.refine(surface, samples, first);
    }

    /// Moves a root at which `known` derivatives vanish to where still more do, if they do nearby.
    /// Three quadrics meet at most eight times, and no flatter root is looked for.
    fn sharpen(&self, surface: &Surface, t: f64, known: usize) -> f64 {
        /// No root is placed worse than the fifth root of the rounding.
        const NEARBY: f64 = 0.02;
        let level = |t: f64| surface.level_series(&self.curve.series::<9>(t));
        let flatter = |order: usize| {
            let newton = |at: f64, _| {
                let level = level(at);
                let next = at - level[order] / (level[order + 1] * (order + 1) as f64);
                ((next - t).abs() < NEARBY).then_some(next)
            };
            let at = (0..6).try_fold(t, newton)?;
            level(at)[..=order].iter().all(|term| term.abs() <= self.tolerance.length).then_some(at)
        };
        if known < 2 {
            t
        } else {
            (known + 1..8).rev().find_map(flatter).map_or(t, |t| t.rem_euclid(TAU))
        }
    }

    /// Adds the roots of the level and its derivatives between the last two samples. By Rolle's
    /// theorem, those of each derivative part those of the one before.
    fn refine(&self, surface: &Surface, samples: &mut SmallVec<[Sample; 64]>, first: usize) {
        let (a, b) = (samples[first], samples[first + 1]);
        let keeps_sign = |order: usize| {
            let clear = |s: &Sample| {
                s.level[order].abs() > s.swing(order, (b.t - a.t) / 2.0) + self.tolerance.length
            };
            a.level[order] * b.level[order] > 0.0 && clear(&a) && clear(&b)
        };
        if keeps_sign(0) {
            return;
        }
        let level = |t: f64| surface.level_series(&self.curve.series::<4>(t));
        for order in (0..if keeps_sign(1) { 1 } else { 4 }).rev() {
            for i in (first..samples.len() - 1).rev() {
                let [a, b] = [i, i + 1].map(|i| (samples[i].t, samples[i].level[order]));
                if (a.1 < 0.0) == (b.1 < 0.0) {
                    continue;
                }
                let t = match order {
                    0 => {
                        bracket::root(|t| surface.level_series(&self.curve.series::<1>(t))[0], a, b)
                    }
                    _ => bracket::root(|t| level(t)[order], a, b),
                };
                let t = t.clamp(a.0, b.0);
                samples.insert(i + 1, Sample { t, level: level(t), root_of: Some(order) });
            }
        }
    }
}

impl Surface {
    /// Where a curve crosses or touches it.
    pub(super) fn cut(&self, curve: &Curve, tolerance: Tolerance) -> SmallVec<[f64; 2]> {
        RootFinder::new(curve, std::iter::empty(), tolerance).roots(self)
    }
}
