//! Chebyshev series on [−1, 1].
//!
//! The coefficients of an analytic function fall geometrically, so the last few bound how far the
//! series is from the function everywhere on the interval, not only at the samples.

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::LazyLock;

use smallvec::SmallVec;

use super::bracket;

/// Enough terms to follow a function to rounding error when its nearest singularity is about the
/// interval's own length away.
pub(crate) const TERMS: usize = 24;

/// A function's values at the [`nodes`].
pub(crate) type Samples = [f64; TERMS];

/// `BASIS[k][i]` is the `k`th Chebyshev polynomial at the `i`th node.
static BASIS: LazyLock<[Samples; TERMS]> = LazyLock::new(|| {
    from_fn(|k| {
        from_fn(|i| {
            // Reduced in integers, so that the high terms are as accurate as the low ones.
            let turns = k * (2 * (TERMS - 1 - i) + 1) % (4 * TERMS);
            let turns = turns.min(4 * TERMS - turns) as f64;
            ((TERMS as f64 - turns) * PI / (2 * TERMS) as f64).sin()
        })
    })
});

/// Where a function is sampled, in rising order. The ends, where it may be singular, are not.
pub(crate) fn nodes() -> &'static Samples {
    &BASIS[1]
}

fn coefficient(samples: &Samples, k: usize) -> f64 {
    let mut sums = [0.0; 4];
    for (values, basis) in samples.chunks_exact(4).zip(BASIS[k].chunks_exact(4)) {
        for lane in 0..4 {
            sums[lane] += values[lane] * basis[lane];
        }
    }
    sums.iter().sum::<f64>() * if k == 0 { 1.0 } else { 2.0 } / TERMS as f64
}

/// The size of the last coefficients: about how far the series through `samples` is from the
/// function that gave them.
pub(crate) fn tail(samples: &Samples) -> f64 {
    (TERMS - 3..TERMS).map(|k| coefficient(samples, k).abs()).fold(0.0, f64::max)
}

/// The greatest magnitude among the samples.
pub(crate) fn height(samples: &Samples) -> f64 {
    samples.iter().fold(0.0, |most, value| value.abs().max(most))
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Series {
    coefficients: [f64; TERMS],
    terms: usize,
}

impl Series {
    pub(crate) fn through(samples: &Samples) -> Self {
        Self { coefficients: from_fn(|k| coefficient(samples, k)), terms: TERMS }
    }

    /// Without the last terms that are no greater than `error`.
    pub(crate) fn truncated(mut self, error: f64) -> Self {
        while self.terms > 1 && self.coefficients[self.terms - 1].abs() <= error {
            self.terms -= 1;
        }
        self
    }

    pub(crate) fn mean(&self) -> f64 {
        self.coefficients[0]
    }

    /// The series stays within this much of its [`mean`](Self::mean).
    pub(crate) fn spread(&self) -> f64 {
        self.coefficients[1..self.terms].iter().map(|c| c.abs()).sum()
    }

    pub(crate) fn at(&self, x: f64) -> f64 {
        let (mut next, mut after) = (0.0, 0.0);
        for c in self.coefficients[1..self.terms].iter().rev() {
            (next, after) = (2.0 * x * next + (c - after), next);
        }
        self.coefficients[0] + x * next - after
    }

    pub(crate) fn derivative(&self) -> Self {
        let mut slope = [0.0; TERMS];
        for k in (1..self.terms).rev() {
            slope[k - 1] = slope.get(k + 1).unwrap_or(&0.0) + 2.0 * k as f64 * self.coefficients[k];
        }
        slope[0] *= 0.5;
        Self { coefficients: slope, terms: (self.terms - 1).max(1) }
    }

    /// The ends and every extremum, with the values there, in rising order. The series is
    /// monotonic from each to the next.
    pub(crate) fn stations(&self) -> SmallVec<[(f64, f64); 8]> {
        let turns = self.derivative().crossings();
        [-1.0].into_iter().chain(turns).chain([1.0]).map(|x| (x, self.at(x))).collect()
    }

    /// Every change of sign, in rising order.
    fn crossings(&self) -> SmallVec<[f64; 8]> {
        if self.terms == 1 || self.mean().abs() > self.spread() {
            return SmallVec::new();
        }
        let stations = self.stations();
        let changes = stations.windows(2).filter(|pair| (pair[0].1 < 0.0) != (pair[1].1 < 0.0));
        changes.map(|pair| bracket::root(|x| self.at(x), pair[0], pair[1])).collect()
    }

    /// Bounds on the series from `lo` to `hi`.
    pub(crate) fn bounds(&self, lo: f64, hi: f64) -> [f64; 2] {
        const STEPS: u32 = 4;
        let bend = self.derivative().derivative();
        let step = (hi - lo) / f64::from(STEPS);
        let sag = (bend.mean().abs() + bend.spread()) * step * step / 8.0;
        let values = (0..=STEPS).map(|i| self.at(lo + f64::from(i) * step));
        let (least, most) =
            values.fold((f64::INFINITY, f64::NEG_INFINITY), |(a, b), v| (a.min(v), b.max(v)));
        let (mean, spread) = (self.mean(), self.spread());
        [(least - sag).max(mean - spread), (most + sag).min(mean + spread)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn follows_a_function_and_its_derivative_between_the_nodes() {
        let samples = nodes().map(|x| (3.0 * x).sin());
        assert!(tail(&samples) < 1e-14);
        let series = Series::through(&samples);
        for x in [-1.0, -0.3, 0.77, 1.0] {
            assert!((series.at(x) - (3.0 * x).sin()).abs() < 1e-14);
            assert!((series.derivative().at(x) - 3.0 * (3.0 * x).cos()).abs() < 1e-11);
        }
    }

    #[test]
    fn finds_every_extremum() {
        let series = Series::through(&nodes().map(|x| (4.0 * x).cos())).truncated(1e-15);
        let places: Vec<f64> = series.stations().iter().map(|station| station.0).collect();
        let wanted = [-1.0, -PI / 4.0, 0.0, PI / 4.0, 1.0];
        assert_eq!(places.len(), wanted.len());
        assert!(places.iter().zip(wanted).all(|(got, want)| (got - want).abs() < 1e-12));
    }

    #[test]
    fn bounds_enclose_a_peak_between_their_samples() {
        let series = Series::through(&nodes().map(|x| (2.0 * x).cos()));
        let [least, most] = series.bounds(-0.1, 0.5);
        assert!((1.0..1.05).contains(&(most + 1e-14)) && (0.5..=1f64.cos()).contains(&least));
    }
}
