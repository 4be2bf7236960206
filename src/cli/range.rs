//! `fam range`.

use std::fmt::Write;
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;

use super::arguments::{Search, Values};
use super::number_line::number_line;
use super::{Exit, output};
use crate::diagnostic::{Diagnostic, Error};
use crate::part::{Model, Options};
use crate::range::{Interval, Progress, Range, Request, ValueKind};

/// Longer lists are cut short, since `--json` has them whole.
const MOST_ROWS: usize = 16;

/// Work that ends sooner shows no progress bar.
const PATIENCE: Duration = Duration::from_millis(400);

/// Find the exact values of parameters for which a model is valid
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  fam range bracket.fam\n  fam range bracket.fam bore --set thickness=5mm --within bore=0..40"
)]
pub(super) struct Arguments {
    file: PathBuf,
    /// The parameters to vary, one at a time [default: all]
    #[arg(value_name = "PARAM")]
    parameters: Vec<String>,
    #[command(flatten)]
    values: Values,
    #[command(flatten)]
    within: Within,
    #[command(flatten)]
    search: Search,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

#[derive(clap::Args)]
pub(super) struct Within {
    /// Consider only these values of a parameter; bare numbers are in mm or degrees
    #[arg(long, value_name = "NAME=LO..HI")]
    within: Vec<String>,
}

impl Within {
    /// A request for each of the parameters.
    pub(super) fn requests<'a>(
        &self,
        model: &Model,
        names: &'a [String],
    ) -> Result<Vec<Request<'a>>, Error> {
        let mut requests = Vec::new();
        for name in names {
            model.parameter_type(name)?;
            requests.push(Request::of(name));
        }
        for text in &self.within {
            let fault = |message: String| {
                Error::from(
                    Diagnostic::error(message).hint("write it as in --within depth=0..20mm"),
                )
            };
            let parts = text
                .split_once('=')
                .and_then(|(name, ends)| Some((name.trim(), ends.split_once("..")?)));
            let (name, (lo, hi)) = parts
                .ok_or_else(|| fault(format!("--within takes NAME=LO..HI, found `{text}`")))?;
            let ty = model.parameter_type(name)?;
            let ends = [crate::check::setting(lo, ty, name)?, crate::check::setting(hi, ty, name)?];
            if ends[0] > ends[1] {
                return Err(fault(format!("--within {text} has its greater end first")));
            } else if !names.iter().any(|varied| varied == name) {
                return Err(Error::new(format!(
                    "--within names `{name}`, which is not being varied"
                )));
            }
            requests
                .iter_mut()
                .filter(|request| request.name == name)
                .for_each(|request| request.within = Some(ends));
        }
        Ok(requests)
    }
}

/// What `range` answers.
#[derive(Serialize)]
pub(super) struct Reply {
    ranges: Vec<Range>,
    complete: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    skipped: Vec<Skipped>,
}

/// A parameter that has no range, and was not asked for by name.
#[derive(Serialize)]
pub(super) struct Skipped {
    param: String,
    because: String,
}

impl Reply {
    pub(super) fn new(ranges: Vec<Range>, skipped: Vec<Skipped>) -> Self {
        Self { complete: ranges.iter().all(|range| range.complete), ranges, skipped }
    }

    pub(super) fn text(&self) -> String {
        let skipped = self
            .skipped
            .iter()
            .map(|Skipped { param, because }| format!("{param} has no range: {because}\n"));
        self.ranges.iter().map(text).chain(skipped).collect::<Vec<_>>().join("\n")
    }
}

pub(super) fn run(arguments: &Arguments) -> Result<Exit, Error> {
    let mut model = arguments.values.open(&arguments.file)?;
    let every = arguments.parameters.is_empty();
    let names = if every { model.parameters() } else { arguments.parameters.clone() };
    let requests = arguments.within.requests(&model, &names)?;
    let (ranges, skipped) = find(&mut model, &requests, arguments.search.options(), every)?;
    let reply = Reply::new(ranges, skipped);
    if arguments.json { output::print_json(&reply) } else { output::print(&reply.text()) }?;
    Ok(if reply.ranges.iter().any(|range| range.intervals.is_empty()) {
        Exit::No
    } else {
        Exit::Yes
    })
}

/// The ranges asked for. If that is `every` one, those that cannot be had are skipped, unless all
/// are.
pub(super) fn find(
    model: &mut Model,
    requests: &[Request],
    options: Options,
    every: bool,
) -> Result<(Vec<Range>, Vec<Skipped>), Error> {
    if requests.is_empty() {
        let fault = Diagnostic::error("the model has no parameters, so there is no range to find");
        return Err(fault.hint("make a dimension a parameter, as in `param depth = 6mm`").into());
    }
    let results = with_progress(|progress| model.ranges(requests, options, progress));
    crate::interrupt::check()?;
    let may_skip = every && results.iter().any(Result::is_ok);
    let (mut ranges, mut skipped) = (Vec::new(), Vec::new());
    for (request, result) in requests.iter().zip(results) {
        match result {
            Ok(range) => ranges.push(range),
            Err(error) if may_skip => {
                skipped.push(Skipped {
                    param: request.name.to_owned(),
                    because: error.diagnostics()[0].message.clone(),
                });
            }
            Err(error) => return Err(error),
        }
    }
    Ok((ranges, skipped))
}

