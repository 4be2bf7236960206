//! `fam build` and `fam doc`.

use std::path::PathBuf;

use super::{Exit, output};
use crate::diagnostic::{Diagnostic, Error, counted};
use crate::{export, library};

/// Compile a library of classes, interfaces and constants
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fam build fasteners.fam -o fasteners.famlib")]
pub(super) struct Build {
    #[arg(value_name = "LIB.fam")]
    library: PathBuf,
    /// Where to write it [default: beside the source]
    #[arg(short, long, value_name = "LIB.famlib")]
    output: Option<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

/// Print a library's reference as Markdown
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  fam doc std\n  fam doc fasteners.famlib > fasteners.md")]
pub(super) struct Doc {
    /// A .fam or .famlib file, or `std`
    #[arg(value_name = "LIB")]
    library: PathBuf,
}

pub(super) fn build(arguments: &Build) -> Result<Exit, Error> {
    let target =
        arguments.output.clone().unwrap_or_else(|| arguments.library.with_extension("famlib"));
    if !library::is_compiled(&target) {
        let fault = Diagnostic::error(format!(
            "a compiled library's name ends in .famlib, unlike {}",
            target.display()
        ));
        return Err(fault
            .hint(format!("write -o {}", target.with_extension("famlib").display()))
            .into());
    }
    let (program, warnings) = library::open_with_warnings(&arguments.library)?;
    warnings.iter().for_each(output::diagnostic);
    export::write_file(&target, &library::encode(&program)?)?;
    let (items, constants) = (program.root.items.as_slice(), &program.root.constants);
    let interfaces = items.iter().filter(|item| item.is_interface).count();
    if arguments.json {
        let names: Vec<&str> =
            items.iter().map(|it| &*it.name).chain(constants.iter().map(|it| &*it.name)).collect();
        output::print_json(
            &serde_json::json!({ "library": target.to_string_lossy(), "names": names }),
        )?;
    } else {
        let counts = [
            (items.len() - interfaces, "feature"),
            (interfaces, "interface"),
            (constants.len(), "constant"),
        ];
        let counts = counts.map(|(count, noun)| counted(count, noun));
        output::print(&format!("wrote {}: {}\n", target.display(), counts.join(", ")))?;
    }
    Ok(Exit::Yes)
}

pub(super) fn doc(arguments: &Doc) -> Result<Exit, Error> {
    let title = arguments.library.file_stem().unwrap_or_default().to_string_lossy();
    output::print(&library::markdown(&library::open(&arguments.library)?, &title))
        .map(|()| Exit::Yes)
}
