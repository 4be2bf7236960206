//! Taking some names out of a `for` or an `if`, and leaving the rest of it.

use std::ops::Range;

use super::key::{Key, declared, relisted};
use crate::diagnostic::SourceFile;
use crate::syntax;
use crate::syntax::ast::{Ast, StatementId, StatementKind};

/// The pattern without the statements that declare what `is_gone`; or `None` if the whole goes, as
/// it does when nothing is left, or nothing but the constraints on the last of its names.
pub(super) fn pruned(
    text: &str,
    is_gone: &dyn Fn(&Key) -> bool,
    has_names: bool,
) -> Option<String> {
    let mut ast = Ast::default();
    let block = syntax::parse(&SourceFile::new("<input>", text), &mut ast, &mut Vec::new())?;
    let mut statements = Vec::new();
    block.iter().for_each(|&id| leaves(&ast, id, &mut statements));
    let (mut text, mut is_empty, mut are_labels) = (text.to_owned(), true, true);
    for &id in statements.iter().rev() {
        let (statement, mut keys) = (&ast.statements[id], Vec::new());
        declared(&ast, id, true, &mut keys);
        let (span, count) =
            (statement.span.start as usize..statement.span.end as usize, keys.len());
        keys.retain(|key| !is_gone(key));
        let is_list = matches!(statement.kind, StatementKind::Elements(..));
        is_empty &= keys.len() < count && (keys.is_empty() || !is_list);
        if keys.len() < count {
            are_labels &= matches!(statement.kind, StatementKind::Constraint { .. });
            match is_list && !keys.is_empty() {
                true => text.replace_range(span.clone(), &relisted(&text[span], &keys)),
                false => text.replace_range(with_its_room(&text, span), ""),
            }
        }
    }
    (!is_empty && (has_names || are_labels)).then_some(text)
}

/// The statements within a pattern that are no patterns, in order.
fn leaves(ast: &Ast, id: StatementId, found: &mut Vec<StatementId>) {
    match &ast.statements[id].kind {
        StatementKind::For { body, .. } => body.iter().for_each(|&it| leaves(ast, it, found)),
        StatementKind::If { then, otherwise, .. } => {
            then.iter().chain(otherwise).for_each(|&it| leaves(ast, it, found));
        }
        _ => found.push(id),
    }
}

/// A statement with its `;`; and if it has lines to itself, with those and its doc comment.
fn with_its_room(text: &str, Range { mut start, end }: Range<usize>) -> Range<usize> {
    let after = text[end..].trim_start_matches([';', ' ', '\t']);
    let (end, before) = (text.len() - after.len(), text[..start].trim_end_matches([' ', '\t']));
    if !(before.ends_with('\n') && after.starts_with('\n')) {
        return start..end;
    }
    start = before.len();
    for line in before.split_inclusive('\n').rev() {
        if !line.trim_start().starts_with("///") {
            break;
        }
        start -= line.len();
    }
    start..end + 1
}
