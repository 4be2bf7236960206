//! A surface as its *meridian*, a line or circle in the half-plane (ρ, z), turned about an axis.
//!
//! In 2D a line is an upright plane and a circle an upright cylinder.

use nalgebra::{Vector2, Vector3};
use smallvec::{SmallVec, smallvec};

use crate::math::tolerance::Tolerance;
use crate::math::vector::{GENERIC, Vector, across, basis, length, unit};
use crate::math::{Kind, Scalar, Shape};

/// Which special form the meridian has, at every value of the parameters. It cannot be compared
/// with `==`, so that each test of it is an exhaustive match.
#[derive(Clone, Copy, Debug)]
pub(crate) enum SurfaceKind {
    Plane,
    Sphere,
    Cylinder,
    /// One nappe. Both parts of its meridian's normal are positive, so its axis points to its tip.
    Cone,
    /// What its circle has at ρ ≥ 0. So it is the outer sheet of a spindle torus if its spine is
    /// less than its radius, and the inner sheet if its spine is negative.
    Torus,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Meridian<S> {
    /// `normal · (ρ, z) = offset`, where `normal` is a unit vector that points outwards.
    Line { normal: [S; 2], offset: S },
    /// About the point (ρ, z) = (`spine`, 0).
    Circle { spine: S, radius: S },
}

/// Its numbers are usually scalars, but may be anything that is known of each: see
/// [`map`](Self::map).
#[derive(Clone, Copy, Debug)]
pub(crate) struct Surface<S = f64> {
    pub(super) kind: SurfaceKind,
    /// The point of the axis at which z = 0.
    pub(crate) origin: Vector3<S>,
    /// A unit vector. Any serves for a sphere, whose poles it places.
    pub(crate) axis: Vector3<S>,
    pub(super) meridian: Meridian<S>,
}

/// What one of a surface's numbers is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NumberKind {
    Length,
    /// A component of a unit vector.
    Direction,
    /// The same in every surface of this kind.
    Constant,
}

impl<S: Copy> Surface<S> {
    /// Only to name it: for anything else, ask for a property.
    pub(crate) fn kind(&self) -> SurfaceKind {
        self.kind
    }

    /// Pairs of surfaces are taken in rising order of this.
    pub(crate) fn rank(&self) -> u8 {
        self.kind as u8
    }

    #[inline]
    pub(crate) fn is_flat(&self) -> bool {
        match self.kind {
            SurfaceKind::Plane => true,
            SurfaceKind::Sphere | SurfaceKind::Cylinder => false,
            SurfaceKind::Cone | SurfaceKind::Torus => false,
        }
    }

    /// Whether it is a plane, sphere or cylinder. Any two of those meet in closed form.
    #[inline]
    pub(crate) fn is_elementary(&self) -> bool {
        match self.kind {
            SurfaceKind::Plane | SurfaceKind::Sphere | SurfaceKind::Cylinder => true,
            SurfaceKind::Cone | SurfaceKind::Torus => false,
        }
    }

    /// Whether it is a tube round a circle, on which a loop need not have an inside.
    #[inline]
    pub(crate) fn is_tube(&self) -> bool {
        self.is_closed() && !self.is_elementary()
    }

    /// Whether it is bounded. If not, it is made of straight lines.
    #[inline]
    pub(crate) fn is_closed(&self) -> bool {
        match self.meridian {
            Meridian::Line { .. } => false,
            Meridian::Circle { .. } => true,
        }
    }

    /// The radius of a circular meridian, or how far a straight one passes from the origin.
    #[inline]
    pub(crate) fn radius(&self) -> S {
        match self.meridian {
            Meridian::Line { offset: radius, .. } | Meridian::Circle { radius, .. } => radius,
        }
    }

