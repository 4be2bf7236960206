//! Arithmetic on known values, which is either finite or a fault with a name.

use crate::math::{BinaryOp, Scalar, UnaryOp};

const OVERFLOW: &str = "this overflows: the result is too large";

pub(crate) fn apply_unary(op: UnaryOp, operand: f64) -> Result<f64, &'static str> {
    match (operand.unary(op), op) {
        (result, _) if result.is_finite() => Ok(result),
        (_, UnaryOp::Sqrt) => Err("the square root of a negative number is not a number"),
        (_, UnaryOp::Asin | UnaryOp::Acos) => {
            Err("this is not a number: no angle has a sine or cosine outside [-1, 1]")
        }
        _ => Err(OVERFLOW),
    }
}

pub(crate) fn apply_binary(op: BinaryOp, left: f64, right: f64) -> Result<f64, &'static str> {
    match (left.binary(op, right), op) {
        (result, _) if result.is_finite() => Ok(result),
        (_, BinaryOp::Div | BinaryOp::Mod) if right == 0.0 => Err("division by zero"),
        (_, BinaryOp::Pow) if left == 0.0 => Err("division by zero: a negative power of 0"),
        (result, BinaryOp::Pow) if result.is_nan() => {
            Err("a fractional power of a negative number is not a number")
        }
        _ => Err(OVERFLOW),
    }
}
