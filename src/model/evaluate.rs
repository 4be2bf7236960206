//! Expressions to values. Arithmetic on parameters and measures becomes terms.

use super::state::{BindingId, Computation, Cx, Declaration, Env, Proposition, Value};
use super::{Decision, Expander, Failed, Fallible};
use crate::diagnostic::Diagnostic;
use crate::ir::{Builtin, Expr, ExprId, apply_binary, apply_unary, inexact_count, number};
use crate::math::{BinaryOp, UnaryOp};
use crate::solver::{Term, TermId, Variable};
use crate::syntax::Span;
use crate::{limits, stack};

/// What a name or a member stands for, before that is evaluated.
#[derive(Clone, Copy)]
pub(super) enum Referent {
    Binding(BindingId),
    Field(ExprId, Env),
    Counter(i64),
}

impl<'a> Expander<'a> {
    pub(super) fn evaluate(&mut self, expr: ExprId, cx: Cx<'a>) -> Fallible<Value> {
        self.deeper(cx.module.exprs[expr].1, cx, |this| this.evaluate_within_limits(expr, cx))
    }

    /// Takes one step down a recursion that follows the input.
    #[inline]
    pub(super) fn deeper<T: Send>(
        &mut self,
        span: Span,
        cx: Cx<'a>,
        step: impl FnOnce(&mut Self) -> Fallible<T> + Send,
    ) -> Fallible<T> {
        self.spend(1, span, cx)?;
        self.depth += 1;
        let result = stack::descend(self.depth, || step(self));
        self.depth -= 1;
        result.unwrap_or_else(|| {
            let limit = limits::DEFINITION_DEPTH;
            self.halt(
                span,
                cx,
                format!("definitions are nested more deeply than the limit of {limit}"),
            )
        })
    }

    fn evaluate_within_limits(&mut self, id: ExprId, cx: Cx<'a>) -> Fallible<Value> {
        let (expr, span) = &cx.module.exprs[id];
        let span = *span;
        match *expr {
            Expr::Number(value) => Ok(Value::Constant(value)),
            Expr::Truth(truth) => self.claim(Proposition::Known(truth), span, cx),
            Expr::World(index) => Ok(Value::Element(BindingId(index.into()), false)),
            Expr::Record(_) => Ok(Value::Record(id, cx.env)),
            Expr::Slot(..) | Expr::Member(..) => match self.referent(id, cx)? {
                Referent::Binding(binding) => self.force(binding),
                Referent::Field(expr, env) => self.evaluate(expr, self.cx(env)),
                Referent::Counter(value) => Ok(Value::Constant(value as f64)),
            },
            Expr::Unary(op, of) => {
                let of = self.evaluate(of, cx)?;
                self.unary(op, of, span, cx)
            }
            Expr::Exact(count) => {
                let count = self.evaluate(count, cx)?;
                if let Value::Term(term) = count {
                    self.flat.counts.push(term);
                }
                match self.known(count).filter(|value| value.abs() > limits::COUNT) {
                    Some(value) => self.report(span, cx, inexact_count(value)),
                    None => Ok(count),
                }
            }
            Expr::Binary(op, left, right) => {
                let (left, right) = (self.evaluate(left, cx)?, self.evaluate(right, cx)?);
                self.binary(op, left, right, span, cx)
            }
            Expr::Call(Builtin::Flip, ref arguments) => {
                match arguments.first().map(|&of| self.evaluate(of, cx)).transpose()? {
                    Some(Value::Element(binding, flipped)) => Ok(Value::Element(binding, !flipped)),
                    _ => self.ill_typed(span, cx),
                }
            }
            Expr::Call(..) | Expr::Meet(..) | Expr::Join(..) if !self.state.numbered => {
                self.measured_too_early(span, cx)
            }
            Expr::Call(builtin, ref arguments) => self.call(builtin, arguments, span, cx),
            Expr::Meet(left, right) => self.combine_sets(true, [left, right], cx),
            Expr::Join(left, right) => self.combine_sets(false, [left, right], cx),
            Expr::Compare(..) | Expr::Not(_) | Expr::And(..) | Expr::Or(..) => {
                self.logic(expr, span, cx)
            }
            _ => self.fail(span, cx, "this form is not built yet"),
        }
    }