    /// The same kind of surface with each number replaced. They come in the same order each time.
    #[inline]
    pub(crate) fn map<T>(&self, mut new: impl FnMut(NumberKind, S) -> T) -> Surface<T> {
        use NumberKind::{Constant, Direction, Length};
        let [turn, shape, size] = match self.kind {
            SurfaceKind::Plane => [Direction, Constant, Constant],
            SurfaceKind::Sphere => [Constant, Constant, Length],
            SurfaceKind::Cylinder => [Direction, Constant, Length],
            SurfaceKind::Cone => [Direction, Direction, Length],
            SurfaceKind::Torus => [Direction, Length, Length],
        };
        let mut vector = |quantity: NumberKind, vector: Vector3<S>| {
            let [[x, y, z]] = vector.data.0;
            Vector3::new(new(quantity, x), new(quantity, y), new(quantity, z))
        };
        let (origin, axis) = (vector(Length, self.origin), vector(turn, self.axis));
        let meridian = match self.meridian {
            Meridian::Line { normal: [out, up], offset } => Meridian::Line {
                normal: [new(shape, out), new(shape, up)],
                offset: new(size, offset),
            },
            Meridian::Circle { spine, radius } => {
                Meridian::Circle { spine: new(shape, spine), radius: new(size, radius) }
            }
        };
        Surface { kind: self.kind, origin, axis, meridian }
    }

    /// In the order of [`map`](Self::map).
    pub(crate) fn numbers(&self) -> impl Iterator<Item = S> + use<S> {
        let mut numbers = SmallVec::<[S; 9]>::new();
        self.map(|_, number| numbers.push(number));
        numbers.into_iter()
    }
}

impl<S: Scalar> Surface<S> {
    pub(crate) fn plane(origin: Vector<S>, normal: Vector<S>) -> Self {
        let meridian = Meridian::Line { normal: [S::zero(), S::one()], offset: S::zero() };
        Self { kind: SurfaceKind::Plane, origin, axis: normal, meridian }
    }

    pub(crate) fn cylinder(origin: Vector<S>, axis: Vector<S>, radius: S) -> Self {
        let meridian = Meridian::Line { normal: [S::one(), S::zero()], offset: radius };
        Self { kind: SurfaceKind::Cylinder, origin, axis, meridian }
    }

    pub(crate) fn sphere(origin: Vector<S>, radius: S) -> Self {
        let meridian = Meridian::Circle { spine: S::zero(), radius };
        Self { kind: SurfaceKind::Sphere, origin, axis: Vector::z(), meridian }
    }

    /// The surface of an element, where a line is one of a 2D model. That of a point has no size.
    pub(crate) fn of(&Shape { kind, at, toward, radius }: &Shape<S>) -> Self {
        match kind {
            Kind::Plane => Self::plane(at, toward),
            Kind::Line => Self::plane(at, Vector::new(toward.y, -toward.x, S::zero())),
            Kind::Cylinder => Self::cylinder(at, toward, radius),
            Kind::Circle => Self::cylinder(at, Vector::z(), radius),
            Kind::Sphere | Kind::Point => Self::sphere(at, radius),
        }
    }

    /// The part of a displacement that does not just slide the surface along itself.
    #[inline]
    pub(crate) fn transverse(&self, vector: Vector<S>) -> Vector<S> {
        match self.kind {
            SurfaceKind::Plane => self.axis * self.axis.dot(&vector),
            SurfaceKind::Sphere | SurfaceKind::Cone | SurfaceKind::Torus => vector,
            SurfaceKind::Cylinder => across(vector, self.axis),
        }
    }

    /// The unit vector from the axis towards a point; any that is square to it, on the axis.
    #[inline]
    pub(super) fn outward(&self, point: Vector<S>) -> Vector<S> {
        let radial = across(point - self.origin, self.axis);
        let rho = length(radial);
        if rho.value() > 0.0 { radial / rho } else { basis(self.axis)[0] }
    }

