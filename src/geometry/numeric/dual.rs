//! Numbers that carry one derivative, from which Jacobians are read.

use std::ops::*;

use num_traits::{Num, One, Zero};

use crate::math::{BinaryOp, Scalar, UnaryOp};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Dual {
    pub(super) value: f64,
    pub(super) slope: f64,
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

macro_rules! operators {
    ($($op:ident $method:ident $assign:ident $assigning:ident $name:ident;)*) => {$(
        impl $op for Dual {
            type Output = Self;

            #[inline]
            fn $method(self, right: Self) -> Self {
                self.binary(BinaryOp::$name, right)
            }
        }

        impl $assign for Dual {
            #[inline]
            fn $assigning(&mut self, right: Self) {
                *self = self.binary(BinaryOp::$name, right);
            }
        }
    )*};
}

operators! {
    Add add AddAssign add_assign Add;
    Sub sub SubAssign sub_assign Sub;
    Mul mul MulAssign mul_assign Mul;
    Div div DivAssign div_assign Div;
    Rem rem RemAssign rem_assign Mod;
}

impl Neg for Dual {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { value: -self.value, slope: -self.slope }
    }
}

impl Zero for Dual {
    fn zero() -> Self {
        Self::constant(0.0)
    }

    fn is_zero(&self) -> bool {
        *self == Self::zero()
    }
}

impl One for Dual {
    fn one() -> Self {
        Self::constant(1.0)
    }
}

impl Num for Dual {
    type FromStrRadixErr = <f64 as Num>::FromStrRadixErr;

    fn from_str_radix(text: &str, radix: u32) -> Result<Self, Self::FromStrRadixErr> {
        f64::from_str_radix(text, radix).map(Self::constant)
    }
}
