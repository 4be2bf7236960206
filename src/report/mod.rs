//! Results in words, for a person to read.

mod number_line;
mod range;
mod solved;

pub(crate) use solved::shape;
