//! Other descriptions of one surface, for a format that wants its tip below.

use super::meridian::{Meridian, Surface, SurfaceKind};
use crate::math::vector::Vector;

impl Surface {
    /// The same surface and inside, about the opposite axis. A cone then widens along its axis,
    /// and serves only for a chart.
    pub(crate) fn upturned(mut self) -> Self {
        if let Meridian::Line { normal: [_, up], .. } = &mut self.meridian {
            *up = -*up;
        }
        Self { axis: -self.axis, ..self }
    }

    /// A cone that widens along its axis, with its origin abreast of the widest of some points on
    /// it. Any other surface stays as it is.
    pub(crate) fn widening(self, points: impl Iterator<Item = Vector>) -> Self {
        match self.kind {
            SurfaceKind::Plane | SurfaceKind::Sphere | SurfaceKind::Cylinder => self,
            SurfaceKind::Torus => self,
            SurfaceKind::Cone => {
                let height = points.map(|it| self.meridional(it).y).reduce(f64::min).unwrap_or(0.0);
                let offset = self.radius() - self.slope()[1] * height;
                let meridian = Meridian::Line { normal: self.slope(), offset };
                Self { origin: self.origin + self.axis * height, meridian, ..self }.upturned()
            }
        }
    }
}
