//! A curve of two moving surfaces against a third: when they touch, and the corners where they
//! cross.

use std::f64::consts::TAU;

use smallvec::{SmallVec, smallvec};

use super::contact::Location;
use super::curve::Curve;
use super::intersection::Locus;
use super::level::{Harmonics, LevelForm};
use super::meridian::Surface;
use crate::math::bracket;
use crate::math::extrema::{Extrema, extrema};
use crate::math::tolerance::{self, Tolerance};
use crate::math::vector::{Vector, across};

/// One curve or point of two surfaces, with its weight, and the surface that cuts it.
pub(crate) struct Triple {
    locus: Locus,
    weight: f64,
    surface: Surface,
    profile: LevelForm,
}

type Gaps = SmallVec<[f64; 4]>;

/// Points, each with a weight that falls to zero if it runs to infinity.
type Corners = SmallVec<[(Vector, f64); 4]>;

/// What holds of a triple throughout a motion.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum TripleCase {
    /// All of the locus is equally far from the surface.
    Level,
    /// A line crosses a plane.
    Once,
    /// A line or conic crosses at two points or none, or else touches throughout.
    Twice { tangent: bool },
    /// A closed curve crosses at up to eight points, and touches throughout at `touches` more.
    Often { touches: usize },
}

fn amplitude([cos, sin]: [f64; 2]) -> f64 {
    cos.hypot(sin)
}

/// Along a line, the polynomial that vanishes on a cone and on its other nappe.
fn along_cone(cone: &Surface, at: Vector, along: Vector) -> LevelForm {
    let (from, [out, up]) = (at - cone.origin, cone.slope());
    let [aside, step] = [from, along].map(|it| across(it, cone.axis) * out);
    let (width, taper) = (cone.radius() - up * cone.axis.dot(&from), -up * cone.axis.dot(&along));
    let (slant, half_rate) =
        (step.norm_squared() - taper * taper, aside.dot(&step) - width * taper);
    if slant.abs() <= tolerance::LEVEL {
        return LevelForm::Linear {
            level: aside.norm_squared() - width * width,
            rate: 2.0 * half_rate,
        };
    }
    let discriminant =
        (aside * taper - step * width).norm_squared() - aside.cross(&step).norm_squared();
    LevelForm::Quadratic { middle: -half_rate / slant, discriminant, slant }
}

impl Triple {
    #[inline]
    pub(super) fn new(mut locus: Locus, weight: f64, surface: &Surface) -> Self {
        if let Locus::Curve(Curve::Line { at, along }) = locus
            && !surface.is_elementary()
        {
            let at = at + along * along.dot(&(surface.origin - at));
            // To and fro along the part of it that can reach a torus, a line is a closed curve.
            let major = along * (1.5 * (surface.spine().abs() + surface.radius()));
            locus = Locus::Curve(match surface.is_closed() {
                true => Curve::Conic { centre: at, major, minor: Vector::zeros() },
                false => Curve::Line { at, along },
            });
        }
        let profile = match &locus {
            Locus::Point(at) => LevelForm::Linear { level: surface.level(*at, 1.0), rate: 0.0 },
            &Locus::Curve(Curve::Line { at, along }) if !surface.is_elementary() => {
                along_cone(surface, at, along)
            }
            Locus::Curve(curve) => surface.profile(curve),
        };
        Self { locus, weight, surface: *surface, profile }
    }

    #[inline]
    fn point(&self, t: f64) -> Vector {
        match &self.locus {
            Locus::Point(at) => *at,
            Locus::Curve(curve) => curve.point(t),
        }
    }

    fn level_at(&self, t: f64) -> f64 {
        self.surface.level(self.point(t), 1.0)
    }

