//! Whether a module that was read from a file can be walked: every index is in range, and nothing
//! contains itself. Expansion checks types again as it goes.

use crate::arena::Id;
use crate::ir::{
    Control, Expr, ExprId, Item, ItemId, ItemRef, Meaning, Module, Modules, SlotId, StatementId,
    StatementKind, Type, TypedExpr, WORLD,
};

struct Walk<'a> {
    module: &'a Module,
    modules: &'a Modules,
    /// The one item that may refer to each expression, whose slots it is read against.
    owners: Vec<Option<ItemId>>,
    /// The expressions of compound constants.
    constant: Vec<bool>,
    placed: Vec<bool>,
}

pub(super) fn is_sound(module: &Module, modules: &Modules) -> bool {
    let (owners, placed) = (vec![None; module.exprs.len()], vec![false; module.statements.len()]);
    let mut walk =
        Walk { module, modules, owners, constant: vec![false; module.exprs.len()], placed };
    module.uses.iter().all(|used| modules.contains_key(used))
        && module.constants.iter().all(|it| it.ty.is_scalar() && it.value.is_finite())
        && module.compounds.values().all(|it| walk.compound(it.value).is_some())
        && module.items.iter().all(|(id, item)| walk.item(id, item).is_some())
}

fn ensure(condition: bool) -> Option<()> {
    condition.then_some(())
}

impl<'a> Walk<'a> {
    fn referred(&self, item: ItemRef) -> Option<&'a Item> {
        self.modules.get(&item.module)?.items.get(item.item)
    }

    fn ty(&self, ty: Type) -> Option<()> {
        match ty {
            Type::Instance(other) => self.referred(other).map(drop),
            Type::Sketch(class, slot) => self.referred(class)?.body.slots.get(slot).map(drop),
            ty => ensure(ty != Type::Unknown),
        }
    }

    /// What holds of an expression whatever slots it is read against.
    fn expr(&self, id: ExprId) -> Option<&'a Expr> {
        let (expr, _) = self.module.exprs.get(id)?;
        ensure(match expr {
            Expr::Number(value) => value.is_finite(),
            Expr::World(index) => usize::from(*index) < WORLD.len(),
            Expr::Tuple(parts) => matches!(parts.len(), 2 | 3),
            Expr::Shape(shape, operands) => shape.operands().is_none_or(|it| it == operands.len()),
            Expr::Instance(class, arguments) => {
                self.referred(*class)?.inputs.len() == arguments.len()
            }
            _ => true,
        })?;
        ensure(expr.operands().iter().all(|operand| *operand < id)).map(|()| expr)
    }

    /// Its slots are never read: copying it replaces each, or fails.
    fn compound(&mut self, value: TypedExpr) -> Option<()> {
        let mut exprs = vec![value.expr];
        while let Some(id) = exprs.pop() {
            if !std::mem::replace(self.constant.get_mut(id.index())?, true) {
                exprs.extend(self.expr(id)?.operands());
            }
        }
        self.ty(value.ty)
    }

    fn item(&mut self, id: ItemId, item: &Item) -> Option<()> {
        let is_slot = |slot: &SlotId| item.body.slots.get(*slot).is_some();
        let types = item.body.slots.as_slice().iter().map(|slot| slot.ty);
        types.chain(item.result.map(|it| it.ty)).try_for_each(|ty| self.ty(ty))?;
        ensure(
            item.members.values().all(is_slot) && item.inputs.iter().all(|(slot, _)| is_slot(slot)),
        )?;
        let mut exprs: Vec<ExprId> =
            item.inputs.iter().filter_map(|(_, default)| *default).collect();
        exprs.extend(item.result.map(|it| it.expr));
        let mut statements = item.body.statements.clone();
        while let Some(statement) = statements.pop() {
            let slot = self.statement(statement, &mut statements, &mut exprs)?;
            ensure(slot.iter().all(is_slot))?;
        }
        while let Some(expr) = exprs.pop() {
            if let Some(owner) = self.owners.get_mut(expr.index())?.replace(id) {
                ensure(owner == id)?;
                continue;
            }
            let kind = self.expr(expr)?;
            ensure(match kind {
                Expr::Slot(slot, _) => is_slot(slot),
                Expr::For(it) => is_slot(&it.counter),
                _ => true,
            })?;
            exprs.extend(kind.operands());
        }
        Some(())
    }

    /// Adds what a statement holds to the two lists, and gives the slot that it defines.
    fn statement(
        &mut self,
        id: StatementId,
        statements: &mut Vec<StatementId>,
        exprs: &mut Vec<ExprId>,
    ) -> Option<Option<SlotId>> {
        ensure(!std::mem::replace(self.placed.get_mut(id.index())?, true))?;
        match &self.module.statements[id].kind {
            StatementKind::Require(claim) => exprs.push(claim.expr),
            StatementKind::Pattern(pattern) => {
                statements.extend(pattern.body.iter().chain(&pattern.otherwise));
                match pattern.control {
                    Control::If(condition) => exprs.push(condition),
                    Control::For { counter, from, to } => {
                        exprs.extend([from, to]);
                        return Some(Some(counter));
                    }
                }
            }
            StatementKind::Define { slot, indices, meaning } => {
                exprs.extend(indices);
                match meaning {
                    Meaning::Construct(_, expr) | Meaning::Value(expr) | Meaning::Copy(expr) => {
                        exprs.push(*expr)
                    }
                    Meaning::Label(claim) => exprs.push(claim.expr),
                    Meaning::Element(_, None) => {}
                    Meaning::Element(_, Some(clauses)) => {
                        let vectors =
                            clauses.point.into_iter().chain(clauses.toward.map(|(parts, _)| parts));
                        exprs.extend(
                            vectors.flatten().chain(clauses.radius.map(|(radius, _)| radius)),
                        );
                    }
                    Meaning::Instance(class, arguments) => {
                        ensure(self.referred(*class)?.inputs.len() == arguments.len())?;
                        exprs.extend(arguments.iter().flatten());
                    }
                }
                return Some(Some(*slot));
            }
        }
        Some(None)
    }
}
