//! How two surfaces meet.
//!
//! Parallel, tangent, coaxial and equal pairs are told by distances between axes and centres,
//! which are well conditioned, and never by the roots of a polynomial, which are not.

use smallvec::{SmallVec, smallvec};

use super::quartic::{Branch, Heights, Quartic};
use super::{Curve, Form, Precision, Surface, Vector, frame};

#[derive(Default)]
pub(in crate::cells) struct Meeting {
    pub(crate) curves: SmallVec<[Curve; 2]>,
    /// The points where the two curves cross; without curves, a point where the surfaces touch.
    pub(crate) points: SmallVec<[Vector; 2]>,
    /// Whether they only touch along the curve.
    pub(crate) tangent: bool,
}

impl Meeting {
    fn along(curves: impl IntoIterator<Item = Curve>) -> Self {
        Self { curves: curves.into_iter().collect(), ..Self::default() }
    }

    fn at(point: Vector) -> Self {
        Self { points: smallvec![point], ..Self::default() }
    }

    fn touching(curve: Curve) -> Self {
        Self { tangent: true, ..Self::along([curve]) }
    }
}

/// The common points of two surfaces that do not coincide.
pub(in crate::cells) fn meet(a: &Surface, b: &Surface, precision: Precision) -> Meeting {
    let (a, b) = if (a.form, a.radius) <= (b.form, b.radius) { (a, b) } else { (b, a) };
    match (a.form, b.form) {
        (Form::Plane, Form::Plane) => planes(a, b, precision),
        (Form::Plane, Form::Cylinder) => plane_and_cylinder(a, b, precision),
        (Form::Plane, _) => {
            let height = a.distance(b.at);
            ring(b.at - a.axis * height, a.axis, half_chord(b.radius, height, precision))
        }
        (Form::Cylinder, Form::Cylinder) => cylinders(a, b, precision),
        (Form::Cylinder, _) => cylinder_and_sphere(a, b, precision),
        (Form::Sphere, _) => match circles(a.radius, b.radius, b.at - a.at, precision) {
            Some((toward, middle, half)) => ring(a.at + toward * middle, toward, Some(half)),
            None => Meeting::default(),
        },
    }
}

/// Two surfaces that touch along a line or circle.
pub(super) struct Tangency {
    /// It cuts both squarely along that curve.
    pub(crate) plane: Surface,
    /// Whether the first is inside the second.
    pub(crate) inside: bool,
}

pub(super) fn tangency(a: &Surface, b: &Surface, precision: Precision) -> Option<Tangency> {
    let possible = match (a.form.min(b.form), a.form.max(b.form)) {
        (Form::Plane, Form::Cylinder) => a.axis.dot(&b.axis).abs() <= precision.angle,
        (Form::Cylinder, Form::Cylinder) => common_normal(a.axis, b.axis).0 <= precision.angle,
        (Form::Cylinder, Form::Sphere) => (a.radius - b.radius).abs() <= precision.length,
        _ => false,
    };
    let meeting = possible.then(|| meet(a, b, precision)).filter(|meeting| meeting.tangent)?;
    let [at, along] = meeting.curves[0].series(0.0);
    let normal = a.normal(at);
    let axis = normal.cross(&along).normalize();
    let inside = b.curvature(axis) < a.curvature(axis) * normal.dot(&b.normal(at));
    Some(Tangency { plane: Surface { form: Form::Plane, at, axis, radius: 0.0 }, inside })
}

/// Half the chord that a line cuts from a circle, `height` from its centre: zero for a tangent.
fn half_chord(radius: f64, height: f64, precision: Precision) -> Option<f64> {
    let depth = radius - height.abs();
    if depth.abs() <= precision.length {
        return Some(0.0);
    }
    (depth > 0.0).then(|| (depth * (radius + height.abs())).sqrt())
}

/// The common chord of two circles: the direction to the second centre, how far that way the
/// chord lies, and half its length. The first is the smaller.
fn circles(
    small: f64,
    large: f64,
    apart: Vector,
    precision: Precision,
) -> Option<(Vector, f64, f64)> {
    let (distance, sum, difference) = (apart.norm(), large + small, large - small);
    let (outer, inner) = (sum - distance, distance - difference);
    if distance <= precision.length || outer.min(inner) < -precision.length {
        return None;
    }
    let toward = apart / distance;
    if outer.min(inner) <= precision.length {
        return Some((toward, if outer < inner { small } else { -small }, 0.0));
    }
    // Heron's formula in factors keeps its precision close to a tangency.
    let area = (outer * (sum + distance) * inner * (distance + difference)).sqrt();
    Some((toward, (distance - difference * sum / distance) / 2.0, area / (2.0 * distance)))
}

fn circle(centre: Vector, axis: Vector, radius: f64) -> Curve {
    let (u, v) = frame(axis);
    Curve::Conic { centre, major: u * radius, minor: v * radius }
}

/// A circle, its centre alone, or nothing.
fn ring(centre: Vector, axis: Vector, radius: Option<f64>) -> Meeting {
    match radius {
        None => Meeting::default(),
        Some(0.0) => Meeting::at(centre),
        Some(radius) => Meeting::along([circle(centre, axis, radius)]),
    }
}

/// The lines `aside` to either side of `middle`: one, if that is zero.
fn rulings(middle: Vector, aside: Vector, along: Vector) -> Meeting {
    if aside == Vector::zeros() {
        return Meeting::touching(Curve::line(middle, along));
    }
    Meeting::along([aside, -aside].map(|to| Curve::line(middle + to, along)))
}

