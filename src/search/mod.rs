//! Questions about several parameters at once, answered with the exact ranges of one at a time.

mod map;
mod sample;

pub(crate) use map::Map;
