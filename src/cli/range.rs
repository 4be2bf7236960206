//! `fam range`.

use std::path::PathBuf;

use fam::Error;

use super::arguments::{SolveFlags, ValueFlags, WithinFlag};
use super::{Exit, output, progress};

/// Find the exact values of parameters for which a model is valid
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  fam range bracket.fam\n  fam range bracket.fam bore --set thickness=5mm --within bore=0..40"
)]
pub(super) struct RangeArguments {
    file: PathBuf,
    /// The parameters to vary, one at a time [default: all]
    #[arg(value_name = "PARAM")]
    parameters: Vec<String>,
    #[command(flatten)]
    values: ValueFlags,
    #[command(flatten)]
    within: WithinFlag,
    #[command(flatten)]
    search: SolveFlags,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(arguments: &RangeArguments) -> Result<Exit, Error> {
    let mut model = arguments.values.open(&arguments.file)?;
    model.warnings().iter().for_each(output::diagnostic);
    let names: Vec<&str> = arguments.parameters.iter().map(String::as_str).collect();
    let (within, options) = (arguments.within.ends(&model)?, arguments.search.options());
    let found = progress::watch(|| model.ranges_of(&names, &within, options))?;
    if arguments.json { output::print_json(&found) } else { output::print(&found.report()) }?;
    Ok(if found.ranges.iter().any(|it| it.intervals.is_empty()) { Exit::No } else { Exit::Yes })
}
