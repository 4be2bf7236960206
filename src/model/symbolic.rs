//! Points, poses and outlines whose numbers are terms.

use super::Named;
use crate::arena::id;
use crate::carriers::{CornerBlend, OutlineId, OutlinePart, PlaneMotion, PointTerms, SideBend};
use crate::solver::TermId;

id!(PoseId);
id!(ContourId);
id!(PlaneSetId);

/// A number that may depend on parameters and measures.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Symbolic {
    Constant(f64),
    Term(TermId),
}

pub(super) type Triple = [Symbolic; 3];

/// An origin and three unit axes, of either hand. As a motion, it takes the world's to these.
#[derive(Clone, Copy, Debug)]
pub(super) struct SymbolicPose {
    pub(super) origin: Triple,
    pub(super) axes: [Triple; 3],
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Movement {
    pub(super) pose: PoseId,
    pub(super) mirrored: bool,
}

/// A [`Shape`](crate::math::Shape) in terms.
#[derive(Clone, Copy, Debug)]
pub(super) struct Placement {
    pub(super) at: Triple,
    pub(super) toward: Triple,
    pub(super) radius: Symbolic,
}

/// An argument of a path other than a point.
#[derive(Clone, Copy, Debug)]
pub(super) enum PathStep {
    Corner(PointTerms, CornerBlend),
    Bend(SideBend),
}

/// A primitive outline, or a copy of one.
#[derive(Clone, Debug)]
pub(super) struct Contour {
    pub(super) outline: OutlineId,
    pub(super) name: String,
    /// All that has moved it within its plane.
    pub(super) pose: Option<(PoseId, PlaneMotion)>,
    pub(super) original: Option<ContourId>,
}

/// A point set in an outline's plane.
#[derive(Clone, Debug)]
pub(super) enum PlaneSet {
    /// What it encloses, or the chain itself if that is open.
    Whole(ContourId),
    Part(ContourId, OutlinePart),
    /// The inside of a sketch's line, with a point of that line and its outward normal.
    Half(Named, Triple, Triple),
    All(Vec<PlaneSetId>),
    Any(Vec<PlaneSetId>),
    Not(PlaneSetId),
}