/// The sine of the angle from `a` to `b`, and the unit vector square to both.
fn common_normal(a: Vector, b: Vector) -> (f64, Vector) {
    // Taking the difference first keeps the direction of a small cross product.
    let cross = a.cross(&(b - a * a.dot(&b).signum()));
    let sine = cross.norm();
    (sine, cross / sine)
}

fn planes(a: &Surface, b: &Surface, precision: Precision) -> Meeting {
    let (sine, along) = common_normal(a.axis, b.axis);
    if sine <= precision.angle {
        return Meeting::default();
    }
    let through = a.at - along.cross(&a.axis) * (b.distance(a.at) / sine);
    Meeting::along([Curve::line(through, along)])
}

fn plane_and_cylinder(plane: &Surface, cylinder: &Surface, precision: Precision) -> Meeting {
    let (cosine, height) = (plane.axis.dot(&cylinder.axis), plane.distance(cylinder.at));
    let (sine, aside) = common_normal(plane.axis, cylinder.axis);
    if cosine.abs() <= precision.angle {
        let middle = cylinder.at - plane.axis * height;
        return half_chord(cylinder.radius, height, precision)
            .map_or_else(Meeting::default, |half| rulings(middle, aside * half, cylinder.axis));
    }
    let centre = cylinder.at - cylinder.axis * (height / cosine);
    if sine <= precision.angle {
        return Meeting::along([circle(centre, plane.axis, cylinder.radius)]);
    }
    let minor = aside * cylinder.radius;
    let major = minor.cross(&plane.axis) / cosine.abs();
    Meeting::along([Curve::Conic { centre, major, minor }])
}

fn cylinders(thin: &Surface, thick: &Surface, precision: Precision) -> Meeting {
    let (r, big, w, apart) = (thin.radius, thick.radius, thin.axis, thick.at - thin.at);
    let (sine, normal) = common_normal(w, thick.axis);
    if sine <= precision.angle {
        return match circles(r, big, thin.across(apart), precision) {
            Some((to, middle, half)) => rulings(thin.at + to * middle, w.cross(&to) * half, w),
            None => Meeting::default(),
        };
    }
    let u = normal * normal.dot(&apart).signum();
    let (distance, v) = (u.dot(&apart), w.cross(&u));
    let cosine = w.dot(&thick.axis);
    let cotangent = cosine / v.dot(&thick.axis);
    let centre = thin.at + w * (w.dot(&apart) - v.dot(&apart) * cotangent);
    if distance <= precision.length && big - r <= precision.length {
        // cot α ± csc α, of which the smaller is taken from their product, −1.
        let steep = cotangent + cotangent.signum() / sine;
        let ellipse = |rise: f64| Curve::Conic { centre, major: (v + w * rise) * r, minor: u * r };
        return Meeting {
            curves: smallvec![ellipse(steep), ellipse(-1.0 / steep)],
            points: smallvec![centre + u * r, centre - u * r],
            tangent: false,
        };
    }
    let heights = Heights {
        top: big + r - distance,
        bottom: big - r - distance,
        fall: 2.0 * r,
        spread: [big - r + distance, 2.0 * r],
        slope: r * cotangent,
        stretch: 1.0 / sine,
    };
    let gaps = [heights.top, heights.bottom];
    quartics(centre, [u * r, v * r, w], heights, gaps, precision)
}

fn cylinder_and_sphere(cylinder: &Surface, sphere: &Surface, precision: Precision) -> Meeting {
    let (r, big, w) = (cylinder.radius, sphere.radius, cylinder.axis);
    let apart = cylinder.across(sphere.at - cylinder.at);
    let (centre, distance) = (sphere.at - apart, apart.norm());
    if distance <= precision.length {
        return match half_chord(big, r, precision) {
            None => Meeting::default(),
            Some(0.0) => Meeting::touching(circle(centre, w, r)),
            Some(half) => Meeting::along([half, -half].map(|h| circle(centre + w * h, w, r))),
        };
    }
    let u = cylinder.across(apart).normalize();
    let (nearest, farthest) = ((r - distance).abs(), r + distance);
    let heights = Heights {
        top: (big - nearest) * (big + nearest),
        bottom: (big - farthest) * (big + farthest),
        fall: 4.0 * r * distance,
        spread: [1.0, 0.0],
        slope: 0.0,
        stretch: 1.0,
    };
    let gaps = [big - nearest, big - farthest];
    quartics(centre, [u * r, w.cross(&u) * r, w], heights, gaps, precision)
}

/// `depths` says how deep the nearest and the farthest ruling run into the other surface.
fn quartics(
    centre: Vector,
    axes: [Vector; 3],
    mut heights: Heights,
    depths: [f64; 2],
    precision: Precision,
) -> Meeting {
    let branches: &[Branch] = if depths[0] < -precision.length {
        &[]
    } else if depths[0] <= precision.length {
        return Meeting::at(centre + axes[0]);
    } else if depths[1] < -precision.length {
        &[Branch::Loop]
    } else if depths[1] <= precision.length {
        (heights.bottom, heights.fall) = (0.0, heights.top);
        &[Branch::Eight]
    } else {
        &[Branch::Ring(1.0), Branch::Ring(-1.0)]
    };
    let curve =
        |&branch| Curve::Quartic(Box::new(Quartic::new(centre, axes, heights.clone(), branch)));
    Meeting::along(branches.iter().map(curve))
}
