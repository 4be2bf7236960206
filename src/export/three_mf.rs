//! 3MF: one object, in mm.

use std::io::Cursor;

use threemf::model::{Mesh, Model, Triangle, Triangles, Vertex, Vertices};

use super::manifold::Manifold;
use crate::diagnostic::Error;

pub(super) fn bytes(mesh: &Manifold, name: &str) -> Result<Vec<u8>, Error> {
    let vertex = mesh.points.iter().map(|it| Vertex { x: it.x, y: it.y, z: it.z }).collect();
    let triangle = mesh.triangles.iter().map(|corners| {
        let [v1, v2, v3] = corners.map(|it| it as usize);
        Triangle { v1, v2, v3 }
    });
    let triangles = Triangles { triangle: triangle.collect() };
    let mut model = Model::from(Mesh { vertices: Vertices { vertex }, triangles });
    model.xmlns_m = None;
    model.resources.object[0].name = Some(name.to_owned());
    let mut archive = Cursor::new(Vec::new());
    threemf::write(&mut archive, model)
        .map_err(|error| Error::new(format!("cannot write 3MF: {error}")))?;
    Ok(archive.into_inner())
}
