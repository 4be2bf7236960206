//! Boxes that hold a set of points while the parameter crosses an interval.
//!
//! Each side of a box is linear in the parameter, and comes from a dual solution of a linear
//! programme over the set's half-spaces. Any dual solution gives a true bound, so one that was
//! found at a single value holds over the whole interval.

use std::ops::RangeBounds;

use nalgebra::{Matrix3, Vector2, Vector3};
use smallvec::SmallVec;

use crate::cells::{CarrierId, ProfileId, ProfileKind, ProfileSide};
use crate::math::vector::Vector;
use crate::range::trace::{Band, Trajectory};
use crate::range::zeros::ClosedInterval;

/// Less than this is rounding error, in a weight or among the parts of a unit vector.
const TRACE: f64 = 1e-12;

/// `offset + slope × parameter`.
#[derive(Clone, Copy, Debug)]
struct Bound {
    offset: f64,
    slope: f64,
}

impl Bound {
    const NONE: Self = Self { offset: f64::INFINITY, slope: 0.0 };

    /// On a coordinate, or with a `sign` of −1 on its negative.
    fn on(band: Band, sign: f64) -> Self {
        Self { offset: (sign * band.lo).max(sign * band.hi), slope: sign * band.slope }
    }

    fn at(self, value: f64) -> f64 {
        self.offset + self.slope * value
    }

    fn most(self, interval: ClosedInterval) -> f64 {
        self.at(interval.lo).max(self.at(interval.hi))
    }

    /// A bound that is no less than either, over `interval`.
    fn above(self, other: Self, interval: ClosedInterval) -> Self {
        let [lo, hi] = [interval.lo, interval.hi].map(|end| self.at(end).max(other.at(end)));
        let covers = |one: Self| one.at(interval.lo) >= lo && one.at(interval.hi) >= hi;
        [self, other].into_iter().find(|&one| covers(one)).unwrap_or_else(|| {
            let slope = (hi - lo) / interval.width();
            Self { offset: lo - slope * interval.lo + 4.0 * f64::EPSILON * lo.abs(), slope }
        })
    }
}

/// Upper bounds on x, −x, y, −y, z and −z.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MovingBox([Bound; 6]);

impl MovingBox {
    pub(crate) const EMPTY: Self = Self([Bound { offset: f64::NEG_INFINITY, slope: 0.0 }; 6]);

    /// The box that stands still between a least and a greatest coordinate along each axis.
    pub(crate) fn between(ends: [[f64; 2]; 3]) -> Self {
        let side = |side: usize| {
            if side.is_multiple_of(2) { ends[side / 2][1] } else { -ends[side / 2][0] }
        };
        Self(std::array::from_fn(|i| Bound { offset: side(i), slope: 0.0 }))
    }

    pub(crate) fn union(self, other: Self, interval: ClosedInterval) -> Self {
        Self(std::array::from_fn(|side| self.0[side].above(other.0[side], interval)))
    }

    /// A box round what both hold, as tight as it can be at the value `at`.
    pub(super) fn intersection(self, other: Self, at: f64) -> Self {
        let lower = |a: Bound, b: Bound| if b.at(at) < a.at(at) { b } else { a };
        Self(std::array::from_fn(|side| lower(self.0[side], other.0[side])))
    }

    /// The box at one value, standing still.
    pub(crate) fn frozen(self, at: f64) -> Self {
        Self(self.0.map(|bound| Bound { offset: bound.at(at), slope: 0.0 }))
    }

    /// The least and the greatest coordinate along an axis, over `interval`.
    pub(crate) fn span(&self, axis: usize, interval: ClosedInterval) -> [f64; 2] {
        [-self.0[2 * axis + 1].most(interval), self.0[2 * axis].most(interval)]
    }

    /// The part of `interval` in which the two boxes are within `gap` of each other.
    pub(crate) fn overlap(
        &self,
        other: &Self,
        gap: f64,
        mut interval: ClosedInterval,
    ) -> Option<ClosedInterval> {
        for side in 0..6 {
            let (mine, theirs) = (self.0[side], other.0[side ^ 1]);
            let (room, slope) = (mine.offset + theirs.offset + gap, mine.slope + theirs.slope);
            if room == f64::INFINITY {
                continue;
            } else if slope > 0.0 {
                interval.lo = interval.lo.max(-room / slope);
            } else if slope < 0.0 {
                interval.hi = interval.hi.min(-room / slope);
            }
            if room.is_nan() || slope == 0.0 && room < 0.0 || interval.lo > interval.hi {
                return None;
            }
        }
        Some(interval)
    }
}

