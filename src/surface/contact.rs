//! What is special about a pair at a zero of its gaps, and where.

use super::curve::Curve;
use super::intersection::Locus;
use super::meridian::Surface;
use super::pair::{Meeting, PairCase};
use crate::math::tolerance::Tolerance;
use crate::math::vector::Vector;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Contact {
    Coincident,
    Tangent,
    /// The tip of one is on the other.
    Tip,
    Parallel,
}

/// Where moving surfaces meet in a way that does not last.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Location {
    Point(Vector),
    /// A point of the line, and its unit direction.
    Line(Vector, Vector),
    /// Along a curve, or over a whole surface.
    Spread,
    /// At infinity, where it can only make a volume unbounded.
    Infinity,
}

impl Locus {
    pub(super) fn location(&self) -> Location {
        match *self {
            Self::Point(at) => Location::Point(at),
            Self::Curve(Curve::Line { at, along }) => Location::Line(at, along),
            Self::Curve(Curve::Conic { .. } | Curve::Quartic(_) | Curve::Spline(_)) => {
                Location::Spread
            }
        }
    }
}

/// `usual` is the case that the pair is in at the values round about.
pub(super) fn contact(
    pair @ [a, b]: &[Surface; 2],
    usual: PairCase,
    tolerance: Tolerance,
) -> Option<(Contact, Location)> {
    if a.coincides(b, tolerance) {
        return Some((Contact::Coincident, Location::Spread));
    }
    let has_changed = PairCase::classify(&[*pair], tolerance) != usual;
    let Some(meeting) = Meeting::of(pair, tolerance) else {
        return has_changed.then_some((Contact::Parallel, Location::Infinity));
    };
    let touching = |index: usize| Some((Contact::Tangent, meeting.locus(a, b, index).0.location()));
    match meeting {
        Meeting::Point | Meeting::CrossedEllipses => touching(0),
        Meeting::Rulings { count: 1 } | Meeting::Rings { count: 1 } => touching(0),
        Meeting::Eight => touching(1),
        // Curves straighten into rulings here, and so are not followed through this value.
        Meeting::Rulings { .. } => has_changed.then_some((Contact::Parallel, Location::Spread)),
        Meeting::Line | Meeting::Rings { .. } | Meeting::Circle => None,
        Meeting::Ellipse | Meeting::Loops { .. } => None,
    }
}
