//! Vectors over any scalar.

use nalgebra::Vector3;

use super::Scalar;

pub(crate) type Vector<S = f64> = Vector3<S>;

/// Unit vectors that no designer's grid lines up with.
pub(crate) const GENERIC: [Vector; 2] = [
    Vector::new(0.317906421, 0.578341977, 0.7513029116985386),
    Vector::new(-0.691733209, 0.621158463, 0.3683304649496698),
];

#[inline]
pub(crate) fn square<S: Scalar>(v: Vector<S>) -> S {
    v.dot(&v)
}

#[inline]
pub(crate) fn length<S: Scalar>(v: Vector<S>) -> S {
    square(v).sqrt()
}

#[inline]
pub(crate) fn unit<S: Scalar>(v: Vector<S>) -> Vector<S> {
    v / length(v)
}

/// The part of `v` across the unit vector `u`.
#[inline]
pub(crate) fn across<S: Scalar>(v: Vector<S>, u: Vector<S>) -> Vector<S> {
    v - u * v.dot(&u)
}

/// Two unit vectors that make a right-handed frame with the unit vector `axis`. They lie along the
/// world's axes if it does, and jump only at a direction that models do not favour.
#[inline]
pub(crate) fn basis<S: Scalar>(axis: Vector<S>) -> [Vector<S>; 2] {
    basis_towards(axis, if axis.x.value().abs() < 0.7 { Vector::x() } else { Vector::y() })
}

/// The same, with the first vector as near to `other` as it can be.
#[inline]
pub(crate) fn basis_towards<S: Scalar>(axis: Vector<S>, other: Vector<S>) -> [Vector<S>; 2] {
    let first = unit(across(other, axis));
    [first, axis.cross(&first)]
}

/// The sine of the angle between two unit vectors, and the unit vector along `a × b`.
#[inline]
pub(crate) fn common_normal(a: Vector, b: Vector) -> (f64, Vector) {
    // Taking the difference first keeps the direction of a small cross product.
    let cross = a.cross(&(b - a * a.dot(&b).signum()));
    let sine = cross.norm();
    (sine, cross / sine)
}
