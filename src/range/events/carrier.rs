//! A carrier as a level set. A 2D model is seen as a slab, so its lines are planes and its circles
//! cylinders.

use nalgebra::Vector3;

use crate::math::{Kind, Shape};

pub(super) type Vector = Vector3<f64>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Form {
    Plane,
    Sphere,
    Cylinder,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Carrier {
    pub(super) form: Form,
    pub(super) at: Vector,
    /// The normal or the axis; zero for a sphere, which makes it a cylinder in most formulas.
    pub(super) axis: Vector,
    pub(super) radius: f64,
}

impl From<Shape> for Carrier {
    fn from(shape: Shape) -> Self {
        let (form, axis) = match shape.kind {
            Kind::Plane => (Form::Plane, shape.toward),
            Kind::Line => (Form::Plane, Vector::new(shape.toward.y, -shape.toward.x, 0.0)),
            Kind::Cylinder => (Form::Cylinder, shape.toward),
            Kind::Circle => (Form::Cylinder, Vector::z()),
            Kind::Sphere | Kind::Point => (Form::Sphere, Vector::zeros()),
        };
        Self { form, at: shape.at, axis, radius: shape.radius }
    }
}

impl Carrier {
    pub(super) fn is_plane(&self) -> bool {
        self.form == Form::Plane
    }

    /// The vector without its part along the axis.
    pub(super) fn across(&self, vector: Vector) -> Vector {
        vector - self.axis * self.axis.dot(&vector)
    }

    /// Negative inside.
    pub(super) fn distance(&self, point: Vector) -> f64 {
        let from = point - self.at;
        if self.is_plane() { self.axis.dot(&from) } else { self.across(from).norm() - self.radius }
    }

    /// A polynomial with the sign of [`distance`](Self::distance). For a point that runs to
    /// infinity as `1 / weight`, it stays finite.
    pub(super) fn level(&self, point: Vector, weight: f64) -> f64 {
        let from = point - self.at;
        if self.is_plane() {
            self.axis.dot(&from) * weight
        } else {
            (self.across(from).norm_squared() - self.radius * self.radius) * weight * weight
        }
    }

    /// Whether the two are one surface, whichever way they face.
    pub(super) fn coincides(&self, other: &Self, slack: Slack) -> bool {
        let apart = other.at - self.at;
        let gap =
            if self.is_plane() { self.axis.dot(&apart).abs() } else { self.across(apart).norm() };
        self.form == other.form
            && gap <= slack.length
            && (self.radius - other.radius).abs() <= slack.length
            && self.axis.cross(&other.axis).norm() <= slack.angle
    }
}

/// How far things may be from touching, or from being parallel, and still count as doing so.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slack {
    pub(super) length: f64,
    pub(super) angle: f64,
}

impl Slack {
    /// For asking whether an event can matter, where a wrong yes costs only time. An error in the
    /// event's value moves a point of tangency by the square root of that error.
    pub(super) fn loose(self, carriers: &[Carrier]) -> Self {
        const LOOSER: f64 = 1e4;
        let reach = carriers.iter().map(|c| c.at.amax() + c.radius).fold(0.0, f64::max);
        Self { length: LOOSER * self.length + 1e-7 * reach, angle: LOOSER * self.angle }
    }
}

/// Two unit vectors at right angles to each other and to a unit `axis`, turning about it. They
/// are axes of the world if `axis` is one.
pub(super) fn frame(axis: Vector) -> [Vector; 2] {
    let first = axis.cross(&Vector::ith(axis.iamin(), 1.0)).normalize();
    [first, axis.cross(&first)]
}

/// The square root of something that only rounding can make negative.
pub(super) fn root(square: f64) -> f64 {
    square.max(0.0).sqrt()
}

/// Where an event happens.
#[derive(Clone, Copy, Debug)]
pub(super) enum Site {
    Point(Vector),
    /// A point of the line, and its unit direction.
    Line(Vector, Vector),
    /// Along a curve, or over a whole carrier.
    Spread,
    /// At infinity, where it can only make a volume unbounded.
    Infinity,
}
