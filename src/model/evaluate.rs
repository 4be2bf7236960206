//! Expressions to values. Arithmetic on parameters and measures becomes terms.

use super::state::{BindingId, Computation, Cx, Declaration, Env, Indices, Proposition, Value};
use super::symbolic::Symbolic;
use super::{Decision, Expander, Failed, Fallible};
use crate::diagnostic::Diagnostic;
use crate::ir::{
    Builtin, Expr, ExprId, Meaning, Statement, StatementKind, apply_binary, apply_unary,
    inexact_count, number,
};
use crate::math::{BinaryOp, UnaryOp};
use crate::solver::{Term, TermId, Variable};
use crate::syntax::Span;
use crate::{limits, stack};

/// What a name or a member stands for, before that is evaluated.
#[derive(Clone, Copy)]
pub(super) enum Referent {
    Binding(BindingId),
    Field(ExprId, Env),
    /// A loop's counter, or a member of a twin or a site.
    Value(Value),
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
            Expr::Slot(..) | Expr::Member(..) => self.referent(id, cx).and_then(|it| self.read(it)),
            Expr::Tuple(ref parts) => self.tuple(parts, cx),
            Expr::Component(of, axis) => {
                match self.evaluate_tuple(of, cx)?.get(usize::from(axis)) {
                    Some(&Symbolic::Constant(value)) => Ok(Value::Constant(value)),
                    Some(&Symbolic::Term(term)) => Ok(Value::Term(term)),
                    None => self.ill_typed(span, cx),
                }
            }
            Expr::If(..) => self.chosen(id, cx).and_then(|branch| self.evaluate(branch, cx)),
            Expr::Labelled(_, corner) => self.evaluate(corner, cx),
            Expr::For(_) | Expr::Instance(..) => self.ill_typed(span, cx),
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
            Expr::Call(..)
            | Expr::Meet(..)
            | Expr::Join(..)
            | Expr::Complement(_)
            | Expr::Shape(..)
            | Expr::Side { .. }
                if !self.state.numbered =>
            {
                self.measured_too_early(span, cx)
            }
            Expr::Call(builtin, ref arguments) => self.call(builtin, arguments, span, cx),
            Expr::Meet(left, right) | Expr::Join(left, right) => {
                let operands = [self.evaluate(left, cx)?, self.evaluate(right, cx)?];
                self.combine_sets(matches!(expr, Expr::Meet(..)), &operands, span, cx)
            }
            Expr::Complement(of) => self.complement(of, span, cx),
            Expr::Fold(fold, ref list) => self.fold(fold, list, span, cx),
            Expr::Shape(shape, ref operands) => self.shape(id, shape, operands, cx),
            Expr::Side { of, ref label, corner } => self.side(of, label, corner, span, cx),
            Expr::Compare(..) | Expr::Not(_) | Expr::And(..) | Expr::Or(..) => {
                self.logic(expr, span, cx)
            }
        }
    }

    /// The branch that an `if` comes to, or any other expression itself.
    pub(super) fn chosen(&mut self, mut id: ExprId, cx: Cx<'a>) -> Fallible<ExprId> {
        while let Expr::If(condition, then, otherwise) = cx.module.exprs[id].0 {
            let branch = if self.branch(condition, cx)? { then } else { otherwise };
            if let Some((_, whole)) = self.defining.as_mut().filter(|it| it.1 == id) {
                *whole = branch;
            }
            id = branch;
        }
        Ok(id)
    }

    pub(super) fn referent(&mut self, id: ExprId, cx: Cx<'a>) -> Fallible<Referent> {
        let (expr, span) = &cx.module.exprs[id];
        match expr {
            Expr::Slot(slot, indices) => {
                let mut passes = self.flat.enclosing_passes(cx.env.pass);
                if let Some(value) = passes.find(|it| it.counter == *slot).map(|it| it.value) {
                    return Ok(Referent::Value(Value::Constant(value as f64)));
                }
                drop(passes);
                let indices = self.indices(indices, cx)?;
                self.find(*slot, &indices, cx, *span, cx).map(Referent::Binding)
            }
            Expr::Member(of, name, indices) => {
                let (owner, indices) = (self.evaluate(*of, cx)?, self.indices(indices, cx)?);
                self.member(owner, name, &indices, *span, cx)
            }
            _ => self.ill_typed(*span, cx),
        }
    }

    pub(super) fn member(
        &mut self,
        owner: Value,
        name: &str,
        indices: &Indices,
        span: Span,
        cx: Cx<'a>,
    ) -> Fallible<Referent> {
        let (original, copy) = match owner {
            Value::Instance(it) if let Some((original, copy)) = self.state.frames[it].original => {
                (Value::Instance(original), copy)
            }
            Value::Moved(moved) => self.state.moved[moved],
            Value::Instance(instance)
                if let Some(class) = self.state.frames[instance].class
                    && let Some(&slot) = self.program.item(class).members.get(name) =>
            {
                let owner = self.cx(Env::of(instance));
                return self.find(slot, indices, owner, span, cx).map(Referent::Binding);
            }
            Value::Record(record, env)
                if let Expr::Record(fields) = &self.cx(env).module.exprs[record].0
                    && let Some((_, value)) = fields.iter().find(|(field, _)| **field == *name) =>
            {
                return Ok(Referent::Field(*value, env));
            }
            Value::Site(site) => return self.site_plane(site, name).map(Referent::Value),
            _ => return self.ill_typed(span, cx),
        };
        let member =
            self.deeper(span, cx, |this| this.member(original, name, indices, span, cx))?;
        self.read(member).and_then(|it| self.copy_value(it, copy)).map(Referent::Value)
    }

    #[inline]
    pub(super) fn read(&mut self, referent: Referent) -> Fallible<Value> {
        match referent {
            Referent::Binding(binding) => self.force(binding),
            Referent::Field(expr, env) => self.evaluate_as(None, expr, env),
            Referent::Value(value) => Ok(value),
        }
    }

    /// Evaluates a definition, whose name goes to the outlines and carriers that it makes.
    fn evaluate_as(&mut self, name: Option<BindingId>, expr: ExprId, env: Env) -> Fallible<Value> {
        let outer = std::mem::replace(&mut self.defining, name.map(|it| (it, expr)));
        let value = self.evaluate(expr, self.cx(env));
        self.defining = outer;
        value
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
            Declaration::Let(_, expr) => self.evaluate_as(Some(binding), expr, cx.env),
            Declaration::Argument(expr, env) => self.evaluate_as(Some(binding), expr, env),
            Declaration::Instance(statement) => {
                let Statement { kind, span } = &cx.module.statements[statement];
                match kind {
                    StatementKind::Define {
                        meaning: Meaning::Instance(class, arguments), ..
                    } => {
                        self.instantiate(self.name_of(binding), *class, arguments, false, *span, cx)
                    }
                    StatementKind::Define { meaning: Meaning::Copy(copy), .. } => {
                        self.new_twin(binding, *copy, *span, cx)
                    }
                    _ => self.ill_typed(*span, cx),
                }
            }
            Declaration::Parameter(variable, index) => {
                self.parameter(variable, &cx.module.parameters[index], cx)
            }
            Declaration::Construct(_) | Declaration::ConstructCopy(..) if !self.state.numbered => {
                self.measured_too_early(self.declaration(binding), cx)
            }
            Declaration::Construct(statement) => {
                let Statement { kind, span } = &cx.module.statements[statement];
                let StatementKind::Define { meaning: Meaning::Construct(_, expr), .. } = *kind
                else {
                    return self.ill_typed(*span, cx);
                };
                let value = self.evaluate_as(Some(binding), expr, cx.env)?;
                self.set_of(value, *span, cx).map(|set| self.define_construct(binding, set))
            }
            Declaration::ConstructCopy(_, original, copy) => {
                self.deeper(self.declaration(binding), cx, |this| this.force(original))?;
                let set = self.construct(self.construct_id(original)).set;
                self.copy_set(set, copy).map(|set| self.define_construct(binding, set))
            }
            Declaration::World(_)
            | Declaration::Element(..)
            | Declaration::ElementCopy(..)
            | Declaration::Derived(..)
            | Declaration::Label(_) => self.ill_typed(self.declaration(binding), cx),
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

    pub(super) fn binary(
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
