//! The words that may finish the one being typed.

use super::Session;
use crate::check::{SCALAR_FUNCTIONS, Signature};
use crate::ir::{Builtin, SITE_PLANES, Type, WORLD};
use crate::library::Compiled;
use crate::math::Kind;
use crate::syntax;

impl Session {
    /// The keywords, names or members that may finish the last word of `before`, in order, and the
    /// byte at which that word starts.
    pub fn complete(&mut self, before: &str) -> (usize, Vec<String>) {
        let stem = before.trim_end_matches(is_in_name);
        let compiled = self.model().ok().map(|model| model.compiled());
        let mut words = match stem.strip_suffix('.').filter(|it| !it.ends_with('.')) {
            Some(path) => compiled.map(|it| members(path, it)).unwrap_or_default(),
            None => vocabulary(stem, compiled),
        };
        words.retain(|word| word.starts_with(&before[stem.len()..]));
        words.sort();
        words.dedup();
        (stem.len(), words)
    }
}

fn is_in_name(next: char) -> bool {
    next.is_alphanumeric() || next == '_'
}

fn vocabulary(before: &str, compiled: Option<&Compiled>) -> Vec<String> {
    let mut fixed: Vec<&str> =
        syntax::KEYWORDS.split_whitespace().chain(SCALAR_FUNCTIONS).collect();
    fixed.extend(
        Builtin::ALL
            .map(|(name, _)| name)
            .into_iter()
            .chain(WORLD.map(|(name, _)| name))
            .chain(Signature::ALL.map(|it| it.name))
            .chain(["std", "pi", "xz", "among"]),
    );
    let mut words: Vec<String> = fixed.into_iter().map(String::from).collect();
    if let Some(Compiled { program, ast, names, .. }) = compiled {
        let is_parameter = |slot| program.root.parameters.iter().any(|it| it.slot == slot);
        let parameters_only = matches!(before.trim(), "set" | "unset");
        let declared = names.declared().filter(|&slot| !parameters_only || is_parameter(slot));
        let declared = declared.map(|slot| program.root.model.slots[slot].name.to_string());
        if parameters_only {
            return declared.collect();
        }
        words.extend(declared.chain(names.visible(ast, program).into_iter().map(|(name, _)| name)));
    }
    words
}

/// What may follow `path.`, where the text ends in a path such as `pair.hole[i + 1]`.
fn members(text: &str, Compiled { program, ast, names, .. }: &Compiled) -> Vec<String> {
    let (mut reversed, mut depth) = (String::new(), 0);
    for next in text.chars().rev() {
        match next {
            ']' => depth += 1,
            '[' if depth > 0 => depth -= 1,
            _ if depth > 0 => {}
            _ if is_in_name(next) || next == '.' => reversed.push(next),
            _ => break,
        }
    }
    let path: String = reversed.chars().rev().collect();
    let mut steps = path.split('.');
    let first = steps
        .next()
        .and_then(|it| names.slot(ast.symbol(it)?))
        .map(|slot| program.root.model.slots[slot].ty);
    let ty = first.and_then(|first| {
        steps.try_fold(first, |ty, step| {
            let Type::Instance(class) = ty else { return None };
            Some(program.item(class).body.slots[*program.item(class).members.get(step)?].ty)
        })
    });
    match ty {
        Some(Type::Instance(class)) => {
            let class = program.item(class);
            class
                .members
                .iter()
                .filter(|(_, slot)| class.body.slots[**slot].ty != Type::Label)
                .map(|(name, _)| name.to_string())
                .collect()
        }
        Some(Type::Element(Kind::Point)) => ["x", "y", "z"][..program.root.space.dimensions()]
            .iter()
            .map(|it| it.to_string())
            .collect(),
        Some(Type::Coordinates(space) | Type::Direction(space)) => {
            ["x", "y", "z"][..space.dimensions()].iter().map(|it| it.to_string()).collect()
        }
        Some(Type::Label) => names.sketched(&path, ast),
        Some(Type::Site) => SITE_PLANES.map(String::from).to_vec(),
        Some(Type::Outline(_)) => {
            let slot = ast.symbol(&path).and_then(|it| names.slot(it));
            slot.map(|slot| names.labels(slot, program)).unwrap_or_default()
        }
        _ => names
            .visible(ast, program)
            .iter()
            .filter_map(|(name, _)| name.strip_prefix(&path)?.strip_prefix('.'))
            .map(String::from)
            .collect(),
    }
}
