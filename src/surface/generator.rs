//! The *generators* of a cone or torus, its rulings or meridian circles, and those among them that
//! matter to its meeting with another surface.
//!
//! A loop in which the two meet either goes right round the first, or else encloses a point of it
//! that is deepest in the other, or farthest outside. There the normals are parallel, or the
//! other's distance has a crease, on its axis or spine. The generators through all such points
//! therefore cross every loop, however small, and hold every point of tangency.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::chart::Chart;
use super::curve::Curve;
use super::meridian::{Meridian, Surface};
use crate::math::bracket;
use crate::math::extrema::extrema;
use crate::math::tolerance::{ROUNDED_ANGLE, Tolerance};
use crate::math::vector::{Vector, across};

/// Longitudes this close give one generator.
const SAME: f64 = 1e-7;

impl Chart {
    /// The whole line or circle, of which only the part between tips is on the surface.
    pub(super) fn generator(&self, longitude: f64) -> Curve {
        let (Surface { origin, axis, meridian, .. }, out) =
            (self.surface, self.turned(longitude).x);
        match meridian {
            Meridian::Line { normal: [a, b], offset } => {
                Curve::line(origin + (out * a + axis * b) * offset, out * b - axis * a)
            }
            Meridian::Circle { spine, radius } => Curve::Conic {
                centre: origin + out * spine,
                major: out * radius,
                minor: axis * radius,
            },
        }
    }

    /// The circle at (ρ, z), whose parameter is the longitude.
    pub(super) fn parallel(&self, rho: f64, z: f64) -> Curve {
        let Surface { origin, axis, .. } = self.surface;
        Curve::Conic {
            centre: origin + axis * z,
            major: self.x * rho,
            minor: axis.cross(&self.x) * rho,
        }
    }

    /// The longitudes that are special by symmetry or in closed form, the surest first. They
    /// include those of all generators that lie on the other surface.
    pub(super) fn plain_longitudes(&self, other: &Surface, tolerance: Tolerance) -> Vec<f64> {
        let (own, mut all) = (&self.surface, Vec::new());
        let tilt = across(other.axis, own.axis).norm();
        let crest = self.longitude(own.origin + other.axis * (1.0 + own.reach()));
        if tilt > ROUNDED_ANGLE {
            all.extend([0.0, PI, FRAC_PI_2, -FRAC_PI_2].map(|turn| crest + turn));
        }
        let toward = self.longitude(other.origin);
        all.extend([toward, toward + PI]);
        if let (Meridian::Line { normal: [a, b], .. }, Meridian::Line { normal: [c, d], .. }) =
            (own.meridian, other.meridian)
        {
            // The normals, and then the rulings, that lean on the other's axis as its own do.
            let rise = own.axis.dot(&other.axis);
            for (out, up, wanted) in [(a, b, d), (a, b, -d), (b, -a, c), (b, -a, -c)] {
                let (lack, swing) = (wanted - up * rise, out * tilt);
                if lack.abs() < swing - tolerance.angle {
                    all.extend([1.0, -1.0].map(|side| crest + side * (lack / swing).acos()));
                }
            }
        }
        distinct(all)
    }

    /// The longitudes of all the generators that matter, the surest first.
    pub(super) fn critical_longitudes(&self, other: &Surface, tolerance: Tolerance) -> Vec<f64> {
        let (own, mut all) = (&self.surface, self.plain_longitudes(other, tolerance));
        if own.is_tube() {
            all.extend(stationary(&self.parallel(own.spine(), 0.0), other, tolerance));
        }
        if !other.is_flat() {
            let pierced = own.cut_line(other.origin, other.axis, tolerance);
            all.extend(pierced.into_iter().map(|t| self.longitude(other.origin + other.axis * t)));
        }
        if other.is_tube() {
            let spine = Chart::new(*other).parallel(other.spine(), 0.0);
            all.extend(
                own.cut(&spine, tolerance).into_iter().map(|t| self.longitude(spine.point(t))),
            );
        }
        distinct(all)
    }
}

fn distinct(longitudes: Vec<f64>) -> Vec<f64> {
    let mut kept: Vec<f64> = Vec::with_capacity(longitudes.len());
    for longitude in longitudes {
        if kept.iter().all(|it| ((it - longitude + PI).rem_euclid(TAU) - PI).abs() > SAME) {
            kept.push(longitude);
        }
    }
    kept
}

/// Where the spine of a torus is at a stationary distance from a surface, the flattest first. A
/// torus is an offset of its spine, so its normal is parallel to the surface's just there.
fn stationary(spine: &Curve, surface: &Surface, tolerance: Tolerance) -> Vec<f64> {
    const STEPS: u32 = 32;
    const ORDERS: usize = 5;
    let (start, step) = (0.1, TAU / f64::from(STEPS));
    let mut knots: Vec<f64> = (0..=STEPS).map(|i| start + f64::from(i) * step).collect();
    let mut found: Vec<(usize, f64)> = Vec::new();
    // The distance turns sharply where the spine passes close to the surface's axis.
    let has_axis = !surface.is_flat() && surface.poles().is_none();
    let off_axis = |t: f64| across(spine.point(t) - surface.origin, surface.axis);
    for (near, _) in
        if has_axis { extrema(|t| off_axis(t).norm_squared()) } else { Default::default() }
    {
        let newton = |t: f64, _| {
            let [point, velocity] = spine.series(t);
            let velocity = across(velocity, surface.axis);
            t - ((point - surface.origin).dot(&velocity) / velocity.norm_squared())
                .clamp(-SAME, SAME)
        };
        let width = off_axis(near).norm() / spine.reach();
        if width < SAME {
            found.push((ORDERS, (0..2).fold(near, newton)));
        }
        let graded = std::iter::successors(Some(width.max(SAME) / 2.0), |gap| Some(gap * 3.0));
        for gap in graded.take_while(|&gap| gap < step) {
            knots.extend([-gap, gap].map(|gap| start + (near + gap - start).rem_euclid(TAU)));
        }
    }
    knots.retain(|knot| knot.is_finite());
    knots.sort_by(f64::total_cmp);
    // A normal may cross the axis, so the meridian on the far side counts too.
    for &side in if has_axis { &[1.0, -1.0][..] } else { &[1.0] } {
        let series = |t: f64| {
            let curve: [Vector; ORDERS] = spine.series(t);
            surface.distance_series(&curve, side)
        };
        let mut samples: Vec<_> = knots.iter().map(|&t| (t, series(t))).collect();
        // By Rolle's theorem, the roots of each derivative part those of the one before.
        for order in (1..ORDERS).rev() {
            for i in (1..samples.len()).rev() {
                let [a, b] = [i - 1, i].map(|i| (samples[i].0, samples[i].1[order]));
                if (a.1 < 0.0) != (b.1 < 0.0) && a.1.abs().max(b.1.abs()) > tolerance.length {
                    let t = bracket::root(|t| series(t)[order], a, b).clamp(a.0, b.0);
                    samples.insert(i, (t, series(t)));
                    if samples[i].1[1..order].iter().all(|term| term.abs() <= tolerance.length) {
                        found.push((order, t));
                    }
                }
            }
        }
    }
    found.sort_by_key(|&(order, _)| std::cmp::Reverse(order));
    found.into_iter().map(|(_, t)| t).collect()
}
