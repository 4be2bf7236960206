//! Two carriers: when they turn tangent, parallel or coincident, and how they meet in between.
//!
//! The first of a pair never has a later [`Form`] than the second.

use smallvec::smallvec;

use super::carrier::{Carrier, Form, Site, Slack, Vector};
use super::locus::Meeting;
use crate::range::zeros::FunctionValues;

/// What holds of a pair throughout a window, and so decides which of its gaps can close.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Stance {
    ParallelPlanes,
    CrossingPlanes,
    /// A plane with a sphere, or with a cylinder that lies along it.
    Beside,
    /// A plane with a cylinder that pierces it.
    Piercing,
    /// Round carriers with one centre or axis.
    Concentric,
    /// Round carriers whose centres or parallel axes are apart.
    Eccentric,
    /// Cylinders that are not parallel.
    Skew,
}

/// From the centre or axis of `a` to that of `b`, which are parallel if both have one.
pub(super) fn eccentricity(a: &Carrier, b: &Carrier) -> Vector {
    b.across(b.at - a.at)
}

/// How far apart the centres or axes of two round carriers are.
fn separation(a: &Carrier, b: &Carrier, stance: Stance) -> f64 {
    match stance {
        Stance::Skew => (b.at - a.at).dot(&a.axis.cross(&b.axis).normalize()).abs(),
        _ => eccentricity(a, b).norm(),
    }
}

impl Stance {
    /// The stance that the pair has in all the samples.
    pub(super) fn of(samples: &[[Carrier; 2]], slack: Slack) -> Self {
        let always =
            |holds: &dyn Fn(&Carrier, &Carrier) -> bool| samples.iter().all(|[a, b]| holds(a, b));
        let parallel = always(&|a, b| a.axis.cross(&b.axis).norm() <= slack.angle);
        match (samples[0][0].form, samples[0][1].form) {
            (Form::Plane, Form::Plane) if parallel => Self::ParallelPlanes,
            (Form::Plane, Form::Plane) => Self::CrossingPlanes,
            (Form::Plane, _) if always(&|a, b| a.axis.dot(&b.axis).abs() <= slack.angle) => {
                Self::Beside
            }
            (Form::Plane, _) => Self::Piercing,
            _ if !parallel => Self::Skew,
            _ if always(&|a, b| eccentricity(a, b).norm() <= slack.length) => Self::Concentric,
            _ => Self::Eccentric,
        }
    }

    /// Functions that vanish wherever the way in which the two meet changes. They are polynomials
    /// in the carriers' coordinates, so they have no kink where a distance passes through zero.
    pub(super) fn gaps(self, a: &Carrier, b: &Carrier) -> FunctionValues {
        let (outer, inner) = (a.radius + b.radius, a.radius - b.radius);
        match self {
            Self::ParallelPlanes => smallvec![a.distance(b.at)],
            Self::CrossingPlanes => smallvec![a.axis.cross(&b.axis).norm_squared()],
            Self::Beside => smallvec![a.distance(b.at) - b.radius, a.distance(b.at) + b.radius],
            Self::Piercing => smallvec![a.axis.dot(&b.axis)],
            Self::Concentric => smallvec![inner],
            Self::Eccentric => {
                let apart = eccentricity(a, b).norm_squared();
                smallvec![apart - outer * outer, apart - inner * inner, inner]
            }
            Self::Skew => {
                let normal = a.axis.cross(&b.axis);
                let (apart, sine) = ((b.at - a.at).dot(&normal).powi(2), normal.norm_squared());
                smallvec![apart - outer * outer * sine, apart - inner * inner * sine, inner, sine]
            }
        }
    }

