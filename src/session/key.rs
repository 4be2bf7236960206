//! The names that a statement declares, by which a later one replaces it.

use crate::syntax::Span;
use crate::syntax::ast::{Ast, ExprId, Name, StatementId, StatementKind, UseTarget};

/// What a later statement can replace.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Key {
    pub(super) sort: KeyKind,
    /// With its indices, without spaces.
    pub(super) name: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum KeyKind {
    Value,
    /// Declared within a `for` or an `if`.
    Patterned,
    Item,
    /// The `set` or `unset` of a parameter.
    Setting,
    /// `space`, `extends` or one `use`.
    Head,
}

impl Key {
    pub(super) fn base(&self) -> &str {
        self.name.split('[').next().unwrap_or_default()
    }

    pub(super) fn is_replaced_by(&self, new: &Self) -> bool {
        let alike = (self.sort == new.sort && new.sort != KeyKind::Patterned)
            || (self.sort, new.sort) == (KeyKind::Setting, KeyKind::Value);
        alike && self.name == new.name
    }

    /// One entry does not replace the loop that declares it with others.
    pub(super) fn may_be_replaced_by(&self, new: &Self) -> bool {
        let is_value = |key: &Self| matches!(key.sort, KeyKind::Value | KeyKind::Patterned);
        let covers = new.sort == KeyKind::Patterned || new.base() == new.name;
        self.is_replaced_by(new)
            || (is_value(self) && is_value(new) && covers && self.base() == new.base())
    }
}

pub(super) fn declared(ast: &Ast, id: StatementId, nested: bool, keys: &mut Vec<Key>) {
    let text = |span: Span| ast.sources.place(span).text().split_whitespace().collect::<String>();
    let sort = if nested { KeyKind::Patterned } else { KeyKind::Value };
    let value = |name: &ExprId| Key { sort, name: text(ast.exprs[*name].span) };
    let named = |sort, name: &Name| Key { sort, name: text(name.span) };
    let head = |name: String| Key { sort: KeyKind::Head, name };
    match &ast.statements[id].kind {
        StatementKind::Space(_) => keys.push(head("space".into())),
        StatementKind::Extends(_) => keys.push(head("extends".into())),
        StatementKind::Use { alias: Some(alias), .. } => keys.push(named(KeyKind::Value, alias)),
        StatementKind::Use { library: UseTarget::Named(name) | UseTarget::File(name), .. } => {
            keys.push(head(ast.word(name.symbol).to_string()))
        }
        StatementKind::Param(param) => keys.push(named(KeyKind::Value, &param.name)),
        StatementKind::Set(name, _) => keys.push(named(KeyKind::Setting, name)),
        StatementKind::Unset(names) => {
            keys.extend(names.iter().map(|it| named(KeyKind::Setting, it)))
        }
        StatementKind::Let { name, .. } | StatementKind::Constraint { label: Some(name), .. } => {
            keys.push(value(name))
        }
        StatementKind::Elements(_, names) | StatementKind::Constructs(_, names, _) => {
            keys.extend(names.iter().map(value))
        }
        StatementKind::Placed(placed) => keys.push(value(&placed.name)),
        StatementKind::Feature(feature) => keys.push(named(KeyKind::Item, &feature.name)),
        StatementKind::Function(function) => keys.push(named(KeyKind::Item, &function.name)),
        StatementKind::Sketch(name, _) => keys.push(named(KeyKind::Value, name)),
        StatementKind::Interface(name, _) => keys.push(named(KeyKind::Item, name)),
        StatementKind::For { body, .. } => {
            let mut inner = Vec::new();
            body.iter().for_each(|&it| declared(ast, it, true, &mut inner));
            keys.extend(inner.into_iter().filter(|key| key.base() != key.name));
        }
        StatementKind::If { then, otherwise, .. } => {
            then.iter().chain(otherwise).for_each(|&it| declared(ast, it, true, keys))
        }
        StatementKind::Constraint { .. } | StatementKind::Broken => {}
    }
}

/// A list's first word, then these names.
pub(super) fn relisted(list: &str, keys: &[Key]) -> String {
    let names: Vec<&str> = keys.iter().map(|key| key.name.as_str()).collect();
    format!("{} {}", list.split_whitespace().next().unwrap_or_default(), names.join(", "))
}
