//! Inside and outside on a surface.
//!
//! Every surface is treated as a plane with one place at infinity: the lower end of a cylinder,
//! and a chosen pole of a sphere. A loop then has a signed area, positive if it encloses what is
//! on its left, and a winding number round each point.

use std::f64::consts::PI;

use super::{Curve, Form, GENERIC, Surface, Vector, frame};

/// A point of a sphere that is far from all of some points on it.
pub(in crate::cells) fn farthest_pole(sphere: &Surface, points: &[Vector]) -> Vector {
    const CANDIDATES: u32 = 24;
    let normals: Vec<Vector> = points.iter().map(|p| (p - sphere.at) / sphere.radius).collect();
    let opposite = -normals.iter().sum::<Vector>();
    let (u, v) = frame(GENERIC[0]);
    let spiral = (0..CANDIDATES).map(|i| {
        let height = (2.0 * f64::from(i) + 1.0) / f64::from(CANDIDATES) - 1.0;
        let (sin, cos) = (f64::from(i) * PI * (3.0 - 5f64.sqrt())).sin_cos();
        GENERIC[0] * height + (u * cos + v * sin) * (1.0 - height * height).sqrt()
    });
    let mut best = (f64::INFINITY, GENERIC[0]);
    for direction in opposite.try_normalize(1e-6).into_iter().chain(spiral) {
        let nearness = normals.iter().map(|n| n.dot(&direction)).fold(-1.0, f64::max);
        if nearness < best.0 {
            best = (nearness, direction);
        }
        if nearness < 0.0 {
            break;
        }
    }
    sphere.at + best.1.normalize() * sphere.radius
}

impl Surface {
    /// One step's share of the area on the left of a loop.
    ///
    /// `anchor` is the pole of a sphere; otherwise it is near the loop, and on a cylinder the area
    /// of a loop that goes right round is measured up to it.
    #[inline(always)]
    pub(crate) fn area_step(&self, anchor: Vector, point: Vector, step: Vector) -> f64 {
        let from = point - anchor;
        match self.form {
            Form::Plane => self.axis.dot(&from.cross(&step)) / 2.0,
            Form::Cylinder => -self.axis.dot(&from) * self.turn_step(point, step) * self.radius,
            Form::Sphere => {
                let swept = (self.at - anchor).dot(&(point + anchor - self.at * 2.0).cross(&step));
                2.0 * self.radius * swept / from.norm_squared()
            }
        }
    }

    /// The angle by which a step turns round a cylinder's axis.
    #[inline]
    pub(crate) fn turn_step(&self, point: Vector, step: Vector) -> f64 {
        self.axis.dot(&self.across(point - self.at).cross(&step)) / (self.radius * self.radius)
    }
}

/// A path on a surface from a point to infinity, within one plane.
pub(in crate::cells) struct Ray<'a> {
    surface: &'a Surface,
    start: Vector,
    pole: Vector,
    ahead: Vector,
    /// The normal of the plane, to the left.
    left: Vector,
    /// An edge this close to the start passes through it.
    tolerance: f64,
}

impl<'a> Ray<'a> {
    /// `pole` is read only on a sphere.
    pub(crate) fn new(surface: &'a Surface, start: Vector, pole: Vector, tolerance: f64) -> Self {
        let normal = surface.normal(start);
        let toward_pole = normal.cross(&(pole - start)).cross(&normal).try_normalize(tolerance);
        let ahead = match (surface.form, toward_pole) {
            (Form::Cylinder, _) => -surface.axis,
            (Form::Sphere, Some(direction)) => direction,
            _ => {
                let (u, v) = frame(normal);
                u * 0.8 + v * 0.6
            }
        };
        Self { surface, start, pole, ahead, left: normal.cross(&ahead), tolerance }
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
        let far_side =
            surface.form == Form::Cylinder && surface.across(crossing).norm() > surface.radius;
        Some(if self.ahead.dot(&crossing) > 0.0 && !far_side { change } else { 0 })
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
        match self.surface.form {
            Form::Plane => misses_start(ahead).then_some(ahead.0 > 0.0),
            Form::Cylinder if misses_start(outward) => Some(false),
            // The ray's plane also holds the opposite ruling, a diameter inwards.
            Form::Cylinder if outward.0 > -self.surface.radius => {
                misses_start(ahead).then_some(ahead.0 > 0.0)
            }
            Form::Cylinder | Form::Sphere => None,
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
        match surface.form {
            Form::Plane => Some(ahead),
            Form::Cylinder if surface.across(from).norm() > radius => Some(false),
            Form::Cylinder => (radius < surface.radius).then_some(ahead),
            Form::Sphere => {
                let short_of_pole = self.left.cross(&(self.pole - surface.at));
                let between = ahead && short_of_pole.dot(&(centre - surface.at)) < 0.0;
                ((centre - self.pole).norm() > radius).then_some(between)
            }
        }
    }
}