    /// The way to a point from the nearest point of the circle of radius `spine` about the axis.
    #[inline]
    fn off_spine(&self, point: Vector<S>, spine: S) -> Vector<S> {
        let from = point - self.origin;
        if spine.is_zero() { from } else { from - self.outward(point) * spine }
    }

    /// The signed distance to `point`, positive outside. Beyond a tip it is less than the truth.
    #[inline]
    pub(crate) fn distance(&self, point: Vector<S>) -> S {
        let from = point - self.origin;
        match self.meridian {
            Meridian::Line { .. } if self.is_flat() => self.axis.dot(&from),
            Meridian::Line { normal: [out, up], offset } => {
                let height = self.axis.dot(&from);
                out * length(from - self.axis * height) + up * height - offset
            }
            Meridian::Circle { spine, radius } if spine.is_zero() => length(from) - radius,
            Meridian::Circle { spine, radius } => {
                let height = self.axis.dot(&from);
                let aside = length(from - self.axis * height) - spine;
                (aside * aside + height * height).sqrt() - radius
            }
        }
    }

    /// The outward unit normal at a point on or near the surface.
    #[inline]
    pub(crate) fn normal(&self, point: Vector<S>) -> Vector<S> {
        match self.meridian {
            Meridian::Line { .. } if self.is_flat() => self.axis,
            Meridian::Line { normal: [out, up], .. } => self.outward(point) * out + self.axis * up,
            Meridian::Circle { spine, .. } => unit(self.off_spine(point, spine)),
        }
    }

    pub(crate) fn project(&self, point: Vector<S>) -> Vector<S> {
        point - self.normal(point) * self.distance(point)
    }

    /// How fast it bends inwards at a point, along a unit tangent.
    pub(crate) fn curvature(&self, point: Vector<S>, tangent: Vector<S>) -> S {
        // The square of the tangent's part round the axis, over the distance from the axis.
        let round = || {
            let east = self.axis.cross(&(point - self.origin));
            let (part, square) = (tangent.dot(&east), east.dot(&east));
            part * part / (square * square.sqrt())
        };
        match self.meridian {
            Meridian::Line { .. } if self.is_flat() => S::zero(),
            Meridian::Line { normal: [out, _], .. } => out * round(),
            Meridian::Circle { spine, radius } if spine.is_zero() => S::one() / radius,
            Meridian::Circle { spine, radius } => (S::one() - spine * round()) / radius,
        }
    }
}

impl Surface {
    /// With a unit axis and no negative radius, unless a number is not finite.
    pub(crate) fn normalised(mut self) -> Option<Self> {
        self.axis.normalize_mut();
        let finite = self.origin.norm_squared() + self.axis.norm_squared() + self.radius().powi(2);
        let (Meridian::Line { offset: radius, .. } | Meridian::Circle { radius, .. }) =
            &mut self.meridian;
        match self.kind {
            SurfaceKind::Plane | SurfaceKind::Cone => {}
            SurfaceKind::Sphere | SurfaceKind::Cylinder | SurfaceKind::Torus => {
                *radius = radius.max(0.0);
            }
        }
        finite.is_finite().then_some(self)
    }

    pub(crate) fn shifted(self, by: Vector) -> Self {
        Self { origin: self.origin + by, ..self }
    }

    /// The same surface, with its origin as near to `landmark` as can be.
    pub(crate) fn anchored(self, landmark: Vector) -> Self {
        Self { origin: landmark + self.transverse(self.origin - landmark), ..self }
    }

    /// The greatest number that goes into its points, which sets their rounding.
    pub(crate) fn reach(&self) -> f64 {
        self.origin.amax() + self.radius().abs() + self.spine().abs()
    }

    /// How far the centre of a circular meridian is from the axis.
    pub(crate) fn spine(&self) -> f64 {
        match self.meridian {
            Meridian::Line { .. } => 0.0,
            Meridian::Circle { spine, .. } => spine,
        }
    }

