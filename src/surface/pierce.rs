//! Where a line, with a unit direction, crosses or touches a cone or torus.

use std::f64::consts::PI;

use smallvec::{SmallVec, smallvec};

use super::curve::Curve;
use super::meridian::Surface;
use super::roots::RootFinder;
use crate::math::tolerance::Tolerance;
use crate::math::vector::{Vector, across};

impl Surface {
    pub(super) fn pierce(
        &self,
        at: Vector,
        along: Vector,
        tolerance: Tolerance,
    ) -> SmallVec<[f64; 2]> {
        let is_near = |tip: &Vector| across(tip - at, along).norm() <= tolerance.length;
        let tips = self.tips().into_iter().filter(is_near).map(|tip| along.dot(&(tip - at)));
        let tips: SmallVec<[f64; 2]> = tips.collect();
        // A line through a cone's tip, or along a torus's axis, meets it nowhere else.
        if !tips.is_empty()
            && (!self.is_tube() || along.cross(&self.axis).norm() <= tolerance.angle)
        {
            return tips;
        } else if !self.is_tube() {
            return self.pierce_cone(at, along, tolerance);
        }
        // The search takes parameters from 0 to 2π.
        let (middle, half) =
            (along.dot(&(self.origin - at)), 1.1 * (self.spine().max(0.0) + self.radius()));
        let chord = Curve::Line { at: at + along * (middle - half), along: along * (half / PI) };
        let roots = RootFinder::new(&chord, std::iter::empty(), tolerance).search(self);
        roots.into_iter().map(|t| middle + half * (t / PI - 1.0)).collect()
    }

    /// From the line's point nearest to the axis, the distance is `√(s²t² + h²) + kt + c`.
    fn pierce_cone(&self, at: Vector, along: Vector, tolerance: Tolerance) -> SmallVec<[f64; 2]> {
        let ([out, up], step) = (self.slope(), across(along, self.axis));
        let (s, k) = (out * step.norm(), up * self.axis.dot(&along));
        if step.norm() <= tolerance.angle {
            return smallvec![-self.distance(at) / k];
        }
        let middle = (self.origin - at).dot(&step) / step.norm_squared();
        let place = self.meridional(at + along * middle);
        let (h, c, excess) = (out * place.x, up * place.y - self.radius(), (s - k) * (s + k));
        if excess > 0.0 {
            let least = h * excess.sqrt() / s + c;
            if least > tolerance.length {
                return smallvec![];
            } else if least >= -tolerance.length && s - k.abs() > tolerance.angle {
                return smallvec![middle - k * h / (s * excess.sqrt())];
            }
        }
        // The roots of the square, of which those with `kt + c > 0` are on the other nappe.
        let sum = k * c + (s * s * c * c - excess * h * h).max(0.0).sqrt().copysign(k * c);
        let [far, near] = [sum / excess, (h - c) * (h + c) / sum];
        let mut roots: SmallVec<[f64; 2]> = match (s - k.abs()).abs() <= tolerance.angle {
            true => (c < -tolerance.length).then_some(near).into_iter().collect(),
            false if excess > 0.0 => smallvec![far.min(near), far.max(near)],
            false => smallvec![if k * far <= k * near { far } else { near }],
        };
        // A line that is nearly parallel to the axis is nearest to it far away, which costs digits.
        for root in &mut roots {
            *root += middle;
            for _ in 0..2 {
                let point = at + along * *root;
                let rate = self.normal(point).dot(&along);
                *root -= if rate == 0.0 { 0.0 } else { self.distance(point) / rate };
            }
        }
        roots
    }
}
