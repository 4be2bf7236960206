//! Positions in the files that make up one module.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::diagnostic::{Place, SourceFile};

/// Bytes of a module's [`Sources`], counted as if its files stood end to end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Span {
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Span {
    pub(crate) fn new(start: u32, end: u32) -> Self {
        Self { start, end }
    }

    pub(crate) fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }
}

/// A file, the files it extends, and any statements added since.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources {
    /// Each file with the position of its first byte.
    files: Vec<(u32, Arc<SourceFile>)>,
}

impl Sources {
    /// Gives the position of the file's first byte, or `None` if positions have run out.
    pub(crate) fn add(&mut self, file: Arc<SourceFile>) -> Option<u32> {
        // One spare position between files, so that the end of each is a place in it.
        let base = self.files.last().map_or(0, |(base, last)| *base as usize + last.text.len() + 1);
        u32::try_from(base + file.text.len() + 1).ok()?;
        self.files.push((base as u32, file));
        Some(base as u32)
    }

    pub(crate) fn files(&self) -> impl Iterator<Item = &Arc<SourceFile>> {
        self.files.iter().map(|(_, file)| file)
    }

    /// Which file a span is in, counting from 0.
    pub(crate) fn file_number(&self, span: Span) -> usize {
        self.files.partition_point(|(base, _)| *base <= span.start).saturating_sub(1)
    }

    pub(crate) fn place(&self, span: Span) -> Place {
        match self.files.get(self.file_number(span)) {
            Some((base, file)) => {
                let local = |position: u32| position.saturating_sub(*base) as usize;
                Place::new(file, local(span.start)..local(span.end))
            }
            None => Place::new(&SourceFile::new("", ""), 0..0),
        }
    }
}
