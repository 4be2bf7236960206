//! The convex hull of points and discs, by rolling a line round them.

use std::f64::consts::TAU;

use nalgebra::Vector2;
use rustc_hash::FxHashMap;

use super::decide::Decider;
use super::description::OutlinePart;
use super::event::{OutlineEvent, OutlineEventKind as Event};
use super::side::{ChainSide, cross, left, norm};
use crate::math::Scalar;
use crate::math::vector::GENERIC;

/// A turn this far backwards is no turn, rather than all but a whole one. A disc that shows beyond
/// another by more than the tolerance takes a wider angle of it than this.
const BACKLASH: f64 = 1e-6;

/// A point has a radius of zero.
#[derive(Clone, Copy)]
pub(super) struct HullDisc<S> {
    pub(super) centre: Vector2<S>,
    pub(super) radius: S,
}

impl<S: Scalar> HullDisc<S> {
    /// How far the other reaches beyond this one.
    fn overhang(&self, other: &Self) -> S {
        norm(other.centre - self.centre) + other.radius - self.radius
    }

    /// The heading of the line from this to the other that has both on its left.
    fn heading(&self, other: &Self) -> Vector2<S> {
        let (way, growth) = (other.centre - self.centre, other.radius - self.radius);
        let square = way.dot(&way);
        (way * (square - growth * growth).sqrt() - left(way) * growth) / square
    }

    /// Where a line with this heading touches it.
    fn contact(&self, heading: Vector2<S>) -> Vector2<S> {
        self.centre - left(heading) * self.radius
    }

    /// How far the other stays to the left of the line with this heading that touches this one.
    fn clearance(&self, heading: Vector2<S>, other: &Self) -> S {
        cross(heading, other.centre - self.centre) + self.radius - other.radius
    }
}

/// The members on the boundary, counter-clockwise.
fn boundary(discs: &[HullDisc<f64>], tolerance: f64) -> Vec<usize> {
    let mut heading = GENERIC[0].xy().normalize();
    let depth = |i: &usize| discs[0].clearance(heading, &discs[*i]);
    let Some(mut here) = (0..discs.len()).min_by(|a, b| depth(a).total_cmp(&depth(b))) else {
        return Vec::new();
    };
    // A line may touch a disc just where that touches a larger one from within.
    let outermost = |inner: usize| {
        let holds = |i: &usize| discs[*i].overhang(&discs[inner]) <= tolerance;
        let larger = |a: &usize, b: &usize| discs[*b].radius.total_cmp(&discs[*a].radius);
        (0..discs.len()).filter(holds).min_by(larger).unwrap_or(inner)
    };
    let (mut visited, mut lines) = (Vec::new(), FxHashMap::default());
    here = outermost(here);
    loop {
        let disc = &discs[here];
        let others = (0..discs.len())
            .filter(|&i| disc.overhang(&discs[i]) > tolerance && discs[i].overhang(disc) > 0.0);
        let turn = |next: Vector2<f64>| {
            (cross(heading, next).atan2(heading.dot(&next)) + BACKLASH).rem_euclid(TAU)
        };
        let headings = others.clone().map(|i| disc.heading(&discs[i])).map(|it| (turn(it), it));
        let Some((_, best)) = headings.min_by(|a, b| a.0.total_cmp(&b.0)) else {
            return vec![here];
        };
        // Of all that this line touches, it goes to the farthest.
        let ahead = |i: &usize| best.dot(&discs[*i].centre);
        let touched = others.filter(|&i| disc.clearance(best, &discs[i]) <= tolerance);
        let Some(next) = touched.max_by(|a, b| ahead(a).total_cmp(&ahead(b))).map(outermost) else {
            return vec![here];
        };
        if let Some(first) = lines.insert([here, next], visited.len()) {
            return visited.split_off(first);
        }
        visited.push(here);
        (here, heading) = (next, disc.heading(&discs[next]));
    }
}

pub(super) fn sides<S: Scalar>(
    discs: &[HullDisc<S>],
    decider: &Decider,
) -> Result<Vec<ChainSide<S>>, OutlineEvent> {
    let value =
        |it: &HullDisc<S>| HullDisc { centre: it.centre.map(S::value), radius: it.radius.value() };
    let members = boundary(&Vec::from_iter(discs.iter().map(value)), decider.tolerance);
    let corner = |i: usize| OutlinePart::Corner(i as u32);
    let is_round = |i: usize| discs[i].radius.value() > 0.0;
    // The boundary changes where a member comes to touch one of its arcs or lines.
    let watch = |gap: &dyn Fn(&HullDisc<S>) -> S, own: [usize; 2]| {
        for (i, other) in discs.iter().enumerate().filter(|(i, _)| !own.contains(i)) {
            decider.watch(gap(other), Event::HullContact, &[corner(i)]);
        }
    };
    for &i in members.iter().filter(|&&i| is_round(i) || members.len() == 1) {
        watch(&|other| discs[i].overhang(other), [i; 2]);
    }
    let mut lines = Vec::with_capacity(members.len());
    let (mut is_reached, mut spare) = (vec![false; discs.len()], discs.len());
    for (&i, &j) in members.iter().zip(members.iter().cycle().skip(1)).filter(|(i, j)| i != j) {
        let is_again = std::mem::replace(&mut is_reached[j], true);
        let part = OutlinePart::Side(if is_again { spare } else { j } as u32);
        spare += usize::from(is_again);
        decider.length(discs[j].centre - discs[i].centre, Event::NoLength, &[part]);
        let heading = discs[i].heading(&discs[j]);
        watch(&|other| discs[i].clearance(heading, other), [i, j]);
        lines.push(ChainSide::line(part, [i, j].map(|it| discs[it].contact(heading)), heading));
    }
    if members.len() < 3 && !members.iter().any(|&i| is_round(i)) {
        return Err(decider.event(Event::NoArea, &[]));
    } else if let [only] = members[..] {
        return Ok(vec![ChainSide::circle(corner(only), discs[only].centre, discs[only].radius)]);
    }
    let mut sides = Vec::with_capacity(2 * lines.len());
    for (k, (&i, &line)) in members.iter().zip(&lines).enumerate() {
        let before = &lines[(k + lines.len() - 1) % lines.len()];
        let ends = [before.end, line.start];
        if (ends[1] - ends[0]).map(S::value).norm() > decider.tolerance {
            let arc = ChainSide::about(corner(i), ends, discs[i].centre, discs[i].radius);
            sides.extend([
                ChainSide { headings: [before.headings[1], line.headings[0]], ..arc },
                line,
            ]);
        } else {
            sides.push(ChainSide { start: before.end, ..line });
        }
    }
    Ok(sides)
}
