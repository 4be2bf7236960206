//! Points and vectors that are written as `(x, y)` or `(x, y, z)`, and their arithmetic.

use smallvec::SmallVec;

use super::typed::Typed;
use super::{Checker, Context};
use crate::ir::{Dimension, Expr, Stage, Type};
use crate::math::{BinaryOp, Kind, Space, UnaryOp};
use crate::syntax::{self, Span, ast};

pub(super) const POINT_2D: Type = Type::Coordinates(Space::Two);

type Parts = SmallVec<[Typed; 3]>;

impl Checker<'_> {
    pub(super) fn tuple(&mut self, items: &[ast::ExprId], span: Span, context: Context) -> Typed {
        let mut parts: Parts = items.iter().map(|&it| self.expr(it, context)).collect();
        if parts.len() > 3 {
            let fault =
                self.fault(span, format!("expected 2 or 3 coordinates, found {}", parts.len()));
            self.report(fault.maybe_hint(syntax::decimal_comma_hint(&self.text(span))));
            return Typed::unknown(span);
        }
        self.tuple_of(&mut parts, span)
    }

    /// Bare literals make a point, in mm. Other numbers without a dimension make a direction.
    pub(super) fn tuple_of(&mut self, parts: &mut [Typed], span: Span) -> Typed {
        let space = if parts.len() == 2 { Space::Two } else { Space::Three };
        let bare = parts.iter().all(|it| it.bare);
        let is_plain = |it: &Typed| it.ty.dimension() == Some(Dimension::NONE);
        let (part_type, ty) = match !bare && parts.iter().all(is_plain) {
            true => (Type::NUMBER, Type::Direction(space)),
            false => (Type::LENGTH, Type::Coordinates(space)),
        };
        if parts.iter().any(|it| it.is_unknown()) {
            return Typed::unknown(span);
        }
        for part in parts.iter_mut() {
            *part = self.coerce(*part, part_type);
        }
        if parts.iter().any(|it| it.is_unknown()) {
            return Typed::unknown(span);
        }
        let stage = parts.iter().map(|it| it.stage).fold(Stage::Built, Stage::max);
        let tuple = Expr::Tuple(parts.iter().map(|&it| self.emit(it)).collect());
        Typed { bare, ..self.node(tuple, ty, stage, span) }
    }

    /// The zero of a scalar's or a point's type.
    pub(super) fn zero(&mut self, ty: Type, span: Span) -> Typed {
        let Type::Coordinates(space) = ty else { return Typed::constant(0.0, ty, span) };
        let mut parts = [Typed::constant(0.0, Type::LENGTH, span); 3];
        self.tuple_of(&mut parts[..space.dimensions()], span)
    }

    /// The numbers of a tuple; of anything else, none.
    pub(super) fn components(&mut self, tuple: Typed) -> Parts {
        let (space, ty) = match tuple.ty {
            Type::Coordinates(space) if !tuple.bare => (space, Type::LENGTH),
            Type::Coordinates(space) | Type::Direction(space) => (space, Type::NUMBER),
            _ => return Parts::new(),
        };
        let of = self.emit(tuple);
        let component = |axis| {
            let part = self.push_folded(Expr::Component(of, axis as u8), tuple.span);
            Typed { bare: tuple.bare, ..self.typed(part, ty, tuple.stage, tuple.span) }
        };
        (0..space.dimensions()).map(component).collect()
    }

    pub(super) fn negated_tuple(&mut self, tuple: Typed, span: Span) -> Typed {
        let mut parts = self.components(tuple);
        for part in &mut parts {
            *part = self.unary(UnaryOp::Neg, *part, part.ty, span);
        }
        self.tuple_of(&mut parts, span)
    }

    /// A sum or difference of two tuples, or one that is scaled.
    pub(super) fn tuple_arithmetic(
        &mut self,
        op: BinaryOp,
        operands: [Typed; 2],
        span: Span,
    ) -> Typed {
        let [left, right] = operands.map(|it| match it.ty {
            Type::Element(Kind::Point) => self.converted(it, Type::Coordinates(self.space())),
            Type::Sketched(Kind::Point) => self.sketched_position(it),
            _ => it,
        });
        let [firsts, seconds] = [left, right].map(|it| self.components(it));
        let is_number = |it: Typed| it.ty.dimension().is_some();
        let pairs: SmallVec<[[Typed; 2]; 3]> = match op {
            _ if left.is_unknown() || right.is_unknown() => return Typed::unknown(span),
            BinaryOp::Add | BinaryOp::Sub if firsts.len() == seconds.len() => {
                firsts.into_iter().zip(seconds).map(Into::into).collect()
            }
            BinaryOp::Mul | BinaryOp::Div if is_number(right) => {
                firsts.into_iter().map(|it| [it, right]).collect()
            }
            BinaryOp::Mul if is_number(left) => seconds.into_iter().map(|it| [left, it]).collect(),
            _ => {
                let [first, second] = [left, right].map(|it| self.type_name(it.ty));
                let hint = syntax::decimal_comma_hint(&self.text(span)).unwrap_or_else(|| {
                    "points of one size add and subtract, and a number scales one".to_owned()
                });
                self.error_with_hint(
                    span,
                    format!("this does not combine a {first} and a {second}"),
                    hint,
                );
                return Typed::unknown(span);
            }
        };
        let mut parts = Parts::new();
        for pair in pairs {
            let part = self.arithmetic(op, pair, span);
            let is_plain = part.ty.dimension() == Some(Dimension::NONE);
            parts.push(if is_plain { part } else { self.coerce(part, Type::LENGTH) });
            if parts.last().is_some_and(|it| it.is_unknown()) {
                return Typed::unknown(span);
            }
        }
        self.tuple_of(&mut parts, span)
    }
}
