//! The winding number of a loop round a point of a surface, from its crossings with a ray.
//!
//! Every surface is treated as a plane with one place at infinity: the lower end of a cylinder or
//! cone, or the north pole of a sphere. A torus has [a method of its own](super::unwrapped).

use super::curve::Curve;
use super::meridian::{Surface, SurfaceKind};
use crate::math::vector::{GENERIC, Vector, basis};

/// A path on a surface from a point to infinity, within one plane.
pub(crate) struct Ray<'a> {
    surface: &'a Surface,
    start: Vector,
    ahead: Vector,
    /// The normal of the plane, to the left.
    left: Vector,
    /// An edge this close to the start passes through it.
    tolerance: f64,
}

impl<'a> Ray<'a> {
    pub(crate) fn new(surface: &'a Surface, start: Vector, tolerance: f64) -> Self {
        // Beside a tip, rounding alone would choose the ruling.
        let at_tip =
            surface.tips().into_iter().find(|tip| (tip - start).norm() <= 16.0 * tolerance);
        let toward = at_tip.map_or(start, |tip| tip + GENERIC[0] * surface.reach());
        let (start, normal) = (at_tip.unwrap_or(start), surface.normal(toward));
        let anywhere = || {
            let [u, v] = basis(normal);
            u * 0.8 + v * 0.6
        };
        let ahead = match surface.kind {
            SurfaceKind::Plane => anywhere(),
            SurfaceKind::Sphere => {
                let north = normal.cross(&surface.axis).cross(&normal) * surface.radius();
                north.try_normalize(tolerance).unwrap_or_else(anywhere)
            }
            SurfaceKind::Cylinder => -surface.axis,
            SurfaceKind::Cone => {
                let [out, up] = surface.slope();
                surface.outward(toward) * up - surface.axis * out
            }
            SurfaceKind::Torus => unreachable!("a torus is unwrapped"),
        };
        Self { surface, start, ahead, left: normal.cross(&ahead), tolerance }
    }

    fn is_left(&self, point: Vector) -> i32 {
        i32::from(self.left.dot(&(point - self.start)) > 0.0)
    }

    /// How often a piece of a curve crosses the ray to the left, less how often to the right; or
    /// `None` if it passes through the start. `ends` stand for its end points.
    pub(crate) fn crossings(
        &self,
        curve: &Curve,
        range: [f64; 2],
        ends: [Vector; 2],
    ) -> Option<i32> {
        let change = self.is_left(ends[1]) - self.is_left(ends[0]);
        if curve.is_line() {
            return self.crossings_of_segment(ends, change);
        }
        let (centre, radius) = curve.ball(range);
        let seen = self.sees(centre, radius + self.tolerance);
        if let Some(on_ray) = seen.or_else(|| self.sees_beside(curve, range, centre)) {
            return Some(if on_ray { change } else { 0 });
        }
        let t = (range[0] + range[1]) / 2.0;
        if radius <= self.tolerance || t <= range[0] || t >= range[1] {
            return None;
        }
        let middle = curve.point(t);
        let first = self.crossings(curve, [range[0], t], [ends[0], middle])?;
        Some(first + self.crossings(curve, [t, range[1]], [middle, ends[1]])?)
    }

    fn crossings_of_segment(&self, ends: [Vector; 2], change: i32) -> Option<i32> {
        let (from, step) = (ends[0] - self.start, ends[1] - ends[0]);
        let nearest = from + step * (-from.dot(&step) / step.norm_squared()).clamp(0.0, 1.0);
        if nearest.norm() <= self.tolerance {
            return None;
        }
        if change == 0 {
            return Some(0);
        }
        let [a, b] = ends.map(|end| self.left.dot(&(end - self.start)));
        let crossing = from + step * (a / (a - b));
        let surface = self.surface;
        let far_side = match surface.kind {
            SurfaceKind::Plane | SurfaceKind::Sphere | SurfaceKind::Torus => false,
            SurfaceKind::Cylinder => surface.transverse(crossing).norm() > surface.radius(),
            SurfaceKind::Cone => self.off_axis(self.start + crossing) < 0.0,
        };
        Some(if self.ahead.dot(&crossing) > 0.0 && !far_side { change } else { 0 })
    }

    /// How far a point is on the ray's side of the axis.
    fn off_axis(&self, point: Vector) -> f64 {
        self.left.cross(&self.surface.axis).dot(&(point - self.surface.origin))
    }

    /// As [`sees`](Self::sees), by a box in the ray's own frame. A curve on nearly parallel
    /// carriers can run beside the ray for a million radii, and would take as many balls.
    fn sees_beside(&self, curve: &Curve, range: [f64; 2], centre: Vector) -> Option<bool> {
        let extent = |direction: Vector| {
            let reach = curve.reach_toward(direction, range) + self.tolerance;
            let middle = direction.dot(&(centre - self.start));
            (middle - reach, middle + reach)
        };
        let misses_start = |(least, most): (f64, f64)| least > 0.0 || most < 0.0;
        if misses_start(extent(self.left)) {
            return Some(false);
        }
        let (outward, ahead) = (extent(self.ahead.cross(&self.left)), extent(self.ahead));
        match self.surface.kind {
            SurfaceKind::Plane => misses_start(ahead).then_some(ahead.0 > 0.0),
            SurfaceKind::Cylinder if misses_start(outward) => Some(false),
            // The ray's plane also holds the opposite ruling, a diameter inwards.
            SurfaceKind::Cylinder if outward.0 > -self.surface.radius() => {
                misses_start(ahead).then_some(ahead.0 > 0.0)
            }
            SurfaceKind::Cylinder | SurfaceKind::Sphere => None,
            SurfaceKind::Cone | SurfaceKind::Torus => None,
        }
    }

    /// Whether all that a ball holds of the surface within the ray's plane is on the ray, or none
    /// of it; `None` if it may be some.
    fn sees(&self, centre: Vector, radius: f64) -> Option<bool> {
        let (surface, from) = (self.surface, centre - self.start);
        if self.left.dot(&from).abs() > radius {
            return Some(false);
        }
        if from.norm() <= radius {
            return None;
        }
        let ahead = self.ahead.dot(&from) > 0.0;
        match surface.kind {
            SurfaceKind::Plane => Some(ahead),
            SurfaceKind::Torus => unreachable!("a torus is unwrapped"),
            // The ray's plane also holds the opposite ruling.
            SurfaceKind::Cone if self.off_axis(centre) > radius => Some(ahead),
            SurfaceKind::Cone => {
                let nearest = self.ahead * self.ahead.dot(&from).max(0.0);
                ((from - nearest).norm() > radius).then_some(false)
            }
            SurfaceKind::Cylinder if surface.transverse(from).norm() > radius => Some(false),
            SurfaceKind::Cylinder => (radius < surface.radius()).then_some(ahead),
            SurfaceKind::Sphere => {
                let pole = surface.origin + surface.axis * surface.radius();
                let short_of_pole = self.left.cross(&surface.axis);
                let between = ahead && short_of_pole.dot(&(centre - surface.origin)) < 0.0;
                ((centre - pole).norm() > radius).then_some(between)
            }
        }
    }
}
