//! A locus against a third carrier: when they touch, and the points where they cross.

use std::f64::consts::TAU;

use smallvec::{SmallVec, smallvec};

use super::carrier::{Carrier, Site, Slack, Vector, root};
use super::extrema::{Extrema, extrema};
use super::locus::{Locus, pierce};
use crate::math::bracket;
use crate::range::zeros::FunctionValues;

/// A locus with its weight, and the carrier that cuts it.
pub(super) struct Triple {
    pub(super) locus: Locus,
    pub(super) weight: f64,
    pub(super) carrier: Carrier,
}

/// Points, each with a weight that falls to zero if it runs to infinity.
pub(super) type Corners = SmallVec<[(Vector, f64); 4]>;

/// What holds of a triple throughout a window.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Cut {
    /// All of the locus is equally far from the carrier.
    Level,
    /// A line crosses a plane.
    Once,
    /// A line or conic crosses at two points or none, or else touches throughout.
    Twice { tangent: bool },
    /// A closed curve crosses at up to eight points, and touches throughout at `touches` more.
    Often { touches: usize },
}

/// A carrier's level along a conic: `mean + first · (cos θ, sin θ) + second · (cos 2θ, sin 2θ)`.
struct Harmonics {
    mean: f64,
    first: [f64; 2],
    second: [f64; 2],
}

impl Harmonics {
    fn of(centre: Vector, radii: [Vector; 2], carrier: &Carrier) -> Self {
        if carrier.is_plane() {
            let first = radii.map(|radius| carrier.axis.dot(&radius));
            return Self { mean: carrier.distance(centre), first, second: [0.0; 2] };
        }
        let (from, [u, v]) =
            (carrier.across(centre - carrier.at), radii.map(|r| carrier.across(r)));
        let (uu, vv) = (u.norm_squared(), v.norm_squared());
        Self {
            mean: from.norm_squared() + 0.5 * (uu + vv) - carrier.radius * carrier.radius,
            first: [2.0 * from.dot(&u), 2.0 * from.dot(&v)],
            second: [0.5 * (uu - vv), u.dot(&v)],
        }
    }

    fn swing(&self) -> f64 {
        self.first[0].hypot(self.first[1])
    }
}

impl Triple {
    /// The change of the carrier's level that goes with moving `slack` off it.
    fn level_slack(&self, slack: Slack) -> f64 {
        slack.length * if self.carrier.is_plane() { 1.0 } else { 2.0 * self.carrier.radius }
    }

    /// What weighting does to the carrier's level.
    fn level_weight(&self) -> f64 {
        if self.carrier.is_plane() { self.weight } else { self.weight * self.weight }
    }

    fn level_at(&self, angle: f64) -> f64 {
        self.carrier.level(self.locus.point(angle), 1.0)
    }

    fn is_level(&self, slack: Slack) -> bool {
        match self.locus {
            Locus::Point(_) => true,
            Locus::Line(_, along) if self.carrier.is_plane() => {
                self.carrier.axis.dot(&along).abs() <= slack.angle
            }
            Locus::Line(_, along) => self.carrier.across(along).norm() <= slack.angle,
            Locus::Conic(centre, radii) => {
                let harmonics = Harmonics::of(centre, radii, &self.carrier);
                harmonics.swing() + harmonics.second[0].hypot(harmonics.second[1])
                    <= self.level_slack(slack)
            }
            Locus::Quartic(_) => {
                let first = self.level_at(0.0);
                (1..9).all(|i| {
                    (self.level_at(0.7 * f64::from(i)) - first).abs() <= self.level_slack(slack)
                })
            }
        }
    }

    /// Whether the carrier's level along the locus has one minimum and one maximum at most.
    fn is_simple(&self, slack: Slack) -> bool {
        match self.locus {
            Locus::Conic(centre, radii) => {
                let [a, b] = Harmonics::of(centre, radii, &self.carrier).second;
                a.hypot(b) <= self.level_slack(slack)
            }
            Locus::Quartic(_) => false,
            Locus::Point(_) | Locus::Line(..) => true,
        }
    }

    /// For a simple triple: the point of the locus that would touch the carrier first.
    fn nearest(&self) -> Vector {
        match self.locus {
            Locus::Line(at, along) => pierce(at, along, &self.carrier).0,
            Locus::Conic(centre, radii @ [u, v]) => {
                let harmonics = Harmonics::of(centre, radii, &self.carrier);
                let [a, b] = harmonics.first;
                centre - (u * a + v * b) / harmonics.swing().copysign(harmonics.mean)
            }
            _ => self.locus.point(0.0),
        }
    }

    /// The angle and the level at each extremum round a closed locus, in order.
    fn extrema(&self) -> Extrema {
        extrema(|angle| self.level_at(angle))
    }

    /// The extrema, with the `touches` smallest set to zero.
    fn settled_extrema(&self, touches: usize) -> Extrema {
        let mut extrema = self.extrema();
        let mut smallest: SmallVec<[&mut (f64, f64); 8]> = extrema.iter_mut().collect();
        smallest.sort_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
        smallest.into_iter().take(touches).for_each(|extremum| extremum.1 = 0.0);
        extrema
    }
}

