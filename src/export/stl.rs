//! Binary STL.

use crate::cells::Mesh;

pub(super) fn bytes(mesh: &Mesh) -> Vec<u8> {
    // A header that began with "solid" would be taken for the text format.
    let mut out = format!("{:80}", "Binary STL from fam, in mm").into_bytes();
    out.extend((mesh.triangles.len() as u32).to_le_bytes());
    for triangle in &mesh.triangles {
        let [a, b, c] = triangle.map(|corner| mesh.points[corner as usize]);
        let normal = (b - a).cross(&(c - a)).try_normalize(0.0).unwrap_or_default();
        for vector in [normal, a, b, c] {
            out.extend(vector.iter().flat_map(|&part| (part as f32 + 0.0).to_le_bytes()));
        }
        out.extend([0, 0]);
    }
    out
}
