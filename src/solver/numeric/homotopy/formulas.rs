//! A block's formulas as polynomial equations. Each function gives `None` for one that has none.

use std::collections::BTreeMap;

use super::laws::Laws;
use super::linear::{FormulaParts, Linear, leaf, terms};
use super::numbers::{Style, denominator};
use super::polynomial::{MOST_DEGREE, Polynomial, is_small};
use crate::math::{BinaryOp, UnaryOp};
use crate::solver::system::{Amount, TermDependence};
use crate::solver::{Term, TermId, term};

/// A numerator and a denominator.
type Fraction = [Polynomial; 2];

fn whole(numerator: Polynomial) -> Fraction {
    [numerator, Polynomial::constant(1.0)]
}

impl Laws<'_> {
    pub(super) fn formula(&mut self, formula: &FormulaParts) -> Option<()> {
        let styles = &self.unknowns.numbers.styles;
        let is_plain = formula.places.iter().all(|&place| styles[place] == Style::Plain);
        match &formula.linear {
            Some(linear) if formula.is_modular => self.angle_sum(linear, true),
            Some(linear) if !is_plain => match linear.places().next().map(|it| styles[it]) {
                Some(Style::Square) | None => {
                    self.proportion(linear);
                    Some(())
                }
                Some(_) => self.angle_sum(linear, false),
            },
            _ => self.fractions(formula),
        }
    }

    /// A sum of two terms is zero only if their squares are equal.
    fn proportion(&mut self, linear: &Linear) {
        let square = |(&place, &multiple): (&usize, &f64)| {
            self.amount(Amount::Node(self.block().nodes[place])) * (multiple * multiple)
        };
        let mut squares = linear.terms.iter().map(square);
        let first = squares.next().unwrap_or_default();
        let second = squares.next().unwrap_or(Polynomial::constant(linear.constant.powi(2)));
        self.equations.push(first - &second);
    }

    /// Multiplies out by the denominators, to make the sum of angles a whole number of half turns.
    fn angle_sum(&mut self, linear: &Linear, is_modular: bool) -> Option<()> {
        let least = linear.terms.values().map(|it| it.abs()).reduce(f64::min);
        let linear = linear.scaled(least.filter(|_| !is_modular).map_or(1.0, f64::recip));
        if let Some(equation) = self.equal_corners(&linear) {
            self.equations.push(equation);
            return Some(());
        }
        let corners = &self.unknowns.numbers.corners;
        let measured = linear.terms.iter().filter(|it| corners.contains(it.0));
        let whole = linear.scaled(f64::from(denominator(measured.map(|it| *it.1))?));
        let [_, sine] = self.bearing(&whole, false)?;
        self.equations.push(sine);
        Some(())
    }

    fn fractions(&mut self, formula: &FormulaParts) -> Option<()> {
        let (block, cx) = (self.block(), self.block().cx);
        let mut fractions = BTreeMap::<TermId, Fraction>::new();
        for id in terms(block, formula.sides, false) {
            let fraction = match (leaf(block, id), formula.arguments.get(&id)) {
                (Some(node), _) => whole(self.amount(Amount::Node(node))),
                (_, Some(argument)) => {
                    let [cosine, sine] = self.bearing(argument, true)?;
                    match cx.problem.terms[id] {
                        Term::Unary(UnaryOp::Sin, _) => whole(sine),
                        Term::Unary(UnaryOp::Cos, _) => whole(cosine),
                        _ => [sine, cosine],
                    }
                }
                _ if cx.dependence[id] == TermDependence::Unknown => {
                    let operands = cx.problem.terms[id].operands();
                    self.operation(id, operands.map(|x| fractions[&x].clone()).collect())?
                }
                _ => whole(self.amount(Amount::Term(id))),
            };
            fraction.iter().all(is_small).then_some(())?;
            fractions.insert(id, fraction);
        }
        let [[a, b], [c, d]] = formula.sides.map(|side| match side {
            Amount::Term(term) => fractions[&term].clone(),
            _ => whole(self.amount(side)),
        });
        self.equations.push(a * &d - &(c * &b));
        for below in [b, d] {
            self.unknowns.heed(below.clone());
            self.unknowns.degeneracies.push(below);
        }
        Some(())
    }

    fn operation(&mut self, id: TermId, operands: Vec<Fraction>) -> Option<Fraction> {
        let (block, term) = (self.block(), self.block().cx.problem.terms[id]);
        let value = |[above, below]: &Fraction| Some(above.as_constant()? / below.as_constant()?);
        if let Some(values) = operands.iter().map(value).collect::<Option<Vec<_>>>() {
            let mut values = values.into_iter();
            let value = term::apply(id, term, |_| values.next().unwrap_or(f64::NAN));
            return Some(whole(Polynomial::constant(value)));
        }
        let ([a, b], last) = (operands.first()?.clone(), operands.last()?);
        let [c, d] = last;
        Some(match term {
            Term::Unary(UnaryOp::Neg, _) => [-a, b],
            Term::Unary(op @ (UnaryOp::Sqrt | UnaryOp::Abs), _) => {
                let root = self.unknowns.variable(block.size)?;
                let [a, b] = if op == UnaryOp::Abs { [a.squared(), b.squared()] } else { [a, b] };
                self.equations.push(root.squared() * &b - &a);
                self.unknowns.heed(root.clone());
                whole(root)
            }
            Term::Binary(BinaryOp::Add, ..) => [a * d + &(b.clone() * c), b * d],
            Term::Binary(BinaryOp::Sub, ..) => [a * d - &(b.clone() * c), b * d],
            Term::Binary(BinaryOp::Mul, ..) => [a * c, b * d],
            Term::Binary(BinaryOp::Div, ..) => [a * d, b * c],
            Term::Binary(BinaryOp::Min | BinaryOp::Max, ..) => {
                let either = self.unknowns.variable(block.size)?;
                self.unknowns.heed(a.clone() * d - &(c.clone() * &b));
                self.forks.push([either.clone() * &b - &a, either.clone() * d - c]);
                whole(either)
            }
            Term::Binary(BinaryOp::Pow, ..) => {
                let power = value(last).filter(|power| power.fract() == 0.0)?;
                let raised = |base: Polynomial| {
                    (0..power.abs() as usize).try_fold(Polynomial::constant(1.0), |p, _| {
                        Some(p * &base).filter(is_small)
                    })
                };
                (power.abs() <= MOST_DEGREE as f64).then_some(())?;
                if power < 0.0 { [raised(b)?, raised(a)?] } else { [raised(a)?, raised(b)?] }
            }
            _ => return None,
        })
    }
}
