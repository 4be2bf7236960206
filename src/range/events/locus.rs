//! The points and curves in which two carriers meet.
//!
//! Lines and conics keep their orientation as the carriers move, so the two points at which a
//! third carrier cuts one keep their order.

use std::f64::consts::PI;

use super::carrier::{Carrier, Form, Vector, frame, root};
use super::pair::{eccentricity, touching_point};

/// How two carriers meet, the simplest way first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Meeting {
    Point,
    /// Of two planes.
    Line,
    /// Lines along a cylinder.
    Rulings {
        count: usize,
    },
    /// Of a cylinder with a sphere on its axis.
    Rings {
        count: usize,
    },
    Circle,
    Ellipse,
    /// Of equal cylinders whose axes meet.
    CrossedEllipses,
    /// Closed quartic curves.
    Loops {
        count: usize,
    },
    /// A quartic curve that crosses itself.
    Eight,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Locus {
    Point(Vector),
    /// A point of the line, and its unit direction.
    Line(Vector, Vector),
    /// The centre, and two conjugate radii.
    Conic(Vector, [Vector; 2]),
    Quartic(Quartic),
}

impl Meeting {
    /// The number of its loci. A point where curves cross counts as one.
    pub(super) fn count(self) -> usize {
        match self {
            Self::Rulings { count } | Self::Rings { count } | Self::Loops { count } => count,
            Self::CrossedEllipses => 4,
            Self::Eight => 2,
            _ => 1,
        }
    }

    /// One locus, with a weight that falls to zero if it runs to infinity.
    pub(super) fn locus(self, a: &Carrier, b: &Carrier, index: usize) -> (Locus, f64) {
        let side = if index.is_multiple_of(2) { 1.0 } else { -1.0 };
        let locus = match self {
            Self::Point => Locus::Point(touching_point(a, b)),
            Self::Eight if index == 1 => Locus::Point(touching_point(a, b)),
            Self::Line => {
                let along = a.axis.cross(&b.axis);
                let at = a.at - along.cross(&a.axis) * (b.distance(a.at) / along.norm_squared());
                return (Locus::Line(at, along.normalize()), along.norm());
            }
            Self::Rulings { count: 1 } => Locus::Line(touching_point(a, b), b.axis),
            Self::Rulings { .. } => {
                let (centre, normal, half) = chord(a, b);
                Locus::Line(centre + b.axis.cross(&normal) * (side * half), b.axis)
            }
            Self::Circle => {
                let (centre, normal, radius) = chord(a, b);
                Locus::Conic(centre, frame(normal).map(|unit| unit * radius))
            }
            Self::Rings { count } => {
                let rise = if count == 1 { 0.0 } else { root(a.radius.powi(2) - b.radius.powi(2)) };
                Locus::Conic(
                    a.at + b.axis * (side * rise),
                    frame(b.axis).map(|unit| unit * b.radius),
                )
            }
            Self::Ellipse => return (section(b, a.at, a.axis), a.axis.dot(&b.axis).abs()),
            Self::CrossedEllipses => {
                let normal = a.axis.cross(&b.axis);
                let along = (b.at - a.at).cross(&b.axis).dot(&normal) / normal.norm_squared();
                let centre = a.at + a.axis * along;
                let crossing = Locus::Point(centre + normal.normalize() * (side * a.radius));
                let locus =
                    if index < 2 { section(b, centre, a.axis + b.axis * side) } else { crossing };
                return (locus, normal.norm());
            }
            Self::Loops { count: 2 } => Locus::Quartic(Quartic::new(a, b, Course::Round(side))),
            Self::Loops { .. } => Locus::Quartic(Quartic::new(a, b, Course::ToAndFro)),
            Self::Eight => Locus::Quartic(Quartic::new(a, b, Course::Twice)),
        };
        (locus, 1.0)
    }
}

/// Where `a` cuts the round `b` in a circle or two rulings: the middle of the cut, the normal of
/// its plane, and half its width.
fn chord(a: &Carrier, b: &Carrier) -> (Vector, Vector, f64) {
    let (normal, height) = if a.is_plane() {
        (a.axis, a.distance(b.at))
    } else {
        let apart = eccentricity(a, b);
        let distance = apart.norm();
        let shift = (b.radius - a.radius) * (b.radius + a.radius) / distance;
        (apart / distance, 0.5 * (distance + shift))
    };
    (b.at - normal * height, normal, root((b.radius - height) * (b.radius + height)))
}

