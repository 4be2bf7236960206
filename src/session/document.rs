//! The model's text, as a list of statements. An entry keeps its place for good, so that a change
//! is small and has a small inverse.

use super::entry::{DocumentEntry, EntryKind};
use super::key::Key;
use crate::syntax::Span;

#[derive(Clone, Default)]
pub(super) struct Document {
    entries: Vec<DocumentEntry>,
}

#[derive(Clone)]
pub(super) enum DocumentChange {
    Set(usize, DocumentEntry),
    Push(DocumentEntry),
    Pop,
    All(Vec<DocumentEntry>),
}

impl Document {
    /// Gives the change that reverts it.
    pub(super) fn apply(&mut self, change: DocumentChange) -> DocumentChange {
        match change {
            DocumentChange::Set(index, entry) => {
                DocumentChange::Set(index, std::mem::replace(&mut self.entries[index], entry))
            }
            DocumentChange::Push(entry) => {
                self.entries.push(entry);
                DocumentChange::Pop
            }
            DocumentChange::Pop => {
                self.entries.pop().map_or(DocumentChange::Pop, DocumentChange::Push)
            }
            DocumentChange::All(entries) => {
                DocumentChange::All(std::mem::replace(&mut self.entries, entries))
            }
        }
    }

    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn entry(&self, index: usize) -> &DocumentEntry {
        &self.entries[index]
    }

    /// The entries that have such a key.
    pub(super) fn find(&self, wanted: &dyn Fn(&Key) -> bool) -> Vec<usize> {
        (0..self.len()).filter(|&index| self.entries[index].keys.iter().any(wanted)).collect()
    }

    /// Each statement with its index, and with its number if it is a constraint or a pattern.
    pub(super) fn numbered(&self) -> impl Iterator<Item = (usize, Option<usize>, &DocumentEntry)> {
        let statements =
            self.entries.iter().enumerate().filter(|(_, entry)| entry.kind != EntryKind::Comment);
        statements.scan(0, |count, (index, entry)| {
            let numbered = matches!(entry.kind, EntryKind::Constraint | EntryKind::Pattern);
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
