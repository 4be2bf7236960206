//! The text of `std`, which is built into the binary.

pub(crate) const SOURCE: &str = include_str!("../std/std.fam");

/// Whether `use std` would bring in a class or interface of this name.
pub(crate) fn declares(name: &str) -> bool {
    let heads = SOURCE
        .lines()
        .filter_map(|line| line.strip_prefix("feature ").or(line.strip_prefix("interface ")));
    heads.filter_map(|head| head.split(['(', ' ']).next()).any(|declared| declared == name)
}
