//! The zeros of a function of the parameter. Nothing here knows of models.
//!
//! An interval is cut into *panels* until, on each, a Chebyshev series matches the function to its
//! rounding error. The series' extrema then split the panel into monotonic parts. So no zero is
//! missed, two zeros are told apart however close they are, down to that error, and a double zero
//! is found as an extremum, to full precision.
//!
//! The rounding error is measured, not assumed: each function can also be evaluated *disturbed*,
//! with its inputs changed in their last bits.

mod fit;
mod interval;
mod noise;
mod outward;
mod panel;
mod scan;

pub(super) use fit::{PanelZeros, is_flat, zeros_on};
pub(crate) use interval::{ClosedInterval, ValueScale, Zero};
pub(super) use noise::jitter;
pub(super) use outward::{Endpoint, OutwardSearch, PanelOutcome};
pub(super) use panel::Panel;
pub(super) use scan::{FunctionValues, Functions, scan};
