//! When two numbers, or two places, count as the same.

/// Values are right, and equations hold, to this much: absolute below 1, relative above.
pub(crate) const VALUE: f64 = 1e-9;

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
    (VALUE * size).max(64.0 * f64::EPSILON * reach)
}

/// The greatest coordinate or radius, in millimetres, whose products do not overflow, even in STL.
pub(crate) const FARTHEST: f64 = 1e15;
