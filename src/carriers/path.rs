//! From corners to a chain: first the sides between them, then the rounds and chamfers.

use nalgebra::Vector2;

use super::blend::{Joint, PlacedBlend};
use super::decide::Decider;
use super::description::{CornerBlend, OutlinePart, PathCorner, SideBend};
use super::event::{OutlineEvent, OutlineEventKind as Event};
use super::side::{ChainSide, cross, left, norm};
use crate::math::Scalar;

/// A side that has a length, before its bend is known.
struct SideEnds<S> {
    /// The corner at which it ends.
    corner: usize,
    ends: [Vector2<S>; 2],
    distance: S,
}

/// The sides in the order of the corners, each starting exactly where the last ended. They may
/// still cross.
pub(super) fn sides<S: Scalar>(
    corners: &[PathCorner<S>],
    closed: bool,
    decider: &Decider,
) -> Result<Vec<ChainSide<S>>, OutlineEvent> {
    let blends = corners.iter().zip(0..).map(|(corner, i)| {
        let Some(CornerBlend::Round(size) | CornerBlend::Chamfer(size)) = corner.blend else {
            return Ok(None);
        };
        let has_size = decider.exceeds_zero(size, Event::BlendSize, &[OutlinePart::Corner(i)])?;
        Ok(corner.blend.filter(|_| has_size))
    });
    let blends = blends.collect::<Result<Vec<_>, OutlineEvent>>()?;
    let spans = spans(corners, closed, decider);
    let sharp = bend_all(&spans, corners, closed, decider)?;
    if closed && sharp.len() < 3 && sharp.iter().all(|side| side.arc.is_none()) {
        return Err(decider.event(Event::NoArea, &[]));
    }
    let count = sharp.len();
    let mut placed = Vec::with_capacity(count);
    for i in 0..count.saturating_sub(usize::from(!closed)) {
        let next = (i + 1) % count;
        // Where sides have dropped out, several corners are one.
        let here = (spans[i].corner..).map(|corner| corner % corners.len());
        let here = here.take_while(|&corner| corner != spans[next].corner);
        let mut wanted = here.filter_map(|corner| Some((corner as u32, blends[corner]?)));
        let joint = Joint::new(&sharp[i], &sharp[next], decider)?;
        placed.push(match (joint, wanted.next(), wanted.next()) {
            (Some(_), Some(_), Some((second, _))) => {
                return Err(decider.event(Event::UsedUp, &[OutlinePart::Side(second)]));
            }
            (Some(joint), Some((corner, blend)), None) => {
                joint.blend(OutlinePart::Corner(corner), blend, decider)?
            }
            _ => None,
        });
    }
    placed.resize_with(count, || None);
    let mut sides = trim(sharp, &placed, decider)?;
    for i in usize::from(!closed)..sides.len() {
        sides[i].start = sides[(i + sides.len() - 1) % sides.len()].end;
    }
    Ok(sides)
}

/// The sides without their blends, and straight where they cannot be bent.
pub(super) fn sharp_sides(
    corners: &[PathCorner<f64>],
    closed: bool,
    decider: &Decider,
) -> Vec<ChainSide> {
    let mut sides: Vec<ChainSide> = Vec::new();
    for span in spans(corners, closed, decider) {
        let heading = sides.last().map(|side| side.headings[1]);
        let bend = |bend| span.bend(bend, heading, decider);
        sides.extend(bend(corners[span.corner].bend).or_else(|_| bend(SideBend::Straight)));
    }
    sides
}

fn spans<S: Scalar>(
    corners: &[PathCorner<S>],
    closed: bool,
    decider: &Decider,
) -> Vec<SideEnds<S>> {
    let span = |corner: usize| {
        let before = (corner + corners.len() - 1) % corners.len();
        let ends = [before, corner].map(|i| Vector2::from(corners[i].at));
        let part = OutlinePart::Side(corner as u32);
        let distance = decider.length(ends[1] - ends[0], Event::NoLength, &[part])?;
        Some(SideEnds { corner, ends, distance })
    };
    (usize::from(!closed)..corners.len()).filter_map(span).collect()
}

/// A tangent arc needs the side before it, so a path is followed from a side that needs none.
fn bend_all<S: Scalar>(
    spans: &[SideEnds<S>],
    corners: &[PathCorner<S>],
    closed: bool,
    decider: &Decider,
) -> Result<Vec<ChainSide<S>>, OutlineEvent> {
    let stands_alone = |span: &SideEnds<S>| !matches!(corners[span.corner].bend, SideBend::Tangent);
    let first = spans.iter().position(stands_alone).filter(|_| closed).unwrap_or(0);
    let mut sides: Vec<ChainSide<S>> = Vec::with_capacity(spans.len());
    for span in spans[first..].iter().chain(&spans[..first]) {
        let heading = sides.last().map(|side| side.headings[1]);
        sides.push(span.bend(corners[span.corner].bend, heading, decider)?);
    }
    sides.rotate_right(first);
    Ok(sides)
}

