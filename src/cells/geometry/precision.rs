//! When two places count as one.

use crate::math::tolerance;

#[derive(Clone, Copy, Debug)]
pub(in crate::cells) struct Precision {
    /// Surfaces this close coincide or touch.
    pub(crate) length: f64,
    /// Directions this close are parallel: over the whole model they part by `length`.
    pub(crate) angle: f64,
    /// The error in a computed distance.
    noise: f64,
}

/// Multiples of the usual tolerance, in the order they are tried.
///
/// A gap of just the tolerance can look closed along one curve and open along another, and no
/// consistent model then exists. At another tolerance the same gap is clearly one or the other.
const LADDER: [f64; 8] = [1.0, 3e-2, 1e-3, 1e-4, 1e-5, 8.0, 40.0, 200.0];

impl Precision {
    /// The precisions at which to try a model `size` across, whose coordinates go up to `reach`.
    pub(crate) fn ladder(size: f64, reach: f64) -> impl Iterator<Item = Self> {
        let usual = tolerance::coincidence(size, reach);
        let rounding = tolerance::coincidence(0.0, reach);
        let mut last = 0.0;
        LADDER
            .into_iter()
            .map(move |step| (usual * step).max(rounding))
            .filter(move |&length| std::mem::replace(&mut last, length) != length)
            .map(move |length| Self { length, angle: length / size, noise: rounding / 16.0 })
    }

    /// How far to widen a box so that it holds its contents at every precision of the ladder.
    pub(crate) fn margin(size: f64, reach: f64) -> f64 {
        1000.0 * tolerance::coincidence(size, reach)
    }

    /// Points and curves this close are the same: each may be `length` from the true one.
    pub(crate) fn weld(self) -> f64 {
        2.0 * self.length
    }

    /// How far rounding may move the point where surfaces cross, if they do so this steeply.
    pub(crate) fn blur(self, steepness: f64) -> f64 {
        // Any flatter and they were found to be tangent, which places the point sharply.
        const TANGENT: f64 = 3e-8;
        if steepness > TANGENT { self.noise / steepness } else { 0.0 }
    }

    /// A point farther than this from a surface is clearly off it, even after welding.
    pub(crate) fn clear(self) -> f64 {
        8.0 * self.length
    }
}
