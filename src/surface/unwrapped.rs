//! A loop on a torus, with its longitude and latitude followed on past each full turn.
//!
//! Such a loop need not have an inside. Its strips, from the least latitude to each of its steps,
//! still cover each point a whole number of times, and that *depth* is one more on its left than on
//! its right. So the depths of a face's loops, with some number of whole tori, add up to the face.

use std::f64::consts::TAU;

use super::chart::{Chart, ChartPoint};
use super::curve::Curve;
use super::meridian::Surface;
use super::moments::Moments;
use crate::math::tolerance::ROUNDED_ANGLE;
use crate::math::vector::Vector;

/// Within this share of the tube's radius from a tip, the strips have no area to speak of.
const AT_TIP: f64 = 1e-7;

struct LoopStep<'a> {
    /// `None` across the hairline gap between two curves, and at a tip.
    piece: Option<(&'a Curve, [f64; 2])>,
    ends: [ChartPoint; 2],
    /// Of a ball that holds it.
    centre: Vector,
    radius: f64,
}

pub(crate) struct UnwrappedLoop<'a> {
    chart: Chart,
    steps: Vec<LoopStep<'a>>,
    /// How often it goes round the axis, and round the tube.
    pub(crate) turns: [i32; 2],
}

fn ordered([a, b]: [f64; 2]) -> [f64; 2] {
    [a.min(b), a.max(b)]
}

impl Surface {
    /// The latitude of a torus's upper tip, or else half a turn.
    pub(crate) fn top_latitude(&self) -> f64 {
        (-self.spine() / self.radius()).clamp(-1.0, 1.0).acos()
    }
}

