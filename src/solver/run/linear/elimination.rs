//! Sparse Gaussian elimination over any scalar, one equation at a time.
//!
//! Each equation gives one unknown in terms of others. Those expressions are brought up to date
//! only when they are read, so a chain of equal lengths costs about as much as it is long.
//!
//! Columns beyond the unknowns are *markers*, which are never solved for. If each equation is given
//! one, the markers in a result say which equations it follows from.

use std::ops::{Add, Mul, Sub};

use smallvec::{SmallVec, smallvec};

use crate::math::Scalar;
use crate::math::tolerance::{LEVEL, PARALLEL};

/// A constant plus multiples of unknowns. An unknown may be listed more than once.
#[derive(Clone, Debug)]
pub(super) struct Affine<S> {
    pub(super) terms: SmallVec<[(usize, S); 4]>,
    pub(super) constant: S,
}

impl<S: Scalar> Affine<S> {
    pub(super) fn constant(constant: S) -> Self {
        Self { terms: SmallVec::new(), constant }
    }

    pub(super) fn unknown(column: usize) -> Self {
        Self { terms: smallvec![(column, S::one())], constant: S::zero() }
    }

    pub(super) fn coefficient(&self, column: usize) -> S {
        self.terms.iter().find(|term| term.0 == column).map_or(S::zero(), |term| term.1)
    }

    fn largest(&self) -> f64 {
        self.terms.iter().map(|term| term.1.value().abs()).fold(0.0, f64::max)
    }
}

impl<S: Scalar> Add for Affine<S> {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        self.terms.extend(other.terms);
        Self { constant: self.constant + other.constant, ..self }
    }
}

impl<S: Scalar> Sub for Affine<S> {
    type Output = Self;

    fn sub(mut self, other: Self) -> Self {
        self.terms.extend(other.terms.into_iter().map(|(column, factor)| (column, -factor)));
        Self { constant: self.constant - other.constant, ..self }
    }
}

impl<S: Scalar> Mul<S> for Affine<S> {
    type Output = Self;

    fn mul(mut self, factor: S) -> Self {
        self.terms.iter_mut().for_each(|term| term.1 *= factor);
        Self { constant: self.constant * factor, ..self }
    }
}

pub(super) struct Elimination<S> {
    /// Each unknown in terms of others, once an equation has been solved for it.
    solved: Vec<Option<Affine<S>>>,
    pub(super) rank: usize,
    /// What pivots, and coefficients that are taken for zero, are watched under.
    tag: u64,
}

impl<S: Scalar> Elimination<S> {
    pub(super) fn new(columns: usize, tag: u64) -> Self {
        Self { solved: vec![None; columns], rank: 0, tag }
    }

    /// Takes in that the form is zero. Gives what is left of it if it has no unknown to solve for.
    pub(super) fn equate(&mut self, form: Affine<S>) -> Option<S> {
        let least = PARALLEL * form.largest();
        let mut form = self.reduce(form);
        let unknowns = &form.terms[..form.terms.partition_point(|term| term.0 < self.solved.len())];
        let large = unknowns.iter().map(|term| 0.5 * term.1.value().abs()).fold(least, f64::max);
        let Some(place) = unknowns.iter().position(|term| term.1.value().abs() >= large) else {
            unknowns.iter().for_each(|term| term.1.watch(self.tag));
            return Some(form.constant);
        };
        let (column, pivot) = form.terms.remove(place);
        pivot.watch(self.tag);
        self.solved[column] = Some(form * (-S::one() / pivot));
        self.rank += 1;
        None
    }

    /// The form in the unknowns that are still free, each listed once and in rising order.
    pub(super) fn reduce(&mut self, form: Affine<S>) -> Affine<S> {
        let mut stack: Vec<_> = form.terms.iter().map(|term| (term.0, false)).collect();
        while let Some((column, has_waited)) = stack.pop() {
            let Some(own) = self.expression(column) else { continue };
            let stale = own.terms.iter().filter(|term| self.expression(term.0).is_some());
            if has_waited {
                self.solved[column] = Some(self.substitute(own));
            } else if stale.clone().next().is_some() {
                stack.push((column, true));
                stack.extend(stale.map(|term| (term.0, false)));
            }
        }
        self.substitute(&form)
    }

    fn expression(&self, column: usize) -> Option<&Affine<S>> {
        self.solved.get(column)?.as_ref()
    }

    /// The markers that a form has once it is reduced, counted from the first.
    pub(super) fn markers(&mut self, form: Affine<S>) -> Vec<usize> {
        let terms = self.reduce(form).terms;
        terms.iter().filter_map(|term| term.0.checked_sub(self.solved.len())).collect()
    }

    /// The expressions of the form's unknowns must be up to date.
    fn substitute(&self, form: &Affine<S>) -> Affine<S> {
        let mut sum = Affine::constant(form.constant);
        for &(column, factor) in &form.terms {
            match self.expression(column) {
                Some(expression) => sum = sum + expression.clone() * factor,
                None => sum.terms.push((column, factor)),
            }
        }
        let noise = LEVEL * sum.largest().max(form.largest());
        sum.terms.sort_by_key(|term| term.0);
        sum.terms.dedup_by(|next, kept| (next.0 == kept.0).then(|| kept.1 += next.1).is_some());
        sum.terms.retain(|(_, factor)| {
            let is_zero = factor.value().abs() <= noise;
            if is_zero {
                factor.watch(self.tag);
            }
            !is_zero
        });
        sum
    }
}
