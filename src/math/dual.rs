//! Numbers that carry one derivative, from which Jacobians are read.

use super::scalar::{BinaryOp, Scalar, UnaryOp, operators};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Dual {
    pub(crate) value: f64,
    pub(crate) slope: f64,
}

impl Dual {
    /// What does not move has no slope, even where the function is infinitely steep.
    fn times(self, rate: impl FnOnce() -> f64) -> f64 {
        if self.slope == 0.0 { 0.0 } else { self.slope * rate() }
    }
}

impl Scalar for Dual {
    #[inline]
    fn constant(value: f64) -> Self {
        Self { value, slope: 0.0 }
    }

    #[inline]
    fn value(self) -> f64 {
        self.value
    }

    #[inline]
    fn unary(self, op: UnaryOp) -> Self {
        let (x, value) = (self.value, self.value.unary(op));
        let slope = self.times(|| match op {
            UnaryOp::Neg => -1.0,
            UnaryOp::Sqrt => 0.5 / value,
            UnaryOp::Abs => x.signum(),
            UnaryOp::Sin => x.cos(),
            UnaryOp::Cos => -x.sin(),
            UnaryOp::Tan => 1.0 + value * value,
            UnaryOp::Asin => (1.0 - x * x).sqrt().recip(),
            UnaryOp::Acos => -(1.0 - x * x).sqrt().recip(),
            UnaryOp::Atan => (1.0 + x * x).recip(),
            UnaryOp::Floor | UnaryOp::Ceil | UnaryOp::Round => 0.0,
        });
        Self { value, slope }
    }

    #[inline]
    fn binary(self, op: BinaryOp, right: Self) -> Self {
        let (x, y, value) = (self.value, right.value, self.value.binary(op, right.value));
        let slope = match op {
            BinaryOp::Add => self.slope + right.slope,
            BinaryOp::Sub => self.slope - right.slope,
            BinaryOp::Mul => self.slope * y + x * right.slope,
            BinaryOp::Div => (self.slope - value * right.slope) / y,
            BinaryOp::Mod => self.slope - right.slope * (x / y).floor(),
            BinaryOp::Pow => self.times(|| y * x.powf(y - 1.0)) + right.times(|| value * x.ln()),
            BinaryOp::Min | BinaryOp::Max if value == x => self.slope,
            BinaryOp::Min | BinaryOp::Max => right.slope,
            BinaryOp::Atan2 => (self.slope * y - x * right.slope) / (x * x + y * y),
        };
        Self { value, slope }
    }
}

operators!([] Dual);
