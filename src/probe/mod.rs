//! Entry points for fuzzing: bytes in, all the way to a built model, touching no file.

#[cfg(test)]
mod tests;

use std::path::PathBuf;

use crate::check;
use crate::diagnostic::{Error, SourceFile};
use crate::ir::{Program, Type};
use crate::library::{self, Input, famlib};
use crate::model::{self, Settings};
use crate::syntax::{self, ast::Ast};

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
    drawn(crate::session::parse(&SourceFile::new("probe", text)).map(drop))
}

/// Checks and builds.
pub fn source(bytes: &[u8]) -> Result<(), Error> {
    let _ = syntax(bytes);
    // A quote starts a path, and no file is to be read.
    let input = Input {
        file: SourceFile::new("probe", text(bytes)?.replace('"', "'")),
        path: PathBuf::new(),
    };
    drawn(library::compile(&input).and_then(|compiled| build(&compiled.program)))
}

/// Reads a library's payload, under a checksum that fits, and builds each class that it can.
pub fn library(payload: &[u8]) -> Result<(), Error> {
    let _ = library::adopted(payload);
    let (id, libraries) = library::adopted(&famlib::wrap(payload)).map_err(Error::new)?;
    let library = Program { root: (*libraries[&id]).clone(), libraries };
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
            "interface Any {{ plane top, left, front }}\nlet site = Any(xy, yz, zx)\nlet it = {}({})",
            item.name,
            arguments.join(", ")
        );
        let (mut ast, mut program) = (
            Ast::default(),
            Program { libraries: library.libraries.clone(), ..Program::default() },
        );
        program.root.id.0 =
            (0..).find(|&it| !program.libraries.keys().any(|id| id.0 == it)).unwrap_or_default();
        let mut diagnostics = Vec::new();
        let Some(block) =
            syntax::parse(&SourceFile::new("probe", text), &mut ast, &mut diagnostics)
        else {
            continue;
        };
        let import = check::Import { module: Some(id), alias: None, span: Default::default() };
        diagnostics.extend(check::module(&ast, &[block], &[import], &mut program).1);
        let _ =
            drawn(if diagnostics.is_empty() { build(&program) } else { Err(diagnostics.into()) });
    }
    Ok(())
}
