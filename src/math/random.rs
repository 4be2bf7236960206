//! Numbers that look random, and are the same in every run.

use super::vector::Vector;

/// The state of a SplitMix64 generator.
pub(crate) struct Random(pub(crate) u64);

impl Random {
    /// Between −1 and 1.
    pub(crate) fn signed_unit(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) >> 11) as f64 / (1u64 << 52) as f64 - 1.0
    }

    pub(crate) fn vector(&mut self, dimensions: usize) -> Vector {
        Vector::from_fn(|row, _| if row < dimensions { self.signed_unit() } else { 0.0 })
    }
}
