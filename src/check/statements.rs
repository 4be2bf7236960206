//! The second pass: filling in each statement.

use smallvec::{SmallVec, smallvec};

use super::sketches::lifted;
use super::typed::Typed;
use super::{Checker, Context, Destination, Job, JobId};
use crate::ir::{self, Claim, Clauses, Control, ExprId, Meaning, Rank, Stage, Type};
use crate::math::{Kind, Space};
use crate::syntax::ast::{self, PlacedElement, StatementKind};
use crate::syntax::{self, Span};

impl Checker<'_> {
    pub(super) fn run_jobs(&mut self) {
        for id in self.jobs.ids() {
            if self.is_flooded() {
                return;
            }
            let Job { syntax, target, .. } = self.jobs[id];
            match (target, &self.ast.statements[syntax].kind) {
                (Destination::Parameter(index), StatementKind::Param(param)) => {
                    self.define((None, self.program.root.parameters[index].slot), id);
                    self.check_domain(param, index);
                }
                (Destination::Statement(statement), _) => self.fill_in(id, statement),
                _ => {}
            }
        }
    }

    fn define(&mut self, key: super::SlotKey, job: JobId) {
        self.resolve(key);
        // Every slot that is still waited for is resolved from here, so this cannot be put off.
        self.try_define(job);
    }

    fn fill_in(&mut self, id: JobId, target: ir::StatementId) {
        let Job { syntax, name, context, .. } = self.jobs[id];
        let statement = &self.ast.statements[syntax];
        let filled = match (&statement.kind, &self.program.root.statements[target].kind) {
            (StatementKind::Constraint { claim, .. }, ir::StatementKind::Require(_)) => {
                let kind = ir::StatementKind::Require(self.claim(*claim, context));
                self.program.root.statements[target].kind = kind;
                return;
            }
            (kind, ir::StatementKind::Pattern(pattern)) => {
                let control = self.control(kind, pattern.control, context);
                if let ir::StatementKind::Pattern(pattern) =
                    &mut self.program.root.statements[target].kind
                {
                    pattern.control = control;
                }
                return;
            }
            (StatementKind::Let { value, .. }, &ir::StatementKind::Define { slot, .. }) => {
                self.define((context.owner, slot), id);
                value.and_then(|value| self.instantiate(value, context))
            }
            (StatementKind::Constructs(..), &ir::StatementKind::Define { slot, .. })
                if context.sketch.is_some() =>
            {
                self.define((context.owner, slot), id);
                None
            }
            (StatementKind::Constructs(.., value), &ir::StatementKind::Define { slot, .. }) => {
                let ty = self.body(context.owner).slots[slot].ty;
                self.construct(ty, *value, statement.span, context)
            }
            (StatementKind::Elements(kind, _), _) if self.is_lifted(context) => {
                let clauses = Clauses { sketched: true, ..Clauses::default() };
                Some(Meaning::Element(lifted(*kind), Some(Box::new(clauses))))
            }
            (StatementKind::Elements(kind, _), _) => Some(Meaning::Element(*kind, None)),
            (StatementKind::Placed(placed), _) => {
                let clauses = self.clauses(placed, context);
                let kind = if clauses.sketched { lifted(placed.kind) } else { placed.kind };
                Some(Meaning::Element(kind, Some(Box::new(clauses))))
            }
            (StatementKind::Constraint { claim, .. }, _) => {
                Some(Meaning::Label(self.claim(*claim, context)))
            }
            _ => None,
        };
        let checked = name.map(|name| self.indices(&self.ast.indexed(name).1, context));
        if let ir::StatementKind::Define { indices, meaning, .. } =
            &mut self.program.root.statements[target].kind
        {
            *indices = checked.unwrap_or_default();
            if let Some(filled) = filled {
                *meaning = filled;
            }
        }
    }

    fn control(&mut self, syntax: &StatementKind, laid_out: Control, context: Context) -> Control {
        let mut known = |expr, ty, role| {
            let found = self.expect(expr, ty, context);
            let found = self.before_solving(found, role);
            self.emit(found)
        };
        match (syntax, laid_out) {
            (&StatementKind::For { from, to, .. }, Control::For { counter, .. }) => {
                let [from, to] =
                    [from, to].map(|bound| known(bound, Type::Count, "a loop's bound"));
                Control::For { counter, from, to }
            }
            (&StatementKind::If { condition, .. }, _) => {
                Control::If(known(condition, Type::Bool, "a condition"))
            }
            _ => laid_out,
        }
    }

    pub(super) fn indices(&mut self, indices: &[ast::ExprId], context: Context) -> Box<[ExprId]> {
        let check = |&index| {
            let index = self.expect(index, Type::Count, context);
            let index = self.before_solving(index, "an index");
            self.emit(index)
        };
        indices.iter().map(check).collect()
    }

    fn claim(&mut self, claim: ast::ExprId, context: Context) -> Claim {
        let found = self
            .nature(claim, context)
            .unwrap_or_else(|| self.equation_or_assignment(claim, context));
        if found.ty != Type::Bool && !found.is_unknown() {
            let (name, text) = (self.type_name(found.ty), self.text(found.span));
            let hint = match found.ty.dimension() {
                Some(_) => format!("constrain it, as in `{text} = …`, or name it with `let`"),
                None => "name it with `let`".to_owned(),
            };
            self.error_with_hint(
                found.span,
                format!("expected a constraint (a Bool), found {name}"),
                hint,
            );
        }
        Claim { expr: self.emit(found), topological: found.stage == Stage::Realised }
    }

    fn construct(
        &mut self,
        ty: Type,
        value: Option<ast::ExprId>,
        span: Span,
        context: Context,
    ) -> Option<Meaning> {
        let Type::Construct(declared) = ty else { return None };
        let Some(value) = value else {
            self.error_with_hint(
                span,
                "a construct needs a value",
                "add `= inside(…)`, or `= on(…) & …`",
            );
            return None;
        };
        let found = self.expr(value, context);
        let rank = self.rank_of_set(found)?;
        // Carriers can coincide or touch, so only what is impossible in any position is refused.
        let possible = match declared {
            Rank::Volume => rank == Rank::Volume,
            Rank::Surface => rank <= Rank::Surface,
            Rank::Curve | Rank::Vertex => rank <= Rank::Curve,
        };
        if !possible {
            let (wanted, name) = (self.type_name(ty), self.type_name(Type::Set(rank)));
            let hint = if declared == Rank::Volume && matches!(found.ty, Type::Element(_)) {
                "a carrier has no thickness: write `inside(…)` of it"
            } else if declared > rank {
                "it has no thickness"
            } else {
                "cut it down with `& on(…)`"
            };
            self.error_with_hint(found.span, format!("expected {wanted}, found {name}"), hint);
        }
        Some(Meaning::Construct(declared, self.emit(found)))
    }

    fn clauses(&mut self, placed: &PlacedElement, context: Context) -> Clauses {
        let (mut clauses, keyword) = (Clauses::default(), placed.kind.keyword());
        clauses.sketched = self.is_lifted(context);
        if let Some(position) = &placed.position {
            self.tie_to_space(context);
            clauses.fixed = position.fixed;
            let span = self.ast.exprs[position.point].span;
            let point = self.clause_parts(
                position.point,
                Type::Coordinates(self.space_of(context)),
                context,
            );
            let point: SmallVec<[Typed; 3]> =
                point.into_iter().map(|it| self.coerce(it, Type::LENGTH)).collect();
            clauses.point = self.vector(span, &point, position.fixed, context);
            if clauses.sketched && placed.kind == Kind::Circle {
                let axis =
                    [0.0, 0.0, 1.0].map(|it| self.emit(Typed::constant(it, Type::NUMBER, span)));
                clauses.toward = Some((axis, span));
            }
            if let Some(toward) = position.toward {
                let span = self.ast.exprs[toward].span;
                if !placed.kind.has_direction() {
                    self.error(span, format!("a {keyword} has no direction"));
                }
                clauses.toward =
                    self.direction(toward, position.fixed, context).map(|it| (it, span));
            }
        }
        if let Some(radius) = placed.radius {
            if &**self.ast.word(radius.word.symbol) != "radius" {
                let word = self.ast.word(radius.word.symbol);
                let fault = self.fault(
                    radius.word.span,
                    format!("expected `at`, `near`, `toward` or `radius`, found `{word}`"),
                );
                let hint = match &**word {
                    "diameter" => Some("write `radius`, with half the value".to_owned()),
                    _ => crate::diagnostic::nearest(word, ["near", "toward", "radius"]),
                };
                self.report(fault.maybe_hint(hint));
                return clauses;
            }
            if !placed.kind.has_radius() {
                self.error(radius.word.span, format!("a {keyword} has no radius"));
            }
            let mut value = self.expect(radius.value, Type::LENGTH, context);
            if !radius.fixed {
                value = self.before_solving(value, "a prototype");
            }
            clauses.radius = Some((self.emit(value), radius.word.span.to(value.span)));
            clauses.radius_fixed = radius.fixed;
        }
        clauses
    }

    /// The numbers after `at`, `near` or `toward`: written out, or those of a tuple.
    fn clause_parts(
        &mut self,
        vector: ast::ExprId,
        ty: Type,
        context: Context,
    ) -> SmallVec<[Typed; 3]> {
        if let ast::ExprKind::Tuple(items) = &self.ast.exprs[vector].kind {
            return items.iter().map(|&it| self.expr(it, context)).collect();
        }
        let tuple = self.expect(vector, ty, context);
        match tuple.is_unknown() {
            true => smallvec![tuple; self.space_of(context).dimensions()],
            false => self.components(tuple),
        }
    }

    fn direction(
        &mut self,
        toward: ast::ExprId,
        fixed: bool,
        context: Context,
    ) -> Option<[ExprId; 3]> {
        let span = self.ast.exprs[toward].span;
        let mut parts = self.clause_parts(toward, Type::Direction(self.space_of(context)), context);
        if self.unify(&mut parts) == Type::ANGLE {
            self.error_with_hint(
                span,
                "expected Number or Length, found Angle",
                "use `cos` and `sin`",
            );
        }
        if parts.iter().all(|part| part.value() == Some(0.0)) {
            self.error(span, "a direction cannot be zero");
        }
        if self.is_lifted(context) {
            parts = self.sketched_normal(&parts);
        }
        self.vector(span, &parts, fixed, context)
    }

    fn vector(
        &mut self,
        span: Span,
        parts: &[Typed],
        fixed: bool,
        context: Context,
    ) -> Option<[ExprId; 3]> {
        let (wanted, found) = (self.space_of(context).dimensions(), parts.len());
        if found != wanted {
            let hint = match self.space_of(context) {
                Space::Three if found == 2 => Some("a 2D file says `space 2d`".to_owned()),
                _ => syntax::decimal_comma_hint(&self.text(span)),
            };
            let fault = self.fault(span, format!("expected {wanted} coordinates, found {found}"));
            self.report(fault.maybe_hint(hint));
            return None;
        }
        let zero = Typed::constant(0.0, Type::LENGTH, span);
        Some([0, 1, 2].map(|axis| {
            let part = parts.get(axis).copied().unwrap_or(zero);
            let part = if fixed { part } else { self.before_solving(part, "a prototype") };
            self.emit(part)
        }))
    }
}
