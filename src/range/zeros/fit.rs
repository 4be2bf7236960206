//! The zeros of one function on one panel, from a Chebyshev series fitted to its samples.
//!
//! The answer is either all the zeros, or that the panel must be split. A function that is nothing
//! but rounding error has none.

use smallvec::SmallVec;

use super::interval::{ValueScale, Zero};
use super::panel::Panel;
use crate::math::bracket;
use crate::math::chebyshev::{self, Samples, Series, TERMS};

/// A series that has not converged still rules out a zero if it keeps this many times its tail (its
/// last coefficients) away from one. That covers a kink, whose coefficients fall only as their
/// index squared.
const CLEARANCE: f64 = 100.0;

/// A function that never exceeds its rounding error by this factor is zero throughout.
const FLAT: f64 = 64.0;

/// An extremum within this many rounding errors of zero is within the tolerance at which things
/// coincide, and may count as a touch.
const NEAR_MISS: f64 = 1e6;

pub(crate) enum PanelZeros {
    /// All the zeros on the panel, its ends included, in rising order.
    Found(SmallVec<[Zero; 2]>),
    /// The series does not match the function well enough. These parts must be fitted instead.
    Split(SmallVec<[Panel; 3]>),
}

/// Finds the zeros of a function from its finite `values` at the panel's nodes. `disturbed` gives
/// the values again with other rounding errors.
pub(crate) fn zeros_on(
    panel: Panel,
    values: &Samples,
    disturbed: impl FnOnce() -> Samples,
    scale: ValueScale,
) -> PanelZeros {
    let none = PanelZeros::Found(SmallVec::new());
    let (series, tail) = (Series::through(values), chebyshev::tail(values));
    let height = chebyshev::height(values);
    if series.mean().abs() - series.spread() > CLEARANCE * tail + 1e-7 * height {
        return none;
    }
    let disturbed = disturbed();
    let noise: Samples = std::array::from_fn(|i| (values[i] - disturbed[i]).abs());
    if is_flat(values, &noise) {
        return none;
    }
    let error = 4.0 * chebyshev::height(&noise) + 32.0 * f64::EPSILON * height;
    if tail <= error {
        return SeriesFit { panel, series: series.truncated(error / 8.0), error, noise, scale }
            .zeros();
    }
    if CLEARANCE * tail < height {
        let stations = series.truncated(tail).stations();
        let side = stations[0].1.signum();
        if stations.iter().all(|station| side * station.1 > CLEARANCE * tail + NEAR_MISS * error) {
            return none;
        }
    }
    if panel.is_least(scale) {
        // A pole, a jump or a cusp: whatever it is, it may matter.
        let zero = Zero { at: panel.at(0.0), error: panel.interval.width() };
        return PanelZeros::Found([zero].into_iter().collect());
    }
    PanelZeros::Split(panel.halves())
}

/// Whether the values are nothing but rounding error. One sample beside a pole may have an error
/// as large as all the others' values, and a few may have none by chance.
pub(crate) fn is_flat(values: &Samples, noise: &Samples) -> bool {
    chebyshev::height(values) <= FLAT * chebyshev::height(noise)
        && (0..TERMS).filter(|&i| values[i].abs() <= FLAT * noise_around(noise, i)).count()
            >= TERMS / 2
}

/// The greatest rounding error at a node and its neighbours.
fn noise_around(noise: &Samples, node: usize) -> f64 {
    noise[node.saturating_sub(2)..(node + 3).min(TERMS)].iter().copied().fold(0.0, f64::max)
}

/// A series that is within `error` of its function.
struct SeriesFit {
    panel: Panel,
    series: Series,
    error: f64,
    noise: Samples,
    scale: ValueScale,
}

impl SeriesFit {
    fn zeros(&self) -> PanelZeros {
        let mut zeros = SmallVec::new();
        for (x, is_turn) in self.suspects() {
            let at = self.panel.at(x);
            let blur = self.blur(&self.series, x, self.error);
            let blurred = blur > self.scale.precision(at) && !self.panel.is_least(self.scale);
            if blurred
                && self.error > 64.0 * self.noise_at(x)
                && self.series.spread() > 1e4 * self.error
            {
                // Large values elsewhere on the panel hide what the function does here.
                return PanelZeros::Split(self.panel.zoomed(x));
            }
            if blurred && self.error > 1e3 * noise_around(&self.noise, self.node_after(x)) {
                // Beside a pole, a few values are wrong by more than the others' whole size.
                return PanelZeros::Split(self.panel.halves());
            }
            let slope_error = 4.0 * self.error;
            let error =
                if is_turn { self.blur(&self.series.derivative(), x, slope_error) } else { blur };
            // Where a function only fades into its rounding error, it has no zero.
            let fades = error > 1e-3 * at.abs().max(self.scale.unit)
                && (at - error <= self.panel.interval.lo || at + error >= self.panel.interval.hi);
            if !fades {
                zeros.push(Zero { at, error });
            }
        }
        PanelZeros::Found(zeros)
    }

    /// Each place in [−1, 1] where the function may vanish, and whether it is an extremum.
    fn suspects(&self) -> SmallVec<[(f64, bool); 4]> {
        let stations = self.series.stations();
        let small = |value: f64| value.abs() <= self.error;
        let mut suspects = SmallVec::new();
        for (i, &(x, value)) in stations.iter().enumerate() {
            let next = stations.get(i + 1).copied();
            let is_turn = i > 0 && next.is_some();
            let dips = next.is_some_and(|next| next.1 * value > 0.0 && next.1.abs() > value.abs());
            if small(value) || is_turn && dips && value.abs() <= NEAR_MISS * self.noise_at(x) {
                suspects.push((x, is_turn));
            }
            if let Some(next) = next
                && !small(value)
                && !small(next.1)
                && (value < 0.0) != (next.1 < 0.0)
            {
                suspects.push((bracket::root(|x| self.series.at(x), (x, value), next), false));
            }
        }
        suspects
    }

    fn node_after(&self, x: f64) -> usize {
        chebyshev::nodes().partition_point(|&node| node < x).clamp(1, TERMS - 1)
    }

    fn noise_at(&self, x: f64) -> f64 {
        let after = self.node_after(x);
        self.noise[after - 1].max(self.noise[after])
    }

    /// How far from `x`, in the parameter's units, `series` stays within `error` of zero.
    fn blur(&self, series: &Series, x: f64, error: f64) -> f64 {
        let hidden = |x: f64| x.abs() <= 1.0 && series.at(x).abs() <= error;
        let mut step = f64::EPSILON;
        while step < 2.0 && (hidden(x - step) || hidden(x + step)) {
            step *= 4.0;
        }
        let away = |to: f64| (self.panel.at(to.clamp(-1.0, 1.0)) - self.panel.at(x)).abs();
        away(x - step).max(away(x + step))
    }
}
