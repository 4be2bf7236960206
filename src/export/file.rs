//! Writing a file so that a failure leaves the old one as it was.

use std::io::Write;
use std::path::Path;

use crate::diagnostic::{Diagnostic, Error};

/// Replaces the file whole or not at all.
pub(crate) fn write_file(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let write = || {
        // Through a link, the file that it points to is the one to replace.
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let existing = target.metadata().ok();
        if existing.as_ref().is_some_and(|it| !it.is_file()) {
            return std::fs::write(&target, bytes);
        }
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
            std::io::ErrorKind::NotFound => "its folder does not exist".to_owned(),
            kind => kind.to_string(),
        };
        Diagnostic::error(format!("cannot write {}: {why}", path.display())).into()
    })
}
