//! One line or arc of a chain.
//!
//! A side is known by its ends, its headings there and its curvature, which all stay finite as an
//! arc flattens. Its centre does not, so the formulas here do without it.

use nalgebra::Vector2;

use super::description::OutlinePart;
use crate::cells::ProfileArc;
use crate::math::{Scalar, UnaryOp};

#[derive(Clone, Copy, Debug)]
pub(crate) struct ChainSide<S = f64> {
    pub(crate) part: OutlinePart,
    pub(crate) start: Vector2<S>,
    pub(crate) end: Vector2<S>,
    /// `None` if it is straight.
    pub(crate) arc: Option<ProfileArc<S>>,
    /// The unit tangents at its start and end.
    pub(super) headings: [Vector2<S>; 2],
    /// Positive if it bends to the left.
    pub(super) curvature: S,
}

pub(super) fn cross<S: Scalar>(a: Vector2<S>, b: Vector2<S>) -> S {
    a.x * b.y - a.y * b.x
}

/// The vector after a quarter turn counter-clockwise.
pub(super) fn left<S: Scalar>(v: Vector2<S>) -> Vector2<S> {
    Vector2::new(-v.y, v.x)
}

pub(super) fn norm<S: Scalar>(v: Vector2<S>) -> S {
    v.dot(&v).sqrt()
}

/// The tangent of half the angle whose cosine and sine are these multiples of `length`.
pub(super) fn half_tangent<S: Scalar>(cos: S, sin: S, length: S) -> S {
    // The two are equal, and each is free of cancellation on its own side.
    if cos.value() >= 0.0 { sin / (length + cos) } else { (length - cos) / sin }
}

/// The length of the arc that sets out along `heading` and spans `chord`.
pub(super) fn arc_length<S: Scalar>(heading: Vector2<S>, chord: Vector2<S>) -> S {
    let span = norm(chord);
    let bulge = half_tangent(heading.dot(&chord), cross(heading, chord), span);
    if span.value() == 0.0 || bulge.value() == 0.0 {
        return span;
    }
    span * (S::one() + bulge * bulge) * bulge.unary(UnaryOp::Atan) / bulge
}

impl<S: Scalar> ChainSide<S> {
    pub(super) fn line(part: OutlinePart, ends: [Vector2<S>; 2], heading: Vector2<S>) -> Self {
        let [start, end] = ends;
        Self { part, start, end, arc: None, headings: [heading; 2], curvature: S::zero() }
    }

    /// An arc that runs counter-clockwise if `radius` is positive.
    pub(super) fn about(
        part: OutlinePart,
        ends: [Vector2<S>; 2],
        centre: Vector2<S>,
        radius: S,
    ) -> Self {
        let clockwise = radius.value() < 0.0;
        let arc =
            ProfileArc { centre, radius: if clockwise { -radius } else { radius }, clockwise };
        let (headings, [start, end]) = (ends.map(|end| left(end - centre) / radius), ends);
        Self { part, start, end, arc: Some(arc), headings, curvature: S::one() / radius }
    }

    pub(super) fn circle(part: OutlinePart, centre: Vector2<S>, radius: S) -> Self {
        Self::about(part, [centre + Vector2::new(radius, S::zero()); 2], centre, radius)
    }

    /// The arc that sets out along `heading`, which is not along its chord.
    pub(super) fn leaving(part: OutlinePart, ends: [Vector2<S>; 2], heading: Vector2<S>) -> Self {
        let (chord, two) = (ends[1] - ends[0], S::constant(2.0));
        let (square, bend) = (chord.dot(&chord), two * cross(heading, chord));
        let radius = square / bend;
        let headings = [heading, chord * (two * heading.dot(&chord) / square) - heading];
        let arc = Self::about(part, ends, ends[0] + left(heading) * radius, radius);
        Self { headings, curvature: bend / square, ..arc }
    }

    pub(super) fn chord(&self) -> Vector2<S> {
        self.end - self.start
    }

    /// Not for a whole circle.
    pub(super) fn length(&self) -> S {
        match self.arc {
            None => self.headings[0].dot(&self.chord()),
            Some(_) => arc_length(self.headings[0], self.chord()),
        }
    }

    pub(super) fn reversed(self) -> Self {
        Self {
            part: self.part,
            start: self.end,
            end: self.start,
            arc: self.arc.map(|arc| ProfileArc { clockwise: !arc.clockwise, ..arc }),
            headings: [-self.headings[1], -self.headings[0]],
            curvature: -self.curvature,
        }
    }

    /// Zero on its line or circle, and near that the distance to its right.
    pub(super) fn level(&self, point: Vector2<S>) -> S {
        let from = point - self.start;
        self.curvature * from.dot(&from) * S::constant(0.5) - cross(self.headings[0], from)
    }

    /// The gradient of [`level`](Self::level).
    pub(super) fn gradient(&self, point: Vector2<S>) -> Vector2<S> {
        (point - self.start) * self.curvature - left(self.headings[0])
    }

    pub(super) fn value(&self) -> ChainSide {
        let point = |point: Vector2<S>| point.map(S::value);
        let arc = self.arc.map(|ProfileArc { centre, radius, clockwise }| ProfileArc {
            centre: point(centre),
            radius: radius.value(),
            clockwise,
        });
        let (start, end, headings) = (point(self.start), point(self.end), self.headings.map(point));
        ChainSide { part: self.part, start, end, arc, headings, curvature: self.curvature.value() }
    }
}

impl ChainSide {
    /// The nearest point of its line or circle.
    pub(super) fn project(&self, point: Vector2<f64>) -> Vector2<f64> {
        let gradient = self.gradient(point);
        let steepness = gradient.norm();
        point - gradient * (2.0 * self.level(point) / (1.0 + steepness) / steepness)
    }

    /// Whether a point lies between the normals at its ends.
    fn spans(&self, point: Vector2<f64>) -> bool {
        let is_after_start = (point - self.start).dot(&self.headings[0]) >= 0.0;
        let is_before_end = (point - self.end).dot(&self.headings[1]) <= 0.0;
        let is_minor = self.chord().dot(&self.headings[0]) > 0.0;
        if is_minor { is_after_start && is_before_end } else { is_after_start || is_before_end }
    }

    pub(super) fn distance(&self, point: Vector2<f64>) -> f64 {
        if self.spans(point) {
            2.0 * self.level(point).abs() / (1.0 + self.gradient(point).norm())
        } else {
            (point - self.start).norm().min((point - self.end).norm())
        }
    }

    /// The signed area that a ray from `origin` sweeps as it follows the side.
    pub(super) fn area(&self, origin: Vector2<f64>) -> f64 {
        let length = self.length();
        let turn = length * self.curvature;
        let share = if turn.abs() < 1e-4 { turn / 6.0 } else { (turn - turn.sin()) / turn / turn };
        (cross(self.start - origin, self.end - origin) + length * length * share) / 2.0
    }
}
