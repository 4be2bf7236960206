//! A patch laid flat, so that its triangles are found in the plane.
//!
//! A chart with a seam is squashed along its meridians, so that Delaunay triangles run along those
//! straight lines, where they do not sag.

use std::f64::consts::{FRAC_PI_4, PI};

use crate::cells::arrangement::{Arrangement, PatchId};
use crate::math::vector::Vector;
use crate::surface::{Chart, ChartPoint, Surface};

pub(super) struct Flattening {
    pub(super) chart: Chart,
    /// Flat units per unit of the chart's second coordinate.
    squash: f64,
}

/// The angle that a chord may span on a surface.
fn widest_chord(surface: &Surface, tolerance: f64) -> f64 {
    (8.0 * tolerance / surface.least_radius()).sqrt().min(FRAC_PI_4)
}

/// The angle between neighbours in the lattice on a closed surface. No point is farther from the
/// lattice than half the diagonal of a square, which must not sag too far.
pub(super) fn lattice_step(surface: &Surface, tolerance: f64) -> f64 {
    0.7 * widest_chord(surface, tolerance)
}

/// About how many points a patch needs within it, or more.
pub(super) fn lattice_size(model: &Arrangement, patch: PatchId, tolerance: f64) -> f64 {
    let surface = &model.surfaces.all[model.patches[patch].surface];
    if !surface.is_closed() {
        return 0.0;
    }
    let width = model.patch_bounds(patch).diagonal() / surface.radius();
    (width * width).min(4.0 * PI) / lattice_step(surface, tolerance).powi(2)
}

impl Flattening {
    pub(super) fn new(surface: Surface) -> Self {
        Self { chart: Chart::new(surface), squash: 1.0 }
    }

    /// Cut along the meridian through `seam`, with `length` of it as long as a narrow chord.
    pub(super) fn cut(surface: Surface, seam: Vector, length: f64, tolerance: f64) -> Self {
        let squash = 0.1 * widest_chord(&surface, tolerance) / length;
        Self { chart: Chart::through(surface, seam), squash }
    }

    pub(super) fn flatten(&self, point: Vector) -> ChartPoint {
        let flat = self.chart.flatten(point);
        // The triangulation refuses numbers that could underflow.
        ChartPoint::new(flat.x, flat.y * self.squash).map(|x| if x.abs() < 1e-40 { 0.0 } else { x })
    }

    pub(super) fn lift(&self, flat: ChartPoint) -> Vector {
        self.chart.lift(ChartPoint::new(flat.x, flat.y / self.squash))
    }

    /// How far a point is from the plane of the seam.
    pub(super) fn off_seam(&self, point: Vector) -> f64 {
        self.chart.local(point).y
    }
}
