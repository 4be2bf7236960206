//! Scalars, tolerance, root finding, and carriers as shapes. Lengths are in mm, angles in radians.

pub(crate) mod bracket;
pub(crate) mod chebyshev;
pub(crate) mod scalar;
pub(crate) mod shape;
pub(crate) mod tolerance;

pub(crate) use scalar::{BinaryOp, Comparison, Scalar, UnaryOp};
pub(crate) use shape::{Kind, Shape, Space};
