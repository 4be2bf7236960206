//! Intervals of a parameter's values, zeros with their errors, and the scale against which both are
//! measured.

use crate::math::tolerance::parameter::{DEGENERATE, PRECISION, RESOLUTION};

/// The values from `lo` to `hi`, either of which may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ClosedInterval {
    pub(crate) lo: f64,
    pub(crate) hi: f64,
}

impl ClosedInterval {
    pub(crate) const ALL: Self = Self { lo: f64::NEG_INFINITY, hi: f64::INFINITY };

    /// The interval with these ends, in either order.
    pub(crate) fn between(a: f64, b: f64) -> Self {
        Self { lo: a.min(b), hi: a.max(b) }
    }

    pub(crate) fn width(self) -> f64 {
        self.hi - self.lo
    }

    pub(crate) fn contains(self, value: f64) -> bool {
        self.lo <= value && value <= self.hi
    }

    /// The value that lies `part` of the way from `lo` to `hi`.
    pub(crate) fn along(self, part: f64) -> f64 {
        self.lo + part * self.width()
    }

    pub(crate) fn intersection(self, other: Self) -> Option<Self> {
        let (lo, hi) = (self.lo.max(other.lo), self.hi.min(other.hi));
        (lo <= hi).then_some(Self { lo, hi })
    }

    /// The least interval that holds both.
    pub(crate) fn hull(self, other: Self) -> Self {
        Self { lo: self.lo.min(other.lo), hi: self.hi.max(other.hi) }
    }

    pub(crate) fn widened(self, by: f64) -> Self {
        Self { lo: self.lo - by, hi: self.hi + by }
    }

    /// The parts between the `zeros`, which are in rising order, without any narrower than the
    /// resolution.
    pub(crate) fn split_at(self, zeros: &[Zero], scale: ValueScale) -> Vec<Self> {
        let cuts = zeros.iter().map(|zero| zero.at).filter(|&at| self.contains(at));
        let mut lo = self.lo;
        let parts = cuts.chain([self.hi]).map(|hi| Self { lo: std::mem::replace(&mut lo, hi), hi });
        parts.filter(|part| part.width() > scale.resolution(part.lo)).collect()
    }
}

/// A value at which something vanishes, to within `error`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Zero {
    pub(crate) at: f64,
    pub(crate) error: f64,
}

impl Zero {
    pub(crate) fn exact(at: f64) -> Self {
        Self { at, error: 0.0 }
    }

    /// Whether the two are too close, given their errors, to be told apart.
    pub(crate) fn merges(self, other: Self, scale: ValueScale) -> bool {
        let finite = self.at.is_finite() && other.at.is_finite();
        let reach = self.error + other.error + scale.resolution(self.at);
        if finite { (self.at - other.at).abs() <= reach } else { self.at == other.at }
    }

    /// The one with the smaller error.
    pub(crate) fn sharper(self, other: Self) -> Self {
        if other.error < self.error { other } else { self }
    }
}

/// The sizes that a parameter's values are measured against. All are positive.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ValueScale {
    /// Below this, errors are absolute; above it, relative.
    pub(crate) unit: f64,
    /// The size of the values in use: the parameter's own, or the model's usual dimension. Panels
    /// grow geometrically beyond it.
    pub(crate) typical: f64,
    /// The greatest size of value that is examined. Beyond it the features of a model are smaller
    /// than the tolerance of its size, so a zero of a geometric quantity says more about rounding
    /// than about the model.
    pub(crate) horizon: f64,
}

impl ValueScale {
    /// How exactly zeros near `at` are placed.
    pub(crate) fn precision(self, at: f64) -> f64 {
        PRECISION * at.abs().max(self.unit)
    }

    /// Values near `at` that are closer than this count as the same.
    pub(crate) fn resolution(self, at: f64) -> f64 {
        RESOLUTION * at.abs().max(self.unit)
    }

    /// Within this distance of a degenerate value, the solver already takes the figure for
    /// degenerate.
    pub(crate) fn tolerance(self, at: f64) -> f64 {
        DEGENERATE * at.abs().max(self.typical)
    }

    pub(crate) fn within_horizon(self) -> ClosedInterval {
        ClosedInterval { lo: -self.horizon, hi: self.horizon }
    }

    /// The parts of `interval` that lie beyond the horizon.
    pub(crate) fn beyond_horizon(
        self,
        interval: ClosedInterval,
    ) -> impl Iterator<Item = ClosedInterval> + use<> {
        let tails = [
            ClosedInterval { hi: interval.hi.min(-self.horizon), ..interval },
            ClosedInterval { lo: interval.lo.max(self.horizon), ..interval },
        ];
        tails.into_iter().filter(|tail| tail.lo < tail.hi)
    }

    /// A zero beyond this comes from a slope that is nothing but rounding error.
    pub(crate) fn noise(self) -> f64 {
        self.horizon.max(1e13 * self.typical)
    }

    /// The values at which a model still has about its present proportions.
    pub(crate) fn neighbourhood(self) -> ClosedInterval {
        ClosedInterval::between(-36.0 * self.typical, 36.0 * self.typical)
    }

    /// How far out iteration can be trusted to find a root that exists, if it has done so at
    /// `probe`.
    pub(crate) fn trusted(self, probe: f64) -> f64 {
        500.0 * self.typical.max(probe.abs())
    }

    /// The same within an interval around `probe`, whose finite ends are trusted too.
    pub(crate) fn iterated_reach(self, probe: f64, interval: ClosedInterval) -> f64 {
        let ends = [interval.lo, interval.hi].into_iter().filter(|end| end.is_finite());
        ends.map(f64::abs).fold(self.trusted(probe), f64::max).min(self.horizon)
    }

    /// The finite part of `interval` nearest to zero, where rounding errors are least.
    pub(crate) fn core(self, interval: ClosedInterval) -> ClosedInterval {
        let nearest = 0f64.clamp(interval.lo, interval.hi);
        let reach = self.typical.max(nearest.abs());
        ClosedInterval {
            lo: interval.lo.max(nearest - reach),
            hi: interval.hi.min(nearest + reach),
        }
    }

    /// Three values of `interval` at which nothing is likely to be special. An identity between
    /// analytic functions that holds at all three is taken to hold throughout.
    pub(crate) fn generic(self, interval: ClosedInterval) -> [f64; 3] {
        let core = self.core(interval);
        [0.527_864_045, 0.171_572_875, 0.859_140_914].map(|part| core.along(part))
    }
}
