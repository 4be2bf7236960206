//! Planes, cylinders and spheres. In 2D a line is an upright plane and a circle a cylinder.

use std::array::from_fn;

use smallvec::{SmallVec, smallvec};

use super::{Bounds, GENERIC, Precision, Vector};
use crate::math::{Kind, Shape};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::cells) enum Form {
    Plane,
    Cylinder,
    Sphere,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::cells) struct Surface {
    pub(crate) form: Form,
    pub(crate) at: Vector,
    /// A plane's outward normal or a cylinder's direction; zero for a sphere.
    pub(crate) axis: Vector,
    pub(crate) radius: f64,
}

/// Two unit vectors that make a right-handed frame with `axis`, along the world's axes if it is.
pub(in crate::cells) fn frame(axis: Vector) -> (Vector, Vector) {
    let other = if axis.x.abs() < 0.7 { Vector::x() } else { Vector::y() };
    let u = (other - axis * axis.dot(&other)).normalize();
    (u, axis.cross(&u))
}

/// A better estimate of the point where three surfaces cross, unless they are nearly tangent there.
pub(in crate::cells) fn polish(point: Vector, surfaces: [&Surface; 3]) -> Vector {
    let [a, b, c] = surfaces.map(|surface| surface.normal(point));
    let [x, y, z] = surfaces.map(|surface| surface.distance(point));
    let span = a.dot(&b.cross(&c));
    if span.abs() < 1e-5 {
        point
    } else {
        point - (b.cross(&c) * x + c.cross(&a) * y + a.cross(&b) * z) / span
    }
}

impl Surface {
    /// The plane in which a 2D model lies.
    pub(crate) const SHEET: Self = Self {
        form: Form::Plane,
        at: Vector::new(0.0, 0.0, 0.0),
        axis: Vector::new(0.0, 0.0, 1.0),
        radius: 0.0,
    };

    /// Stands for a carrier that is too thin to have an inside: all of the model is outside it.
    pub(crate) const VANISHED: Self = Self {
        form: Form::Sphere,
        at: Vector::new(1e100, 0.0, 0.0),
        axis: Vector::new(0.0, 0.0, 0.0),
        radius: 1.0,
    };

    /// `None` unless the shape is a carrier with finite coordinates.
    pub(crate) fn of(shape: &Shape) -> Option<Self> {
        let (form, axis) = match shape.kind {
            Kind::Point => return None,
            Kind::Plane => (Form::Plane, shape.toward.normalize()),
            Kind::Line => (Form::Plane, shape.toward.cross(&Vector::z()).normalize()),
            Kind::Cylinder => (Form::Cylinder, shape.toward.normalize()),
            Kind::Circle => (Form::Cylinder, Vector::z()),
            Kind::Sphere => (Form::Sphere, Vector::zeros()),
        };
        let sum = shape.at.norm_squared() + axis.norm_squared() + shape.radius.powi(2);
        sum.is_finite().then_some(Self { form, at: shape.at, axis, radius: shape.radius.max(0.0) })
    }

    /// The same surface seen from `origin`, with `at` as near to it as can be.
    pub(crate) fn relative_to(mut self, origin: Vector) -> Self {
        let at = self.at - origin;
        let along = self.axis * self.axis.dot(&at);
        self.at = if self.form == Form::Plane { along } else { at - along };
        self
    }

    /// The part of `vector` that is square to the axis.
    #[inline]
    pub(crate) fn across(&self, vector: Vector) -> Vector {
        vector - self.axis * self.axis.dot(&vector)
    }

    /// The signed distance to `point`, positive outside.
    #[inline]
    pub(crate) fn distance(&self, point: Vector) -> f64 {
        match self.form {
            Form::Plane => self.axis.dot(&(point - self.at)),
            _ => self.across(point - self.at).norm() - self.radius,
        }
    }

    /// The Taylor series, along a curve, of a polynomial that equals the distance near the surface.
    #[inline]
    pub(crate) fn level<const N: usize>(&self, curve: &[Vector; N]) -> [f64; N] {
        let from = |k: usize| if k == 0 { curve[0] - self.at } else { curve[k] };
        if self.form == Form::Plane {
            return from_fn(|k| self.axis.dot(&from(k)));
        }
        let radial: [Vector; N] = from_fn(|k| self.across(from(k)));
        let scale = 0.5 / self.radius;
        from_fn(|k| {
            let square: f64 = (0..k + 1).map(|i| radial[i].dot(&radial[k - i])).sum();
            scale * if k == 0 { square - self.radius * self.radius } else { square }
        })
    }

    /// The outward unit normal at a point on or near the surface.
    #[inline]
    pub(crate) fn normal(&self, point: Vector) -> Vector {
        match self.form {
            Form::Plane => self.axis,
            _ => self.across(point - self.at).normalize(),
        }
    }

    pub(crate) fn project(&self, point: Vector) -> Vector {
        point - self.normal(point) * self.distance(point)
    }

    /// How fast it bends inwards, along a unit tangent.
    pub(crate) fn curvature(&self, tangent: Vector) -> f64 {
        match self.form {
            Form::Plane => 0.0,
            _ => self.across(tangent).norm_squared() / self.radius,
        }
    }

    /// The area of a sphere of its radius.
    pub(crate) fn sphere_area(&self) -> f64 {
        4.0 * std::f64::consts::PI * self.radius * self.radius
    }

    /// False only if the surface misses the box.
    pub(crate) fn may_meet(&self, bounds: &Bounds) -> bool {
        let reach = match self.form {
            Form::Plane => self.axis.abs().dot(&bounds.half()),
            _ => bounds.half().norm(),
        };
        self.distance(bounds.centre()).abs() <= reach
    }

    /// Where a line with a unit direction crosses or touches it.
    pub(crate) fn cut_line(
        &self,
        at: Vector,
        along: Vector,
        precision: Precision,
    ) -> SmallVec<[f64; 2]> {
        if self.form == Form::Plane {
            let rate = self.axis.dot(&along);
            let parallel = rate.abs() <= precision.angle;
            return if parallel { smallvec![] } else { smallvec![-self.distance(at) / rate] };
        }
        let (start, step) = (self.across(at - self.at), self.across(along));
        let rate = step.norm();
        if rate <= precision.angle {
            return smallvec![];
        }
        let nearest = -start.dot(&step) / (rate * rate);
        let miss = (start + step * nearest).norm();
        let depth = self.radius - miss;
        if depth.abs() <= precision.length {
            return smallvec![nearest];
        }
        let half = (depth * (self.radius + miss)).sqrt() / rate;
        if depth < 0.0 { smallvec![] } else { smallvec![nearest - half, nearest + half] }
    }

    /// A number that is nearly equal for surfaces that coincide, whichever way they face.
    pub(crate) fn key(&self, size: f64) -> f64 {
        self.at.dot(&GENERIC[0]) + size * self.axis.dot(&GENERIC[1]).powi(2) + self.radius
    }

    pub(crate) fn coincides(&self, other: &Self, precision: Precision) -> bool {
        let apart = self.at - other.at;
        let gap = match self.form {
            Form::Plane => self.axis.dot(&apart).abs(),
            _ => self.across(apart).norm(),
        };
        self.form == other.form
            && gap <= precision.length
            && (self.radius - other.radius).abs() <= precision.length
            && self.axis.cross(&other.axis).norm() <= precision.angle
    }

    /// Whether its inside is the outside of a surface with which it coincides.
    pub(crate) fn opposes(&self, other: &Self) -> bool {
        self.form == Form::Plane && self.axis.dot(&other.axis) < 0.0
    }
}
