//! A range, for a person to read.

use std::fmt::Write;

use super::number_line::number_line;
use crate::range::{Interval, Range, ValueKind};

/// Longer lists are cut short, since `--json` has them whole.
const MOST_ROWS: usize = 16;

impl Range {
    /// As `fam range` prints it: with its reasons, a number line and its critical values.
    pub fn report(&self) -> String {
        text(self)
    }

    /// As a phrase: `valid in (0, 10) mm`.
    pub fn phrase(&self) -> String {
        self.validity() + if self.complete { "" } else { ", as far as is known" }
    }

    /// What to tell someone whose model is invalid at the parameter's value.
    pub fn hint(&self) -> String {
        hint(self)
    }

    /// For the viewer's gallery, and in a form that may change with it: every stable interval,
    /// with a round value to stand for it.
    #[doc(hidden)]
    pub fn gallery(&self) -> impl serde::Serialize {
        self.stretches()
    }
}

fn standing(range: &Range) -> String {
    match range.value {
        Some(value) => format!("{} = {}", range.param, range.with_unit(&range.show(value))),
        None => range.param.clone(),
    }
}

fn hint(range: &Range) -> String {
    match range.intervals.len() {
        0 if !range.complete => format!(
            "{}; run `fam range` to see for which values of {} the model is valid",
            standing(range),
            range.param
        ),
        0 => format!(
            "no value of {} makes the model valid, while the others keep theirs",
            range.param
        ),
        _ if range.valid.is_some() => {
            format!("{}; the model is valid for {range}", standing(range))
        }
        _ if range.kind == ValueKind::Bool => {
            format!("{}; the model is valid when it is {range}", standing(range))
        }
        _ => {
            let doubt = if range.complete { "" } else { ", and perhaps elsewhere" };
            format!("{}; the model is valid for {} in {range}{doubt}", standing(range), range.param)
        }
    }
}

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
    if range.kind != ValueKind::Bool && range.valid.is_none() {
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
