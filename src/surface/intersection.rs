//! The curves and points in which two surfaces meet.
//!
//! Lines and conics keep their order and orientation as the surfaces move, so the two points at
//! which a third surface cuts one keep their order too.

use super::chart::Chart;
use super::coaxial::Parallels;
use super::curve::{Curve, Intersection, NearTangency};
use super::meridian::{Surface, SurfaceKind};
use super::pair::{Meeting, eccentricity};
use super::quartic::{Heights, Quartic, QuarticForm};
use super::revolved;
use crate::math::bounds::Bounds;
use crate::math::tolerance::{self, Tolerance};
use crate::math::vector::{Vector, across, basis, common_normal};

pub(super) enum Locus {
    Point(Vector),
    Curve(Curve),
}

fn in_order(a: &Surface, b: &Surface) -> [Surface; 2] {
    if (a.rank(), a.radius()) <= (b.rank(), b.radius()) { [*a, *b] } else { [*b, *a] }
}

/// The common points of two surfaces that do not coincide: at least those `within` a box.
pub(crate) fn intersect(
    a: &Surface,
    b: &Surface,
    tolerance: Tolerance,
    within: &Bounds,
) -> Result<Intersection, NearTangency> {
    let (pair, mut all) = (in_order(a, b), Intersection::default());
    if !pair[1].is_elementary() {
        return revolved::intersect(&pair[1], &pair[0], within, tolerance);
    }
    let Some(meeting) = Meeting::of(&pair, tolerance) else { return Ok(all) };
    all.tangent = usize::from(meeting.is_tangent());
    for index in 0..meeting.count() {
        match meeting.locus(&pair[0], &pair[1], index).0 {
            Locus::Point(point) if all.curves.is_empty() => all.touches.push(point),
            Locus::Point(point) => all.points.push(point),
            Locus::Curve(Curve::Line { at, along }) => all.curves.push(Curve::line(at, along)),
            Locus::Curve(curve) => all.curves.push(curve),
        }
    }
    Ok(all)
}

/// Two surfaces that touch along a line or circle.
pub(super) struct Tangency {
    /// A plane or cylinder that cuts both steeply along that curve.
    pub(super) across: Surface,
    /// Whether the first is inside the second.
    pub(super) inside: bool,
}

pub(super) fn tangency(a: &Surface, b: &Surface, tolerance: Tolerance) -> Option<Tangency> {
    let pair = in_order(a, b);
    let (own, mut across) = (&pair[1], None);
    let curve = if own.is_elementary() {
        let meeting = Meeting::of(&pair, tolerance).filter(|meeting| meeting.is_tangent())?;
        let Locus::Curve(curve) = meeting.locus(&pair[0], &pair[1], 0).0 else { return None };
        curve
    } else {
        let parallels =
            pair[0].shares_axis(own, tolerance).then(|| own.parallels(&pair[0], tolerance))?;
        let Parallels::Tangent(place) = parallels else { return None };
        let circle =
            (place.x > tolerance.weld()).then(|| Chart::new(*own).parallel(place.x, place.y))?;
        across = Some(match own.normal(circle.point(0.0)).dot(&own.axis).abs() < 0.7 {
            true => Surface::plane(own.origin + own.axis * place.y, own.axis),
            false => Surface::cylinder(own.origin, own.axis, place.x),
        });
        circle
    };
    let [at, along] = curve.series(0.0);
    let normal = a.normal(at);
    let axis = normal.cross(&along).normalize();
    let inside = b.curvature(at, axis) < a.curvature(at, axis) * normal.dot(&b.normal(at));
    Some(Tangency { across: across.unwrap_or(Surface::plane(at, axis)), inside })
}

impl Surface {
    /// The curve that a carrier of a 2D model leaves on the plane z = 0, with its inside on the
    /// left.
    pub(crate) fn trace(&self) -> Curve {
        match self.kind {
            SurfaceKind::Plane => Curve::line(self.origin, Vector::z().cross(&self.axis)),
            SurfaceKind::Cone | SurfaceKind::Torus => unreachable!("no carrier of a 2D model"),
            SurfaceKind::Sphere | SurfaceKind::Cylinder => {
                circle(self.origin, Vector::z(), self.radius())
            }
        }
    }
}

