//! Parameters as variables, with their domains.

use std::sync::Arc;

use super::state::{Cx, Declaration, Indices, Proposition, Value};
use super::{Expander, Fallible, FlatParameter, OriginKind, natural};
use crate::diagnostic::Diagnostic;
use crate::ir::{self, Type};
use crate::math::{Comparison, UnaryOp};
use crate::solver::{Condition, Relation, Term, TermId, Variable, VariableId};
use crate::syntax::Span;

impl<'a> Expander<'a> {
    pub(super) fn declare_parameters(&mut self, cx: Cx<'a>) {
        let slot = |index: usize| &cx.body.slots[cx.module.parameters[index].slot];
        let mut order: Vec<usize> = (0..cx.module.parameters.len()).collect();
        order.sort_by(|&a, &b| natural(&slot(a).name, &slot(b).name));
        for index in order {
            let declared = slot(index);
            let variable = self.added.variables.push(Variable::Unknown { guess: None });
            let term = self.push_term(Term::Variable(variable), f64::NAN);
            self.flat.parameters.push(FlatParameter {
                name: Arc::clone(&declared.name),
                ty: declared.ty,
                choices: cx.module.parameters[index].choices.clone(),
                doc: declared.doc.clone(),
                place: cx.module.sources.place(declared.span),
                term,
                follows: false,
                domain: None,
            });
            let source = Declaration::Parameter(variable, index);
            let _ = self.bind(
                cx.module.parameters[index].slot,
                Indices::new(),
                source,
                declared.span,
                cx,
            );
        }
    }

    pub(super) fn parameter(
        &mut self,
        variable: VariableId,
        declared: &ir::Parameter,
        cx: Cx<'a>,
    ) -> Fallible<Value> {
        let (FlatParameter { name, ty, mut term, .. }, span) =
            (self.flat.parameters[variable].clone(), cx.body.slots[declared.slot].span);
        let value = match (self.settings.get(&*name), declared.value) {
            (Some(setting), _) => setting.map(Value::Constant),
            (None, Some(default)) if ty == Type::Bool => {
                let (decided, truth) = (self.flat.decisions.len(), self.branch(default, cx)?);
                self.flat.linked_parameters |= self.flat.decisions.len() > decided;
                Some(Value::Constant(f64::from(truth)))
            }
            (None, default) => default.map(|default| self.evaluate(default, cx)).transpose()?,
        };
        self.added.variables[variable] = match value {
            Some(Value::Constant(value)) => {
                self.flat.known[term] = value;
                Variable::Given(value)
            }
            Some(follows) => {
                term = self.term(follows, span, cx)?;
                (self.flat.parameters[variable].term, self.flat.parameters[variable].follows) =
                    (term, true);
                self.flat.linked_parameters = true;
                Variable::Given(self.flat.value(term).unwrap_or(0.0))
            }
            None if ty == Type::Bool => {
                let fault = Diagnostic::error(format!(
                    "`{name}` has no value, and the solver cannot find a Bool"
                ));
                return self.report(span, cx, fault.hint(format!("set `{name}` to true or false")));
            }
            None => {
                let guess = declared.guess.map(|guess| self.evaluate(guess, cx)).transpose()?;
                self.flat.linked_parameters |= matches!(guess, Some(Value::Term(_)));
                Variable::Unknown { guess: guess.and_then(|guess| self.known(guess)) }
            }
        };
        if ty != Type::Bool {
            return Ok(Value::Term(term));
        }
        let zero = self.push_term(Term::Constant(0.0), 0.0);
        self.claim(Proposition::Compare(Comparison::NotEqual, term, zero), span, cx)
    }

    /// Keeps a parameter within its domain, and an unknown `Count` whole.
    pub(super) fn bound_parameter(
        &mut self,
        variable: VariableId,
        declared: &ir::Parameter,
        cx: Cx<'a>,
    ) -> Fallible<()> {
        let (term, name) = (self.flat.parameters[variable].term, cx.body.slots[declared.slot].span);
        if self.flat.parameters[variable].ty == Type::Count && self.flat.value(term).is_none() {
            let whole = self.push_term(Term::Unary(UnaryOp::Round, term), f64::NAN);
            let label =
                (format!("{} is a whole number", self.flat.parameters[variable].name), None);
            let origin = self.origin(OriginKind::Labelled(Box::new(label)), name, cx);
            let is_whole = Relation::Holds(Condition::Compare(Comparison::Equal, term, whole));
            let constraint = self.constrain(is_whole, origin, false);
            self.flat.parameter_bounds.push(constraint);
        }
        let Some(([low, high], clause)) = declared.domain else { return Ok(()) };
        let ends = [self.evaluate_term(low, cx)?, self.evaluate_term(high, cx)?];
        let at_most = |a: TermId, b: TermId| Condition::Compare(Comparison::LessOrEqual, a, b);
        let within = Condition::All(vec![at_most(ends[0], term), at_most(term, ends[1])]);
        let label = format!(
            "{} {}",
            self.flat.parameters[variable].name,
            cx.module.sources.place(clause).one_line()
        );
        let origin = self.origin(
            OriginKind::Labelled(Box::new((label, None))),
            Span::new(name.start, clause.end),
            cx,
        );
        let constraint = self.constrain(Relation::Holds(within), origin, false);
        self.flat.parameter_bounds.push(constraint);
        self.flat.parameters[variable].domain = Some((ends, constraint));
        Ok(())
    }
}
