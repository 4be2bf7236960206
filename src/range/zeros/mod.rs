//! The zeros of a function of the parameter.
//!
//! A stretch of values is cut into panels until a Chebyshev series follows the function on each
//! to its rounding error. The series' extrema then part the panel into monotonic runs, so two
//! zeros are told apart however close they are, down to that error, and a double zero is found as
//! an extremum, to full precision. The rounding error is measured, not assumed: each function can
//! also be evaluated with its inputs disturbed in their last bits.

mod panel;
mod reading;
mod scan;
mod window;

pub(super) use panel::Panel;
pub(super) use reading::{Reading, is_flat, read};
pub(super) use scan::{Signal, Values, scan};
pub(super) use window::{Ruler, Window, Zero};

/// A number in [−1, −½] or [½, 1] that depends on nothing but its arguments, and on those
/// erratically. It stands for a rounding error.
pub(super) fn jitter(at: f64, salt: u64) -> f64 {
    let mut bits = at.to_bits() ^ salt.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ (bits >> 32)).wrapping_mul(0xd6e8_feb8_6659_fd93);
    bits = (bits ^ (bits >> 32)).wrapping_mul(0xd6e8_feb8_6659_fd93);
    f64::from_bits((bits & 1 << 63) | 0.5f64.to_bits() | ((bits << 1) >> 12))
}
