//! Where a cone or torus touches a surface that is not about the same axis. The second of a pair
//! is that cone or torus, and never has the lesser rank.
//!
//! A torus is the envelope of the balls about its spine. So it touches a surface where that
//! surface's distance along the spine has an extremum of just the balls' radius. A cone is the
//! envelope of its tangent planes, and touches a cone or cylinder where they have one in common.

use smallvec::{SmallVec, smallvec};

use super::contact::Location;
use super::meridian::{Meridian, Surface, SurfaceKind};
use crate::math::extrema::extrema;
use crate::math::tolerance::{self, Tolerance};
use crate::math::vector::{Vector, across, basis};

pub(super) type TangencyGaps = SmallVec<[f64; 4]>;
pub(super) type Locations = SmallVec<[Location; 2]>;

/// A point is on an axis or a spine within this share of the sizes at hand. It is as near as the
/// place of an extremum is known.
const ON_CORE: f64 = 1e-6;

/// One meridian of a surface, as a ball may touch it: with `side` −1 that which is across the axis
/// from the ball's centre.
#[derive(Clone, Copy)]
struct Sheet<'a> {
    surface: &'a Surface,
    side: f64,
}

impl<'a> Sheet<'a> {
    fn all(surface: &'a Surface) -> impl Iterator<Item = Self> {
        let count = if surface.is_elementary() { 1 } else { 2 };
        [1.0, -1.0].into_iter().take(count).map(move |side| Self { surface, side })
    }

    /// Whether it lies all round a point, a line or a circle, which is its *core*.
    fn has_core(self) -> bool {
        match self.surface.kind {
            SurfaceKind::Plane | SurfaceKind::Cone => false,
            SurfaceKind::Sphere | SurfaceKind::Cylinder | SurfaceKind::Torus => true,
        }
    }

    /// The way to a point from the core, or else the unit normal through the point.
    fn way(self, point: Vector) -> Vector {
        let Self { surface, side } = self;
        let (from, [out, up]) = (point - surface.origin, surface.slope());
        match surface.kind {
            SurfaceKind::Plane => surface.axis,
            SurfaceKind::Cone => surface.outward(point) * (side * out) + surface.axis * up,
            SurfaceKind::Sphere | SurfaceKind::Cylinder => surface.transverse(from),
            SurfaceKind::Torus => from - surface.outward(point) * (side * surface.spine()),
        }
    }

    /// The square of a point's distance from the core, or else its signed distance.
    fn height(self, point: Vector) -> f64 {
        let way = self.way(point);
        if self.has_core() {
            way.norm_squared()
        } else {
            way.dot(&(point - self.surface.origin)) - self.surface.radius()
        }
    }

    /// Lengths that vanish if a ball about a point of this height touches it, outside or inside.
    fn gaps(self, height: f64, radius: f64) -> [f64; 2] {
        let own = self.surface.radius();
        [radius, -radius].map(|ball| match self.has_core() {
            true => (height - (own + ball).powi(2)) / (2.0 * (own.abs() + radius)),
            false => height - ball,
        })
    }

    /// Where it may touch a ball.
    fn touches(self, centre: Vector, radius: f64, tolerance: Tolerance) -> Locations {
        let (surface, way) = (self.surface, self.way(centre));
        let gaps = self.gaps(self.height(centre), radius);
        let near = (ON_CORE * radius).max(tolerance.length);
        if gaps.iter().all(|gap| gap.abs() > tolerance.length) {
            smallvec![]
        } else if self.has_core() && way.norm() <= near
            || !surface.is_elementary() && surface.meridional(centre).x <= near
        {
            smallvec![Location::Spread]
        } else {
            [radius, -radius].map(|by| Location::Point(centre + way.normalize() * by)).into()
        }
    }

    /// The points at which its height has an extremum: the centre of a sphere, or else points of the
    /// spine of a torus.
    fn centres(self, tube: &Surface) -> SmallVec<[Vector; 8]> {
        let [u, v] = basis(tube.axis).map(|it| it * tube.spine());
        let point = |angle: f64| tube.origin + u * angle.cos() + v * angle.sin();
        let height = |angle: f64| self.height(point(angle));
        let (first, size) = (height(0.0), tube.reach() + self.surface.reach());
        let scale = if self.has_core() { first.sqrt() + tube.radius() } else { 1.0 };
        let noise = 16.0 * tolerance::rounding(size) * scale;
        if (1..9).all(|i| (height(0.7 * f64::from(i)) - first).abs() <= noise) {
            return smallvec![point(0.0)];
        }
        // Where the spine crosses the axis the height has a kink, which a search places poorly.
        let sharpened = |(angle, _): (f64, f64)| {
            let radial = across(point(angle) - self.surface.origin, self.surface.axis);
            let step = across(v * angle.cos() - u * angle.sin(), self.surface.axis);
            let turn = radial.dot(&step) / step.norm_squared();
            let is_kink = !self.surface.is_elementary()
                && turn.abs() <= ON_CORE
                && (radial - step * turn).norm() <= tolerance::rounding(size);
            point(if is_kink { angle - turn } else { angle })
        };
        extrema(height).into_iter().map(sharpened).collect()
    }
}

/// The balls that may be the first of `tube`, a sphere or torus, to touch `other`.
fn balls<'a>(other: &'a Surface, tube: &'a Surface) -> impl Iterator<Item = (Sheet<'a>, Vector)> {
    Sheet::all(other).flat_map(|sheet| sheet.centres(tube).into_iter().map(move |it| (sheet, it)))
}

