//! One statement of the document, with the comments round it and the names that it declares.

use std::sync::Arc;

use super::key::{Key, KeyKind, declared, relisted};
use super::prune::pruned;
use crate::diagnostic::{Error, SourceFile};
use crate::syntax;
use crate::syntax::ast::{Ast, ExprId, ExprKind, StatementId, StatementKind, UseTarget};

#[derive(Clone, Debug, Default)]
pub(super) struct DocumentEntry {
    /// The lines above it, and its indentation.
    pub(super) lead: String,
    pub(super) text: String,
    /// Up to the next statement or the end of the line, with that.
    pub(super) trail: String,
    pub(super) kind: EntryKind,
    pub(super) keys: Vec<Key>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum EntryKind {
    /// It has no text.
    #[default]
    Comment,
    Constraint,
    Pattern,
    /// A word, then a name for each key.
    List,
    /// A parameter, and a value that means the same on the command line.
    Set(String, String),
    /// It names a file between its first two quotes.
    Import,
    Other,
}

/// The statements of a text, and the comments after the last one's line.
pub(super) fn parse(file: &Arc<SourceFile>) -> Result<(Vec<DocumentEntry>, String), Error> {
    let (mut ast, mut diagnostics) = (Ast::default(), Vec::new());
    let block = syntax::parse(file, &mut ast, &mut diagnostics)
        .filter(|_| diagnostics.is_empty())
        .ok_or(diagnostics)?;
    let (text, mut entries, mut done) = (&file.text, Vec::new(), 0);
    for (index, &id) in block.iter().enumerate() {
        let (start, end) =
            (ast.statements[id].span.start as usize, ast.statements[id].span.end as usize);
        let next = block.get(index + 1).map(|&next| ast.statements[next].span.start as usize);
        let gap = &text[end..next.unwrap_or(text.len())];
        let mut trail = gap[..line_end(gap).unwrap_or(gap.len())].to_owned();
        let lead = text[std::mem::replace(&mut done, end + trail.len())..start].to_owned();
        if next.is_none() && !trail.ends_with('\n') {
            trail.push('\n');
        }
        let mut keys = Vec::new();
        declared(&ast, id, false, &mut keys);
        entries.push(DocumentEntry {
            lead,
            text: text[start..end].to_owned(),
            trail,
            kind: kind_of(&ast, id),
            keys,
        });
    }
    let newline = if text[done..].is_empty() || text.ends_with('\n') { "" } else { "\n" };
    Ok((entries, format!("{}{newline}", &text[done..])))
}

/// Just after the first line end that is not within a comment.
fn line_end(gap: &str) -> Option<usize> {
    let mut open = syntax::Open::default();
    let mut ends = gap.split_inclusive('\n').scan(0, |end, line| {
        *end += line.len();
        open = open.after(line);
        Some((*end, line.ends_with('\n') && !open.needs_more()))
    });
    ends.find(|(_, is_end)| *is_end).map(|(end, _)| end)
}

fn kind_of(ast: &Ast, id: StatementId) -> EntryKind {
    match ast.statements[id].kind {
        StatementKind::Constraint { .. } => EntryKind::Constraint,
        StatementKind::For { .. } | StatementKind::If { .. } => EntryKind::Pattern,
        StatementKind::Elements(..) | StatementKind::Unset(_) => EntryKind::List,
        StatementKind::Use { library: UseTarget::File(_), .. } | StatementKind::Extends(_) => {
            EntryKind::Import
        }
        StatementKind::Set(name, value) if is_plain_value(ast, value) => EntryKind::Set(
            ast.word(name.symbol).to_string(),
            ast.sources.place(ast.exprs[value].span).text().to_owned(),
        ),
        _ => EntryKind::Other,
    }
}

/// A literal with a unit is read alike in a file and on the command line.
fn is_plain_value(ast: &Ast, value: ExprId) -> bool {
    match ast.exprs[value].kind {
        ExprKind::Negate(of) => {
            matches!(ast.exprs[of].kind, ExprKind::Literal(_)) && is_plain_value(ast, of)
        }
        ExprKind::Literal(literal) => !literal.is_bare(),
        _ => false,
    }
}

impl DocumentEntry {
    pub(super) fn comment(lines: String) -> Self {
        Self { lead: lines, ..Self::default() }
    }

    /// What is left without some of its names: the rest of a list or a pattern, or else its
    /// comments. A doc comment goes with its item.
    pub(super) fn without(&self, is_gone: &dyn Fn(&Key) -> bool) -> Self {
        let keys: Vec<Key> = self.keys.iter().filter(|key| !is_gone(key)).cloned().collect();
        let text = match self.kind {
            EntryKind::List if !keys.is_empty() => Some(relisted(&self.text, &keys)),
            EntryKind::Pattern if keys.len() < self.keys.len() => {
                pruned(&self.text, &|key| is_gone(key) && self.keys.contains(key), !keys.is_empty())
            }
            _ => None,
        };
        match text {
            Some(text) => Self { text, keys, ..self.clone() },
            None => Self {
                lead: undocumented(&self.lead),
                trail: self.trail.clone(),
                ..Self::default()
            },
        }
    }

    /// With the comments of the entry that it replaces, as well as its own.
    pub(super) fn in_place_of(self, old: &Self) -> Self {
        let documented = undocumented(&self.lead) != self.lead;
        let mut lead = if documented { undocumented(&old.lead) } else { old.lead.clone() };
        let own_comment = self.trail.trim_start_matches([';', ' ', '\t']).trim_end();
        // Comments stand on lines of their own, also where the old statement shared its line.
        let above =
            format!("{}{}", if documented && lead.is_empty() { "\n" } else { "" }, self.lead);
        let mut trail = old.trail.clone();
        if !own_comment.is_empty() {
            trail = match trail.trim_start_matches([';', ' ', '\t']).trim_end() {
                "" => format!(" {own_comment}\n"),
                old_comment => format!(" {old_comment} {own_comment}\n"),
            };
        }
        lead += &above;
        Self { lead, trail, ..self }
    }

    pub(super) fn repath(&mut self, rewrite: impl Fn(&str) -> String) {
        if let (EntryKind::Import, [before, path, after]) =
            (&self.kind, self.text.splitn(3, '"').collect::<Vec<_>>().as_slice())
        {
            let new = rewrite(path);
            self.keys
                .iter_mut()
                .filter(|key| key.sort == KeyKind::Head && key.name == *path)
                .for_each(|key| key.name.clone_from(&new));
            self.text = format!("{before}\"{new}\"{after}");
        }
    }
}

fn undocumented(lead: &str) -> String {
    lead.split_inclusive('\n').filter(|line| !line.trim_start().starts_with("///")).collect()
}
