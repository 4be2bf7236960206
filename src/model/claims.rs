//! Values of type `Bool`, and what the solvers make of them.

use smallvec::SmallVec;

use super::state::{BindingId, ClaimId, ClaimNode, Cx, Proposition, Value};
use super::{Decision, Expander, Failed, Fallible, Reading};
use crate::ir::{Builtin, Expr, ExprId};
use crate::limits;
use crate::math::{Comparison, UnaryOp};
use crate::solver::{Condition, Measure, Operand, Relation, Term, TermId};
use crate::syntax::Span;

impl Proposition {
    /// The equation that it is, other than one between scalars.
    pub(super) fn relation(self) -> Option<Relation> {
        Some(match self {
            Self::Pair(pairing, a, b) => Relation::Pair(pairing, a, b),
            Self::Triple(Builtin::Midpoint, [m, a, b]) => {
                Relation::Midpoint(m.element, a.element, b.element)
            }
            Self::Triple(Builtin::Through, [line, a, b]) => {
                Relation::Through(line, a.element, b.element)
            }
            Self::Triple(_, [a, b, mirror]) => Relation::Symmetric(a, b, mirror),
            _ => return None,
        })
    }
}

impl<'a> Expander<'a> {
    pub(super) fn claim(&mut self, claim: Proposition, span: Span, cx: Cx) -> Fallible<Value> {
        self.new_claim(claim, span, cx).map(Value::Claim)
    }

    pub(super) fn new_claim(
        &mut self,
        claim: Proposition,
        span: Span,
        cx: Cx,
    ) -> Fallible<ClaimId> {
        let mut node = ClaimNode { claim, topological: false, size: 1, depth: 1 };
        let parts = match claim {
            Proposition::Not(of) => [Some(of), None],
            Proposition::And(a, b) | Proposition::Or(a, b) => [Some(a), Some(b)],
            _ => {
                node.topological = matches!(
                    claim,
                    Proposition::Nature(..)
                        | Proposition::Depends(..)
                        | Proposition::Is(..)
                        | Proposition::Disjoint(..)
                        | Proposition::OnePiece
                );
                [None, None]
            }
        };
        for part in parts.into_iter().flatten().map(|part| self.state.claims[part]) {
            node.topological |= part.topological;
            node.size += part.size;
            node.depth = node.depth.max(part.depth + 1);
        }
        if usize::from(node.depth) > limits::EXPRESSION_DEPTH || node.size as usize > limits::ITEMS
        {
            let (depth, size) = (limits::EXPRESSION_DEPTH, limits::ITEMS);
            return self.halt(
                span,
                cx,
                format!(
                    "this condition is too large: the limit is {depth} levels and {size} parts"
                ),
            );
        }
        Ok(self.state.claims.push(node))
    }

    pub(super) fn evaluate_claim(&mut self, expr: ExprId, cx: Cx<'a>) -> Fallible<ClaimId> {
        match self.evaluate(expr, cx)? {
            Value::Claim(claim) => Ok(claim),
            _ => self.ill_typed(cx.module.exprs[expr].1, cx),
        }
    }

    pub(super) fn logic(&mut self, expr: &Expr, span: Span, cx: Cx<'a>) -> Fallible<Value> {
        let claim = match *expr {
            Expr::Compare(comparison, left, right) => {
                match (self.evaluate(left, cx)?, self.evaluate(right, cx)?) {
                    (Value::Constant(left), Value::Constant(right)) => {
                        Proposition::Known(comparison.holds(left, right))
                    }
                    (left, right) => Proposition::Compare(
                        comparison,
                        self.term(left, span, cx)?,
                        self.term(right, span, cx)?,
                    ),
                }
            }
            Expr::Not(of) => {
                let of = self.evaluate_claim(of, cx)?;
                match self.state.claims[of].claim {
                    Proposition::Known(truth) => Proposition::Known(!truth),
                    _ => Proposition::Not(of),
                }
            }
            Expr::And(left, right) | Expr::Or(left, right) => {
                self.connect(matches!(expr, Expr::And(..)), [left, right], cx)?
            }
            _ => return self.ill_typed(span, cx),
        };
        self.claim(claim, span, cx)
    }

