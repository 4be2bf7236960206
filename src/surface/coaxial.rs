//! Surfaces with one axis, which meet in the circles where their meridians do.

use nalgebra::Vector2;
use smallvec::{SmallVec, smallvec};

use super::meridian::{Meridian, Surface, SurfaceKind};
use crate::math::tolerance::Tolerance;
use crate::math::vector::{Vector, across};

type Point = Vector2<f64>;

/// A meridian in the coordinates (ρ, z) of another surface.
#[derive(Clone, Copy)]
enum Section {
    Line { normal: Point, offset: f64 },
    Circle { centre: Point, radius: f64 },
}

/// Where two meridians meet, as (ρ, z). Those at ρ < 0 are on neither surface.
pub(super) enum Parallels {
    Crossing(SmallVec<[Point; 2]>),
    Tangent(Point),
}

impl Surface {
    /// Whether it too is turned about the axis of `other`.
    pub(super) fn shares_axis(&self, other: &Self, tolerance: Tolerance) -> bool {
        let parallel = self.axis.cross(&other.axis).norm() <= tolerance.angle;
        let centred = across(other.origin - self.origin, self.axis).norm() <= tolerance.length;
        match self.kind {
            SurfaceKind::Plane => parallel,
            SurfaceKind::Sphere => {
                across(self.origin - other.origin, other.axis).norm() <= tolerance.length
            }
            SurfaceKind::Cylinder | SurfaceKind::Cone | SurfaceKind::Torus => parallel && centred,
        }
    }

    fn section(&self, origin: Vector, axis: Vector) -> Section {
        let from = self.origin - origin;
        match self.meridian {
            Meridian::Line { normal: [out, up], offset } => Section::Line {
                normal: Point::new(out, up * self.axis.dot(&axis).signum()),
                offset: offset + up * self.axis.dot(&from),
            },
            Meridian::Circle { spine, radius } => {
                Section::Circle { centre: Point::new(spine, axis.dot(&from)), radius }
            }
        }
    }

    /// Where its meridian meets that of a surface that shares its axis.
    pub(super) fn parallels(&self, other: &Self, tolerance: Tolerance) -> Parallels {
        // A chord of a circle, `height` from its centre along `normal`, and `gap` from missing it.
        let chord = |centre: Point, radius: f64, normal: Point, height: f64, gap: f64| {
            let middle = centre + normal * height;
            if gap.abs() <= tolerance.length {
                return Parallels::Tangent(middle);
            }
            let half =
                Point::new(-normal.y, normal.x) * ((radius - height) * (radius + height)).sqrt();
            Parallels::Crossing(if gap > 0.0 {
                smallvec![middle + half, middle - half]
            } else {
                smallvec![]
            })
        };
        match [self, other].map(|surface| surface.section(self.origin, self.axis)) {
            [Section::Line { normal: m, offset: p }, Section::Line { normal: n, offset: q }] => {
                let sine = m.perp(&n);
                let point = Point::new(p * n.y - q * m.y, q * m.x - p * n.x) / sine;
                Parallels::Crossing(
                    (sine.abs() > tolerance.angle).then_some(point).into_iter().collect(),
                )
            }
            [Section::Line { normal, offset }, Section::Circle { centre, radius }]
            | [Section::Circle { centre, radius }, Section::Line { normal, offset }] => {
                let height = offset - normal.dot(&centre);
                chord(centre, radius, normal, height, radius - height.abs())
            }
            [Section::Circle { centre, radius: r }, Section::Circle { centre: far, radius: s }] => {
                let apart = (far - centre).norm();
                if apart <= tolerance.length {
                    return Parallels::Crossing(smallvec![]);
                }
                let gap = (r + s - apart).min(apart - (r - s).abs());
                let height = ((apart + (r - s) * (r + s) / apart) / 2.0).clamp(-r, r);
                chord(centre, r, (far - centre) / apart, height, gap)
            }
        }
    }
}
