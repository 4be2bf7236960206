//! Entry points for fuzzing: bytes in, all the way to a built model, touching no file.

#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use crate::diagnostic::{Error, SourceFile};
use crate::ir::{Program, Type};
use crate::library::{self, Files, Input, famlib};
use crate::model::{self, Settings};
use crate::syntax;

fn text(bytes: &[u8]) -> Result<String, Error> {
    syntax::decode(bytes.to_vec()).map_err(|why| Error::new(format!("cannot read it: {why}")))
}

/// Every error must be drawable too.
fn drawn(outcome: Result<(), Error>) -> Result<(), Error> {
    outcome.inspect_err(|error| assert!(!error.render(true).is_empty()))
}

fn build(program: &Program) -> Result<(), Error> {
    model::build(program, &Settings::new()).map(drop).map_err(|unbuilt| unbuilt.diagnostics.into())
}

/// Parses, as a file and as the REPL does.
pub fn syntax(bytes: &[u8]) -> Result<(), Error> {
    let text = text(bytes)?;
    syntax::words(&text);
    text.lines().fold(syntax::Open::default(), syntax::Open::after);
    drawn(crate::session::check_syntax(text))
}

/// A file system in which every path leads to these bytes.
struct OneFile<'a>(&'a [u8]);

impl Files for OneFile<'_> {
    fn read(&self, _: &Path) -> Result<Vec<u8>, String> {
        Ok(self.0.to_vec())
    }
}

/// Compiles and builds `text`, in which any `use` or `extends` of a path finds `other`.
fn model(text: String, other: &[u8]) -> Result<(), Error> {
    let input = Input { file: SourceFile::new("probe", text), path: PathBuf::new() };
    drawn(library::compile_from(&OneFile(other), &input).and_then(|it| build(&it.program)))
}

/// Checks and builds.
pub fn source(bytes: &[u8]) -> Result<(), Error> {
    let _ = syntax(bytes);
    model(text(bytes)?, b"")
}

/// Reads a library's payload as each format version, under a checksum that fits, and builds each
/// class that it can.
pub fn library(payload: &[u8]) -> Result<(), Error> {
    let _ = instantiate(payload);
    instantiate(&famlib::wrap(1, payload)).or(instantiate(&famlib::wrap(2, payload)))
}

fn instantiate(bytes: &[u8]) -> Result<(), Error> {
    let (library, _) = library::open_from(&OneFile(bytes), Path::new("it.famlib"))?;
    library::markdown(&library, "probe");
    for (_, item) in library.root.items.iter() {
        let argument = |&(slot, _): &(_, _)| match item.body.slots[slot].ty {
            Type::Element(_) => "xy",
            Type::Instance(_) => "site",
            Type::Bool => "true",
            Type::ANGLE => "30deg",
            _ => "2",
        };
        let arguments: Vec<&str> = item.inputs.iter().map(argument).collect();
        let text = format!(
            "use \"it.famlib\"\ninterface Any {{ plane top, left, front }}\n\
             let site = Any(xy, yz, zx)\nlet it = {}({})",
            item.name,
            arguments.join(", ")
        );
        let _ = model(text, bytes);
    }
    Ok(())
}
