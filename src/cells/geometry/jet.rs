//! Truncated Taylor series: a function's value and first derivatives at one point.

use std::array::from_fn;
use std::ops::{Add, Mul};

/// Entry `k` is the `k`th derivative over `k!`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Jet<const N: usize>(pub [f64; N]);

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

    #[inline]
    pub(crate) fn sqrt(self) -> Self {
        let mut root = [0.0; N];
        root[0] = self.0[0].sqrt();
        for k in 1..N {
            let known: f64 = (1..k).map(|i| root[i] * root[k - i]).sum();
            root[k] = (self.0[k] - known) / (2.0 * root[0]);
        }
        Self(root)
    }
}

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

impl<const N: usize> Mul for Jet<N> {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self(from_fn(|k| (0..k + 1).map(|i| self.0[i] * other.0[k - i]).sum()))
    }
}
