//! A tile laid flat, so that its triangles are found in the plane.
//!
//! A sphere is projected from a pole, which keeps circles, so Delaunay triangles in the plane are
//! Delaunay triangles on the sphere. A cylinder is unrolled and squashed along its axis, so that
//! Delaunay triangles run along the rulings, where they do not sag.

use std::f64::consts::{FRAC_PI_4, PI, TAU};

use nalgebra::Vector2;

use crate::cells::arrangement::{Arrangement, TileId};
use crate::cells::geometry::{Form, Surface, Vector, frame};

pub(super) type Flat = Vector2<f64>;

/// A point within this angle of a cylinder's seam is on it.
const SEAM: f64 = 1e-11;

pub(super) struct Chart {
    pub(crate) surface: Surface,
    /// A right-handed frame. The last is the plane's normal, the cylinder's axis, or the direction
    /// away from the sphere's pole. A cylinder's seam is toward the first.
    axes: [Vector; 3],
    /// Flat units per unit along a cylinder.
    squash: f64,
}

/// The angle that a chord may span on a circle.
pub(super) fn widest_chord(radius: f64, tolerance: f64) -> f64 {
    (8.0 * tolerance / radius).sqrt().min(FRAC_PI_4)
}

/// The angle between neighbours in the lattice on a sphere. No point is farther from the lattice
/// than half the diagonal of a square, which must not sag too far.
fn lattice_step(sphere: &Surface, tolerance: f64) -> f64 {
    0.7 * widest_chord(sphere.radius, tolerance)
}

/// About how many points a tile needs within it, or more.
pub(super) fn lattice_size(model: &Arrangement, tile: TileId, tolerance: f64) -> f64 {
    let surface = &model.surfaces.all[model.tiles[tile].surface];
    if surface.form != Form::Sphere {
        return 0.0;
    }
    let width = model.tile_bounds(tile).diagonal() / surface.radius;
    (width * width).min(4.0 * PI) / lattice_step(surface, tolerance).powi(2)
}

impl Chart {
    pub(crate) fn plane(surface: Surface) -> Self {
        let (u, v) = frame(surface.axis);
        Self { surface, axes: [u, v, surface.axis], squash: 1.0 }
    }

    pub(crate) fn sphere(surface: Surface, pole: Vector) -> Self {
        let up = -surface.normal(pole);
        let (u, v) = frame(up);
        Self { surface, axes: [u, v, up], squash: 1.0 }
    }

    /// Cut along the ruling through `seam`, with `length` of the axis as long as a narrow chord.
    pub(crate) fn cylinder(surface: Surface, seam: Vector, length: f64, tolerance: f64) -> Self {
        let u = surface.normal(seam);
        let squash = 0.1 * widest_chord(surface.radius, tolerance) / length;
        Self { surface, axes: [u, surface.axis.cross(&u), surface.axis], squash }
    }

    /// On a cylinder, `x` is in [0, 2π), and exactly 0 on the seam.
    pub(crate) fn flatten(&self, point: Vector) -> Flat {
        let [x, y, z] = self.axes.map(|axis| axis.dot(&(point - self.surface.at)));
        let flat = match self.surface.form {
            Form::Plane => Flat::new(x, y),
            Form::Sphere => Flat::new(x, y) / (self.surface.radius + z),
            Form::Cylinder => {
                let angle = y.atan2(x);
                Flat::new(
                    if angle.abs() <= SEAM { 0.0 } else { angle.rem_euclid(TAU) },
                    z * self.squash,
                )
            }
        };
        // The triangulation refuses numbers that could underflow.
        flat.map(|x| if x.abs() < 1e-40 { 0.0 } else { x })
    }

    pub(crate) fn lift(&self, flat: Flat) -> Vector {
        let (Surface { form, at, radius, .. }, [u, v, w]) = (self.surface, self.axes);
        at + match form {
            Form::Plane => u * flat.x + v * flat.y,
            Form::Cylinder => {
                (u * flat.x.cos() + v * flat.x.sin()) * radius + w * (flat.y / self.squash)
            }
            Form::Sphere => {
                let square = flat.norm_squared();
                ((u * flat.x + v * flat.y) * 2.0 + w * (1.0 - square)) * (radius / (1.0 + square))
            }
        }
    }

    /// How far a point is from the plane of a cylinder's seam.
    pub(crate) fn off_seam(&self, point: Vector) -> f64 {
        self.axes[1].dot(&(point - self.surface.at))
    }

    /// Evenly spread points of a sphere, in rings out to a flat `radius`, and their spacing.
    pub(crate) fn lattice(&self, radius: f64, tolerance: f64) -> (Vec<Flat>, f64) {
        let rings = (PI / lattice_step(&self.surface, tolerance)).ceil();
        let (step, mut points) = (PI / rings, vec![Flat::zeros()]);
        for ring in 1..rings.min(2.0 * radius.atan() / step + 0.5) as u32 {
            let latitude = f64::from(ring) * step;
            let count = (TAU * latitude.sin() / step).ceil();
            for i in 0..count as u32 {
                let (sin, cos) = ((f64::from(i) + 0.382 * f64::from(ring)) * TAU / count).sin_cos();
                points.push(Flat::new(cos, sin) * (latitude / 2.0).tan());
            }
        }
        (points, step * self.surface.radius)
    }
}
