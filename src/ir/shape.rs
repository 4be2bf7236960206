//! The built-in functions that make outlines, sites, swept solids and copies.

use serde::{Deserialize, Serialize};

/// Each takes the operands listed, in that order: the checker has put named arguments in their
/// places and filled in the defaults. A *point* or *vector* is always a tuple, never an element. A
/// *site* is a [`Site`](super::Type::Site), or an instance or record with the [`SITE_PLANES`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum ShapeOp {
    /// `[point]`: a point element that is fixed there.
    Point,
    /// `[plane]`: the inside of the line of a sketch that the plane stands for.
    HalfPlane,
    /// `[diameter, centre]`
    Disc,
    /// `[length, width, centre, round]`
    Rectangle,
    /// `[sides, across_flats, centre]`
    Polygon,
    /// A list of points and outlines. Each outline must turn out to be a disc.
    Hull,
    /// A list of corners and arcs. A corner is a point, a round or a chamfer, perhaps labelled.
    Path,
    /// As [`Self::Path`].
    Trail,
    /// `[point, radius]`
    Round,
    /// `[point, size]`
    Chamfer,
    /// `[point]`
    ArcThrough,
    /// `[radius]`
    ArcRadius,
    /// `[centre, clockwise]`
    ArcCentre,
    /// No operands.
    ArcTangent,
    /// `[origin, z, x]`
    Workplane,
    /// `[site, x, y, z]`
    Shift,
    /// `[outline, site, from, to]`
    Extrude,
    /// `[outline, site, from, to]`
    Revolve,
    /// `[a, vector]`. In all four copies, `a` is an element, a point set, an outline or an instance
    /// of a class. The checker makes the copy of a site or record from copies of its members.
    Move,
    /// `[a, about, angle]`: about a line or cylinder in space, and about a point in a plane.
    Rotate,
    /// `[a, across]`: across a plane in space, and across a line in a plane. For an outline in a 3D
    /// file, the line is the world's `x_axis` or `y_axis`, and means the outline's own.
    Mirror,
    /// `[a, site]`
    Place,
}

/// The members that make an instance a site.
pub(crate) const SITE_PLANES: [&str; 3] = ["top", "left", "front"];

impl ShapeOp {
    /// How many it takes; `None` for a list.
    pub(crate) fn operands(self) -> Option<usize> {
        Some(match self {
            Self::Hull | Self::Path | Self::Trail => return None,
            Self::ArcTangent => 0,
            Self::Point | Self::HalfPlane | Self::ArcThrough | Self::ArcRadius => 1,
            Self::Disc | Self::Round | Self::Chamfer | Self::ArcCentre => 2,
            Self::Move | Self::Mirror | Self::Place => 2,
            Self::Polygon | Self::Workplane | Self::Rotate => 3,
            Self::Rectangle | Self::Shift | Self::Extrude | Self::Revolve => 4,
        })
    }

    pub(crate) fn is_copy(self) -> bool {
        matches!(self, Self::Move | Self::Rotate | Self::Mirror | Self::Place)
    }
}

/// How the items of a list become one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Fold {
    /// Of no items, all of space.
    Meet,
    /// Of no items, the empty set.
    Join,
    /// Of no items, an error.
    Min,
    /// Of no items, an error.
    Max,
}
