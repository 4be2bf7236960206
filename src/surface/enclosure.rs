//! Half-spaces and boxes that hold a surface. Each may be too large, and never too small.

use smallvec::{SmallVec, smallvec};

use super::meridian::{Surface, SurfaceKind};
use crate::math::bounds::Bounds;
use crate::math::vector::{Vector, across, basis};

impl Surface {
    /// Unit normals `n` such that all of one side of it has `n · (x − origin) ≤ radius`.
    #[inline]
    pub(crate) fn supports(&self, inside: bool) -> SmallVec<[Vector; 6]> {
        match self.kind {
            SurfaceKind::Plane => smallvec![if inside { self.axis } else { -self.axis }],
            SurfaceKind::Sphere | SurfaceKind::Cylinder if !inside => smallvec![],
            SurfaceKind::Sphere => (0..6).map(world_direction).collect(),
            SurfaceKind::Cylinder => {
                let [u, v] = basis(self.axis);
                smallvec![u, v, -u, -v]
            }
        }
    }

    /// Whether its inside is curved and convex, so that each tangent plane cuts none of it off.
    pub(crate) fn bulges(&self) -> bool {
        match self.kind {
            SurfaceKind::Plane => false,
            SurfaceKind::Sphere | SurfaceKind::Cylinder => true,
        }
    }

    /// A box round its origin that holds all of a closed surface, and some of any other.
    pub(crate) fn core(&self) -> Bounds {
        Bounds::at(self.origin).grown(self.radius())
    }

    /// A box round the part of it that is within the convex hull of some points.
    pub(crate) fn bounds_among(&self, points: impl Iterator<Item = Vector>) -> Bounds {
        let mut bounds = Bounds::EMPTY;
        match self.kind {
            SurfaceKind::Plane => points.for_each(|point| bounds.add(point)),
            SurfaceKind::Sphere => return self.core(),
            SurfaceKind::Cylinder => {
                points.for_each(|point| bounds.add(point - across(point - self.origin, self.axis)));
                let [x, y, z] = self.axis.map(|c| c * c).into();
                let half = Vector::new(y + z, z + x, x + y).map(f64::sqrt) * self.radius();
                bounds = Bounds { lo: bounds.lo - half, hi: bounds.hi + half };
            }
        }
        bounds
    }

    /// The points at which a face on it may reach farther along an axis of the world than its
    /// edges.
    pub(crate) fn extreme_points(&self) -> impl Iterator<Item = Vector> {
        let count = match self.kind {
            SurfaceKind::Plane | SurfaceKind::Cylinder => 0,
            SurfaceKind::Sphere => 6,
        };
        (0..count).map(|i| self.origin + world_direction(i) * self.radius())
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
