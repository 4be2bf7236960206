//! Arithmetic with dimensions, comparisons, and logic. Constants are folded.

use super::Checker;
use super::typed::Typed;
use crate::ir::{Dimension, Expr, Stage, Type, apply_binary, apply_unary};
use crate::math::{BinaryOp, Comparison, UnaryOp};
use crate::syntax::Span;
use crate::syntax::ast::Operator;

impl Checker<'_> {
    pub(super) fn operate(
        &mut self,
        operator: Operator,
        operands: [Typed; 2],
        span: Span,
    ) -> Typed {
        match operator {
            Operator::Arithmetic(op) => self.arithmetic(op, operands, span),
            Operator::Compare(comparison) => self.compare(comparison, operands, span),
            Operator::Meet | Operator::Join => self.combine_sets(operator, operands, span),
            Operator::And | Operator::Or | Operator::Implies => {
                let [left, right] = operands.map(|operand| self.coerce(operand, Type::Bool));
                match operator {
                    Operator::And => self.conjunction(left, right, span),
                    Operator::Or => self.disjunction(left, right, "or", span),
                    _ => {
                        let unless = self.negation(left, "implies", left.span);
                        self.disjunction(unless, right, "implies", span)
                    }
                }
            }
        }
    }

    pub(super) fn unary(&mut self, op: UnaryOp, of: Typed, ty: Type, span: Span) -> Typed {
        let bare = of.bare && ty.dimension() == Some(Dimension::NONE);
        match of.value().map(|value| apply_unary(op, value)) {
            _ if of.is_unknown() || ty == Type::Unknown => Typed::unknown(span),
            Some(Ok(value)) => {
                let fraction = of.fraction.filter(|_| ty == of.ty);
                let fraction = fraction.and_then(|length| apply_unary(op, length).ok());
                Typed { bare, fraction, ..Typed::constant(value, ty, span) }
            }
            Some(Err(fault)) if !self.lazy => self.refuse(span, fault),
            _ => {
                let expr = Expr::Unary(op, self.emit(of));
                self.node(expr, ty, of.stage, span)
            }
        }
    }

    pub(super) fn binary(
        &mut self,
        op: BinaryOp,
        [left, right]: [Typed; 2],
        ty: Type,
        span: Span,
    ) -> Typed {
        let bare = left.bare && right.bare && ty.dimension() == Some(Dimension::NONE);
        let folded = match (left.value(), right.value()) {
            (Some(left), Some(right)) => Some(apply_binary(op, left, right)),
            (_, Some(0.0)) if matches!(op, BinaryOp::Div | BinaryOp::Mod) => {
                Some(apply_binary(op, 1.0, 0.0))
            }
            _ => None,
        };
        match folded {
            _ if left.is_unknown() || right.is_unknown() || ty == Type::Unknown => {
                Typed::unknown(span)
            }
            Some(Ok(value)) => {
                let lengths = left.fraction.zip(right.fraction).filter(|_| ty == left.ty);
                let fraction = lengths.and_then(|(a, b)| apply_binary(op, a, b).ok());
                Typed { bare, fraction, ..Typed::constant(value, ty, span) }
            }
            Some(Err(fault)) if !self.lazy => self.refuse(span, fault),
            _ => {
                let expr = Expr::Binary(op, self.emit(left), self.emit(right));
                self.node(expr, ty, left.stage.max(right.stage), span)
            }
        }
    }

    pub(super) fn arithmetic(
        &mut self,
        op: BinaryOp,
        mut operands: [Typed; 2],
        span: Span,
    ) -> Typed {
        if let Some(result) = self.set_arithmetic(op, operands, span) {
            return result;
        }
        if operands.iter().any(|it| it.is_tuple()) {
            return self.tuple_arithmetic(op, operands, span);
        }
        if !matches!(op, BinaryOp::Mul | BinaryOp::Div | BinaryOp::Pow) {
            let ty = self.unify(&mut operands);
            return self.binary(op, operands, ty, span);
        }
        let [left, right] = operands.map(|operand| self.numeric(operand));
        let (Some(first), Some(second)) = (left.ty.dimension(), right.ty.dimension()) else {
            return Typed::unknown(span);
        };
        let counts = left.ty == Type::Count && right.ty == Type::Count;
        let ty = match op {
            BinaryOp::Mul if counts => Some(Type::Count),
            BinaryOp::Mul => first.times(second, 1).map(Type::Quantity),
            BinaryOp::Div => first.times(second, -1).map(Type::Quantity),
            _ if second != Dimension::NONE => Some(self.coerce(right, Type::NUMBER).ty),
            _ if counts && right.value().is_none_or(|exponent| exponent >= 0.0) => {
                Some(Type::Count)
            }
            _ if first == Dimension::NONE => Some(Type::NUMBER),
            _ => match right.value() {
                Some(exponent) => first.power(exponent).map(Type::Quantity),
                None => {
                    let base = self.type_name(left.ty);
                    return self.refuse(
                        right.span,
                        format!("a power of a {base} needs a literal exponent"),
                    );
                }
            },
        };
        match ty {
            Some(ty) => self.binary(op, [left, right], ty, span),
            None => self.refuse(
                span,
                "this has no dimension: its powers of Length and Angle must be small and whole",
            ),
        }
    }

    fn compare(&mut self, comparison: Comparison, mut operands: [Typed; 2], span: Span) -> Typed {
        let tests_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        if tests_equality && operands[0].ty == Type::Bool {
            let (left, right) = (operands[0], self.coerce(operands[1], Type::Bool));
            let [not_left, not_right] =
                [left, right].map(|side| self.negation(side, "=", side.span));
            let [with, without] = if comparison == Comparison::Equal {
                [right, not_right]
            } else {
                [not_right, right]
            };
            let (both, neither) =
                (self.conjunction(left, with, span), self.conjunction(not_left, without, span));
            return self.disjunction(
                Typed { equation: None, ..both },
                Typed { equation: None, ..neither },
                "=",
                span,
            );
        }
        if let [Type::Element(_), Type::Element(_)] = operands.map(|operand| operand.ty) {
            let [a, b] = operands.map(|operand| self.text(operand.span));
            self.error_with_hint(
                span,
                "elements cannot be compared",
                format!("write coincident({a}, {b})"),
            );
            return Typed::unknown(span);
        }
        if self.unify(&mut operands) == Type::Unknown {
            return Typed::unknown(span);
        }
        let [left, right] = operands;
        if let (Some(left), Some(right)) = (left.value(), right.value()) {
            return Typed::constant(f64::from(comparison.holds(left, right)), Type::Bool, span);
        }
        let (expr, stage) = (
            Expr::Compare(comparison, self.emit(left), self.emit(right)),
            left.stage.max(right.stage),
        );
        let is_equation = comparison == Comparison::Equal && stage >= Stage::Measured;
        Typed { equation: is_equation.then_some(span), ..self.node(expr, Type::Bool, stage, span) }
    }

    /// `operand`, unless it holds an equation with unknowns.
    fn without_equation(&mut self, operand: Typed, operator: &str) -> Typed {
        let Some(equation) = operand.equation else { return operand };
        self.error_with_hint(
            equation,
            format!("an equation with unknowns may not stand under `{operator}`"),
            "to choose between equations by a parameter, use `if`",
        );
        Typed::unknown(operand.span)
    }

    pub(super) fn negation(&mut self, of: Typed, operator: &str, span: Span) -> Typed {
        let of = self.without_equation(of, operator);
        match of.value() {
            _ if of.is_unknown() => Typed::unknown(span),
            Some(value) => Typed::constant(f64::from(value == 0.0), Type::Bool, span),
            None => {
                let expr = Expr::Not(self.emit(of));
                self.node(expr, Type::Bool, of.stage, span)
            }
        }
    }

    fn conjunction(&mut self, left: Typed, right: Typed, span: Span) -> Typed {
        Typed {
            equation: left.equation.or(right.equation),
            ..self.connect(true, left, right, span)
        }
    }

    fn disjunction(&mut self, left: Typed, right: Typed, operator: &str, span: Span) -> Typed {
        let [left, right] = [left, right].map(|operand| self.without_equation(operand, operator));
        self.connect(false, left, right, span)
    }

    fn connect(&mut self, both: bool, left: Typed, right: Typed, span: Span) -> Typed {
        match (left.value(), right.value()) {
            _ if left.is_unknown() || right.is_unknown() => Typed::unknown(span),
            (Some(a), Some(b)) => {
                Typed::constant(if both { a.min(b) } else { a.max(b) }, Type::Bool, span)
            }
            _ => {
                let (a, b) = (self.emit(left), self.emit(right));
                let expr = if both { Expr::And(a, b) } else { Expr::Or(a, b) };
                self.node(expr, Type::Bool, left.stage.max(right.stage), span)
            }
        }
    }
}