    /// How the two meet between two zeros of their gaps. `throughout` samples the pair over a wide
    /// window, to tell a lasting tangency from a passing one, and `here` is within the stretch.
    pub(super) fn meeting(
        self,
        throughout: &[[Carrier; 2]],
        here: &[Carrier; 2],
        slack: Slack,
    ) -> Option<Meeting> {
        // How far the two are from touching on the outside, and on the inside.
        let clearances = |[a, b]: &[Carrier; 2]| match self {
            Self::Beside => [a.distance(b.at).abs() - b.radius, -b.radius],
            _ => {
                let apart = separation(a, b, self);
                [apart - a.radius - b.radius, (a.radius - b.radius).abs() - apart]
            }
        };
        let touch = |side: usize| {
            throughout.iter().all(|pair| clearances(pair)[side].abs() <= slack.length)
        };
        let [outer, inner] = clearances(here);
        let [a, b] = here;
        let ruled = b.form == Form::Cylinder && a.form != Form::Sphere;
        let mixed = a.form == Form::Sphere && b.form == Form::Cylinder;
        let equal = throughout.iter().all(|[a, b]| (a.radius - b.radius).abs() <= slack.length);
        Some(match self {
            Self::ParallelPlanes => return None,
            Self::CrossingPlanes => Meeting::Line,
            Self::Piercing => Meeting::Ellipse,
            Self::Concentric if mixed && equal => Meeting::Rings { count: 1 },
            Self::Concentric if mixed && a.radius > b.radius => Meeting::Rings { count: 2 },
            Self::Concentric => return None,
            Self::Skew if touch(0) => Meeting::Point,
            Self::Skew if touch(1) && equal => Meeting::CrossedEllipses,
            Self::Skew if touch(1) => Meeting::Eight,
            _ if mixed && touch(1) && a.radius > b.radius => Meeting::Eight,
            _ if touch(0) || self != Self::Beside && touch(1) => {
                if ruled {
                    Meeting::Rulings { count: 1 }
                } else {
                    Meeting::Point
                }
            }
            _ if outer > 0.0 => return None,
            _ if (self == Self::Skew || mixed) && inner <= 0.0 => Meeting::Loops { count: 1 },
            _ if self == Self::Skew || mixed && a.radius > b.radius => Meeting::Loops { count: 2 },
            _ if inner > 0.0 => return None,
            _ if ruled => Meeting::Rulings { count: 2 },
            _ => Meeting::Circle,
        })
    }
}

/// What a pair does at one value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Contact {
    Coincident,
    Tangent,
    Parallel,
}

/// What is special about the pair as it stands, and where. `stance` is the one that it has at the
/// values round about.
pub(super) fn contact(
    a: &Carrier,
    b: &Carrier,
    stance: Stance,
    slack: Slack,
) -> Option<(Contact, Site)> {
    if a.coincides(b, slack) {
        return Some((Contact::Coincident, Site::Spread));
    }
    let pair = [*a, *b];
    let now = Stance::of(&[pair], slack);
    let site = match now.meeting(&[pair], &pair, slack) {
        Some(Meeting::Rings { count: 1 }) => Site::Spread,
        Some(Meeting::Rulings { count: 1 }) => Site::Line(touching_point(a, b), b.axis),
        Some(Meeting::Point | Meeting::Eight) => Site::Point(touching_point(a, b)),
        Some(Meeting::CrossedEllipses) => Site::Spread,
        // Curves straighten into rulings here, and so are not followed through this value.
        Some(Meeting::Rulings { .. }) if now != stance => {
            return Some((Contact::Parallel, Site::Spread));
        }
        None if now != stance => return Some((Contact::Parallel, Site::Infinity)),
        _ => return None,
    };
    Some((Contact::Tangent, site))
}

/// A point at which two tangent carriers touch.
pub(super) fn touching_point(a: &Carrier, b: &Carrier) -> Vector {
    if a.is_plane() {
        return b.at - a.axis * a.distance(b.at);
    }
    let normal = a.axis.cross(&b.axis);
    let skew = normal.norm_squared() > 1e-9;
    let along =
        if skew { (b.at - a.at).cross(&b.axis).dot(&normal) / normal.norm_squared() } else { 0.0 };
    let foot = a.at + a.axis * along;
    let apart = b.across(b.at - foot);
    // Where `a` lies within `b`, it touches on the side away from the centre of `b`.
    let within = b.radius > a.radius && apart.norm() < b.radius;
    foot + apart.normalize() * if within { -a.radius } else { a.radius }
}
