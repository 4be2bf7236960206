//! Every stable interval of a range, each with a round value to stand for it. The viewer's gallery
//! shows one member of the family for each.

use serde::Serialize;

use super::result::{Interval, Range, ValueKind};

/// How far into an unbounded interval its value is sought, if nothing else gives a size.
const NOMINAL: f64 = 10.0;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct StableInterval {
    /// The interval as text: `(0, 10) mm`.
    words: String,
    lo: f64,
    hi: f64,
    /// A round value within the interval; a valid one, if there is any.
    value: f64,
    valid: bool,
}

impl Range {
    /// The stable intervals, in rising order. A valid value that stands alone counts as one.
    pub(crate) fn stretches(&self) -> Vec<StableInterval> {
        let [least, most] = self.domain.unwrap_or([f64::NEG_INFINITY, f64::INFINITY]);
        let critical: Vec<f64> = self.critical.iter().map(|it| it.value).collect();
        let starts = std::iter::once(least).chain(critical.iter().copied());
        let mut spans: Vec<[f64; 2]> = match self.kind {
            ValueKind::Bool => vec![[0.0; 2], [1.0; 2]],
            ValueKind::Count => {
                let ends = critical.iter().map(|it| it - 1.0).chain([most]);
                let runs = starts.zip(ends).map(|(lo, hi)| [lo.ceil(), hi.floor()]);
                runs.filter(|[lo, hi]| lo <= hi).collect()
            }
            ValueKind::Continuous => {
                let between = starts.zip(critical.iter().copied().chain([most]));
                let alone = self.intervals.iter().filter(|it| it.lo == it.hi).map(|it| [it.lo; 2]);
                between.filter(|(lo, hi)| lo < hi).map(Into::into).chain(alone).collect()
            }
        };
        spans.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
        let is_closed = |end: f64| {
            let is_critical = critical.binary_search_by(|it| it.total_cmp(&end)).is_ok();
            self.kind != ValueKind::Continuous || (end.is_finite() && !is_critical)
        };
        spans.into_iter().map(|span| self.stable_interval(span, span.map(is_closed))).collect()
    }

    fn stable_interval(
        &self,
        [lo, hi]: [f64; 2],
        [lo_closed, hi_closed]: [bool; 2],
    ) -> StableInterval {
        let is_whole = self.kind != ValueKind::Continuous;
        let shared = self.intervals.iter().map(|it| [it.lo.max(lo), it.hi.min(hi)]);
        let mut valid = shared.filter(|[from, to]| from < to || (is_whole && from == to));
        let value = roundest(self.bounded(valid.next().unwrap_or([lo, hi])), is_whole);
        let (lo_because, hi_because) = Default::default();
        let interval = Interval { lo, hi, lo_closed, hi_closed, lo_because, hi_because };
        let words = match self.kind {
            ValueKind::Bool => self.show(lo),
            _ if self.valid.is_some() && lo == hi => self.show(lo),
            _ if self.valid.is_some() => format!("{} to {}", self.show(lo), self.show(hi)),
            _ => self.with_unit(&interval.to_string()),
        };
        StableInterval { words, lo, hi, value, valid: self.contains(value) }
    }

    fn bounded(&self, [lo, hi]: [f64; 2]) -> [f64; 2] {
        let now = self.value.unwrap_or(0.0);
        let size =
            |end: f64| [end.abs(), now.abs()].into_iter().find(|&it| it > 0.0).unwrap_or(NOMINAL);
        match (lo.is_finite(), hi.is_finite()) {
            (true, true) => [lo, hi],
            (true, false) => [lo, lo + size(lo)],
            (false, true) => [hi - size(hi), hi],
            (false, false) => [now, now],
        }
    }
}

/// The number with the fewest digits in the middle half of an interval.
fn roundest([lo, hi]: [f64; 2], is_whole: bool) -> f64 {
    let (middle, reach) = (lo.midpoint(hi), (hi - lo) / 4.0);
    let rounded = (0..17).filter_map(|digits| format!("{middle:.digits$e}").parse().ok());
    let found = [0.0].into_iter().chain(rounded).find(|it: &f64| (it - middle).abs() <= reach);
    let value = found.unwrap_or(middle);
    if is_whole { value.round() } else { value }
}
