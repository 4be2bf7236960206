//! Copies an expression from a function or constant to where it is used, and folds what it can.

use rustc_hash::FxHashMap;

use super::{Checker, Context};
use crate::ir::{
    Builtin, Expr, ExprId, ItemId, ModuleId, ShapeOp, Slot, SlotId, Stage, Type, apply_binary,
    apply_unary,
};
use crate::syntax::Span;
use crate::{limits, stack};

/// One use of a function or of a compound constant.
pub(super) struct Substitution {
    module: ModuleId,
    /// `None` for a constant.
    function: Option<ItemId>,
    /// Where it is used, which stands for every place in another module.
    call: Span,
    context: Context,
    pub(super) arguments: FxHashMap<SlotId, ExprId>,
    counters: FxHashMap<SlotId, SlotId>,
    copies: FxHashMap<ExprId, ExprId>,
}

impl Substitution {
    pub(super) fn new(
        module: ModuleId,
        function: Option<ItemId>,
        call: Span,
        context: Context,
    ) -> Self {
        let (arguments, counters, copies) = Default::default();
        Self { module, function, call, context, arguments, counters, copies }
    }
}

impl Checker<'_> {
    /// Functions that call each other twice double their size at each step.
    pub(super) fn is_overgrown(&self) -> bool {
        self.program.root.exprs.len() > self.ast.exprs.len() + limits::INLINED
    }

    /// `None` after an error.
    pub(super) fn inline(&mut self, id: ExprId, with: &mut Substitution) -> Option<ExprId> {
        if let Some(&copy) = with.copies.get(&id) {
            return Some(copy);
        }
        if self.is_overgrown() {
            let message = format!(
                "the calls of functions expand to more than the limit of {} operations",
                limits::INLINED
            );
            self.error(with.call, message);
            return None;
        }
        self.depth += 1;
        let copy = stack::descend(self.depth, || self.inline_within_limits(id, with));
        self.depth -= 1;
        let copy = copy.unwrap_or_else(|| {
            let limit = limits::DEFINITION_DEPTH;
            self.error(
                with.call,
                format!("definitions are nested more deeply than the limit of {limit}"),
            );
            None
        })?;
        with.copies.insert(id, copy);
        Some(copy)
    }

    fn inline_within_limits(&mut self, id: ExprId, with: &mut Substitution) -> Option<ExprId> {
        let home = self.program.module(with.module);
        let (mut expr, written) = home.exprs[id].clone();
        let span = if with.module == self.program.root.id { written } else { with.call };
        match &mut expr {
            Expr::Slot(slot, _) => {
                let constant = home
                    .compounds
                    .get(slot)
                    .filter(|it| with.function.is_none() && it.value.expr < id);
                match (with.counters.get(slot), with.arguments.get(slot), constant) {
                    (Some(counter), ..) => *slot = *counter,
                    (_, Some(argument), _) => return Some(*argument),
                    (.., Some(constant)) => return self.inline(constant.value.expr, with),
                    _ => {
                        let message =
                            "a default reads an argument that comes after it, and is left out too";
                        self.error(with.call, message);
                        return None;
                    }
                }
            }
            Expr::If(condition, then, otherwise) => {
                let condition = self.inline(*condition, with)?;
                if let Expr::Truth(holds) = self.program.root.exprs[condition].0 {
                    return self.inline(if holds { *then } else { *otherwise }, with);
                }
            }
            Expr::For(it) => {
                let body = with.function.map_or(&home.model, |item| &home.items[item].body);
                // A library has forgotten its model, and so the counters of its constants.
                let (name, depth) = body
                    .slots
                    .get(it.counter)
                    .map_or(("i".into(), 1), |it| (it.name.clone(), it.depth));
                let depth = with.context.loops.saturating_add(depth);
                let counter = Slot {
                    name,
                    span,
                    doc: None,
                    ty: Type::Count,
                    stage: Stage::Built,
                    indices: 0,
                    depth,
                };
                let counter = self.body_mut(with.context.owner).slots.push(counter);
                with.counters.insert(std::mem::replace(&mut it.counter, counter), counter);
            }
            _ => {}
        }
        for operand in expr.operands_mut() {
            *operand = self.inline(*operand, with)?;
        }
        Some(self.push_folded(expr, span))
    }

    /// The expression, or the value of the `let` that it reads, if that has just one.
    pub(super) fn looked_through(&self, id: ExprId) -> &Expr {
        &self.program.root.exprs[self.names.readings.get(&id).copied().unwrap_or(id)].0
    }

    /// Adds an expression, or a simpler one of the same value. A fault is left for expansion to
    /// find, since the expression may never be evaluated.
    pub(super) fn push_folded(&mut self, expr: Expr, span: Span) -> ExprId {
        let exprs = &self.program.root.exprs;
        let number =
            |id: ExprId| if let Expr::Number(value) = exprs[id].0 { Some(value) } else { None };
        let truth =
            |id: ExprId| if let Expr::Truth(value) = exprs[id].0 { Some(value) } else { None };
        let constant = |id: &ExprId| number(*id).map(Expr::Number).or(truth(*id).map(Expr::Truth));
        let folded = match expr {
            Expr::Unary(op, of) => {
                number(of).and_then(|of| apply_unary(op, of).ok()).map(Expr::Number)
            }
            Expr::Binary(op, a, b) => number(a)
                .zip(number(b))
                .and_then(|(a, b)| apply_binary(op, a, b).ok())
                .map(Expr::Number),
            Expr::Exact(of) => number(of).filter(|it| it.abs() <= limits::COUNT).map(Expr::Number),
            Expr::Compare(comparison, a, b) => {
                number(a).zip(number(b)).map(|(a, b)| Expr::Truth(comparison.holds(a, b)))
            }
            Expr::Not(of) => truth(of).map(|it| Expr::Truth(!it)),
            Expr::And(a, b) => truth(a).zip(truth(b)).map(|(a, b)| Expr::Truth(a && b)),
            Expr::Or(a, b) => truth(a).zip(truth(b)).map(|(a, b)| Expr::Truth(a || b)),
            Expr::Component(of, axis) => match (&exprs[of].0, self.looked_through(of)) {
                (Expr::Tuple(parts), _) if let Some(&part) = parts.get(usize::from(axis)) => {
                    return part;
                }
                (_, Expr::Tuple(parts)) => parts.get(usize::from(axis)).and_then(constant),
                _ => None,
            },
            Expr::Member(of, ref name, _) => match &exprs[of].0 {
                Expr::Record(fields) => {
                    fields.iter().find(|(field, _)| field == name).and_then(|(_, it)| constant(it))
                }
                _ => None,
            },
            Expr::Call(Builtin::Coordinate(axis), ref of) => {
                match of.first().map(|it| &exprs[*it].0) {
                    Some(Expr::Shape(ShapeOp::Point, tuple)) if let [tuple] = **tuple => {
                        return self.push_folded(Expr::Component(tuple, axis), span);
                    }
                    _ => None,
                }
            }
            _ => None,
        };
        self.program.root.exprs.push((folded.unwrap_or(expr), span))
    }
}
