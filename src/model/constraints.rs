//! Turning definitions and constraints into the solvers' problems.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use super::claims::comparisons;
use super::state::{BindingId, ClaimId, Cx, Declaration, Env, Proposition, Value};
use super::{
    Expander, Fallible, InstanceId, NamedValue, Origin, OriginId, OriginKind, Reading, natural,
};
use crate::diagnostic::Diagnostic;
use crate::ir::{self, Clauses, ExprId, Meaning, Nature, Pairing, StatementId, StatementKind};
use crate::math::{Comparison, Kind};
use crate::solver::{
    Condition, Constraint, ConstraintId, ElementId, Measure, Operand, Relation, Term, TermId,
};
use crate::syntax::Span;
use crate::topology::Formula;

impl<'a> Expander<'a> {
    pub(super) fn evaluate_definitions(&mut self) {
        let mut bindings = Vec::from_iter(self.state.bindings.ids());
        if self.by_name {
            let is_named = |it| !matches!(it, Declaration::World(_) | Declaration::Derived(..));
            bindings.retain(|&it| is_named(self.state.bindings[it].source));
            bindings.sort_by_cached_key(|&it| self.name_of(it));
        }
        for binding in bindings {
            let cx = self.cx(self.state.bindings[binding].env);
            let _ = match self.state.bindings[binding].source {
                _ if self.halted => return,
                Declaration::Element(_, statement) => self.place_element(binding, statement, cx),
                Declaration::ElementCopy(_, _, copy) => self.placement(binding, false).map(|to| {
                    let (span, cx) = self.call_of(copy);
                    self.fix_element(binding, to, span, cx);
                }),
                Declaration::Let(statement, _) => {
                    self.read_let(binding, cx.module.statements[statement].span, cx)
                }
                Declaration::Argument(expr, env) => self
                    .force(binding)
                    .and_then(|value| self.depend_on_argument(cx.env.instance, value, expr, env)),
                Declaration::Parameter(variable, index) => self
                    .force(binding)
                    .and_then(|_| self.bound_parameter(variable, &cx.module.parameters[index], cx)),
                _ => Ok(()),
            };
        }
        self.flat.values.sort_by(|a, b| natural(&a.name, &b.name));
        self.depend_on_contents();
    }

    fn place_element(
        &mut self,
        binding: BindingId,
        statement: StatementId,
        cx: Cx<'a>,
    ) -> Fallible<()> {
        let statement = &cx.module.statements[statement];
        let StatementKind::Define { meaning: Meaning::Element(kind, Some(clauses)), .. } =
            &statement.kind
        else {
            return Ok(());
        };
        let Clauses { fixed, point, toward, radius, radius_fixed, sketched } = **clauses;
        if (toward.is_some() && !kind.has_direction()) || (radius.is_some() && !kind.has_radius()) {
            return self.ill_typed(statement.span, cx);
        }
        let element = self.operand(binding, false).element;
        if sketched {
            let is_held = fixed && (*kind == Kind::Point || toward.is_some());
            self.hold_in_sketch(element, *kind, is_held, statement.span, cx);
        }
        let at = point.map(|point| self.vector(point, cx)).transpose()?;
        let direction =
            toward.map(|(toward, span)| self.direction(toward, span, cx)).transpose()?;
        if let Some(at) = at.filter(|_| fixed) {
            let origin = self.origin(OriginKind::Clause, statement.span, cx);
            self.constrain(Relation::At(element, at), origin, false);
            if let Some(direction) = direction {
                self.constrain(Relation::Toward(element, direction), origin, false);
            }
            for part in point.into_iter().chain(toward.map(|(parts, _)| parts)).flatten() {
                self.depend_on_children(part, cx)?;
            }
        } else {
            (self.added.elements[element].near, self.added.elements[element].near_toward) =
                (at, direction);
        }
        let Some((radius, _)) = radius else { return Ok(()) };
        let value = self.evaluate_term(radius, cx)?;
        if !radius_fixed {
            self.added.elements[element].near_radius = Some(value);
            return Ok(());
        }
        let measure = self.push_term(Term::Measure(Measure::Radius(element)), f64::NAN);
        let origin = self.origin(OriginKind::Clause, statement.span, cx);
        self.constrain(
            Relation::Equation(measure, value),
            origin,
            cx.env.instance == InstanceId::MODEL,
        );
        self.depend_on_children(radius, cx)
    }

