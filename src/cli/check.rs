//! `fam check`.

use std::path::PathBuf;

use fam::{Diagnostic, Error, Library, Place};
use serde_json::json;

use super::Exit;
use super::output::{self, counted};

/// Parse and type-check files, and report every error found
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fam check bracket.fam fasteners.fam")]
pub(super) struct CheckArguments {
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Print the errors as JSON too
    #[arg(long)]
    json: bool,
}

pub(super) fn run(arguments: &CheckArguments) -> Result<Exit, Error> {
    let (mut errors, mut warnings) = (Vec::new(), Vec::new());
    for file in &arguments.files {
        let (warned, error) = match Library::open(file) {
            Ok(library) => (library.warnings().to_vec(), None),
            Err(error) => (Vec::new(), Some(error)),
        };
        warned.iter().for_each(output::diagnostic);
        warnings.extend(warned.iter().map(as_json));
        error.iter().for_each(output::error);
        let found = error.as_ref().map_or(&[][..], Error::diagnostics);
        errors.extend(found.iter().map(as_json));
        if !arguments.json {
            let verdict = if found.is_empty() {
                "no errors".to_owned()
            } else {
                counted(found.len(), "error")
            };
            let line = format!("{}: {verdict}\n", file.display());
            if found.is_empty() { output::print(&line)? } else { output::note(&line) }
        }
    }
    if arguments.json {
        output::print_json(&json!({ "errors": errors, "warnings": warnings }))?;
    }
    Ok(if errors.is_empty() { Exit::Yes } else { Exit::Error })
}

fn as_json(diagnostic: &Diagnostic) -> serde_json::Value {
    let (line, column) = diagnostic.place().map(|place| place.line_and_column()).unzip();
    let file = diagnostic.place().map(Place::file_name);
    json!({ "file": file, "line": line, "column": column, "message": diagnostic.message, "hints": diagnostic.hints })
}
