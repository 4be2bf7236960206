//! A diagnostic, as the page shows it.

use fam::{Diagnostic, Error};
use serde::Serialize;

#[derive(Serialize)]
pub(super) struct Message {
    text: String,
    hints: Vec<String>,
    /// Source lines and hints.
    excerpt: String,
}

impl Message {
    pub(super) fn new(diagnostic: &Diagnostic) -> Self {
        let rendered = diagnostic.render(false);
        let excerpt = rendered.split_once('\n').map_or("", |(_, rest)| rest.trim_end());
        Self {
            text: diagnostic.message.clone(),
            hints: diagnostic.hints.clone(),
            excerpt: excerpt.to_owned(),
        }
    }

    pub(super) fn all(error: &Error) -> Vec<Self> {
        error.diagnostics().iter().map(Self::new).collect()
    }
}