    /// `and` if `both`, or else `or`. Where the left side decides, the right need not have a value:
    /// `i > 0 and x[i - 1] > 0mm` does not look for `x[-1]`.
    fn connect(
        &mut self,
        both: bool,
        [left, right]: [ExprId; 2],
        cx: Cx<'a>,
    ) -> Fallible<Proposition> {
        let (guard, span) = (self.evaluate_claim(left, cx)?, cx.module.exprs[left].1);
        if matches!(self.state.claims[guard].claim, Proposition::Known(truth) if truth != both) {
            return Ok(Proposition::Known(!both));
        }
        let (faults, spoiled) = (self.diagnostics.len(), self.spoiled);
        if let Ok(right) = self.evaluate_claim(right, cx) {
            return Ok(if both {
                Proposition::And(guard, right)
            } else {
                Proposition::Or(guard, right)
            });
        }
        // Parameters stay symbolic for as long as they can, so only now is their value asked.
        let decides = |condition: &Condition| self.flat.truth(condition) == Some(!both);
        let is_own_fault = !self.halted && self.spoiled == spoiled && self.postponed.is_empty();
        let condition =
            self.condition(guard).filter(|it| is_own_fault && decides(it)).ok_or(Failed)?;
        self.diagnostics.truncate(faults);
        self.reported.truncate(faults);
        let place = cx.module.sources.place(span);
        self.flat.decisions.push(Decision::Branch { condition, taken: !both, place });
        Ok(self.state.claims[guard].claim)
    }

    pub(super) fn call(
        &mut self,
        builtin: Builtin,
        arguments: &[ExprId],
        span: Span,
        cx: Cx<'a>,
    ) -> Fallible<Value> {
        if !builtin.takes_elements() {
            return self.call_on_constructs(builtin, arguments, span, cx);
        }
        let mut elements = SmallVec::<[(BindingId, bool); 6]>::new();
        for &argument in arguments {
            match self.evaluate(argument, cx)? {
                Value::Element(binding, flipped) => elements.push((binding, flipped)),
                _ => return self.ill_typed(span, cx),
            }
        }
        let kinds: SmallVec<[_; 6]> =
            elements.iter().filter_map(|&(binding, _)| self.kind(binding)).collect();
        if !builtin.accepts(&kinds, self.flat.space) {
            return self.ill_typed(span, cx);
        }
        let operands: SmallVec<[Operand; 6]> =
            elements.iter().map(|&(it, flipped)| self.operand(it, flipped)).collect();
        if let Some(measure) = measure(builtin, &operands) {
            let term = Value::Term(self.push_term(Term::Measure(measure), f64::NAN));
            return if builtin == Builtin::Inset {
                self.unary(UnaryOp::Neg, term, span, cx)
            } else {
                Ok(term)
            };
        }
        let point = |index: usize| operands[index].element;
        let fourth = operands.get(3).map(|it| it.element);
        let claim = match builtin {
            Builtin::Inside | Builtin::Outside | Builtin::On => {
                return Ok(self.sides(builtin, &operands, &kinds));
            }
            Builtin::Pair(pairing) => Proposition::Pair(pairing, operands[0], operands[1]),
            Builtin::Counterclockwise | Builtin::RightHanded => {
                Proposition::Positive([0, 1, 2].map(point), fourth)
            }
            Builtin::Clockwise | Builtin::LeftHanded => {
                Proposition::Positive([0, 2, 1].map(point), fourth)
            }
            _ => Proposition::Triple(builtin, [operands[0], operands[1], operands[2]]),
        };
        self.claim(claim, span, cx)
    }

    /// The operands of a chain of `and`s, or of `or`s, from left to right.
    pub(super) fn chained(&self, claim: ClaimId, both: bool) -> SmallVec<[ClaimId; 2]> {
        let (mut parts, mut rest) =
            (SmallVec::new(), SmallVec::<[ClaimId; 4]>::from_slice(&[claim]));
        while let Some(next) = rest.pop() {
            match (self.state.claims[next].claim, both) {
                (Proposition::And(a, b), true) | (Proposition::Or(a, b), false) => {
                    rest.extend([b, a])
                }
                _ => parts.push(next),
            }
        }
        parts
    }

