//! When two numbers, or two places, count as the same.

/// Values are right, and equations hold, to this much: absolute below 1, relative above.
pub(crate) const VALUE: f64 = 1e-9;

/// Directions whose sine is below this are parallel, as `parallel` itself would judge them.
pub(crate) const PARALLEL: f64 = VALUE;

/// An angle this small can be rounding alone. It serves where a wrong "parallel" would do harm.
pub(crate) const ROUNDED_ANGLE: f64 = 1e-11;

/// How far two values may differ and still be equal.
#[inline]
pub(crate) fn between(a: f64, b: f64) -> f64 {
    VALUE * a.abs().max(b.abs()).max(1.0)
}

/// The whole number that only rounding keeps a value from, as in `1.2 / 0.4`; or else the value.
pub(crate) fn snapped(value: f64) -> f64 {
    let whole = value.round();
    let noise = (1e-12 * value.abs().max(1.0)).min(1e-6);
    if (value - whole).abs() <= noise { whole } else { value }
}

/// How close two things must be to coincide, in a model `size` across whose coordinates go up to
/// `reach`: a billionth of the size, but never less than the rounding of the coordinates.
pub(crate) fn coincidence(size: f64, reach: f64) -> f64 {
    (VALUE * size).max(rounding(reach))
}

/// What a short chain of arithmetic may lose on numbers of this size.
#[inline]
pub(crate) fn rounding(size: f64) -> f64 {
    64.0 * f64::EPSILON * size
}

/// When values of a parameter whose range is sought count as the same. Each is relative to the size
/// of those values.
pub(crate) mod parameter {
    use super::VALUE;

    /// Zeros are placed this exactly: far within the tolerance at which things coincide, so that a
    /// model solved at one is seen to be degenerate.
    pub(crate) const PRECISION: f64 = 1e-3 * VALUE;

    /// Values closer than this are one.
    pub(crate) const RESOLUTION: f64 = 0.5 * VALUE;

    /// This near a degenerate value, the solver already takes the figure for degenerate.
    pub(crate) const DEGENERATE: f64 = 4.0 * VALUE;

    /// Changes of the geometry's formulas that are this close may be one zero of high order.
    pub(crate) const SPLIT_ZERO: f64 = 2e-6;

    /// Events that are this close may be one tangency that overshoots by a rounding error.
    pub(crate) const SPLIT_TANGENCY: f64 = 1e-5;
}

/// Subtracting one round locus from another gives a flat one. Where that meets the other flat
/// ones at a sine below this, cutting them with a round one is the more precise.
pub(crate) const GRAZING: f64 = 1e-4;

/// Two roots are one where their half distance squared is this share of the locus' radius squared:
/// a few hundred roundings, and far too little to show in any equation.
const FLAT: f64 = 1e-13;

/// A prototype takes no side where the deciding quantity is this small a share of its scale.
pub(crate) const LEVEL: f64 = 1e-12;

/// Roots closer than this share of their size are the same. A double root that is found by
/// iteration is only good to the square root of the rounding.
pub(crate) const SAME_ROOT: f64 = 1e-6;

/// A normalised row of a Jacobian depends on the others if this little of it is left.
pub(crate) const RANK: f64 = 1e-6;

/// An iteration has converged when its normalised residuals are this share of the figure's size.
/// It is well below `VALUE`, so that a fold is found to within that.
pub(crate) const CONVERGED: f64 = 2e-12;

/// How far a length of `size` may be out, between things whose coordinates go up to `reach`.
#[inline]
pub(crate) fn slack(size: f64, reach: f64) -> f64 {
    VALUE * size.max(1.0) + rounding(reach)
}

/// The squared half distance below which two roots on a locus are one.
#[inline]
pub(crate) fn flat(radius: f64, reach: f64) -> f64 {
    radius * (FLAT * radius + 8.0 * f64::EPSILON * reach)
}

/// A tolerance of more than this share of a part's size may lose features of a millionth of it.
pub(crate) const COARSE: f64 = 1e-7;

/// The greatest coordinate or radius, in millimetres, whose products do not overflow, even in STL.
pub(crate) const FARTHEST: f64 = 1e15;

/// The least length, in millimetres, whose products do not vanish, even in STL.
pub(crate) const SHORTEST: f64 = 1e-12;

/// How far surfaces may be from touching, or from being parallel, and still count as doing so.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tolerance {
    pub(crate) length: f64,
    pub(crate) angle: f64,
    /// The error in a computed distance.
    noise: f64,
}

/// Multiples of the usual tolerance, in the order in which a cellular model is tried.
///
/// A gap of just the tolerance can look closed along one curve and open along another, and no
/// consistent model then exists. At another tolerance the same gap is clearly one or the other.
const LADDER: [f64; 8] = [1.0, 3e-2, 1e-3, 1e-4, 1e-5, 8.0, 40.0, 200.0];

impl Tolerance {
    pub(crate) const fn new(length: f64, angle: f64) -> Self {
        Self { length, angle, noise: 0.0 }
    }

    /// The tolerances at which to try a model `size` across, whose coordinates go up to `reach`.
    /// Directions are parallel if they part by no more than the length over that size.
    pub(crate) fn ladder(size: f64, reach: f64) -> impl Iterator<Item = Self> {
        let (usual, least, mut last) = (coincidence(size, reach), rounding(reach), 0.0);
        LADDER
            .into_iter()
            .map(move |step| (usual * step).max(least))
            .filter(move |&length| std::mem::replace(&mut last, length) != length)
            .map(move |length| Self { length, angle: length / size, noise: least / 16.0 })
    }

    /// How far to widen a box so that it holds its contents at every tolerance of the ladder.
    pub(crate) fn margin(size: f64, reach: f64) -> f64 {
        1000.0 * coincidence(size, reach)
    }

    /// Points and curves this close are the same: each may be `length` from the true one.
    pub(crate) fn weld(self) -> f64 {
        2.0 * self.length
    }

    /// A point farther than this from a surface is clearly off it, even after welding.
    pub(crate) fn clear(self) -> f64 {
        8.0 * self.length
    }

    /// How far rounding may move the point where surfaces cross, if they do so this steeply.
    pub(crate) fn blur(self, steepness: f64) -> f64 {
        // Any flatter and they were found to be tangent, which places the point sharply.
        const TANGENT: f64 = 3e-8;
        if steepness > TANGENT { self.noise / steepness } else { 0.0 }
    }

    /// For asking whether an event can matter, where a wrong yes costs only time. An error in the
    /// event's value moves a point of tangency by the square root of that error.
    pub(crate) fn loose(self, reach: f64) -> Self {
        const LOOSER: f64 = 1e4;
        Self::new(LOOSER * self.length + 1e-7 * reach, LOOSER * self.angle)
    }
}
