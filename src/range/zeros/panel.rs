//! A window of values, mapped onto the interval of a Chebyshev series.

use smallvec::SmallVec;

use super::{Ruler, Window};
use crate::math::chebyshev::{self, Samples};

/// The end of a panel, if any, at which a function may behave like a square root. The map is
/// quadratic there, which makes such a function analytic.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Warp {
    None,
    Lo,
    Hi,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Panel {
    pub(crate) window: Window,
    warp: Warp,
    /// How many times it has been split.
    pub(crate) depth: u32,
}

impl Panel {
    /// One on which a function is smooth up to both ends.
    pub(crate) fn plain(window: Window) -> Self {
        Self { window, warp: Warp::None, depth: 0 }
    }

    /// Panels that cover a finite `window` in rising order, cut at the rising `seams` and growing
    /// geometrically away from zero. `rooted` says which ends may be singular.
    pub(crate) fn cover(
        window: Window,
        rooted: [bool; 2],
        seams: &[f64],
        ruler: Ruler,
    ) -> Vec<Self> {
        // No round number, because zeros often are.
        const FIRST: f64 = 2.236_067_977;
        const GROWTH: f64 = 16.0;
        let reach = window.lo.abs().max(window.hi.abs());
        let grades = std::iter::successors(Some(FIRST * ruler.scale), |at| Some(at * GROWTH));
        let grades = grades.take_while(|&at| at < reach).flat_map(|at| [-at, at]);
        let first = seams.partition_point(|&seam| seam <= window.lo);
        let seams = seams[first..].iter().copied().take_while(|&seam| seam < window.hi);
        // A cut close to a singular end would leave that end's trouble to an unwarped panel.
        let clear = |at: f64| {
            let margin = 0.1 * at.abs().min(window.width());
            at > window.lo + margin && at < window.hi - margin
        };
        let mut cuts: Vec<f64> = grades.filter(|&at| clear(at)).chain(seams).collect();
        if cuts.is_empty() && rooted == [true; 2] {
            cuts.push(window.along(0.487_654_321));
        }
        cuts.extend([window.lo, window.hi]);
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
        let panel = |pair: &[f64]| {
            let warp = match (rooted[0] && pair[0] == window.lo, rooted[1] && pair[1] == window.hi)
            {
                (true, _) => Warp::Lo,
                (_, true) => Warp::Hi,
                _ => Warp::None,
            };
            Self { window: Window { lo: pair[0], hi: pair[1] }, warp, depth: 0 }
        };
        cuts.windows(2).map(panel).collect()
    }

    /// The value at `x`, which runs from −1 to 1.
    pub(crate) fn at(self, x: f64) -> f64 {
        let (Window { lo, hi }, width) = (self.window, self.window.width());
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
        let (Window { lo, hi }, width) = (self.window, self.window.width());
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
    pub(crate) fn is_least(self, ruler: Ruler) -> bool {
        self.window.width() <= 16.0 * ruler.sharp(self.window.lo)
    }

    pub(crate) fn halves(self) -> SmallVec<[Self; 3]> {
        let Window { lo, hi } = self.window;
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
        let mut lo = self.window.lo;
        let part = |&hi: &f64| {
            let window = Window { lo: std::mem::replace(&mut lo, hi), hi };
            let warp = match self.warp {
                Warp::Lo if window.lo == self.window.lo => Warp::Lo,
                Warp::Hi if window.hi == self.window.hi => Warp::Hi,
                _ => Warp::None,
            };
            Self { window, warp, depth: self.depth + 1 }
        };
        cuts.iter().chain([&self.window.hi]).map(part).collect()
    }
}
