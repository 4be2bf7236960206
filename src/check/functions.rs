//! Functions, and constants that are no scalars. Each is checked once, and copied to where it is
//! used, so that a call with constant arguments is a constant.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::inline::Substitution;
use super::typed::{Folded, Typed};
use super::{Checker, Context, SlotKey, Unchecked};
use crate::ir::{
    Compound, Expr, ExprId, ItemId, ItemRef, ModuleId, SlotId, Stage, Type, TypedExpr,
};
use crate::syntax::{Span, ast};

impl<'a> Checker<'a> {
    pub(super) fn declare_function(
        &mut self,
        item: ItemId,
        syntax: &'a ast::Function,
        context: Context,
    ) {
        for input in &syntax.inputs {
            let ty = self.function_type(input.ty, context);
            self.declare_input(input.name, ty, context);
        }
        self.functions.insert(item, Unchecked { syntax, context, in_progress: false });
    }

    /// A function takes and gives point sets whether they are declared or not.
    fn function_type(&mut self, path: ast::ExprId, context: Context) -> Type {
        match self.named_type(path, context) {
            Type::Construct(rank) => Type::Set(rank),
            ty => ty,
        }
    }

    pub(super) fn typed_expr(&mut self, value: Typed) -> TypedExpr {
        TypedExpr {
            expr: self.emit(value),
            ty: value.ty,
            stage: value.stage,
            is_equation: value.equation.is_some(),
        }
    }

    /// Checks those that nothing calls.
    pub(super) fn check_functions(&mut self) {
        for item in self.program.root.items.ids() {
            self.check_function(item);
        }
    }

    /// Like a definition, it is abandoned if it needs the type of a slot that is waiting for it.
    fn check_function(&mut self, item: ItemId) {
        let Some(unchecked) = self.functions.get_mut(&item) else { return };
        unchecked.in_progress = true;
        let Unchecked { syntax, context, .. } = *unchecked;
        let (reported, lazy) = (self.diagnostics.len(), std::mem::take(&mut self.lazy));
        for input in &syntax.inputs {
            let inputs = &self.program.root.items[item].inputs;
            let slots = &self.body(context.owner).slots;
            let position = inputs.iter().position(|(slot, _)| slots[*slot].span == input.name.span);
            if let Some((position, default)) = position.zip(input.default) {
                let value = self.expect(default, slots[inputs[position].0].ty, context);
                self.program.root.items[item].inputs[position].1 = Some(self.emit(value));
            }
        }
        let mut value = self.expr(syntax.value, context);
        if let Some(ty) = syntax.ty {
            let ty = self.function_type(ty, context);
            value = self.coerce(value, ty);
        }
        self.lazy = lazy;
        if self.cycle.is_some() {
            self.functions.insert(item, Unchecked { syntax, context, in_progress: false });
            return;
        }
        self.functions.remove(&item);
        self.program.root.items[item].result = Some(self.typed_expr(value));
        if self.diagnostics.len() > reported {
            self.settled = self.diagnostics.len();
        }
    }

    pub(super) fn apply(
        &mut self,
        function: ItemRef,
        arguments: &[ast::ExprId],
        span: Span,
        context: Context,
    ) -> Typed {
        let name = Arc::clone(&self.program.item(function).name);
        if function.module == self.program.root.id {
            if self.functions.get(&function.item).is_some_and(|it| it.in_progress) {
                let hint = "repeat with `for`, as in `union(for i in 0..n { … })`";
                self.error_with_hint(span, format!("`{name}` is recursive: it calls itself"), hint);
                return Typed::unknown(span);
            }
            self.check_function(function.item);
        }
        let only = self.program.item(function).space;
        if self.cycle.is_some()
            || only
                .is_some_and(|only| !self.require_space(only, &format!("`{name}`"), span, context))
        {
            return Typed::unknown(span);
        }
        let values = self.arguments(function, arguments, span, context);
        let called = self.program.item(function);
        let (inputs, Some(mut result)) = (called.inputs.clone(), called.result) else {
            return Typed::unknown(span);
        };
        let mut with = Substitution::new(function.module, Some(function.item), span, context);
        for ((slot, default), value) in inputs.iter().zip(&values) {
            match value {
                Some(value) if !value.is_unknown() => {
                    if result.ty.is_scalar()
                        || matches!(result.ty, Type::Coordinates(_) | Type::Direction(_))
                    {
                        result.stage = result.stage.max(value.stage);
                    }
                    with.arguments.insert(*slot, self.emit(*value));
                }
                None if default.is_some() => {}
                _ => return Typed::unknown(span),
            }
        }
        for ((slot, default), _) in inputs.iter().zip(&values).filter(|(_, value)| value.is_none())
        {
            let Some(value) = default.and_then(|default| self.inline(default, &mut with)) else {
                return Typed::unknown(span);
            };
            with.arguments.insert(*slot, value);
        }
        self.instance_of(result, &mut with, span)
    }

    fn instance_of(&mut self, template: TypedExpr, with: &mut Substitution, span: Span) -> Typed {
        let copy = (template.ty != Type::Unknown).then(|| self.inline(template.expr, with));
        let Some(copy) = copy.flatten() else { return Typed::unknown(span) };
        let typed = self.typed(copy, template.ty, template.stage, span);
        Typed { equation: template.is_equation.then_some(span), ..typed }
    }

    /// A copy of a module's compound constant, if that slot is one.
    pub(super) fn compound(
        &mut self,
        module: ModuleId,
        slot: SlotId,
        span: Span,
        context: Context,
    ) -> Option<Typed> {
        let home = self.program.module(module);
        let (Compound { name, value, .. }, space) =
            (home.compounds.get(&slot)?.clone(), home.space);
        let fits = match value.ty {
            Type::Instance(item) => self.instance_type(item, span, context) != Type::Unknown,
            Type::Element(_) | Type::Sketched(_) | Type::Set(_) | Type::Site => {
                self.require_space(space, &format!("`{name}`"), span, context)
            }
            _ => {
                value.stage < Stage::Measured
                    || self.require_space(space, &format!("`{name}`"), span, context)
            }
        };
        let mut with = Substitution::new(module, None, span, context);
        Some(if fits { self.instance_of(value, &mut with, span) } else { Typed::unknown(span) })
    }

    /// Remembers the only value of a `let`, where that has not been folded to a number.
    pub(super) fn note_value(&mut self, key: SlotKey, value: Typed) {
        let Folded::Emitted(expr) = value.node else { return };
        if !value.ty.is_scalar() {
            self.names.values.insert(key, self.names.readings.get(&expr).copied().unwrap_or(expr));
        }
        if key.0.is_none()
            && !self.body(None).slots[key.1].name.contains('.')
            && self.reads_only_constants(expr)
        {
            let (slot, span) = (self.body(None).slots[key.1].clone(), value.span);
            let compound =
                Compound { name: slot.name, doc: slot.doc, span, value: self.typed_expr(value) };
            self.program.root.compounds.insert(key.1, compound);
        }
    }

    /// Of an expression at the top level of the model.
    pub(super) fn reads_only_constants(&self, expr: ExprId) -> bool {
        let (root, mut seen, mut rest) = (&self.program.root, FxHashSet::default(), vec![expr]);
        while let Some(expr) = rest.pop() {
            match &root.exprs[expr].0 {
                Expr::Instance(..) => return false,
                Expr::Slot(slot, _)
                    if root.model.slots[*slot].depth == 0 && !root.compounds.contains_key(slot) =>
                {
                    return false;
                }
                expr => rest.extend(expr.operands().into_iter().filter(|it| seen.insert(*it))),
            }
        }
        true
    }
}
