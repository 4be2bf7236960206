//! The chain of a profile at one tolerance: which stretches a point is on, and whether it is inside.

use nalgebra::Vector2;

use crate::cells::prepared::{Containment, PreparedProfile, SetRelation, SideStretch, Slot};
use crate::cells::{Profile, ProfileKind, ProfileSide, StripTree};
use crate::math::tolerance::Tolerance;
use crate::math::vector::Vector;

#[derive(Debug)]
pub(in crate::cells) struct SweptChain {
    /// Its sides are in the tree.
    pub(crate) frame: Profile,
    pub(crate) stretches: Vec<SideStretch>,
    tree: StripTree,
    /// A point of the axis is inside a revolution if one this far out is.
    least_x: f64,
}

impl SweptChain {
    pub(super) fn new(
        profile: &PreparedProfile,
        tolerance: Tolerance,
        has_vanished: impl Fn(Slot) -> bool,
    ) -> Self {
        let PreparedProfile { shape, stretches, axis_width, .. } = profile;
        let sides = stretches.iter().zip(&shape.sides);
        let sides = sides.map(|(stretch, side)| stretch.snapped(side, tolerance.length));
        let mut stretches = stretches.clone();
        for SideStretch { slot, ends, .. } in &mut stretches {
            for slot in std::iter::once(slot).chain(ends) {
                slot.take_if(|slot| has_vanished(*slot));
            }
        }
        let least_x = match shape.kind {
            ProfileKind::Extruded => f64::NEG_INFINITY,
            ProfileKind::Revolved => 1.001 * axis_width.max(tolerance.length),
        };
        let frame = Profile { sides: Vec::new(), ..*shape };
        Self { frame, stretches, tree: StripTree::new(sides.collect()), least_x }
    }

    pub(crate) fn side(&self, index: usize) -> &ProfileSide {
        &self.tree.sides[index]
    }

    /// Visits each stretch that is within `reach` of a point, with its carrier and its distance.
    pub(crate) fn near(
        &self,
        point: Vector2<f64>,
        reach: f64,
        mut visit: impl FnMut(usize, Slot, f64),
    ) {
        self.tree.near(point, reach, |index, distance| {
            if let Some(slot) = self.stretches[index].slot {
                visit(index, slot, distance);
            }
        });
    }

    pub(crate) fn surrounds(&self, point: Vector2<f64>) -> bool {
        self.tree.surrounds(Vector2::new(point.x.max(self.least_x), point.y))
    }

    /// Where a point is, for the set that is inside the chain or on it.
    pub(crate) fn containment(
        &self,
        relation: SetRelation,
        point: Vector,
        tolerance: f64,
    ) -> Containment {
        let (point, mut is_near) = (self.frame.flatten(point), false);
        self.near(point, tolerance, |_, _, _| is_near = true);
        match relation {
            _ if is_near => Containment::Edge,
            SetRelation::Inside if self.surrounds(point) => Containment::In,
            _ => Containment::Out,
        }
    }
}
