//! `if` as an expression.

use super::typed::Typed;
use super::{Checker, Context};
use crate::ir::{Expr, Type};
use crate::syntax::{Span, ast};

impl Checker<'_> {
    pub(super) fn conditional(
        &mut self,
        condition: ast::ExprId,
        branches: [ast::ExprId; 2],
        span: Span,
        context: Context,
    ) -> Typed {
        let condition = self.expect(condition, Type::Bool, context);
        let condition = self.before_solving(condition, "a condition");
        let (chosen, lazy) = (condition.value().map(|it| usize::from(it == 0.0)), self.lazy);
        let mut branches = [0, 1].map(|index| {
            self.lazy = lazy || chosen != Some(index);
            self.expr(branches[index], context)
        });
        self.lazy = lazy;
        let bare = branches.iter().all(|it| it.bare);
        let ty = self.common_type(&mut branches);
        if ty == Type::Unknown || condition.is_unknown() {
            return Typed::unknown(span);
        }
        match chosen {
            Some(index) => Typed { span, bare, fraction: None, ..branches[index] },
            None => Typed { bare, ..self.choose(condition, branches, span) },
        }
    }

    /// Of two branches of one type.
    pub(super) fn choose(
        &mut self,
        condition: Typed,
        [then, otherwise]: [Typed; 2],
        span: Span,
    ) -> Typed {
        let expr = Expr::If(self.emit(condition), self.emit(then), self.emit(otherwise));
        let chosen = self.node(expr, then.ty, then.stage.max(otherwise.stage), span);
        Typed { equation: then.equation.or(otherwise.equation), ..chosen }
    }

    /// Brings values to one type, and gives it.
    pub(super) fn common_type(&mut self, values: &mut [Typed]) -> Type {
        if values.iter().any(|it| it.is_unknown()) {
            return Type::Unknown;
        }
        let is_fraction = values.iter().any(|it| it.fraction.is_some());
        if !is_fraction && values.iter().all(|it| it.ty.dimension().is_some()) {
            return self.unify(values);
        }
        let mut common = if is_fraction { Type::LENGTH } else { values[0].ty };
        for ty in values.iter().map(|it| it.ty) {
            if ty != common && self.is_a(common, ty) {
                common = ty;
            }
        }
        // A declared construct and an outline are both point sets.
        if let Type::Construct(rank) = common
            && values.iter().any(|it| it.ty != common)
        {
            common = Type::Set(rank);
        }
        for value in values.iter_mut() {
            *value = self.coerce(*value, common);
        }
        if values.iter().any(|it| it.is_unknown()) { Type::Unknown } else { common }
    }
}
