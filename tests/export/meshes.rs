//! OBJ and 3MF.

use std::collections::BTreeSet;
use std::f64::consts::PI;

use nalgebra::{Matrix3, Vector3};

use super::{PLATE, block, bytes, cut, solved, text};

type Mesh = (Vec<Vector3<f64>>, Vec<[usize; 3]>);

fn obj(source: &str) -> Mesh {
    let text = text(source, "obj");
    let rows = |key: &'static str| {
        let lines = text.lines().filter_map(move |line| line.strip_prefix(key));
        lines.map(|line| {
            Vector3::from_iterator(line.split(' ').map(|it| it.parse::<f64>().unwrap()))
        })
    };
    (rows("v ").collect(), rows("f ").map(|it| it.map(|it| it as usize - 1).into()).collect())
}

fn three_mf(source: &str) -> Mesh {
    let models = threemf::read(std::io::Cursor::new(bytes(&solved(source), "3mf"))).unwrap();
    let mesh = models[0].resources.object[0].mesh.as_ref().unwrap();
    let points = mesh.vertices.vertex.iter().map(|it| Vector3::new(it.x, it.y, it.z));
    (points.collect(), mesh.triangles.triangle.iter().map(|it| [it.v1, it.v2, it.v3]).collect())
}

/// Panics unless each edge has just two triangles, one each way.
fn volume((points, triangles): &Mesh) -> f64 {
    let mut edges = BTreeSet::new();
    for &[a, b, c] in triangles {
        assert!([(a, b), (b, c), (c, a)].into_iter().all(|edge| edges.insert(edge)));
    }
    assert!(edges.iter().all(|&(a, b)| edges.contains(&(b, a))));
    let cone =
        |corners: &[usize; 3]| Matrix3::from_columns(&corners.map(|it| points[it])).determinant();
    triangles.iter().map(cone).sum::<f64>() / 6.0
}

#[test]
fn a_mesh_is_a_closed_manifold_of_the_right_volume() {
    let pair = block("a", [0, 0, 0], [1, 1, 1]) + &block("b", [1, 1, 0], [2, 2, 1]);
    // These join the two cubes round both ends of the edge that they share.
    let lids = block("c", [0, 0, 1], [2, 2, 2]) + &block("d", [0, 0, -1], [2, 2, 0]);
    let bore = "cylinder k at (2, 5, 0) toward (0, 0, 1) radius 2mm\n";
    let grazed = block("a", [0, 0, 0], [10, 10, 1]) + bore + &cut("bore", "k, a4, a5");
    for (source, exact, error) in [
        (PLATE, 32_000.0 - 96.0 * PI, 3.0),
        (&pair, 2.0, 1e-12),
        (&(pair.clone() + &lids), 10.0, 1e-12),
        (&grazed, 100.0 - 4.0 * PI, 0.04),
    ] {
        for mesh in [obj(source), three_mf(source)] {
            assert!((volume(&mesh) - exact).abs() < error, "{} is not {exact}", volume(&mesh));
        }
    }
}

#[test]
fn cubes_that_share_an_edge_each_keep_their_own_corners() {
    let pair = block("a", [0, 0, 0], [1, 1, 1]) + &block("b", [1, 1, 0], [2, 2, 1]);
    let (points, triangles) = obj(&pair);
    assert_eq!((points.len(), triangles.len()), (16, 24));
}
