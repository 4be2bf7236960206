//! The model as its files now have it. They are read when a page asks, so nothing need watch them.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use fam::{Diagnostic, Error, Library, Model, Parameter, text};

use crate::cli::arguments::ValueFlags;
use crate::cli::output;

/// A model with errors does not say which files it wants, so it is compiled again and again. The
/// pause between is this many times as long as that takes.
const IDLE: u32 = 10;

pub(super) struct ModelFile {
    path: PathBuf,
    values: ValueFlags,
    latest: Mutex<Option<Arc<Snapshot>>>,
}

pub(super) struct Snapshot {
    /// A checksum of the files, and of the errors in them.
    pub(super) revision: u32,
    /// With the values of the command line.
    pub(super) model: Result<Model, Error>,
    pub(super) parameters: Vec<Parameter>,
    paths: Vec<PathBuf>,
    checksum: u32,
    compiled: Instant,
    cost: Duration,
}

impl ModelFile {
    /// Fails for what saving the file cannot mend. Errors in the file are only shown.
    pub(super) fn new(path: &Path, values: &ValueFlags) -> Result<Self, Error> {
        if path.exists() && !path.is_file() && !path.is_dir() {
            let fault = format!("cannot follow {}: it is not an ordinary file", path.display());
            return Err(Diagnostic::error(fault).hint("save the model, and view that").into());
        }
        match Model::open(path) {
            Ok(mut model) => values.apply(&mut model).into_iter().next().map_or(Ok(()), Err)?,
            Err(error) if Library::is_compiled(path) || text::read(path).is_err() => {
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

    pub(super) fn current(&self) -> Arc<Snapshot> {
        let mut latest = self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        let version = match latest.take() {
            Some(version) if version.stands() => version,
            Some(version) => Arc::new(self.load(version.paths.clone())),
            None => Arc::new(self.load(vec![self.path.clone()])),
        };
        Arc::clone(latest.insert(version))
    }

    /// The checksum is taken first, so a save during the compilation is noticed the next time.
    fn load(&self, expected: Vec<PathBuf>) -> Snapshot {
        let (started, checksum) = (Instant::now(), checksum(&expected));
        let mut model = Model::open(&self.path);
        let (revision, parameters) = match &mut model {
            Ok(model) if model.paths() != expected => return self.load(model.paths().to_vec()),
            Ok(model) => {
                // An edit may have taken away a parameter that the command line names.
                self.values.apply(model);
                (checksum, model.describe_parameters())
            }
            Err(error) => (checksum ^ crc32fast::hash(error.render(false).as_bytes()), Vec::new()),
        };
        let (compiled, cost) = (Instant::now(), started.elapsed());
        Snapshot { revision, model, parameters, paths: expected, checksum, compiled, cost }
    }
}

impl Snapshot {
    fn stands(&self) -> bool {
        let is_due = self.model.is_err() && self.compiled.elapsed() > IDLE * self.cost;
        !is_due && checksum(&self.paths) == self.checksum
    }
}

/// Of the contents, since a file's time may be too coarse to show a second save.
fn checksum(paths: &[PathBuf]) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    for path in paths {
        let mut bytes = Vec::new();
        let read = File::open(path)
            .and_then(|it| it.take(text::MOST_BYTES as u64).read_to_end(&mut bytes));
        hasher.update(&[read.is_ok().into()]);
        hasher.update(&bytes.len().to_le_bytes());
        hasher.update(&bytes);
    }
    hasher.finalize()
}
