//! What the solver adds to `math::vector`. A 2D figure lies in the plane z = 0.

use crate::math::Scalar;
use crate::math::vector::basis_towards;
pub(super) use crate::math::vector::{Vector, across, length, square, unit};

#[inline]
pub(super) fn lift<S: Scalar>(v: Vector) -> Vector<S> {
    Vector::new(S::constant(v.x), S::constant(v.y), S::constant(v.z))
}

#[inline]
pub(super) fn plain<S: Scalar>(v: Vector<S>) -> Vector {
    Vector::new(v.x.value(), v.y.value(), v.z.value())
}

/// A number, stored where a vector is expected.
#[inline]
pub(super) fn single<S: Scalar>(x: S) -> Vector<S> {
    Vector::new(x, S::zero(), S::zero())
}

/// Stands for a prototype that there is not.
#[inline]
pub(super) fn missing<S: Scalar>() -> Vector<S> {
    Vector::from_element(S::constant(f64::NAN))
}

#[inline]
pub(super) fn is_known<S: Scalar>(v: Vector<S>) -> bool {
    (v.x.value() + v.y.value() + v.z.value()).is_finite()
}

pub(super) fn axis<S: Scalar>(index: usize) -> Vector<S> {
    Vector::from_fn(|row, _| if row == index { S::one() } else { S::zero() })
}

/// The largest coordinate, in size.
#[inline]
pub(super) fn reach<S: Scalar>(v: Vector<S>) -> f64 {
    v.x.value().abs().max(v.y.value().abs()).max(v.z.value().abs())
}

/// Positive if `b` is counter-clockwise from `a`, in 2D.
#[inline]
pub(super) fn wedge<S: Scalar>(a: Vector<S>, b: Vector<S>) -> S {
    a.x * b.y - a.y * b.x
}

/// A quarter turn counter-clockwise, in 2D.
#[inline]
pub(super) fn left<S: Scalar>(v: Vector<S>) -> Vector<S> {
    Vector::new(-v.y, v.x, S::zero())
}

#[inline]
pub(super) fn signed<S: Scalar>(v: Vector<S>, positive: bool) -> Vector<S> {
    if positive { v } else { -v }
}

/// The basis across the unit vector `u` that the solver uses. It decides how a figure lies that has
/// no prototype and never mentions the world, so another choice would turn such a part round.
pub(super) fn complement<S: Scalar>(u: Vector<S>) -> [Vector<S>; 2] {
    // The bias keeps the choice of axis from changing at the directions that models favour.
    let least = (plain(u).abs() + Vector::new(0.0, 0.013, 0.029)).imin();
    let [first, second] = basis_towards(u, axis(least));
    [-second, first]
}

/// The complement of `from`, turned the shortest way until it is that of `u`. Unlike
/// [`complement`], it varies smoothly with `u`.
pub(super) fn carried_complement<S: Scalar>(u: Vector<S>, from: Vector) -> [Vector<S>; 2] {
    let sum = u + lift(from);
    let fold = S::one() + u.dot(&lift(from));
    complement(from).map(|e| lift(e) - sum * (u.dot(&lift(e)) / fold))
}

/// The angle between two vectors, precise near 0 and 180 degrees too.
pub(super) fn angle<S: Scalar>(u: Vector<S>, v: Vector<S>) -> S {
    length(u.cross(&v)).atan2(u.dot(&v))
}

/// Cosine and sine, exact at the multiples of a right angle.
pub(super) fn cos_sin<S: Scalar>(angle: S) -> (S, S) {
    let exact = |x: S| {
        let is_rounding = x.value().abs() < 4.0 * f64::EPSILON * angle.value().abs().min(8.0);
        if is_rounding { x - S::constant(x.value()) } else { x }
    };
    (exact(angle.cos()), exact(angle.sin()))
}

/// The same angle, within half a turn of zero.
pub(super) fn wrap<S: Scalar>(angle: S) -> S {
    let turns = (angle.value() / std::f64::consts::TAU).round();
    if turns == 0.0 { angle } else { angle - S::constant(turns * std::f64::consts::TAU) }
}
