//! What a map holds: two axes, and the exact ranges along its rows and columns.

use serde::Serialize;

use crate::ir::Type;
use crate::range::{ClosedInterval, Range};

/// A curve that moves by more than this part of the width between two rows gets one between.
pub(super) const STRIDE: f64 = 1.0 / 30.0;

/// All in mm and degrees.
#[derive(Debug, Serialize)]
pub(crate) struct Map {
    pub(super) across: Axis,
    pub(super) up: Axis,
    /// In rising order.
    pub(crate) rows: Vec<Line>,
    #[serde(skip)]
    pub(super) columns: Vec<Line>,
    pub(crate) complete: bool,
}

#[derive(Debug, Serialize)]
pub(super) struct Axis {
    pub(super) param: String,
    pub(super) unit: String,
    pub(super) value: Option<f64>,
    pub(super) lo: f64,
    pub(super) hi: f64,
    #[serde(skip)]
    pub(super) ty: Type,
}

/// The range of one parameter at a value of the other.
#[derive(Debug, Serialize)]
pub(crate) struct Line {
    pub(super) at: f64,
    pub(super) range: Range,
}

impl Axis {
    pub(super) fn is_whole(&self) -> bool {
        self.ty == Type::Count
    }

    /// About `count` values from end to end.
    pub(super) fn steps(&self, count: usize) -> Vec<f64> {
        let interval = ClosedInterval { lo: self.lo, hi: self.hi };
        if self.is_whole() {
            let stride = (interval.width() / (4 * count) as f64).ceil();
            let values = (0..).map(|step| self.lo.ceil() + f64::from(step) * stride);
            return values.take_while(|&value| value <= self.hi).collect();
        }
        // Off the round values, at which a model is so often degenerate.
        let part =
            |step: usize| ((step as f64 + 0.013) / (count - 1) as f64).clamp(1e-4, 1.0 - 1e-4);
        (0..count).map(|step| interval.along(part(step))).collect()
    }

    /// The share of its length between two values.
    pub(super) fn share(&self, a: f64, b: f64) -> f64 {
        (a - b).abs() / (self.hi - self.lo)
    }
}
