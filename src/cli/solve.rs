//! `fam solve`.

use std::path::{Path, PathBuf};

use clap::builder::RangedU64ValueParser;
use serde::Serialize;

use super::arguments::{Search, Tolerance, Values};
use super::{Exit, output, range, summary};
use crate::diagnostic::{Diagnostic, Error, Severity, listed};
use crate::export::{Format, write_file};
use crate::part::{Solved, Status, Timings};
use crate::range::Range;

/// Solve a model, summarise it, and export it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fam solve bracket.fam --set thickness=5mm -o bracket.stl")]
pub(super) struct Arguments {
    file: PathBuf,
    /// Export to OUT, in the format that its ending names: stl, 3mf, obj, step, svg, dxf or png
    #[arg(short, long = "output", value_name = "OUT")]
    outputs: Vec<PathBuf>,
    /// The realisation to export, counting from 1
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(1..))]
    realisation: Option<usize>,
    #[command(flatten)]
    values: Values,
    #[command(flatten)]
    search: Search,
    #[command(flatten)]
    tolerance: Tolerance,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// Report the seconds spent in each phase
    #[arg(long)]
    timings: bool,
}

#[derive(Serialize)]
struct Reply<'a> {
    #[serde(flatten)]
    solved: &'a Solved,
    #[serde(skip_serializing_if = "Option::is_none")]
    timings: Option<Timings>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    ranges: &'a [Range],
}

pub(super) fn run(arguments: &Arguments) -> Result<Exit, Error> {
    let tolerance = arguments.tolerance.millimetres()?;
    let formats = arguments.outputs.iter().map(|path| Ok((path.as_path(), Format::of_path(path)?)));
    let formats: Vec<(&Path, Format)> = formats.collect::<Result<_, Error>>()?;
    let mut model = arguments.values.open(&arguments.file)?;
    let (mut options, chosen) = (arguments.search.options(), arguments.realisation.unwrap_or(1));
    options.limit = options.limit.max(chosen);
    let mut solved = model.solve_with(options)?;
    let (valid, count) = (solved.status() != Status::Invalid, solved.realisations().count());
    if valid && arguments.realisation.is_some() {
        solved.realisation(chosen)?;
    }
    let (outputs, withheld) = export(&solved, &formats, chosen, tolerance)?;
    let formats: Vec<Format> = formats.iter().map(|&(_, format)| format).collect();
    solved.warnings.extend(solved.export_warning(&formats, arguments.realisation));
    let names = if valid { Vec::new() } else { arguments.values.names_set() };
    if arguments.json {
        let ranges = model.hints(&names, options);
        let hints = ranges.iter().map(range::hint);
        if let Some(reason) = solved.reasons.first_mut() {
            reason.hints.extend(hints);
        }
        output::print_json(&Reply {
            solved: &solved,
            timings: arguments.timings.then_some(solved.timings),
            ranges: &ranges,
        })?;
    } else {
        let mut text = format!("{}: {}", arguments.file.display(), summary::summary(&solved));
        if arguments.timings {
            text += &summary::timings(solved.timings);
        }
        let which =
            if count > 1 { format!(" (realisation {chosen} of {count})") } else { String::new() };
        text.extend(outputs.iter().map(|path| format!("wrote {}{which}\n", path.display())));
        output::print(&text)?;
        summary::notes(&solved).iter().for_each(output::diagnostic);
        // A range takes longer than a solve, so the verdict does not wait for it.
        for range in model.hints(&names, options) {
            output::note(&format!("Help: {}\n", range::hint(&range)));
        }
    }
    solved.warnings.iter().for_each(output::diagnostic);
    if !withheld.is_empty() {
        let message = format!("did not write {}: the model is invalid", listed(&withheld, "or"));
        output::diagnostic(&Diagnostic::new(Severity::Note, message));
    }
    // The process is about to end, which frees a large model faster than dropping it does.
    std::mem::forget((model, solved));
    Ok(if valid { Exit::Yes } else { Exit::No })
}

/// Writes nothing until every file's bytes are ready. Returns the files written, and the names of
/// those that an invalid model does not get.
fn export<'a>(
    solved: &Solved,
    outputs: &[(&'a Path, Format)],
    realisation: usize,
    tolerance: Option<f64>,
) -> Result<(Vec<&'a Path>, Vec<String>), Error> {
    outputs.iter().try_for_each(|&(_, format)| solved.check_fit(format))?;
    let (mut ready, mut withheld) = (Vec::new(), Vec::new());
    for &(path, format) in outputs {
        if solved.withholds(format) {
            withheld.push(path.display().to_string());
        } else {
            ready.push((path, solved.encode(format, realisation, tolerance)?));
        }
    }
    let written = ready.into_iter().map(|(path, bytes)| write_file(path, &bytes).map(|()| path));
    Ok((written.collect::<Result<_, _>>()?, withheld))
}
