//! Outlines from plain numbers, and measures that do not use the formulas under test.

use std::f64::consts::TAU;

use nalgebra::Vector2;

use crate::carriers::chain::OutlineChain;
use crate::carriers::description::{
    CornerBlend, HullMember, Outline, OutlineId, PathCorner, SideBend,
};
use crate::carriers::event::OutlineEvent;
use crate::carriers::side::{ChainSide, cross};
use crate::math::Scalar;
use crate::solver::TermId;

pub(super) const ID: OutlineId = OutlineId(7);

pub(super) fn at(x: f64, y: f64) -> PathCorner<f64> {
    PathCorner { at: [x, y], blend: None, bend: SideBend::Straight }
}

impl PathCorner<f64> {
    pub(super) fn round(self, radius: f64) -> Self {
        Self { blend: Some(CornerBlend::Round(radius)), ..self }
    }

    pub(super) fn chamfer(self, size: f64) -> Self {
        Self { blend: Some(CornerBlend::Chamfer(size)), ..self }
    }

    pub(super) fn by(self, bend: SideBend<f64>) -> Self {
        Self { bend, ..self }
    }

    pub(super) fn about(self, x: f64, y: f64, clockwise: bool) -> Self {
        self.by(SideBend::Centre { centre: [x, y], clockwise })
    }
}

pub(super) fn path(corners: &[PathCorner<f64>]) -> Result<OutlineChain, OutlineEvent> {
    OutlineChain::path(ID, corners, true)
}

/// Term `i` of the outline has the value `numbers[i]`.
pub(super) fn chain<S: Scalar>(
    outline: &Outline,
    numbers: &[f64],
) -> Result<OutlineChain<S>, OutlineEvent> {
    OutlineChain::new(ID, outline, &mut |term| S::constant(numbers[term.0 as usize]))
}

/// Each member is x, y and a radius, which is zero for a point.
pub(super) fn hull<S: Scalar>(members: &[[f64; 3]]) -> Result<OutlineChain<S>, OutlineEvent> {
    let member = |(i, it): (u32, &[f64; 3])| HullMember {
        centre: [TermId(3 * i), TermId(3 * i + 1)],
        diameter: (it[2] != 0.0).then_some(TermId(3 * i + 2)),
    };
    let outline = Outline::Hull((0..).zip(members).map(member).collect());
    let numbers = Vec::from_iter(members.iter().flat_map(|&[x, y, radius]| [x, y, 2.0 * radius]));
    let chain = chain(&outline, &numbers)?;
    assert!(chain.sides.iter().all(|side| outline.parts().contains(&side.part)));
    Ok(chain)
}

/// The angle through which a side turns, from its centre and ends.
pub(super) fn turn(side: &ChainSide) -> f64 {
    let Some(arc) = side.arc else { return 0.0 };
    let (from, to) = (side.start - arc.centre, side.end - arc.centre);
    assert!((from.norm() - arc.radius).abs() + (to.norm() - arc.radius).abs() < 1e-8 * arc.radius);
    let angle = cross(from, to).atan2(from.dot(&to));
    if arc.clockwise { (angle + TAU) % TAU - TAU } else { TAU - (TAU - angle) % TAU }
}

/// Its steps are shortest at the ends, where adjoining sides may cross slightly.
pub(super) fn polyline(side: &ChainSide, steps: u32) -> Vec<Vector2<f64>> {
    let Some(arc) = side.arc else { return vec![side.start, side.end] };
    let share = |i| (1.0 - (TAU / 2.0 * f64::from(i) / f64::from(steps)).cos()) / 2.0;
    let turned = |i| nalgebra::Rotation2::new(turn(side) * share(i));
    let between = (1..steps).map(|i| arc.centre + turned(i) * (side.start - arc.centre));
    [side.start].into_iter().chain(between).chain([side.end]).collect()
}

/// The area and perimeter of a closed chain.
pub(super) fn measures(chain: &OutlineChain) -> [f64; 2] {
    let (mut area, mut perimeter) = (0.0, 0.0);
    for (side, next) in chain.sides.iter().zip(chain.sides.iter().cycle().skip(1)) {
        assert_eq!(side.end, next.start);
        let (angle, radius) = (turn(side), side.arc.map_or(0.0, |arc| arc.radius));
        area += (cross(side.start, side.end) + radius * radius * (angle - angle.sin())) / 2.0;
        perimeter += if side.arc.is_some() { radius * angle.abs() } else { side.chord().norm() };
    }
    [area, perimeter]
}