    pub(super) fn referent(&mut self, id: ExprId, cx: Cx<'a>) -> Fallible<Referent> {
        let (expr, span) = &cx.module.exprs[id];
        let (owner, slot, indices) = match expr {
            Expr::Slot(slot, indices) => {
                let pass = &self.flat.passes[self.home(*slot, cx).pass];
                if pass.counter == *slot {
                    return Ok(Referent::Counter(pass.value));
                }
                (cx, Some(slot), indices)
            }
            Expr::Member(of, name, indices) => match self.evaluate(*of, cx)? {
                Value::Instance(instance) => {
                    let class =
                        self.state.frames[instance].class.map(|class| self.program.item(class));
                    (
                        self.cx(Env::of(instance)),
                        class.and_then(|class| class.members.get(name)),
                        indices,
                    )
                }
                Value::Record(record, env) => {
                    if let Expr::Record(fields) = &self.cx(env).module.exprs[record].0
                        && let Some((_, value)) = fields.iter().find(|(field, _)| field == name)
                    {
                        return Ok(Referent::Field(*value, env));
                    }
                    (cx, None, indices)
                }
                _ => (cx, None, indices),
            },
            _ => return self.ill_typed(*span, cx),
        };
        let Some(&slot) = slot else { return self.ill_typed(*span, cx) };
        let indices = self.indices(indices, cx)?;
        self.find(slot, &indices, owner, *span, cx).map(Referent::Binding)
    }

    #[inline]
    pub(super) fn force(&mut self, binding: BindingId) -> Fallible<Value> {
        match self.state.bindings[binding].progress {
            Computation::Done(value) => Ok(value),
            Computation::Failed => Err(Failed),
            Computation::Running => {
                let (name, cx) = (self.name_of(binding), self.cx(self.state.bindings[binding].env));
                let message =
                    format!("`{name}` is defined in terms of itself: a cyclic definition");
                self.fail(self.declaration(binding), cx, message)
            }
            Computation::Waiting => match self.chain_start {
                None => self.force_chain(binding),
                Some(start) if self.depth - start > stack::CHAIN => {
                    self.postpone(binding);
                    Err(Failed)
                }
                Some(_) => self.attempt(binding),
            },
        }
    }

    /// Computes a definition and all that it waits for. Where that chain grows long, it is unwound
    /// and taken up from its far end, so its length needs no stack, whatever the order it is met in.
    fn force_chain(&mut self, first: BindingId) -> Fallible<Value> {
        self.chain_start = Some(self.depth);
        let (mut result, mut waiting) = (self.attempt(first), Vec::new());
        loop {
            waiting.extend(self.postponed.drain(..).rev());
            let Some(next) = waiting.pop() else { break };
            result = self.attempt(next);
        }
        self.chain_start = None;
        result
    }

    fn attempt(&mut self, binding: BindingId) -> Fallible<Value> {
        self.state.bindings[binding].progress = Computation::Running;
        let result = self.compute(binding);
        if !self.postponed.is_empty() {
            self.postpone(binding);
            return Err(Failed);
        }
        self.spoiled += usize::from(result.is_err());
        self.state.bindings[binding].progress =
            result.map_or(Computation::Failed, Computation::Done);
        result
    }

    /// It counts as running meanwhile, so that a cycle through it is found.
    fn postpone(&mut self, binding: BindingId) {
        self.state.bindings[binding].progress = Computation::Running;
        self.postponed.push(binding);
    }

    fn compute(&mut self, binding: BindingId) -> Fallible<Value> {
        let cx = self.cx(self.state.bindings[binding].env);
        match self.state.bindings[binding].source {
            Declaration::Let(_, expr) => self.evaluate(expr, cx),
            Declaration::Argument(expr, env) => self.evaluate(expr, self.cx(env)),
            Declaration::Instance(statement) => {
                self.instantiate(binding, &cx.module.statements[statement], cx)
            }
            Declaration::Parameter(variable, index) => {
                self.parameter(variable, &cx.module.parameters[index], cx)
            }
            Declaration::Construct(_) if !self.state.numbered => {
                self.measured_too_early(self.declaration(binding), cx)
            }
            Declaration::Construct(statement) => {
                self.define_construct(binding, &cx.module.statements[statement], cx)
            }
            Declaration::World(_) | Declaration::Element(..) | Declaration::Label(_) => {
                self.ill_typed(self.declaration(binding), cx)
            }
        }
    }

    /// `known` is NaN unless given parameters alone decide the term.
    pub(super) fn push_term(&mut self, term: Term, known: f64) -> TermId {
        self.added.terms.push(term);
        self.flat.known.push(known)
    }

    pub(super) fn term(&mut self, value: Value, span: Span, cx: Cx) -> Fallible<TermId> {
        match value {
            Value::Constant(value) => Ok(self.push_term(Term::Constant(value), value)),
            Value::Term(term) => Ok(term),
            _ => self.ill_typed(span, cx),
        }
    }

