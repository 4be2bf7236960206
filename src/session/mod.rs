//! A model that is edited a statement at a time.
//!
//! The text is the truth: the model always equals a fresh compilation of the document, which is
//! what `save` writes. Adding or removing a geometric constraint, and setting a value, take a
//! short cut to the same model. An edit that fails leaves no trace.

mod document;
mod entry;
mod paths;
mod prune;
mod remove;

use std::path::Path;

use document::{Change, Document};
pub(crate) use entry::{Entry, parse};
use entry::{Key, Role};

use crate::diagnostic::{Diagnostic, Error, SourceFile};
use crate::library::Input;
use crate::part::{Model, Options, Solved};
use crate::syntax::Span;

/// The document's name in messages. Its paths start from the working folder.
const NAME: &str = "<repl>";

#[derive(Default)]
pub(crate) struct Session {
    pub(crate) options: Options,
    document: Document,
    /// `None` when it must be compiled again.
    model: Option<Model>,
    /// Where each entry is in `model`.
    spans: Vec<Span>,
    /// For each line that changed the model, what reverts it, last change last.
    past: Vec<Vec<Change>>,
    future: Vec<Vec<Change>>,
    /// The line at hand has the last group in `past`.
    line_has_changed: bool,
}

impl Session {
    /// What follows, up to the next call, is undone as one.
    pub(crate) fn begin_line(&mut self) {
        self.line_has_changed = false;
    }

    /// Makes the model as it stands the start, which `undo` does not go past.
    pub(crate) fn forget_history(&mut self) {
        self.past.clear();
        self.begin_line();
    }

    pub(crate) fn model(&mut self) -> Result<&mut Model, Error> {
        let model = match self.model.take() {
            Some(model) => model,
            None => {
                let (text, spans) = self.document.render();
                self.spans = spans;
                Model::from_source(&text, NAME)?
            }
        };
        Ok(self.model.insert(model))
    }

    /// The model, if it is at hand.
    pub(crate) fn compiled(&self) -> Option<&Model> {
        self.model.as_ref()
    }

    pub(crate) fn solve(&mut self) -> Result<Solved, Error> {
        let options = self.options;
        self.model()?.solve_with(options)
    }

    /// The statements, each with the number by which it can be removed, if it has no name to go by.
    pub(crate) fn statements(&self) -> impl Iterator<Item = (Option<usize>, &str)> {
        self.document.numbered().map(|(_, number, entry)| (number, entry.text.as_str()))
    }

    /// Takes a statement, in place of any that declares the same name.
    pub(crate) fn enter(&mut self, entry: Entry) -> Result<Solved, Error> {
        let exact = self.attempt(|session, undo| {
            session.replace(entry.clone(), &Key::is_replaced_by, undo);
            Ok(())
        });
        // Whether a loop declares the same entries as another statement shows only when it is
        // built.
        let is_twice = |error: &Error| {
            error.diagnostics().iter().any(|it| {
                it.message.contains("declared twice") || it.message.contains("declared as")
            })
        };
        match exact {
            Err(error) if is_twice(&error) && entry.role != Role::Comment => {
                let loosely = self.attempt(|session, undo| {
                    session.replace(entry, &Key::may_be_replaced_by, undo);
                    Ok(())
                });
                loosely.map_err(|_| error)
            }
            other => other,
        }
    }

    /// Gives the last statement, an `if`, its `else`.
    pub(crate) fn continue_last(&mut self, text: &str) -> Result<Solved, Error> {
        let last = self.document.numbered().last().map(|(index, _, entry)| (index, entry.clone()));
        let (index, last) = last
            .filter(|(_, it)| it.text.starts_with("if"))
            .ok_or_else(|| Error::new("this `else` follows no `if`"))?;
        let (entries, _) =
            parse(&SourceFile::new("<input>", format!("{}{}\n{text}", last.lead, last.text)))?;
        self.attempt(|session, undo| {
            session.model = None;
            let mut changes = entries
                .into_iter()
                .enumerate()
                .map(|(at, it)| if at == 0 { Change::Set(index, it) } else { Change::Push(it) });
            undo.extend(changes.by_ref().map(|change| session.document.apply(change)));
            Ok(())
        })
    }

