//! Reading a file with all that it uses and extends, and storing a library.

mod archive;
pub(crate) mod famlib;
mod files;
mod loader;
mod reference;
mod validate;
mod version_1;

use std::path::Path;

use files::Disk;
pub(crate) use files::{Files, Input, is_compiled};
pub(crate) use loader::Compiled;
use loader::Loader;
pub(crate) use reference::{help, markdown};

use crate::diagnostic::{Diagnostic, Error};
use crate::ir::Program;
use crate::limits;

pub(crate) fn compile(input: &Input) -> Result<Compiled, Error> {
    compile_from(&Disk, input)
}

pub(crate) fn compile_from(files: &dyn Files, input: &Input) -> Result<Compiled, Error> {
    Loader::new(files).compile(input)
}

/// A library by itself: a source, a compiled one, or `std`.
pub(crate) fn open(path: &Path) -> Result<Program, Error> {
    open_from(&Disk, path).map(|(program, _)| program)
}

/// As [`open`], with the warnings of a source.
pub(crate) fn open_with_warnings(path: &Path) -> Result<(Program, Vec<Diagnostic>), Error> {
    open_from(&Disk, path)
}

pub(crate) fn open_from(
    files: &dyn Files,
    path: &Path,
) -> Result<(Program, Vec<Diagnostic>), Error> {
    if is_compiled(path) || path == Path::new("std") {
        return Ok((Loader::new(files).open(path)?, Vec::new()));
    }
    let compiled = compile_from(files, &Input::read_from(files, path)?)?;
    Ok((compiled.program, compiled.warnings))
}

/// The bytes of a `.famlib`.
pub(crate) fn encode(program: &Program) -> Result<Vec<u8>, Error> {
    match famlib::encode(program) {
        Ok(bytes) if bytes.len() <= limits::FILE_BYTES => Ok(bytes),
        Ok(_) => Err(Error::new(format!(
            "the library would be larger than the limit of {} MiB",
            limits::FILE_BYTES >> 20
        ))),
        Err(error) => Err(Error::new(format!("cannot store the library: {error}"))),
    }
}
