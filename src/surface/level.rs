//! A surface as the zeros of a polynomial, its *level*, and that polynomial along a curve.
//!
//! The level has the sign of the distance, and unlike the distance it is smooth everywhere. The
//! polynomial of a cone or torus would vanish on a second sheet too, so its level is its distance.

use std::array::from_fn;

use smallvec::{SmallVec, smallvec};

use super::curve::Curve;
use super::meridian::{Meridian, Surface, SurfaceKind};
use crate::math::Scalar;
use crate::math::jet::Jet;
use crate::math::tolerance::Tolerance;
use crate::math::vector::{Vector, square};

/// A surface's level along a curve.
pub(super) enum LevelForm {
    /// `level + rate · t`.
    Linear {
        level: f64,
        rate: f64,
    },
    /// It is least at `middle`, and zero `√discriminant / slant` to either side.
    Quadratic {
        middle: f64,
        discriminant: f64,
        slant: f64,
    },
    Harmonic(Harmonics),
    /// Its roots and extrema have no closed form.
    General,
}

/// `mean + first · (cos t, sin t) + second · (cos 2t, sin 2t)`, along a conic.
pub(super) struct Harmonics {
    pub(super) centre: Vector,
    pub(super) radii: [Vector; 2],
    pub(super) mean: f64,
    pub(super) first: [f64; 2],
    pub(super) second: [f64; 2],
    /// How large rounding alone may make `second`.
    pub(super) noise: f64,
}

impl<S: Scalar> Surface<S> {
    /// For a point that runs to infinity as `1 / weight`, it stays finite.
    #[inline]
    pub(crate) fn level(&self, point: Vector<S>, weight: S) -> S {
        let (from, radius) = (point - self.origin, self.radius());
        self.weighted(weight)
            * match self.kind {
                SurfaceKind::Plane => self.axis.dot(&from),
                SurfaceKind::Cone | SurfaceKind::Torus => self.distance(point),
                SurfaceKind::Sphere | SurfaceKind::Cylinder => {
                    square(self.transverse(from)) - radius * radius
                }
            }
    }

    /// `weight` to the power of the level's degree.
    #[inline]
    pub(super) fn weighted(&self, weight: S) -> S {
        match self.kind {
            SurfaceKind::Plane | SurfaceKind::Cone | SurfaceKind::Torus => weight,
            SurfaceKind::Sphere | SurfaceKind::Cylinder => weight * weight,
        }
    }
}

impl Surface {
    /// The level over the distance, near the surface.
    #[inline]
    pub(super) fn steepness(&self) -> f64 {
        match self.kind {
            SurfaceKind::Plane | SurfaceKind::Cone | SurfaceKind::Torus => 1.0,
            SurfaceKind::Sphere | SurfaceKind::Cylinder => 2.0 * self.radius(),
        }
    }

    /// The Taylor series of the level over its [`steepness`](Self::steepness), given that of a
    /// curve. It is [`level`](Self::level) on jets, without their products with constants.
    #[inline]
    pub(super) fn level_series<const N: usize>(&self, curve: &[Vector; N]) -> [f64; N] {
        let from = |k: usize| if k == 0 { curve[0] - self.origin } else { curve[k] };
        match self.kind {
            SurfaceKind::Plane => from_fn(|k| self.axis.dot(&from(k))),
            SurfaceKind::Cone | SurfaceKind::Torus => self.distance_series(curve, 1.0),
            SurfaceKind::Sphere | SurfaceKind::Cylinder => {
                let radial: [Vector; N] = from_fn(|k| self.transverse(from(k)));
                let (radius, scale) = (self.radius(), self.steepness().recip());
                from_fn(|k| {
                    let square: f64 = (0..k + 1).map(|i| radial[i].dot(&radial[k - i])).sum();
                    scale * if k == 0 { square - radius * radius } else { square }
                })
            }
        }
    }