/// A half-space `normal · x ≤ bound + wobble × |x − centre|`, in the greatest coordinate's norm.
#[derive(Clone, Copy, Debug)]
pub(super) struct MovingHalfSpace {
    normal: Vector,
    bound: Bound,
    wobble: f64,
}

/// How far the parts of a direction stray from those of `middle`, in all.
fn stray(bands: &Vector3<Band>, middle: Vector) -> f64 {
    let parts = bands.iter().zip(&middle).filter(|(band, _)| band.lo < band.hi);
    parts.map(|(band, part)| (band.hi - part).max(part - band.lo)).sum()
}

/// What bounds are worked out for.
pub(super) struct BoxBuilder<'a> {
    pub(super) trajectory: &'a Trajectory,
    pub(super) interval: ClosedInterval,
    /// The value of the interval at which they should be tightest.
    pub(super) best: f64,
    /// A point near the set. The error from carriers that turn grows with the distance from it.
    pub(super) centre: Vector,
    pub(super) flat: bool,
}

impl BoxBuilder<'_> {
    /// Half-spaces that hold the inside of a carrier, or with `outside` its outside.
    pub(super) fn halves(&self, id: CarrierId, outside: bool) -> SmallVec<[MovingHalfSpace; 6]> {
        let bands = self.trajectory.bands(id, self.interval);
        let carrier = self.trajectory.surface(id, self.interval.along(0.5));
        if !carrier.is_elementary() {
            return SmallVec::new();
        }
        // A normal at right angles to the axis leans by no more than the axis does.
        let turn =
            stray(&bands.axis, carrier.axis) * if carrier.is_flat() { 1.0 } else { 3f64.sqrt() };
        let half = |normal| self.half(normal, turn, &bands.origin, Bound::on(bands.radius(), 1.0));
        carrier.supports(!outside).into_iter().map(half).collect()
    }

    /// Half-spaces that hold what some sides of a profile sweep, and all that lies between them.
    pub(super) fn profile_halves(
        &self,
        id: ProfileId,
        sides: impl RangeBounds<usize> + Clone,
    ) -> SmallVec<[MovingHalfSpace; 6]> {
        let bands = self.trajectory.profile_bands(id, sides.clone(), self.interval);
        let middle = self.trajectory.profile(id, sides, self.interval.along(0.5));
        // For each axis of the frame: the coordinate in the chain's plane that bounds it, and
        // whether only by its greatest value.
        let ways: &[(usize, bool)] = match middle.kind {
            ProfileKind::Extruded => &[(0, false), (1, false)],
            ProfileKind::Revolved => &[(0, true), (0, true), (1, false)],
        };
        let mut halves = SmallVec::new();
        for (axis, &(coordinate, is_radial)) in ways.iter().enumerate() {
            for sign in [1.0, -1.0] {
                let toward = if is_radial { 1.0 } else { sign };
                let sides = bands.sides.iter().zip(&middle.sides);
                let reaches =
                    sides.map(|(bands, side)| self.reach(bands, side, coordinate, toward));
                let reach = reaches.reduce(|a, b| a.above(b, self.interval));
                let (normal, turn) =
                    (middle.axes[axis], stray(&bands.axes[axis], middle.axes[axis]));
                halves.extend(reach.map(|it| self.half(normal * sign, turn, &bands.origin, it)));
            }
        }
        halves
    }

    /// A bound on `sign × x[coordinate]` along a side. An arc that moves counts as its circle.
    fn reach(
        &self,
        bands: &ProfileSide<Band>,
        side: &ProfileSide,
        coordinate: usize,
        sign: f64,
    ) -> Bound {
        let on = |point: Vector2<Band>| Bound::on(point[coordinate], sign);
        let Some(arc) = bands.arc else {
            return on(bands.start).above(on(bands.end), self.interval);
        };
        let is_still =
            |it: &Band| self.interval.width() == 0.0 || it.slope == 0.0 && it.lo == it.hi;
        if bands.start.iter().chain(&bands.end).chain(&arc.centre).all(is_still) {
            return Bound { offset: side.support(Vector2::ith(coordinate, sign)), slope: 0.0 };
        }
        let (centre, radius) = (on(arc.centre), Bound::on(arc.radius, 1.0));
        Bound { offset: centre.offset + radius.offset, slope: centre.slope + radius.slope }
    }

    /// `normal · (x − origin) ≤ bound`, for a normal whose parts stray by `turn` in all.
    fn half(
        &self,
        normal: Vector,
        turn: f64,
        origin: &Vector3<Band>,
        mut bound: Bound,
    ) -> MovingHalfSpace {
        let mut arm: f64 = 0.0;
        for (i, band) in origin.iter().enumerate() {
            bound.offset += (normal[i] * band.lo).max(normal[i] * band.hi);
            bound.slope += normal[i] * band.slope;
            for end in [self.interval.lo, self.interval.hi] {
                let moved = band.slope * end - self.centre[i];
                arm = arm.max((moved + band.lo).abs()).max((moved + band.hi).abs());
            }
        }
        bound.offset += turn * arm;
        MovingHalfSpace { normal, bound, wobble: turn }
    }

    /// A box round the intersection of half-spaces.
    pub(super) fn hull(&self, halves: &[MovingHalfSpace]) -> MovingBox {
        let side = |side: usize| match side {
            4 | 5 if self.flat => (Bound { offset: 0.0, slope: 0.0 }, 0.0),
            _ => self.support(halves, side / 2, if side.is_multiple_of(2) { 1.0 } else { -1.0 }),
        };
        let sides: [(Bound, f64); 6] = std::array::from_fn(side);
        let wobble = sides.iter().map(|side| side.1).fold(0.0, f64::max);
        let reach = |i: usize| {
            sides[i].0.most(self.interval)
                - self.centre[i / 2] * if i.is_multiple_of(2) { 1.0 } else { -1.0 }
        };
        // |x − centre| ≤ reach + wobble × |x − centre|, which bounds it if the wobble is small.
        let radius = (0..6).map(reach).fold(0.0, f64::max) / (1.0 - wobble).max(0.0);
        MovingBox(sides.map(|(bound, wobble)| match radius.is_finite() {
            _ if wobble == 0.0 => bound,
            true => Bound { offset: bound.offset + wobble * radius, ..bound },
            false => Bound::NONE,
        }))
    }

    /// A bound on `sign × x[axis]`, and its wobble, by the dual simplex method.
    fn support(&self, halves: &[MovingHalfSpace], axis: usize, sign: f64) -> (Bound, f64) {
        let far =
            1e6 * halves.iter().map(|half| half.bound.at(self.best).abs()).fold(1.0, f64::max);
        // The basis starts as three walls far away. `edges` is the inverse of its normals.
        let mut basis: [Option<usize>; 3] = [None; 3];
        let mut edges = Matrix3::identity() * sign;
        let mut passed: SmallVec<[usize; 4]> = SmallVec::new();
        for _ in 0..32 {
            let limits = Vector::from_fn(|i, _| {
                basis[i].map_or(far, |half| halves[half].bound.at(self.best))
            });
            let Some(worst) = self.most_broken(halves, edges * limits, &passed) else { break };
            let parts = edges.tr_mul(&halves[worst].normal);
            let ratio = |i: usize| sign * edges[(axis, i)] / parts[i];
            // A tie sends a far wall out of the basis first.
            let order = |&i: &usize, &j: &usize| {
                ratio(i).total_cmp(&ratio(j)).then(basis[i].cmp(&basis[j]))
            };
            let Some(leaving) = (0..3).filter(|&i| parts[i] > 1e-9).min_by(order) else {
                // The set is empty at this value; it need not be at others.
                passed.push(worst);
                continue;
            };
            let pivot = edges.column(leaving) / parts[leaving];
            edges -= pivot * parts.transpose();
            edges.set_column(leaving, &pivot);
            basis[leaving] = Some(worst);
        }
        let (mut bound, mut wobble) = (Bound { offset: 0.0, slope: 0.0 }, 0.0);
        for (i, half) in basis.into_iter().enumerate() {
            let weight = sign * edges[(axis, i)];
            match half.map(|half| halves[half]) {
                _ if weight <= TRACE => {}
                None => return (Bound::NONE, 0.0),
                Some(half) => {
                    bound.offset += weight * half.bound.offset;
                    bound.slope += weight * half.bound.slope;
                    wobble += weight * half.wobble;
                }
            }
        }
        if bound.at(self.best).is_nan() { (Bound::NONE, 0.0) } else { (bound, wobble) }
    }

    fn most_broken(
        &self,
        halves: &[MovingHalfSpace],
        point: Vector,
        passed: &[usize],
    ) -> Option<usize> {
        let (mut worst, mut most) = (None, 0.0);
        for (i, half) in halves.iter().enumerate() {
            let excess = half.normal.dot(&point) - half.bound.at(self.best);
            if excess > most
                && excess > TRACE * half.normal.abs().dot(&point.abs())
                && !passed.contains(&i)
            {
                (worst, most) = (Some(i), excess);
            }
        }
        worst
    }
}
