//! Tuples, and lists of arguments with the passes of each `for` among them.

use super::state::{Cx, Env, Value};
use super::symbolic::{Symbolic, Triple};
use super::vectors::ORIGIN;
use super::{Expander, Fallible};
use crate::ir::{Expr, ExprId, Fold};
use crate::math::BinaryOp;
use crate::syntax::Span;

impl<'a> Expander<'a> {
    pub(super) fn evaluate_number(&mut self, expr: ExprId, cx: Cx<'a>) -> Fallible<Symbolic> {
        match self.evaluate(expr, cx)? {
            Value::Constant(value) => Ok(Symbolic::Constant(value)),
            Value::Term(term) => Ok(Symbolic::Term(term)),
            _ => self.ill_typed(cx.module.exprs[expr].1, cx),
        }
    }

    pub(super) fn tuple(&mut self, parts: &[ExprId], cx: Cx<'a>) -> Fallible<Value> {
        let mut tuple = ORIGIN;
        for (number, &part) in tuple.iter_mut().zip(parts) {
            *number = self.evaluate_number(part, cx)?;
        }
        Ok(Value::Tuple(self.state.tuples.push(tuple)))
    }

    /// A pair has zero as its third number.
    pub(super) fn evaluate_tuple(&mut self, expr: ExprId, cx: Cx<'a>) -> Fallible<Triple> {
        match self.evaluate(expr, cx)? {
            Value::Tuple(tuple) => Ok(self.state.tuples[tuple]),
            _ => self.ill_typed(cx.module.exprs[expr].1, cx),
        }
    }

    /// The items of a list, each with the pass that it is read in.
    pub(super) fn items(&mut self, list: &[ExprId], cx: Cx<'a>) -> Fallible<Vec<(ExprId, Env)>> {
        let mut items = Vec::with_capacity(list.len());
        for &item in list {
            let (Expr::For(each), span) = &cx.module.exprs[item] else {
                items.push((item, cx.env));
                continue;
            };
            let (first, end) = (self.count(each.from, cx)?, self.count(each.to, cx)?);
            let passes = usize::try_from((end - first).max(0)).unwrap_or(usize::MAX);
            self.room_for(passes, cx.module.exprs[each.to].1, cx)?;
            for value in first..end {
                let inner = self.new_pass(each.counter, value, cx);
                items.extend(self.deeper(*span, cx, |this| this.items(&each.items, inner))?);
            }
        }
        Ok(items)
    }

    pub(super) fn fold(
        &mut self,
        fold: Fold,
        list: &[ExprId],
        span: Span,
        cx: Cx<'a>,
    ) -> Fallible<Value> {
        let mut values = Vec::with_capacity(list.len());
        for (item, env) in self.items(list, cx)? {
            values.push(self.evaluate(item, Cx { env, ..cx })?);
        }
        let (op, word) = match fold {
            Fold::Meet | Fold::Join => {
                return self.combine_sets(fold == Fold::Meet, &values, span, cx);
            }
            Fold::Min => (BinaryOp::Min, "least"),
            Fold::Max => (BinaryOp::Max, "greatest"),
        };
        let Some((&first, rest)) = values.split_first() else {
            let message = format!("there is no {word} of no values: the `for` makes no pass");
            return self.fail(span, cx, message);
        };
        rest.iter().try_fold(first, |so_far, &next| self.binary(op, so_far, next, span, cx))
    }
}
