//! Making a polynomial system small before its roots are tracked.
//!
//! Equations are subtracted from each other until their highest terms differ, and each linear one
//! removes a variable. The squares of equal distances cancel in this way, so clusters that slide
//! along a line leave no equation at all, and those that turn about a point leave one quadratic.

use nalgebra::Complex;

use super::polynomial::Polynomial;
use crate::math::random::Random;

/// An equation of which only this share is left followed from the others. Dropping one that did
/// not can only add roots.
const SPENT: f64 = 1e-7;

/// Where the highest terms are a smaller share of an equation, a root may pass for infinite.
const FAINT: f64 = 1e-6;

/// As many equations as variables, with all the roots of those it was made from.
pub(super) struct Square {
    pub(super) equations: Vec<Polynomial>,
    pub(super) variables: Vec<u8>,
    /// The other variables, each in terms of those that were removed after it.
    removed: Vec<(u8, Polynomial)>,
}

pub(super) enum Reduced {
    Square(Square),
    Contradiction,
    /// Too few equations, or too badly scaled.
    Unclear,
}

impl Square {
    /// Every variable's value, from those of the remaining ones.
    pub(super) fn expand(&self, root: &[Complex<f64>]) -> Vec<Complex<f64>> {
        let mut point = vec![Complex::default(); self.variables.len() + self.removed.len()];
        self.variables.iter().zip(root).for_each(|(&v, &value)| point[usize::from(v)] = value);
        for (variable, value) in self.removed.iter().rev() {
            point[usize::from(*variable)] = value.at(&point);
        }
        point
    }
}

pub(super) fn reduce(equations: Vec<Polynomial>, count: u8) -> Reduced {
    let mut equations = normalised(equations, 0.0);
    let mut removed: Vec<(u8, Polynomial)> = Vec::new();
    loop {
        equations = echelon(equations);
        let Some(lowest) = equations.pop_if(|lowest| lowest.degree() < 2) else { break };
        let (lead, slope) = lowest.lead();
        let Some(&variable) = lead.first() else { return Reduced::Contradiction };
        if slope.abs() < FAINT {
            return Reduced::Unclear;
        }
        let value = Polynomial::variable(variable) - &(lowest * slope.recip());
        equations = normalised(equations.iter().map(|e| e.substituted(variable, &value)), SPENT);
        removed.push((variable, value));
    }
    let variables: Vec<_> = (0..count).filter(|v| removed.iter().all(|r| r.0 != *v)).collect();
    if equations.len() < variables.len() || equations.iter().any(|e| e.lead().1.abs() < FAINT) {
        return Reduced::Unclear;
    }
    let mut random = Random(0);
    for spare in equations.split_off(variables.len()) {
        for equation in &mut equations {
            *equation = spare.clone() * random.signed_unit() + equation;
        }
    }
    Reduced::Square(Square { equations, variables, removed })
}

/// Each with a largest coefficient of one, but for those that have none above `least`.
fn normalised(equations: impl IntoIterator<Item = Polynomial>, least: f64) -> Vec<Polynomial> {
    let scaled = |equation: Polynomial| {
        let height = equation.height();
        (height > least).then(|| equation * height.recip())
    };
    equations.into_iter().filter_map(scaled).collect()
}

/// Gauss's elimination, highest terms first. The degrees fall along the result.
fn echelon(mut rest: Vec<Polynomial>) -> Vec<Polynomial> {
    let mut done = Vec::new();
    let merit = |e: &Polynomial| (e.degree(), e.lead().1.abs().to_bits());
    while let Some(best) = (0..rest.len()).max_by_key(|&index| merit(&rest[index])) {
        let pivot = rest.swap_remove(best);
        let (lead, size) = pivot.lead();
        let clear = |equation: Polynomial| match equation.coefficient(&lead) {
            0.0 => equation,
            share => equation - &(pivot.clone() * (share / size)),
        };
        rest = normalised(rest.into_iter().map(clear), SPENT);
        done.push(pivot);
    }
    done
}