/// The ellipse in which a plane cuts a cylinder.
fn section(cylinder: &Carrier, at: Vector, normal: Vector) -> Locus {
    let onto = |vector: Vector| {
        vector - cylinder.axis * (normal.dot(&vector) / normal.dot(&cylinder.axis))
    };
    Locus::Conic(
        at + onto(cylinder.at - at),
        frame(cylinder.axis).map(|unit| onto(unit * cylinder.radius)),
    )
}

/// How a closed quartic curve goes about the cylinder whose rulings it cuts.
#[derive(Clone, Copy, Debug)]
enum Course {
    /// Once round, on one side of the other carrier.
    Round(f64),
    /// Part of the way round on one side, and back on the other.
    ToAndFro,
    /// Round on one side and, from the point where the carriers touch, round on the other.
    Twice,
}

/// A closed curve, found along the rulings of the thinner cylinder.
#[derive(Clone, Copy, Debug)]
pub(super) struct Quartic {
    ruled: Carrier,
    other: Carrier,
    /// Radii of `ruled`; the first points at the centre or axis of `other`.
    radii: [Vector; 2],
    /// The rulings that meet `other` lie within this angle of the first radius.
    opening: f64,
    course: Course,
}

impl Quartic {
    fn new(a: &Carrier, b: &Carrier, course: Course) -> Self {
        let (ruled, other) =
            if a.form == Form::Cylinder && a.radius < b.radius { (*a, *b) } else { (*b, *a) };
        let (r, reach) = (ruled.radius, other.radius);
        let (toward, cosine) = if other.form == Form::Sphere {
            let apart = ruled.across(other.at - ruled.at);
            let distance = apart.norm();
            let toward = if distance > 0.0 { apart / distance } else { frame(ruled.axis)[0] };
            (toward, (distance * distance + r * r - reach * reach) / (2.0 * distance * r))
        } else {
            let normal = ruled.axis.cross(&other.axis).normalize();
            let height = normal.dot(&(other.at - ruled.at));
            (normal * height.signum(), (height.abs() - reach) / r)
        };
        let radii = [toward * r, ruled.axis.cross(&toward) * r];
        Self { ruled, other, radii, opening: cosine.clamp(-1.0, 1.0).acos(), course }
    }

    /// Analytic in `angle`, with period 2π.
    fn point(&self, angle: f64) -> Vector {
        let (turn, side) = match self.course {
            Course::Round(side) => (angle, side),
            Course::ToAndFro => (self.opening * angle.sin(), angle.cos().signum()),
            Course::Twice => (PI + 2.0 * angle, angle.sin().signum()),
        };
        let (sine, cosine) = turn.sin_cos();
        let foot = self.ruled.at + self.radii[0] * cosine + self.radii[1] * sine;
        let (middle, discriminant, slant) = pierce(foot, self.ruled.axis, &self.other);
        middle + self.ruled.axis * (side * root(discriminant) / slant)
    }
}

/// Where a line runs through a round carrier: the point of it nearest the centre or axis, a
/// discriminant, and the square of the line's slant to the axis. The two points lie
/// `√discriminant / slant` to either side.
pub(super) fn pierce(at: Vector, along: Vector, round: &Carrier) -> (Vector, f64, f64) {
    let (from, step) = (round.across(at - round.at), round.across(along));
    let slant = step.norm_squared();
    // Written with the cross product, it does not cancel when `at` is far along the line.
    let discriminant = slant * round.radius * round.radius - from.cross(&step).norm_squared();
    (at - along * (from.dot(&step) / slant), discriminant, slant)
}

impl Locus {
    /// A point of it; of a closed curve, with period 2π.
    pub(super) fn point(&self, angle: f64) -> Vector {
        match self {
            Self::Point(at) | Self::Line(at, _) => *at,
            Self::Conic(centre, [u, v]) => {
                let (sine, cosine) = angle.sin_cos();
                centre + u * cosine + v * sine
            }
            Self::Quartic(quartic) => quartic.point(angle),
        }
    }
}
