//! Two surfaces about one axis, the second a cone or torus. They meet in *latitudes*: the circles
//! through the points at which their meridians cross.

use nalgebra::Vector2;
use smallvec::{SmallVec, smallvec};

use super::curve::Curve;
use super::meridian::{Meridian, Surface};
use crate::math::tolerance::Tolerance;
use crate::math::vector::{across, basis};

type Point = Vector2<f64>;

/// Both meridians, in the half-plane of the second surface. A line is its unit normal and its
/// offset, and a circle its centre and its radius.
#[derive(Clone, Copy)]
pub(super) enum Meridians {
    Lines([(Point, f64); 2]),
    LineAndCircle((Point, f64), (Point, f64)),
    Circles([(Point, f64); 2]),
}

/// Which of the two crossings of the meridians give circles.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Latitudes {
    /// If not, the surfaces only touch.
    crosses: bool,
    pub(super) count: usize,
    first: usize,
}

pub(super) fn are_coaxial([a, b]: &[Surface; 2], tolerance: Tolerance) -> bool {
    let is_sphere = a.is_closed() && a.is_elementary();
    (is_sphere || a.axis.cross(&b.axis).norm() <= tolerance.angle)
        && (a.is_flat() || across(a.origin - b.origin, b.axis).norm() <= tolerance.length)
}

impl Meridians {
    pub(super) fn new([a, b]: &[Surface; 2]) -> Self {
        let of = |surface: &Surface| {
            let from = surface.origin - b.origin;
            match surface.meridian {
                Meridian::Line { normal: [out, up], offset } => (
                    Point::new(out, up * surface.axis.dot(&b.axis).signum()),
                    offset + up * surface.axis.dot(&from),
                ),
                Meridian::Circle { spine, radius } => {
                    (Point::new(spine, b.axis.dot(&from)), radius)
                }
            }
        };
        match (a.is_closed(), b.is_closed()) {
            (false, false) => Self::Lines([of(a), of(b)]),
            (false, true) => Self::LineAndCircle(of(a), of(b)),
            (true, false) => Self::LineAndCircle(of(b), of(a)),
            (true, true) => Self::Circles([of(a), of(b)]),
        }
    }

    /// Whether they are parallel lines or concentric circles.
    pub(super) fn are_abreast(self, tolerance: Tolerance) -> bool {
        match self {
            Self::Lines([(m, _), (n, _)]) => m.perp(&n).abs() <= tolerance.angle,
            Self::LineAndCircle(..) => false,
            Self::Circles([(p, _), (q, _)]) => (q - p).norm() <= tolerance.length,
        }
    }

    /// Functions that vanish where the meridians touch or coincide. `abreast` holds throughout.
    pub(super) fn gaps(self, abreast: bool) -> SmallVec<[f64; 4]> {
        match self {
            Self::Lines([(m, c), (n, d)]) if abreast => smallvec![c - d * m.dot(&n)],
            Self::Lines([(m, _), (n, _)]) => smallvec![m.perp(&n)],
            Self::LineAndCircle((normal, offset), (centre, radius)) => {
                let height = normal.dot(&centre) - offset;
                smallvec![height - radius, height + radius]
            }
            Self::Circles([(_, r), (_, s)]) if abreast => smallvec![r - s],
            Self::Circles([(p, r), (q, s)]) => {
                let apart = (q - p).norm_squared();
                smallvec![apart - (r + s).powi(2), apart - (r - s).powi(2)]
            }
        }
    }

    /// How far they are from touching. It is negative if they cross.
    pub(super) fn clearance(self) -> f64 {
        match self {
            Self::Lines(_) => f64::NEG_INFINITY,
            Self::LineAndCircle((normal, offset), (centre, radius)) => {
                (normal.dot(&centre) - offset).abs() - radius
            }
            Self::Circles([(p, r), (q, s)]) => {
                let apart = (q - p).norm();
                (apart - r - s).max((r - s).abs() - apart)
            }
        }
    }

    /// The first or second crossing, or else where they touch, with a weight that falls to zero if
    /// it runs to infinity.
    fn point(self, index: usize, crosses: bool) -> (Point, f64) {
        let (middle, normal, square) = match self {
            Self::Lines([(m, c), (n, d)]) => {
                let sine = m.perp(&n);
                return (Point::new(c * n.y - d * m.y, d * m.x - c * n.x) / sine, sine);
            }
            Self::LineAndCircle((normal, offset), (centre, radius)) => {
                let height = normal.dot(&centre) - offset;
                (centre - normal * height, normal, (radius - height) * (radius + height))
            }
            Self::Circles([(p, r), (q, s)]) => {
                let (apart, toward) = ((q - p).norm(), (q - p).normalize());
                let middle = (apart + (r - s) * (r + s) / apart) / 2.0;
                (p + toward * middle, toward, (r - middle) * (r + middle))
            }
        };
        let half = if crosses { square.max(0.0).sqrt() } else { 0.0 };
        (middle + Point::new(-normal.y, normal.x) * if index == 0 { half } else { -half }, 1.0)
    }

    /// The circles of meridians that are not abreast. `touch` says that they touch throughout.
    pub(super) fn latitudes(self, touch: bool, tolerance: Tolerance) -> Option<Latitudes> {
        let points = match self {
            _ if touch => 1,
            _ if self.clearance() > 0.0 => 0,
            Self::Lines(_) => 1,
            Self::LineAndCircle(..) | Self::Circles(_) => 2,
        };
        let mut kept = (0..points).filter(|&i| self.point(i, !touch).0.x > tolerance.length);
        let first = kept.next()?;
        Some(Latitudes { crosses: !touch, count: 1 + kept.count(), first })
    }
}

impl Latitudes {
    /// One of the circles, with its weight.
    pub(super) fn circle(self, pair @ [_, b]: &[Surface; 2], index: usize) -> (Curve, f64) {
        let (point, weight) = Meridians::new(pair).point(self.first + index, self.crosses);
        let [major, minor] = basis(b.axis).map(|it| it * point.x);
        (Curve::Conic { centre: b.origin + b.axis * point.y, major, minor }, weight)
    }
}
