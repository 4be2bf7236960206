//! Evaluating terms and conditions. A term without a value is NaN.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::event::{Degeneracy, TagTable};
use super::{
    Condition, ConstraintId, ElementId, Figure, Measure, Pairing, Problem, Relation, Term, TermId,
    VariableId, measure,
};
use crate::math::tolerance;
use crate::math::{BinaryOp, Scalar, Shape, UnaryOp};

/// What terms are read from.
pub(super) trait Leaves<S: Scalar> {
    fn shape(&self, element: ElementId) -> Shape<S>;
    fn variable(&self, variable: VariableId) -> S;
    /// The term's value, if it need not be worked out.
    fn ready(&self, _term: TermId) -> Option<S> {
        None
    }
}

impl<S: Scalar> Leaves<S> for Figure<S> {
    fn shape(&self, element: ElementId) -> Shape<S> {
        self.shapes[element]
    }

    fn variable(&self, variable: VariableId) -> S {
        self.values[variable]
    }
}

impl Term {
    pub(super) fn operands(self) -> impl Iterator<Item = TermId> {
        let (first, second) = match self {
            Self::Unary(_, x) => (Some(x), None),
            Self::Binary(_, left, right) => (Some(left), Some(right)),
            _ => (None, None),
        };
        first.into_iter().chain(second)
    }
}

impl Condition {
    /// Shows every comparison and selector in it.
    pub(super) fn each_test(&self, visit: &mut impl FnMut(&Self)) {
        match self {
            Self::Not(inner) => inner.each_test(visit),
            Self::All(parts) | Self::Any(parts) => parts.iter().for_each(|p| p.each_test(visit)),
            test => visit(test),
        }
    }
}

impl Problem {
    /// The term's value in a figure, or `None` where it has none.
    pub(crate) fn value<S: Scalar>(&self, term: TermId, figure: &Figure<S>) -> Option<S> {
        Some(self.evaluate(term, figure)).filter(|value| value.value().is_finite())
    }

    /// Watches every comparison in the condition, under `tag`.
    pub(crate) fn holds<S: Scalar>(
        &self,
        condition: &Condition,
        figure: &Figure<S>,
        tag: u64,
    ) -> bool {
        self.truth(condition, figure, tag) == Some(true)
    }

    /// `None` where it hangs on a term without a value, so `d != 0 implies 1 / d < 2` has one.
    pub(super) fn truth<S: Scalar>(
        &self,
        condition: &Condition,
        leaves: &impl Leaves<S>,
        tag: u64,
    ) -> Option<bool> {
        let decide = |parts: &[Condition], decisive: bool| {
            // Every part is evaluated, so that a trace sees each of their signs.
            let truths: Vec<_> = parts.iter().map(|part| self.truth(part, leaves, tag)).collect();
            match truths.contains(&Some(decisive)) {
                true => Some(decisive),
                false => truths.iter().all(Option::is_some).then_some(!decisive),
            }
        };
        match condition {
            Condition::Compare(comparison, left, right) => {
                let (left, right) = (self.evaluate(*left, leaves), self.evaluate(*right, leaves));
                let difference = left - right;
                difference.value().is_finite().then(|| {
                    difference.watch(tag);
                    comparison.holds(left.value(), right.value())
                })
            }
            Condition::Positive(points) => {
                let points: SmallVec<[_; 4]> = points.iter().map(|&p| leaves.shape(p).at).collect();
                Some(measure::is_positive(&points, tag))
            }
            Condition::Not(inner) => self.truth(inner, leaves, tag).map(|truth| !truth),
            Condition::All(parts) => decide(parts, false),
            Condition::Any(parts) => decide(parts, true),
        }
    }

    /// Evaluates many terms of one figure, and what they share only once.
    pub(crate) fn values<S: Scalar>(&self, figure: &Figure<S>) -> impl FnMut(TermId) -> S {
        let mut memo = FxHashMap::default();
        move |term| {
            let value = self.evaluate_with(term, figure, &mut memo);
            memo.insert(term, value);
            value
        }
    }

    pub(super) fn evaluate<S: Scalar>(&self, root: TermId, leaves: &impl Leaves<S>) -> S {
        self.evaluate_with(root, leaves, &mut FxHashMap::default())
    }

