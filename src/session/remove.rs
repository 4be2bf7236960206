//! Removing statements by name or number.

use super::Session;
use super::document::DocumentChange;
use super::entry::EntryKind;
use super::key::{Key, KeyKind};
use crate::diagnostic::{Diagnostic, Error, listed, nearest};
use crate::part::Solved;

impl Session {
    /// Removes what declares these names, or the [statements](Self::statements) with these
    /// numbers. It is refused, with the users named, while something that stays uses one of them.
    pub fn remove(&mut self, names: &[&str]) -> Result<Solved, Error> {
        self.begin_line();
        let mut indices = Vec::new();
        for name in names {
            indices.extend(self.declaring(name)?);
        }
        indices.sort_unstable();
        indices.dedup();
        let is_gone = |key: &Key| names.iter().any(|name| is_named(key, name));
        self.attempt(|session, undo| {
            for index in indices {
                let is_constraint = session.document.entry(index).kind == EntryKind::Constraint;
                let edited = session
                    .model
                    .as_mut()
                    .filter(|_| is_constraint)
                    .and_then(|it| it.remove_constraint(session.spans[index]));
                session.model = session.model.take().filter(|_| edited.is_some());
                let remains = session.document.entry(index).without(&is_gone);
                undo.push(session.document.apply(DocumentChange::Set(index, remains)));
            }
            let built = session.model().and_then(|model| model.expand().map(drop));
            built.map_err(|error| session.refusal(names, error))
        })
    }

    fn declaring(&self, name: &str) -> Result<Vec<usize>, Error> {
        if let Ok(number) = name.parse() {
            let found = self.document.numbered().find(|(_, it, _)| *it == Some(number));
            let fault = || {
                Diagnostic::error(format!("there is no constraint {number}"))
                    .hint("`list` shows the numbers")
                    .into()
            };
            return found.map(|(index, ..)| vec![index]).ok_or_else(fault);
        }
        let found = self.document.find(&|key| is_named(key, name));
        let is_declared = |&index: &usize| {
            self.document.entry(index).keys.iter().any(|key| key.sort != KeyKind::Setting)
        };
        if found.iter().any(is_declared) {
            return Ok(found);
        }
        let keys = || self.document.numbered().flat_map(|(.., entry)| &entry.keys);
        let owner = name
            .split(['.', '['])
            .next()
            .filter(|it| *it != name && keys().any(|key| key.base() == *it));
        let hint = match owner {
            Some(owner) => Some(format!("it goes only with the statement that declares `{owner}`")),
            None => nearest(name, keys().map(|key| key.name.as_str())).or_else(|| {
                let extends = keys().any(|key| key.sort == KeyKind::Head && key.name == "extends");
                extends.then(|| "what an extended file declares can be removed only there".into())
            }),
        };
        Err(Diagnostic::error(format!("no statement of this model declares `{name}`"))
            .maybe_hint(hint)
            .into())
    }

    /// The statements that no longer compile are the users.
    fn refusal(&self, names: &[&str], error: Error) -> Error {
        let places = error.diagnostics().iter().filter_map(|it| {
            it.labels.iter().map(|(place, _)| place).find(|it| it.file().name == super::NAME)
        });
        let starts: Vec<u32> = places.map(|place| place.bytes().start as u32).collect();
        let is_at_fault = |index: usize| {
            starts.iter().any(|at| (self.spans[index].start..self.spans[index].end).contains(at))
        };
        let users = self.document.numbered().filter(|(index, ..)| is_at_fault(*index)).map(
            |(_, number, entry)| match (entry.keys.first(), number) {
                (Some(key), _) => key.name.clone(),
                (None, Some(number)) => {
                    format!("{number} (`{}`)", entry.text.lines().next().unwrap_or_default())
                }
                (None, None) => format!("`{}`", entry.text),
            },
        );
        let users: Vec<String> = users.collect();
        if users.is_empty() {
            return error;
        }
        let verb = if users.len() == 1 { "uses" } else { "use" };
        let fault = Diagnostic::error(format!(
            "cannot remove {}: {} {verb} it",
            listed(names, "and"),
            listed(&users, "and")
        ));
        fault.hint("remove those first, or with it").into()
    }
}

/// `hole` names every `hole[i]`.
fn is_named(key: &Key, name: &str) -> bool {
    key.name.starts_with(name) && (key.name == name || key.base() == name)
}
