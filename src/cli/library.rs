//! `fam build` and `fam doc`.

use std::path::PathBuf;

use fam::{Diagnostic, Error, Library, LibraryItem, write_file};

use super::Exit;
use super::output::{self, counted};

/// Compile a library of classes, interfaces and constants
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fam build fasteners.fam -o fasteners.famlib")]
pub(super) struct BuildArguments {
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
pub(super) struct DocArguments {
    /// A .fam or .famlib file, or `std`
    #[arg(value_name = "LIB")]
    library: PathBuf,
}

pub(super) fn build(arguments: &BuildArguments) -> Result<Exit, Error> {
    let target =
        arguments.output.clone().unwrap_or_else(|| arguments.library.with_extension("famlib"));
    if !Library::is_compiled(&target) {
        let fault = Diagnostic::error(format!(
            "a compiled library's name ends in .famlib, unlike {}",
            target.display()
        ));
        return Err(fault
            .hint(format!("write -o {}", target.with_extension("famlib").display()))
            .into());
    }
    let library = Library::open(&arguments.library)?;
    library.warnings().iter().for_each(output::diagnostic);
    write_file(&target, &library.encode()?)?;
    if arguments.json {
        let names: Vec<&str> = library.items().map(|(name, _)| name).collect();
        output::print_json(
            &serde_json::json!({ "library": target.to_string_lossy(), "names": names }),
        )?;
    } else {
        let counts = [
            (LibraryItem::Feature, "feature"),
            (LibraryItem::Interface, "interface"),
            (LibraryItem::Constant, "constant"),
        ];
        let count = |kind| library.items().filter(|it| it.1 == kind).count();
        let mut counts = counts.map(|(kind, noun)| counted(count(kind), noun)).to_vec();
        counts.extend(
            Some(count(LibraryItem::Function))
                .filter(|it| *it > 0)
                .map(|it| counted(it, "function")),
        );
        output::print(&format!("wrote {}: {}\n", target.display(), counts.join(", ")))?;
    }
    Ok(Exit::Yes)
}

pub(super) fn doc(arguments: &DocArguments) -> Result<Exit, Error> {
    let title = arguments.library.file_stem().unwrap_or_default().to_string_lossy();
    output::print(&Library::open(&arguments.library)?.markdown(&title)).map(|()| Exit::Yes)
}
