//! The names that `use` brings in, and those that a module offers.

use std::cmp::Ordering;
use std::sync::Arc;

use super::{Checker, Context, Names};
use crate::arena::Id;
use crate::ir::{Constant, ItemId, ItemRef, Module, ModuleId, Program, SlotId, Type};
use crate::syntax::Span;
use crate::syntax::ast::{Ast, Name};

/// A `use` statement, with the module that it found, if any.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Import {
    pub(crate) module: Option<ModuleId>,
    pub(crate) alias: Option<Name>,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Export {
    Item(ItemRef),
    Constant(f64, Type),
    Compound(ModuleId, SlotId),
}

impl Export {
    /// Of two with one name, the lower gives way. `std` does, so that it can grow without breaking
    /// a file, and so does a compound constant, which a library's model may declare for itself.
    fn precedence(self, is_standard: bool) -> u8 {
        match (self, is_standard) {
            (Self::Constant(..) | Self::Compound(..), true) => 0,
            (Self::Compound(..), false) => 1,
            (Self::Item(_), true) => 2,
            (_, false) => 3,
        }
    }
}

pub(super) fn exports(module: &Module) -> impl Iterator<Item = (&Arc<str>, Export)> {
    let items = module.items.iter();
    let items =
        items.map(|(item, it)| (&it.name, Export::Item(ItemRef { module: module.id, item })));
    let constants = module.constants.iter().map(|it| (&it.name, Export::Constant(it.value, it.ty)));
    let compounds = module.compounds.iter();
    items
        .chain(constants)
        .chain(compounds.map(|(slot, it)| (&it.name, Export::Compound(module.id, *slot))))
}

impl Names {
    /// Every class, interface and imported constant that the model can name, sorted by that name.
    pub(crate) fn visible(&self, ast: &Ast, program: &Program) -> Vec<(String, Export)> {
        let own = |item: ItemId| Export::Item(ItemRef { module: program.root.id, item });
        let mut visible: std::collections::BTreeMap<String, Export> =
            self.imported.iter().map(|(name, (export, _))| (name.to_string(), *export)).collect();
        visible.extend(
            self.items.iter().map(|(name, item)| (ast.word(*name).to_string(), own(*item))),
        );
        for (alias, module) in &self.aliases {
            let qualified = |(name, export)| (format!("{}.{name}", ast.word(*alias)), export);
            visible.extend(exports(program.module(*module)).map(qualified));
        }
        visible.into_iter().collect()
    }
}

impl Checker<'_> {
    pub(super) fn import(&mut self, imports: &[Import]) {
        for import in imports {
            let Some(module) = import.module else {
                self.names.incomplete = true;
                continue;
            };
            self.program.root.uses.push(module);
            match import.alias {
                Some(alias) => self.import_as(module, alias),
                None => self.import_names(module, import.span),
            }
        }
    }

    fn import_as(&mut self, module: ModuleId, alias: Name) {
        if self.names.aliases.insert(alias.symbol, module).is_some_and(|other| other != module) {
            let name = self.ast.word(alias.symbol);
            self.error(alias.span, format!("`{name}` names two libraries"));
        }
    }

    fn import_names(&mut self, id: ModuleId, span: Span) {
        let module = Arc::clone(&self.program.libraries[&id]);
        for (name, export) in exports(&module) {
            let precedence = |(export, id): (Export, ModuleId)| {
                export.precedence(self.program.module(id).standard)
            };
            let earlier = self.names.imported.get(name).copied();
            match earlier.map(|it| (it.1, precedence(it).cmp(&precedence((export, id))))) {
                Some((other, order)) if other == id || order.is_gt() => {}
                Some((other, Ordering::Equal)) if matches!(export, Export::Compound(..)) => {
                    self.names.ambiguous.insert(Arc::clone(name), [other, id]);
                }
                Some((other, Ordering::Equal)) => self.refuse_ambiguous(name, [other, id], span),
                _ => drop(self.names.imported.insert(Arc::clone(name), (export, id))),
            }
        }
    }

    pub(super) fn refuse_ambiguous(&mut self, name: &str, modules: [ModuleId; 2], span: Span) {
        let [first, second] = modules.map(|module| self.file_of(module));
        self.error_with_hint(
            span,
            format!("`{name}` comes from both {first} and {second}"),
            QUALIFY,
        );
    }

    pub(super) fn file_of(&self, module: ModuleId) -> String {
        let first = self.program.module(module).sources.files().next();
        first.map(|file| file.name.clone()).unwrap_or_default()
    }

    /// Reports each top-level name that a library has already brought in.
    pub(super) fn refuse_clashes(&mut self) {
        let root = &self.program.root;
        let mut clashes = Vec::new();
        for (name, &(export, module)) in &self.names.imported {
            let Some(symbol) = self.ast.symbol(name) else { continue };
            let own = match export {
                Export::Item(_) => {
                    self.names.items.get(&symbol).map(|item| root.items[*item].signature)
                }
                Export::Constant(..) => {
                    self.names.slot(symbol).map(|slot| root.model.slots[slot].span)
                }
                Export::Compound(..) => None,
            };
            if let Some(span) = own.filter(|_| !self.program.module(module).standard) {
                let message = format!(
                    "`{name}` is declared here, and also comes from {}",
                    self.file_of(module)
                );
                clashes.push(self.fault(span, message).hint(QUALIFY));
            }
        }
        for &alias in self.names.aliases.keys() {
            if let Some(slot) = self.names.slot(alias) {
                let message = format!(
                    "`{}` is declared here, and also names a library",
                    self.ast.word(alias)
                );
                clashes.push(self.fault(root.model.slots[slot].span, message));
            }
        }
        self.diagnostics.extend(clashes);
    }

    pub(super) fn export_constants(&mut self) {
        let root = &mut self.program.root;
        for (&(owner, slot), &value) in &self.names.constants {
            let declared = root.model.slots.as_slice().get(slot.index());
            if let Some(slot) = declared.filter(|slot| {
                owner == Context::MODEL.owner && slot.depth == 0 && !slot.name.contains('.')
            }) {
                let doc = slot.doc.as_deref().map(String::from);
                root.constants.push(Constant {
                    name: Arc::clone(&slot.name),
                    doc,
                    ty: slot.ty,
                    value,
                });
            }
        }
        root.constants.sort_by(|a, b| a.name.cmp(&b.name));
    }
}

const QUALIFY: &str = "give a library a name of its own, as in `use \"parts.fam\" as parts`";
