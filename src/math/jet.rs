//! Truncated Taylor series: a function's value and first derivatives at one point.

use std::array::from_fn;
use std::ops::{Add, Mul};

use super::scalar::{BinaryOp, Scalar, UnaryOp, operators};

/// Entry `k` is the `k`th derivative over `k!`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Jet<const N: usize>(pub(crate) [f64; N]);

impl<const N: usize> Jet<N> {
    /// The sine and cosine of `rate · t`.
    #[inline]
    pub(crate) fn sin_cos(t: f64, rate: f64) -> (Self, Self) {
        let (mut sin, mut cos) = ([0.0; N], [0.0; N]);
        (sin[0], cos[0]) = (rate * t).sin_cos();
        for k in 1..N {
            let factor = rate / k as f64;
            (sin[k], cos[k]) = (factor * cos[k - 1], -factor * sin[k - 1]);
        }
        (Self(sin), Self(cos))
    }

    /// The series that starts with `value`, where `next` gives each term from those before it.
    #[inline(always)]
    fn recur(value: f64, next: impl Fn(usize, &[f64; N]) -> f64) -> Self {
        let mut terms = [0.0; N];
        terms[0] = value;
        for k in 1..N {
            terms[k] = next(k, &terms);
        }
        Self(terms)
    }

    /// Term `k` of the integral of `rate` with respect to this. What does not move adds nothing,
    /// even where the rate is infinite.
    fn integral_term(self, rate: &[f64; N], k: usize) -> f64 {
        let moving = (1..=k).filter(|&i| self.0[i] != 0.0);
        moving.map(|i| i as f64 * self.0[i] * rate[k - i]).sum::<f64>() / k as f64
    }

    /// The function of this that has `value`, and the derivative `rate`.
    fn integral(self, value: f64, rate: Self) -> Self {
        Self::recur(value, |k, _| self.integral_term(&rate.0, k))
    }

    /// The sinusoid of this that has this value and slope.
    fn sinusoid(self, value: f64, slope: f64) -> Self {
        Self::recur(value, |k, known| {
            let rate = self.integral(slope, -Self(*known));
            self.integral_term(&rate.0, k)
        })
    }
}

impl<const N: usize> Scalar for Jet<N> {
    #[inline]
    fn constant(value: f64) -> Self {
        Self::recur(value, |_, _| 0.0)
    }

    #[inline]
    fn value(self) -> f64 {
        self.0[0]
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self::recur(self.0[0].sqrt(), |k, root| {
            let rest = self.0[k] - (1..k).map(|i| root[i] * root[k - i]).sum::<f64>();
            if rest == 0.0 { 0.0 } else { rest / (2.0 * root[0]) }
        })
    }

    fn unary(self, op: UnaryOp) -> Self {
        let (x, value, one) = (self.0[0], self.0[0].unary(op), Self::constant(1.0));
        match op {
            UnaryOp::Neg => self * -1.0,
            UnaryOp::Sqrt => self.sqrt(),
            UnaryOp::Abs => self * x.signum(),
            UnaryOp::Sin => self.sinusoid(value, x.cos()),
            UnaryOp::Cos => self.sinusoid(value, -x.sin()),
            UnaryOp::Tan => self.integral(value, one / (self.cos() * self.cos())),
            UnaryOp::Asin => self.integral(value, one / (one - self * self).sqrt()),
            UnaryOp::Acos => self.integral(value, -one / (one - self * self).sqrt()),
            UnaryOp::Atan => self.integral(value, one / (one + self * self)),
            UnaryOp::Floor | UnaryOp::Ceil | UnaryOp::Round => Self::constant(value),
        }
    }

    #[inline(always)]
    fn binary(self, op: BinaryOp, right: Self) -> Self {
        let (a, b, value) = (self.0, right.0, self.0[0].binary(op, right.0[0]));
        match op {
            BinaryOp::Add => Self(from_fn(|k| a[k] + b[k])),
            BinaryOp::Sub => Self(from_fn(|k| a[k] - b[k])),
            BinaryOp::Mul => Self(from_fn(|k| (0..k + 1).map(|i| a[i] * b[k - i]).sum())),
            BinaryOp::Div => Self::recur(value, |k, known| {
                (a[k] - (0..k).map(|i| known[i] * b[k - i]).sum::<f64>()) / b[0]
            }),
            BinaryOp::Mod => Self::recur(value, |k, _| a[k] - b[k] * (a[0] / b[0]).floor()),
            BinaryOp::Min | BinaryOp::Max if value == a[0] => self,
            BinaryOp::Min | BinaryOp::Max => right,
            BinaryOp::Pow => power(self, right, N),
            BinaryOp::Atan2 => angle(self, right),
        }
    }
}

/// `base ^ exponent`, of which so many `terms` are right.
fn power<const N: usize>(base: Jet<N>, exponent: Jet<N>, terms: usize) -> Jet<N> {
    let value = base.0[0].powf(exponent.0[0]);
    if terms == 1 || exponent == Jet::constant(0.0) {
        return Jet::constant(value);
    }
    let lower = power(base, exponent + -1.0, terms - 1);
    let logarithm = base.integral(base.0[0].ln(), Jet::constant(1.0) / base);
    base.integral(value, exponent * lower) + exponent.integral(0.0, lower * base * logarithm)
}

fn angle<const N: usize>(y: Jet<N>, x: Jet<N>) -> Jet<N> {
    let square = x * x + y * y;
    y.integral(y.0[0].atan2(x.0[0]), x / square) - x.integral(0.0, y / square)
}

operators!([const N: usize] Jet<N>);

impl<const N: usize> Add<f64> for Jet<N> {
    type Output = Self;

    #[inline]
    fn add(mut self, constant: f64) -> Self {
        self.0[0] += constant;
        self
    }
}

impl<const N: usize> Mul<f64> for Jet<N> {
    type Output = Self;

    #[inline]
    fn mul(self, factor: f64) -> Self {
        Self(from_fn(|k| self.0[k] * factor))
    }
}
