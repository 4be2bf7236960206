//! `fam table`.

use std::path::PathBuf;

use clap::builder::RangedU64ValueParser;
use fam::{Error, Status, Table, TableOptions};

use super::arguments::{SolveFlags, ToleranceFlag, ValueFlags};
use super::{Exit, output, progress};

/// Solve one member of a family for each row of a design table
#[derive(clap::Args)]
#[command(after_help = "\
The results go to standard output, as CSV or JSON.

Example:
  fam table bracket.fam sizes.csv -o 'out/{name}.stl' > results.csv")]
pub(super) struct TableArguments {
    file: PathBuf,
    /// A sheet saved as CSV, tab-separated text or .xlsx, whose header names parameters
    table: PathBuf,
    /// The sheet of a workbook to read [default: the one that names the most parameters]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// Export each member; {name}, {row} or any {column} stands for the row's
    #[arg(short, long = "output", value_name = "PATTERN")]
    outputs: Vec<String>,
    /// The realisation of each member to measure and export, counting from 1
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(1..))]
    realisation: Option<usize>,
    #[command(flatten)]
    values: ValueFlags,
    #[command(flatten)]
    search: SolveFlags,
    #[command(flatten)]
    tolerance: ToleranceFlag,
    /// Print the results as JSON
    #[arg(long)]
    json: bool,
}

pub(super) fn run(arguments: &TableArguments) -> Result<Exit, Error> {
    let mut options = TableOptions::default();
    (options.solve, options.outputs) = (arguments.search.options(), arguments.outputs.clone());
    options.realisation = arguments.realisation;
    options.tolerance = arguments.tolerance.millimetres()?;
    let model = arguments.values.open(&arguments.file)?;
    let table = Table::read(&arguments.table, arguments.sheet.as_deref(), &model)?;
    table.notes().iter().for_each(output::diagnostic);
    let results = progress::watch(|| table.solve(&model, &options))?;
    results.diagnostics().iter().for_each(output::diagnostic);
    if arguments.json { output::print_json(&results) } else { output::print(&results.csv()) }?;
    Ok(match () {
        () if results.statuses().any(|it| it.is_none()) => Exit::Error,
        () if results.statuses().any(|it| it == Some(Status::Invalid)) => Exit::No,
        () => Exit::Yes,
    })
}
