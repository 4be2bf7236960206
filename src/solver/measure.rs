//! Measures, read off placed shapes.

use std::f64::consts::{PI, TAU};

use super::vector::*;
use super::{ElementId, Measure, Operand};
use crate::math::tolerance;
use crate::math::{Kind, Scalar, Shape, Space};

/// What an element stands for in a distance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Core {
    Point,
    Axis,
    /// A plane, or a line in 2D.
    Plane,
}

impl Core {
    pub(super) fn of(kind: Kind, space: Space) -> Self {
        match kind {
            Kind::Point | Kind::Circle | Kind::Sphere => Self::Point,
            Kind::Line if space == Space::Two => Self::Plane,
            Kind::Line | Kind::Cylinder => Self::Axis,
            Kind::Plane => Self::Plane,
        }
    }
}

/// An element's core, with a 2D line's normal in place of its direction.
#[derive(Clone, Copy)]
struct CoreShape<S: Scalar> {
    core: Core,
    at: Vector<S>,
    toward: Vector<S>,
}

impl Measure {
    pub(super) fn elements(self) -> impl Iterator<Item = ElementId> {
        let (all, count) = match self {
            Self::Distance(a, b) | Self::Offset(a, b) | Self::AngleBetween(a, b) => {
                ([a.element, b.element, b.element], 2)
            }
            Self::AngleAt(a, b, c) | Self::Turn(a, b, c) => ([a, b, c], 3),
            Self::Radius(e) | Self::Coordinate(e, _) | Self::Direction(e, _) => ([e; 3], 1),
        };
        all.into_iter().take(count)
    }

    /// One spelling for all the ways of writing the same measure.
    pub(super) fn normalised(self) -> Self {
        match self {
            Self::Distance(a, b) => {
                Self::Distance(a.element.min(b.element).into(), a.element.max(b.element).into())
            }
            Self::Offset(plane, other) => Self::Offset(plane, other.element.into()),
            Self::AngleAt(a, b, c) => Self::AngleAt(a.min(c), b, a.max(c)),
            Self::AngleBetween(a, b) => Self::AngleBetween(a.min(b), a.max(b)),
            other => other,
        }
    }

    /// NaN where it has no value. What decides that is watched under `tag`.
    pub(super) fn read<S: Scalar>(
        self,
        space: Space,
        shape: impl Fn(ElementId) -> Shape<S>,
        tag: u64,
    ) -> S {
        let flat = |operand: Operand| {
            let Shape { kind, at, toward, .. } = shape(operand.element);
            let toward = if space == Space::Two { -left(toward) } else { toward };
            CoreShape { core: Core::of(kind, space), at, toward: signed(toward, !operand.flipped) }
        };
        let legs = |a, b, c| {
            let corner = shape(b).at;
            let legs = [shape(a).at - corner, shape(c).at - corner];
            legs.iter().for_each(|&leg| square(leg).watch(tag));
            let shortest = tolerance::rounding(reach(corner).max(1.0));
            legs.iter().all(|&leg| reach(leg) > shortest).then_some(legs)
        };
        match self {
            Self::Distance(a, b) => distance(flat(a), flat(b), tag),
            Self::Offset(plane, other) => offset(flat(plane), flat(other), tag),
            Self::AngleAt(a, b, c) => legs(a, b, c).map(|[u, v]| angle(u, v)),
            Self::Turn(a, b, c) => legs(a, b, c).map(|[u, v]| turn(u, v)),
            Self::AngleBetween(a, b) => {
                let (a, b) = (flat(a), flat(b));
                let measure = if a.core == b.core { angle } else { elevation };
                Some(measure(a.toward, b.toward))
            }
            Self::Radius(element) => Some(shape(element).radius),
            Self::Coordinate(element, axis) => {
                let CoreShape { core, at, toward } = flat(element.into());
                Some(foot(core, at, toward)[usize::from(axis)])
            }
            Self::Direction(element, axis) => Some(shape(element).toward[usize::from(axis)]),
        }
        .unwrap_or(S::constant(f64::NAN))
    }
}

/// The point nearest the origin, of a point, an axis or a plane.
pub(super) fn foot<S: Scalar>(core: Core, at: Vector<S>, toward: Vector<S>) -> Vector<S> {
    match core {
        Core::Point => at,
        Core::Axis => across(at, toward),
        Core::Plane => toward * toward.dot(&at),
    }
}

/// The shortest way from the core of `b` to that of `a`, which are parallel if both have a
/// direction.
pub(super) fn separation<S: Scalar>(space: Space, [a, b]: [Shape<S>; 2]) -> Vector<S> {
    let larger = std::cmp::max_by_key(a, b, |shape| Core::of(shape.kind, space));
    let gap = a.at - b.at;
    match larger.kind {
        Kind::Point | Kind::Circle | Kind::Sphere => gap,
        Kind::Line | Kind::Cylinder => across(gap, larger.toward),
        Kind::Plane => larger.toward * larger.toward.dot(&gap),
    }
}

/// Counter-clockwise from `u` to `v`. Half a turn is positive, however it was rounded.
pub(super) fn turn<S: Scalar>(u: Vector<S>, v: Vector<S>) -> S {
    let turn = wedge(u, v).atan2(u.dot(&v));
    if turn.value() < -PI + tolerance::LEVEL { turn + S::constant(TAU) } else { turn }
}

/// The angle between a direction and the plane that has the other as its normal.
pub(super) fn elevation<S: Scalar>(u: Vector<S>, v: Vector<S>) -> S {
    u.dot(&v).atan2(length(u.cross(&v)))
}

pub(super) fn are_parallel<S: Scalar>(u: Vector<S>, v: Vector<S>, tag: u64) -> bool {
    let skew = square(u.cross(&v));
    skew.watch(tag);
    skew.value() <= tolerance::PARALLEL.powi(2)
}

fn offset<S: Scalar>(plane: CoreShape<S>, other: CoreShape<S>, tag: u64) -> Option<S> {
    let is_parallel = match other.core {
        Core::Point => true,
        Core::Axis => {
            let slope = plane.toward.dot(&other.toward);
            slope.watch(tag);
            slope.value().abs() <= tolerance::PARALLEL
        }
        Core::Plane => are_parallel(plane.toward, other.toward, tag),
    };
    is_parallel.then(|| plane.toward.dot(&(other.at - plane.at)))
}

fn distance<S: Scalar>(a: CoreShape<S>, b: CoreShape<S>, tag: u64) -> Option<S> {
    let (small, large) = if a.core <= b.core { (a, b) } else { (b, a) };
    let gap = small.at - large.at;
    Some(match (small.core, large.core) {
        (_, Core::Plane) => offset(large, small, tag)?.abs(),
        (_, Core::Point) => length(gap),
        (Core::Axis, _) if !are_parallel(small.toward, large.toward, tag) => {
            unit(small.toward.cross(&large.toward)).dot(&gap).abs()
        }
        _ => length(across(gap, large.toward)),
    })
}

/// Whether three points turn counter-clockwise, or four are right-handed, beyond doubt.
pub(super) fn is_positive<S: Scalar>(points: &[Vector<S>], tag: u64) -> bool {
    let edge = |i: usize| points[i] - points[0];
    let volume = match points.len() {
        3 => wedge(edge(1), edge(2)),
        _ => edge(1).cross(&edge(2)).dot(&edge(3)),
    };
    volume.watch(tag);
    let scale: f64 = (1..points.len()).map(|i| plain(edge(i)).norm()).product();
    volume.value() > tolerance::PARALLEL * scale
}
