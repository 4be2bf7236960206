//! Scalars, vectors, boxes, root finding and tolerance. Lengths are in mm, angles in radians.

pub(crate) mod bounds;
pub(crate) mod bracket;
pub(crate) mod chebyshev;
#[cfg(test)]
pub(crate) mod conformance;
pub(crate) mod dual;
pub(crate) mod extrema;
pub(crate) mod jet;
pub(crate) mod random;
pub(crate) mod scalar;
pub(crate) mod shape;
pub(crate) mod sparse;
pub(crate) mod tolerance;
pub(crate) mod vector;

pub(crate) use scalar::{BinaryOp, Comparison, Scalar, UnaryOp};
pub(crate) use shape::{Kind, Shape, Space};
