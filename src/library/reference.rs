//! What a library offers, for people to read.

use std::fmt::Write;

use pulldown_cmark::{Event, Options, Parser};

use crate::diagnostic::listed;
use crate::ir::{Item, ItemRef, Meaning, Module, Program, Slot, StatementId, StatementKind, Type};
use crate::syntax::{self, Word};

/// The reference of `program.root`, as Markdown.
pub(crate) fn markdown(program: &Program, title: &str) -> String {
    let module = &program.root;
    let mut out = format!("# {title}\n");
    let has_constants = !(module.constants.is_empty() && module.compounds.is_empty());
    if module.items.is_empty() && !has_constants {
        out += "\nIt has no classes, interfaces or constants.\n";
    }
    if has_constants {
        out += "\n## Constants\n\n| Name | Value | |\n|---|---|---|\n";
    }
    for constant in &module.constants {
        let _ = writeln!(
            out,
            "| `{}` | {} | {} |",
            constant.name,
            constant.ty.show(constant.value),
            cell(constant.doc.as_deref())
        );
    }
    for constant in module.compounds.values() {
        let value = uncommented(module.sources.place(constant.span).text());
        let [value, doc] = [Some(&*value), constant.doc.as_deref()].map(cell);
        let _ = writeln!(out, "| `{}` | `{value}` | {doc} |", constant.name);
    }
    for (_, item) in module.items.iter() {
        let _ = writeln!(out, "\n## {}\n\n```\n{}\n```", item.name, signature(module, item));
        if let Some(doc) = &item.doc {
            let _ = writeln!(out, "\n{doc}");
        }
        let described = item
            .body
            .slots
            .as_slice()
            .iter()
            .filter(|slot| slot.doc.is_some() && slot.ty != Type::Label);
        let mut notes: String = described
            .map(|slot| format!("- `{}`: {}\n", slot.name, cell(slot.doc.as_deref())))
            .collect();
        notes.extend(
            members(program, item)
                .iter()
                .map(|(ty, names)| format!("- {ty}: `{}`\n", names.join("`, `"))),
        );
        if !notes.is_empty() {
            let _ = write!(out, "\n{notes}");
        }
        let labelled = constraints(module, item);
        if !labelled.is_empty() {
            out += "\n| Constraint | |\n|---|---|\n";
        }
        for (text, slot) in labelled {
            let _ = writeln!(out, "| `{}` | {} |", cell(Some(&text)), cell(slot.doc.as_deref()));
        }
    }
    without_html(out)
}

/// Makes text of all that Markdown would pass on as HTML. Code is left as it is.
fn without_html(mut markdown: String) -> String {
    // What stood within a block of HTML is Markdown once that is text, and may hold more tags.
    loop {
        let events = Parser::new_ext(&markdown, Options::ENABLE_TABLES).into_offset_iter();
        let opening = |(event, bytes): (Event, std::ops::Range<usize>)| {
            let is_html = matches!(event, Event::Html(_) | Event::InlineHtml(_));
            let text = markdown[bytes.clone()].trim_start();
            (is_html && text.starts_with('<')).then(|| bytes.end - text.len())
        };
        let openings: Vec<usize> = events.filter_map(opening).collect();
        if openings.is_empty() {
            return markdown;
        }
        for at in openings.into_iter().rev() {
            markdown.replace_range(at..=at, "&lt;");
        }
    }
}

/// Source text with a space or a line end in place of each comment.
fn uncommented(text: &str) -> String {
    let mut text = text.to_owned();
    for (bytes, _) in syntax::words(&text).into_iter().rev().filter(|it| it.1 == Word::Comment) {
        let gap = if text[bytes.clone()].contains('\n') { "\n" } else { " " };
        text.replace_range(bytes, gap);
    }
    text
}

/// One class, interface or function, as plain text.
pub(crate) fn help(program: &Program, item: ItemRef) -> String {
    let (module, item) = (program.module(item.module), program.item(item));
    let mut out = signature(module, item) + "\n";
    let mut in_example = false;
    for line in item.doc.iter().flat_map(|doc| std::iter::once("").chain(doc.lines())) {
        if line.starts_with("```") {
            in_example = !in_example;
        } else {
            let _ = writeln!(out, "{}{line}", if in_example { "    " } else { "" });
        }
    }
    let mut facts: Vec<String> = members(program, item)
        .iter()
        .map(|(ty, names)| format!("{ty}: {}", listed(names, "and")))
        .collect();
    facts.extend(constraints(module, item).into_iter().map(|(text, _)| text));
    if !facts.is_empty() {
        let _ = writeln!(out, "\n{}", facts.join("\n"));
    }
    out
}

/// As written, without its comments and line ends.
fn signature(module: &Module, item: &Item) -> String {
    let text = uncommented(module.sources.place(item.signature).text());
    let lines: Vec<&str> = text.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
    let joined = lines.join(if item.is_interface { "; " } else { " " });
    [
        ("{; ", "{ "),
        ("; }", " }"),
        (",; ", ", "),
        ("( ", "("),
        (" ,", ","),
        (", )", ")"),
        (" )", ")"),
    ]
    .iter()
    .fold(joined, |text, (from, to)| text.replace(from, to))
}

/// The names that an instance has besides its arguments, by type.
fn members(program: &Program, item: &Item) -> Vec<(String, Vec<String>)> {
    let mut groups: Vec<(String, Vec<String>)> = Vec::new();
    for (id, slot) in item.body.slots.iter() {
        if slot.depth > 0
            || slot.ty == Type::Label
            || item.inputs.iter().any(|(input, _)| *input == id)
        {
            continue;
        }
        let ty = match slot.ty {
            Type::Instance(class) => program.item(class).name.to_string(),
            ty => ty.name(item.space.unwrap_or_default()),
        };
        let name = format!("{}{}", slot.name, "[…]".repeat(slot.indices.into()));
        match groups.iter_mut().find(|(other, _)| *other == ty) {
            Some((_, names)) => names.push(name),
            None => groups.push((ty, vec![name])),
        }
    }
    groups
}

/// The labelled constraints, as written.
fn constraints<'a>(module: &Module, item: &'a Item) -> Vec<(String, &'a Slot)> {
    let (mut found, mut rest): (_, Vec<StatementId>) =
        (Vec::new(), item.body.statements.iter().rev().copied().collect());
    while let Some(statement) = rest.pop().map(|id| &module.statements[id]) {
        match &statement.kind {
            StatementKind::Define { slot, meaning: Meaning::Label(_), .. } => {
                let text = uncommented(module.sources.place(statement.span).text());
                found.push((
                    text.split_whitespace().collect::<Vec<_>>().join(" "),
                    &item.body.slots[*slot],
                ));
            }
            StatementKind::Pattern(pattern) => {
                rest.extend(pattern.body.iter().chain(&pattern.otherwise).rev())
            }
            _ => {}
        }
    }
    found
}

/// Text for one cell of a table.
fn cell(text: Option<&str>) -> String {
    text.unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ").replace('|', "\\|")
}
