//! An outline in a figure: a chain of lines and arcs in its own plane.
//!
//! Each side starts exactly where the one before it ends, has a length, and meets no other but at
//! a common corner. A closed chain runs counter-clockwise.

use std::f64::consts::PI;

use nalgebra::Vector2;

use super::crossing::{self, SidePair};
use super::decide::Decider;
use super::description::{
    CornerBlend, HullMember, Outline, OutlineId, OutlinePart, PathCorner, SideBend,
};
use super::event::{OutlineEvent, OutlineEventKind as Event};
use super::hull::{self, HullDisc};
use super::side::{ChainSide, left};
use super::{neighbours, path};
use crate::math::{Scalar, tolerance};
use crate::solver::TermId;

#[derive(Clone, Debug)]
pub(crate) struct OutlineChain<S = f64> {
    pub(crate) sides: Vec<ChainSide<S>>,
    pub(super) closed: bool,
    is_convex: bool,
    decider: Decider,
}

/// A size or coordinate beyond this overflows in the formulas.
const LARGEST: f64 = 1e50;

/// With up to this many sides, a trace watches every pair of them, and so holds for longest.
const FEW_SIDES: usize = 200;

/// A trace watches no more pairs of one chain than this.
const MOST_PAIRS: usize = 20_000;

impl<S: Scalar> OutlineChain<S> {
    pub(super) fn new(
        id: OutlineId,
        outline: &Outline,
        value: &mut impl FnMut(TermId) -> S,
    ) -> Result<Self, OutlineEvent> {
        if !outline.terms().into_iter().all(|term| value(term).value().abs() < LARGEST) {
            return Err(OutlineEvent { outline: id, kind: Event::Undefined, parts: [None; 2] });
        }
        match outline {
            Outline::Disc { diameter, centre } => {
                Self::disc(id, value(*diameter), centre.map(value).into())
            }
            Outline::Rectangle { length, width, centre, round } => {
                let (size, round) = ([*length, *width].map(&mut *value), round.map(&mut *value));
                Self::rectangle(id, size, centre.map(value).into(), round)
            }
            Outline::Polygon { sides, across_flats, centre } => {
                Self::polygon(id, *sides, value(*across_flats), centre.map(value).into())
            }
            Outline::Hull(members) => Self::hull(id, members, value),
            Outline::Path { corners, closed } => {
                let corners = Vec::from_iter(corners.iter().map(|it| it.map(&mut *value)));
                Self::path(id, &corners, *closed)
            }
        }
    }

    fn convex(sides: Vec<ChainSide<S>>, decider: Decider) -> Self {
        Self { sides, closed: true, is_convex: true, decider }
    }

    fn disc(id: OutlineId, diameter: S, centre: Vector2<S>) -> Result<Self, OutlineEvent> {
        let decider = Decider::new(id, box_about(centre, [diameter; 2]));
        decider.require_positive(diameter, Event::Diameter, &[])?;
        let circle = ChainSide::circle(OutlinePart::Side(0), centre, diameter * S::constant(0.5));
        Ok(Self::convex(vec![circle], decider))
    }

    fn rectangle(
        id: OutlineId,
        size: [S; 2],
        centre: Vector2<S>,
        round: Option<S>,
    ) -> Result<Self, OutlineEvent> {
        let decider = Decider::new(id, box_about(centre, size));
        decider.require_positive(size[0], Event::Length, &[])?;
        decider.require_positive(size[1], Event::Width, &[])?;
        let corners =
            [[0.5, 0.5], [-0.5, 0.5], [-0.5, -0.5], [0.5, -0.5]].map(|share| PathCorner {
                at: [0, 1].map(|axis| centre[axis] + size[axis] * S::constant(share[axis])),
                blend: round.map(CornerBlend::Round),
                bend: SideBend::Straight,
            });
        Ok(Self::convex(path::sides(&corners, true, &decider)?, decider))
    }

