//! A library by itself.

use std::path::Path;

use crate::diagnostic::{Diagnostic, Error};
use crate::ir::Program;
use crate::library;

/// The classes, interfaces and constants that a file offers to those that `use` it.
#[derive(Clone, Debug)]
pub struct Library {
    program: Program,
    warnings: Vec<Diagnostic>,
}

/// What a name in a [`Library`] stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LibraryItem {
    /// A feature class.
    Feature,
    /// An interface.
    Interface,
    /// A `let` that depends on no parameter.
    Constant,
    /// A `let` with arguments.
    Function,
}

impl Library {
    /// Reads and checks a `.fam` or `.famlib` file, or `std`.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (program, warnings) = library::open_with_warnings(path.as_ref())?;
        Ok(Self { program, warnings })
    }

    /// Whether a path has the ending of a compiled library.
    pub fn is_compiled(path: impl AsRef<Path>) -> bool {
        library::is_compiled(path.as_ref())
    }

    /// What checking its source has found to warn of.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Its classes, interfaces and functions, then its constants.
    pub fn items(&self) -> impl Iterator<Item = (&str, LibraryItem)> {
        let root = &self.program.root;
        let items = root.items.as_slice().iter().map(|it| {
            let kind = match it.result {
                Some(_) => LibraryItem::Function,
                None if it.is_interface => LibraryItem::Interface,
                None => LibraryItem::Feature,
            };
            (&*it.name, kind)
        });
        let scalars = root.constants.iter().map(|it| &*it.name);
        let constants = scalars.chain(root.compounds.values().map(|it| &*it.name));
        items.chain(constants.map(|name| (name, LibraryItem::Constant)))
    }

    /// The bytes of a `.famlib`.
    pub fn encode(&self) -> Result<Vec<u8>, Error> {
        library::encode(&self.program)
    }

    /// Its reference, as `fam doc` prints it.
    pub fn markdown(&self, title: &str) -> String {
        library::markdown(&self.program, title)
    }
}
