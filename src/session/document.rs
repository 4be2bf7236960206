//! The model's text, as a list of statements. An entry keeps its place for good, so that a change
//! is small and has a small inverse.

use super::entry::{Entry, Key, Role};
use crate::syntax::Span;

#[derive(Clone, Default)]
pub(super) struct Document {
    entries: Vec<Entry>,
}

pub(super) enum Change {
    Set(usize, Entry),
    Push(Entry),
    Pop,
    All(Vec<Entry>),
}

impl Document {
    /// Gives the change that reverts it.
    pub(super) fn apply(&mut self, change: Change) -> Change {
        match change {
            Change::Set(index, entry) => {
                Change::Set(index, std::mem::replace(&mut self.entries[index], entry))
            }
            Change::Push(entry) => {
                self.entries.push(entry);
                Change::Pop
            }
            Change::Pop => self.entries.pop().map_or(Change::Pop, Change::Push),
            Change::All(entries) => Change::All(std::mem::replace(&mut self.entries, entries)),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn entry(&self, index: usize) -> &Entry {
        &self.entries[index]
    }

    /// The entries that have such a key.
    pub(super) fn find(&self, wanted: &dyn Fn(&Key) -> bool) -> Vec<usize> {
        (0..self.len()).filter(|&index| self.entries[index].keys.iter().any(wanted)).collect()
    }

    /// Each statement with its index, and with its number if it is a constraint or a pattern.
    pub(super) fn numbered(&self) -> impl Iterator<Item = (usize, Option<usize>, &Entry)> {
        let statements =
            self.entries.iter().enumerate().filter(|(_, entry)| entry.role != Role::Comment);
        statements.scan(0, |count, (index, entry)| {
            let numbered = matches!(entry.role, Role::Constraint | Role::Pattern);
            *count += usize::from(numbered);
            Some((index, numbered.then_some(*count), entry))
        })
    }

    pub(super) fn repath(&mut self, rewrite: &dyn Fn(&str) -> String) {
        self.entries.iter_mut().for_each(|entry| entry.repath(rewrite));
    }

    /// The text, and where each entry's statement is in it.
    pub(super) fn render(&self) -> (String, Vec<Span>) {
        let (mut text, mut spans) = (String::new(), Vec::with_capacity(self.len()));
        for entry in &self.entries {
            text += &entry.lead;
            spans.push(Span::new(text.len() as u32, (text.len() + entry.text.len()) as u32));
            text += &entry.text;
            let rest = entry.trail.trim_start_matches([';', ' ', '\t']);
            if !entry.text.is_empty() {
                text += &entry.trail;
            } else if rest != "\n" {
                text += rest;
            } else if !text.is_empty() && !text.ends_with('\n') {
                // The statement that ended this line is gone, and others are left on it.
                text.truncate(text.trim_end_matches([';', ' ', '\t']).len());
                text += if text.ends_with('\n') { "" } else { "\n" };
            }
        }
        (text, spans)
    }
}
