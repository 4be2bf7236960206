//! Made-up rounding errors. Evaluating a function with and without them measures its real one.

/// A number in [−1, −½] or [½, 1] that depends on nothing but its arguments, and on those
/// erratically. It stands for a rounding error.
pub(crate) fn jitter(at: f64, salt: u64) -> f64 {
    let mut bits = at.to_bits() ^ salt.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ (bits >> 32)).wrapping_mul(0xd6e8_feb8_6659_fd93);
    bits = (bits ^ (bits >> 32)).wrapping_mul(0xd6e8_feb8_6659_fd93);
    f64::from_bits((bits & 1 << 63) | 0.5f64.to_bits() | ((bits << 1) >> 12))
}
