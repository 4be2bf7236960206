//! `fam map`.

use std::path::PathBuf;

use clap::builder::RangedU64ValueParser;
use fam::{Diagnostic, Error, write_file};

use super::arguments::{SolveFlags, ValueFlags, WithinFlag};
use super::output::{self, counted};
use super::{Exit, progress};

/// Draw the values of two parameters for which a model is valid
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fam map bracket.fam recess thickness -o map.svg")]
pub(super) struct MapArguments {
    file: PathBuf,
    /// The parameter across, along which the map is exact
    #[arg(value_name = "P")]
    across: String,
    /// The parameter upwards
    #[arg(value_name = "Q")]
    up: String,
    /// Write the picture to this SVG file
    #[arg(short, long, value_name = "OUT", required_unless_present = "json")]
    output: Option<PathBuf>,
    /// Start from this many values of Q; more are added where the region bends
    #[arg(long, value_name = "N", default_value_t = 40)]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(2..=2000))]
    rows: usize,
    #[command(flatten)]
    values: ValueFlags,
    #[command(flatten)]
    within: WithinFlag,
    #[command(flatten)]
    search: SolveFlags,
    /// Print the range of P at each value of Q as JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(arguments: &MapArguments) -> Result<Exit, Error> {
    let is_svg =
        |path: &&PathBuf| path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("svg"));
    if let Some(path) = arguments.output.iter().find(|path| !is_svg(path)) {
        let fault = Diagnostic::error(format!("cannot write a map to {}", path.display()));
        return Err(fault
            .hint(format!(
                "a map is an SVG picture: write -o {}",
                path.with_extension("svg").display()
            ))
            .into());
    }
    let mut model = arguments.values.open(&arguments.file)?;
    model.warnings().iter().for_each(output::diagnostic);
    let names = [arguments.across.as_str(), &arguments.up];
    let (within, options) = (arguments.within.ends(&model)?, arguments.search.options());
    let map = progress::watch(|| model.map(names, &within, arguments.rows, options))?;
    if let Some(path) = &arguments.output {
        let title = arguments.file.file_name().unwrap_or_default().to_string_lossy();
        write_file(path, map.svg(&title).as_bytes())?;
    }
    if arguments.json {
        output::print_json(&map)?;
    } else if let Some(path) = &arguments.output {
        let found = if map.is_empty() { ", valid at none" } else { "" };
        let doubt = if map.is_complete() { "" } else { "; hatched where not sure" };
        let (rows, [across, up]) = (counted(map.rows(), "value"), &names);
        output::print(&format!(
            "wrote {}: the range of {across} at {rows} of {up}{found}{doubt}\n",
            path.display()
        ))?;
    }
    Ok(if map.is_empty() { Exit::No } else { Exit::Yes })
}
