//! What a range is, in mm and degrees.

use std::fmt;

use serde::Serialize;

use crate::ir::{Type, number};
use crate::math::Comparison;

/// The values of one parameter at which a model has a realisation, the others keeping theirs.
///
/// It serialises as one entry of `fam range --json`, and displays as `(0, 4] and [6, ∞) mm`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Range {
    /// The parameter's name.
    pub param: String,
    /// `mm`, `deg`, a product of their powers, or nothing.
    pub unit: String,
    /// What values it can have.
    pub kind: ValueKind,
    /// Its current value, if it has one.
    pub value: Option<f64>,
    /// The closed ends between which values were considered, if there are any.
    pub domain: Option<[f64; 2]>,
    /// Where the model is valid, in rising order.
    pub intervals: Vec<Interval>,
    /// With no intervals: what is wrong at the value nearest the current one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub empty_because: Option<String>,
    /// Where the geometry starts or stops having a solution or the cellular model changes, in
    /// rising order. For a whole number: the values at which it differs from the one below.
    pub critical: Vec<Critical>,
    /// The values round the current one that hold no critical value, or that one alone if it is
    /// critical itself.
    pub stable: Option<Interval>,
    /// Whether `unsure` is empty.
    pub complete: bool,
    /// Where the rest may be wrong.
    pub unsure: Vec<Unsure>,
    /// The names after the parameter's `among`. Each value is then a place in this list, from 0.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub choices: Vec<String>,
    /// Those of the choices at which the model is valid, if there are choices.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub valid: Option<Vec<String>>,
    #[serde(skip)]
    pub(crate) ty: Type,
}

/// What values a parameter can have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ValueKind {
    /// Any real number.
    Continuous,
    /// Whole numbers: an interval is a run of them.
    Count,
    /// 0 for false and 1 for true.
    Bool,
}

/// Values from `lo` to `hi`. An unbounded end is infinite, and `null` in JSON.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Interval {
    /// The lower end.
    pub lo: f64,
    /// The upper end; the same as `lo` for a single value.
    pub hi: f64,
    /// Whether `lo` itself belongs to it.
    pub lo_closed: bool,
    /// Whether `hi` itself belongs to it.
    pub hi_closed: bool,
    /// Why it goes no lower, in the model's names.
    pub lo_because: String,
    /// Why it goes no higher.
    pub hi_because: String,
}

/// A value at which the model changes in kind.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Critical {
    /// The parameter's value.
    pub value: f64,
    /// What happens there, in the model's names.
    pub because: String,
}

/// Values from `lo` to `hi` among which an end or a critical value may have been missed.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Unsure {
    /// The lower end.
    pub lo: f64,
    /// The upper end.
    pub hi: f64,
    /// What stood in the way.
    pub because: String,
}

impl ValueKind {
    pub(crate) fn of(ty: Type) -> Self {
        match ty {
            Type::Count => Self::Count,
            Type::Bool => Self::Bool,
            _ => Self::Continuous,
        }
    }
}

impl Interval {
    /// Whether `value` belongs to it.
    pub fn contains(&self, value: f64) -> bool {
        (self.lo < value || self.lo_closed && self.lo == value)
            && (value < self.hi || self.hi_closed && self.hi == value)
    }
}

impl Range {
    /// Whether the model is valid at `value`.
    pub fn contains(&self, value: f64) -> bool {
        let whole = self.kind == ValueKind::Continuous || value.fract() == 0.0;
        whole && self.intervals.iter().any(|interval| interval.contains(value))
    }

    /// As [`contains`](Self::contains), taking a value that cannot be told from an end for that
    /// end.
    pub(crate) fn admits(&self, value: f64) -> bool {
        let mut ends = self.intervals.iter().flat_map(|interval| [interval.lo, interval.hi]);
        self.contains(ends.find(|&end| Comparison::Equal.holds(end, value)).unwrap_or(value))
    }

    /// The range as a phrase: `valid in (0, 10) mm`.
    pub(crate) fn validity(&self) -> String {
        let single = |interval: &Interval| interval.lo == interval.hi;
        match self.intervals.as_slice() {
            [] if self.complete => "valid at no value".to_owned(),
            [] => "valid at no value that was examined".to_owned(),
            _ if self.valid.is_some() => format!("valid for {self}"),
            [both] if self.kind == ValueKind::Bool && !single(both) => {
                "valid either way".to_owned()
            }
            _ if self.kind == ValueKind::Bool => format!("valid only when {self}"),
            all if all.iter().all(single) => format!("valid only at {self}"),
            _ => format!("valid in {self}"),
        }
    }

    /// One of its values, without the unit.
    pub(crate) fn show(&self, value: f64) -> String {
        match self.kind {
            ValueKind::Bool => (value != 0.0).to_string(),
            _ if let Some(name) = self.choices.get(value as usize) => name.clone(),
            _ => figure(value),
        }
    }

    /// `text` with the unit after it.
    pub(crate) fn with_unit(&self, text: &str) -> String {
        format!("{text} {}", self.unit).trim_end().to_owned()
    }
}

fn figure(value: f64) -> String {
    match value {
        f64::INFINITY => "∞".to_owned(),
        f64::NEG_INFINITY => "-∞".to_owned(),
        _ => number(value),
    }
}

/// `(0, 10]`, or a single value alone.
impl fmt::Display for Interval {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut lo, mut hi) = (figure(self.lo), figure(self.hi));
        if self.lo == self.hi {
            return out.write_str(&lo);
        } else if lo == hi {
            (lo, hi) = (self.lo.to_string(), self.hi.to_string());
        }
        let open = if self.lo_closed { '[' } else { '(' };
        write!(out, "{open}{lo}, {hi}{}", if self.hi_closed { ']' } else { ')' })
    }
}

impl fmt::Display for Range {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        /// A longer list is cut short.
        const MOST: usize = 8;
        if let Some(valid) = self.valid.as_ref().filter(|it| !it.is_empty()) {
            return out.write_str(&crate::diagnostic::listed(valid, "and"));
        }
        let show = |interval: &Interval| match self.kind {
            ValueKind::Bool if interval.lo == interval.hi => self.show(interval.lo),
            ValueKind::Bool => "false and true".to_owned(),
            _ => interval.to_string(),
        };
        let shown: Vec<String> = self.intervals.iter().take(MOST).map(show).collect();
        match self.intervals.len() {
            0 => out.write_str("empty"),
            1..=MOST => out.write_str(&self.with_unit(&crate::diagnostic::listed(&shown, "and"))),
            count => write!(out, "{} and {} more", self.with_unit(&shown.join(", ")), count - MOST),
        }
    }
}
