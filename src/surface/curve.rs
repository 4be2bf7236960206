//! The curves in which surfaces meet. A line runs at unit speed; the others run from 0 to 2π, and
//! then close, unless they are open splines.

use std::array::from_fn;
use std::f64::consts::{FRAC_PI_4, FRAC_PI_8, PI, TAU};

use smallvec::SmallVec;

use super::meridian::Surface;
use super::quartic::Quartic;
use super::spline::SplineCurve;
use crate::math::bounds::Bounds;
use crate::math::bracket;
use crate::math::jet::Jet;
use crate::math::tolerance::{Tolerance, rounding};
use crate::math::vector::{GENERIC, Vector, across};

#[derive(Clone, Debug)]
pub(crate) enum Curve {
    Line {
        at: Vector,
        along: Vector,
    },
    /// `centre + major · cos t + minor · sin t`, with the two radii square to each other.
    Conic {
        centre: Vector,
        major: Vector,
        minor: Vector,
    },
    Quartic(Box<Quartic>),
    Spline(Box<SplineCurve>),
}

/// All that two surfaces have in common.
#[derive(Default)]
pub(crate) struct Intersection {
    pub(crate) curves: SmallVec<[Curve; 2]>,
    /// The points where curves cross or end. A line or circle leaves a surface at a tip.
    pub(crate) points: SmallVec<[Vector; 2]>,
    /// The common points that are on no curve.
    pub(crate) touches: SmallVec<[Vector; 1]>,
    /// Along this many curves, the first ones, the surfaces only touch.
    pub(crate) tangent: usize,
}

/// Two surfaces are too nearly tangent for their curves to be followed.
#[derive(Debug)]
pub(crate) struct NearTangency;

impl Curve {
    /// It starts at its point nearest to the origin, as [`key`](Self::key) needs.
    pub(crate) fn line(through: Vector, along: Vector) -> Self {
        Self::Line { at: through - along * along.dot(&through), along }
    }

    pub(crate) fn is_line(&self) -> bool {
        matches!(self, Self::Line { .. })
    }

    pub(crate) fn is_spline(&self) -> bool {
        matches!(self, Self::Spline(_))
    }

    pub(crate) fn is_closed(&self) -> bool {
        match self {
            Self::Line { .. } => false,
            Self::Conic { .. } | Self::Quartic(_) => true,
            Self::Spline(spline) => spline.closed,
        }
    }

    /// Whether it is a circle about the axis of a surface, to within `slack`.
    pub(super) fn is_round(&self, surface: &Surface, slack: f64) -> bool {
        let Self::Conic { centre, major, minor } = self else { return false };
        let rise = surface.axis.dot(major).abs() + surface.axis.dot(minor).abs();
        across(centre - surface.origin, surface.axis).norm()
            + rise
            + (major.norm() - minor.norm()).abs()
            <= slack
    }

    /// The Taylor series at `t`: the point, the velocity, half the acceleration, and so on.
    #[inline]
    pub(crate) fn series<const N: usize>(&self, t: f64) -> [Vector; N] {
        match self {
            Self::Line { at, along } => from_fn(|k| match k {
                0 => at + along * t,
                1 => *along,
                _ => Vector::zeros(),
            }),
            Self::Conic { centre, major, minor } => {
                let (sin, cos) = Jet::<N>::sin_cos(t, 1.0);
                let mut series: [Vector; N] = from_fn(|k| major * cos.0[k] + minor * sin.0[k]);
                series[0] += centre;
                series
            }
            Self::Quartic(quartic) => quartic.series(t),
            Self::Spline(spline) => spline.series(t),
        }
    }

    #[inline]
    pub(crate) fn point(&self, t: f64) -> Vector {
        self.series::<1>(t)[0]
    }

    /// About how far it reaches from the origin, which sets the rounding of its points.
    pub(crate) fn reach(&self) -> f64 {
        match self {
            Self::Line { at, .. } => at.amax(),
            Self::Conic { major, .. } => major.amax(),
            Self::Quartic(quartic) => quartic.speed(),
            Self::Spline(spline) => spline.speed(),
        }
    }

