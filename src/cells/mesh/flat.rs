//! A patch laid flat, so that its triangles are found in the plane.
//!
//! A cylinder's chart is squashed along its meridians, so that Delaunay triangles run along those
//! straight lines, where they do not sag.

use std::f64::consts::{FRAC_PI_4, PI, TAU};

use crate::cells::arrangement::{Arrangement, PatchId};
use crate::math::vector::Vector;
use crate::surface::{Chart, ChartPoint, Surface};

pub(super) struct Flattening {
    pub(super) chart: Chart,
    distortion: Distortion,
}

#[derive(Clone, Copy)]
enum Distortion {
    /// Flat units per unit of the chart's second coordinate.
    Squash(f64),
    /// Each point is moved this far towards the axis.
    Inset(f64),
    /// The `spans` of the parameters, from the latitude `south`, are `size` cells.
    Grid { south: f64, spans: ChartPoint, size: ChartPoint },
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
    if surface.is_tube() {
        return grid_size(surface, tolerance).product() * width.min(1.0);
    }
    (width * width).min(4.0 * PI) / lattice_step(surface, tolerance).powi(2)
}

/// How many cells of a grid on a torus go round its axis, and along its meridian. Each direction
/// has a little under half of the sag.
fn grid_size(surface: &Surface, tolerance: f64) -> ChartPoint {
    let cells =
        |angle: f64, radius: f64| (angle / (3.6 * tolerance / radius).sqrt().min(FRAC_PI_4)).ceil();
    let along = cells(2.0 * surface.top_latitude(), surface.radius()).max(4.0);
    ChartPoint::new(cells(TAU, surface.spine() + surface.radius()), along)
}

impl Flattening {
    pub(super) fn new(surface: Surface) -> Self {
        Self { chart: Chart::new(surface), distortion: Distortion::Squash(1.0) }
    }

    /// Cut along the meridian through `seam`, with `length` of it as long as a narrow chord.
    pub(super) fn cut(surface: Surface, seam: Vector, length: f64, tolerance: f64) -> Self {
        let squash = 0.1 * widest_chord(&surface, tolerance) / length;
        Self { chart: Chart::through(surface, seam), distortion: Distortion::Squash(squash) }
    }

    /// For the part of a cone that reaches to some points. However steep, it is then a wide ring.
    pub(super) fn fan(surface: Surface, points: impl Iterator<Item = Vector>) -> Self {
        let chart = Chart::new(surface);
        let radii = points.map(|point| chart.flatten(point).norm());
        let (least, most) = radii.fold((f64::INFINITY, 0f64), |(a, b), it| (a.min(it), b.max(it)));
        Self {
            chart,
            distortion: Distortion::Inset((least - (most - least).max(1e-9 * most)).max(0.0)),
        }
    }

    /// For a torus, with seams where no design has an edge.
    pub(super) fn grid(surface: Surface, tolerance: f64) -> Self {
        let (top, size) = (surface.top_latitude(), grid_size(&surface, tolerance));
        let south = if surface.tips().is_empty() { 0.137 - top } else { -top };
        let distortion = Distortion::Grid { south, spans: ChartPoint::new(TAU, 2.0 * top), size };
        Self { chart: Chart::new(surface).turned(0.291_7), distortion }
    }

    /// The size of a torus's grid.
    pub(super) fn cells(&self) -> Option<ChartPoint> {
        if let Distortion::Grid { size, .. } = self.distortion { Some(size) } else { None }
    }

    /// Whether two points are on one side of a chart that has been cut.
    pub(super) fn is_border(&self, [a, b]: [ChartPoint; 2]) -> bool {
        let along =
            |axis: usize, far: f64| a[axis] == b[axis] && (a[axis] == 0.0 || a[axis] == far);
        match self.cells() {
            Some(size) => along(0, size.x) || along(1, size.y),
            None => self.chart.surface.has_seam() && along(0, TAU),
        }
    }

    pub(super) fn flatten(&self, point: Vector) -> ChartPoint {
        let flat = self.chart.flatten(point);
        let flat = match self.distortion {
            Distortion::Squash(squash) => ChartPoint::new(flat.x, flat.y * squash),
            Distortion::Inset(0.0) => flat,
            Distortion::Inset(inset) => flat - flat.normalize() * inset,
            Distortion::Grid { south, spans, size } => {
                let up = flat.y - south;
                let up = if self.chart.surface.tips().is_empty() { up.rem_euclid(TAU) } else { up };
                ChartPoint::new(flat.x.rem_euclid(TAU), up)
                    .component_div(&spans)
                    .component_mul(&size)
            }
        };
        // The triangulation refuses numbers that could underflow.
        flat.map(|x| if x.abs() < 1e-40 { 0.0 } else { x })
    }

    pub(super) fn lift(&self, flat: ChartPoint) -> Vector {
        self.chart.lift(match self.distortion {
            Distortion::Squash(squash) => ChartPoint::new(flat.x, flat.y / squash),
            Distortion::Inset(inset) => flat + flat.try_normalize(0.0).unwrap_or_default() * inset,
            Distortion::Grid { south, spans, size } => {
                flat.component_div(&size).component_mul(&spans) + ChartPoint::new(0.0, south)
            }
        })
    }

    /// How far a point is from the plane of the seam.
    pub(super) fn off_seam(&self, point: Vector) -> f64 {
        self.chart.local(point).y
    }
}
