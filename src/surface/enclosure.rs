//! Half-spaces and boxes that hold a surface. Each may be too large, and never too small.

use smallvec::{SmallVec, smallvec};

use super::meridian::{Meridian, Surface, SurfaceKind};
use crate::math::bounds::Bounds;
use crate::math::tolerance::ROUNDED_ANGLE;
use crate::math::vector::{Vector, across, basis};

impl Surface {
    /// Unit normals `n` such that all of one side of it has `n · (x − origin) ≤ radius`.
    #[inline]
    pub(crate) fn supports(&self, inside: bool) -> SmallVec<[Vector; 6]> {
        match self.kind {
            SurfaceKind::Plane => smallvec![if inside { self.axis } else { -self.axis }],
            SurfaceKind::Sphere | SurfaceKind::Cylinder | SurfaceKind::Cone if !inside => {
                smallvec![]
            }
            SurfaceKind::Torus => smallvec![],
            SurfaceKind::Sphere => (0..6).map(world_direction).collect(),
            SurfaceKind::Cylinder | SurfaceKind::Cone => {
                let ([u, v], [out, up]) = (basis(self.axis), self.slope());
                [u, v, -u, -v].into_iter().map(|aside| aside * out + self.axis * up).collect()
            }
        }
    }

    /// The normal in (ρ, z) of a straight meridian, or of a circular one at its widest.
    pub(crate) fn slope(&self) -> [f64; 2] {
        match self.meridian {
            Meridian::Line { normal, .. } => normal,
            Meridian::Circle { .. } => [1.0, 0.0],
        }
    }

    /// Whether its inside is curved and convex, so that each tangent plane cuts none of it off.
    pub(crate) fn bulges(&self) -> bool {
        match self.kind {
            SurfaceKind::Plane | SurfaceKind::Torus => false,
            SurfaceKind::Sphere | SurfaceKind::Cylinder | SurfaceKind::Cone => true,
        }
    }

    /// A box round its origin that holds all of a closed surface, and some of any other.
    pub(crate) fn core(&self) -> Bounds {
        match self.kind {
            SurfaceKind::Plane | SurfaceKind::Sphere | SurfaceKind::Cylinder => {
                Bounds::at(self.origin).grown(self.radius())
            }
            SurfaceKind::Cone => {
                Bounds::at(self.origin).grown(self.radius().abs() / self.slope()[0])
            }
            SurfaceKind::Torus => {
                let half = self.unit_circle() * self.spine().max(0.0);
                Bounds::around(self.origin, half).grown(self.radius())
            }
        }
    }

    /// How far a circle of radius 1 about its axis reaches along each axis of the world.
    fn unit_circle(&self) -> Vector {
        let [x, y, z] = self.axis.map(|c| c * c).into();
        Vector::new(y + z, z + x, x + y).map(f64::sqrt)
    }

    /// A box round the part of it that is within the convex hull of some points.
    pub(crate) fn bounds_among(&self, points: impl Iterator<Item = Vector>) -> Bounds {
        let mut bounds = Bounds::EMPTY;
        match self.kind {
            SurfaceKind::Plane | SurfaceKind::Cone => points.for_each(|point| bounds.add(point)),
            SurfaceKind::Sphere | SurfaceKind::Torus => return self.core(),
            SurfaceKind::Cylinder => {
                points.for_each(|point| bounds.add(point - across(point - self.origin, self.axis)));
                let half = self.unit_circle() * self.radius();
                bounds = Bounds { lo: bounds.lo - half, hi: bounds.hi + half };
            }
        }
        bounds
    }

    /// The points at which a face on it may reach farther along an axis of the world than its
    /// edges.
    pub(crate) fn extreme_points(&self) -> impl Iterator<Item = Vector> {
        let count = match self.kind {
            SurfaceKind::Plane | SurfaceKind::Cylinder | SurfaceKind::Cone => 0,
            SurfaceKind::Sphere | SurfaceKind::Torus => 6,
        };
        (0..count).filter_map(|i| self.farthest_toward(world_direction(i))).chain(self.tips())
    }

    /// The point of a closed surface that is farthest in a unit direction, unless that is a tip.
    fn farthest_toward(&self, direction: Vector) -> Option<Vector> {
        let aside = across(across(direction, self.axis), self.axis);
        let out = aside.try_normalize(ROUNDED_ANGLE).unwrap_or_else(|| basis(self.axis)[0]);
        (self.spine() + self.radius() * aside.norm() >= 0.0)
            .then(|| self.origin + out * self.spine() + direction * self.radius())
    }

    /// One of many points of a closed surface that no design favours.
    pub(crate) fn somewhere(&self, index: usize) -> Vector {
        let (longitude, share) = (1.1 + 2.4 * index as f64, (0.71 + 0.618 * index as f64).fract());
        let latitude = self.top_latitude() * (1.8 * share - 0.9);
        let ([u, v], (sin, cos)) = (basis(self.axis), latitude.sin_cos());
        let out = u * longitude.cos() + v * longitude.sin();
        self.origin + out * (self.spine() + self.radius() * cos) + self.axis * (self.radius() * sin)
    }

    /// False only if the surface misses the box.
    #[inline]
    pub(crate) fn may_meet(&self, bounds: &Bounds) -> bool {
        let half = bounds.half();
        let reach = if self.is_flat() { self.axis.abs().dot(&half) } else { half.norm() };
        self.distance(bounds.centre()).abs() <= reach
    }
}

/// x, −x, y, −y, z or −z.
fn world_direction(index: usize) -> Vector {
    Vector::ith(index / 2, if index.is_multiple_of(2) { 1.0 } else { -1.0 })
}
