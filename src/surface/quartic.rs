//! The curve in which a cylinder meets another cylinder or a sphere.
//!
//! The ruling at angle θ meets the other surface at the heights
//! `slope · sin θ ± stretch · √(F · G)`. `F` falls from `top` at θ = 0 to `bottom` at θ = π, and
//! `G` is positive. Each parametrisation below is analytic all the way round, also where a ruling
//! is tangent and the two heights meet.

use std::array::from_fn;
use std::f64::consts::{FRAC_PI_2, FRAC_PI_8, PI, TAU};
use std::sync::OnceLock;

use nalgebra::Vector2;

use crate::math::Scalar;
use crate::math::jet::Jet;
use crate::math::vector::Vector;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum QuarticForm {
    /// `bottom < 0`: one curve, on the rulings near θ = 0. `sin(θ/2)` is a multiple of `sin t`.
    Loop,
    /// `bottom = 0`: the curve crosses itself at θ = π, and `θ = 2t`.
    Eight,
    /// `bottom > 0`: one of two curves that go right round, with this sign; `θ = t`.
    Ring(f64),
}

#[derive(Clone, Debug)]
pub(super) struct Heights {
    pub(crate) top: f64,
    pub(crate) bottom: f64,
    /// `top − bottom`, without the cancellation.
    pub(crate) fall: f64,
    /// `G = spread[0] + spread[1] · sin²(θ/2)`.
    pub(crate) spread: [f64; 2],
    pub(crate) slope: f64,
    pub(crate) stretch: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Quartic {
    centre: Vector,
    /// The radii at θ = 0 and θ = π/2, and the unit axis.
    axes: [Vector; 3],
    heights: Heights,
    branch: QuarticForm,
    knots: OnceLock<Vec<f64>>,
    /// No less than the greatest speed round the axis, and along it.
    speeds: [f64; 2],
}

impl Quartic {
    pub(super) fn new(
        centre: Vector,
        axes: [Vector; 3],
        mut heights: Heights,
        branch: QuarticForm,
    ) -> Self {
        // At a tangency, rounding or the tolerance may leave either on the wrong side of zero.
        let top = heights.top.max(0.0);
        let bottom = match branch {
            QuarticForm::Loop => heights.bottom.min(0.0),
            QuarticForm::Eight => 0.0,
            QuarticForm::Ring(_) => heights.bottom.max(0.0),
        };
        if (top, bottom) != (heights.top, heights.bottom) {
            heights =
                Heights { top, bottom, fall: (top - bottom).max(f64::MIN_POSITIVE), ..heights };
        }
        // Each of θ, √F and √G changes no faster than this.
        let Heights { fall, spread, slope, stretch, .. } = heights;
        let (turn, swing) = match branch {
            QuarticForm::Ring(_) => (0.5, 0.5 * fall.sqrt()),
            QuarticForm::Loop | QuarticForm::Eight => ((top / fall).sqrt(), top.sqrt()),
        };
        let widest = (spread[0] + spread[1] * (top / fall).min(1.0)).sqrt();
        let rise = stretch * (swing * widest + top.sqrt() * turn * spread[1].sqrt());
        let speeds = [2.0 * turn * axes[0].norm(), 2.0 * turn * slope.abs() + rise];
        Self { centre, axes, heights, branch, knots: OnceLock::new(), speeds }
    }

    /// Parameters from 0 to 2π, between which the curve is nearly a polynomial of low degree.
    pub(super) fn knots(&self) -> &[f64] {
        self.knots.get_or_init(|| {
            let (poles, mut knots) = (self.poles(), vec![0.0]);
            for start in (0..16).map(|step| f64::from(step) * FRAC_PI_8) {
                grade(start, start + FRAC_PI_8, &poles, &mut knots);
            }
            knots
        })
    }

    /// No less than the greatest speed.
    pub(super) fn speed(&self) -> f64 {
        Vector2::from(self.speeds).norm()
    }

    /// No less than the greatest speed in a direction.
    pub(super) fn speed_toward(&self, direction: Vector) -> f64 {
        let axis = self.axes[2];
        self.speeds[0] * axis.cross(&direction).norm() + self.speeds[1] * axis.dot(&direction).abs()
    }

    /// The complex parameters at which a square root vanishes, as real and imaginary parts.
    fn poles(&self) -> [(f64, f64); 5] {
        let Heights { top, bottom, fall, spread, .. } = self.heights;
        let flat = spread[0] / spread[1];
        let (neck, waist) = match self.branch {
            QuarticForm::Loop => {
                ((-bottom / top).sqrt().asinh(), (flat * fall / top).sqrt().asinh())
            }
            QuarticForm::Eight => (f64::INFINITY, flat.sqrt().asinh()),
            QuarticForm::Ring(_) => {
                let (neck, waist) = ((bottom / fall).sqrt().asinh(), flat.sqrt().asinh());
                let ends = (0.0, 2.0 * waist);
                return [ends, ends, ends, (PI, 2.0 * neck), (TAU, 2.0 * waist)];
            }
        };
        [(0.0, waist), (FRAC_PI_2, neck), (PI, waist), (3.0 * FRAC_PI_2, neck), (TAU, waist)]
    }

    /// The parameters at which it crosses itself.
    pub(super) fn nodes(&self) -> &'static [f64] {
        if self.branch == QuarticForm::Eight { &[FRAC_PI_2, 3.0 * FRAC_PI_2] } else { &[] }
    }

    #[inline]
    pub(super) fn series<const N: usize>(&self, t: f64) -> [Vector; N] {
        let Heights { top, bottom, fall, spread, slope, stretch } = self.heights;
        // The sine and cosine of θ/2, and ±√F.
        let (sin, cos, root) = match self.branch {
            QuarticForm::Loop => {
                let (sin, cos) = Jet::<N>::sin_cos(t, 1.0);
                let share = top / fall;
                (sin * share.sqrt(), (cos * cos * share + -bottom / fall).sqrt(), cos * top.sqrt())
            }
            QuarticForm::Eight => {
                let (sin, cos) = Jet::sin_cos(t, 1.0);
                (sin, cos, cos * fall.sqrt())
            }
            QuarticForm::Ring(sign) => {
                let (sin, cos) = Jet::sin_cos(t, 0.5);
                (sin, cos, (cos * cos * fall + bottom).sqrt() * sign)
            }
        };
        let square = sin * sin;
        let (x, y) = (square * -2.0 + 1.0, sin * cos * 2.0);
        let lift = root * (square * spread[1] + spread[0]).sqrt();
        let [u, v, w] = self.axes;
        let mut series: [Vector; N] =
            from_fn(|k| u * x.0[k] + v * y.0[k] + w * (slope * y.0[k] + stretch * lift.0[k]));
        series[0] += self.centre;
        series
    }
}

/// Appends knots up to `end`, with no step longer than half its distance from a pole.
fn grade(start: f64, end: f64, poles: &[(f64, f64)], knots: &mut Vec<f64>) {
    let step = end - start;
    let crowded = |&(real, imaginary): &(f64, f64)| {
        let aside = (start - real).max(real - end).max(0.0);
        aside * aside + imaginary * imaginary < 4.0 * step * step
    };
    if step > 1e-12 && poles.iter().any(crowded) {
        grade(start, start + step / 2.0, poles, knots);
        grade(start + step / 2.0, end, poles, knots);
    } else {
        knots.push(end);
    }
}
