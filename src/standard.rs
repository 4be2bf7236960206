//! The text of `std`, which is built into the binary.

/// Its files, by name. They make up one module, so each sees the classes of the others.
pub(crate) const FILES: [(&str, &str); 5] = [
    ("std/solids.fam", include_str!("../std/solids.fam")),
    ("std/hollows.fam", include_str!("../std/hollows.fam")),
    ("std/edges.fam", include_str!("../std/edges.fam")),
    ("std/outlines.fam", include_str!("../std/outlines.fam")),
    ("std/turned.fam", include_str!("../std/turned.fam")),
];

/// Whether `use std` would bring in a class or interface of this name.
pub(crate) fn declares(name: &str) -> bool {
    let heads = FILES
        .iter()
        .flat_map(|(_, text)| text.lines())
        .filter_map(|line| line.strip_prefix("feature ").or(line.strip_prefix("interface ")));
    heads.filter_map(|head| head.split(['(', ' ']).next()).any(|declared| declared == name)
}
