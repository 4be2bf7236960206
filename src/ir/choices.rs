//! The names that a parameter chooses `among`.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::diagnostic::{Diagnostic, listed, nearest};

/// A parameter that has any is a `Count`: the place of its choice in this list.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Choices(pub(crate) Arc<[Arc<str>]>);

impl Choices {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|name| &**name)
    }

    /// The name that a value stands for, if any does.
    pub(crate) fn name(&self, value: f64) -> Option<&str> {
        self.0.get(value as usize).filter(|_| value >= 0.0 && value.fract() == 0.0).map(|it| &**it)
    }

    /// The value that a name stands for.
    pub(crate) fn value(&self, name: &str) -> Result<f64, Diagnostic> {
        let name = name.trim();
        self.names().position(|it| it == name).map(|place| place as f64).ok_or_else(|| {
            let names: Vec<&str> = self.names().collect();
            Diagnostic::error(format!("expected {}, found `{name}`", listed(&names, "or")))
                .maybe_hint(nearest(name, names))
        })
    }
}
