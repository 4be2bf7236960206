//! A finite interval of values, mapped onto the [−1, 1] of a Chebyshev series.

use smallvec::SmallVec;

use super::interval::{ClosedInterval, ValueScale};
use crate::math::chebyshev::{self, Samples};

/// The end of a panel, if any, at which a function may behave like a square root. The map is
/// quadratic there, which makes such a function analytic.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Warp {
    None,
    Lo,
    Hi,
}

/// An interval, with the map from [−1, 1] onto it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Panel {
    pub(crate) interval: ClosedInterval,
    warp: Warp,
    /// How many times it has been split.
    pub(crate) depth: u32,
}

impl Panel {
    /// A panel for functions that are smooth up to both ends.
    pub(crate) fn plain(interval: ClosedInterval) -> Self {
        Self { interval, warp: Warp::None, depth: 0 }
    }

    /// Panels that cover a finite `interval` in rising order. They are cut at the rising `seams`,
    /// and grow geometrically away from zero. `rooted` says at which ends a function may behave
    /// like a square root.
    pub(crate) fn covering(
        interval: ClosedInterval,
        rooted: [bool; 2],
        seams: &[f64],
        scale: ValueScale,
    ) -> Vec<Self> {
        // No round number, because zeros often are.
        const FIRST: f64 = 2.236_067_977;
        const GROWTH: f64 = 16.0;
        let reach = interval.lo.abs().max(interval.hi.abs());
        let grades = std::iter::successors(Some(FIRST * scale.typical), |at| Some(at * GROWTH));
        let grades = grades.take_while(|&at| at < reach).flat_map(|at| [-at, at]);
        let first = seams.partition_point(|&seam| seam <= interval.lo);
        let seams = seams[first..].iter().copied().take_while(|&seam| seam < interval.hi);
        // A cut close to a singular end would leave that end's trouble to an unwarped panel.
        let clear = |at: f64| {
            let margin = 0.1 * at.abs().min(interval.width());
            at > interval.lo + margin && at < interval.hi - margin
        };
        let mut cuts: Vec<f64> = grades.filter(|&at| clear(at)).chain(seams).collect();
        if cuts.is_empty() && rooted == [true; 2] {
            cuts.push(interval.along(0.487_654_321));
        }
        cuts.extend([interval.lo, interval.hi]);
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
        let panel = |pair: &[f64]| {
            let warp =
                match (rooted[0] && pair[0] == interval.lo, rooted[1] && pair[1] == interval.hi) {
                    (true, _) => Warp::Lo,
                    (_, true) => Warp::Hi,
                    _ => Warp::None,
                };
            Self { interval: ClosedInterval { lo: pair[0], hi: pair[1] }, warp, depth: 0 }
        };
        cuts.windows(2).map(panel).collect()
    }

    /// The value at `x`, which runs from −1 to 1.
    pub(crate) fn at(self, x: f64) -> f64 {
        let (ClosedInterval { lo, hi }, width) = (self.interval, self.interval.width());
        let (gone, left) = (0.5 * (1.0 + x), 0.5 * (1.0 - x));
        match self.warp {
            Warp::None if x < 0.0 => lo + width * gone,
            Warp::None => hi - width * left,
            Warp::Lo => lo + width * gone * gone,
            Warp::Hi => hi - width * left * left,
        }
    }

    /// The inverse of [`at`](Self::at); a value outside the panel counts as its end.
    pub(crate) fn place(self, value: f64) -> f64 {
        let (ClosedInterval { lo, hi }, width) = (self.interval, self.interval.width());
        let part = |length: f64| (length / width).clamp(0.0, 1.0);
        match self.warp {
            Warp::None => 2.0 * part(value - lo) - 1.0,
            Warp::Lo => 2.0 * part(value - lo).sqrt() - 1.0,
            Warp::Hi => 1.0 - 2.0 * part(hi - value).sqrt(),
        }
    }

    /// The values at which to sample a function.
    pub(crate) fn nodes(self) -> Samples {
        chebyshev::nodes().map(|x| self.at(x))
    }

    /// Whether it is too narrow to split.
    pub(crate) fn is_least(self, scale: ValueScale) -> bool {
        self.interval.width() <= 16.0 * scale.precision(self.interval.lo)
    }

    /// The panel in two parts, cut a little off its middle, where a zero is likely to be.
    pub(crate) fn halves(self) -> SmallVec<[Self; 3]> {
        let ClosedInterval { lo, hi } = self.interval;
        let graded =
            self.warp == Warp::None && (hi > 4.0 * lo && lo > 0.0 || lo < 4.0 * hi && hi < 0.0);
        let middle = (lo.abs().sqrt() * hi.abs().sqrt()).copysign(lo);
        self.cut(&[if graded && self.depth < 2 { middle } else { self.at(0.012_345_679) }])
    }

    /// The panel in parts, of which a small one holds `x`.
    pub(crate) fn zoomed(self, x: f64) -> SmallVec<[Self; 3]> {
        let cuts = [x - 0.057, x + 0.063].into_iter().filter(|cut| cut.abs() < 0.99);
        self.cut(&cuts.map(|cut| self.at(cut)).collect::<SmallVec<[f64; 2]>>())
    }

    fn cut(self, cuts: &[f64]) -> SmallVec<[Self; 3]> {
        let mut lo = self.interval.lo;
        let part = |&hi: &f64| {
            let interval = ClosedInterval { lo: std::mem::replace(&mut lo, hi), hi };
            let warp = match self.warp {
                Warp::Lo if interval.lo == self.interval.lo => Warp::Lo,
                Warp::Hi if interval.hi == self.interval.hi => Warp::Hi,
                _ => Warp::None,
            };
            Self { interval, warp, depth: self.depth + 1 }
        };
        cuts.iter().chain([&self.interval.hi]).map(part).collect()
    }
}