    /// The distance of a point from the axis, and its height along it.
    pub(super) fn meridional(&self, point: Vector) -> Vector2<f64> {
        let from = point - self.origin;
        Vector2::new(across(from, self.axis).norm(), self.axis.dot(&from))
    }

    /// The points of its axis at which it has no normal, the upper first. Those of a horn torus
    /// are at one place.
    pub(crate) fn tips(&self) -> SmallVec<[Vector; 2]> {
        let at = |height: f64| self.origin + self.axis * height;
        match self.meridian {
            _ if self.is_elementary() => smallvec![],
            Meridian::Line { normal: [_, up], offset } => smallvec![at(offset / up)],
            Meridian::Circle { spine, radius } if spine > radius => smallvec![],
            Meridian::Circle { spine, radius } => {
                let height = ((radius - spine) * (radius + spine)).max(0.0).sqrt();
                smallvec![at(height), at(-height)]
            }
        }
    }

    /// The tip that a point is at, if any.
    pub(crate) fn tip_at(&self, point: Vector, tolerance: Tolerance) -> Option<Vector> {
        self.tips().into_iter().find(|tip| (tip - point).norm() <= tolerance.clear())
    }

    /// Whether a point of its meridian's line or circle is across the axis, and so not on it.
    #[inline]
    pub(crate) fn has_ended(&self, point: Vector, tolerance: Tolerance) -> bool {
        !self.is_elementary() && self.distance(point).abs() > tolerance.clear()
    }

    /// The same, but a horn torus if it is within `tolerance` of one.
    pub(crate) fn snapped(mut self, tolerance: f64) -> Self {
        if let Meridian::Circle { spine, radius } = &mut self.meridian
            && *spine > 0.0
            && (*spine - *radius).abs() <= tolerance
        {
            *spine = *radius;
        }
        self
    }

    /// The least radius of its curvature, but for that round the axis of a cone or torus.
    pub(crate) fn least_radius(&self) -> f64 {
        match self.kind {
            SurfaceKind::Plane | SurfaceKind::Cone => f64::INFINITY,
            SurfaceKind::Torus => self.radius() + self.spine().min(0.0),
            SurfaceKind::Sphere | SurfaceKind::Cylinder => self.radius(),
        }
    }

    /// A number that is nearly equal for surfaces that coincide, whichever way they face.
    pub(crate) fn key(&self, size: f64) -> f64 {
        let place = match self.kind {
            SurfaceKind::Plane | SurfaceKind::Sphere | SurfaceKind::Cylinder => {
                self.origin.dot(&GENERIC[0]) + self.radius()
            }
            SurfaceKind::Cone | SurfaceKind::Torus => self.distance(GENERIC[0] * (size / 4.0)),
        };
        place + size * self.axis.dot(&GENERIC[1]).powi(2)
    }

    /// Whether the two are one surface, whichever way they face.
    pub(crate) fn coincides(&self, other: &Self, tolerance: Tolerance) -> bool {
        if self.rank() != other.rank() || self.axis.cross(&other.axis).norm() > tolerance.angle {
            return false;
        }
        let (apart, slight) =
            (other.origin - self.origin, |gap: f64| gap.abs() <= tolerance.length);
        match (self.meridian, other.meridian) {
            (Meridian::Line { normal: [a, b], offset }, Meridian::Line { normal: [c, d], .. })
                if !self.is_elementary() =>
            {
                self.axis.dot(&other.axis) > 0.0
                    && (a * d - b * c).abs() <= tolerance.angle
                    && slight(across(apart, self.axis).norm())
                    && slight(other.radius() + b * self.axis.dot(&apart) - offset)
            }
            _ => {
                slight(self.transverse(apart).norm())
                    && slight(self.radius() - other.radius())
                    && slight(self.spine() - other.spine())
            }
        }
    }

    /// Whether its inside is the outside of a surface with which it coincides.
    pub(crate) fn opposes(&self, other: &Self) -> bool {
        self.is_flat() && self.axis.dot(&other.axis) < 0.0
    }
}
