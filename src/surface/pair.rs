//! The table of pairs: which case two surfaces are in, the gaps whose zeros change how they meet,
//! and how they meet between those zeros. The first of a pair never has the greater rank.
//!
//! Parallel, tangent, coaxial and equal pairs are told by distances between axes and centres,
//! which are well conditioned, and never by the roots of a polynomial, which are not.

use smallvec::{SmallVec, smallvec};

use super::meridian::{Surface, SurfaceKind};
use crate::math::Scalar;
use crate::math::tolerance::Tolerance;
use crate::math::vector::{Vector, common_normal, square};

/// What holds of a pair wherever it is looked at: in one place, or throughout a motion.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum PairCase {
    ParallelPlanes,
    CrossingPlanes,
    PlaneAndSphere,
    PlaneAlongCylinder,
    PlaneAcrossCylinder,
    /// With one centre or axis.
    Concentric(Rounds),
    /// With centres or parallel axes that are apart.
    Eccentric(Rounds),
    SkewCylinders,
    /// With a cone or torus. This table has neither its gaps nor its curves.
    Revolved,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Rounds {
    Spheres,
    SphereAndCylinder,
    ParallelCylinders,
}

/// How two surfaces meet, the simplest way first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Meeting {
    Point,
    /// Of two planes.
    Line,
    /// Lines along a cylinder. Along just one, the surfaces only touch.
    Rulings {
        count: usize,
    },
    /// Of a cylinder with a sphere on its axis. Along just one, they only touch.
    Rings {
        count: usize,
    },
    Circle,
    Ellipse,
    /// Of equal cylinders whose axes meet.
    CrossedEllipses,
    /// Closed quartic curves.
    Loops {
        count: usize,
    },
    /// A quartic curve that crosses itself.
    Eight,
}

/// From the centre or axis of `a` to that of `b`, which are parallel if both have one.
#[inline]
pub(super) fn eccentricity<S: Scalar>(a: &Surface<S>, b: &Surface<S>) -> Vector<S> {
    b.transverse(b.origin - a.origin)
}

impl PairCase {
    /// The case that the pair is in at all the samples.
    #[inline]
    pub(crate) fn classify(samples: &[[Surface; 2]], tolerance: Tolerance) -> Self {
        use SurfaceKind::{Cone, Cylinder, Plane, Sphere, Torus};
        let Tolerance { length, angle, .. } = tolerance;
        let parallel = || samples.iter().all(|[a, b]| a.axis.cross(&b.axis).norm() <= angle);
        let square = || samples.iter().all(|[a, b]| a.axis.dot(&b.axis).abs() <= angle);
        let round = |rounds: Rounds| {
            let concentric = samples.iter().all(|[a, b]| eccentricity(a, b).norm() <= length);
            if concentric { Self::Concentric(rounds) } else { Self::Eccentric(rounds) }
        };
        match (samples[0][0].kind, samples[0][1].kind) {
            (Plane, Plane) if parallel() => Self::ParallelPlanes,
            (Plane, Plane) => Self::CrossingPlanes,
            (Plane, Sphere) => Self::PlaneAndSphere,
            (Plane, Cylinder) if square() => Self::PlaneAlongCylinder,
            (Plane, Cylinder) => Self::PlaneAcrossCylinder,
            (Sphere, Sphere) => round(Rounds::Spheres),
            (Sphere, Cylinder) => round(Rounds::SphereAndCylinder),
            (Cylinder, Cylinder) if parallel() => round(Rounds::ParallelCylinders),
            (Cylinder, Cylinder) => Self::SkewCylinders,
            (Cone | Torus, _) | (_, Cone | Torus) => Self::Revolved,
            (Sphere | Cylinder, Plane) | (Cylinder, Sphere) => unreachable!("a pair out of order"),
        }
    }

    /// Functions that vanish wherever the way in which the two meet changes. They are polynomials
    /// in the surfaces' numbers, so they have no kink where a distance passes through zero.
    pub(crate) fn gaps<S: Scalar>(self, a: &Surface<S>, b: &Surface<S>) -> SmallVec<[S; 4]> {
        let (outer, inner) = (a.radius() + b.radius(), a.radius() - b.radius());
        match self {
            Self::Revolved => smallvec![],
            Self::ParallelPlanes => smallvec![a.distance(b.origin)],
            Self::CrossingPlanes => smallvec![square(a.axis.cross(&b.axis))],
            Self::PlaneAndSphere | Self::PlaneAlongCylinder => {
                let height = a.distance(b.origin);
                smallvec![height - b.radius(), height + b.radius()]
            }
            Self::PlaneAcrossCylinder => smallvec![a.axis.dot(&b.axis)],
            Self::Concentric(_) => smallvec![inner],
            Self::Eccentric(_) => {
                let apart = square(eccentricity(a, b));
                smallvec![apart - outer * outer, apart - inner * inner, inner]
            }
            Self::SkewCylinders => {
                let normal = a.axis.cross(&b.axis);
                let (height, sine) = ((b.origin - a.origin).dot(&normal), square(normal));
                let apart = height * height;
                smallvec![apart - outer * outer * sine, apart - inner * inner * sine, inner, sine]
            }
        }
    }