impl<'a> UnwrappedLoop<'a> {
    /// Each curve comes with the parameters from which and to which it runs.
    pub(crate) fn new(
        surface: &Surface,
        curves: impl Iterator<Item = (&'a Curve, [f64; 2])>,
    ) -> Self {
        let mut it = Self { chart: Chart::new(*surface), steps: Vec::new(), turns: [0; 2] };
        let (mut first, mut last) = (None, ChartPoint::zeros());
        for (curve, range @ [from, to]) in curves {
            let start = curve.point(from);
            if first.is_none() {
                // The tip of a horn torus has two latitudes, and the curve tells which.
                last = it.chart.parameters(curve.point(from + 0.01 * (to - from)));
                last = it.near(start, last);
                first = Some((start, last));
            }
            last = it.jump(last, start, 0.0);
            let mut knots = curve.knots(ordered(range));
            if from > to {
                knots.reverse();
            }
            let is_parallel = curve.is_round(surface, 1e-3 * surface.radius());
            knots.windows(2).for_each(|k| last = it.add(last, curve, [k[0], k[1]], is_parallel));
        }
        if let Some((point, start)) = first {
            it.turns =
                (it.jump(last, point, 0.0) - start).map(|by| (by / TAU).round() as i32).into();
        }
        it
    }

    /// The parameters of a point that are nearest to some others.
    fn near(&self, point: Vector, others: ChartPoint) -> ChartPoint {
        self.chart
            .parameters(point)
            .zip_map(&others, |own, other| own + TAU * ((other - own) / TAU).round())
    }

    fn jump(&mut self, from: ChartPoint, centre: Vector, radius: f64) -> ChartPoint {
        let to = self.near(centre, from);
        self.steps.push(LoopStep { piece: None, ends: [from, to], centre, radius });
        to
    }

    /// Adds steps that are short beside the tube's radius, and beside their distance from a tip.
    fn add(
        &mut self,
        from: ChartPoint,
        curve: &'a Curve,
        range: [f64; 2],
        is_parallel: bool,
    ) -> ChartPoint {
        let (surface, (centre, radius)) = (self.chart.surface, curve.ball(ordered(range)));
        let tips =
            surface.tips().into_iter().chain((surface.spine() > 0.0).then_some(surface.origin));
        let room = tips.fold(surface.radius(), |least, tip| least.min((tip - centre).norm()));
        if is_parallel || radius <= 0.3 * room {
            let to = self.near(curve.point(range[1]), from);
            self.steps.push(LoopStep {
                piece: Some((curve, range)),
                ends: [from, to],
                centre,
                radius,
            });
            return to;
        } else if radius <= AT_TIP * surface.least_radius() {
            return self.jump(from, curve.point(range[1]), 2.0 * radius);
        }
        let middle = (range[0] + range[1]) / 2.0;
        let between = self.add(from, curve, [range[0], middle], false);
        self.add(between, curve, [middle, range[1]], false)
    }

    /// About how long it is.
    pub(crate) fn length(&self) -> f64 {
        self.steps.iter().map(|step| 2.0 * step.radius).sum()
    }

    /// The integrals over the torus, with each point counted by its depth.
    pub(crate) fn moments(&self) -> Moments {
        let (surface, top) = (&self.chart.surface, self.chart.surface.top_latitude());
        let strip = |at: ChartPoint, base: f64, turn: f64| {
            let out = self.chart.turned(at.x).x;
            let mut strip = surface.tube_strip(out, at.y, turn);
            strip += surface.tube_strip(out, base, -turn);
            strip
        };
        let mut sums = Moments::default();
        // Whole strips are of the second degree in the longitude, so five of them give any wedge.
        let mut wedges = [0.0; 5];
        let mut wedge = |longitude: f64, times: f64| {
            for (i, weight) in wedges.iter_mut().enumerate() {
                let from = longitude - i as f64 * TAU / 5.0;
                *weight += times * (longitude + 2.0 * from.sin() + (2.0 * from).sin()) / 5.0;
            }
        };
        let has_tips = !surface.tips().is_empty();
        for &LoopStep { piece, ends: [from, to], .. } in &self.steps {
            // The longitude is unsure near a tip, so the strips there start from that tip.
            let base = if has_tips && from.y > 0.0 { top } else { -top };
            if base > 0.0 {
                wedge(to.x, 1.0);
                wedge(from.x, -1.0);
            }
            let Some((curve, range)) = piece else {
                sums += strip((from + to) / 2.0, base, to.x - from.x);
                continue;
            };
            curve.gauss(range, None, &mut |point, step| {
                let east = surface.axis.cross(&(point - surface.origin));
                let turn = step.dot(&east) / east.norm_squared().max(f64::MIN_POSITIVE);
                sums += strip(self.near(point, from), base, turn);
            });
        }
        if self.turns[1] != 0 {
            let times = f64::from(self.turns[1]);
            wedge(self.steps[0].ends[0].x, -times);
            wedge(0.0, times);
        }
        for (i, weight) in wedges.into_iter().enumerate() {
            sums += strip(ChartPoint::new(i as f64 * TAU / 5.0, top), -top, weight);
        }
        sums
    }

    /// The depth of a point of the torus, or `None` if it is on the loop.
    pub(crate) fn depth(&self, point: Vector, tolerance: f64) -> Option<i32> {
        let at = self.chart.parameters(point);
        // Rounding could put the loop's start on one side of the point's meridian, and its end on
        // the other.
        let is_abreast =
            |step: &LoopStep| (step.ends[0].x - at.x).sin().abs() <= ROUNDED_ANGLE / 2.0;
        let nudge = if self.steps.first().is_some_and(is_abreast) { ROUNDED_ANGLE } else { 0.0 };
        let at = ChartPoint::new((at.x + nudge).rem_euclid(TAU), at.y);
        let laps =
            self.steps.first().map_or(0.0, |step| ((step.ends[0].x - at.x) / TAU).floor() + 1.0);
        let mut depth = self.turns[1] * laps as i32;
        for step in &self.steps {
            depth += self.step_depth(step, point, at, tolerance)?;
        }
        Some(depth)
    }

    fn step_depth(
        &self,
        step: &LoopStep,
        point: Vector,
        at: ChartPoint,
        tolerance: f64,
    ) -> Option<i32> {
        let [from, to] = step.ends;
        if (point - step.centre).norm() > 2.0 * step.radius + tolerance {
            let [before, after] = [from, to].map(|end| ((end.x - at.x) / TAU).floor());
            if before == after {
                return Some(0);
            }
            let share = (at.x + TAU * before.max(after) - from.x) / (to.x - from.x);
            let layers = ((from.y + share * (to.y - from.y) - at.y) / TAU).floor() + 1.0;
            return Some(((before - after) * layers) as i32);
        }
        let (curve, [start, end]) = step.piece.filter(|_| step.radius > tolerance / 2.0)?;
        let middle = (start + end) / 2.0;
        let between = self.near(curve.point(middle), from);
        let half = |range: [f64; 2], ends: [ChartPoint; 2]| {
            let (centre, radius) = curve.ball(ordered(range));
            self.step_depth(
                &LoopStep { piece: Some((curve, range)), ends, centre, radius },
                point,
                at,
                tolerance,
            )
        };
        Some(half([start, middle], [from, between])? + half([middle, end], [between, to])?)
    }
}
