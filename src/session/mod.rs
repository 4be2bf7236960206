//! A model that is edited a statement at a time.
//!
//! The text is the truth: the model always equals a fresh compilation of the document, which is
//! what `save` writes. Adding or removing a geometric constraint, and setting a value, take a
//! short cut to the same model. An edit that fails leaves no trace.

mod completion;
mod document;
mod entry;
mod help;
mod key;
mod paths;
mod prune;
mod remove;

use std::path::Path;

use document::{Document, DocumentChange};
use entry::{DocumentEntry, EntryKind, parse};
use key::Key;

use crate::diagnostic::{Diagnostic, Error, SourceFile};
use crate::library::Input;
use crate::part::{Model, Options, Solved};
use crate::syntax::{Open, Span};

/// The document's name in messages. Its paths start from the working folder.
const NAME: &str = "<repl>";

/// A model that is edited a statement at a time, as in the REPL.
///
/// Each edit solves again only what it has changed, and is one step to [`undo`](Self::undo). One
/// that fails changes nothing; one that makes the model invalid is kept.
#[derive(Clone, Default)]
pub struct Session {
    options: Options,
    /// Comments that wait for the statement below them.
    comments: String,
    document: Document,
    /// `None` when it must be compiled again.
    model: Option<Model>,
    /// Where each entry is in `model`.
    spans: Vec<Span>,
    /// For each line that changed the model, what reverts it, last change last.
    past: Vec<Vec<DocumentChange>>,
    future: Vec<Vec<DocumentChange>>,
    /// The line at hand has the last group in `past`.
    line_has_changed: bool,
}

impl Session {
    /// An empty model, which is solved with these options.
    pub fn new(options: Options) -> Self {
        Self { options, ..Self::default() }
    }

    /// What follows, up to the next call, is undone as one.
    fn begin_line(&mut self) {
        self.line_has_changed = false;
    }

    /// Makes the model as it stands the start, which `undo` does not go past.
    pub fn forget_history(&mut self) {
        self.past.clear();
        self.begin_line();
    }

