//! Whether two sides of a chain meet, and the functions that vanish as they begin or cease to.

use nalgebra::Vector2;

use super::decide::Decider;
use super::side::{ChainSide, cross, left};
use crate::cells::{CarrierId, ProfileSide, StripTree};
use crate::math::Scalar;

/// Two sides of a chain, and whether each starts where the other ends.
pub(super) struct SidePair<'a, S> {
    sides: [&'a ChainSide<S>; 2],
    follows: [bool; 2],
}

impl<'a, S: Scalar> SidePair<'a, S> {
    pub(super) fn new(sides: &'a [ChainSide<S>], closed: bool, i: usize, j: usize) -> Self {
        let follows = |i: usize, j: usize| i == j + 1 || closed && i == 0 && j + 1 == sides.len();
        Self { sides: [&sides[i], &sides[j]], follows: [follows(i, j), follows(j, i)] }
    }

    /// Each end that is no common corner, with the other side.
    fn free_ends(&self) -> impl Iterator<Item = (Vector2<S>, &'a ChainSide<S>)> + use<'a, S> {
        let ([a, b], [a_follows, b_follows]) = (self.sides, self.follows);
        let ends = [(a.start, b), (b.end, a), (b.start, a), (a.end, b)];
        let common = [a_follows, a_follows, b_follows, b_follows];
        ends.into_iter().zip(common).filter_map(|(end, is_common)| (!is_common).then_some(end))
    }

    /// Sides begin to meet where an end of one reaches the other, or where they are tangent.
    /// Adjoining ones can be tangent only at their corner, whose turn is watched anyway.
    pub(super) fn gaps(&self, decider: &Decider, mut visit: impl FnMut(S)) {
        for (end, other) in self.free_ends() {
            let level = other.level(end);
            visit(level);
            // An end may slide along the other's line or circle.
            if level.value().abs() <= decider.tolerance {
                visit((end - other.start).dot(&other.headings[0]));
                visit((end - other.end).dot(&other.headings[1]));
            }
        }
        let [a, b] = self.sides;
        if self.follows == [false; 2] && (a.arc.is_some() || b.arc.is_some()) {
            // The cosine of the angle at which the two circles cross.
            let cos =
                a.gradient(a.start).dot(&b.gradient(a.start)) - a.curvature * b.level(a.start);
            visit(cos - S::one());
            visit(cos + S::one());
        }
    }
}

impl SidePair<'_, f64> {
    /// Whether they cross or touch, other than at a common corner.
    fn meet(&self, decider: &Decider) -> bool {
        let is_on = |point, side: &ChainSide| side.distance(point) <= decider.tolerance;
        let is_common = |point| self.sides.iter().all(|side| is_on(point, side));
        let [a, b] = self.sides;
        self.free_ends().any(|(end, other)| is_on(end, other))
            || match self.follows {
                // Two circles have no third point in common.
                [true, true] => false,
                [false, true] => second_crossing(a, b, decider).is_some_and(is_common),
                [true, false] => second_crossing(b, a, decider).is_some_and(is_common),
                [false, false] => nearest_points(a, b).into_iter().any(is_common),
            }
    }
}

/// Where the line or circle of a side meets that of the next again.
fn second_crossing(a: &ChainSide, b: &ChainSide, decider: &Decider) -> Option<Vector2<f64>> {
    let (before, after) = (a.headings[1], b.headings[0]);
    let (sin, chord) = (cross(before, after), after * a.curvature - before * b.curvature);
    let step = chord * (2.0 * sin / chord.norm_squared());
    let are_tangent = sin.abs() <= decider.angle(a.length().min(b.length()));
    (!are_tangent && step.norm() > 8.0 * decider.tolerance).then_some(a.end + step)
}

/// Where the two lines or circles cross, and where they come nearest to touching. A point that
/// does not exist is not finite.
fn nearest_points(a: &ChainSide, b: &ChainSide) -> [Vector2<f64>; 3] {
    let (a, b) = if a.curvature.abs() >= b.curvature.abs() { (a, b) } else { (b, a) };
    if a.arc.is_none() {
        let share = b.level(a.start) / (b.level(a.start) - b.level(a.end));
        return [a.start + a.chord() * share; 3];
    }
    // This much of one level, taken from the other, leaves that of the line through the crossings.
    let normal = b.gradient(a.start) - a.gradient(a.start) * (b.curvature / a.curvature);
    let foot = a.start - normal * (b.level(a.start) / normal.norm_squared());
    let along = left(normal).normalize();
    // Along it, the level of `a` is a quadratic.
    let (level, slope) = (a.level(foot), a.gradient(foot).dot(&along));
    let sum = -slope - (slope * slope - 2.0 * a.curvature * level).sqrt().copysign(slope);
    let [far, near, middle] = [sum / a.curvature, 2.0 * level / sum, -slope / a.curvature];
    [foot + along * far, foot + along * near, a.project(foot + along * middle)]
}

/// The first two sides that meet, found among those whose strips overlap.
pub(super) fn first_meeting(
    sides: &[ChainSide],
    closed: bool,
    decider: &Decider,
) -> Option<[usize; 2]> {
    let bare = |&ChainSide { start, end, arc, .. }: &ChainSide| ProfileSide {
        carrier: CarrierId(0),
        start,
        end,
        arc,
    };
    let tree = StripTree::new(sides.iter().map(bare).collect());
    (0..sides.len()).find_map(|i| {
        let mut first = None;
        tree.near_side(i, 2.0 * decider.tolerance, |j| {
            first = first
                .or_else(|| SidePair::new(sides, closed, i, j).meet(decider).then_some([i, j]));
        });
        first
    })
}
