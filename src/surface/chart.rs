//! Coordinates on a surface: the longitude about its axis, and the place along its meridian.
//!
//! For a triangulation they are also laid *flat*. A cylinder is unrolled. A sphere is projected
//! from its north pole, which keeps circles, so that Delaunay triangles in the plane are Delaunay
//! triangles on the sphere. A cone is seen along its axis, and a torus keeps its parameters.

use std::f64::consts::{PI, TAU};

use nalgebra::Vector2;

use super::meridian::{Meridian, Surface, SurfaceKind};
use crate::math::tolerance::ROUNDED_ANGLE;
use crate::math::vector::{GENERIC, Vector, across, basis};

pub(crate) type ChartPoint = Vector2<f64>;

#[derive(Clone, Copy)]
pub(crate) struct Chart {
    pub(crate) surface: Surface,
    /// The unit vectors toward longitude zero, and a quarter turn on.
    pub(crate) x: Vector,
    y: Vector,
}

impl Surface {
    /// The same surface with its north pole in some direction, if it leaves that choice open.
    pub(crate) fn with_pole(self, direction: impl FnOnce() -> Vector) -> Self {
        match self.kind {
            SurfaceKind::Plane | SurfaceKind::Cylinder => self,
            SurfaceKind::Cone | SurfaceKind::Torus => self,
            SurfaceKind::Sphere => Self { axis: direction(), ..self },
        }
    }

    /// The north pole, which stands for infinity, and the south pole.
    pub(crate) fn poles(&self) -> Option<[Vector; 2]> {
        match self.kind {
            SurfaceKind::Plane | SurfaceKind::Cylinder => None,
            SurfaceKind::Cone | SurfaceKind::Torus => None,
            SurfaceKind::Sphere => {
                Some([self.radius(), -self.radius()].map(|height| self.origin + self.axis * height))
            }
        }
    }

    /// Whether it must be cut along longitude zero to lie flat.
    #[inline]
    pub(crate) fn has_seam(&self) -> bool {
        match self.kind {
            SurfaceKind::Plane | SurfaceKind::Sphere | SurfaceKind::Cone => false,
            SurfaceKind::Cylinder | SurfaceKind::Torus => true,
        }
    }
}

/// A direction from the centre of a sphere that is far from all of some points on it.
pub(crate) fn farthest_pole(centre: Vector, points: impl Iterator<Item = Vector>) -> Vector {
    const CANDIDATES: u32 = 24;
    let normals: Vec<Vector> = points.map(|point| (point - centre).normalize()).collect();
    let opposite = -normals.iter().sum::<Vector>();
    let [u, v] = basis(GENERIC[0]);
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
    best.1.normalize()
}

impl Chart {
    /// With longitude zero as near to an axis of the world as can be.
    pub(crate) fn new(surface: Surface) -> Self {
        let [x, y] = basis(surface.axis);
        Self { surface, x, y }
    }

    /// With longitude zero through a point.
    pub(crate) fn through(surface: Surface, point: Vector) -> Self {
        let x = across(point - surface.origin, surface.axis).normalize();
        Self { surface, x, y: surface.axis.cross(&x) }
    }

    /// With longitude zero where this one has `longitude`.
    pub(crate) fn turned(self, longitude: f64) -> Self {
        let (sin, cos) = longitude.sin_cos();
        let x = self.x * cos + self.y * sin;
        Self { x, y: self.surface.axis.cross(&x), ..self }
    }

    /// Along `x`, `y` and the axis.
    #[inline]
    pub(crate) fn local(&self, point: Vector) -> Vector {
        let from = point - self.surface.origin;
        Vector::new(self.x.dot(&from), self.y.dot(&from), self.surface.axis.dot(&from))
    }

    /// Within half a turn of zero.
    pub(crate) fn longitude(&self, point: Vector) -> f64 {
        let local = self.local(point);
        local.y.atan2(local.x)
    }

    /// The longitude, and the length along a straight meridian or the latitude on a circular one.
    pub(crate) fn parameters(&self, point: Vector) -> ChartPoint {
        let local = self.local(point);
        let along = match self.surface.meridian {
            Meridian::Line { normal: [out, up], .. } => out * local.z - up * local.xy().norm(),
            Meridian::Circle { spine, .. } => local.z.atan2(local.xy().norm() - spine),
        };
        ChartPoint::new(local.y.atan2(local.x), along)
    }