    /// The model as it stands, to ask for ranges and the like. Give values with
    /// [`set`](Self::set): one that is set on the model itself is not saved, and may not last.
    pub fn model(&mut self) -> Result<&mut Model, Error> {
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

    /// The model's solutions, or why it has none.
    pub fn solve(&mut self) -> Result<Solved, Error> {
        let options = self.options;
        self.model()?.solve_with(options)
    }

    /// The statements, each with the number by which it can be removed, if it has no name to go by.
    pub fn statements(&self) -> impl Iterator<Item = (Option<usize>, &str)> {
        self.document.numbered().map(|(_, number, entry)| (number, entry.text.as_str()))
    }

    /// Adds statements, all or none, each in place of any that declares the same name.
    pub fn add(&mut self, text: &str) -> Result<Solved, Error> {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let (mut entries, tail) = parse(&SourceFile::new("<input>", text))?;
        self.begin_line();
        let solved = if entries.is_empty() { self.solve() } else { self.take(&mut entries) }?;
        self.comments += &tail;
        Ok(solved)
    }

    /// Gives a parameter a value, as [`Model::set`] does, by a `set` statement.
    pub fn set(&mut self, name: &str, value: &str) -> Result<Solved, Error> {
        let model = self.model()?;
        let (ty, value) = (model.parameter_type(name)?, model.setting(name, value)?);
        let text = model.choices(name).name(value).map_or_else(|| ty.literal(value), String::from);
        self.add(&format!("set {name} = {text}"))
    }

    /// Leaves a parameter to the solver, by an `unset` statement.
    pub fn unset(&mut self, name: &str) -> Result<Solved, Error> {
        self.model()?.parameter_type(name)?;
        self.add(&format!("unset {name}"))
    }

    /// As [`add`](Self::add), for lines that are typed: each statement stands or fails by itself,
    /// and an `else` goes on the `if` before it. `answer` is given each result, and whether it is
    /// the last; comments alone have none.
    pub fn enter(&mut self, text: &str, mut answer: impl FnMut(Result<Solved, Error>, bool)) {
        let open = text.split_inclusive('\n').fold(Open::default(), Open::after);
        if open.is_blank() && !open.needs_more() {
            let is_spare = text.trim().is_empty() && self.comments.ends_with("\n\n");
            return self.comments.push_str(if is_spare { "" } else { text });
        } else if begins_with_else(text) {
            return answer(self.continue_last(text), true);
        }
        self.begin_line();
        match parse(&SourceFile::new("<input>", text)) {
            Ok((mut entries, _)) => {
                let count = entries.len();
                for (index, entry) in entries.chunks_mut(1).enumerate() {
                    answer(self.take(entry), index + 1 == count);
                }
            }
            Err(error) => answer(Err(error), true),
        }
    }

    /// Takes some statements, below the comments that wait.
    fn take(&mut self, entries: &mut [DocumentEntry]) -> Result<Solved, Error> {
        entries[0].lead.insert_str(0, &self.comments);
        let mut replacing = |replaces: &dyn Fn(&Key, &Key) -> bool| {
            self.attempt(|session, undo| {
                entries.iter().for_each(|entry| session.replace(entry.clone(), replaces, undo));
                Ok(())
            })
        };
        // Whether a loop declares the same entries as another statement shows only when it is
        // built.
        let is_twice = |error: &Error| {
            error.diagnostics().iter().any(|it| {
                it.message.contains("declared twice") || it.message.contains("declared as")
            })
        };
        let solved = match replacing(&Key::is_replaced_by) {
            Err(error) if is_twice(&error) => {
                replacing(&Key::may_be_replaced_by).map_err(|_| error)
            }
            other => other,
        };
        solved.inspect(|_| self.comments.clear())
    }

    /// Gives the last statement, an `if`, its `else`.
    fn continue_last(&mut self, text: &str) -> Result<Solved, Error> {
        let last = self.document.numbered().last().map(|(index, _, entry)| (index, entry.clone()));
        let (index, last) = last
            .filter(|(_, it)| it.text.starts_with("if"))
            .ok_or_else(|| Error::new("this `else` follows no `if`"))?;
        let (entries, _) =
            parse(&SourceFile::new("<input>", format!("{}{}\n{text}", last.lead, last.text)))?;
        self.attempt(|session, undo| {
            session.model = None;
            let mut changes = entries.into_iter().enumerate().map(|(at, it)| {
                if at == 0 { DocumentChange::Set(index, it) } else { DocumentChange::Push(it) }
            });
            undo.extend(changes.by_ref().map(|change| session.document.apply(change)));
            Ok(())
        })
    }

    fn replace(
        &mut self,
        entry: DocumentEntry,
        replaces: &dyn Fn(&Key, &Key) -> bool,
        undo: &mut Vec<DocumentChange>,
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
            undo.push(self.document.apply(DocumentChange::Set(index, remains)));
        }
        let (index, change) = match home {
            Some((index, old)) => (index, DocumentChange::Set(index, entry.in_place_of(&old))),
            None => (self.document.len(), DocumentChange::Push(entry)),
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
    fn shortcut(&mut self, entry: &DocumentEntry, old: &[usize]) -> Option<Span> {
        let model = self.model.as_mut()?;
        match &entry.kind {
            EntryKind::Constraint => {
                old.iter().try_for_each(|&index| model.remove_constraint(self.spans[index]))?;
                model.add_constraint(&SourceFile::new("<input>", entry.text.as_str()))
            }
            EntryKind::Set(name, value) => model.set(name, value).ok().map(|()| Span::default()),
            _ => None,
        }
    }

    /// Runs an edit, which lists what reverts it, and solves. On any error, it is reverted.
    fn attempt(
        &mut self,
        edit: impl FnOnce(&mut Self, &mut Vec<DocumentChange>) -> Result<(), Error>,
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
    fn revert(&mut self, changes: Vec<DocumentChange>) -> Vec<DocumentChange> {
        self.model = self.model.take().filter(|_| changes.is_empty());
        changes.into_iter().rev().map(|change| self.document.apply(change)).collect()
    }

    /// Reverts the last edit.
    pub fn undo(&mut self) -> Result<Solved, Error> {
        self.travel(true).unwrap_or_else(|| Err(Error::new("there is nothing to undo")))
    }

    /// Makes again the edit that was last undone.
    pub fn redo(&mut self) -> Result<Solved, Error> {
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
    pub fn load(&mut self, path: impl AsRef<Path>) -> Result<Solved, Error> {
        let path = path.as_ref();
        self.begin_line();
        // Its errors are to be shown under its own name.
        Model::open(path)?.expand()?;
        let (mut entries, tail) = parse(&Input::read(path)?.file)?;
        entries
            .iter_mut()
            .for_each(|entry| entry.repath(|written| paths::from_working_folder(written, path)));
        entries.push(DocumentEntry::comment(tail));
        self.attempt(|session, undo| {
            session.model = None;
            undo.push(session.document.apply(DocumentChange::All(entries)));
            Ok(())
        })
        .inspect(|_| self.comments.clear())
    }

    /// The model's text with its comments. The paths in it start from the working folder.
    pub fn source(&self) -> String {
        self.document.render().0 + &self.comments
    }

    /// Writes a file that loads to the same model.
    pub fn save(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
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
        crate::export::write_file(path, (document.render().0 + &self.comments).as_bytes())
    }
}

pub(crate) fn begins_with_else(text: &str) -> bool {
    text.trim_start()
        .strip_prefix("else")
        .is_some_and(|rest| !rest.starts_with(|it: char| it.is_alphanumeric() || it == '_'))
}

/// Splits text into statements as a session does, and keeps none of them.
#[cfg(any(test, fuzzing))]
pub(crate) fn check_syntax(text: String) -> Result<(), Error> {
    parse(&SourceFile::new("probe", text)).map(drop)
}