    fn is_level(&self, tolerance: Tolerance) -> bool {
        let slight = tolerance.length * self.surface.steepness();
        match &self.profile {
            LevelForm::Linear { rate, .. } => rate.abs() <= tolerance.angle,
            LevelForm::Quadratic { slant, .. } => {
                self.surface.is_elementary() && slant.sqrt() <= tolerance.angle
            }
            LevelForm::Harmonic(terms) => {
                amplitude(terms.first) + amplitude(terms.second) <= slight
            }
            LevelForm::General => {
                let first = self.level_at(0.0);
                (1..9).all(|i| (self.level_at(0.7 * f64::from(i)) - first).abs() <= slight)
            }
        }
    }

    /// Whether the level along the locus has one minimum and one maximum at most.
    fn is_simple(&self, tolerance: f64) -> bool {
        match &self.profile {
            LevelForm::Linear { .. } | LevelForm::Quadratic { .. } => true,
            LevelForm::Harmonic(it) => amplitude(it.second) <= tolerance * self.surface.steepness(),
            LevelForm::General => false,
        }
    }

    /// For a simple triple: the point of the locus that would touch the surface first.
    fn nearest(&self) -> Vector {
        match self.profile {
            LevelForm::Quadratic { middle, .. } => self.point(middle),
            LevelForm::Harmonic(Harmonics { centre, radii: [u, v], mean, first, .. }) => {
                centre - (u * first[0] + v * first[1]) / amplitude(first).copysign(mean)
            }
            LevelForm::Linear { .. } | LevelForm::General => self.point(0.0),
        }
    }

    /// The parameter and the level at each extremum round a closed locus, in order.
    fn extrema(&self) -> Extrema {
        extrema(|t| self.level_at(t))
    }

    /// The points of those extrema that are within `tolerance` of the surface.
    fn touches(&self, tolerance: f64) -> impl Iterator<Item = Vector> {
        let points = self.extrema().into_iter().map(|extremum| self.point(extremum.0));
        points.filter(move |&point| self.surface.distance(point).abs() <= tolerance)
    }

    /// The roots round a closed locus, given that the `touches` smallest extrema are roots.
    fn roots(&self, touches: usize) -> impl Iterator<Item = f64> {
        let mut extrema = self.extrema();
        let mut smallest: SmallVec<[&mut (f64, f64); 8]> = extrema.iter_mut().collect();
        smallest.sort_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
        smallest.into_iter().take(touches).for_each(|extremum| extremum.1 = 0.0);
        (0..extrema.len()).filter_map(move |i| {
            let here = extrema[i];
            let next = extrema.get(i + 1).copied().unwrap_or((extrema[0].0 + TAU, extrema[0].1));
            let between = || bracket::root(|t| self.level_at(t), here, next);
            if here.1 == 0.0 { Some(here.0) } else { (here.1 * next.1 < 0.0).then(between) }
        })
    }
}

impl TripleCase {
    /// The case that the triple is in at all the samples.
    pub(crate) fn classify(samples: &[Triple], tolerance: Tolerance) -> Self {
        let length = tolerance.length;
        let is_tangent =
            |triple: &Triple| triple.surface.distance(triple.nearest()).abs() <= length;
        if samples.iter().all(|triple| triple.is_level(tolerance)) {
            Self::Level
        } else if samples.iter().all(|it| matches!(it.profile, LevelForm::Linear { .. })) {
            Self::Once
        } else if samples.iter().all(|triple| triple.is_simple(length)) {
            Self::Twice { tangent: samples.iter().all(is_tangent) }
        } else {
            let touches = samples.iter().map(|triple| triple.touches(length).count());
            Self::Often { touches: touches.min().unwrap_or(0) }
        }
    }

    /// Whether its gaps and corners are in closed form, and so keep their order.
    pub(crate) fn is_algebraic(self) -> bool {
        !matches!(self, Self::Often { .. })
    }

