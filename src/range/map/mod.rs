//! The valid region of two parameters.
//!
//! Each row is the exact range of the first at one value of the second. Rows are added where two
//! neighbours differ in kind or their ends lie far apart. A few columns, exact the other way, find
//! the boundaries that run along the rows, and so any band that would fall between two.

mod curves;
mod picture;

use rayon::prelude::*;
use serde::Serialize;

use super::subject::Subject;
use super::zeros::Window;
use super::{Progress, Range, Request};
use crate::diagnostic::{Diagnostic, Error};
use crate::ir::Type;
use crate::part::{Model, Options};

/// Rows are no closer than this part of the height: less than a pixel of the picture.
const FINEST: f64 = 1.0 / 900.0;

/// A curve that moves by more than this part of the width between two rows gets one between.
const STRIDE: f64 = 1.0 / 30.0;

/// Refinement stops at this many times the rows that were asked for.
const MOST_REFINEMENT: usize = 10;

/// All in mm and degrees.
#[derive(Debug, Serialize)]
pub(crate) struct Map {
    across: Axis,
    up: Axis,
    /// In rising order.
    pub(crate) rows: Vec<Line>,
    #[serde(skip)]
    columns: Vec<Line>,
    pub(crate) complete: bool,
}

#[derive(Debug, Serialize)]
struct Axis {
    param: String,
    unit: String,
    value: Option<f64>,
    lo: f64,
    hi: f64,
    #[serde(skip)]
    ty: Type,
}

/// The range of one parameter at a value of the other.
#[derive(Debug, Serialize)]
pub(crate) struct Line {
    at: f64,
    range: Range,
}

impl Axis {
    /// Over the parameter's domain, or else round where its range ends.
    fn new(model: &mut Model, request: Request, options: Options) -> Result<Self, Error> {
        let subject = {
            let built = model.expand().map(|_| ());
            Subject::requested(model, &built, &request, options)?
        };
        let (name, ty, value) =
            (request.name, subject.ty, subject.value.map(|value| subject.ty.outward(value)));
        let domain = subject
            .domain
            .as_ref()
            .map(|domain| [domain.0.lo, domain.0.hi].map(|end| ty.outward(end)));
        if ty == Type::Bool {
            return Err(Error::new(format!("`{name}` is a Bool, and a map needs two numbers")));
        }
        let [lo, hi] = match domain {
            Some(domain) => domain,
            None => {
                extent(&model.ranges(&[request], options, &Progress::unseen()).remove(0).map_err(
                    |error| {
                        let hint =
                            format!("or say which values to draw, as in --within {name}=0..100");
                        Error::from(error.diagnostics()[0].clone().hint(hint))
                    },
                )?)
            }
        };
        if lo >= hi {
            return Err(Diagnostic::error(format!("`{name}` has no stretch of values to draw"))
                .hint("widen its `within`")
                .into());
        }
        Ok(Self { param: name.to_owned(), unit: ty.unit(), value, lo, hi, ty })
    }

    fn is_whole(&self) -> bool {
        self.ty == Type::Count
    }

    /// About `count` values from end to end.
    fn steps(&self, count: usize) -> Vec<f64> {
        let window = Window { lo: self.lo, hi: self.hi };
        if self.is_whole() {
            let stride = (window.width() / (4 * count) as f64).ceil();
            let values = (0..).map(|step| self.lo.ceil() + f64::from(step) * stride);
            return values.take_while(|&value| value <= self.hi).collect();
        }
        // Off the round values, at which a model is so often degenerate.
        let part =
            |step: usize| ((step as f64 + 0.013) / (count - 1) as f64).clamp(1e-4, 1.0 - 1e-4);
        (0..count).map(|step| window.along(part(step))).collect()
    }

    /// The share of its length between two values.
    fn share(&self, a: f64, b: f64) -> f64 {
        (a - b).abs() / (self.hi - self.lo)
    }
}

/// Values that show where a range ends, and the current one, with a margin.
fn extent(range: &Range) -> [f64; 2] {
    let ends = range.intervals.iter().flat_map(|interval| [interval.lo, interval.hi]);
    let open = range.intervals.is_empty() || ends.clone().any(f64::is_infinite);
    let critical = range.critical.iter().map(|critical| critical.value).filter(|_| open);
    let values = ends.chain(critical).chain(range.value).filter(|value| value.is_finite());
    let window = values
        .map(|value| Window::between(value, value))
        .reduce(Window::hull)
        .unwrap_or(Window::between(0.0, 0.0));
    let size = if window.width() > 0.0 { window.width() } else { window.hi.abs().max(1.0) };
    let margin = |end: Option<f64>| size * if end.is_some_and(f64::is_finite) { 0.2 } else { 0.8 };
    let (first, last) = (range.intervals.first(), range.intervals.last());
    [window.lo - margin(first.map(|it| it.lo)), window.hi + margin(last.map(|it| it.hi))]
}

