//! `param`, `set` and `unset`, and values given from outside the file.

use rustc_hash::FxHashMap;

use super::typed::Typed;
use super::{Checker, Context, Names, Scope};
use crate::diagnostic::{Diagnostic, SourceFile, nearest};
use crate::ir::{Dimension, Program, SlotId, Type};
use crate::limits;
use crate::syntax::ast::{self, Ast, Name, StatementKind};
use crate::syntax::{self, Span};

const ROLE: &str = "a parameter";

impl Checker<'_> {
    pub(super) fn define_parameter(
        &mut self,
        syntax: ast::StatementId,
        index: usize,
    ) -> Option<(SlotId, Typed)> {
        let StatementKind::Param(param) = &self.ast.statements[syntax].kind else { return None };
        let mut ty = param.ty.map(|ty| self.named_type(ty, Context::MODEL));
        let [value, guess] = [param.default, param.guess].map(|expr| {
            let found = self.expr(expr?, Context::MODEL);
            let found = self.before_solving(found, ROLE);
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
        let ends = [low, high].map(|end| {
            let end = self.expect(end, ty, Context::MODEL);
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

    /// A file's `set` and `unset` override those of the file that it extends.
    pub(super) fn apply_settings(&mut self, files: &[ast::Block]) {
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
            let value = self.expect(value, self.body(None).slots[slot].ty, Context::MODEL);
            let value = self.before_solving(value, ROLE);
            self.emit(value)
        });
    }
}

/// The value, in mm and radians, that text such as `8mm` or `2 * 3in` gives a parameter of type
/// `wanted`. Unlike in a file, a bare number is taken in mm or degrees. `origin` names the text.
pub(crate) fn setting(text: &str, wanted: Type, origin: &str) -> Result<f64, Vec<Diagnostic>> {
    let (mut ast, mut diagnostics) = (Ast::default(), Vec::new());
    let parsed = syntax::parse(&SourceFile::new(origin, text), &mut ast, &mut diagnostics);
    let kinds: Vec<_> = parsed.iter().flatten().map(|&id| &ast.statements[id].kind).collect();
    let expr = match kinds.as_slice() {
        _ if !diagnostics.is_empty() => return Err(diagnostics),
        [StatementKind::Constraint { label: None, claim }] => *claim,
        _ => {
            let name = wanted.name(Default::default());
            return Err(vec![Diagnostic::error(format!(
                "{origin}: expected {name}, found `{text}`"
            ))]);
        }
    };
    let (mut names, mut program) = (Names::default(), Program::default());
    names.scopes.push(Scope::default());
    let mut checker = Checker::new(&ast, &mut names, &mut program);
    let found = checker.expr(expr, Context::MODEL);
    let value = match (found.value(), wanted) {
        (Some(value), Type::Count) if found.ty == Type::NUMBER && value.fract() == 0.0 => {
            Some(value)
        }
        (Some(value), Type::Quantity(dimension)) if found.bare && dimension != Dimension::NONE => {
            Some(wanted.inward(value))
        }
        _ => {
            let found = checker.coerce(found, wanted);
            checker.before_solving(found, ROLE).value()
        }
    };
    match value {
        Some(value)
            if wanted == Type::Count && (value.fract() != 0.0 || value.abs() > limits::COUNT) =>
        {
            Err(vec![checker.fault(found.span, "expected Count, a whole number up to 2^53")])
        }
        Some(value) if checker.diagnostics.is_empty() => Ok(value),
        _ => Err(checker.diagnostics),
    }
}
