//! Lists of arguments, in which a `for` stands for the items of all its passes.

use std::sync::Arc;

use super::typed::Typed;
use super::{Checker, Context, Scope};
use crate::ir::{Expr, ExprId, Fold, ForItems, SlotId, Stage, Type};
use crate::limits;
use crate::syntax::Span;
use crate::syntax::ast::{self, ExprKind, Name};

/// A checked list. Its items are apart from its loops, so that they can be converted together.
#[derive(Default)]
pub(super) struct ArgumentList {
    pub(super) items: Vec<Typed>,
    steps: Vec<ListStep>,
}

enum ListStep {
    /// The next item, with its label.
    Item(Option<Name>),
    Open,
    /// Ends the loop that was opened last: its counter, its bounds and its place.
    Close(SlotId, [ExprId; 2], Span),
}

impl ArgumentList {
    pub(super) fn has_loop(&self) -> bool {
        self.steps.len() > self.items.len()
    }

    /// One for each item.
    pub(super) fn labels(&self) -> impl Iterator<Item = Option<Name>> {
        self.steps.iter().filter_map(|step| match step {
            ListStep::Item(label) => Some(*label),
            _ => None,
        })
    }
}

impl Checker<'_> {
    pub(super) fn list(
        &mut self,
        arguments: &[ast::ExprId],
        labelled: bool,
        context: Context,
    ) -> ArgumentList {
        let mut list = ArgumentList::default();
        for &argument in arguments {
            self.list_item(argument, labelled, context, &mut list);
        }
        list
    }

    fn list_item(
        &mut self,
        argument: ast::ExprId,
        labelled: bool,
        context: Context,
        list: &mut ArgumentList,
    ) {
        let span = self.ast.exprs[argument].span;
        let (label, item) = match &self.ast.exprs[argument].kind {
            ExprKind::For(_) if usize::from(context.loops) >= 2 * limits::BLOCK_DEPTH => {
                let limit = 2 * limits::BLOCK_DEPTH;
                (
                    None,
                    self.refuse(
                        span,
                        format!("loops are nested more deeply than the limit of {limit}"),
                    ),
                )
            }
            ExprKind::For(syntax) => return self.list_loop(syntax, labelled, span, context, list),
            ExprKind::Named(label, value) if labelled => (Some(*label), self.expr(*value, context)),
            _ => (None, self.expr(argument, context)),
        };
        list.items.push(item);
        list.steps.push(ListStep::Item(label));
    }

    fn list_loop(
        &mut self,
        syntax: &ast::ForArguments,
        labelled: bool,
        span: Span,
        context: Context,
        list: &mut ArgumentList,
    ) {
        let bounds = [syntax.from, syntax.to].map(|bound| {
            let bound = self.expect(bound, Type::Count, context);
            let bound = self.before_solving(bound, "a loop's bound");
            self.emit(bound)
        });
        let scope =
            self.names.scopes.push(Scope { parent: Some(context.scope), ..Scope::default() });
        let inner = Context { scope, loops: context.loops + 1, nested: true, ..context };
        let counter = self.new_slot(syntax.counter, Type::Count, 0, inner);
        list.steps.push(ListStep::Open);
        let lazy = std::mem::replace(&mut self.lazy, true);
        for &item in &syntax.items {
            let (label, value) = self.argument_parts(item);
            if let Some(label) = label.filter(|_| labelled) {
                let hint = "a label names one side, and a loop would give it to many";
                self.error_with_hint(label.span, "no label stands inside a `for`", hint);
            }
            self.list_item(if labelled { value } else { item }, labelled, inner, list);
        }
        self.lazy = lazy;
        list.steps.push(ListStep::Close(counter, bounds, span));
    }

    pub(super) fn emit_list(&mut self, list: ArgumentList) -> Box<[ExprId]> {
        let (mut items, mut emitted, mut outer) = (list.items.into_iter(), Vec::new(), Vec::new());
        for step in list.steps {
            match step {
                ListStep::Item(label) => {
                    let Some(item) = items.next() else { break };
                    let mut id = self.emit(item);
                    if let Some(label) = label {
                        let labelled = Expr::Labelled(Arc::clone(self.ast.word(label.symbol)), id);
                        id = self.program.root.exprs.push((labelled, label.span.to(item.span)));
                    }
                    emitted.push(id);
                }
                ListStep::Open => outer.push(std::mem::take(&mut emitted)),
                ListStep::Close(counter, [from, to], span) => {
                    let items =
                        std::mem::replace(&mut emitted, outer.pop().unwrap_or_default()).into();
                    let expr = Expr::For(Box::new(ForItems { counter, from, to, items }));
                    emitted.push(self.program.root.exprs.push((expr, span)));
                }
            }
        }
        emitted.into()
    }

    pub(super) fn fold(&mut self, fold: Fold, list: ArgumentList, ty: Type, span: Span) -> Typed {
        if ty == Type::Unknown {
            return Typed::unknown(span);
        }
        let stage = list.items.iter().map(|it| it.stage).fold(Stage::Built, Stage::max);
        let items = self.emit_list(list);
        self.node(Expr::Fold(fold, items), ty, stage, span)
    }

    /// `min` or `max` with a `for` among its arguments.
    pub(super) fn extremum(
        &mut self,
        word: &str,
        arguments: &[ast::ExprId],
        span: Span,
        context: Context,
    ) -> Typed {
        let mut list = self.list(arguments, false, context);
        let ty = self.unify(&mut list.items);
        self.fold(if word == "min" { Fold::Min } else { Fold::Max }, list, ty, span)
    }
}
