//! Solving a formula for its one unknown.
//!
//! Its operations are undone from the outside in, down to a polynomial of at most the second
//! degree. Anything else is left to a numeric block.

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

use smallvec::{SmallVec, smallvec};

use super::*;
use crate::math::tolerance;
use crate::math::{BinaryOp, UnaryOp};
use crate::solver::event::Degeneracy;
use crate::solver::system::{Amount, TermDependence};
use crate::solver::vector::wrap;
use crate::solver::{Term, term};

pub(super) type Numbers<S> = SmallVec<[S; 4]>;

/// A periodic function is undone over at least this many periods either way.
pub(super) const PERIODS: i32 = 4;

/// Undoing gives up where the candidates multiply beyond this.
const MOST_CANDIDATES: usize = 4096;

/// A term as a function of the unknown: the coefficients of a polynomial, lowest first, or `None`.
type Polynomial<S> = Option<SmallVec<[S; 3]>>;

/// Every value of the target at which the sides may be equal, or `None` if that has no closed form.
pub(super) fn solve<S: Scalar>(
    view: FrameView<S>,
    target: NodeId,
    sides: [Amount; 2],
    (modular, periods): (bool, i32),
) -> Option<Numbers<S>> {
    Inversion { cx: view.cx, view, target, periods, forms: BTreeMap::new() }.solve(sides, modular)
}

/// Whether the values that `solve` gave are some periods of endlessly many.
pub(super) fn is_periodic<S>(values: &[S]) -> bool {
    values.len() > 2 * PERIODS as usize
}

struct Inversion<'a, S: Scalar> {
    cx: SystemView<'a>,
    view: FrameView<'a, S>,
    target: NodeId,
    periods: i32,
    forms: BTreeMap<TermId, Polynomial<S>>,
}