    /// Keeps a sketch's point in `xy`, and the plane or cylinder of its line or circle along z,
    /// unless its clauses do.
    fn hold_in_sketch(
        &mut self,
        element: ElementId,
        kind: Kind,
        is_held: bool,
        span: Span,
        cx: Cx,
    ) {
        self.flat.sketched.insert(element);
        let (pairing, datum) = match kind {
            _ if is_held => return,
            Kind::Point => (Pairing::Coincident, ElementId::XY),
            _ => (Pairing::Parallel, ElementId::Z_AXIS),
        };
        let [element, datum] = [element, datum].map(|element| Operand { element, flipped: false });
        let origin = self.origin(OriginKind::Clause, span, cx);
        self.constrain(Relation::Pair(pairing, element, datum), origin, false);
    }

    fn vector(&mut self, [x, y, z]: [ExprId; 3], cx: Cx<'a>) -> Fallible<[TermId; 3]> {
        Ok([self.evaluate_term(x, cx)?, self.evaluate_term(y, cx)?, self.evaluate_term(z, cx)?])
    }

    fn direction(&mut self, parts: [ExprId; 3], span: Span, cx: Cx<'a>) -> Fallible<[TermId; 3]> {
        let terms = self.vector(parts, cx)?;
        if terms.iter().all(|&term| self.flat.known[term] == 0.0) {
            return self.fail(span, cx, "a direction cannot be zero");
        }
        if parts.iter().any(|&part| !matches!(cx.module.exprs[part].0, ir::Expr::Number(_))) {
            self.flat.directions.push(terms);
        }
        Ok(terms)
    }

    fn read_let(&mut self, binding: BindingId, span: Span, cx: Cx<'a>) -> Fallible<()> {
        let slot = &cx.body.slots[self.state.bindings[binding].slot];
        // A site or its plane that a class only offers costs nothing, and asks nothing of the
        // model, until it is read.
        if cx.env.instance != InstanceId::MODEL && self.is_offered(binding, slot.ty, cx) {
            return Ok(());
        }
        let value = self.force(binding)?;
        let reported = cx.env.instance == InstanceId::MODEL && slot.depth == 0;
        if !reported && (matches!(value, Value::Constant(_)) || self.known(value).is_some()) {
            return Ok(());
        }
        let Some(reading) = self.reading(value) else { return Ok(()) };
        let relation = match &reading {
            Reading::Number(term) => {
                matches!(value, Value::Term(_)).then_some(Relation::Reads(*term))
            }
            Reading::Truth(test) => {
                self.flat.truth(test).is_none().then(|| Relation::Tests(test.clone()))
            }
        };
        if let Some(relation) = relation {
            let origin = self.origin(OriginKind::Definition, span, cx);
            self.constrain(relation, origin, false);
        }
        if reported {
            self.flat.values.push(NamedValue { name: self.name_of(binding), ty: slot.ty, reading });
        }
        self.spend(0, span, cx)
    }

    /// It is a site, or a plane of one.
    fn is_offered(&self, binding: BindingId, ty: ir::Type, cx: Cx) -> bool {
        let Declaration::Let(_, expr) = self.state.bindings[binding].source else { return false };
        let is_member = matches!(&cx.module.exprs[expr].0,
            ir::Expr::Member(_, name, _) if ir::SITE_PLANES.contains(&&**name));
        ty == ir::Type::Site || is_member && ty == ir::Type::Element(Kind::Plane)
    }

