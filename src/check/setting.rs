//! A value given as text from outside a file: by `--set`, the REPL, the viewer or a sheet.

use super::parameters::ROLE;
use super::{Checker, Context, Names, Scope};
use crate::diagnostic::{Diagnostic, Place, Severity, SourceFile};
use crate::ir::{Dimension, Program, Type};
use crate::syntax::ast::{Ast, StatementKind};
use crate::{limits, syntax};

/// The value, in mm and radians, that text gives a parameter of type `wanted`. It is a constant
/// expression such as `2 * 3in`, or else a [measurement](syntax::measurement) such as `5' 6"`.
/// Unlike in a file, a bare number is taken in mm or degrees. `origin` names the text.
pub(crate) fn setting(text: &str, wanted: Type, origin: &str) -> Result<f64, Vec<Diagnostic>> {
    // One number and a word, such as `30DEG`, is spelt as in a file; the hint says how.
    let is_plain =
        text.trim().trim_end_matches(char::is_alphabetic).trim_end().parse::<f64>().is_ok();
    let measurement = || syntax::measurement(text).filter(|_| !is_plain);
    expression(text, wanted, origin).or_else(|faults| match measurement() {
        Some(it) if it.is_bare() && matches!(wanted, Type::Quantity(_)) => {
            Ok(wanted.inward(it.value()))
        }
        Some(it) if !it.is_bare() => match Type::of_unit(it.unit) {
            found if found == wanted => Ok(it.value()),
            found => {
                let [wanted, found] = [wanted, found].map(|ty| ty.name(Default::default()));
                let place = Place::new(&SourceFile::new(origin, text), 0..text.len());
                Err(vec![Diagnostic::error(format!("expected {wanted}, found {found}")).at(place)])
            }
        },
        _ => Err(faults),
    })
}

fn expression(text: &str, wanted: Type, origin: &str) -> Result<f64, Vec<Diagnostic>> {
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
    // There is nowhere to show a warning, so what would get one is refused.
    let as_error = |it: &Diagnostic| Diagnostic { severity: Severity::Error, ..it.clone() };
    checker.diagnostics.extend(checker.warnings.iter().map(as_error));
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
