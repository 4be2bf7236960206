//! Sparse real polynomials in many variables, and vectors of them.

use std::collections::BTreeMap;
use std::ops::{Add, Mul, Neg, Sub};

use nalgebra::Complex;
use smallvec::SmallVec;

use crate::solver::vector::Vector;

/// A sum that is this small a share of its parts is their rounding.
pub(super) const CANCELLED: f64 = 1e-11;

/// The variables that are multiplied, sorted.
pub(super) type Monomial = SmallVec<[u8; 8]>;

/// No coefficient is zero.
#[derive(Clone, Debug, Default)]
pub(super) struct Polynomial(BTreeMap<Monomial, f64>);

impl Polynomial {
    pub(super) fn constant(value: f64) -> Self {
        let mut constant = Self::default();
        constant.include(Monomial::new(), value);
        constant
    }

    pub(super) fn variable(index: u8) -> Self {
        Self(BTreeMap::from([(Monomial::from_slice(&[index]), 1.0)]))
    }

    fn include(&mut self, monomial: Monomial, coefficient: f64) {
        let sum = self.0.remove(&monomial).unwrap_or(0.0) + coefficient;
        if sum.abs() > CANCELLED * coefficient.abs() || !sum.is_finite() {
            self.0.insert(monomial, sum);
        }
    }

    pub(super) fn terms(&self) -> impl Iterator<Item = (&Monomial, f64)> {
        self.0.iter().map(|(monomial, &coefficient)| (monomial, coefficient))
    }

    pub(super) fn coefficient(&self, monomial: &[u8]) -> f64 {
        self.0.get(monomial).copied().unwrap_or(0.0)
    }

    pub(super) fn degree(&self) -> usize {
        self.0.keys().map(SmallVec::len).max().unwrap_or(0)
    }

    pub(super) fn as_constant(&self) -> Option<f64> {
        (self.degree() == 0).then(|| self.coefficient(&[]))
    }

    /// The size of its largest coefficient.
    pub(super) fn height(&self) -> f64 {
        self.0.values().fold(0.0, |most, coefficient| most.max(coefficient.abs()))
    }

    /// The largest term of the highest degree.
    pub(super) fn lead(&self) -> (Monomial, f64) {
        let order = |a: &(&Monomial, f64), b: &(&Monomial, f64)| {
            a.0.len().cmp(&b.0.len()).then(a.1.abs().total_cmp(&b.1.abs()))
        };
        self.terms().max_by(order).map_or_else(Default::default, |(m, c)| (m.clone(), c))
    }

    pub(super) fn squared(&self) -> Self {
        self.clone() * self
    }

    pub(super) fn substituted(&self, variable: u8, value: &Self) -> Self {
        self.terms().fold(Self::default(), |sum, (monomial, coefficient)| {
            let rest: Monomial = monomial.iter().copied().filter(|&v| v != variable).collect();
            let power = monomial.len() - rest.len();
            sum + &(0..power).fold(Self(BTreeMap::from([(rest, coefficient)])), |p, _| p * value)
        })
    }

    pub(super) fn at(&self, point: &[Complex<f64>]) -> Complex<f64> {
        let term = |(monomial, coefficient): (&Monomial, f64)| {
            monomial.iter().fold(Complex::from(coefficient), |x, &v| x * point[usize::from(v)])
        };
        self.terms().map(term).sum()
    }
}

impl Add<&Self> for Polynomial {
    type Output = Self;

    fn add(mut self, other: &Self) -> Self {
        other.terms().for_each(|(monomial, c)| self.include(monomial.clone(), c));
        self
    }
}

impl Sub<&Self> for Polynomial {
    type Output = Self;

    fn sub(mut self, other: &Self) -> Self {
        other.terms().for_each(|(monomial, c)| self.include(monomial.clone(), -c));
        self
    }
}

impl Neg for Polynomial {
    type Output = Self;

    fn neg(self) -> Self {
        self * -1.0
    }
}

impl Mul<f64> for Polynomial {
    type Output = Self;

    fn mul(mut self, factor: f64) -> Self {
        self.0.retain(|_, coefficient| {
            *coefficient *= factor;
            *coefficient != 0.0
        });
        self
    }
}

impl Mul<&Self> for Polynomial {
    type Output = Self;

    fn mul(self, other: &Self) -> Self {
        let mut product = Self::default();
        for (left, a) in self.terms() {
            for (right, b) in other.terms() {
                let mut monomial: Monomial = left.iter().chain(right).copied().collect();
                monomial.sort_unstable();
                product.include(monomial, a * b);
            }
        }
        product
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct PolynomialVector(pub(super) [Polynomial; 3]);

impl PolynomialVector {
    fn from_fn(part: impl FnMut(usize) -> Polynomial) -> Self {
        Self(std::array::from_fn(part))
    }

    pub(super) fn single(number: Polynomial) -> Self {
        Self([number, Polynomial::default(), Polynomial::default()])
    }

    /// A component that is nothing but the rounding of `size` is left out.
    pub(super) fn constant(v: Vector, size: f64) -> Self {
        Self::from_fn(|i| {
            Polynomial::constant(if v[i].abs() > CANCELLED * size { v[i] } else { 0.0 })
        })
    }

    pub(super) fn plus(&self, other: &Self) -> Self {
        Self::from_fn(|i| self.0[i].clone() + &other.0[i])
    }

    pub(super) fn less(&self, other: &Self) -> Self {
        Self::from_fn(|i| self.0[i].clone() - &other.0[i])
    }

    pub(super) fn times(&self, factor: &Polynomial) -> Self {
        Self::from_fn(|i| self.0[i].clone() * factor)
    }

    pub(super) fn scaled(&self, factor: f64) -> Self {
        Self::from_fn(|i| self.0[i].clone() * factor)
    }

    pub(super) fn dot(&self, other: &Self) -> Polynomial {
        (0..3).fold(Polynomial::default(), |sum, i| sum + &(self.0[i].clone() * &other.0[i]))
    }

    pub(super) fn square(&self) -> Polynomial {
        self.dot(self)
    }

    pub(super) fn cross(&self, other: &Self) -> Self {
        let product = |i: usize, j: usize| self.0[i % 3].clone() * &other.0[j % 3];
        Self::from_fn(|i| product(i + 1, i + 2) - &product(i + 2, i + 1))
    }

    /// A quarter turn counter-clockwise, in 2D.
    pub(super) fn left(&self) -> Self {
        Self([-self.0[1].clone(), self.0[0].clone(), Polynomial::default()])
    }

    /// Its length at a real point of this `size`, as a share of what its terms could come to.
    pub(super) fn share(&self, point: &[Complex<f64>], size: f64) -> f64 {
        let most = self.0.iter().map(|part| part.height() * size.powi(part.degree() as i32));
        self.at(point).norm() / most.fold(0.0, f64::max)
    }

    /// The real part of its value.
    pub(super) fn at(&self, point: &[Complex<f64>]) -> Vector {
        Vector::from_fn(|i, _| self.0[i].at(point).re)
    }
}

/// The highest degree and the most terms that a part of a formula may have.
pub(super) const MOST_DEGREE: usize = 12;
const MOST_TERMS: usize = 200;

pub(super) fn is_small(polynomial: &Polynomial) -> bool {
    polynomial.degree() <= MOST_DEGREE && polynomial.terms().count() <= MOST_TERMS
}
