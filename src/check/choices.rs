//! Parameters that choose `among` named constants.
//!
//! Such a parameter is a `Count`, the place of its choice in the list, and each reading of it is a
//! choice by that count.

use std::sync::Arc;

use super::typed::{Folded, Typed};
use super::{Checker, Context};
use crate::ir::{Choices, Expr, ExprId, SlotId, Stage, Type};
use crate::math::Comparison;
use crate::syntax::Span;
use crate::syntax::ast::{self, ExprKind};

impl Checker<'_> {
    pub(super) fn define_choice(
        &mut self,
        param: &ast::Param,
        list: &ast::Tuple,
        ty: Option<Type>,
        index: usize,
    ) -> (SlotId, Typed) {
        let (slot, mut names, mut values) =
            (self.program.root.parameters[index].slot, Vec::new(), Vec::new());
        for &item in &list.items {
            let mut value = self.expr(item, Context::MODEL);
            let name: Arc<str> = self.text(value.span).into();
            let is_named = matches!(
                self.ast.exprs[item].kind,
                ExprKind::Name(_) | ExprKind::Member(..) | ExprKind::Truth(_)
            );
            if !is_named
                || matches!(value.node, Folded::Emitted(id) if !self.reads_only_constants(id))
            {
                let hint = "declare it with a `let` that reads no parameter, as in `let M4 = 4mm`";
                self.error_with_hint(value.span, "a choice is the name of a constant", hint);
                value = Typed::unknown(value.span);
            } else if names.contains(&name) {
                self.error(value.span, format!("`{name}` is among the choices twice"));
            }
            names.push(name);
            values.push(ty.map_or(value, |ty| self.coerce(value, ty)));
        }
        let (ty, span) = (self.common_type(&mut values), param.name.span);
        if ty == Type::Unknown {
            return (slot, Typed::unknown(span));
        }
        let values = values.into_iter().map(|it| self.emit(it)).collect();
        self.names.choices.insert(slot, (values, ty));
        let ends = [0, names.len() - 1]
            .map(|it| self.emit(Typed::constant(it as f64, Type::Count, list.span)));
        self.program.root.parameters[index].choices = Choices(names.into());
        let value = param.default.map_or(ends[0], |default| self.choice_named(index, default));
        let parameter = &mut self.program.root.parameters[index];
        (parameter.value, parameter.guess, parameter.domain) =
            (Some(value), Some(value), Some((ends, list.span)));
        (slot, Typed { ty: Type::Count, ..Typed::unknown(span) })
    }

    /// The place of the choice that an expression names, for the parameter at `index`.
    pub(super) fn choice_named(&mut self, index: usize, name: ast::ExprId) -> ExprId {
        let span = self.ast.exprs[name].span;
        let place = self.program.root.parameters[index]
            .choices
            .value(&self.text(span))
            .unwrap_or_else(|fault| {
                self.report(fault.at(self.place(span)));
                0.0
            });
        self.emit(Typed::constant(place, Type::Count, span))
    }

    /// What a reading of a slot of the model gives: the chosen constant, if the slot has choices.
    pub(super) fn chosen(&mut self, slot: SlotId, read: Typed) -> Typed {
        let Some((values, ty)) = self.names.choices.get(&slot).cloned() else { return read };
        let count = self.emit(read);
        let chosen = self.search(count, &values, 0, read.span);
        Typed { node: Folded::Emitted(chosen), ty, stage: Stage::Built, ..read }
    }

    /// Halves the list, whose first entry has the place `first`.
    fn search(&mut self, count: ExprId, values: &[ExprId], first: usize, span: Span) -> ExprId {
        if let [only] = values {
            return *only;
        }
        let (lower, upper) = values.split_at(values.len() / 2);
        let middle = first + lower.len();
        let branches = [(lower, first), (upper, middle)]
            .map(|(half, first)| self.search(count, half, first, span));
        let exprs = &mut self.program.root.exprs;
        let middle = exprs.push((Expr::Number(middle as f64), span));
        let is_lower = exprs.push((Expr::Compare(Comparison::Less, count, middle), span));
        exprs.push((Expr::If(is_lower, branches[0], branches[1]), span))
    }
}