    /// Works from a stack and a memo, as terms may be very deep and share their operands.
    fn evaluate_with<S: Scalar>(
        &self,
        root: TermId,
        leaves: &impl Leaves<S>,
        memo: &mut FxHashMap<TermId, S>,
    ) -> S {
        let leaf = |id| {
            leaves.ready(id).or_else(|| match self.terms[id] {
                Term::Constant(value) => Some(S::constant(value)),
                Term::Variable(variable) => Some(leaves.variable(variable)),
                Term::Measure(m) => Some(m.read(self.space, |e| leaves.shape(e), undefined(id))),
                Term::Unary(..) | Term::Binary(..) => None,
            })
        };
        if let Some(value) = leaf(root) {
            return value;
        }
        let mut values: SmallVec<[S; 8]> = SmallVec::new();
        let mut work: SmallVec<[_; 8]> = smallvec![(root, false)];
        while let Some((id, expanded)) = work.pop() {
            let term = self.terms[id];
            if expanded {
                let value = apply(id, term, |_| values.pop().expect("operands come first"));
                if !work.is_empty() {
                    memo.insert(id, value);
                }
                values.push(value);
            } else if let Some(value) = memo.get(&id).copied().or_else(|| leaf(id)) {
                values.push(value);
            } else {
                work.push((id, true));
                work.extend(term.operands().map(|operand| (operand, false)));
            }
        }
        values[0]
    }

    /// The pairs of elements between which a constraint has an unsigned distance, as they are written.
    pub(super) fn unsigned_pairs(&self, constraint: ConstraintId) -> Vec<[ElementId; 2]> {
        let mut pairs = Vec::new();
        match self.constraints[constraint].relation {
            Relation::Pair(Pairing::Tangent | Pairing::Coincident, a, b) => {
                pairs.push([a.element, b.element]);
            }
            Relation::Equation(left, right) => self.walk([left, right], |_, term| {
                if let Term::Measure(Measure::Distance(a, b)) = term {
                    pairs.push([a.element, b.element]);
                }
                true
            }),
            _ => {}
        }
        pairs
    }

    /// Shows each term under `roots` once, and its operands if `enter` says so.
    pub(crate) fn walk(
        &self,
        roots: impl IntoIterator<Item = TermId>,
        mut enter: impl FnMut(TermId, Term) -> bool,
    ) {
        let mut seen = FxHashSet::default();
        let mut work: SmallVec<[TermId; 8]> = roots.into_iter().collect();
        while let Some(id) = work.pop() {
            let term = self.terms[id];
            let is_leaf = term.operands().next().is_none();
            if (is_leaf || seen.insert(id)) && enter(id, term) {
                work.extend(term.operands());
            }
        }
    }
}

fn undefined(term: TermId) -> u64 {
    Degeneracy::Undefined.tag(TagTable::Term, term.0)
}

/// The value of a constant or an operation. It asks for its operands from left to right.
pub(super) fn apply<S: Scalar>(id: TermId, term: Term, mut operand: impl FnMut(TermId) -> S) -> S {
    let value = match term {
        Term::Constant(value) => S::constant(value),
        Term::Unary(op, x) => unary(op, operand(x), undefined(id)),
        Term::Binary(op, left, right) => binary(op, operand(left), operand(right), undefined(id)),
        Term::Variable(_) | Term::Measure(_) => S::constant(f64::NAN),
    };
    if value.value().is_finite() { value } else { S::constant(f64::NAN) }
}

/// An operand that only rounding takes out of the domain is moved to the domain's end.
fn unary<S: Scalar>(op: UnaryOp, x: S, tag: u64) -> S {
    let value = x.value();
    if value.is_nan() {
        return x;
    }
    let noise = tolerance::rounding(64.0);
    match op {
        UnaryOp::Sqrt => {
            x.watch(tag);
            if (-noise..0.0).contains(&value) { S::zero() } else { x.sqrt() }
        }
        UnaryOp::Asin | UnaryOp::Acos => {
            ((S::one() - x) * (S::one() + x)).watch(tag);
            let is_just_out = value.abs() > 1.0 && value.abs() < 1.0 + noise;
            if is_just_out { S::constant(value.signum()) } else { x }.unary(op)
        }
        UnaryOp::Tan => {
            let (cos, _) = super::vector::cos_sin(x);
            cos.watch(tag);
            if cos.value() == 0.0 { S::constant(f64::NAN) } else { x.unary(op) }
        }
        _ => x.unary(op),
    }
}

fn binary<S: Scalar>(op: BinaryOp, left: S, right: S, tag: u64) -> S {
    if left.value().is_nan() || right.value().is_nan() {
        return S::constant(f64::NAN);
    }
    match op {
        BinaryOp::Div | BinaryOp::Mod => right.watch(tag),
        BinaryOp::Pow if right.value() < 0.0 || right.value().fract() != 0.0 => left.watch(tag),
        _ => {}
    }
    left.binary(op, right)
}
