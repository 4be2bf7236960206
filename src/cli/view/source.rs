//! The model as its files now have it. They are read when a page asks, so nothing need watch them.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::controls::Control;
use crate::cli::arguments::Values;
use crate::cli::output;
use crate::diagnostic::{Diagnostic, Error};
use crate::library::{self, Input};
use crate::part::Model;
use crate::syntax;

/// A model with errors does not say which files it wants, so it is compiled again and again. The
/// pause between is this many times as long as that takes.
const IDLE: u32 = 10;

pub(super) struct Source {
    path: PathBuf,
    values: Values,
    latest: Mutex<Option<Arc<Version>>>,
}

pub(super) struct Version {
    /// A checksum of the files, and of the errors in them.
    pub(super) revision: u32,
    /// With the values of the command line.
    pub(super) model: Result<Model, Error>,
    pub(super) controls: Vec<Control>,
    paths: Vec<PathBuf>,
    checksum: u32,
    compiled: Instant,
    cost: Duration,
}

impl Source {
    /// Fails for what saving the file cannot mend. Errors in the file are only shown.
    pub(super) fn new(path: &Path, values: &Values) -> Result<Self, Error> {
        if path.exists() && !path.is_file() && !path.is_dir() {
            let fault = format!("cannot follow {}: it is not an ordinary file", path.display());
            return Err(Diagnostic::error(fault).hint("save the model, and view that").into());
        }
        match Model::open(path) {
            Ok(mut model) => values.apply(&mut model).into_iter().next().map_or(Ok(()), Err)?,
            Err(error) if library::is_compiled(path) || Input::read(path).is_err() => {
                return Err(error);
            }
            Err(error) => output::error(&error),
        }
        Ok(Self { path: path.to_owned(), values: values.clone(), latest: Mutex::default() })
    }

    /// Without its folder.
    pub(super) fn name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub(super) fn current(&self) -> Arc<Version> {
        let mut latest = self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        let version = match latest.take() {
            Some(version) if version.stands() => version,
            Some(version) => Arc::new(self.load(version.paths.clone())),
            None => Arc::new(self.load(vec![self.path.clone()])),
        };
        Arc::clone(latest.insert(version))
    }

    /// The checksum is taken first, so a save during the compilation is noticed the next time.
    fn load(&self, expected: Vec<PathBuf>) -> Version {
        let (started, checksum) = (Instant::now(), checksum(&expected));
        let mut model = Model::open(&self.path);
        let (revision, controls) = match &mut model {
            Ok(model) if model.paths() != expected => return self.load(model.paths().to_vec()),
            Ok(model) => {
                // An edit may have taken away a parameter that the command line names.
                self.values.apply(model);
                (checksum, Control::of(model, &[]))
            }
            Err(error) => (checksum ^ crc32fast::hash(error.render(false).as_bytes()), Vec::new()),
        };
        let (compiled, cost) = (Instant::now(), started.elapsed());
        Version { revision, model, controls, paths: expected, checksum, compiled, cost }
    }
}

impl Version {
    fn stands(&self) -> bool {
        let is_due = self.model.is_err() && self.compiled.elapsed() > IDLE * self.cost;
        !is_due && checksum(&self.paths) == self.checksum
    }
}

/// Of the contents, since a file's time may be too coarse to show a second save.
fn checksum(paths: &[PathBuf]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    for path in paths {
        let bytes = syntax::read_limited(path).unwrap_or_else(String::into_bytes);
        hasher.update(&bytes.len().to_le_bytes());
        hasher.update(&bytes);
    }
    hasher.finalize()
}