    /// The solver takes its constraints in any order. The topology takes them by name, as do the
    /// elements that they derive.
    pub(super) fn impose_constraints(&mut self) {
        let mut by_name = Vec::new();
        for (statement, env, label) in std::mem::take(&mut self.state.waiting) {
            let cx = self.cx(env);
            let Some((claim, origin)) =
                self.introduce(statement, label, cx).filter(|_| !self.halted)
            else {
                return;
            };
            if claim.topological || self.by_name {
                by_name.push((self.flat.constraint_name(origin), claim.expr, origin, env));
            } else {
                let _ = self.impose(claim.expr, origin, cx);
            }
        }
        by_name.sort_by(|a, b| a.0.cmp(&b.0));
        for (_, expr, origin, env) in by_name {
            let _ = self.impose(expr, origin, self.cx(env));
        }
    }

    pub(super) fn impose_late(&mut self, statement: StatementId) -> Fallible<()> {
        let cx = self.cx(Env::MODEL);
        let label = match cx.module.statements[statement].kind {
            StatementKind::Require(_) => None,
            _ => Some(self.define(statement, cx)?),
        };
        self.state.waiting.clear();
        match self.introduce(statement, label, cx) {
            Some((claim, origin)) => self.impose(claim.expr, origin, cx),
            None => self.ill_typed(cx.module.statements[statement].span, cx),
        }
    }

    fn introduce(
        &mut self,
        statement: StatementId,
        label: Option<BindingId>,
        cx: Cx,
    ) -> Option<(ir::Claim, OriginId)> {
        let statement = &cx.module.statements[statement];
        let (claim, kind) = match (&statement.kind, label) {
            (StatementKind::Require(claim), _) => (*claim, OriginKind::Unlabelled),
            (StatementKind::Define { slot, meaning: Meaning::Label(claim), .. }, Some(label)) => (
                *claim,
                OriginKind::Labelled(Box::new((
                    self.name_of(label),
                    cx.body.slots[*slot].doc.clone(),
                ))),
            ),
            _ => return None,
        };
        Some((claim, self.origin(kind, statement.span, cx)))
    }

    fn impose(&mut self, expr: ExprId, origin: OriginId, cx: Cx<'a>) -> Fallible<()> {
        let (whole, span) = (self.evaluate_claim(expr, cx)?, cx.module.exprs[expr].1);
        self.spend(self.state.claims[whole].size as usize, span, cx)?;
        let (removable, mut rule) = (cx.env.instance == InstanceId::MODEL, Vec::new());
        for part in self.chained(whole, true) {
            let node = self.state.claims[part];
            let relation = match node.claim {
                Proposition::Known(true) => continue,
                Proposition::Nature(nature, volume) => {
                    let (construct, role) = self.construct_mut(volume);
                    match nature {
                        Nature::Additive => role.additive = true,
                        Nature::Subtractive => role.subtractive = true,
                        Nature::Neutral => role.neutral = true,
                    }
                    construct.auxiliary = !role.additive;
                    continue;
                }
                Proposition::Depends(volume, base) => {
                    self.state.bases.entry(volume).or_default().push(base);
                    continue;
                }
                _ if node.topological => {
                    rule.push(part);
                    continue;
                }
                Proposition::Compare(Comparison::Equal, left, right) => {
                    Relation::Equation(left, right)
                }
                claim => match claim.relation() {
                    Some(relation) => relation,
                    None => Relation::Holds(self.test(part, span, cx)?),
                },
            };
            let is_equation = !matches!(relation, Relation::Holds(_));
            self.constrain(relation, origin, removable && is_equation);
        }
        if !self.state.claims[whole].topological {
            self.depend_on_children(expr, cx)?;
        }
        if rule.is_empty() { Ok(()) } else { self.add_rule(rule, origin, span, cx) }
    }