    fn polygon(
        id: OutlineId,
        count: u32,
        across_flats: S,
        centre: Vector2<S>,
    ) -> Result<Self, OutlineEvent> {
        let decider = Decider::new(id, box_about(centre, [across_flats; 2]));
        if count < 3 {
            return Err(decider.event(Event::FewSides, &[]));
        }
        decider.require_positive(across_flats, Event::AcrossFlats, &[])?;
        let step = PI / f64::from(count);
        // Those that face along an axis do so exactly.
        let normal = |i: u32| {
            let (sin, cos) = (2.0 * step * f64::from(i)).sin_cos();
            Vector2::new(cos, sin)
                .map(|it| if it.abs() < tolerance::rounding(1.0) { 0.0 } else { it })
        };
        let corner = |i: u32| {
            let way = (normal(i) + left(normal(i)) * step.tan()) / 2.0;
            centre + way.map(S::constant) * across_flats
        };
        let side = |i: u32| {
            let ends = [corner((i + count - 1) % count), corner(i)];
            ChainSide::line(OutlinePart::Side(i), ends, left(normal(i)).map(S::constant))
        };
        Ok(Self::convex((0..count).map(side).collect(), decider))
    }

    fn hull(
        id: OutlineId,
        members: &[HullMember],
        value: &mut impl FnMut(TermId) -> S,
    ) -> Result<Self, OutlineEvent> {
        let discs = Vec::from_iter(members.iter().map(|member| HullDisc {
            centre: member.centre.map(&mut *value).into(),
            radius: member.diameter.map_or(S::zero(), &mut *value) * S::constant(0.5),
        }));
        let boxes = discs.iter().flat_map(|it| box_about(it.centre, [it.radius + it.radius; 2]));
        let decider = Decider::new(id, boxes);
        for (i, _) in members.iter().enumerate().filter(|(_, it)| it.diameter.is_some()) {
            let part = OutlinePart::Corner(i as u32);
            decider.require_positive(discs[i].radius, Event::Diameter, &[part])?;
        }
        Ok(Self::convex(hull::sides(&discs, &decider)?, decider))
    }

    pub(super) fn path(
        id: OutlineId,
        corners: &[PathCorner<S>],
        closed: bool,
    ) -> Result<Self, OutlineEvent> {
        let decider = Decider::new(id, corners.iter().map(|corner| corner.at.map(S::value)));
        let sides = path::sides(corners, closed, &decider)?;
        let values = Vec::from_iter(sides.iter().map(ChainSide::value));
        let mut chain = Self { sides, closed, is_convex: false, decider };
        if let Some([i, j]) = crossing::first_meeting(&values, closed, &decider) {
            return Err(chain.watch_pair(i, j));
        }
        // The sense cannot change unless sides meet or double back, so it needs no watching.
        if closed && values.iter().map(|side| side.area(values[0].start)).sum::<f64>() < 0.0 {
            chain.sides = chain.sides.into_iter().rev().map(ChainSide::reversed).collect();
        }
        Ok(chain)
    }

    fn watch_pair(&self, i: usize, j: usize) -> OutlineEvent {
        let event = self.decider.event(Event::Touch, &[self.sides[i].part, self.sides[j].part]);
        let pair = SidePair::new(&self.sides, self.closed, i, j);
        pair.gaps(&self.decider, |gap| gap.watch(event.tag()));
        event
    }

    /// Watches numbers of which one is zero before any two sides can meet. That takes many more
    /// than the chain's other signs, so only a trace asks for it. False if it would take too many.
    pub(crate) fn watch_touches(&self) -> bool {
        let count = self.sides.len();
        let pairs = match count {
            _ if self.is_convex => Some(Vec::new()),
            ..=FEW_SIDES => Some((0..count).flat_map(|j| (0..j).map(move |i| [i, j])).collect()),
            _ => neighbours::near_pairs(&self.sides, MOST_PAIRS),
        };
        for &[i, j] in pairs.iter().flatten() {
            self.watch_pair(i, j);
        }
        pairs.is_some()
    }
}

/// Two opposite corners of a box.
fn box_about<S: Scalar>(centre: Vector2<S>, size: [S; 2]) -> [[f64; 2]; 2] {
    [-0.5, 0.5].map(|share| [0, 1].map(|axis| centre[axis].value() + share * size[axis].value()))
}