    fn replace(
        &mut self,
        entry: Entry,
        replaces: &dyn Fn(&Key, &Key) -> bool,
        undo: &mut Vec<Change>,
    ) {
        let is_replaced = |old: &Key| entry.keys.iter().any(|new| replaces(old, new));
        let old = if entry.keys.is_empty() { Vec::new() } else { self.document.find(&is_replaced) };
        let span = self.shortcut(&entry, &old);
        let mut home = None;
        for &index in &old {
            let remains = self.document.entry(index).without(&is_replaced);
            if remains.text.is_empty() && home.is_none() {
                home = Some((index, self.document.entry(index).clone()));
            }
            undo.push(self.document.apply(Change::Set(index, remains)));
        }
        let (index, change) = match home {
            Some((index, old)) => (index, Change::Set(index, entry.in_place_of(&old))),
            None => (self.document.len(), Change::Push(entry)),
        };
        undo.push(self.document.apply(change));
        match span {
            Some(span) => {
                self.spans.resize(self.document.len(), Span::default());
                self.spans[index] = span;
            }
            None => self.model = None,
        }
    }

    /// Edits the compiled model to match, if that can be done, and says where the entry is in it.
    fn shortcut(&mut self, entry: &Entry, old: &[usize]) -> Option<Span> {
        let model = self.model.as_mut()?;
        match &entry.role {
            Role::Constraint => {
                old.iter().try_for_each(|&index| model.remove_constraint(self.spans[index]))?;
                model.add_constraint(&SourceFile::new("<input>", entry.text.as_str()))
            }
            Role::Set(name, value) => model.set(name, value).ok().map(|()| Span::default()),
            _ => None,
        }
    }

    /// Runs an edit, which lists what reverts it, and solves. On any error, it is reverted.
    fn attempt(
        &mut self,
        edit: impl FnOnce(&mut Self, &mut Vec<Change>) -> Result<(), Error>,
    ) -> Result<Solved, Error> {
        let mut undo = Vec::new();
        let solved = edit(self, &mut undo).and_then(|()| self.solve());
        if solved.is_err() {
            self.revert(undo);
        } else {
            match self.past.last_mut().filter(|_| self.line_has_changed) {
                Some(group) => group.append(&mut undo),
                None => self.past.push(undo),
            }
            self.line_has_changed = true;
            self.future.clear();
        }
        solved
    }

    /// Gives what does the changes again.
    fn revert(&mut self, changes: Vec<Change>) -> Vec<Change> {
        self.model = self.model.take().filter(|_| changes.is_empty());
        changes.into_iter().rev().map(|change| self.document.apply(change)).collect()
    }

    pub(crate) fn undo(&mut self) -> Result<Solved, Error> {
        self.travel(true).unwrap_or_else(|| Err(Error::new("there is nothing to undo")))
    }

    pub(crate) fn redo(&mut self) -> Result<Solved, Error> {
        self.travel(false).unwrap_or_else(|| Err(Error::new("there is nothing to redo")))
    }

    fn travel(&mut self, back: bool) -> Option<Result<Solved, Error>> {
        let changes = if back { self.past.pop() } else { self.future.pop() }?;
        let mut opposite = self.revert(changes);
        let solved = self.solve();
        if solved.is_err() {
            opposite = self.revert(opposite);
        }
        if back == solved.is_ok() { &mut self.future } else { &mut self.past }.push(opposite);
        Some(solved)
    }

    /// Replaces the model with a file's.
    pub(crate) fn load(&mut self, path: &Path) -> Result<Solved, Error> {
        // Its errors are to be shown under its own name.
        Model::open(path)?.expand()?;
        let (mut entries, tail) = parse(&Input::read(path)?.file)?;
        entries
            .iter_mut()
            .for_each(|entry| entry.repath(|written| paths::from_working_folder(written, path)));
        entries.push(Entry::comment(tail));
        self.attempt(|session, undo| {
            session.model = None;
            undo.push(session.document.apply(Change::All(entries)));
            Ok(())
        })
    }

    /// Writes a file that loads to the same model. `comments` are those after the last statement.
    pub(crate) fn save(&mut self, path: &Path, comments: &str) -> Result<(), Error> {
        if !path.extension().is_none_or(|ending| ending.eq_ignore_ascii_case("fam")) {
            let fault = Diagnostic::error(format!(
                "a model's file ends in .fam, unlike {}",
                path.display()
            ));
            return Err(fault.hint("`export` writes other formats").into());
        }
        if self.model()?.paths()[1..].iter().any(|used| paths::is_same_file(used, path)) {
            return Err(Error::new(format!(
                "the model reads {}, so it cannot be saved over it",
                path.display()
            )));
        }
        let mut document = self.document.clone();
        document.repath(&|written| paths::from_file(written, path));
        crate::export::write_file(path, (document.render().0 + comments).as_bytes())
    }
}
