//! Calls of classes and interfaces.

use std::sync::Arc;

use super::typed::Typed;
use super::{Checker, Context};
use crate::diagnostic::{counted, listed, nearest};
use crate::ir::{Expr, ExprId, ItemRef, Meaning, Stage};
use crate::syntax::ast::{self, ExprKind, Name};
use crate::syntax::{self, Span};

impl Checker<'_> {
    /// Checks the arguments of a `let` that instantiates a class, if this one does.
    pub(super) fn instantiate(&mut self, value: ast::ExprId, context: Context) -> Option<Meaning> {
        let class = self.class_called(value)?;
        let ast::Expr { kind: ExprKind::Call(_, arguments), span, .. } = &self.ast.exprs[value]
        else {
            return None;
        };
        self.note_instantiation(class, *span, context);
        Some(Meaning::Instance(class, self.emitted_arguments(class, arguments, *span, context)))
    }

    fn note_instantiation(&mut self, class: ItemRef, span: Span, context: Context) {
        if context.sketch.is_some() {
            let message = "an instance of a class is not supported yet in a sketch";
            self.error_with_hint(span, message, "put the sketch in the class instead");
        }
        if let Some(outer) = context.owner.filter(|_| class.module == self.program.root.id) {
            self.instantiations.push((outer, class.item, span));
        }
    }

    fn emitted_arguments(
        &mut self,
        item: ItemRef,
        arguments: &[ast::ExprId],
        span: Span,
        context: Context,
    ) -> Box<[Option<ExprId>]> {
        let values = self.arguments(item, arguments, span, context);
        values.into_iter().map(|value| Some(self.emit(value?))).collect()
    }

    /// A call within an expression: of an interface, or of a class whose instance is to be copied.
    pub(super) fn build_value(
        &mut self,
        item: ItemRef,
        arguments: &[ast::ExprId],
        span: Span,
        context: Context,
    ) -> Typed {
        let ty = self.instance_type(item, span, context);
        let is_copied = self.nameless == Some(span) && self.program.item(item).is_class();
        let values = self.emitted_arguments(item, arguments, span, context);
        if is_copied {
            self.note_instantiation(item, span, context);
            return self.node(Expr::Instance(item, values), ty, Stage::Built, span);
        }
        let called = self.program.item(item);
        if !called.is_interface {
            let hint = format!("write `let {} = {}(…)`", called.name.to_lowercase(), called.name);
            self.error_with_hint(
                span,
                format!("an instance of `{}` needs a name", called.name),
                hint,
            );
            return Typed::unknown(span);
        }
        let names =
            called.inputs.iter().map(|&(slot, _)| Arc::clone(&called.body.slots[slot].name));
        let fields = names.zip(values).filter_map(|(name, value)| Some((name, value?))).collect();
        self.node(Expr::Record(fields), ty, Stage::Built, span)
    }

    pub(super) fn argument_parts(&self, argument: ast::ExprId) -> (Option<Name>, ast::ExprId) {
        match self.ast.exprs[argument].kind {
            ExprKind::Named(name, value) => (Some(name), value),
            _ => (None, argument),
        }
    }

    /// One for each input; `None` where it is left to its default.
    pub(super) fn arguments(
        &mut self,
        item: ItemRef,
        arguments: &[ast::ExprId],
        span: Span,
        context: Context,
    ) -> Vec<Option<Typed>> {
        let mut values = vec![None; self.program.item(item).inputs.len()];
        let mut all_matched = true;
        for (position, &argument) in arguments.iter().enumerate() {
            let (name, value) = match self.keyword_argument(item, position, argument) {
                Some((name, value)) => (Some(name), value),
                None => self.argument_parts(argument),
            };
            let found = self.expr(value, context);
            let at = name.map_or(found.span, |name| name.span);
            let Some(index) = self.input_for(item, name, position, at, span) else {
                all_matched = false;
                continue;
            };
            let called = self.program.item(item);
            let input = &called.body.slots[called.inputs[index].0];
            let (word, ty, class) = (Arc::clone(&input.name), input.ty, Arc::clone(&called.name));
            let reported = self.diagnostics.len();
            let found = self.coerce(found, ty);
            if let Some((_, text)) =
                self.diagnostics.get_mut(reported).and_then(|it| it.labels.first_mut())
            {
                *text = format!("this is `{word}` of {class}");
            }
            if values[index].replace(found).is_some() {
                self.error(at, format!("the argument `{word}` is given twice"));
                all_matched = false;
            }
        }
        let called = self.program.item(item);
        let missing = called
            .inputs
            .iter()
            .zip(&values)
            .filter(|((_, default), value)| default.is_none() && value.is_none());
        let missing: Vec<String> =
            missing.map(|((slot, _), _)| format!("`{}`", called.body.slots[*slot].name)).collect();
        if all_matched && !missing.is_empty() {
            let noun = if called.is_interface { "member" } else { "argument" };
            let plural = if missing.len() > 1 { "s" } else { "" };
            let message = format!(
                "{} is missing the {noun}{plural} {}",
                called.name,
                listed(&missing, "and")
            );
            self.error_with_hint(span, message, self.signature(item));
        }
        values
    }

    /// Which input an argument is for.
    fn input_for(
        &mut self,
        item: ItemRef,
        name: Option<Name>,
        position: usize,
        at: Span,
        call: Span,
    ) -> Option<usize> {
        let called = self.program.item(item);
        let names = || called.inputs.iter().map(|&(slot, _)| &*called.body.slots[slot].name);
        let (message, hint) = match name.map(|name| &**self.ast.word(name.symbol)) {
            None if position < called.inputs.len() => return Some(position),
            None if position > called.inputs.len() => return None,
            None => (
                format!(
                    "{} takes {}, and this is one more",
                    called.name,
                    counted(position, "argument")
                ),
                None,
            ),
            Some(word) => match names().position(|it| it == word) {
                Some(index) => return Some(index),
                None => {
                    (format!("{} has no argument `{word}`", called.name), nearest(word, names()))
                }
            },
        };
        let hint = hint.or_else(|| syntax::decimal_comma_hint(&self.text(call)));
        self.error_with_hint(at, message, hint.unwrap_or_else(|| self.signature(item)));
        None
    }

    fn signature(&self, item: ItemRef) -> String {
        let place =
            self.program.module(item.module).sources.place(self.program.item(item).signature);
        format!("it is declared as `{}`", place.one_line())
    }
}