    pub(super) fn evaluate_term(&mut self, expr: ExprId, cx: Cx<'a>) -> Fallible<TermId> {
        let value = self.evaluate(expr, cx)?;
        self.term(value, cx.module.exprs[expr].1, cx)
    }

    pub(super) fn known(&self, value: Value) -> Option<f64> {
        match value {
            Value::Constant(value) => Some(value),
            Value::Term(term) => self.flat.value(term),
            _ => None,
        }
    }

    pub(super) fn unary(&mut self, op: UnaryOp, of: Value, span: Span, cx: Cx) -> Fallible<Value> {
        let known = match self.known(of).map(|of| apply_unary(op, of)) {
            Some(Err(fault)) => return self.fail(span, cx, fault),
            Some(Ok(value)) if matches!(of, Value::Constant(_)) => {
                return Ok(Value::Constant(value));
            }
            Some(Ok(value)) => value,
            None => f64::NAN,
        };
        let term = Term::Unary(op, self.term(of, span, cx)?);
        Ok(Value::Term(self.push_term(term, known)))
    }

    fn binary(
        &mut self,
        op: BinaryOp,
        left: Value,
        right: Value,
        span: Span,
        cx: Cx,
    ) -> Fallible<Value> {
        let constant = matches!((left, right), (Value::Constant(_), Value::Constant(_)));
        let known =
            match self.known(left).zip(self.known(right)).map(|(a, b)| apply_binary(op, a, b)) {
                Some(Err(fault)) => return self.fail(span, cx, fault),
                Some(Ok(value)) if constant => return Ok(Value::Constant(value)),
                Some(Ok(value)) => value,
                None => f64::NAN,
            };
        let term = Term::Binary(op, self.term(left, span, cx)?, self.term(right, span, cx)?);
        Ok(Value::Term(self.push_term(term, known)))
    }

    /// A loop's bound, or an index.
    pub(super) fn count(&mut self, expr: ExprId, cx: Cx<'a>) -> Fallible<i64> {
        let (found, span) = (self.evaluate(expr, cx)?, cx.module.exprs[expr].1);
        let Some(value) = self.known(found) else {
            let term = self.term(found, span, cx)?;
            return self.not_yet_known(vec![term], span, cx);
        };
        if let Value::Term(term) = found {
            self.flat.decisions.push(Decision::Count {
                term,
                value,
                place: cx.module.sources.place(span),
            });
        }
        if value.fract() != 0.0 {
            return self.fail(
                span,
                cx,
                format!("expected a whole number, found {}", number(value)),
            );
        }
        if value.abs() > limits::COUNT {
            return self.report(span, cx, inexact_count(value));
        }
        Ok(value as i64)
    }

    /// Says why a bound, index or condition made of these terms has no value.
    pub(super) fn not_yet_known<T>(
        &mut self,
        terms: Vec<TermId>,
        span: Span,
        cx: Cx,
    ) -> Fallible<T> {
        match self.unset_parameter_in(terms) {
            Some(name) => {
                let message =
                    format!("`{name}` has no value, but a bound, index or condition reads it");
                let hint =
                    format!("`{name}` decides which parts the model has, so it cannot be unset");
                self.report(span, cx, Diagnostic::error(message).hint(hint))
            }
            None => self.measured_too_early(span, cx),
        }
    }

    pub(super) fn measured_too_early<T>(&mut self, span: Span, cx: Cx) -> Fallible<T> {
        let message = "a bound, index or condition may depend on parameters only, not on a measure of the model";
        self.fail(span, cx, message)
    }

    /// Follows one chain of unknown operands down, among the terms of this expansion.
    pub(super) fn unset_parameter_in(&self, terms: Vec<TermId>) -> Option<String> {
        let earlier = (self.flat.known.len() - self.added.terms.len()) as u32;
        let unknown = |term: &TermId| self.flat.value(*term).is_none();
        let mut term = terms.into_iter().find(unknown)?;
        loop {
            term = match *self.added.terms.get(TermId(term.0.checked_sub(earlier)?))? {
                Term::Variable(variable)
                    if matches!(self.added.variables.get(variable)?, Variable::Unknown { .. }) =>
                {
                    return Some(self.flat.parameters[variable].name.to_string());
                }
                Term::Unary(_, of) => of,
                Term::Binary(_, a, b) => [a, b].into_iter().find(unknown)?,
                _ => return None,
            };
        }
    }
}