    /// `None` unless the claim is made of comparisons and selectors alone.
    pub(super) fn condition(&self, claim: ClaimId) -> Option<Condition> {
        let each = |both| {
            self.chained(claim, both)
                .into_iter()
                .map(|part| self.condition(part))
                .collect::<Option<_>>()
        };
        Some(match self.state.claims[claim].claim {
            Proposition::Known(true) => Condition::All(Vec::new()),
            Proposition::Known(false) => Condition::Any(Vec::new()),
            Proposition::Compare(comparison, left, right) => {
                Condition::Compare(comparison, left, right)
            }
            Proposition::Positive(points, fourth) => {
                Condition::Positive(points.into_iter().chain(fourth).collect())
            }
            Proposition::Not(of) => Condition::Not(Box::new(self.condition(of)?)),
            Proposition::And(..) => Condition::All(each(true)?),
            Proposition::Or(..) => Condition::Any(each(false)?),
            _ => return None,
        })
    }

    /// How a solution gives a scalar its value.
    pub(super) fn reading(&mut self, value: Value) -> Option<Reading> {
        match value {
            Value::Constant(value) => {
                Some(Reading::Number(self.push_term(Term::Constant(value), value)))
            }
            Value::Term(term) => Some(Reading::Number(term)),
            Value::Claim(claim) => {
                self.steps += self.state.claims[claim].size as usize;
                self.condition(claim).map(Reading::Truth)
            }
            _ => None,
        }
    }

    /// Decides an `if`.
    pub(super) fn branch(&mut self, expr: ExprId, cx: Cx<'a>) -> Fallible<bool> {
        let (claim, span) = (self.evaluate_claim(expr, cx)?, cx.module.exprs[expr].1);
        self.spend(self.state.claims[claim].size as usize, span, cx)?;
        let Some(condition) = self.condition(claim) else {
            return self.measured_too_early(span, cx);
        };
        let terms: Vec<TermId> =
            comparisons(&condition).into_iter().flat_map(|(_, terms)| terms).collect();
        let Some(taken) = self.flat.truth(&condition) else {
            return self.not_yet_known(terms, span, cx);
        };
        if !terms.is_empty() {
            self.flat.decisions.push(Decision::Branch {
                condition,
                taken,
                place: cx.module.sources.place(span),
            });
        }
        Ok(taken)
    }
}

/// Every comparison in a condition, with its two sides.
pub(crate) fn comparisons(condition: &Condition) -> Vec<(Comparison, [TermId; 2])> {
    let (mut found, mut rest) = (Vec::new(), vec![condition]);
    while let Some(next) = rest.pop() {
        match next {
            Condition::Compare(comparison, left, right) => {
                found.push((*comparison, [*left, *right]))
            }
            Condition::Positive(_) => {}
            Condition::Not(inner) => rest.push(inner),
            Condition::All(parts) | Condition::Any(parts) => rest.extend(parts),
        }
    }
    found
}

fn measure(builtin: Builtin, operands: &[Operand]) -> Option<Measure> {
    Some(match (builtin, operands) {
        (Builtin::Distance, &[a, b]) => Measure::Distance(a, b),
        (Builtin::Offset | Builtin::Inset, &[plane, other]) => Measure::Offset(plane, other),
        (Builtin::Angle, &[u, v]) => Measure::AngleBetween(u, v),
        (Builtin::Angle, &[a, b, c]) => Measure::AngleAt(a.element, b.element, c.element),
        (Builtin::Turn, &[a, b, c]) => Measure::Turn(a.element, b.element, c.element),
        (Builtin::Radius, &[round]) => Measure::Radius(round.element),
        (Builtin::Coordinate(axis), &[point]) => Measure::Coordinate(point.element, axis),
        _ => return None,
    })
}