/// Finds the ranges along one axis, at values of the other.
struct Scanner<'a> {
    model: &'a Model,
    options: Options,
    progress: &'a Progress<'a>,
}

impl Scanner<'_> {
    /// A value at which the model is under-constrained gets no line, unless all are.
    fn lines(&self, along: &Axis, other: &Axis, values: &[f64]) -> Result<Vec<Line>, Error> {
        let request = Request {
            name: &along.param,
            within: Some([along.lo, along.hi].map(|end| along.ty.inward(end))),
            brief: false,
        };
        self.progress.expect(values.len());
        let line = |&at: &f64| {
            let mut model = self.model.clone();
            model.assign(&other.param, Some(other.ty.inward(at)));
            let range = model.ranges(&[request], self.options, &Progress::unseen()).remove(0);
            self.progress.advance();
            range.map(|range| Line { at, range })
        };
        let (lines, errors): (Vec<_>, Vec<_>) =
            values.par_iter().with_max_len(1).map(line).partition(Result::is_ok);
        crate::interrupt::check()?;
        if lines.is_empty() { errors } else { lines }.into_iter().collect()
    }
}

impl Map {
    /// The map of two parameters, from `rows` values of the second.
    pub(crate) fn new(
        model: &mut Model,
        requests: [Request; 2],
        rows: usize,
        options: Options,
        progress: &Progress,
    ) -> Result<Self, Error> {
        if requests[0].name == requests[1].name {
            return Err(Error::new(format!(
                "a map needs two parameters, but `{}` is named twice",
                requests[0].name
            )));
        }
        let (across, up) =
            (Axis::new(model, requests[0], options)?, Axis::new(model, requests[1], options)?);
        let scanner = Scanner { model, options, progress };
        let first = scanner.lines(&across, &up, &up.steps(rows))?;
        let columns = if up.is_whole() {
            Vec::new()
        } else {
            scanner.lines(&up, &across, &across.steps(rows / 2 + 2))?
        };
        let mut map = Self { across, up, rows: first, columns, complete: true };
        let mut wanted = map.levels();
        wanted.extend(map.refinements());
        while !wanted.is_empty() && map.rows.len() < MOST_REFINEMENT * rows {
            wanted.truncate(MOST_REFINEMENT * rows);
            let Ok(more) = scanner.lines(&map.across, &map.up, &wanted) else { break };
            let stalled = more.len() < wanted.len();
            map.rows.extend(more);
            map.rows.sort_by(|a, b| a.at.total_cmp(&b.at));
            map.rows.dedup_by(|a, b| a.at == b.at);
            wanted = if stalled { Vec::new() } else { map.refinements() };
        }
        crate::interrupt::check()?;
        map.complete = map.rows.iter().all(|row| row.range.complete);
        Ok(map)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.rows.iter().chain(&self.columns).all(|line| line.range.intervals.is_empty())
    }

    /// Rows beside each boundary that runs along them, and within each interval of a column that
    /// no row crosses.
    fn levels(&self) -> Vec<f64> {
        let intervals = self.columns.iter().flat_map(|column| &column.range.intervals);
        let mut ends: Vec<f64> =
            intervals.clone().flat_map(|interval| [interval.lo, interval.hi]).collect();
        ends.sort_by(f64::total_cmp);
        let level =
            ends.chunk_by(|a, b| self.up.share(*a, *b) < 1e-9).filter(|same| same.len() > 1);
        let nudge = 0.25 * FINEST * (self.up.hi - self.up.lo);
        let missed =
            intervals.filter(|interval| !self.rows.iter().any(|row| interval.contains(row.at)));
        let levels = level
            .flat_map(|same| [same[0] - nudge, same[0] + nudge])
            .chain(missed.map(|it| 0.5 * (it.lo + it.hi)));
        let mut levels: Vec<f64> =
            levels.filter(|&at| self.up.lo <= at && at <= self.up.hi).collect();
        levels.sort_by(f64::total_cmp);
        levels.dedup();
        levels
    }

    /// A row between each two that do not yet join up smoothly.
    fn refinements(&self) -> Vec<f64> {
        let is_rough = |below: &Line, above: &Line| {
            let (a, b) = (curves::points(&below.range), curves::points(&above.range));
            a.len() != b.len()
                || a.iter().zip(&b).any(|(a, b)| {
                    a.kind() != b.kind() || self.across.share(a.value, b.value) > STRIDE
                })
        };
        let apart = self
            .rows
            .windows(2)
            .filter(|pair| !self.up.is_whole() && self.up.share(pair[0].at, pair[1].at) > FINEST);
        apart
            .filter(|pair| is_rough(&pair[0], &pair[1]))
            .map(|pair| 0.5 * (pair[0].at + pair[1].at))
            .collect()
    }
}
