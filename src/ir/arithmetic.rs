//! Arithmetic on known values, which is either finite or a fault with a name.

use super::types::number;
use crate::diagnostic::Diagnostic;
use crate::limits;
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
        // 2^53 + 1 rounds to 2^53, and would pass for an exact `Count`. Its other neighbour does not.
        (result, _) if result.abs() == limits::COUNT && is_past_limit(op, left, right) => {
            Ok(limits::COUNT.next_up().copysign(result))
        }
        (result, _) if result.is_finite() => Ok(result),
        (_, BinaryOp::Div | BinaryOp::Mod) if right == 0.0 => Err("division by zero"),
        (_, BinaryOp::Pow) if left == 0.0 => Err("division by zero: a negative power of 0"),
        (result, BinaryOp::Pow) if result.is_nan() => {
            Err("a fractional power of a negative number is not a number")
        }
        _ => Err(OVERFLOW),
    }
}

/// Whether the result in whole numbers is larger than any `Count`.
fn is_past_limit(op: BinaryOp, left: f64, right: f64) -> bool {
    let (left, right) = (left as i128, right as i128);
    let result = match op {
        BinaryOp::Add => left.saturating_add(right),
        BinaryOp::Sub => left.saturating_sub(right),
        BinaryOp::Mul => left.saturating_mul(right),
        _ => 0,
    };
    result.unsigned_abs() > limits::COUNT as u128
}

/// The fault of a `Count` that is past its limit.
pub(crate) fn inexact_count(value: f64) -> Diagnostic {
    Diagnostic::error(format!("{} is too large: the limit of a Count is 2^53", number(value)))
        .hint("if it need not be exact, make it a Number, as in `10.0^18`")
}
