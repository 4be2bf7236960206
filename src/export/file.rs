//! Writing a file so that a failure leaves the old one as it was.

use std::fs::OpenOptions;
use std::io::{ErrorKind, Write};
use std::path::Path;
use std::sync::{PoisonError, RwLock};

use crate::diagnostic::{Diagnostic, Error};

/// Each draft holds a share of it for as long as it exists.
static DRAFTS: RwLock<()> = RwLock::new(());

/// Runs `work` at a moment when no file is half written, and lets none be begun meanwhile. A
/// program that ends itself in `work`, on Ctrl-C say, leaves no draft behind.
pub fn pause_writing<T>(work: impl FnOnce() -> T) -> T {
    let _paused = DRAFTS.write().unwrap_or_else(PoisonError::into_inner);
    work()
}

/// Replaces the file whole or not at all, and never one that is read-only.
pub fn write_file(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let write = || {
        // Through a link, the file that it points to is the one to replace.
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let existing = target.metadata().ok();
        if existing.as_ref().is_some_and(|it| !it.is_file()) {
            return std::fs::write(&target, bytes);
        }
        // Renaming asks only the folder's leave, so the file's own is asked here.
        let is_denied = || {
            let opened = OpenOptions::new().write(true).open(&target);
            opened.is_err_and(|error| error.kind() == ErrorKind::PermissionDenied)
        };
        if existing.as_ref().is_some_and(|it| it.permissions().readonly() || is_denied()) {
            return Err(ErrorKind::ReadOnlyFilesystem.into());
        }
        let _drafting = DRAFTS.read().unwrap_or_else(PoisonError::into_inner);
        let folder =
            target.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let create = |path: &Path| std::fs::File::create_new(path);
        let mut draft = tempfile::Builder::new().prefix(".fam-").make_in(folder, create)?;
        draft.write_all(bytes)?;
        if let Some(existing) = existing {
            draft.as_file().set_permissions(existing.permissions())?;
        }
        draft.persist(&target).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(|error| {
        let why = match error.kind() {
            ErrorKind::NotFound => "its folder does not exist".to_owned(),
            ErrorKind::ReadOnlyFilesystem => "it is read-only".to_owned(),
            kind => kind.to_string(),
        };
        Diagnostic::error(format!("cannot write {}: {why}", path.display())).into()
    })
}