impl<S: Scalar> SideEnds<S> {
    /// `heading` is that with which the side before it ends.
    fn bend(
        &self,
        bend: SideBend<S>,
        heading: Option<Vector2<S>>,
        decider: &Decider,
    ) -> Result<ChainSide<S>, OutlineEvent> {
        let (part, ends @ [start, end]) = (OutlinePart::Side(self.corner as u32), self.ends);
        let (along, fault) = ((end - start) / self.distance, |kind| decider.event(kind, &[part]));
        let side = match bend {
            SideBend::Straight => return Ok(ChainSide::line(part, ends, along)),
            SideBend::Tangent => {
                let heading = heading.ok_or(fault(Event::Undetermined))?;
                decider.watch(cross(heading, end - start), Event::FlatArc, &[part]);
                ChainSide::leaving(part, ends, heading)
            }
            SideBend::Through(point) => {
                let legs @ [a, b] = [Vector2::from(point) - start, end - Vector2::from(point)];
                let lengths = legs.map(|leg| decider.length(leg, Event::Unjoined, &[part]));
                let [Some(first), Some(second)] = lengths else {
                    return Err(fault(Event::Unjoined));
                };
                // The legs turn by the angle between the first heading and the chord.
                let (cos, sin) = (a.dot(&b), cross(a, b));
                decider.watch(sin, Event::FlatArc, &[part]);
                ChainSide::leaving(part, ends, (along * cos - left(along) * sin) / (first * second))
            }
            SideBend::Radius(radius) => {
                let (half, size) = (self.distance * S::constant(0.5), radius.abs());
                let spare = size - half;
                decider.exceeds_zero(spare, Event::ShortRadius, &[part])?;
                // The root would make much of a rounding error in half a circle.
                let is_half = spare.value() <= decider.rounding;
                let rise = if is_half { S::zero() } else { (spare * (size + half)).sqrt() };
                let hand = S::constant(radius.value().signum());
                let centre = (start + end) * S::constant(0.5) + left(along) * (rise * hand);
                ChainSide::about(part, ends, centre, if is_half { half * hand } else { radius })
            }
            SideBend::Centre { centre, clockwise } => {
                let [first, second] = ends.map(|end| norm(end - Vector2::from(centre)));
                if decider.sign(first - second, Event::OffCentre, &[part]).is_ne() {
                    return Err(fault(Event::OffCentre));
                }
                ChainSide::about(part, ends, centre.into(), if clockwise { -first } else { first })
            }
        };
        let (heading, way) = (side.headings[0].map(S::value), along.map(S::value));
        if cross(heading, way).abs() > decider.angle(self.distance.value()) {
            Ok(side)
        } else if heading.dot(&way) > 0.0 {
            Ok(ChainSide::line(part, ends, along))
        } else if matches!(bend, SideBend::Centre { .. }) {
            // All but a whole circle, which its centre determines.
            Ok(side)
        } else {
            Err(fault(Event::Unjoined))
        }
    }
}

/// What the blends leave of each side, and after it the blend at its end.
fn trim<S: Scalar>(
    sharp: Vec<ChainSide<S>>,
    blends: &[Option<PlacedBlend<S>>],
    decider: &Decider,
) -> Result<Vec<ChainSide<S>>, OutlineEvent> {
    let mut sides = Vec::with_capacity(sharp.len());
    for (i, mut side) in sharp.into_iter().enumerate() {
        let (before, after) = (&blends[(i + blends.len() - 1) % blends.len()], &blends[i]);
        if before.is_none() && after.is_none() {
            sides.push(side);
            continue;
        }
        let mut rest = side.length();
        if let Some(blend) = before {
            (side.start, side.headings[0]) = (blend.side.end, blend.headings[1]);
            rest -= blend.setbacks[1];
        }
        if let Some(blend) = after {
            (side.end, side.headings[1]) = (blend.side.start, blend.headings[0]);
            rest -= blend.setbacks[0];
        }
        if decider.exceeds_zero(rest, Event::UsedUp, &[side.part])? {
            sides.push(side);
        }
        sides.extend(after.as_ref().map(|blend| blend.side));
    }
    Ok(sides)
}
