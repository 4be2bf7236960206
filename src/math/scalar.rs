//! The numbers that a plan is evaluated over.
//!
//! Generic code computes with the operators of [`Scalar`] and branches only on
//! [`Scalar::value`]. Before it branches it calls [`Scalar::watch`] on the quantity whose sign
//! decides, so a tracing scalar learns over which parameter values the same path is taken.

use std::fmt::Debug;
use std::ops::Neg;

use num_traits::NumAssign;

use super::tolerance;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum UnaryOp {
    Neg,
    Sqrt,
    Abs,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Floor,
    Ceil,
    Round,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum BinaryOp {
    Add,
    Sub,
    Mul,
    Div,
    /// The remainder, with the divisor's sign.
    Mod,
    Pow,
    Min,
    Max,
    /// `atan2(left, right)`: the angle of the vector `(right, left)`.
    Atan2,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Comparison {
    /// Values within tolerance of each other are equal, so neither is strictly less.
    pub(crate) fn holds(self, left: f64, right: f64) -> bool {
        if !(left.is_finite() && right.is_finite()) {
            return false;
        }
        let equal = (left - right).abs() <= tolerance::between(left, right);
        match self {
            Self::Equal => equal,
            Self::NotEqual => !equal,
            Self::Less => !equal && left < right,
            Self::LessOrEqual => equal || left < right,
            Self::Greater => !equal && left > right,
            Self::GreaterOrEqual => equal || left > right,
        }
    }
}

/// A real number, perhaps with more known about it: its derivative, or how it was computed.
pub(crate) trait Scalar: Copy + Debug + NumAssign + Neg<Output = Self> + 'static {
    fn constant(value: f64) -> Self;

    /// The number itself, at the parameter values being evaluated.
    fn value(self) -> f64;

    fn unary(self, op: UnaryOp) -> Self;

    fn binary(self, op: BinaryOp, right: Self) -> Self;

    /// Says that the caller is about to branch on the sign of this number. `tag` is the caller's
    /// own name for the decision.
    #[inline]
    fn watch(self, _tag: u64) {}

    /// A number that was found by iteration from `inputs`, and has no closed form in them.
    #[inline]
    fn opaque(value: f64, _inputs: &[Self]) -> Self {
        Self::constant(value)
    }

    #[inline]
    fn sqrt(self) -> Self {
        self.unary(UnaryOp::Sqrt)
    }

    #[inline]
    fn abs(self) -> Self {
        self.unary(UnaryOp::Abs)
    }

    #[inline]
    fn sin(self) -> Self {
        self.unary(UnaryOp::Sin)
    }

    #[inline]
    fn cos(self) -> Self {
        self.unary(UnaryOp::Cos)
    }

    #[inline]
    fn atan2(self, x: Self) -> Self {
        self.binary(BinaryOp::Atan2, x)
    }
}

/// Implements the arithmetic that [`Scalar`] requires by way of `unary`, `binary` and `constant`.
/// The type's generic parameters come first, in brackets.
macro_rules! operators {
    ([$($generics:tt)*] $scalar:ty) => {
        operators!(@ [$($generics)*] $scalar, Add add AddAssign add_assign Add);
        operators!(@ [$($generics)*] $scalar, Sub sub SubAssign sub_assign Sub);
        operators!(@ [$($generics)*] $scalar, Mul mul MulAssign mul_assign Mul);
        operators!(@ [$($generics)*] $scalar, Div div DivAssign div_assign Div);
        operators!(@ [$($generics)*] $scalar, Rem rem RemAssign rem_assign Mod);

        impl<$($generics)*> std::ops::Neg for $scalar {
            type Output = Self;

            #[inline]
            fn neg(self) -> Self {
                self.unary($crate::math::UnaryOp::Neg)
            }
        }

        impl<$($generics)*> num_traits::Zero for $scalar {
            fn zero() -> Self {
                Self::constant(0.0)
            }

            fn is_zero(&self) -> bool {
                *self == Self::constant(0.0)
            }
        }

        impl<$($generics)*> num_traits::One for $scalar {
            fn one() -> Self {
                Self::constant(1.0)
            }
        }

        impl<$($generics)*> num_traits::Num for $scalar {
            type FromStrRadixErr = <f64 as num_traits::Num>::FromStrRadixErr;

            fn from_str_radix(text: &str, radix: u32) -> Result<Self, Self::FromStrRadixErr> {
                <f64 as num_traits::Num>::from_str_radix(text, radix).map(Self::constant)
            }
        }
    };
    (@ [$($generics:tt)*] $scalar:ty, $op:ident $method:ident $assign:ident $assigning:ident $name:ident) => {
        impl<$($generics)*> std::ops::$op for $scalar {
            type Output = Self;

            #[inline]
            fn $method(self, right: Self) -> Self {
                self.binary($crate::math::BinaryOp::$name, right)
            }
        }

        impl<$($generics)*> std::ops::$assign for $scalar {
            #[inline]
            fn $assigning(&mut self, right: Self) {
                *self = self.binary($crate::math::BinaryOp::$name, right);
            }
        }
    };
}
pub(crate) use operators;

impl Scalar for f64 {
    #[inline]
    fn constant(value: f64) -> Self {
        value
    }

    #[inline]
    fn value(self) -> f64 {
        self
    }

    #[inline]
    fn unary(self, op: UnaryOp) -> Self {
        match op {
            UnaryOp::Neg => -self,
            UnaryOp::Sqrt => f64::sqrt(self),
            UnaryOp::Abs => f64::abs(self),
            UnaryOp::Sin => f64::sin(self),
            UnaryOp::Cos => f64::cos(self),
            UnaryOp::Tan => self.tan(),
            UnaryOp::Asin => self.asin(),
            UnaryOp::Acos => self.acos(),
            UnaryOp::Atan => self.atan(),
            UnaryOp::Floor => tolerance::snapped(self).floor(),
            UnaryOp::Ceil => tolerance::snapped(self).ceil(),
            UnaryOp::Round => (tolerance::snapped(2.0 * self) / 2.0).round(),
        }
    }

    #[inline]
    fn binary(self, op: BinaryOp, right: Self) -> Self {
        match op {
            BinaryOp::Add => self + right,
            BinaryOp::Sub => self - right,
            BinaryOp::Mul => self * right,
            BinaryOp::Div => self / right,
            BinaryOp::Mod if is_multiple(self, right) => 0.0,
            BinaryOp::Mod => {
                let rest = self % right;
                if rest != 0.0 && (rest < 0.0) != (right < 0.0) { rest + right } else { rest }
            }
            BinaryOp::Pow => self.powf(right),
            BinaryOp::Min => self.min(right),
            BinaryOp::Max => self.max(right),
            BinaryOp::Atan2 => f64::atan2(self, right),
        }
    }
}

/// A quotient that is whole only because it is too large to have a fraction says nothing.
fn is_multiple(value: f64, of: f64) -> bool {
    let times = value / of;
    times.abs() < tolerance::VALUE.recip() && tolerance::snapped(times).fract() == 0.0
}
