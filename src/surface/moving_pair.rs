//! Any two surfaces in motion: the gaps whose zeros are their events, and how they meet between
//! those zeros. The first never has the greater rank.

use smallvec::{SmallVec, smallvec};

use super::contact::{Contact, Location, contact};
use super::intersection::Locus;
use super::latitudes::{Latitudes, Meridians, are_coaxial};
use super::meridian::Surface;
use super::pair::{Meeting, PairCase};
use super::tangency;
use super::triple::{Triple, in_order};
use crate::math::tolerance::Tolerance;

/// What holds of a pair throughout a motion. All but the first have a cone or torus.
#[derive(Clone, Copy, Debug)]
pub(crate) enum MovingPair {
    Elementary(PairCase),
    /// `abreast` if their meridians are parallel or concentric.
    Coaxial {
        abreast: bool,
    },
    /// The second is a cone. `parallel` is said of the axes.
    WithCone {
        parallel: bool,
    },
    /// The second is a torus, and `touches` of the gaps are zero throughout.
    WithTorus {
        touches: usize,
    },
}

/// How a pair meets between two of its events, the simplest way first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum MovingMeeting {
    Latitudes(Latitudes),
    Elementary(Meeting),
    /// If at all, then in curves that have no formula.
    Free,
}

impl MovingPair {
    /// The case that the pair is in at all the samples.
    pub(crate) fn classify(samples: &[[Surface; 2]], tolerance: Tolerance) -> Self {
        let always = |test: &dyn Fn(&[Surface; 2]) -> bool| samples.iter().all(test);
        if samples[0][1].is_elementary() {
            Self::Elementary(PairCase::classify(samples, tolerance))
        } else if always(&|pair| are_coaxial(pair, tolerance)) {
            Self::Coaxial { abreast: always(&|pair| Meridians::new(pair).are_abreast(tolerance)) }
        } else if samples[0][1].is_closed() {
            let touches = samples.iter().map(|pair| {
                tangency::tube_gaps(pair).iter().filter(|gap| gap.abs() <= tolerance.length).count()
            });
            Self::WithTorus { touches: touches.min().unwrap_or(0) }
        } else {
            let parallel = always(&|[a, b]| a.axis.cross(&b.axis).norm() <= tolerance.angle);
            Self::WithCone { parallel }
        }
    }

    /// Functions that vanish wherever the way in which the two meet changes.
    pub(crate) fn gaps(self, pair: &[Surface; 2]) -> SmallVec<[f64; 4]> {
        let mut gaps = match self {
            Self::Elementary(case) => return case.gaps(&pair[0], &pair[1]),
            Self::Coaxial { abreast } => Meridians::new(pair).gaps(abreast),
            Self::WithCone { parallel } => tangency::cone_gaps(pair, parallel),
            Self::WithTorus { touches } => in_order(tangency::tube_gaps(pair), touches),
        };
        gaps.extend(tangency::tips(pair).map(|(tip, other, weight)| other.distance(tip) * weight));
        gaps
    }

    /// What may be special about the pair at a zero of its gaps, and where.
    pub(crate) fn contacts(
        self,
        pair @ [a, b]: &[Surface; 2],
        tolerance: Tolerance,
    ) -> SmallVec<[(Contact, Location); 2]> {
        let touches = match self {
            Self::Elementary(case) => return contact(pair, case, tolerance).into_iter().collect(),
            _ if a.coincides(b, tolerance) => {
                return smallvec![(Contact::Coincident, Location::Spread)];
            }
            _ if are_coaxial(pair, tolerance) => {
                let touch = Meridians::new(pair).clearance().abs() <= tolerance.length;
                touch.then_some(Location::Spread).into_iter().collect()
            }
            Self::Coaxial { .. } | Self::WithCone { .. } | Self::WithTorus { .. } => {
                tangency::touches(pair, tolerance)
            }
        };
        let tips = tangency::tips(pair)
            .filter(|(tip, other, _)| other.distance(*tip).abs() <= tolerance.length)
            .map(|(tip, ..)| (Contact::Tip, Location::Point(tip)));
        tips.chain(touches.into_iter().map(|location| (Contact::Tangent, location))).collect()
    }

    /// As [`PairCase::meeting`].
    pub(crate) fn meeting(
        self,
        throughout: &[[Surface; 2]],
        here: &[Surface; 2],
        tolerance: Tolerance,
    ) -> Option<MovingMeeting> {
        match self {
            Self::Elementary(case) => {
                case.meeting(throughout, here, tolerance).map(MovingMeeting::Elementary)
            }
            Self::Coaxial { abreast: true } => None,
            Self::Coaxial { abreast: false } => {
                let touch = |pair| Meridians::new(pair).clearance().abs() <= tolerance.length;
                let latitudes =
                    Meridians::new(here).latitudes(throughout.iter().all(touch), tolerance);
                latitudes.map(MovingMeeting::Latitudes)
            }
            Self::WithCone { .. } | Self::WithTorus { .. } => Some(MovingMeeting::Free),
        }
    }
}

impl MovingMeeting {
    /// The number of its curves and points, if they have formulas.
    pub(crate) fn count(self) -> Option<usize> {
        match self {
            Self::Latitudes(latitudes) => Some(latitudes.count),
            Self::Elementary(meeting) => Some(meeting.count()),
            Self::Free => None,
        }
    }

    pub(crate) fn is_ruled(self) -> bool {
        matches!(self, Self::Elementary(meeting) if meeting.is_ruled())
    }

    /// One of the curves and points of the first two surfaces, against the third.
    #[inline]
    pub(crate) fn triple(self, [a, b, third]: &[Surface; 3], index: usize) -> Triple {
        let (locus, weight) = match self {
            Self::Latitudes(latitudes) => {
                let (circle, weight) = latitudes.circle(&[*a, *b], index);
                (Locus::Curve(circle), weight)
            }
            Self::Elementary(meeting) => meeting.locus(a, b, index),
            Self::Free => unreachable!("it counts no curves"),
        };
        Triple::new(locus, weight, third)
    }
}
