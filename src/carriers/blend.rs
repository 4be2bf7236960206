//! Rounds and chamfers at the corners of a chain.

use nalgebra::Vector2;

use super::decide::Decider;
use super::description::{CornerBlend, OutlinePart};
use super::event::{OutlineEvent, OutlineEventKind as Event};
use super::side::{ChainSide, arc_length, cross, half_tangent, left, norm};
use crate::math::{Scalar, tolerance};

/// A round or chamfer, and what it does to the sides before and after it.
pub(super) struct PlacedBlend<S> {
    pub(super) side: ChainSide<S>,
    /// How much of the length of each it takes.
    pub(super) setbacks: [S; 2],
    /// The heading of each where the blend meets it.
    pub(super) headings: [Vector2<S>; 2],
}

/// Two sides, of which the second starts where the first ends.
pub(super) struct Joint<'a, S> {
    sides: [&'a ChainSide<S>; 2],
    /// Their headings there.
    headings: [Vector2<S>; 2],
    /// 1 for a turn to the left and −1 for one to the right.
    hand: S,
}

impl<'a, S: Scalar> Joint<'a, S> {
    /// `None` if the chain does not turn there.
    pub(super) fn new(
        a: &'a ChainSide<S>,
        b: &'a ChainSide<S>,
        decider: &Decider,
    ) -> Result<Option<Self>, OutlineEvent> {
        let (headings, parts) = ([a.headings[1], b.headings[0]], [a.part, b.part]);
        let (mut turn, cos) = (cross(headings[0], headings[1]), headings[0].dot(&headings[1]));
        // Between lines, the chords give the same zeros without a square root.
        let are_lines = a.arc.is_none() && b.arc.is_none();
        let watched = if are_lines { cross(a.chord(), b.chord()) } else { turn };
        decider.watch(watched, Event::NoTurn, &parts);
        let shorter = a.value().length().min(b.value().length());
        if turn.value().abs() <= decider.angle(shorter) {
            if cos.value() > 0.0 {
                decider.watch(a.curvature - b.curvature, Event::NoTurn, &parts);
                return Ok(None);
            }
            // At a cusp, the way in which the sides part says which way the chain turns.
            turn = -(a.curvature + b.curvature);
            decider.watch(turn, Event::DoublesBack, &parts);
            if turn.value().abs() * shorter * shorter <= decider.tolerance {
                return Err(decider.event(Event::DoublesBack, &parts));
            }
        }
        Ok(Some(Self { sides: [a, b], headings, hand: S::constant(turn.value().signum()) }))
    }

    /// A blend of positive size, unless it comes out too short to have two ends.
    pub(super) fn blend(
        &self,
        part: OutlinePart,
        blend: CornerBlend<S>,
        decider: &Decider,
    ) -> Result<Option<PlacedBlend<S>>, OutlineEvent> {
        let bent = self.sides.iter().find(|side| side.arc.is_some());
        let placed = match (blend, bent) {
            (CornerBlend::Chamfer(size), None) => self.chamfer(part, size),
            (CornerBlend::Round(radius), None) => self.round_lines(part, radius * self.hand),
            (CornerBlend::Round(radius), Some(_)) => {
                self.round(part, radius * self.hand, decider)?
            }
            (CornerBlend::Chamfer(_), Some(bent)) => {
                return Err(decider.event(Event::BentChamfer, &[part, bent.part]));
            }
        };
        Ok((placed.side.value().chord().norm() > decider.tolerance).then_some(placed))
    }

    /// The points of two straight sides that are this far from their corner.
    fn set_back(&self, by: S) -> [Vector2<S>; 2] {
        let corner = self.sides[0].end;
        [corner - self.headings[0] * by, corner + self.headings[1] * by]
    }

    fn chamfer(&self, part: OutlinePart, size: S) -> PlacedBlend<S> {
        let along = self.headings[0] + self.headings[1];
        let side = ChainSide::line(part, self.set_back(size), along / norm(along));
        PlacedBlend { side, setbacks: [size; 2], headings: self.headings }
    }

    /// `radius` is negative for a turn to the right.
    fn round_lines(&self, part: OutlinePart, radius: S) -> PlacedBlend<S> {
        let headings @ [before, after] = self.headings;
        let setback = radius * half_tangent(before.dot(&after), cross(before, after), S::one());
        let ends = self.set_back(setback);
        let arc = ChainSide::about(part, ends, ends[0] + left(before) * radius, radius);
        PlacedBlend { side: ChainSide { headings, ..arc }, setbacks: [setback; 2], headings }
    }

    /// The centre is where the two sides meet when each is moved `radius` to its left. That is a
    /// quadratic, here solved along and across the mean of the headings, and in half the angle of
    /// the turn. So written, its nearer root loses nothing at a flat arc, a slight turn or a cusp.
    fn round(
        &self,
        part: OutlinePart,
        radius: S,
        decider: &Decider,
    ) -> Result<PlacedBlend<S>, OutlineEvent> {
        let ([before, after], one, two) = (self.headings, S::one(), S::constant(2.0));
        let mean = match before.dot(&after).value() >= 0.0 {
            true => before + after,
            false => left(before - after) * self.hand,
        };
        let mean = mean / norm(mean);
        let (cos, sin) = (mean.dot(&after), cross(mean, after));
        // The factors by which the move scales the sides.
        let [a, b] = self.sides.map(|side| one - radius * side.curvature);
        let room = a * b - sin * sin;
        decider.watch(room, Event::LargeRound, &[part]);
        if room.value() < -tolerance::VALUE || a.value() <= 0.0 || b.value() <= 0.0 {
            [a, b].into_iter().for_each(|scale| decider.watch(scale, Event::LargeRound, &[part]));
            return Err(decider.event(Event::LargeRound, &[part]));
        }
        let root = if room.value() <= tolerance::rounding(1.0) { S::zero() } else { room.sqrt() };
        let bends = radius * (self.sides[0].curvature + self.sides[1].curvature);
        let centre = (mean * (sin * (b - a)) + left(mean) * (cos * (a + b) + two * root))
            * (radius / (two * cos * (cos + root) - bends));

        let headings = [(0, a), (1, b)]
            .map(|(i, scale)| (self.headings[i] + left(centre) * self.sides[i].curvature) / scale);
        let feet = headings.map(|heading| centre - left(heading) * radius);
        let setback = |i: usize, away: Vector2<S>| match self.sides[i].arc {
            None => away.dot(&feet[i]),
            Some(_) => arc_length(away, feet[i]),
        };
        let corner = self.sides[0].end;
        let arc = ChainSide::about(part, feet.map(|foot| corner + foot), corner + centre, radius);
        let setbacks = [setback(0, -before), setback(1, after)];
        Ok(PlacedBlend { side: ChainSide { headings, ..arc }, setbacks, headings })
    }
}
