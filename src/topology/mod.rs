//! Which cells hold material. This module sees a graph of cells and faces, never a coordinate.

mod problem;

pub(crate) use problem::*;

use crate::cells::{Complex, Material};
use crate::interrupt::Interrupted;

/// Up to `limit` realisations, or why there is none. `facts` gives each [`Formula::Fact`] its truth.
pub(crate) fn solve(
    _complex: &Complex,
    _problem: &Problem,
    _facts: &[bool],
    _limit: usize,
) -> Result<Outcome, Interrupted> {
    todo!()
}

/// The number of connected parts of the material.
pub(crate) fn pieces(_complex: &Complex, _material: &Material) -> usize {
    todo!()
}
