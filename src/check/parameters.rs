//! `param`, `set` and `unset`.

use rustc_hash::FxHashMap;

use super::fractions::inch_fraction;
use super::typed::Typed;
use super::{Checker, Context};
use crate::diagnostic::nearest;
use crate::ir::{SlotId, Type};
use crate::syntax::ast::{self, Name, StatementKind};
use crate::syntax::{self, Span};

pub(super) const ROLE: &str = "a parameter";

impl Checker<'_> {
    pub(super) fn define_parameter(
        &mut self,
        syntax: ast::StatementId,
        index: usize,
    ) -> Option<(SlotId, Typed)> {
        let StatementKind::Param(param) = &self.ast.statements[syntax].kind else { return None };
        let mut ty = param.ty.map(|ty| self.named_type(ty, Context::MODEL));
        if let Some(choices) = &param.choices {
            return Some(self.define_choice(param, choices, ty, index));
        }
        let [value, guess] = [param.default, param.guess].map(|expr| {
            let found = self.expr(expr?, Context::MODEL);
            let found = self.before_solving(found, ROLE);
            if ty.is_none() {
                self.warn_of_fraction(found, "param", param.name.span);
            }
            let found = self.coerce(found, *ty.get_or_insert(found.ty));
            Some(self.emit(found))
        });
        let ty = match ty {
            Some(ty) if ty.is_scalar() || ty == Type::Unknown => ty,
            other => {
                let found = other.map_or_else(|| "no type".to_owned(), |ty| self.type_name(ty));
                let name = self.ast.word(param.name.symbol);
                self.error_with_hint(
                    param.name.span,
                    format!("a parameter is a Length, Angle, Number, Count or Bool; `{name}` has {found}"),
                    format!("write `param {name} = 10mm` or `param {name}: Length`"),
                );
                Type::Unknown
            }
        };
        let parameter = &mut self.program.root.parameters[index];
        (parameter.value, parameter.guess) = (value, guess.or(value));
        Some((parameter.slot, Typed { ty, ..Typed::unknown(param.name.span) }))
    }

    /// Apart from the value, since two parameters may bound each other.
    pub(super) fn check_domain(&mut self, param: &ast::Param, index: usize) {
        let Some(domain) = &param.domain else { return };
        let ty = self.body(None).slots[self.program.root.parameters[index].slot].ty;
        let &[low, high] = domain.items.as_slice() else {
            let hint = syntax::decimal_comma_hint(&self.text(domain.span));
            let fault =
                self.fault(domain.span, "a domain has two ends: `within [least, greatest]`");
            return self.report(fault.maybe_hint(hint));
        };
        if ty == Type::Bool {
            return self.error(domain.span, "a Bool has no domain");
        }
        let ends = [low, high].map(|end| self.expr(end, Context::MODEL));
        if self.refuses_untyped_default(param, ty, ends) {
            // So that its uses are not blamed too.
            let slot = self.program.root.parameters[index].slot;
            self.body_mut(None).slots[slot].ty = Type::Unknown;
            return;
        }
        let ends = ends.map(|end| {
            let end = self.coerce(end, ty);
            self.before_solving(end, "a domain")
        });
        if let [Some(low), Some(high)] = ends.map(Typed::value)
            && low > high
        {
            self.error_with_hint(domain.span, "this domain is empty", "write its lesser end first");
        }
        self.program.root.parameters[index].domain =
            Some((ends.map(|end| self.emit(end)), domain.span));
    }

    /// Reports a default such as `80` whose domain shows that it lacks a unit or a decimal point.
    fn refuses_untyped_default(&mut self, param: &ast::Param, ty: Type, ends: [Typed; 2]) -> bool {
        let (None, Some(default)) = (param.ty, param.default.or(param.guess)) else { return false };
        let is_fraction = inch_fraction(self.ast, default).is_some();
        let misfits = |end: &&Typed| match (ty, end.ty) {
            (Type::Count, Type::Quantity(_)) => true,
            (Type::NUMBER, Type::Quantity(_)) => end.ty != ty,
            _ => is_fraction && end.ty == Type::LENGTH,
        };
        let Some(end) = ends.iter().filter(misfits).min_by_key(|end| end.ty == Type::NUMBER) else {
            return false;
        };
        let (span, name) = (self.ast.exprs[default].span, self.ast.word(param.name.symbol));
        let wanted = if end.fraction.is_some() { Type::LENGTH } else { end.ty };
        let (text, end_text) = (self.text(span), self.text(end.span));
        let (found, wanted_name) = (self.type_name(ty), self.type_name(wanted));
        let unit =
            end_text.rsplit(|it: char| it.is_ascii_digit()).next().unwrap_or_default().trim();
        let hint = match syntax::unit_meant(unit) {
            Some((unit, _)) if text.parse::<f64>().is_ok() => format!("write {text}{unit}"),
            _ => format!("write `param {name}: {wanted_name} = {text}`"),
        };
        let message = format!("expected {wanted_name}, like the domain of `{name}`, found {found}");
        self.error_with_hint(span, message, hint);
        true
    }

    /// A file's `set` and `unset` override those of the file that it extends.
    pub(super) fn apply_settings(&mut self, files: &[ast::StatementList]) {
        let ast = self.ast;
        for file in files {
            let mut changed = FxHashMap::default();
            for statement in file.iter().map(|&id| &ast.statements[id]) {
                match &statement.kind {
                    StatementKind::Set(name, value) => {
                        self.change(*name, Some(*value), &mut changed)
                    }
                    StatementKind::Unset(names) => {
                        names.iter().for_each(|name| self.change(*name, None, &mut changed));
                    }
                    _ => {}
                }
            }
        }
    }

    fn change(
        &mut self,
        name: Name,
        value: Option<ast::ExprId>,
        changed: &mut FxHashMap<usize, Span>,
    ) {
        let (root, word) = (&self.program.root, self.ast.word(name.symbol));
        let slot = self.names.slot(name.symbol);
        let found =
            slot.and_then(|slot| root.parameters.binary_search_by_key(&slot, |it| it.slot).ok());
        let (Some(slot), Some(index)) = (slot, found) else {
            if !self.names.incomplete && !self.ast.doubtful.contains(&name.symbol) {
                let known = root.parameters.iter().map(|it| &*root.model.slots[it.slot].name);
                let fault = self.fault(name.span, format!("there is no parameter `{word}`"));
                self.report(fault.maybe_hint(nearest(word, known)));
            }
            return;
        };
        if let Some(first) = changed.insert(index, name.span) {
            let fault =
                self.fault(name.span, format!("`{word}` is set or unset twice in one file"));
            return self.report(fault.label(self.place(first), "also here"));
        }
        self.program.root.parameters[index].value = value.map(|value| {
            if self.names.choices.contains_key(&slot) {
                return self.choice_named(index, value);
            }
            let value = self.expect(value, self.body(None).slots[slot].ty, Context::MODEL);
            let value = self.before_solving(value, ROLE);
            self.emit(value)
        });
    }
}