impl Cut {
    pub(super) fn of(samples: &[Triple], slack: Slack) -> Self {
        let touching =
            |triple: &Triple, point: Vector| triple.carrier.distance(point).abs() <= slack.length;
        if samples.iter().all(|triple| triple.is_level(slack)) {
            Self::Level
        } else if matches!(samples[0].locus, Locus::Line(..)) && samples[0].carrier.is_plane() {
            Self::Once
        } else if samples.iter().all(|triple| triple.is_simple(slack)) {
            Self::Twice { tangent: samples.iter().all(|triple| touching(triple, triple.nearest())) }
        } else {
            let touches = |triple: &Triple| {
                let extrema = triple.extrema();
                extrema
                    .iter()
                    .filter(|extremum| touching(triple, triple.locus.point(extremum.0)))
                    .count()
            };
            Self::Often { touches: samples.iter().map(touches).min().unwrap_or(0) }
        }
    }

    /// Functions that vanish wherever the locus touches the carrier, lies in it or turns parallel
    /// to it.
    pub(super) fn margins(self, triple: &Triple) -> FunctionValues {
        let Triple { locus, weight, carrier } = triple;
        match (self, *locus) {
            (Self::Once, Locus::Line(_, along)) => smallvec![carrier.axis.dot(&along) * weight],
            (Self::Twice { tangent }, Locus::Line(at, along)) => {
                let (_, discriminant, slant) = pierce(at, along, carrier);
                let weight = weight * weight;
                smallvec![if tangent { slant * weight } else { discriminant * weight }]
            }
            (Self::Twice { tangent }, Locus::Conic(centre, radii)) => {
                let Harmonics { mean, first: [a, b], .. } = Harmonics::of(centre, radii, carrier);
                let margin = a * a + b * b - if tangent { 0.0 } else { mean * mean };
                smallvec![margin * triple.level_weight().powi(2)]
            }
            (Self::Often { touches }, _) => {
                let levels =
                    triple.extrema().into_iter().map(|extremum| extremum.1 * triple.level_weight());
                in_order(levels.collect(), touches)
            }
            _ => smallvec![carrier.level(locus.point(0.0), *weight)],
        }
    }

    /// Whether the locus crosses the carrier, or touches it throughout.
    pub(super) fn has_corners(self, triple: &Triple) -> bool {
        match self {
            Self::Twice { tangent: false } => self.margins(triple)[0] > 0.0,
            _ => !self.corners(triple).is_empty(),
        }
    }

    /// The points that the two have in common, given that they have any.
    pub(super) fn corners(self, triple: &Triple) -> Corners {
        let Triple { locus, weight, carrier } = *triple;
        match (self, locus) {
            (Self::Once, Locus::Line(at, along)) => {
                let pivot = carrier.axis.dot(&along);
                smallvec![(at - along * (carrier.distance(at) / pivot), weight * pivot)]
            }
            (Self::Twice { tangent: true }, _) => smallvec![(triple.nearest(), weight)],
            (Self::Twice { .. }, Locus::Line(at, along)) => {
                let (middle, discriminant, slant) = pierce(at, along, &carrier);
                let half = along * (root(discriminant) / slant);
                smallvec![(middle - half, weight * slant), (middle + half, weight * slant)]
            }
            (Self::Twice { .. }, Locus::Conic(centre, radii @ [u, v])) => {
                let Harmonics { mean, first: [a, b], .. } = Harmonics::of(centre, radii, &carrier);
                let swing = a * a + b * b;
                let middle = centre - (u * a + v * b) * (mean / swing);
                let half = (v * a - u * b) * (root(swing - mean * mean) / swing);
                smallvec![(middle - half, weight), (middle + half, weight)]
            }
            (Self::Often { touches }, _) => {
                let extrema = triple.settled_extrema(touches);
                let mut corners = Corners::new();
                for (i, &here) in extrema.iter().enumerate() {
                    let next =
                        extrema.get(i + 1).copied().unwrap_or((extrema[0].0 + TAU, extrema[0].1));
                    if here.1 == 0.0 {
                        corners.push((locus.point(here.0), weight));
                    } else if here.1 * next.1 < 0.0 {
                        let angle = bracket::root(|angle| triple.level_at(angle), here, next);
                        corners.push((locus.point(angle), weight));
                    }
                }
                corners
            }
            _ => Corners::new(),
        }
    }

    /// Where the locus touches the carrier or lies in it, at a zero of the margins.
    pub(super) fn sites(self, triple: &Triple, slack: Slack) -> SmallVec<[Site; 2]> {
        let on = |point: &Vector| triple.carrier.distance(*point).abs() <= slack.length;
        if triple.is_level(slack) {
            return match triple.locus {
                Locus::Line(at, _) if !on(&at) && self != Self::Level => smallvec![Site::Infinity],
                _ if !on(&triple.locus.point(0.0)) => SmallVec::new(),
                Locus::Point(at) => smallvec![Site::Point(at)],
                Locus::Line(at, along) => smallvec![Site::Line(at, along)],
                _ => smallvec![Site::Spread],
            };
        }
        match self {
            Self::Twice { .. } => {
                [triple.nearest()].into_iter().filter(on).map(Site::Point).collect()
            }
            Self::Often { .. } => {
                let points =
                    triple.extrema().into_iter().map(|extremum| triple.locus.point(extremum.0));
                points.filter(on).map(Site::Point).collect()
            }
            Self::Level | Self::Once => SmallVec::new(),
        }
    }
}

/// FunctionValues that have no order of their own, less the `lasting` smallest, which are zero throughout.
/// In rising order each is still continuous.
pub(super) fn in_order(mut values: FunctionValues, lasting: usize) -> FunctionValues {
    values.sort_by(|a, b| b.abs().total_cmp(&a.abs()));
    values.truncate(values.len().saturating_sub(lasting));
    values.sort_by(f64::total_cmp);
    values
}