impl Meeting {
    /// One of its curves or points, with a weight that falls to zero if that runs to infinity.
    #[inline]
    pub(super) fn locus(self, a: &Surface, b: &Surface, index: usize) -> (Locus, f64) {
        let side = if index.is_multiple_of(2) { 1.0 } else { -1.0 };
        let (curve, weight) = match self {
            Self::Point => return (Locus::Point(touching_point(a, b, true)), 1.0),
            Self::Eight if index == 1 => return (Locus::Point(touching_point(a, b, true)), 1.0),
            Self::Line => {
                let (sine, along) = common_normal(a.axis, b.axis);
                let at = a.origin - along.cross(&a.axis) * (b.distance(a.origin) / sine);
                (Curve::Line { at, along }, sine)
            }
            Self::Rulings { count } => {
                let along = if a.is_flat() { b.axis } else { a.axis };
                let at = if count == 1 {
                    touching_point(a, b, false)
                } else {
                    let (middle, normal, half) = chord(a, b);
                    middle + along.cross(&normal) * (half * if a.is_flat() { -side } else { side })
                };
                (Curve::Line { at, along }, 1.0)
            }
            Self::Circle => {
                let (centre, normal, radius) = chord(a, b);
                (circle(centre, normal, radius), 1.0)
            }
            Self::Rings { count } => {
                let rise = if count == 1 { 0.0 } else { half_chord(a.radius(), b.radius()) };
                let centre = a.origin + eccentricity(a, b) + b.axis * (side * rise);
                (circle(centre, b.axis, b.radius()), 1.0)
            }
            Self::Ellipse => (section(a, b), a.axis.dot(&b.axis).abs()),
            Self::CrossedEllipses => {
                let Skew { centre, u, v, sine, cotangent, .. } = Skew::new(a, b, false);
                let r = a.radius();
                if index >= 2 {
                    return (Locus::Point(centre + u * (side * r)), sine);
                }
                // cot α ± csc α, of which the smaller is taken from their product, −1.
                let steep = cotangent + cotangent.signum() / sine;
                let rise = if side == cotangent.signum() { steep } else { -1.0 / steep };
                (Curve::Conic { centre, major: (v + a.axis * rise) * r, minor: u * r }, sine)
            }
            Self::Loops { count: 2 } => (quartic(a, b, QuarticForm::Ring(side)), 1.0),
            Self::Loops { .. } => (quartic(a, b, QuarticForm::Loop), 1.0),
            Self::Eight => (quartic(a, b, QuarticForm::Eight), 1.0),
        };
        (Locus::Curve(curve), weight)
    }
}

fn circle(centre: Vector, axis: Vector, radius: f64) -> Curve {
    let [u, v] = basis(axis);
    Curve::Conic { centre, major: u * radius, minor: v * radius }
}

/// Half the chord that a line cuts from a circle, `height` from its centre.
fn half_chord(radius: f64, height: f64) -> f64 {
    ((radius - height) * (radius + height)).max(0.0).sqrt()
}

/// Where `a` cuts the round `b` in a circle or two rulings: the middle of the cut, the normal of
/// its plane, and half its width.
fn chord(a: &Surface, b: &Surface) -> (Vector, Vector, f64) {
    if a.is_flat() {
        let height = a.distance(b.origin);
        return (b.origin - a.axis * height, a.axis, half_chord(b.radius(), height));
    }
    let (apart, sum, difference) =
        (eccentricity(a, b), b.radius() + a.radius(), b.radius() - a.radius());
    let distance = apart.norm();
    // Heron's formula in factors keeps its precision close to a tangency.
    let square =
        (sum - distance) * (sum + distance) * (distance - difference) * (distance + difference);
    let (toward, middle) = (apart / distance, (distance - difference * sum / distance) / 2.0);
    (a.origin + toward * middle, toward, square.max(0.0).sqrt() / (2.0 * distance))
}