    /// Functions that vanish wherever the locus touches the surface, lies in it or turns parallel
    /// to it.
    pub(crate) fn gaps(self, triple: &Triple) -> Gaps {
        let (weight, weighted) = (triple.weight, triple.surface.weighted(triple.weight));
        match (self, &triple.profile) {
            (Self::Once, LevelForm::Linear { rate, .. }) => smallvec![rate * weight],
            (Self::Twice { tangent }, &LevelForm::Quadratic { discriminant, slant, .. }) => {
                let weighted =
                    if triple.surface.is_elementary() { weighted } else { weight * weight };
                smallvec![weighted * if tangent { slant } else { discriminant }]
            }
            (
                Self::Twice { tangent },
                LevelForm::Harmonic(Harmonics { mean, first: [a, b], .. }),
            ) => {
                let gap = a * a + b * b - if tangent { 0.0 } else { mean * mean };
                smallvec![gap * weighted.powi(2)]
            }
            (Self::Often { touches }, _) => {
                let levels = triple.extrema().into_iter().map(|extremum| extremum.1 * weighted);
                in_order(levels.collect(), touches)
            }
            _ => smallvec![triple.level_at(0.0) * weighted],
        }
    }

    /// Whether the locus crosses the surface, or touches it throughout.
    pub(crate) fn has_corners(self, triple: &Triple) -> bool {
        if self == (Self::Twice { tangent: false }) {
            return self.gaps(triple)[0] > 0.0;
        }
        !self.corners(triple).is_empty()
    }

    /// The points that the two have in common, given that they have any.
    pub(crate) fn corners(self, triple: &Triple) -> Corners {
        let weight = triple.weight;
        match (self, &triple.profile) {
            (Self::Once, LevelForm::Linear { level, rate }) => {
                smallvec![(triple.point(-level / rate), weight * rate)]
            }
            (Self::Twice { tangent: true }, _) => smallvec![(triple.nearest(), weight)],
            (Self::Twice { .. }, &LevelForm::Quadratic { middle, discriminant, slant }) => {
                let half = discriminant.max(0.0).sqrt() / slant;
                let corner = |t: f64| (triple.point(t), weight * slant);
                smallvec![corner(middle - half), corner(middle + half)]
            }
            (Self::Twice { .. }, LevelForm::Harmonic(terms)) => {
                let Harmonics { centre, radii: [u, v], mean, first: [a, b], .. } = *terms;
                let swing = a * a + b * b;
                let middle = centre - (u * a + v * b) * (mean / swing);
                let half = (v * a - u * b) * ((swing - mean * mean).max(0.0).sqrt() / swing);
                smallvec![(middle - half, weight), (middle + half, weight)]
            }
            (Self::Often { touches }, _) => {
                triple.roots(touches).map(|t| (triple.point(t), weight)).collect()
            }
            _ => Corners::new(),
        }
    }

    /// Where the locus touches the surface or lies in it, at a zero of the gaps.
    pub(crate) fn locations(
        self,
        triple: &Triple,
        tolerance: Tolerance,
    ) -> SmallVec<[Location; 2]> {
        let on = |point: &Vector| triple.surface.distance(*point).abs() <= tolerance.length;
        if let Locus::Curve(Curve::Line { .. }) = triple.locus
            && !triple.surface.is_elementary()
            && [-1.0, 0.0, 1.0].iter().all(|t| on(&triple.point(t * 0.1 * triple.surface.radius())))
        {
            return smallvec![triple.locus.location()];
        } else if triple.is_level(tolerance) {
            let location = triple.locus.location();
            if on(&triple.point(0.0)) {
                return smallvec![location];
            }
            let escapes = matches!(location, Location::Line(..)) && self != Self::Level;
            return escapes.then_some(Location::Infinity).into_iter().collect();
        }
        match self {
            Self::Twice { .. } => {
                [triple.nearest()].into_iter().filter(on).map(Location::Point).collect()
            }
            Self::Often { .. } => triple.touches(tolerance.length).map(Location::Point).collect(),
            Self::Level | Self::Once => SmallVec::new(),
        }
    }
}

/// Values that have no order of their own, less the `lasting` smallest, which are zero throughout.
/// In rising order each is still continuous.
pub(crate) fn in_order(mut values: Gaps, lasting: usize) -> Gaps {
    values.sort_by(|a, b| b.abs().total_cmp(&a.abs()));
    values.truncate(values.len().saturating_sub(lasting));
    values.sort_by(f64::total_cmp);
    values
}