/// Does `work` with a progress bar, if it takes long and standard error is a terminal.
pub(super) fn with_progress<T>(work: impl FnOnce(&Progress) -> T) -> T {
    if !io::stderr().is_terminal() {
        return work(&Progress::unseen());
    }
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} {elapsed}");
    let (bar, started) = (
        ProgressBar::new(0).with_style(style.expect("the template is well formed")),
        Instant::now(),
    );
    let result = work(&Progress::new(&|done, expected| {
        if started.elapsed() > PATIENCE {
            bar.set_length(expected as u64);
            bar.set_position(done as u64);
        }
    }));
    bar.finish_and_clear();
    result
}

fn standing(range: &Range) -> String {
    match range.value {
        Some(value) => format!("{} = {}", range.param, range.with_unit(&range.show(value))),
        None => range.param.clone(),
    }
}

/// What to add to the report of a model that is invalid at the parameter's value.
pub(super) fn hint(range: &Range) -> String {
    match range.intervals.len() {
        0 => format!(
            "no value of {} makes the model valid, while the others keep theirs",
            range.param
        ),
        _ if range.kind == ValueKind::Bool => {
            format!("{}; the model is valid when it is {range}", standing(range))
        }
        _ => {
            let doubt = if range.complete { "" } else { ", and perhaps elsewhere" };
            format!("{}; the model is valid for {} in {range}{doubt}", standing(range), range.param)
        }
    }
}

/// A range, for a person to read.
fn text(range: &Range) -> String {
    let is_out =
        !range.intervals.is_empty() && range.value.is_some_and(|value| !range.admits(value));
    let mut out = format!(
        "{}{}{}\n",
        standing(range),
        if is_out { " is invalid; " } else { ", " },
        range.validity()
    );
    let ends = range
        .intervals
        .iter()
        .flat_map(|it| [(it.lo, it.lo_because.as_str()), (it.hi, it.hi_because.as_str())]);
    let mut ends: Vec<(f64, &str)> = ends.filter(|end| end.0.is_finite()).collect();
    ends.dedup();
    let others =
        range.critical.iter().filter(|critical| ends.iter().all(|end| end.0 != critical.value));
    let others: Vec<(f64, &str)> =
        others.map(|critical| (critical.value, critical.because.as_str())).collect();
    rows(&mut out, range, ends);
    if let Some(because) = &range.empty_because {
        let _ = writeln!(out, "  {because}");
    }
    if range.kind != ValueKind::Bool {
        out += &number_line(range);
        if range.kind == ValueKind::Count && others.len() > MOST_ROWS / 4 {
            let _ = writeln!(out, "  the model changes at {} of its values", range.critical.len());
        } else if !others.is_empty() {
            out += "  other critical values:\n";
            rows(&mut out, range, others);
        }
        let is_news = |stable: &&Interval| {
            range.kind == ValueKind::Continuous
                && !range.critical.is_empty()
                && !range.intervals.iter().any(|it| (it.lo, it.hi) == (stable.lo, stable.hi))
        };
        let _ = match range.stable.as_ref().filter(is_news) {
            Some(stable) if stable.lo == stable.hi => {
                writeln!(out, "  the current value is critical")
            }
            Some(stable) => writeln!(out, "  stable in {}", range.with_unit(&stable.to_string())),
            None => Ok(()),
        };
    }
    for unsure in range.unsure.iter().take(MOST_ROWS) {
        let place = if unsure.lo == unsure.hi {
            "at".to_owned()
        } else {
            format!("from {} to", range.show(unsure.lo))
        };
        let _ = writeln!(
            out,
            "  not sure {place} {}: {}",
            range.with_unit(&range.show(unsure.hi)),
            unsure.because
        );
    }
    out
}

/// Values with their reasons; of a long list, those nearest the current value.
fn rows(out: &mut String, range: &Range, mut rows: Vec<(f64, &str)>) {
    let (all, here) =
        (rows.len(), rows.partition_point(|row| row.0 < range.value.unwrap_or(f64::NEG_INFINITY)));
    rows.drain(..here.saturating_sub(MOST_ROWS / 2).min(all.saturating_sub(MOST_ROWS)));
    rows.truncate(MOST_ROWS);
    let width = rows.iter().map(|row| range.show(row.0).len()).max().unwrap_or(0).max(2);
    for (value, because) in &rows {
        let _ = writeln!(out, "  {:>width$}  {because}", range.show(*value));
    }
    if all > rows.len() {
        let _ = writeln!(out, "  … and {} more; --json lists them all", all - rows.len());
    }
}
