//! A faulty path, as far as it can be drawn.

use nalgebra::{Rotation2, Vector2};

use super::decide::Decider;
use super::description::{Outline, OutlinePart, PathCorner};
use super::event::OutlineEvent;
use super::path;
use super::registry::{Carriers, ProfileSource};
use super::side::ChainSide;
use crate::cells::{Profile, ProfileKind};
use crate::math::tolerance;
use crate::math::vector::Vector;
use crate::solver::{Figure, Problem};

/// A side, as a polyline in space.
pub(crate) struct FaultStroke {
    pub(crate) part: OutlinePart,
    pub(crate) points: Vec<Vector>,
    pub(crate) is_blamed: bool,
}

impl Carriers {
    /// The sides of a path or trail, where it is first swept or else in the plane z = 0. Other
    /// outlines have none to show when they fail.
    pub(crate) fn sketch_fault(
        &self,
        fault: OutlineEvent,
        problem: &Problem,
        figure: &Figure,
    ) -> Vec<FaultStroke> {
        let Outline::Path { corners, closed } = self.outline(fault.outline) else {
            return Vec::new();
        };
        let value = &mut problem.values(figure);
        let corners = Vec::from_iter(corners.iter().map(|corner| corner.map(&mut *value)));
        let sides = drawable_sides(fault, &corners, *closed);

        let (axes, kind) = ([Vector::x(), Vector::y(), Vector::z()], ProfileKind::Extruded);
        let mut plane = Profile { origin: Vector::zeros(), axes, kind, sides: Vec::new() };
        let [mut origin, mut x, mut y] = [Vector2::zeros(), Vector2::x(), Vector2::y()];
        let first = self.profiles().find(|&it| self.outline_of(it) == fault.outline);
        if let Some(ProfileSource::Sweep { motion, frame, kind, .. }) =
            first.map(|it| self.profile(it))
        {
            ((plane.origin, plane.axes), plane.kind) = (self.place_frame(frame, value), kind);
            if let Some(motion) = motion {
                [origin, x, y] = motion.place(value);
            }
        }
        // A blend that could not be made is shown by the sides that meet at its corner.
        let blames = |side: OutlinePart, blamed: OutlinePart| match (side, blamed) {
            (OutlinePart::Side(side), OutlinePart::Corner(corner)) => {
                (side == corner || side == (corner + 1) % corners.len() as u32)
                    && sides.iter().all(|it| it.part != blamed)
            }
            _ => side == blamed,
        };
        let stroke = |side: &ChainSide| FaultStroke {
            part: side.part,
            points: polyline(side).map(|it| plane.place(origin + x * it.x + y * it.y)).collect(),
            is_blamed: fault.parts[0].is_none()
                || fault.parts.iter().flatten().any(|&part| blames(side.part, part)),
        };
        let is_within_reach =
            |it: &FaultStroke| it.points.iter().all(|it| it.norm() < tolerance::FARTHEST);
        sides.iter().map(stroke).filter(is_within_reach).collect()
    }
}

/// With their blends if those can be made.
fn drawable_sides(
    fault: OutlineEvent,
    corners: &[PathCorner<f64>],
    closed: bool,
) -> Vec<ChainSide> {
    let decider = Decider::new(fault.outline, corners.iter().map(|corner| corner.at));
    path::sides(corners, closed, &decider)
        .unwrap_or_else(|_| path::sharp_sides(corners, closed, &decider))
}

fn polyline(side: &ChainSide) -> impl Iterator<Item = Vector2<f64>> {
    const STEPS: u32 = 32;
    let turn = side.length() * side.curvature;
    let between = side.arc.into_iter().flat_map(move |arc| {
        let turned = move |step: u32| Rotation2::new(turn * f64::from(step) / f64::from(STEPS));
        (1..STEPS).map(move |step| arc.centre + turned(step) * (side.start - arc.centre))
    });
    [side.start].into_iter().chain(between).chain([side.end])
}
