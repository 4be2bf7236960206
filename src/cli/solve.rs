//! `fam solve`.

use std::path::PathBuf;

use clap::builder::RangedU64ValueParser;
use serde::Serialize;

use super::arguments::{Search, Tolerance, Values};
use super::{Exit, output, range, summary};
use crate::diagnostic::{Error, counted};
use crate::part::{Solved, Status, Timings};
use crate::range::Range;

/// Solve a model, summarise it, and export it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  fam solve bracket.fam --set thickness=5mm -o bracket.stl")]
pub(super) struct Arguments {
    file: PathBuf,
    /// Export to OUT, in the format that its ending names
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
    let mut model = arguments.values.open(&arguments.file)?;
    let (mut options, chosen) = (arguments.search.options(), arguments.realisation.unwrap_or(1));
    options.limit = options.limit.max(chosen);
    let solved = model.solve_with(options)?;
    let (valid, count) = (solved.status() != Status::Invalid, solved.realisations().count());
    if valid && arguments.realisation.is_some() && chosen > count {
        return Err(Error::new(format!(
            "there is no realisation {chosen}: the model has {}",
            counted(count, "realisation")
        )));
    }
    let outputs = if valid { arguments.outputs.as_slice() } else { &[] };
    outputs.iter().try_for_each(|path| solved.export(path, chosen, tolerance))?;
    let ranges =
        if valid { Vec::new() } else { model.hints(&arguments.values.names_set(), options) };
    if arguments.json {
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
        let mut notes = summary::notes(&solved);
        notes.iter_mut().take(1).for_each(|note| note.hints.extend(ranges.iter().map(range::hint)));
        notes.iter().for_each(output::diagnostic);
    }
    // The process is about to end, which frees a large model faster than dropping it does.
    std::mem::forget((model, solved));
    Ok(if valid { Exit::Yes } else { Exit::No })
}
