//! Writing a realisation to a file, in the format that its ending names.

mod stl;

use std::io::Write;
use std::path::Path;

use crate::diagnostic::{Diagnostic, Error};
use crate::part::{Solved, kernel_error};

impl Solved {
    /// Writes realisation number `realisation`, counting from 1 through all solutions, in the
    /// format that the path's ending names. A mesh strays at most `tolerance` mm from the surface;
    /// by default, 1/5000 of the part's diagonal. On failure an existing file stays as it was.
    pub fn export(
        &self,
        path: impl AsRef<Path>,
        realisation: usize,
        tolerance: Option<f64>,
    ) -> Result<(), Error> {
        let path = path.as_ref();
        if !path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("stl")) {
            return Err(Error::new(format!(
                "cannot tell the format of {} from its ending",
                path.display()
            )));
        }
        let Some((solution, chosen)) =
            realisation.checked_sub(1).and_then(|it| self.realisations().nth(it))
        else {
            return Err(Error::new(format!("there is no realisation {realisation}")));
        };
        let (Some(cells), Some([low, high])) = (&solution.cells, chosen.measures.bounds) else {
            return Err(Error::new("there is no material to export"));
        };
        let tolerance = tolerance.unwrap_or((high - low).norm() / 5000.0);
        let mesh =
            cells.mesh(&chosen.material, tolerance).map_err(|it| kernel_error(&self.flat, &it))?;
        write_file(path, &stl::bytes(&mesh))
    }
}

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
