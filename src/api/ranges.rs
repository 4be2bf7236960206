//! Ranges of several parameters at once, of a measure, and of a pair.

use serde::Serialize;

use crate::diagnostic::{Diagnostic, Error};
use crate::interrupt;
use crate::model::{Denotation, Reading};
use crate::part::{Model, Options};
use crate::range::{Progress, Range, Request, of_term};
use crate::search::Map;

/// Several ranges. It serialises as `fam range --json` prints it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Ranges {
    /// In the order in which they were asked for.
    pub ranges: Vec<Range>,
    /// Whether each of them is complete.
    pub complete: bool,
    /// If all parameters were asked for, those that have no range.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub skipped: Vec<Skipped>,
    /// The [warnings](Model::warnings) of the model's text, one sentence each.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
}

/// A parameter that has no range, and was not asked for by name.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Skipped {
    /// Its name.
    pub param: String,
    /// Why it has none.
    pub because: String,
}

/// Where a model is valid as two parameters vary. It serialises as `fam map --json` prints it.
#[derive(Debug, Serialize)]
#[serde(transparent)]
pub struct ValidRegion(Map);

impl Ranges {
    fn new(ranges: Vec<Range>, skipped: Vec<Skipped>) -> Self {
        Self {
            complete: ranges.iter().all(|range| range.complete),
            ranges,
            skipped,
            warnings: Vec::new(),
        }
    }

    /// As `fam range` prints them.
    pub fn report(&self) -> String {
        let skipped = self
            .skipped
            .iter()
            .map(|Skipped { param, because }| format!("{param} has no range: {because}\n"));
        self.ranges.iter().map(Range::report).chain(skipped).collect::<Vec<_>>().join("\n")
    }
}

impl From<Range> for Ranges {
    fn from(range: Range) -> Self {
        Self::new(vec![range], Vec::new())
    }
}

impl ValidRegion {
    /// At how many values of the second parameter the range of the first has been found.
    pub fn rows(&self) -> usize {
        self.0.rows.len()
    }

    /// Whether no valid values were found.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether the range in each row is complete.
    pub fn is_complete(&self) -> bool {
        self.0.complete
    }

    /// A picture of it.
    pub fn svg(&self, title: &str) -> String {
        self.0.picture(title)
    }
}

impl Model {
    /// The ranges of the named parameters, worked out side by side. Without names, of all that
    /// have one. `within` gives some of them the least and greatest value to consider.
    pub fn ranges_of(
        &mut self,
        names: &[&str],
        within: &[(&str, [f64; 2])],
        options: Options,
    ) -> Result<Ranges, Error> {
        let all = self.parameters();
        let all: Vec<&str> = all.iter().map(String::as_str).collect();
        let requests = self.requests(if names.is_empty() { &all } else { names }, within)?;
        if requests.is_empty() {
            let fault = "the model has no parameters, so there is no range to find";
            let hint = "make a dimension a parameter, as in `param depth = 6mm`";
            return Err(Diagnostic::error(fault).hint(hint).into());
        }
        let results = self.ranges(&requests, options, &Progress::new(&interrupt::report));
        interrupt::check()?;
        let may_skip = names.is_empty() && results.iter().any(Result::is_ok);
        let (mut ranges, mut skipped) = (Vec::new(), Vec::new());
        for (request, result) in requests.iter().zip(results) {
            match result {
                Ok(range) => ranges.push(range),
                Err(error) if may_skip => skipped.push(Skipped {
                    param: request.name.to_owned(),
                    because: error.diagnostics()[0].message.clone(),
                }),
                Err(error) => return Err(error),
            }
        }
        let warnings = self.warnings().iter().map(Diagnostic::sentence).collect();
        Ok(Ranges { warnings, ..Ranges::new(ranges, skipped) })
    }

    /// Those ranges of the first few of these parameters that a few solves can find: enough for a
    /// [hint](Range::hint) when the model is invalid.
    pub fn quick_ranges(&mut self, names: &[&str], options: Options) -> Vec<Range> {
        self.hints(names, options)
    }

    /// The values that a measure such as `distance(a, b)` can take, in a model with one freedom.
    pub fn range_of_measure(&mut self, text: &str, options: Options) -> Result<Range, Error> {
        let (Denotation::Scalar(Reading::Number(term)), ty) = self.denote(text)? else {
            let fault = Diagnostic::error(format!("`{text}` has no range"));
            return Err(fault
                .hint("name a parameter, or a measure such as `distance(a, b)`")
                .into());
        };
        of_term(self.expand()?, term, ty, text, options)
    }

    /// The exact range of the first parameter at `rows` values of the second, from 2 to 2,000, and
    /// at more where the region bends. `within` is as for [`ranges_of`](Self::ranges_of).
    pub fn map(
        &mut self,
        names: [&str; 2],
        within: &[(&str, [f64; 2])],
        rows: usize,
        options: Options,
    ) -> Result<ValidRegion, Error> {
        let (requests, rows) = (self.requests(&names, within)?, rows.clamp(2, 2000));
        let progress = Progress::new(&interrupt::report);
        Map::new(self, [requests[0], requests[1]], rows, options, &progress).map(ValidRegion)
    }

    fn requests<'a>(
        &self,
        names: &[&'a str],
        within: &[(&str, [f64; 2])],
    ) -> Result<Vec<Request<'a>>, Error> {
        names.iter().try_for_each(|name| self.parameter_type(name).map(drop))?;
        let mut requests: Vec<Request> = names.iter().map(|name| Request::of(name)).collect();
        for &(name, [lo, hi]) in within {
            let ty = self.parameter_type(name)?;
            if !names.contains(&name) {
                return Err(Error::new(format!(
                    "--within names `{name}`, which is not being varied"
                )));
            } else if !(lo.is_finite() && hi.is_finite() && lo <= hi) {
                let fault = format!("`{name}` has no values to consider from {lo} to {hi}");
                return Err(Error::new(fault));
            }
            let own = requests.iter_mut().filter(|request| request.name == name);
            own.for_each(|request| request.within = Some([lo, hi].map(|it| ty.inward(it))));
        }
        Ok(requests)
    }
}
