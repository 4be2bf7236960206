//! Which sides of a long chain can come to touch, as long as none of them moves far.
//!
//! Each side is confined to a disc round its present place, and only sides whose discs overlap can
//! meet. A trace holds until one leaves its disc. The discs move, turn and scale with the chain, so
//! that a gear of another module is no change.

use nalgebra::Vector2;

use super::side::{ChainSide, cross};
use crate::math::Scalar;
use crate::math::bounds::{Bounds, BoxIndex};
use crate::math::vector::Vector;

/// Ends a trace where this number changes sign. That is nothing to a designer, so it has no tag.
fn guard<S: Scalar>(number: S) {
    number.abs();
}

/// The pairs that may meet while the guards that this records hold, unless there are too many.
pub(super) fn near_pairs<S: Scalar>(
    sides: &[ChainSide<S>],
    most: usize,
) -> Option<Vec<[usize; 2]>> {
    let origin = sides.first()?.start;
    let extent = |way: &Vector2<S>| way.map(S::value).norm();
    let ways = sides.iter().map(|side| side.end - origin);
    let span = ways.max_by(|a, b| extent(a).total_cmp(&extent(b)))?;
    let (square, size) = (span.dot(&span), extent(&span));
    // From here on, places and lengths are in units of `span`.
    let local = |point: Vector2<S>| {
        Vector2::new(span.dot(&(point - origin)), cross(span, point - origin)) / square
    };
    let confine = |point: Vector2<S>, centre: Vector2<f64>, radius: f64| {
        let off = point - centre.map(S::constant);
        guard(off.dot(&off) - S::constant(radius * radius));
    };
    // A side that shrinks to nothing must keep some room, or it would need traces without end.
    let chords = sides.iter().map(|side| extent(&side.chord()) / size);
    let least = chords.sum::<f64>() / sides.len() as f64;
    let disc = |side: &ChainSide<S>| {
        let (chord, ahead) = (extent(&side.chord()), side.chord().dot(&side.headings[0]));
        if let Some(arc) = side.arc.filter(|_| ahead.value() < 0.5 * chord) {
            let (centre, room) = (local(arc.centre), least.max(arc.radius.value() / size));
            confine(centre, centre.map(S::value), room);
            guard(arc.radius * arc.radius / square - S::constant(4.0 * room * room));
            return (centre.map(S::value), 3.0 * room);
        }
        // Less than half a circle lies within the circle that has its chord as a diameter.
        if side.arc.is_some() {
            guard(ahead);
        }
        let (ends, room) = ([side.start, side.end].map(local), least.max(chord / size));
        let middle = (ends[0] + ends[1]).map(S::value) / 2.0;
        ends.into_iter().for_each(|end| confine(end, middle, room));
        (middle, std::f64::consts::SQRT_2 * room)
    };
    let discs = Vec::from_iter(sides.iter().map(disc));
    let boxed = |&(centre, radius): &(Vector2<f64>, f64)| {
        Bounds::at(Vector::new(centre.x, centre.y, 0.0)).grown(radius)
    };
    let index = BoxIndex::new(discs.iter().map(boxed).collect(), discs.len());
    let mut pairs = Vec::new();
    for (i, disc) in discs.iter().enumerate() {
        let (bounds, mut later) = (boxed(disc), Vec::new());
        index.search(|other| other.overlaps(&bounds), |j| later.push(j as usize));
        later.retain(|&j| i < j && (discs[j].0 - disc.0).norm() <= discs[j].1 + disc.1);
        pairs.extend(later.into_iter().map(|j| [i, j]));
        if pairs.len() > most {
            return None;
        }
    }
    Some(pairs)
}
