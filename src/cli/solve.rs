//! `fam solve`.

use std::path::PathBuf;

use clap::builder::RangedU64ValueParser;
use fam::{Diagnostic, Error, Format, Range, Severity, Solved, Status, Timings};
use serde::Serialize;

use super::arguments::{SolveFlags, ToleranceFlag, ValueFlags};
use super::{Exit, output};

/// Solve a model, summarise it, and export it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fam solve bracket.fam --set thickness=5mm -o bracket.stl")]
pub(super) struct SolveArguments {
    file: PathBuf,
    /// Export to OUT, in the format that its ending names: stl, 3mf, obj, step, svg, dxf or png
    #[arg(short, long = "output", value_name = "OUT")]
    outputs: Vec<PathBuf>,
    /// The realisation to export, counting from 1
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(1..))]
    realisation: Option<usize>,
    #[command(flatten)]
    values: ValueFlags,
    #[command(flatten)]
    search: SolveFlags,
    #[command(flatten)]
    tolerance: ToleranceFlag,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// Report the seconds spent in each phase
    #[arg(long)]
    timings: bool,
}

#[derive(Serialize)]
struct SolveJson<'a> {
    #[serde(flatten)]
    solved: &'a Solved,
    #[serde(skip_serializing_if = "Option::is_none")]
    timings: Option<Timings>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    ranges: &'a [Range],
}

pub(super) fn run(arguments: &SolveArguments) -> Result<Exit, Error> {
    let tolerance = arguments.tolerance.millimetres()?;
    arguments.outputs.iter().try_for_each(|path| Format::of_path(path).map(drop))?;
    let mut model = arguments.values.open(&arguments.file)?;
    let (mut options, chosen) = (arguments.search.options(), arguments.realisation.unwrap_or(1));
    options.limit = options.limit.max(chosen);
    let mut solved = model.solve_with(options)?;
    let (valid, count) = (solved.status() != Status::Invalid, solved.realisations().count());
    if valid && arguments.realisation.is_some() {
        solved.realisation(chosen)?;
    }
    let written = solved.export_all(&arguments.outputs, arguments.realisation, tolerance)?;
    let (warnings, notes): (Vec<_>, Vec<_>) =
        solved.diagnostics().into_iter().partition(|it| it.severity == Severity::Warning);
    let names = if valid { Vec::new() } else { arguments.values.names_set() };
    if arguments.json {
        let ranges = model.quick_ranges(&names, options);
        ranges.iter().for_each(|range| solved.add_hint(range.hint()));
        let timings = arguments.timings.then(|| solved.timings());
        output::print_json(&SolveJson { solved: &solved, timings, ranges: &ranges })?;
    } else {
        let mut text = format!("{}: {}", arguments.file.display(), solved.report());
        text.extend(arguments.timings.then(|| format!("time: {}\n", solved.timings())));
        let which =
            if count > 1 { format!(" (realisation {chosen} of {count})") } else { String::new() };
        text.extend(written.iter().map(|path| format!("wrote {}{which}\n", path.display())));
        output::print(&text)?;
        notes.iter().for_each(output::diagnostic);
        // A range takes longer than a solve, so the verdict does not wait for it.
        for range in model.quick_ranges(&names, options) {
            output::note(&format!("Help: {}\n", range.hint()));
        }
    }
    warnings.iter().for_each(output::diagnostic);
    let withheld = arguments.outputs.iter().filter(|path| !written.contains(&path.as_path()));
    let withheld: Vec<String> = withheld.map(|path| path.display().to_string()).collect();
    if !withheld.is_empty() {
        let message = format!("did not write {}: the model is invalid", withheld.join(" or "));
        output::diagnostic(&Diagnostic::new(Severity::Note, message));
    }
    // The process is about to end, which frees a large model faster than dropping it does.
    std::mem::forget((model, solved));
    Ok(if valid { Exit::Yes } else { Exit::No })
}
