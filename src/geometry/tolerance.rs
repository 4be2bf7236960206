//! The solver's own thresholds. How closely an equation must hold is `math::tolerance::VALUE`.

use crate::math::tolerance::VALUE;

/// Directions whose sine is below this are parallel, as `parallel` itself would judge them.
pub(super) const PARALLEL: f64 = VALUE;

/// Subtracting one round locus from another gives a flat one. Where that meets the other flat
/// ones at a sine below this, cutting them with a round one is the more precise.
pub(super) const GRAZING: f64 = 1e-4;

/// Two roots are one where their half distance squared is this share of the locus' radius squared:
/// a few hundred roundings, and far too little to show in any equation.
const FLAT: f64 = 1e-13;

/// A prototype takes no side where the deciding quantity is this small a share of its scale.
pub(super) const LEVEL: f64 = 1e-12;

/// Roots closer than this share of their size are the same. A double root that is found by
/// iteration is only good to the square root of the rounding.
pub(super) const SAME_ROOT: f64 = 1e-6;

/// A normalised row of a Jacobian depends on the others if this little of it is left.
pub(super) const RANK: f64 = 1e-6;

/// An iteration has converged when its normalised residuals are this share of the figure's size.
/// It is well below `VALUE`, so that a fold is found to within that.
pub(super) const CONVERGED: f64 = 2e-12;

/// How far a length of `size` may be out, between things whose coordinates go up to `reach`.
#[inline]
pub(super) fn slack(size: f64, reach: f64) -> f64 {
    VALUE * size.max(1.0) + rounding(reach)
}

/// What a short chain of arithmetic may lose on numbers of this size.
#[inline]
pub(super) fn rounding(size: f64) -> f64 {
    64.0 * f64::EPSILON * size
}

/// The squared half distance below which two roots on a locus are one.
#[inline]
pub(super) fn flat(radius: f64, reach: f64) -> f64 {
    radius * (FLAT * radius + 8.0 * f64::EPSILON * reach)
}
