//! Where the loader gets its files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::diagnostic::{Diagnostic, SourceFile};
use crate::syntax;

/// All that compiling needs of a file system.
pub(crate) trait Files {
    /// A file's bytes, or why not, in words that follow "cannot read FILE: ".
    fn read(&self, path: &Path) -> Result<Vec<u8>, String>;

    /// The same for all paths that lead to one file.
    fn canonical(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }
}

pub(super) struct Disk;

impl Files for Disk {
    fn read(&self, path: &Path) -> Result<Vec<u8>, String> {
        syntax::read_limited(path)
    }

    fn canonical(&self, path: &Path) -> PathBuf {
        path.canonicalize().unwrap_or_else(|_| path.to_owned())
    }
}

/// Text to compile, and where the paths in it start from.
pub(crate) struct Input {
    pub(crate) file: Arc<SourceFile>,
    pub(crate) path: PathBuf,
}

impl Input {
    pub(crate) fn read(path: &Path) -> Result<Self, Diagnostic> {
        Self::read_from(&Disk, path)
    }

    pub(super) fn read_from(files: &dyn Files, path: &Path) -> Result<Self, Diagnostic> {
        let name = path.display().to_string();
        match files.read(path).and_then(syntax::decode) {
            Ok(text) => Ok(Self { file: SourceFile::new(name, text), path: path.to_owned() }),
            Err(why) => Err(Diagnostic::error(format!("cannot read {name}: {why}"))),
        }
    }
}

pub(crate) fn is_compiled(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("famlib"))
}