/// The planes that are tangent to both of two cones or cylinders, if they are moved to a common
/// tip. Their normals are `(middle ± √spread × aside) / |aside|²`.
struct CommonPlanes {
    middle: Vector,
    aside: Vector,
    spread: f64,
    /// −1 if the two lie on opposite sides of the planes.
    sense: f64,
}

impl CommonPlanes {
    fn both([a, b]: &[Surface; 2]) -> [Self; 2] {
        [1.0, -1.0].map(|sense| {
            let (cosine, aside) = (a.axis.dot(&b.axis), a.axis.cross(&b.axis));
            let (p, q) = (a.slope()[1], sense * b.slope()[1]);
            let middle = a.axis * (p - cosine * q) + b.axis * (q - cosine * p);
            let spread = aside.norm_squared() - (p * p + q * q - 2.0 * cosine * p * q);
            Self { middle, aside, spread, sense }
        })
    }

    /// The product, for the two normals, of the distance between the surfaces' tangent planes.
    fn gap(&self, [a, b]: &[Surface; 2]) -> f64 {
        let (apart, excess) = (a.origin - b.origin, a.radius() - self.sense * b.radius());
        (self.middle.dot(&apart) + self.aside.norm_squared() * excess).powi(2)
            - self.spread * self.aside.dot(&apart).powi(2)
    }

    /// Where the rulings with each normal come nearest to each other.
    fn touches(&self, [a, b]: &[Surface; 2], tolerance: Tolerance) -> [Location; 2] {
        [1.0, -1.0].map(|sign| {
            let normal = self.middle + self.aside * (sign * self.spread.max(0.0).sqrt());
            let normal = normal.normalize();
            let ((from, along), (to, other)) = (ruling(a, normal), ruling(b, normal * self.sense));
            let sine = along.cross(&other).dot(&normal);
            if sine.abs() <= tolerance.angle {
                return Location::Line(to, other);
            }
            Location::Point(from + along * ((to - from).cross(&other).dot(&normal) / sine))
        })
    }
}

/// A point and the direction of the line on which a cone or cylinder has this outward normal.
fn ruling(surface: &Surface, normal: Vector) -> (Vector, Vector) {
    let (outward, [out, up]) = (across(normal, surface.axis).normalize(), surface.slope());
    (surface.origin + outward * (surface.radius() / out), surface.axis * out - outward * up)
}

/// The gaps of a pair with a torus. They are lengths, and have no order of their own.
pub(super) fn tube_gaps([a, b]: &[Surface; 2]) -> TangencyGaps {
    balls(a, b).flat_map(|(sheet, centre)| sheet.gaps(sheet.height(centre), b.radius())).collect()
}

/// The gaps of a cone with anything but a torus. `parallel` says that their axes are, throughout.
pub(super) fn cone_gaps(pair @ [a, b]: &[Surface; 2], parallel: bool) -> TangencyGaps {
    if a.is_closed() {
        Sheet::all(b).flat_map(|sheet| sheet.gaps(sheet.height(a.origin), a.radius())).collect()
    } else if a.is_flat() {
        [1.0, -1.0].into_iter().map(|sign| a.axis.dot(&b.axis) + sign * b.slope()[1]).collect()
    } else if parallel {
        smallvec![a.slope()[1] - b.slope()[1]]
    } else {
        CommonPlanes::both(pair)
            .iter()
            .flat_map(|planes| [planes.gap(pair), planes.spread])
            .collect()
    }
}

/// Where the two touch, at a zero of their gaps.
pub(super) fn touches(pair @ [a, b]: &[Surface; 2], tolerance: Tolerance) -> Locations {
    let mut found = Locations::new();
    if a.is_closed() || b.is_closed() {
        let (other, tube) = if b.is_closed() { (a, b) } else { (b, a) };
        for (sheet, centre) in balls(other, tube) {
            found.extend(sheet.touches(centre, tube.radius(), tolerance));
        }
    } else {
        if !a.is_flat() && a.axis.cross(&b.axis).norm() > tolerance.angle {
            found
                .extend(CommonPlanes::both(pair).iter().flat_map(|it| it.touches(pair, tolerance)));
        }
        // They touch all along a ruling only if the tip is on the other surface.
        for tip in b.tips() {
            if a.tips().iter().any(|other| (other - tip).norm() <= tolerance.length) {
                found.push(Location::Spread);
            }
            for normal in [a.normal(tip), -a.normal(tip)] {
                if (normal.dot(&b.axis) - b.slope()[1]).abs() <= tolerance.angle {
                    found.push(Location::Line(tip, ruling(b, normal).1));
                }
            }
        }
    }
    found.retain(|location| match *location {
        Location::Point(at) | Location::Line(at, _) => {
            pair.iter().all(|it| it.distance(at).abs() <= tolerance.length)
        }
        Location::Spread | Location::Infinity => true,
    });
    found
}

/// The tips of either surface, each with the other surface, and a weight that falls to zero as it
/// runs to infinity.
pub(super) fn tips([a, b]: &[Surface; 2]) -> impl Iterator<Item = (Vector, &Surface, f64)> {
    [(a, b), (b, a)].into_iter().flat_map(|(own, other)| {
        let weight = match own.meridian {
            Meridian::Line { normal: [_, up], .. } => up,
            Meridian::Circle { .. } => 1.0,
        };
        let tips = own.snapped(tolerance::VALUE * own.radius()).tips();
        tips.into_iter().map(move |tip| (tip, other, weight))
    })
}