    /// The Taylor series of the distance from its meridian; with `side` −1, from the meridian that
    /// is across the axis.
    pub(super) fn distance_series<const N: usize>(
        &self,
        curve: &[Vector; N],
        side: f64,
    ) -> [f64; N] {
        /// Keeps the terms finite on the axis and on the spine.
        const LEAST: f64 = 1e-60;
        let from = |k: usize| if k == 0 { curve[0] - self.origin } else { curve[k] };
        let height = Jet::<N>(from_fn(|k| self.axis.dot(&from(k))));
        let radial: [Vector; N] = from_fn(|k| from(k) - self.axis * height.0[k]);
        let square = Jet::<N>(from_fn(|k| (0..k + 1).map(|i| radial[i].dot(&radial[k - i])).sum()));
        let rho = (square + LEAST).sqrt() * side;
        match self.meridian {
            Meridian::Line { normal: [out, up], offset } => (rho * out + height * up + -offset).0,
            Meridian::Circle { spine: 0.0, radius } => {
                ((square + height * height + LEAST).sqrt() + -radius).0
            }
            Meridian::Circle { spine, radius } => {
                let aside = rho + -spine;
                ((aside * aside + height * height + LEAST).sqrt() + -radius).0
            }
        }
    }

    #[inline]
    pub(super) fn profile(&self, curve: &Curve) -> LevelForm {
        match *curve {
            Curve::Line { at, along } => self.along_line(at, along),
            Curve::Conic { centre, major, minor } => self.along_conic(centre, [major, minor]),
            Curve::Quartic(_) | Curve::Spline(_) => LevelForm::General,
        }
    }

    #[inline]
    fn along_line(&self, at: Vector, along: Vector) -> LevelForm {
        match self.kind {
            SurfaceKind::Cone | SurfaceKind::Torus => LevelForm::General,
            SurfaceKind::Plane => {
                LevelForm::Linear { level: self.distance(at), rate: self.axis.dot(&along) }
            }
            SurfaceKind::Sphere | SurfaceKind::Cylinder => {
                let (from, step) = (self.transverse(at - self.origin), self.transverse(along));
                let slant = square(step);
                // Written with the cross product, it does not cancel when `at` is far along the
                // line.
                let discriminant = slant * self.radius().powi(2) - square(from.cross(&step));
                LevelForm::Quadratic { middle: -from.dot(&step) / slant, discriminant, slant }
            }
        }
    }

    #[inline]
    fn along_conic(&self, centre: Vector, radii: [Vector; 2]) -> LevelForm {
        let (mean, first, second, noise) = match self.kind {
            SurfaceKind::Cone | SurfaceKind::Torus => return LevelForm::General,
            SurfaceKind::Plane => {
                (self.distance(centre), radii.map(|radius| self.axis.dot(&radius)), [0.0; 2], 0.0)
            }
            SurfaceKind::Sphere | SurfaceKind::Cylinder => {
                let from = self.transverse(centre - self.origin);
                let (u, v) = (self.transverse(radii[0]), self.transverse(radii[1]));
                let (uu, vv) = (square(u), square(v));
                (
                    square(from) + 0.5 * (uu + vv) - self.radius().powi(2),
                    [2.0 * from.dot(&u), 2.0 * from.dot(&v)],
                    [0.5 * (uu - vv), u.dot(&v)],
                    8.0 * f64::EPSILON * uu,
                )
            }
        };
        LevelForm::Harmonic(Harmonics { centre, radii, mean, first, second, noise })
    }

    /// Where a line with a unit direction crosses or touches it.
    #[inline]
    pub(crate) fn cut_line(
        &self,
        at: Vector,
        along: Vector,
        tolerance: Tolerance,
    ) -> SmallVec<[f64; 2]> {
        match self.along_line(at, along) {
            LevelForm::Linear { rate, .. } if rate.abs() <= tolerance.angle => smallvec![],
            LevelForm::Linear { level, rate } => smallvec![-level / rate],
            LevelForm::Quadratic { middle, discriminant, slant } => {
                let grazing = slant * self.steepness() * tolerance.length;
                if slant <= tolerance.angle.powi(2) || discriminant < -grazing {
                    return smallvec![];
                } else if discriminant <= grazing {
                    return smallvec![middle];
                }
                let half = discriminant.sqrt() / slant;
                smallvec![middle - half, middle + half]
            }
            LevelForm::General => self.pierce(at, along, tolerance),
            LevelForm::Harmonic(_) => unreachable!("along a conic"),
        }
    }
}

/// A better estimate of the point where three surfaces cross, unless they are nearly tangent there.
pub(crate) fn polish(point: Vector, surfaces: [&Surface; 3]) -> Vector {
    let [a, b, c] = surfaces.map(|surface| surface.normal(point));
    let [x, y, z] = surfaces.map(|surface| surface.distance(point));
    let span = a.dot(&b.cross(&c));
    if span.abs() < 1e-5 {
        point
    } else {
        point - (b.cross(&c) * x + c.cross(&a) * y + a.cross(&b) * z) / span
    }
}
