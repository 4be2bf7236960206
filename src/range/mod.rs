//! The exact values of one parameter at which a model is valid, and those at which it changes.
//!
//! Validity is never learnt by sampling. Every value at which anything can change is a zero of a
//! function of the parameter. Those zeros are found, and the model is then solved once between each
//! two and once at each. Wherever that cannot be done, the result says that it is unsure.
//!
//! Each folder is a stage, and imports only from those above it:
//!
//! | Folder | Job |
//! |---|---|
//! | `zeros` | Finds the zeros of a function of one variable. |
//! | `trace` | Records a computation as a function of the parameter. |
//! | `parametric` | Expands, solves and traces the model at any value of the parameter. |
//! | `continuation` | Follows the roots that the solver finds by iteration. |
//! | `partition` | Cuts the domain into segments, in each of which the geometry is smooth. |
//! | `events` | Finds where the cellular model may change within a segment. |
//! | `classify` | Decides validity between those values and at them, and which are critical. |
//!
//! `continuous` and `discrete` run the stages and put the result together, with reasons from
//! `explain`. `docs/internals/ranges.md` describes the method.

mod classify;
mod continuation;
mod continuous;
mod discrete;
mod events;
mod explain;
mod find;
mod measure;
mod parametric;
mod partition;
mod progress;
mod raw;
mod result;
mod stable_intervals;
mod trace;
mod uncertainty;
mod zeros;

use find::{find, find_hint};
pub(crate) use measure::of_term;
use parametric::ParametricModel;
pub(crate) use parametric::Request;
pub(crate) use progress::Progress;
use rayon::prelude::*;
pub use result::{Critical, Interval, Range, Unsure, ValueKind};
pub(crate) use zeros::ClosedInterval;

use crate::diagnostic::Error;
use crate::ir::Type;
use crate::part::{Model, Options};

impl Model {
    /// The values of a parameter at which the intended solution has a realisation.
    ///
    /// The parameter need not have a value, nor the model be valid now. It is an error if the
    /// model stays under-constrained, or if a `Count` has no domain.
    pub fn range(&mut self, name: &str) -> Result<Range, Error> {
        self.range_with(name, Options::default())
    }

    /// As [`range`](Self::range); with `options.all`, for any solution.
    pub fn range_with(&mut self, name: &str, options: Options) -> Result<Range, Error> {
        self.ranges(&[Request::of(name)], options, &Progress::new(&crate::interrupt::report))
            .remove(0)
    }

    /// The range of every parameter, in the order of [`parameters`](Self::parameters). They are
    /// worked out side by side.
    pub fn all_ranges(&mut self, options: Options) -> Vec<Result<Range, Error>> {
        let names = self.parameters();
        let requests: Vec<Request> = names.iter().map(|name| Request::of(name)).collect();
        self.ranges(&requests, options, &Progress::new(&crate::interrupt::report))
    }

    /// The ranges of the first few parameters, for the report of an invalid model. Each has the
    /// budget of a few solves; one that takes more has no intervals, and is incomplete.
    pub(crate) fn hints(&mut self, names: &[&str], options: Options) -> Vec<Range> {
        const MOST: usize = 4;
        let requests: Vec<Request> = names
            .iter()
            .take(MOST)
            .map(|name| Request { is_hint: true, ..Request::of(name) })
            .collect();
        if requests.is_empty() {
            return Vec::new();
        }
        self.ranges(&requests, options, &Progress::unseen()).into_iter().flatten().collect()
    }

    /// The type of a requested parameter, and its value and domain in mm or degrees.
    pub(crate) fn value_and_domain(
        &mut self,
        request: &Request,
    ) -> Result<(Type, Option<f64>, Option<ClosedInterval>), Error> {
        let built = self.expand().map(|_| ());
        let parametric = ParametricModel::requested(self, &built, request, Options::default())?;
        let ty = parametric.ty;
        let domain = parametric
            .domain
            .map(|(ends, _)| ClosedInterval { lo: ty.outward(ends.lo), hi: ty.outward(ends.hi) });
        Ok((ty, parametric.value.map(|value| ty.outward(value)), domain))
    }

    /// The range of each requested parameter, worked out side by side.
    pub(crate) fn ranges(
        &mut self,
        requests: &[Request],
        options: Options,
        progress: &Progress,
    ) -> Vec<Result<Range, Error>> {
        let built = self.expand().map(|_| ());
        let range = |request: &Request| {
            let parametric = ParametricModel::requested(self, &built, request, options)?;
            if request.is_hint { find_hint(&parametric) } else { find(&parametric, progress) }
        };
        requests.par_iter().with_max_len(1).map(range).collect()
    }
}
