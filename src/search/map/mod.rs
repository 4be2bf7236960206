//! The valid region of two parameters.
//!
//! Each row is the exact range of the first at one value of the second. Rows are added where two
//! neighbours differ in kind or their ends lie far apart. A few columns, exact the other way, find
//! the boundaries that run along the rows, and so any band that would fall between two.

mod curves;
mod grid;
mod picture;

use curves::Point;
pub(crate) use grid::Map;
use grid::{Axis, Line, STRIDE};
use rayon::prelude::*;

use crate::diagnostic::{Diagnostic, Error};
use crate::ir::Type;
use crate::part::{Model, Options};
use crate::range::{ClosedInterval, Progress, Range, Request};

/// Rows are no closer than this part of the height: less than a pixel of the picture.
const FINEST: f64 = 1.0 / 900.0;

/// Refinement stops at this many times the rows that were asked for.
const MOST_REFINEMENT: usize = 10;

impl Axis {
    /// Over the parameter's domain, or else round where its range ends.
    fn new(model: &mut Model, request: Request, options: Options) -> Result<Self, Error> {
        let (name, (ty, value, domain)) = (request.name, model.value_and_domain(&request)?);
        if ty == Type::Bool {
            return Err(Error::new(format!("`{name}` is a Bool, and a map needs two numbers")));
        }
        let [lo, hi] = match domain {
            Some(domain) => [domain.lo, domain.hi],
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
}

/// Values that show where a range ends, and the current one, with a margin.
fn extent(range: &Range) -> [f64; 2] {
    let ends = range.intervals.iter().flat_map(|interval| [interval.lo, interval.hi]);
    let open = range.intervals.is_empty() || ends.clone().any(f64::is_infinite);
    let critical = range.critical.iter().map(|critical| critical.value).filter(|_| open);
    let values = ends.chain(critical).chain(range.value).filter(|value| value.is_finite());
    let interval = values
        .map(|value| ClosedInterval::between(value, value))
        .reduce(ClosedInterval::hull)
        .unwrap_or(ClosedInterval::between(0.0, 0.0));
    let size = if interval.width() > 0.0 { interval.width() } else { interval.hi.abs().max(1.0) };
    let margin = |end: Option<f64>| size * if end.is_some_and(f64::is_finite) { 0.2 } else { 0.8 };
    let (first, last) = (range.intervals.first(), range.intervals.last());
    [interval.lo - margin(first.map(|it| it.lo)), interval.hi + margin(last.map(|it| it.hi))]
}

/// Finds the ranges along one axis, at values of the other.
struct LineScanner<'a> {
    model: &'a Model,
    options: Options,
    progress: &'a Progress<'a>,
}

impl LineScanner<'_> {
    /// Adds the `first` lines, then those that `wanted` asks for, until it asks for none or there
    /// are `most`.
    fn refine(
        &self,
        lines: &mut Vec<Line>,
        [along, other]: [&Axis; 2],
        first: Vec<f64>,
        most: usize,
        wanted: impl Fn(&[Line]) -> Vec<f64>,
    ) {
        let mut values = [first, wanted(lines)].concat();
        while !values.is_empty() && lines.len() < most {
            values.sort_by(f64::total_cmp);
            values.dedup();
            values.truncate(most);
            let (Ok(more), before) = (self.lines(along, other, &values), lines.len()) else {
                return;
            };
            lines.extend(more);
            lines.sort_by(|a, b| a.at.total_cmp(&b.at));
            lines.dedup_by(|a, b| a.at == b.at);
            values = if lines.len() > before { wanted(lines) } else { Vec::new() };
        }
    }

    /// A value at which the model is under-constrained gets no line, unless all are.
    fn lines(&self, along: &Axis, other: &Axis, values: &[f64]) -> Result<Vec<Line>, Error> {
        let request = Request {
            name: &along.param,
            within: Some([along.lo, along.hi].map(|end| along.ty.inward(end))),
            is_hint: false,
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
        let scanner = LineScanner { model, options, progress };
        let first = scanner.lines(&across, &up, &up.steps(rows))?;
        let columns = if up.is_whole() {
            Vec::new()
        } else if across.is_whole() {
            scanner.lines(&up, &across, &across.steps(rows))?
        } else {
            scanner.lines(&up, &across, &across.steps(rows / 2 + 2))?
        };
        let mut map = Self { across, up, rows: first, columns, complete: true };
        let levels = map.levels();
        let (across, up) = (&map.across, &map.up);
        scanner.refine(&mut map.rows, [across, up], levels, MOST_REFINEMENT * rows, |rows| {
            let bends = rows
                .windows(3)
                .filter(|three| bends(three, across))
                .flat_map(|three| three.windows(2));
            let rough = rows
                .windows(2)
                .filter(|pair| stride(pair, across).is_none_or(|stride| stride > STRIDE));
            between(rough.chain(bends), up, FINEST)
        });
        // The columns are drawn only where a curve is level, so they need find only its ends.
        scanner.refine(&mut map.columns, [up, across], Vec::new(), 2 * rows, |columns| {
            between(
                columns.windows(2).filter(|pair| stride(pair, up).is_none()),
                across,
                2.0 * FINEST,
            )
        });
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
}

/// How far the curves move from one line to the next, unless they differ in kind.
fn stride(pair: &[Line], along: &Axis) -> Option<f64> {
    let [a, b] = [0, 1].map(|i| curves::points(&pair[i].range));
    let are_alike = a.iter().map(Point::kind).eq(b.iter().map(Point::kind));
    are_alike
        .then(|| a.iter().zip(&b).map(|(a, b)| along.share(a.value, b.value)).fold(0.0, f64::max))
}

/// Whether a curve through three lines strays visibly from its chord.
fn bends(three: &[Line], along: &Axis) -> bool {
    let [a, b, c] = [0, 1, 2].map(|i| curves::points(&three[i].range));
    let part = (three[1].at - three[0].at) / (three[2].at - three[0].at);
    let strays =
        |i: usize| along.share(b[i].value, a[i].value + part * (c[i].value - a[i].value)) > FINEST;
    a.len() == b.len() && b.len() == c.len() && (0..a.len()).any(strays)
}

/// The value midway between each pair of lines that lie more than `finest` of the axis apart.
fn between<'a>(pairs: impl Iterator<Item = &'a [Line]>, axis: &Axis, finest: f64) -> Vec<f64> {
    let apart =
        pairs.filter(|pair| !axis.is_whole() && axis.share(pair[0].at, pair[1].at) > finest);
    apart.map(|pair| 0.5 * (pair[0].at + pair[1].at)).collect()
}
