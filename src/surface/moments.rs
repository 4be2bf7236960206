//! Integrals over a face, from integrals along its edges.
//!
//! By Green's theorem, each step along an edge sweeps a thin strip of the surface, along the
//! meridian from a fixed parallel to the step, and the signed strips add up to the face. A plane's
//! strips start at a point near the face, a sphere's at the south pole, and a cone's at its tip if
//! the face may hold that.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::ops::{AddAssign, Mul};

use super::meridian::{Meridian, Surface};
use crate::math::vector::{Vector, across};

/// Integrals over part of a surface, whose outward normal is `n`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Moments {
    pub(crate) area: f64,
    /// Of `x · n`: three times the volume of the cone from the world's origin.
    pub(crate) flux: f64,
    /// Of `x (x · n)`: four times that cone's first moment.
    pub(crate) moment: Vector,
    /// Of `n`, which moves the cone's apex. Over a closed shell it is zero.
    pub(crate) normal: Vector,
}

impl AddAssign for Moments {
    #[inline]
    fn add_assign(&mut self, more: Self) {
        self.area += more.area;
        self.flux += more.flux;
        self.moment += more.moment;
        self.normal += more.normal;
    }
}

impl Mul<f64> for Moments {
    type Output = Self;

    fn mul(self, times: f64) -> Self {
        let Self { area, flux, moment, normal } = self;
        Self {
            area: area * times,
            flux: flux * times,
            moment: moment * times,
            normal: normal * times,
        }
    }
}

impl Surface {
    /// Those of all of a closed surface. A face that holds the north pole has these and its strips.
    pub(crate) fn whole_moments(&self) -> Moments {
        let (area, volume) = match self.meridian {
            Meridian::Line { .. } => (0.0, 0.0),
            Meridian::Circle { spine: 0.0, radius: r } => {
                (4.0 * PI * r * r, 4.0 / 3.0 * PI * r * r * r)
            }
            Meridian::Circle { spine, radius: r } => {
                // By Pappus, for the arc between the tips, and for the segment that it cuts off.
                let (top, (sin, cos)) = (self.top_latitude(), self.top_latitude().sin_cos());
                let moment = spine * (top - sin * cos) + 2.0 / 3.0 * r * sin.powi(3);
                (2.0 * TAU * r * (spine * top + r * sin), TAU * r * r * moment)
            }
        };
        let moment = self.origin * (4.0 * volume);
        Moments { area, flux: 3.0 * volume, moment, normal: Vector::zeros() }
    }

    /// The strip of a torus from its lowest circle to a latitude, which may be past a full turn.
    pub(super) fn tube_strip(&self, out: Vector, latitude: f64, turn: f64) -> Moments {
        let (sin, cos) = latitude.sin_cos();
        self.arc_strip(out, [latitude + FRAC_PI_2, cos, -sin], turn)
    }

    /// The strip of a circular meridian from the south to the angle ψ, where the normal is
    /// `out · sin ψ − axis · cos ψ`.
    #[inline(always)]
    fn arc_strip(&self, out: Vector, [angle, sin, cos]: [f64; 3], turn: f64) -> Moments {
        let (origin, axis, spine, r) = (self.origin, self.axis, self.spine(), self.radius());
        // The integrals from the south of sin ψ, sin² ψ and sin³ ψ.
        let sin1 = if cos > 0.0 { sin * sin / (1.0 + cos) } else { 1.0 - cos };
        let (sin2, sin3) = ((angle - sin * cos) / 2.0, sin1 * sin1 * (3.0 - sin1) / 3.0);
        // The integral of a function over the strip, from those of it and of it times sin
        // ψ.
        let over = |plain: f64, times_sin: f64| -turn * r * (spine * plain + r * times_sin);
        let (area, centre) = (over(angle, sin1), origin + out * spine);
        let normal = out * over(sin1, sin2) - axis * over(sin, sin * sin / 2.0);
        let (oo, oa) = (over(sin2, sin3), -over(sin * sin / 2.0, sin * sin * sin / 3.0));
        let (o, a) = (out.dot(&centre), axis.dot(&centre));
        // The integral of `n (n · centre)`.
        let second = out * (oo * o + oa * a) + axis * (oa * o + (area - oo) * a);
        let flux = centre.dot(&normal) + r * area;
        Moments { area, flux, moment: centre * flux + (second + normal * r) * r, normal }
    }
}

