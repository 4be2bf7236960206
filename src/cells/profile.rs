//! A chain of lines and arcs, placed in space and swept there.

use nalgebra::Vector2;

use super::scene::CarrierId;
use crate::math::vector::Vector;

/// The endless prism over a chain, or its full revolution. In a 2D model it is a prism along z.
#[derive(Clone, Debug)]
pub(crate) struct Profile<S = f64> {
    pub(crate) origin: Vector<S>,
    /// The unit vectors x, y and z: square to each other, and perhaps left-handed.
    pub(crate) axes: [Vector<S>; 3],
    pub(crate) kind: ProfileKind,
    /// Each starts where the one before it ends, and none is without length. A closed chain runs
    /// counter-clockwise, and does not touch itself.
    pub(crate) sides: Vec<ProfileSide<S>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ProfileKind {
    /// The chain lies in the plane of x and y, and is swept along z.
    Extruded,
    /// The chain's x is the distance from the z axis, and its y is z. What lies at x < 0 is dropped.
    Revolved,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct ProfileSide<S = f64> {
    /// Its surface may face either way. That of a side which is dropped from a revolution, or lies
    /// on its axis, need only be finite.
    pub(crate) carrier: CarrierId,
    pub(crate) start: Vector2<S>,
    /// The same as `start` for a whole circle, which is then the only side.
    pub(crate) end: Vector2<S>,
    /// `None` if it is straight.
    pub(crate) arc: Option<ProfileArc<S>>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct ProfileArc<S = f64> {
    pub(crate) centre: Vector2<S>,
    /// Positive.
    pub(crate) radius: S,
    pub(crate) clockwise: bool,
}