    /// How the two meet between two zeros of their gaps. `here` is the pair at such a value, and
    /// `throughout` samples it over a wide interval, to tell a lasting tangency from a passing one.
    #[inline]
    pub(crate) fn meeting(
        self,
        throughout: &[[Surface; 2]],
        here: &[Surface; 2],
        tolerance: Tolerance,
    ) -> Option<Meeting> {
        let lasts = |gap: &dyn Fn(&[Surface; 2]) -> f64| {
            throughout.iter().all(|pair| gap(pair).abs() <= tolerance.length)
        };
        // How far the two are from touching on the outside, and on the inside.
        let outer =
            |pair: &[Surface; 2]| self.separation(pair) - pair[0].radius() - pair[1].radius();
        let excess = |[a, b]: &[Surface; 2]| a.radius() - b.radius();
        let inner = |pair: &[Surface; 2]| excess(pair).abs() - self.separation(pair);
        let chord = |touching: Meeting, crossing: Meeting, may_nest: bool| {
            if lasts(&outer) || may_nest && lasts(&inner) {
                return Some(touching);
            }
            (outer(here) <= 0.0 && !(may_nest && inner(here) > 0.0)).then_some(crossing)
        };
        // Where a cylinder may pass right through the other surface, there may be two loops.
        let loops = |passes: bool| match chord(Meeting::Point, Meeting::Loops { count: 1 }, true) {
            Some(Meeting::Point) if passes && !lasts(&outer) => Some(Meeting::Eight),
            None if passes && inner(here) > 0.0 => Some(Meeting::Loops { count: 2 }),
            meeting => meeting,
        };
        let [one, two] = [Meeting::Rulings { count: 1 }, Meeting::Rulings { count: 2 }];
        match self {
            Self::ParallelPlanes | Self::Revolved => None,
            Self::CrossingPlanes => Some(Meeting::Line),
            Self::PlaneAndSphere => chord(Meeting::Point, Meeting::Circle, false),
            Self::PlaneAlongCylinder => chord(one, two, false),
            Self::PlaneAcrossCylinder => Some(Meeting::Ellipse),
            Self::Concentric(Rounds::Spheres | Rounds::ParallelCylinders) => None,
            Self::Concentric(Rounds::SphereAndCylinder) if lasts(&excess) => {
                Some(Meeting::Rings { count: 1 })
            }
            Self::Concentric(Rounds::SphereAndCylinder) => {
                (excess(here) > 0.0).then_some(Meeting::Rings { count: 2 })
            }
            Self::Eccentric(Rounds::Spheres) => chord(Meeting::Point, Meeting::Circle, true),
            Self::Eccentric(Rounds::SphereAndCylinder) => loops(excess(here) > 0.0),
            Self::Eccentric(Rounds::ParallelCylinders) => chord(one, two, true),
            Self::SkewCylinders if lasts(&excess) && lasts(&|pair| self.separation(pair)) => {
                Some(Meeting::CrossedEllipses)
            }
            Self::SkewCylinders => loops(true),
        }
    }

    /// How far the centre or axis of the second is from the first, or from its centre or axis.
    fn separation(self, [a, b]: &[Surface; 2]) -> f64 {
        match self {
            Self::ParallelPlanes | Self::PlaneAndSphere | Self::PlaneAlongCylinder => {
                a.distance(b.origin).abs()
            }
            Self::CrossingPlanes | Self::PlaneAcrossCylinder | Self::Revolved => 0.0,
            Self::Concentric(_) | Self::Eccentric(_) => eccentricity(a, b).norm(),
            Self::SkewCylinders => {
                (b.origin - a.origin).dot(&common_normal(a.axis, b.axis).1).abs()
            }
        }
    }
}

impl Meeting {
    /// How two surfaces that stand still, and do not coincide, meet.
    #[inline]
    pub(super) fn of(pair: &[Surface; 2], tolerance: Tolerance) -> Option<Self> {
        let samples = std::slice::from_ref(pair);
        PairCase::classify(samples, tolerance).meeting(samples, pair, tolerance)
    }

    /// The number of its curves and points. A point where curves cross counts as one.
    pub(crate) fn count(self) -> usize {
        match self {
            Self::Point | Self::Line | Self::Circle | Self::Ellipse => 1,
            Self::Rulings { count } | Self::Rings { count } | Self::Loops { count } => count,
            Self::CrossedEllipses => 4,
            Self::Eight => 2,
        }
    }

    /// Whether the surfaces only touch, all along a curve.
    pub(super) fn is_tangent(self) -> bool {
        matches!(self, Self::Rulings { count: 1 } | Self::Rings { count: 1 })
    }

    /// Whether its curves are lines along which both surfaces can slide, one of them a curved one.
    pub(crate) fn is_ruled(self) -> bool {
        matches!(self, Self::Rulings { .. })
    }
}
