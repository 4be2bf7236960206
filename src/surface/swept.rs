//! The surfaces that the sides of an outline sweep, and their copies.
//!
//! A frame is an origin and three unit axes that are square to each other, of either hand.

use nalgebra::Vector2;

use super::meridian::{Meridian, Surface, SurfaceKind};
use crate::math::vector::{Vector, unit};
use crate::math::{Scalar, tolerance};

impl<S: Scalar> Surface<S> {
    /// The plane of a straight side that is moved along z. Its inside is on the side's left.
    pub(crate) fn extruded_line(
        origin: Vector<S>,
        [x, y, _]: [Vector<S>; 3],
        [start, end]: [Vector2<S>; 2],
    ) -> Self {
        let step = end - start;
        Self::plane(origin + x * start.x + y * start.y, unit(x * step.y - y * step.x))
    }

    pub(crate) fn extruded_circle(
        origin: Vector<S>,
        [x, y, z]: [Vector<S>; 3],
        centre: Vector2<S>,
        radius: S,
    ) -> Self {
        Self::cylinder(origin + x * centre.x + y * centre.y, z, radius)
    }

    /// The plane, cylinder or cone of a straight side in (ρ, z) that is turned about an axis. The
    /// inside of a cylinder or cone is towards the axis, and that of a plane on the side's left.
    ///
    /// The signs that decide the kind are watched under `tag`.
    pub(crate) fn revolved_line(
        origin: Vector<S>,
        axis: Vector<S>,
        [start, end]: [Vector2<S>; 2],
        tag: u64,
    ) -> Self {
        let (step, middle) = (end - start, (start + end) * S::constant(0.5));
        let length = step.dot(&step).sqrt();
        let (out, up) = (step.y / length, -step.x / length);
        step.y.watch(tag);
        step.x.watch(tag);
        let signed = |number: S, by: S| if by.value() < 0.0 { -number } else { number };
        let origin = origin + axis * middle.y;
        if out.value().abs() <= tolerance::PARALLEL {
            return Self::plane(origin, axis.map(|part| signed(part, up)));
        } else if up.value().abs() <= tolerance::PARALLEL {
            return Self::cylinder(origin, axis, middle.x);
        }
        let normal = [signed(out, out), signed(up, up)];
        let axis = axis.map(|part| signed(part, out * up));
        let meridian = Meridian::Line { normal, offset: normal[0] * middle.x };
        Self { kind: SurfaceKind::Cone, origin, axis, meridian }
    }

    /// The sphere or torus of the part at ρ ≥ 0 of a circle in (ρ, z). Its inside is the circle's.
    ///
    /// The sign that decides the kind is watched under `tag`.
    pub(crate) fn revolved_circle(
        origin: Vector<S>,
        axis: Vector<S>,
        centre: Vector2<S>,
        radius: S,
        tag: u64,
    ) -> Self {
        let origin = origin + axis * centre.y;
        centre.x.watch(tag);
        if centre.x.value().abs() <= tolerance::VALUE * radius.value() {
            return Self::sphere(origin, radius);
        }
        let meridian = Meridian::Circle { spine: centre.x, radius };
        Self { kind: SurfaceKind::Torus, origin, axis, meridian }
    }

    /// Its copy when the world's origin and axes go to those of a frame. The inside stays inside.
    pub(crate) fn moved(&self, origin: Vector<S>, [x, y, z]: [Vector<S>; 3]) -> Self {
        let turned = |vector: Vector<S>| x * vector.x + y * vector.y + z * vector.z;
        let axis = match self.kind {
            SurfaceKind::Sphere => self.axis,
            SurfaceKind::Plane | SurfaceKind::Cylinder | SurfaceKind::Cone | SurfaceKind::Torus => {
                turned(self.axis)
            }
        };
        Self { origin: origin + turned(self.origin), axis, ..*self }
    }
}