/// A point at which two tangent surfaces touch: the only one, or else one of a ruling.
fn touching_point(a: &Surface, b: &Surface, only: bool) -> Vector {
    let foot = match a.kind {
        SurfaceKind::Plane => return b.origin - a.axis * a.distance(b.origin),
        SurfaceKind::Cylinder if only => Skew::new(a, b, false).centre,
        SurfaceKind::Sphere | SurfaceKind::Cylinder => a.origin,
        SurfaceKind::Cone | SurfaceKind::Torus => unreachable!("not in the table of pairs"),
    };
    let apart = b.transverse(b.origin - foot);
    // Where `a` lies within `b`, it touches on the side away from the centre of `b`.
    let within = b.radius() > a.radius() && apart.norm() < b.radius();
    foot + apart.normalize() * if within { -a.radius() } else { a.radius() }
}

/// The ellipse in which a plane cuts a cylinder, counter-clockwise about the plane's normal.
fn section(plane: &Surface, cylinder: &Surface) -> Curve {
    let (cosine, height) = (plane.axis.dot(&cylinder.axis), plane.distance(cylinder.origin));
    let (sine, aside) = common_normal(plane.axis, cylinder.axis);
    let centre = cylinder.origin - cylinder.axis * (height / cosine);
    if sine <= tolerance::PARALLEL {
        return circle(centre, plane.axis, cylinder.radius());
    }
    let minor = aside * cylinder.radius();
    Curve::Conic { centre, major: minor.cross(&plane.axis) / cosine.abs(), minor }
}

/// Two axes that are not parallel, seen from the first.
struct Skew {
    /// Its point nearest to the second, which is `distance` from there along `u`.
    centre: Vector,
    distance: f64,
    /// They make a right-handed frame with it.
    u: Vector,
    v: Vector,
    sine: f64,
    /// How far the second rises along it for each step along `v`.
    cotangent: f64,
}

impl Skew {
    /// With `facing`, the distance is not negative. Without, `u` is continuous where the axes meet.
    fn new(first: &Surface, second: &Surface, facing: bool) -> Self {
        let (w, apart) = (first.axis, second.origin - first.origin);
        let (sine, normal) = common_normal(w, second.axis);
        let u = if facing { normal * normal.dot(&apart).signum() } else { normal };
        let v = w.cross(&u);
        let cotangent = w.dot(&second.axis) / v.dot(&second.axis);
        let centre = first.origin + w * (w.dot(&apart) - v.dot(&apart) * cotangent);
        Self { centre, distance: u.dot(&apart), u, v, sine, cotangent }
    }
}

/// The curve of a sphere or cylinder with the cylinder `b`.
fn quartic(a: &Surface, b: &Surface, branch: QuarticForm) -> Curve {
    let (centre, axes, heights) = match a.kind {
        SurfaceKind::Plane => unreachable!("a plane meets a quadric in conics"),
        SurfaceKind::Cone | SurfaceKind::Torus => unreachable!("not in the table of pairs"),
        SurfaceKind::Sphere => {
            let (r, big, w) = (b.radius().abs(), a.radius().abs(), b.axis);
            let apart = -eccentricity(a, b);
            let u = across(apart, w).try_normalize(0.0).unwrap_or_else(|| basis(w)[0]);
            let (nearest, farthest) = ((r - apart.norm()).abs(), r + apart.norm());
            let heights = Heights {
                top: (big - nearest) * (big + nearest),
                bottom: (big - farthest) * (big + farthest),
                fall: 4.0 * r * apart.norm(),
                spread: [1.0, 0.0],
                slope: 0.0,
                stretch: 1.0,
            };
            (a.origin - apart, [u * r, w.cross(&u) * r, w], heights)
        }
        SurfaceKind::Cylinder => {
            let (thin, thick) = if a.radius().abs() <= b.radius().abs() { (a, b) } else { (b, a) };
            let (r, big) = (thin.radius().abs(), thick.radius().abs());
            let Skew { centre, distance, u, v, sine, cotangent } = Skew::new(thin, thick, true);
            let heights = Heights {
                top: big + r - distance,
                bottom: big - r - distance,
                fall: 2.0 * r,
                spread: [big - r + distance, 2.0 * r],
                slope: r * cotangent,
                stretch: 1.0 / sine,
            };
            (centre, [u * r, v * r, thin.axis], heights)
        }
    };
    Curve::Quartic(Box::new(Quartic::new(centre, axes, heights, branch)))
}
