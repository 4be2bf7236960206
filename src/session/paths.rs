//! The paths in `use` and `extends` start from their file, so they change when the text moves.

use std::path::{Component, Path, PathBuf};

/// A path that is written in `file`, as seen from the working folder.
pub(super) fn from_working_folder(written: &str, file: &Path) -> String {
    slashed(&file.parent().unwrap_or(Path::new("")).join(written))
}

/// A path from the working folder, as it is to be written in `file`.
pub(super) fn from_file(written: &str, file: &Path) -> String {
    let folder =
        |path: &Path| Path::new(".").join(path).parent().and_then(|it| it.canonicalize().ok());
    let path = Path::new(written);
    let (Some(from), Some(to), Some(name)) = (folder(file), folder(path), path.file_name()) else {
        return written.to_owned();
    };
    let shared = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
    // Where only the root is shared, the two are unlikely to move together.
    if shared <= 1 && from != to {
        return slashed(&to.join(name));
    }
    let up = from.components().skip(shared).map(|_| Component::ParentDir);
    slashed(&up.chain(to.components().skip(shared)).collect::<PathBuf>().join(name))
}

pub(super) fn is_same_file(a: &Path, b: &Path) -> bool {
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

fn slashed(path: &Path) -> String {
    path.to_string_lossy().replace('\\', "/")
}
