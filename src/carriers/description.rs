//! Outlines and frames as a model describes them: in terms, which have values only in a figure.

use nalgebra::Vector2;

use crate::arena::id;
use crate::solver::TermId;

id!(OutlineId);
id!(FrameId);

pub(crate) type PointTerms = [TermId; 2];

/// An origin and three unit axes, square to each other and of either hand. As a motion, it takes
/// the world's origin and axes to these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FrameTerms {
    pub(crate) origin: [TermId; 3],
    pub(crate) axes: [[TermId; 3]; 3],
}

/// A rigid motion or mirror within an outline's plane: where it takes the origin and the axes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PlaneMotion {
    pub(crate) origin: PointTerms,
    pub(crate) axes: [PointTerms; 2],
}

/// One chain of lines and arcs. Booleans of outlines are sets over these.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Outline {
    /// Its one side is side 0.
    Disc { diameter: TermId, centre: PointTerms },
    /// Sides 0 to 3 face +x, +y, −x and −y.
    Rectangle { length: TermId, width: TermId, centre: PointTerms, round: Option<TermId> },
    /// Side 0 faces +x, and the others follow counter-clockwise. Fewer than three are a fault.
    Polygon { sides: u32, across_flats: TermId, centre: PointTerms },
    /// Corner `i` is the arc of member `i`, and side `i` a line that arrives at it. A disc may
    /// show more than once, so further lines take the numbers after those.
    Hull(Vec<HullMember>),
    /// A trail is a path that is not closed, and so has no side 0.
    Path { corners: Vec<PathCorner>, closed: bool },
}

/// A point, or a disc about it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct HullMember {
    pub(crate) centre: PointTerms,
    pub(crate) diameter: Option<TermId>,
}

/// A corner, and the side that ends at it. Its numbers are terms, or their values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PathCorner<T = TermId> {
    pub(crate) at: [T; 2],
    pub(crate) blend: Option<CornerBlend<T>>,
    pub(crate) bend: SideBend<T>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum CornerBlend<T = TermId> {
    Round(T),
    Chamfer(T),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SideBend<T = TermId> {
    Straight,
    Through([T; 2]),
    /// The shorter arc, counter-clockwise if the radius is positive.
    Radius(T),
    Centre {
        centre: [T; 2],
        clockwise: bool,
    },
    /// Tangent to the side before it.
    Tangent,
}

/// What of an outline has a carrier of its own. Side `i` ends at corner `i`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum OutlinePart {
    Side(u32),
    /// The round or chamfer there.
    Corner(u32),
}

impl PlaneMotion {
    /// The origin and the two axes.
    pub(super) fn place<S>(self, value: &mut impl FnMut(TermId) -> S) -> [Vector2<S>; 3] {
        [self.origin, self.axes[0], self.axes[1]].map(|[x, y]| Vector2::new(value(x), value(y)))
    }
}

impl<T: Copy> PathCorner<T> {
    pub(super) fn map<U>(&self, mut new: impl FnMut(T) -> U) -> PathCorner<U> {
        let blend = self.blend.map(|blend| match blend {
            CornerBlend::Round(radius) => CornerBlend::Round(new(radius)),
            CornerBlend::Chamfer(size) => CornerBlend::Chamfer(new(size)),
        });
        let bend = match self.bend {
            SideBend::Straight => SideBend::Straight,
            SideBend::Through(point) => SideBend::Through(point.map(&mut new)),
            SideBend::Radius(radius) => SideBend::Radius(new(radius)),
            SideBend::Centre { centre, clockwise } => {
                SideBend::Centre { centre: centre.map(&mut new), clockwise }
            }
            SideBend::Tangent => SideBend::Tangent,
        };
        PathCorner { at: self.at.map(new), blend, bend }
    }
}

impl Outline {
    /// All that it can have in any figure, in rising order.
    pub(crate) fn parts(&self) -> Vec<OutlinePart> {
        let (sides, corners): (_, Vec<u32>) = match self {
            Self::Disc { .. } => (0..1, Vec::new()),
            Self::Rectangle { round, .. } => (0..4, (0..4).filter(|_| round.is_some()).collect()),
            Self::Polygon { sides, .. } => (0..*sides, Vec::new()),
            Self::Hull(members) => {
                let discs = (0..).zip(members).filter(|(_, member)| member.diameter.is_some());
                let discs = Vec::from_iter(discs.map(|(i, _)| i));
                // Only a disc can be arrived at twice, and there are fewer than 2n lines in all.
                (0..members.len() as u32 * if discs.is_empty() { 1 } else { 2 }, discs)
            }
            Self::Path { corners, closed } => {
                let blended = (0..).zip(corners).filter(|(_, corner)| corner.blend.is_some());
                (u32::from(!closed)..corners.len() as u32, blended.map(|(i, _)| i).collect())
            }
        };
        sides.map(OutlinePart::Side).chain(corners.into_iter().map(OutlinePart::Corner)).collect()
    }

    pub(crate) fn terms(&self) -> Vec<TermId> {
        let mut terms = Vec::new();
        match self {
            Self::Disc { diameter: size, centre }
            | Self::Polygon { across_flats: size, centre, .. } => {
                terms.extend(centre.iter().chain([size]));
            }
            Self::Rectangle { length, width, centre, round } => {
                terms.extend(centre.iter().chain([length, width]).chain(round));
            }
            Self::Hull(members) => {
                terms.extend(members.iter().flat_map(|it| it.centre.iter().chain(&it.diameter)));
            }
            Self::Path { corners, .. } => {
                for corner in corners {
                    corner.map(|term| terms.push(term));
                }
            }
        }
        terms
    }
}
