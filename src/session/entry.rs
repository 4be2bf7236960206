//! One statement of the document, with the comments round it and the names that it declares.

use std::sync::Arc;

use super::prune::pruned;
use crate::diagnostic::{Error, SourceFile};
use crate::syntax::ast::{Ast, ExprId, ExprKind, Library, Name, StatementId, StatementKind};
use crate::syntax::{self, Span};

#[derive(Clone, Debug, Default)]
pub(crate) struct Entry {
    /// The lines above it, and its indentation.
    pub(crate) lead: String,
    pub(crate) text: String,
    /// Up to the next statement or the end of the line, with that.
    pub(super) trail: String,
    pub(super) role: Role,
    pub(super) keys: Vec<Key>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum Role {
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

/// What a later statement can replace.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Key {
    pub(super) sort: Sort,
    /// With its indices, without spaces.
    pub(super) name: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Sort {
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
        let alike = (self.sort == new.sort && new.sort != Sort::Patterned)
            || (self.sort, new.sort) == (Sort::Setting, Sort::Value);
        alike && self.name == new.name
    }

    /// One entry does not replace the loop that declares it with others.
    pub(super) fn may_be_replaced_by(&self, new: &Self) -> bool {
        let is_value = |key: &Self| matches!(key.sort, Sort::Value | Sort::Patterned);
        let covers = new.sort == Sort::Patterned || new.base() == new.name;
        self.is_replaced_by(new)
            || (is_value(self) && is_value(new) && covers && self.base() == new.base())
    }
}

/// The statements of a text, and the comments after the last one's line.
pub(crate) fn parse(file: &Arc<SourceFile>) -> Result<(Vec<Entry>, String), Error> {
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
        entries.push(Entry {
            lead,
            text: text[start..end].to_owned(),
            trail,
            role: role(&ast, id),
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

fn role(ast: &Ast, id: StatementId) -> Role {
    match ast.statements[id].kind {
        StatementKind::Constraint { .. } => Role::Constraint,
        StatementKind::For { .. } | StatementKind::If { .. } => Role::Pattern,
        StatementKind::Elements(..) | StatementKind::Unset(_) => Role::List,
        StatementKind::Use { library: Library::File(_), .. } | StatementKind::Extends(_) => {
            Role::Import
        }
        StatementKind::Set(name, value) if is_plain_value(ast, value) => Role::Set(
            ast.word(name.symbol).to_string(),
            ast.sources.place(ast.exprs[value].span).text().to_owned(),
        ),
        _ => Role::Other,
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

pub(super) fn declared(ast: &Ast, id: StatementId, nested: bool, keys: &mut Vec<Key>) {
    let text = |span: Span| ast.sources.place(span).text().split_whitespace().collect::<String>();
    let sort = if nested { Sort::Patterned } else { Sort::Value };
    let value = |name: &ExprId| Key { sort, name: text(ast.exprs[*name].span) };
    let named = |sort, name: &Name| Key { sort, name: text(name.span) };
    let head = |name: String| Key { sort: Sort::Head, name };
    match &ast.statements[id].kind {
        StatementKind::Space(_) => keys.push(head("space".into())),
        StatementKind::Extends(_) => keys.push(head("extends".into())),
        StatementKind::Use { alias: Some(alias), .. } => keys.push(named(Sort::Value, alias)),
        StatementKind::Use { library: Library::Named(name) | Library::File(name), .. } => {
            keys.push(head(ast.word(name.symbol).to_string()))
        }
        StatementKind::Param(param) => keys.push(named(Sort::Value, &param.name)),
        StatementKind::Set(name, _) => keys.push(named(Sort::Setting, name)),
        StatementKind::Unset(names) => keys.extend(names.iter().map(|it| named(Sort::Setting, it))),
        StatementKind::Let { name, .. } | StatementKind::Constraint { label: Some(name), .. } => {
            keys.push(value(name))
        }
        StatementKind::Elements(_, names) | StatementKind::Constructs(_, names, _) => {
            keys.extend(names.iter().map(value))
        }
        StatementKind::Placed(placed) => keys.push(value(&placed.name)),
        StatementKind::Feature(feature) => keys.push(named(Sort::Item, &feature.name)),
        StatementKind::Interface(name, _) => keys.push(named(Sort::Item, name)),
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

impl Entry {
    pub(super) fn comment(lines: String) -> Self {
        Self { lead: lines, ..Self::default() }
    }

    /// What is left without some of its names: the rest of a list or a pattern, or else its
    /// comments. A doc comment goes with its item.
    pub(super) fn without(&self, is_gone: &dyn Fn(&Key) -> bool) -> Self {
        let keys: Vec<Key> = self.keys.iter().filter(|key| !is_gone(key)).cloned().collect();
        let text = match self.role {
            Role::List if !keys.is_empty() => Some(relisted(&self.text, &keys)),
            Role::Pattern if keys.len() < self.keys.len() => {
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
        if let (Role::Import, [before, path, after]) =
            (&self.role, self.text.splitn(3, '"').collect::<Vec<_>>().as_slice())
        {
            let new = rewrite(path);
            self.keys
                .iter_mut()
                .filter(|key| key.sort == Sort::Head && key.name == *path)
                .for_each(|key| key.name.clone_from(&new));
            self.text = format!("{before}\"{new}\"{after}");
        }
    }
}

/// A list's first word, then these names.
pub(super) fn relisted(list: &str, keys: &[Key]) -> String {
    let names: Vec<&str> = keys.iter().map(|key| key.name.as_str()).collect();
    format!("{} {}", list.split_whitespace().next().unwrap_or_default(), names.join(", "))
}

fn undocumented(lead: &str) -> String {
    lead.split_inclusive('\n').filter(|line| !line.trim_start().starts_with("///")).collect()
}
