//! The options of a solve or a range.

use crate::solver::Roots;

/// What to look for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// Every root counts, not only the one that the prototype intends.
    pub all: bool,
    /// At most so many solutions, and so many realisations of each.
    pub limit: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self { all: false, limit: 100 }
    }
}

impl Options {
    pub(crate) fn roots(self) -> Roots {
        if self.all { Roots::All } else { Roots::Intended }
    }
}