impl<S: Scalar> Inversion<'_, S> {
    fn solve(&mut self, sides: [Amount; 2], modular: bool) -> Option<Numbers<S>> {
        self.analyse(sides);
        let periods = if modular { self.periods } else { 0 };
        let turns = (-periods..=periods).map(|k| S::constant(f64::from(k) * TAU));
        let (term, goal) = match (sides, sides.map(|side| self.side(side))) {
            (_, [Some(left), Some(right)]) => {
                let difference = sum(&left, &right, -S::one());
                let roots: Option<Vec<_>> =
                    turns.map(|turn| self.roots(&difference, turn)).collect();
                return Some(roots?.into_iter().flatten().collect());
            }
            ([Amount::Term(term), _], [None, Some(goal)])
            | ([_, Amount::Term(term)], [Some(goal), None]) => (term, constant(&Some(goal))?),
            _ => return None,
        };
        self.undo(term, turns.map(|turn| goal + turn).collect())
    }

    fn analyse(&mut self, sides: [Amount; 2]) {
        let roots = sides.into_iter().filter_map(|side| match side {
            Amount::Term(term) => Some(term),
            _ => None,
        });
        let mut terms = Vec::new();
        self.cx.problem.walk(roots, |id, _| {
            let has_unknowns = self.cx.dependence[id] == TermDependence::Unknown;
            terms.extend(has_unknowns.then_some(id));
            has_unknowns
        });
        terms.sort_unstable();
        for id in terms {
            let form = self.combine(id);
            self.forms.insert(id, form);
        }
    }

    fn node(&self, node: NodeId) -> Polynomial<S> {
        let is_target = node == self.target;
        Some(if is_target {
            smallvec![S::zero(), S::one()]
        } else {
            smallvec![self.view.node(node).x]
        })
    }

    fn form(&self, term: TermId) -> Polynomial<S> {
        self.forms.get(&term).cloned().unwrap_or_else(|| Some(smallvec![self.view.given(term)]))
    }

    fn side(&self, side: Amount) -> Polynomial<S> {
        match side {
            Amount::Term(term) => self.form(term),
            Amount::Node(node) => self.node(node),
            Amount::Zero | Amount::Radii(..) => None,
        }
    }

    fn combine(&self, id: TermId) -> Polynomial<S> {
        let term = self.cx.problem.terms[id];
        let operands: SmallVec<[_; 2]> =
            term.operands().map(|x| self.form(x)).collect::<Option<_>>()?;
        match (term, &operands[..]) {
            (Term::Variable(variable), _) => self.node(NodeId(variable.0)),
            (Term::Measure(measure), _) => self.node(self.cx.measure_node(measure)?),
            _ if operands.iter().all(|operand| operand.len() == 1) => {
                let mut values = operands.iter();
                Some(smallvec![term::apply(id, term, |_| values
                    .next()
                    .map_or(S::zero(), |x| x[0]))])
            }
            (Term::Unary(UnaryOp::Neg, _), [x]) => Some(sum(&[], x, -S::one())),
            (Term::Binary(op, ..), [left, right]) => match (op, &right[..]) {
                (BinaryOp::Add, _) => Some(sum(left, right, S::one())),
                (BinaryOp::Sub, _) => Some(sum(left, right, -S::one())),
                (BinaryOp::Mul, _) => product(left, right),
                (BinaryOp::Div, &[by]) => {
                    by.watch(self.target.tag(Degeneracy::Undefined));
                    Some(left.iter().map(|&c| c / by).collect())
                }
                (BinaryOp::Pow, [power]) if power.value() == 2.0 => product(left, left),
                _ => None,
            },
            _ => None,
        }
    }

    /// Where a polynomial has the value `goal`; `None` if it does not depend on the unknown.
    fn roots(&self, polynomial: &[S], goal: S) -> Option<Numbers<S>> {
        let coefficient = |degree: usize| polynomial.get(degree).copied().unwrap_or(S::zero());
        let (c, b, a) = (coefficient(0) - goal, coefficient(1), coefficient(2));
        if !(a + b + c).value().is_finite() {
            return Some(Numbers::new());
        }
        a.watch(self.target.tag(Degeneracy::Dependent));
        if a.value() == 0.0 {
            b.watch(self.target.tag(Degeneracy::Dependent));
            let is_level = b.value().abs() <= tolerance::rounding(1.0);
            return (!is_level).then(|| smallvec![-c / b]);
        }
        let middle = -b / (a + a);
        let spread = middle * middle - c / a;
        spread.watch(self.target.tag(Degeneracy::Flat));
        if spread.value() <= tolerance::flat(middle.value().abs(), 0.0) {
            return Some(smallvec![middle]);
        }
        // The product of the roots gives the smaller one without cancellation.
        middle.watch(self.target.tag(Degeneracy::Dependent));
        let far =
            if middle.value() < 0.0 { middle - spread.sqrt() } else { middle + spread.sqrt() };
        let near = c / (a * far);
        Some(if middle.value() < 0.0 { smallvec![near, far] } else { smallvec![far, near] })
    }

    /// The unknown's values at which a term has one of the `goals`, and perhaps some more.
    fn undo(&self, mut id: TermId, mut goals: Numbers<S>) -> Option<Numbers<S>> {
        loop {
            goals.retain(|goal| goal.value().is_finite());
            if let Some(polynomial) = self.form(id) {
                let roots: Option<Vec<_>> =
                    goals.iter().map(|&goal| self.roots(&polynomial, goal)).collect();
                return Some(roots?.into_iter().flatten().collect());
            }
            let (inner, undone): (_, Option<Vec<_>>) = match self.cx.problem.terms[id] {
                Term::Unary(op, x) => (x, goals.iter().map(|&goal| self.unary(op, goal)).collect()),
                Term::Binary(op, left, right) => {
                    let (inner, known) =
                        match (constant(&self.form(left)), constant(&self.form(right))) {
                            (None, Some(known)) => (left, known),
                            (Some(known), None) => (right, known),
                            _ => return None,
                        };
                    (
                        inner,
                        goals
                            .iter()
                            .map(|&goal| self.binary(op, goal, known, inner == left))
                            .collect(),
                    )
                }
                _ => return None,
            };
            (id, goals) = (inner, undone?.into_iter().flatten().collect());
            if goals.len() > MOST_CANDIDATES {
                return None;
            }
        }
    }

    fn unary(&self, op: UnaryOp, goal: S) -> Option<Numbers<S>> {
        let (flat, half_turn) = (self.target.tag(Degeneracy::Flat), S::constant(PI));
        let periodic = |angles: [S; 2]| {
            let turns = (-self.periods..=self.periods).map(|k| S::constant(f64::from(k) * TAU));
            turns.flat_map(|turn| angles.map(|angle| wrap(angle) + turn)).collect()
        };
        let inverse = |op| {
            ((S::one() - goal) * (S::one() + goal)).watch(flat);
            if goal.value().abs() > 1.0 { S::constant(goal.value().signum()) } else { goal }
                .unary(op)
        };
        if matches!(op, UnaryOp::Sqrt | UnaryOp::Abs) {
            goal.watch(flat);
        }
        Some(match op {
            UnaryOp::Neg => smallvec![-goal],
            UnaryOp::Sqrt => smallvec![goal * goal],
            UnaryOp::Abs => smallvec![goal, -goal],
            UnaryOp::Sin => periodic([inverse(UnaryOp::Asin), half_turn - inverse(UnaryOp::Asin)]),
            UnaryOp::Cos => periodic([inverse(UnaryOp::Acos), -inverse(UnaryOp::Acos)]),
            UnaryOp::Tan => {
                periodic([goal.unary(UnaryOp::Atan), goal.unary(UnaryOp::Atan) + half_turn])
            }
            UnaryOp::Asin => smallvec![goal.sin()],
            UnaryOp::Acos => smallvec![goal.cos()],
            UnaryOp::Atan => smallvec![goal.unary(UnaryOp::Tan)],
            UnaryOp::Floor | UnaryOp::Ceil | UnaryOp::Round => return None,
        })
    }

    /// The operand, the left one if `is_left`, that gives `goal` with the `known` other one.
    fn binary(&self, op: BinaryOp, goal: S, known: S, is_left: bool) -> Option<Numbers<S>> {
        let divide = |a: S, b: S| {
            b.watch(self.target.tag(Degeneracy::Dependent));
            (b.value() != 0.0 || a.value() != 0.0).then(|| smallvec![a / b])
        };
        Some(match (op, is_left) {
            (BinaryOp::Add, _) => smallvec![goal - known],
            (BinaryOp::Sub, true) => smallvec![goal + known],
            (BinaryOp::Sub, false) => smallvec![known - goal],
            (BinaryOp::Mul, _) => divide(goal, known)?,
            (BinaryOp::Div, true) => smallvec![goal * known],
            (BinaryOp::Div, false) => divide(known, goal)?,
            (BinaryOp::Pow, true) if known.value() != 0.0 => {
                goal.watch(self.target.tag(Degeneracy::Flat));
                let root = goal.abs().binary(BinaryOp::Pow, S::one() / known);
                smallvec![root, -root]
            }
            (BinaryOp::Atan2, true) => smallvec![known * goal.unary(UnaryOp::Tan)],
            (BinaryOp::Atan2, false) => divide(known * goal.cos(), goal.sin())?,
            (BinaryOp::Min | BinaryOp::Max, _) if goal.value() != known.value() => {
                (goal - known).watch(self.target.tag(Degeneracy::Flat));
                smallvec![goal]
            }
            _ => return None,
        })
    }
}

fn constant<S: Scalar>(form: &Polynomial<S>) -> Option<S> {
    form.as_ref().filter(|coefficients| coefficients.len() == 1).map(|coefficients| coefficients[0])
}

/// `left + factor * right`.
fn sum<S: Scalar>(left: &[S], right: &[S], factor: S) -> SmallVec<[S; 3]> {
    let at = |polynomial: &[S], degree: usize| polynomial.get(degree).copied().unwrap_or(S::zero());
    (0..left.len().max(right.len()))
        .map(|degree| at(left, degree) + factor * at(right, degree))
        .collect()
}

fn product<S: Scalar>(left: &[S], right: &[S]) -> Polynomial<S> {
    let mut product: SmallVec<[S; 3]> = smallvec![S::zero(); left.len() + right.len() - 1];
    for (i, &a) in left.iter().enumerate() {
        for (j, &b) in right.iter().enumerate() {
            product[i + j] += a * b;
        }
    }
    (product.len() <= 3).then_some(product)
}