    /// About how long a unit of each parameter is.
    pub(crate) fn scale(&self) -> ChartPoint {
        match self.surface.meridian {
            Meridian::Line { .. } if self.surface.is_flat() => ChartPoint::new(0.0, 1.0),
            Meridian::Line { normal: [out, _], offset } => ChartPoint::new(offset.abs() / out, 1.0),
            Meridian::Circle { spine, radius } => ChartPoint::new(spine + radius, radius),
        }
    }

    /// The unit direction of the meridian at a point.
    pub(crate) fn north(&self, point: Vector) -> Vector {
        let east = self.surface.axis.cross(&(point - self.surface.origin));
        self.surface.normal(point).cross(&east).normalize()
    }

    /// How fast the parameters of a moving point change.
    pub(crate) fn rates(&self, point: Vector, velocity: Vector) -> ChartPoint {
        let east = self.surface.axis.cross(&(point - self.surface.origin));
        let (turn, rise) =
            (velocity.dot(&east) / east.norm_squared(), velocity.dot(&self.north(point)));
        ChartPoint::new(turn, rise / self.scale().y)
    }

    /// The meridian at longitude zero, if it is a circle: its centre, its radius at the south, and
    /// the direction about which it runs northwards.
    pub(crate) fn meridian_circle(&self) -> Option<[Vector; 3]> {
        let Surface { origin, axis, meridian, .. } = self.surface;
        match meridian {
            Meridian::Line { .. } => None,
            Meridian::Circle { spine, radius } => {
                Some([origin + self.x * spine, -axis * radius, -self.y])
            }
        }
    }

    /// With a seam, `x` is the longitude in [0, 2π), and exactly 0 on the seam.
    #[inline]
    pub(crate) fn flatten(&self, point: Vector) -> ChartPoint {
        let local = self.local(point);
        match self.surface.kind {
            SurfaceKind::Plane | SurfaceKind::Cone => local.xy(),
            SurfaceKind::Torus => self.parameters(point),
            SurfaceKind::Sphere => {
                ChartPoint::new(local.x, -local.y) / (self.surface.radius() - local.z)
            }
            SurfaceKind::Cylinder => {
                let angle = local.y.atan2(local.x);
                let on_seam = angle.abs() <= ROUNDED_ANGLE;
                ChartPoint::new(if on_seam { 0.0 } else { angle.rem_euclid(TAU) }, local.z)
            }
        }
    }

    /// The inverse of [`flatten`](Self::flatten).
    pub(crate) fn lift(&self, flat: ChartPoint) -> Vector {
        let (Self { surface, x, y }, radius) = (*self, self.surface.radius());
        surface.origin
            + match surface.kind {
                SurfaceKind::Plane => x * flat.x + y * flat.y,
                SurfaceKind::Cone => {
                    let [out, up] = surface.slope();
                    x * flat.x + y * flat.y + surface.axis * ((radius - out * flat.norm()) / up)
                }
                SurfaceKind::Torus => {
                    let rho = surface.spine() + radius * flat.y.cos();
                    (x * flat.x.cos() + y * flat.x.sin()) * rho
                        + surface.axis * (radius * flat.y.sin())
                }
                SurfaceKind::Sphere => {
                    let square = flat.norm_squared();
                    ((x * flat.x - y * flat.y) * 2.0 - surface.axis * (1.0 - square))
                        * (radius / (1.0 + square))
                }
                SurfaceKind::Cylinder => {
                    (x * flat.x.cos() + y * flat.x.sin()) * radius + surface.axis * flat.y
                }
            }
    }

    /// Flat points about `angle` apart that a mesh needs within a face, out to a flat `radius`, and
    /// their spacing. A surface that is made of lines needs none.
    pub(crate) fn lattice(&self, radius: f64, angle: f64) -> (Vec<ChartPoint>, f64) {
        let rings = (PI / angle).ceil();
        let (step, mut points) = (PI / rings, Vec::new());
        match self.surface.kind {
            SurfaceKind::Plane | SurfaceKind::Cylinder => {}
            SurfaceKind::Cone | SurfaceKind::Torus => {}
            SurfaceKind::Sphere => {
                points.push(ChartPoint::zeros());
                for ring in (1..rings.min(2.0 * radius.atan() / step + 0.5) as u32).map(f64::from) {
                    let count = (TAU * (ring * step).sin() / step).ceil();
                    for i in (0..count as u32).map(f64::from) {
                        let (sin, cos) = ((i + 0.382 * ring) * TAU / count).sin_cos();
                        points.push(ChartPoint::new(cos, sin) * (ring * step / 2.0).tan());
                    }
                }
            }
        }
        (points, step * self.surface.radius())
    }
}
