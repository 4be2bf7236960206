//! Integrals along curves, to the precision of the arithmetic.

use std::f64::consts::{FRAC_PI_4, TAU};

use super::curve::Curve;
use crate::math::vector::Vector;

/// The positive nodes of eight-point Gauss–Legendre quadrature, with their weights.
const GAUSS: [(f64, f64); 4] = [
    (0.183_434_642_495_649_8, 0.362_683_783_378_362),
    (0.525_532_409_916_329, 0.313_706_645_877_887_3),
    (0.796_666_477_413_626_7, 0.222_381_034_453_374_47),
    (0.960_289_856_497_536_3, 0.101_228_536_290_376_26),
];

impl Curve {
    /// Calls `add` with points and steps, such that the sum of `f(point) · step` is the integral
    /// of `f · dx` along a piece of a curve.
    ///
    /// `f` is a polynomial of the second degree, or else smooth but for one `pole`.
    pub(crate) fn integrate(
        &self,
        range @ [start, end]: [f64; 2],
        pole: Option<Vector>,
        add: &mut impl FnMut(Vector, Vector),
    ) {
        match self {
            Self::Conic { centre, major, minor } if end - start >= TAU && pole.is_none() => {
                // Four even steps are exact for a trigonometric polynomial of the third degree.
                for (radius, step) in [(major, *minor), (minor, -major)] {
                    add(centre + radius, step * (TAU / 4.0));
                    add(centre - radius, step * (-TAU / 4.0));
                }
            }
            Self::Conic { .. } => {
                let count = ((end - start) / FRAC_PI_4).ceil().max(1.0);
                let at = |i: u32| start + (end - start) * f64::from(i) / count;
                (0..count as u32).for_each(|i| self.gauss([at(i), at(i + 1)], pole, add));
            }
            Self::Line { .. } | Self::Quartic(_) | Self::Spline(_) => {
                self.knots(range).windows(2).for_each(|k| self.gauss([k[0], k[1]], pole, add))
            }
        }
    }

    /// Over one step, which may run backwards if there is no pole.
    pub(super) fn gauss(
        &self,
        range @ [start, end]: [f64; 2],
        pole: Option<Vector>,
        add: &mut impl FnMut(Vector, Vector),
    ) {
        let (middle, half) = ((start + end) / 2.0, (end - start) / 2.0);
        if let Some(pole) = pole {
            let (centre, radius) = self.ball(range);
            if (centre - pole).norm() < 3.0 * radius && half > 1e-9 {
                self.gauss([start, middle], Some(pole), add);
                return self.gauss([middle, end], Some(pole), add);
            }
        }
        for (node, weight) in GAUSS {
            for t in [middle - half * node, middle + half * node] {
                let [point, velocity] = self.series(t);
                add(point, velocity * (half * weight));
            }
        }
    }
}