    /// Gives the topology the constraint that all of `parts` hold, unless it is a template's.
    pub(super) fn add_rule(
        &mut self,
        parts: Vec<ClaimId>,
        origin: OriginId,
        span: Span,
        cx: Cx<'a>,
    ) -> Fallible<()> {
        let instance = self.flat.origins[origin].instance;
        if !self.is_template(instance) {
            let formulas = parts.iter().map(|&part| self.formula(part, origin, span, cx));
            let mut formulas = formulas.collect::<Fallible<Vec<_>>>()?;
            self.flat.topology.rules.push(if formulas.len() == 1 {
                formulas.remove(0)
            } else {
                Formula::All(formulas)
            });
            self.flat.rules.push(origin);
        }
        if !self.state.copies.is_empty() {
            self.state.rules.entry(instance).or_default().push((parts, origin));
        }
        Ok(())
    }

    /// A claim that can only be tested, not solved for.
    fn test(&mut self, claim: ClaimId, span: Span, cx: Cx) -> Fallible<Condition> {
        const MESSAGE: &str =
            "an equation with unknowns may not stand under `not`, `or` or `implies`";
        let Some(condition) = self.condition(claim) else { return self.fail(span, cx, MESSAGE) };
        for (comparison, terms) in comparisons(&condition) {
            if comparison == Comparison::Equal
                && terms.iter().any(|&term| self.flat.value(term).is_none())
            {
                let hint = self
                    .unset_parameter_in(terms.into())
                    .map(|name| format!("`{name}` has no value"));
                return self.report(span, cx, Diagnostic::error(MESSAGE).maybe_hint(hint));
            }
        }
        Ok(condition)
    }

    fn formula(
        &mut self,
        claim: ClaimId,
        origin: OriginId,
        span: Span,
        cx: Cx<'a>,
    ) -> Fallible<Formula> {
        let node = self.state.claims[claim];
        if !node.topological {
            let fact = self.test(claim, span, cx)?;
            self.constrain(Relation::Tests(fact.clone()), origin, false);
            self.flat.facts.push(fact);
            return Ok(Formula::Fact(self.flat.facts.len() - 1));
        }
        let mut each = |parts: &[ClaimId]| -> Fallible<Vec<Formula>> {
            parts
                .iter()
                .map(|&part| self.deeper(span, cx, |this| this.formula(part, origin, span, cx)))
                .collect()
        };
        Ok(match node.claim {
            Proposition::Is(property, construct) => Formula::Is(property, construct),
            Proposition::Disjoint(a, b) => Formula::Disjoint(a, b),
            Proposition::OnePiece => Formula::OnePiece,
            Proposition::Not(of) => Formula::Not(Box::new(each(&[of])?.remove(0))),
            Proposition::And(a, b) => Formula::All(flattened(each(&[a, b])?, true)),
            Proposition::Or(a, b) => Formula::Any(flattened(each(&[a, b])?, false)),
            _ => return self.ill_typed(span, cx),
        })
    }

    pub(super) fn origin(&mut self, kind: OriginKind, span: Span, cx: Cx) -> OriginId {
        let (Env { instance, pass }, place) = (cx.env, cx.module.sources.place(span));
        self.flat.origins.push(Origin { kind, instance, place, pass })
    }

    pub(super) fn constrain(
        &mut self,
        relation: Relation,
        origin: OriginId,
        removable: bool,
    ) -> ConstraintId {
        let (Origin { instance, place, pass, .. }, mut hasher) =
            (&self.flat.origins[origin], FxHasher::default());
        (&self.flat.instances[*instance].name, place.text()).hash(&mut hasher);
        self.flat.enclosing_passes(*pass).for_each(|pass| pass.value.hash(&mut hasher));
        self.added.constraints.push(Constraint { relation, removable, key: hasher.finish() });
        self.flat.constraints.push(origin)
    }
}

/// The operands of a conjunction or disjunction, with those of a like first operand taken in.
fn flattened(mut parts: Vec<Formula>, both: bool) -> Vec<Formula> {
    match (parts.remove(0), both) {
        (Formula::All(mut chain), true) | (Formula::Any(mut chain), false) => {
            chain.append(&mut parts);
            chain
        }
        (first, _) => std::iter::once(first).chain(parts).collect(),
    }
}
