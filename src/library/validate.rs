//! Whether a module that was read from a file can be walked: every index is in range, and nothing
//! contains itself. Expansion checks types again as it goes.

use crate::arena::Id;
use crate::ir::{
    Control, Expr, ExprId, Item, ItemId, ItemRef, Meaning, Module, Modules, SlotId, StatementId,
    StatementKind, Type, WORLD,
};

struct Walk<'a> {
    module: &'a Module,
    modules: &'a Modules,
    /// The one item that may refer to each expression, whose slots it is read against.
    owners: Vec<Option<ItemId>>,
    placed: Vec<bool>,
}

pub(super) fn is_sound(module: &Module, modules: &Modules) -> bool {
    let (owners, placed) = (vec![None; module.exprs.len()], vec![false; module.statements.len()]);
    let mut walk = Walk { module, modules, owners, placed };
    module.uses.iter().all(|used| modules.contains_key(used))
        && module.constants.iter().all(|it| it.ty.is_scalar() && it.value.is_finite())
        && module.items.iter().all(|(id, item)| walk.item(id, item).is_some())
}

fn ensure(condition: bool) -> Option<()> {
    condition.then_some(())
}

impl<'a> Walk<'a> {
    fn referred(&self, item: ItemRef) -> Option<&'a Item> {
        self.modules.get(&item.module)?.items.get(item.item)
    }

    fn item(&mut self, id: ItemId, item: &Item) -> Option<()> {
        let is_slot = |slot: &SlotId| item.body.slots.get(*slot).is_some();
        for (_, slot) in item.body.slots.iter() {
            match slot.ty {
                Type::Instance(other) => drop(self.referred(other)?),
                ty => ensure(ty != Type::Unknown)?,
            }
        }
        ensure(
            item.members.values().all(is_slot) && item.inputs.iter().all(|(slot, _)| is_slot(slot)),
        )?;
        let mut exprs: Vec<ExprId> =
            item.inputs.iter().filter_map(|(_, default)| *default).collect();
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
            let (kind, _) = &self.module.exprs[expr];
            ensure(match kind {
                Expr::Number(value) => value.is_finite(),
                Expr::Slot(slot, _) => is_slot(slot),
                Expr::World(index) => usize::from(*index) < WORLD.len(),
                _ => true,
            })?;
            ensure(kind.operands().iter().all(|operand| *operand < expr))?;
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
