//! The types of `let`s and parameters, found when they are first needed.
//!
//! A definition that needs the type being looked for is abandoned and tried again later: with
//! `x[0] = 1mm` beside it, `x[i] = 2 * x[i - 1]` is no cycle.

use super::typed::Typed;
use super::{Checker, Context, Destination, JobId, SlotKey};
use crate::ir::{self, ItemRef, Meaning, SlotId, Stage, Type};
use crate::stack;
use crate::syntax::ast::{self, ExprKind, StatementKind};

/// Real models abandon a definition a few times; only a knot of cycles comes near this.
const MOST_ABANDONED: usize = 1_000_000;

impl Checker<'_> {
    pub(super) fn member_type(&mut self, item: ItemRef, slot: SlotId) -> (Type, Stage) {
        if item.module == self.program.root.id {
            self.resolve((Some(item.item), slot));
        }
        let slot = &self.program.item(item).body.slots[slot];
        (slot.ty, slot.stage)
    }

    /// Gives the slot its type, unless that takes a cycle, which is noted in `self.cycle`. Where a
    /// chain of definitions grows long, it is unwound and taken up from its far end, so its length
    /// needs no stack, whatever the order it is met in.
    pub(super) fn resolve(&mut self, first: SlotKey) {
        if self.chain_start.is_some() {
            return self.resolve_link(first);
        }
        self.chain_start = Some(self.depth);
        let (mut next, mut waiting) = (Some(first), Vec::new());
        while let Some(key) = next {
            self.resolve_link(key);
            self.cycle = None;
            waiting.extend(self.postponed.drain(..).rev());
            next = waiting.pop();
        }
        self.chain_start = None;
    }

    fn resolve_link(&mut self, key: SlotKey) {
        let Some(untyped) = self.untyped.get_mut(&key).filter(|_| self.cycle.is_none()) else {
            return;
        };
        if untyped.in_progress {
            self.cycle = Some(key);
            return;
        }
        if self.chain_start.is_some_and(|start| self.depth - start > stack::CHAIN)
            && !untyped.postponed
        {
            // The definitions that wait for it are abandoned, as they are for a cycle.
            self.cycle = Some(key);
            return self.postpone(key);
        }
        untyped.in_progress = true;
        let mut waiting = untyped.jobs.clone();
        let mut cycle = None;
        while !waiting.is_empty() && self.abandoned < MOST_ABANDONED {
            let before = waiting.len();
            cycle = None;
            waiting.retain(|job| {
                let needs = if self.postponed.is_empty() { self.try_define(*job) } else { cycle };
                cycle = cycle.filter(|&other| other != key).or(needs);
                needs.is_some()
            });
            if let Some(&far_end) = self.postponed.first() {
                self.cycle = Some(far_end);
                return self.postpone(key);
            }
            if waiting.len() == before {
                break;
            }
        }
        match (self.untyped.get_mut(&key), cycle) {
            (None, _) => {}
            (Some(untyped), Some(outer)) if outer != key && self.abandoned < MOST_ABANDONED => {
                untyped.in_progress = false;
                self.cycle = Some(outer);
            }
            (Some(_), _) => {
                self.untyped.remove(&key);
                let slot = &self.body(key.0).slots[key.1];
                let message =
                    format!("`{}` is defined in terms of itself: a cyclic definition", slot.name);
                self.error(slot.span, message);
            }
        }
    }

    fn postpone(&mut self, key: SlotKey) {
        if let Some(untyped) = self.untyped.get_mut(&key) {
            (untyped.in_progress, untyped.postponed) = (false, true);
        }
        self.postponed.push(key);
    }

    /// Checks a job's value, or leaves no trace and gives the slot that it must wait for.
    pub(super) fn try_define(&mut self, id: JobId) -> Option<SlotKey> {
        let (job, reported) = (self.jobs[id], self.diagnostics.len());
        if job.defined {
            return None;
        }
        self.jobs[id].defined = true;
        let outer = std::mem::replace(&mut self.settled, reported);
        let lazy = std::mem::take(&mut self.lazy);
        let defined = match job.target {
            Destination::Parameter(index) => self.define_parameter(job.syntax, index),
            Destination::Statement(statement) => self.define_let(id, statement),
        };
        self.lazy = lazy;
        let cycle = self.cycle.take();
        if cycle.is_some() {
            // What a finished definition reported on the way stays, as it is not checked again.
            self.diagnostics.truncate(self.settled);
            self.jobs[id].defined = false;
            self.abandoned += usize::from(self.postponed.is_empty());
        } else if let Some((slot, value)) = defined {
            self.settle((job.context.owner, slot), value, job.target);
        }
        self.settled =
            if self.diagnostics.len() > reported { self.diagnostics.len() } else { outer };
        cycle
    }

    fn define_let(&mut self, job: JobId, statement: ir::StatementId) -> Option<(SlotId, Typed)> {
        let (context, syntax) =
            (self.jobs[job].context, &self.ast.statements[self.jobs[job].syntax]);
        let (name, wanted, value) = match syntax.kind {
            StatementKind::Let { name, ty, value } => {
                (name, ty.map(|ty| self.named_type(ty, context)), value)
            }
            StatementKind::Constructs(kind, _, value) => {
                (self.jobs[job].name?, Some(self.sketched_construct(kind, syntax.span)), value)
            }
            _ => return None,
        };
        let mut typed = match value {
            Some(value) => match self.class_called(value) {
                // The arguments can wait: two instances may well name each other.
                Some(class) => {
                    let ty = self.instance_type(class, self.ast.exprs[value].span, context);
                    Typed { ty, stage: Stage::Built, ..Typed::unknown(self.ast.exprs[value].span) }
                }
                None => self.let_value(value, statement, context),
            },
            None => {
                let hint = "an unknown for the solver is a `param` without a value";
                self.error_with_hint(syntax.span, "a `let` needs a value", hint);
                Typed::unknown(syntax.span)
            }
        };
        match wanted {
            Some(wanted) => typed = self.coerce(typed, wanted),
            None => self.warn_of_fraction(typed, "let", self.ast.exprs[name].span),
        }
        let mut expr = self.emit(typed);
        if wanted.is_none() && typed.ty == Type::Count {
            // Left until the model is built, since a library may hold a constant such as `10^18`.
            expr = self.program.root.exprs.push((ir::Expr::Exact(expr), typed.span));
        }
        if let ir::Expr::Instance(..) = self.program.root.exprs[expr].0 {
            self.error_with_hint(
                typed.span,
                "an instance needs a name",
                "remove the brackets round it",
            );
        }
        let is_copy = matches!(typed.ty, Type::Instance(_))
            && matches!(self.program.root.exprs[expr].0, ir::Expr::Shape(shape, _) if shape.is_copy());
        let ir::StatementKind::Define { slot, meaning, .. } =
            &mut self.program.root.statements[statement].kind
        else {
            return None;
        };
        *meaning = if is_copy { Meaning::Copy(expr) } else { Meaning::Value(expr) };
        Some((*slot, typed))
    }

    /// In `let x[i] = if i = 0 { 1mm } else { 2 * x[i - 1] }`, one branch gives `x` the type that
    /// the other needs.
    fn let_value(
        &mut self,
        value: ast::ExprId,
        statement: ir::StatementId,
        context: Context,
    ) -> Typed {
        self.allow_nameless(value);
        let mut typed = self.expr(value, context);
        let ir::StatementKind::Define { slot, .. } = self.program.root.statements[statement].kind
        else {
            return typed;
        };
        let (key, mut rest) = ((context.owner, slot), value);
        let is_indexed = self.body(key.0).slots[slot].indices > 0;
        while let ExprKind::If(_, then, otherwise) = self.ast.exprs[rest].kind {
            for branch in [then, otherwise] {
                if !is_indexed || self.cycle != Some(key) || !self.postponed.is_empty() {
                    return typed;
                }
                self.cycle = None;
                let ty = self.expr(branch, context).ty;
                if self.cycle.is_none() && ty != Type::Unknown {
                    // A second pass, since the other branch may make a Number of a Count.
                    typed.ty = ty;
                    for _ in 0..2 {
                        self.diagnostics.truncate(self.settled);
                        self.body_mut(key.0).slots[slot].ty = typed.ty;
                        typed = self.expr(value, context);
                        if typed.ty != Type::NUMBER {
                            break;
                        }
                    }
                    self.body_mut(key.0).slots[slot].ty = Type::Unknown;
                    return typed;
                }
            }
            rest = otherwise;
        }
        typed
    }

    /// The class that an expression instantiates, if that is what it does.
    pub(super) fn class_called(&self, value: ast::ExprId) -> Option<ItemRef> {
        let ExprKind::Call(callee, _) = self.ast.exprs[value].kind else { return None };
        self.find_item(callee).filter(|&item| self.program.item(item).is_class())
    }

    /// Takes one definition's type as the slot's, or holds it against the type of the others.
    fn settle(&mut self, key: SlotKey, value: Typed, target: Destination) {
        let first = self.untyped.remove(&key).is_some();
        let is_only =
            matches!(target, Destination::Statement(_)) && !self.shared.contains_key(&key);
        match value.value() {
            _ if !is_only => {}
            Some(constant) if value.ty.is_scalar() => {
                self.names.constants.extend([(key, constant)])
            }
            _ => self.note_value(key, value),
        }
        let slot = &mut self.body_mut(key.0).slots[key.1];
        slot.stage = slot.stage.max(value.stage);
        match (slot.ty, value.ty) {
            (_, ty) if first => slot.ty = ty,
            (Type::Count, Type::NUMBER) => slot.ty = Type::NUMBER,
            (Type::NUMBER, Type::Count) | (Type::Unknown, _) | (_, Type::Unknown) => {}
            (there, here) if there == here => {}
            (there, here) => {
                let (name, span) = (slot.name.clone(), slot.span);
                let (there, here) = (self.type_name(there), self.type_name(here));
                let message =
                    format!("`{name}` must have one type: expected {there}, found {here}");
                let hint =
                    "where classes differ, give each `let` one interface: `let name: Site = …`";
                let fault =
                    self.fault(value.span, message).label(self.place(span), "first declared here");
                self.report(
                    fault.maybe_hint(matches!(value.ty, Type::Instance(_)).then(|| hint.into())),
                );
            }
        }
    }
}
