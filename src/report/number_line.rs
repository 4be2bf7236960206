//! A range drawn in characters.
//!
//! ```text
//! ·····(━━━━━━━━━━━━━━━━●━━━━━━┿━━━━━━━━━]·······┊·····
//!      0                6      8         10      12
//! ```
//!
//! It is to scale, except that the ends of intervals are moved apart until each can be seen.

use crate::range::{Range, ValueKind};

const WIDTH: usize = 68;

/// The columns kept at either side for what lies beyond the outermost value.
const MARGIN: usize = 5;

/// The column of each of some rising values.
struct Scale {
    stops: Vec<(f64, usize)>,
}

impl Scale {
    /// `values` get columns of their own, with room between; others fall where they may.
    fn new(mut values: Vec<f64>) -> Option<Self> {
        values.sort_by(f64::total_cmp);
        values.dedup();
        let (&lo, &hi) = values.first().zip(values.last())?;
        let room = (WIDTH - 2 * MARGIN - 1).checked_sub(2 * (values.len() - 1))?;
        let share = |value: f64| if lo < hi { (value - lo) / (hi - lo) } else { 0.5 };
        let column = |place: usize, value: f64| {
            MARGIN + 2 * place + (share(value) * room as f64).round() as usize
        };
        Some(Self {
            stops: values
                .iter()
                .enumerate()
                .map(|(place, &value)| (value, column(place, value)))
                .collect(),
        })
    }

    fn column(&self, value: f64) -> usize {
        let after = self.stops.partition_point(|stop| stop.0 < value);
        match (after.checked_sub(1).map(|before| self.stops[before]), self.stops.get(after)) {
            (_, Some(&(at, column))) if at == value => column,
            (Some((lo, left)), Some(&(hi, right))) => (left
                + ((value - lo) / (hi - lo) * (right - left) as f64).round() as usize)
                .clamp(left + 1, right - 1),
            (None, _) => 0,
            (_, None) => WIDTH - 1,
        }
    }
}

/// Two lines, or nothing if there is too little or too much to draw.
pub(super) fn number_line(range: &Range) -> String {
    let finite = |value: &f64| value.is_finite();
    let ends: Vec<f64> =
        range.intervals.iter().flat_map(|it| [it.lo, it.hi]).filter(finite).collect();
    let critical =
        range.critical.iter().map(|it| it.value).filter(|_| range.kind == ValueKind::Continuous);
    let outer = critical
        .clone()
        .take(1)
        .chain(critical.clone().next_back())
        .chain(range.domain.into_iter().flatten());
    let named: Vec<f64> =
        range.value.into_iter().chain(ends.iter().copied()).chain(outer).collect();
    let Some(scale) = Scale::new(named.clone()).filter(|_| !range.intervals.is_empty()) else {
        return String::new();
    };
    let [first, last] = range
        .domain
        .filter(|[lo, hi]| range.value.is_none_or(|value| *lo <= value && value <= *hi))
        .map_or([0, WIDTH - 1], |ends| ends.map(|end| scale.column(end)));
    let mut line = vec![' '; WIDTH];
    line[first..=last].fill('·');
    for unsure in range.unsure.iter().filter(|unsure| unsure.lo < unsure.hi) {
        line[scale.column(unsure.lo)..=scale.column(unsure.hi)].fill('?');
    }
    for interval in &range.intervals {
        line[scale.column(interval.lo)..=scale.column(interval.hi)].fill('━');
    }
    for column in critical.clone().map(|value| scale.column(value)) {
        line[column] = if matches!(line[column], '━' | '┿') { '┿' } else { '┊' };
    }
    if let Some(value) = range.value {
        line[scale.column(value)] = if range.admits(value) { '●' } else { '×' };
    }
    for interval in &range.intervals {
        let (lo, hi) = (scale.column(interval.lo), scale.column(interval.hi));
        line[lo] = match interval.lo_closed {
            _ if interval.lo.is_infinite() => '◀',
            true => '[',
            // One value is missing between two intervals.
            false if line[lo] == ')' => '○',
            false => '(',
        };
        line[hi] = match interval.hi_closed {
            _ if interval.hi.is_infinite() => '▶',
            _ if lo == hi => '◆',
            true => ']',
            false => ')',
        };
    }
    let labelled = ends.into_iter().chain(named).chain(critical);
    let labels = labels(labelled.map(|value| (scale.column(value), short(value))));
    format!("  {}\n  {labels}\n", String::from_iter(line).trim_end())
}

/// To four significant digits; the rows above have the rest.
fn short(value: f64) -> String {
    crate::ir::number(format!("{value:.3e}").parse().unwrap_or(value))
}

/// Each label under its column, for as long as there is room.
fn labels(labels: impl Iterator<Item = (usize, String)>) -> String {
    let mut line = vec![' '; WIDTH + 16];
    for (column, label) in labels {
        let start = column.saturating_sub((label.len() - 1) / 2);
        if line[start.saturating_sub(1)..=start + label.len()].iter().all(|&it| it == ' ') {
            line.splice(start..start + label.len(), label.chars());
        }
    }
    String::from_iter(line).trim_end().to_owned()
}