/// The strips that the edges of one face sweep.
pub(crate) struct Strips<'a> {
    surface: &'a Surface,
    /// On a straight meridian the strips start abreast of this point, which is this far from the
    /// axis.
    anchor: Vector,
    start: f64,
}

impl<'a> Strips<'a> {
    /// `near` is a point near the face, so that the strips are short and little cancels.
    pub(crate) fn new(surface: &'a Surface, near: Vector) -> Self {
        if surface.is_flat() {
            return Self { surface, anchor: surface.project(near), start: 0.0 };
        }
        Self { surface, anchor: near, start: across(near - surface.origin, surface.axis).norm() }
    }

    /// The strip of a step from `point`, with the face on its left.
    #[inline(always)]
    pub(crate) fn moments(&self, point: Vector, step: Vector) -> Moments {
        self.strip(point, step, true).0
    }

    /// The strip, and the angle by which the step turns about the axis. Without `all`, only its
    /// area is right.
    #[inline(always)]
    fn strip(&self, point: Vector, step: Vector, all: bool) -> (Moments, f64) {
        let Surface { origin, axis, meridian, .. } = *self.surface;
        // Along a straight meridian the normal is constant, and so is `x · n`.
        let straight = |area: f64, centroid: Vector, normal: Vector, offset: f64| {
            let flux = area * (normal.dot(&origin) + offset);
            Moments { area, flux, moment: centroid * flux, normal: normal * area }
        };
        if self.surface.is_flat() {
            let area = axis.dot(&(point - self.anchor).cross(&step)) / 2.0;
            return (straight(area, (self.anchor + point * 2.0) / 3.0, axis, 0.0), 0.0);
        }
        // Twice, since the length along the axis would multiply the rounding that once leaves.
        let radial = across(across(point - origin, axis), axis);
        let rho = radial.norm();
        if rho == 0.0 {
            return Default::default();
        }
        let out = radial / rho;
        let turn = axis.dot(&out.cross(&step)) / rho;
        let strip = match meridian {
            Meridian::Line { normal: [a, b], offset } => {
                let length = a * axis.dot(&(point - self.anchor)) - b * (rho - self.start);
                // The strip is a trapezium, whose ends are `first` and `rho` from the axis.
                let first = rho + b * length;
                let back = length * (2.0 * first + rho) / (3.0 * (first + rho));
                let (area, centroid) =
                    (-turn * length * (first + rho) / 2.0, point - (axis * a - out * b) * back);
                straight(area, centroid, out * a + axis * b, offset)
            }
            Meridian::Circle { spine, .. } => {
                let (aside, down) = (rho - spine, -axis.dot(&(point - origin)));
                let length = (aside * aside + down * down).sqrt();
                let (sin, cos) = (aside / length, down / length);
                let angle = if all || spine != 0.0 { sin.atan2(cos) } else { 0.0 };
                self.surface.arc_strip(out, [angle, sin, cos], turn)
            }
        };
        (strip, turn)
    }
}

/// The signed area of a loop: positive if it encloses what is on its left. The surface counts as a
/// plane with one place at infinity, the lower end of a cylinder or cone, or the north pole of a
/// sphere.
pub(crate) struct LoopArea<'a> {
    strips: Strips<'a>,
    area: f64,
    turn: f64,
}

impl<'a> LoopArea<'a> {
    /// `first` is a point of the loop.
    pub(crate) fn new(surface: &'a Surface, first: Vector) -> Self {
        Self {
            strips: Strips::new(surface, surface.tips().first().copied().unwrap_or(first)),
            area: 0.0,
            turn: 0.0,
        }
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, point: Vector, step: Vector) {
        let (strip, turn) = self.strips.strip(point, step, false);
        (self.area, self.turn) = (self.area + strip.area, self.turn + turn);
        if self.strips.surface.is_closed() {
            // This sums to nothing round the loop, but takes the rounding of a small one with it.
            self.area -= self.strips.strip(self.strips.anchor, step, false).0.area;
        }
    }

    /// A loop that goes right round a surface with a seam encloses all above it, up to `ceiling`.
    pub(crate) fn total(&self, ceiling: f64) -> f64 {
        let Strips { surface, anchor, start } = self.strips;
        let turns = if surface.has_seam() { (self.turn / TAU).round() } else { 0.0 };
        self.area + turns * TAU * start * (ceiling - surface.axis.dot(&anchor))
    }
}
