//! Wavefront OBJ.
//!
//! It has no normals: readers split a point that has several, and the mesh would fall open.

use std::fmt::Write;

use super::manifold::Manifold;

pub(super) fn text(mesh: &Manifold, name: &str) -> String {
    // A space would start another name, `#` a comment, and a backslash would join the next line.
    let name = name.replace(|it: char| it.is_whitespace() || matches!(it, '#' | '\\'), "_");
    let mut out = format!("# From fam, in mm, with z up\no {name}\n");
    for point in &mesh.points {
        let _ = writeln!(out, "v {} {} {}", point.x + 0.0, point.y + 0.0, point.z + 0.0);
    }
    for [a, b, c] in &mesh.triangles {
        let _ = writeln!(out, "f {} {} {}", a + 1, b + 1, c + 1);
    }
    out
}