    /// The parameters at which it crosses itself, or ends.
    pub(crate) fn nodes(&self) -> &'static [f64] {
        match self {
            Self::Quartic(quartic) => quartic.nodes(),
            Self::Spline(spline) if !spline.closed => &[0.0, TAU],
            Self::Line { .. } | Self::Conic { .. } | Self::Spline(_) => &[],
        }
    }

    /// The parameter of a point on a line or conic.
    pub(crate) fn parameter(&self, point: Vector) -> Option<f64> {
        match self {
            Self::Line { at, along } => Some(along.dot(&(point - at))),
            Self::Conic { centre, major, minor } => {
                let share = |radius: &Vector| radius.dot(&(point - centre)) / radius.norm_squared();
                Some(share(minor).atan2(share(major)).rem_euclid(TAU))
            }
            Self::Quartic(_) | Self::Spline(_) => None,
        }
    }

    /// The parameter of a point that may be on the curve, and how far off it is. For one that is
    /// far off, that may be more than the least distance.
    pub(crate) fn nearest(&self, point: Vector) -> (f64, f64) {
        let with_gap = |t: f64| (t, (self.point(t) - point).norm());
        if let Some(t) = self.parameter(point) {
            return with_gap(t);
        }
        let within = |step: &[f64]| {
            let (centre, radius) = self.ball([step[0], step[1]]);
            let project = |t: f64, _| {
                let [at, velocity] = self.series(t);
                (t + (point - at).dot(&velocity) / velocity.norm_squared()).clamp(step[0], step[1])
            };
            let rounds = if (centre - point).norm() <= 1.5 * radius { 6 } else { 0 };
            with_gap((0..rounds).fold((step[0] + step[1]) / 2.0, project))
        };
        let knots = self.knots([0.0, TAU]);
        knots.windows(2).map(within).min_by(|a, b| a.1.total_cmp(&b.1)).expect("a curve has a step")
    }

    /// The ends of `range`, and between them parameters so close that each step is nearly a
    /// polynomial of low degree. A range lies within [0, 4π].
    pub(crate) fn knots(&self, [start, end]: [f64; 2]) -> SmallVec<[f64; 24]> {
        let mut knots = SmallVec::from_slice(&[start]);
        let within = |t: &f64| start < *t && *t < end;
        let lap = match self {
            Self::Line { .. } => &[],
            Self::Conic { .. } => {
                knots.extend((1..32).map(|i| f64::from(i) * FRAC_PI_8).filter(within));
                &[]
            }
            Self::Quartic(quartic) => &quartic.knots()[1..],
            Self::Spline(spline) => &spline.knots()[1..],
        };
        knots.extend(lap.iter().copied().filter(within));
        if end > TAU {
            knots.extend(lap.iter().map(|t| t + TAU).filter(within));
        }
        knots.push(end);
        knots
    }

    /// The centre and radius of a ball that holds a piece of the curve.
    pub(crate) fn ball(&self, [start, end]: [f64; 2]) -> (Vector, f64) {
        let (middle, half) = ((start + end) / 2.0, (end - start) / 2.0);
        match self {
            Self::Line { along, .. } => (self.point(middle), half * along.norm()),
            Self::Conic { centre, major, .. } if half > 1.0 => (*centre, major.norm()),
            Self::Conic { major, .. } => {
                let [point, velocity] = self.series(middle);
                (point, half * (velocity.norm() + major.norm() * half / 2.0).min(major.norm()))
            }
            Self::Quartic(quartic) => (self.point(middle), half * quartic.speed()),
            Self::Spline(spline) => (self.point(middle), half * spline.speed()),
        }
    }

    /// How far, at most, a piece of the curve reaches in a direction from the centre of its ball.
    pub(crate) fn reach_toward(&self, direction: Vector, [start, end]: [f64; 2]) -> f64 {
        let half = (end - start) / 2.0;
        match self {
            Self::Line { along, .. } => half * along.dot(&direction).abs(),
            Self::Conic { major, minor, .. } => {
                half.min(1.0) * major.dot(&direction).hypot(minor.dot(&direction))
            }
            Self::Quartic(quartic) => half * quartic.speed_toward(direction),
            Self::Spline(spline) => half * spline.speed(),
        }
    }

    /// A box that holds a piece of the curve, found quickly.
    pub(crate) fn loose_bounds(&self, range: [f64; 2]) -> Bounds {
        if self.is_line() || range[1] - range[0] >= TAU && matches!(self, Self::Conic { .. }) {
            return self.bounds(range);
        }
        let (centre, radius) = self.ball(range);
        Bounds::at(centre).grown(radius)
    }

    /// The least box that holds a piece of the curve.
    pub(crate) fn bounds(&self, range @ [start, end]: [f64; 2]) -> Bounds {
        if let Self::Conic { centre, major, minor } = self
            && end - start >= TAU
        {
            return Bounds::around(*centre, major.zip_map(minor, |a, b| (a * a + b * b).sqrt()));
        }
        let mut bounds = Bounds::at(self.point(start));
        bounds.add(self.point(end));
        match self {
            Self::Line { .. } => {}
            Self::Conic { major, minor, .. } => {
                for axis in 0..3 {
                    let first = start + (minor[axis].atan2(major[axis]) - start).rem_euclid(PI);
                    let turns = [first, first + PI].into_iter().filter(|&t| t < end);
                    turns.for_each(|t| bounds.add(self.point(t)));
                }
            }
            Self::Quartic(_) | Self::Spline(_) => self.add_turning_points(range, &mut bounds),
        }
        bounds
    }

    fn add_turning_points(&self, range: [f64; 2], bounds: &mut Bounds) {
        let mut last: Option<(f64, [Vector; 3])> = None;
        for t in self.knots(range) {
            let here = (t, self.series(t));
            bounds.add(here.1[0]);
            let Some(before) = last.replace(here) else { continue };
            for axis in 0..3 {
                let root = |order: usize, a: (f64, f64), b: (f64, f64)| {
                    let value = |t| self.series::<3>(t)[order][axis];
                    (a.1 * b.1 < 0.0).then(|| bracket::root(value, a, b))
                };
                let at = |(t, series): (f64, [Vector; 3]), order: usize| (t, series[order][axis]);
                // Two turning points within one step have an inflection between them.
                let inflection = root(2, at(before, 2), at(here, 2));
                let between = inflection.map_or(here, |t| (t, self.series(t)));
                for (a, b) in [(before, between), (between, here)] {
                    if let Some(t) = root(1, at(a, 1), at(b, 1)) {
                        bounds.add(self.point(t));
                    }
                }
            }
        }
    }

    /// Parameters, from one end of `range` to the other, whose chords stay within `tolerance` of
    /// the curve; `None` if they would be more than `most`.
    pub(crate) fn sample(
        &self,
        range @ [start, end]: [f64; 2],
        tolerance: f64,
        most: usize,
    ) -> Option<Vec<f64>> {
        // Chords per unit of the parameter: enough for the tolerance, and for eight to a turn.
        let density = |t: f64| {
            let [_, velocity, bend] = self.series(t);
            let (speed, bend) = (velocity.norm(), 2.0 * velocity.normalize().cross(&bend).norm());
            (bend / (8.0 * tolerance)).sqrt().max(bend / speed / FRAC_PI_4)
        };
        let mut totals = vec![(start, 0.0)];
        match self {
            Self::Line { .. } => return Some(vec![start, end]),
            Self::Conic { major, .. } => {
                let density = (major.norm() / (8.0 * tolerance)).sqrt().max(1.0 / FRAC_PI_4);
                totals.push((end, (end - start) * density));
            }
            Self::Quartic(_) | Self::Spline(_) => {
                for step in self.knots(range).windows(2) {
                    let most = [step[0], (step[0] + step[1]) / 2.0, step[1]].map(density);
                    let chords = 1.05 * most.into_iter().fold(0.1, f64::max) * (step[1] - step[0]);
                    totals.push((step[1], totals[totals.len() - 1].1 + chords));
                }
            }
        }
        let total = totals[totals.len() - 1].1;
        // Two chords at least, so that different edges between the same points stay different.
        let count = (total <= most as f64).then(|| (total - 1e-9).ceil().max(2.0) as usize)?;
        let at = |i: usize| {
            let wanted = total * i as f64 / count as f64;
            let next = totals.partition_point(|step| step.1 <= wanted).clamp(1, totals.len() - 1);
            let (a, b) = (totals[next - 1], totals[next]);
            a.0 + (b.0 - a.0) * (wanted - a.1) / (b.1 - a.1)
        };
        let mut samples = vec![start];
        for t in (1..count).map(at).chain([end]) {
            self.sample_up_to(t, tolerance, &mut samples);
        }
        Some(samples)
    }

    /// Adds a sample, and others before it where a spline turns sharply between long straights.
    fn sample_up_to(&self, end: f64, tolerance: f64, samples: &mut Vec<f64>) {
        let start = samples[samples.len() - 1];
        let strays = |share: f64| {
            let [a, b, between] =
                [start, end, start + share * (end - start)].map(|t| self.point(t));
            let sag = across(between - a, (b - a).normalize()).norm();
            sag > 0.95 * tolerance && sag > rounding(a.amax())
        };
        if self.is_spline() && [0.2, 0.5, 0.8].into_iter().any(strays) {
            self.sample_up_to((start + end) / 2.0, tolerance, samples);
            return self.sample_up_to(end, tolerance, samples);
        }
        samples.push(end);
    }

    /// A number that is nearly equal for curves that coincide, whichever way they run.
    pub(crate) fn key(&self, size: f64) -> f64 {
        match self {
            Self::Line { at, along } => at.dot(&GENERIC[0]) + size * along.dot(&GENERIC[1]).powi(2),
            Self::Conic { centre, major, minor } => {
                centre.dot(&GENERIC[0]) + major.dot(&GENERIC[1]).hypot(minor.dot(&GENERIC[1]))
            }
            Self::Quartic(_) | Self::Spline(_) => self.point(0.0).dot(&GENERIC[0]),
        }
    }

    /// No quartic lies on a third plane, cylinder or sphere, so none coincides with another.
    /// Splines are not compared, since one may be only part of another.
    pub(crate) fn coincides(&self, other: &Self, tolerance: Tolerance) -> bool {
        let holds = |point: Vector| {
            other
                .parameter(point)
                .is_some_and(|t| (other.point(t) - point).norm() <= tolerance.weld())
        };
        match (self, other) {
            (Self::Line { at, along }, Self::Line { along: theirs, .. }) => {
                along.cross(theirs).norm() <= 2.0 * tolerance.angle && holds(*at)
            }
            (Self::Conic { centre, major, minor }, Self::Conic { .. }) => {
                let slant = (major + minor) * 0.5f64.sqrt();
                [*major, -major, *minor, -minor, slant].into_iter().all(|to| holds(centre + to))
            }
            _ => false,
        }
    }
}
