//! Solids whose counts and measures are known in closed form.

use std::f64::consts::{PI, SQRT_2};

use nalgebra::{Isometry3, Vector3};

use super::checks::*;
use super::stage::*;
use crate::cells::*;

/// Counts of cells in volumes, faces, edges and vertices, which turning the scene must not change.
#[track_caller]
pub(crate) fn counts(stage: &Stage) -> [usize; 4] {
    let model = stage.build();
    let turn =
        if model.arrangement.sheet.is_some() { Vector3::z() } else { Vector3::new(0.3, -1.1, 0.7) };
    let turned = stage.moved(1.0, &Isometry3::new(Vector3::new(3.0, 1.0, 0.0), turn));
    assert_eq!(turned.build().signature(), model.signature());
    let [_, faces, edges, vertices] = model.complex().counts();
    [model.complex().cell_count(), faces, edges, vertices]
}

#[track_caller]
fn measures(stage: &Stage, test: impl Fn(&[ConstructId]) -> bool) -> Measures {
    let model = stage.build();
    let material = material(&model, test);
    sound_mesh(stage, &model, &material, model.prepared.size / 2000.0).unwrap();
    model.measure(&material)
}

fn first_only(volumes: &[ConstructId]) -> bool {
    volumes == [ConstructId(0)]
}

fn cube_and_ball(radius: f64) -> Stage {
    let mut stage = Stage::default();
    stage.block([-5.0; 3], [5.0; 3]);
    stage.ball(O, radius);
    stage
}

#[test]
fn a_block_a_drum_and_a_ball() {
    let [mut block, mut drum, mut ball] = [(); 3].map(|()| Stage::default());
    block.block([1.0, 2.0, 3.0], [2.0, 4.0, 6.0]);
    drum.drum([1.0, 2.0, 3.0], [3.0, 4.0, 0.0], 2.0, 5.0);
    ball.ball([1.0, 2.0, 3.0], 2.0);
    assert_eq!([&block, &drum, &ball].map(counts), [[1, 6, 12, 8], [1, 3, 2, 0], [1, 1, 0, 0]]);
    let [block, drum, ball] = [&block, &drum, &ball].map(|stage| measures(stage, first_only));
    for (got, volume, area) in
        [(block, 6.0, 22.0), (drum, 40.0 * PI, 48.0 * PI), (ball, 32.0 / 3.0 * PI, 16.0 * PI)]
    {
        assert_close(got.volume, volume);
        assert_close(got.area, area);
    }
    let centre = Vector3::new(1.0, 2.0, 3.0);
    assert!((drum.centroid.unwrap() - centre).norm() < 1e-12);
    assert!((drum.bounds.unwrap()[1] - centre - Vector3::new(4.6, 5.2, 2.0)).norm() < 1e-12);
    assert!((ball.bounds.unwrap()[0] - centre.add_scalar(-2.0)).norm() < 1e-12);
}

#[test]
fn a_cap_of_a_ball_has_its_centroid() {
    let (r, h) = (3.0, 1.2);
    let mut stage = Stage::default();
    let (skin, cut) = (stage.sphere([7.0, -2.0, 1.0], r), stage.plane([0.0, 0.0, 1.0 + r - h], Z));
    stage.volume([Set::Inside(skin), Set::Outside(cut)]);
    let cap = measures(&stage, first_only);
    assert_close(cap.volume, PI * h * h * (3.0 * r - h) / 3.0);
    let height = 0.75 * (2.0 * r - h).powi(2) / (3.0 * r - h);
    assert!((cap.centroid.unwrap() - Vector3::new(7.0, -2.0, 1.0 + height)).norm() < 1e-12);
}

#[test]
fn a_ball_grows_through_a_cube() {
    assert_eq!(counts(&cube_and_ball(3.0)), [2, 7, 12, 8]);
    assert_eq!(counts(&cube_and_ball(5.0)), [2, 7, 12, 14]);
    assert_eq!(counts(&cube_and_ball(6.0)), [8, 19, 18, 8]);
    assert_eq!(counts(&cube_and_ball(5.0 * SQRT_2)), [15, 44, 48, 20]);
    assert_eq!(counts(&cube_and_ball(75f64.sqrt())), [2, 7, 12, 8]);
    for r in [6.0, 5.0 * SQRT_2] {
        let cap = PI * (r - 5.0) * (r - 5.0) * (2.0 * r + 5.0) / 3.0;
        let within = 4.0 / 3.0 * PI * r * r * r - 6.0 * cap;
        assert_close(measures(&cube_and_ball(r), first_only).volume, 1000.0 - within);
    }
}

#[test]
fn vivianis_window() {
    let mut stage = Stage::default();
    stage.ball(O, 10.0);
    stage.drum([5.0, 0.0, 0.0], Z, 5.0, 15.0);
    assert_eq!(counts(&stage), [4, 8, 4, 1]);
    let common = measures(&stage, |volumes| volumes.len() == 2);
    assert_close(common.volume, 1000.0 * (2.0 * PI / 3.0 - 8.0 / 9.0));
    assert_close(common.area, 100.0 * (2.0 * PI - 4.0) + 400.0);
    assert!((common.bounds.unwrap()[1] - Vector3::new(10.0, 5.0, 10.0)).norm() < 1e-11);
}

#[test]
fn equal_cylinders_through_one_point() {
    let mut stage = Stage::default();
    stage.drum(O, X, 2.0, 5.0);
    stage.drum(O, Y, 2.0, 5.0);
    assert_eq!(counts(&stage), [5, 12, 8, 2]);
    assert_close(measures(&stage, |volumes| volumes.len() == 2).volume, 128.0 / 3.0);
    stage.drum(O, Z, 2.0, 5.0);
    assert_close(measures(&stage, |volumes| volumes.len() == 3).volume, 64.0 * (2.0 - SQRT_2));
    // The inscribed ball touches each along a great circle.
    stage.ball(O, 2.0);
    assert_eq!(counts(&stage)[0], 6 + 12 + 8 + 1);
    assert_close(
        measures(&stage, |v| v.len() == 3).volume,
        64.0 * (2.0 - SQRT_2) - 32.0 / 3.0 * PI,
    );
}

#[test]
fn unequal_cylinders_match_a_quadrature() {
    for (drill, cells) in [(6.0, 4), (11.999, 4), (12.0 - 1e-6, 4)] {
        let mut stage = Stage::default();
        stage.drum(O, Z, 12.0, 30.0);
        stage.drum(O, X, drill, 20.0);
        assert_eq!(counts(&stage)[0], cells);
        let slice = |i: i32| {
            let (sin, cos) = (PI * (f64::from(i) + 0.5) / 2e5).sin_cos();
            4.0 * (drill * sin).powi(2) * (144.0 - (drill * cos).powi(2)).sqrt() * PI / 2e5
        };
        assert_close(
            measures(&stage, |volumes| volumes.len() == 2).volume,
            (0..200_000).map(slice).sum(),
        );
    }
}

#[test]
fn an_inscribed_bore_at_any_scale_and_place() {
    for (r, x) in [(4.0, 0.0), (1e-3, 0.0), (4.0, 1e5), (5e4, 0.0), (0.015_625, 1e5)] {
        let mut stage = Stage::default();
        stage.block([x - r, -r, 0.0], [x + r, r, r]);
        stage.drum([x, 0.0, r / 2.0], Z, r, r / 2.0);
        let model = stage.build();
        assert_eq!(model.complex().counts(), [6, 22, 32, 16]);
        assert_close(model.measure(&first_less_others(&model)).volume, (4.0 - PI) * r * r * r);
        sound_mesh(&stage, &model, &first_less_others(&model), r / 2000.0).unwrap();
    }
}

#[test]
fn blocks_that_touch() {
    let touching = |[x, y, z]: [f64; 3]| {
        let mut stage = Stage::default();
        stage.block(O, [2.0; 3]);
        stage.block([x, y, z], [x + 2.0, y + 2.0, z + 2.0]);
        counts(&stage)
    };
    assert_eq!(touching(O), [1, 6, 12, 8]);
    assert_eq!(touching([2.0, 0.0, 0.0]), [2, 11, 20, 12]);
    assert_eq!(touching([2.0, 2.0, 0.0]), [2, 12, 23, 14]);
    assert_eq!(touching([2.0; 3]), [2, 12, 24, 15]);
}

#[test]
fn voids_within_voids() {
    let mut stage = Stage::default();
    for (outer, inner) in [(9.0, 8.0), (5.0, 4.0), (2.0, 1.0)] {
        let (outer, inner) = (stage.sphere(O, outer), stage.sphere([0.5, 0.0, 0.0], inner));
        stage.volume([Set::Inside(outer), Set::Outside(inner)]);
    }
    assert_eq!(stage.build().complex().counts(), [7, 6, 0, 0]);
    assert_close(
        measures(&stage, |volumes| !volumes.is_empty()).volume,
        4.0 / 3.0 * PI * (217.0 + 61.0 + 7.0),
    );
}

#[test]
fn a_union_has_no_inner_faces() {
    let mut stage = Stage::default();
    let parts = [
        stage.block_sides([0.0, -5.0, 0.0], [20.0, 5.0, 3.0]),
        stage.drum_sides([0.0, 0.0, 1.5], Z, 5.0, 1.5),
        stage.drum_sides([20.0, 0.0, 1.5], Z, 5.0, 1.5),
    ];
    let parts = parts.map(|sides| stage.all(sides));
    let link = stage.any(parts);
    stage.volume([link]);
    assert_eq!(counts(&stage), [1, 6, 12, 8]);
    assert_close(measures(&stage, first_only).volume, 600.0 + 75.0 * PI);
}

#[test]
fn many_planes_through_one_line() {
    let mut stage = Stage::default();
    let drum = stage.drum_sides(O, Z, 3.0, 1.0);
    let spoke = |i: i32| (f64::from(i) * PI / 20.0).sin_cos();
    let spokes: Vec<_> =
        (0..40).map(spoke).map(|(sin, cos)| stage.plane(O, [-sin, cos, 0.0])).collect();
    for i in 0..40 {
        stage.volume(
            drum.iter()
                .cloned()
                .chain([Set::Outside(spokes[i]), Set::Inside(spokes[(i + 1) % 40])]),
        );
    }
    assert_eq!(counts(&stage), [40, 160, 201, 82]);
    assert_close(measures(&stage, first_only).volume, 18.0 * PI / 40.0);
}

#[test]
fn a_disc_grows_through_a_square() {
    let stage = |radius: f64| {
        let mut stage = Stage::flat();
        stage.block([-1.0, -1.0, 0.0], [1.0, 1.0, 0.0]);
        stage.ball(O, radius);
        stage
    };
    let all = [0.5, 1.0, 1.2, SQRT_2, 2.0].map(|radius| counts(&stage(radius)));
    assert_eq!(all, [[2, 5, 4, 0], [5, 12, 8, 0], [9, 20, 12, 0], [5, 8, 4, 0], [2, 5, 4, 0]]);
    let corners = measures(&stage(1.0), first_only);
    assert_close(corners.volume, 4.0 - PI);
    assert_close(corners.area, 8.0 + 2.0 * PI);
}

#[test]
fn the_signature_changes_only_where_the_structure_does() {
    let signature = |d: f64| {
        let mut stage = Stage::default();
        stage.ball(O, 10.0);
        stage.drum([d, 0.0, 0.0], Z, 3.0, 15.0);
        stage.build().signature()
    };
    let stretches: [&[f64]; 5] = [
        &[-6.0, 0.0, 3.0, 7.0 - 1e-5],
        &[7.0, -7.0],
        &[7.0 + 1e-5, 10.0, 13.0 - 1e-5],
        &[13.0],
        &[13.0 + 1e-5, 40.0],
    ];
    for (i, a) in stretches.iter().enumerate() {
        for (j, b) in stretches.iter().enumerate() {
            assert!(
                a.iter().all(|&d| (signature(d) == signature(b[0])) == (i == j)),
                "{a:?} and {b:?}"
            );
        }
    }
}

#[test]
fn a_mesh_has_a_limit() {
    let model = cube_and_ball(3.0).build();
    let too_fine = model.mesh(&first_less_others(&model), 1e-9);
    assert!(matches!(too_fine, Err(KernelError::MeshTooLarge { .. })));
}

#[test]
fn a_brep_merges_flush_faces_and_parts_touching_solids() {
    let mut stage = Stage::default();
    stage.block(O, [4.0; 3]);
    stage.block([2.0, 0.0, 0.0], [9.0, 4.0, 4.0]);
    stage.block([9.0, 4.0, 0.0], [11.0, 6.0, 4.0]);
    let void = stage.ball([3.0, 2.0, 2.0], 1.5);
    let model = stage.build();
    let skin = model.brep(&material(&model, |v| !v.is_empty() && !v.contains(&void)));
    assert_eq!([skin.faces.len(), skin.edges.len(), skin.vertices.len()], [13, 24, 16]);
    let mut shells: Vec<Vec<usize>> =
        skin.solids.iter().map(|s| s.iter().map(Vec::len).collect()).collect();
    shells.sort();
    assert_eq!(shells, [vec![6], vec![6, 1]]);
}

#[test]
fn slender_and_scattered_parts_keep_their_volumes() {
    const LONG: f64 = 9e4;
    let [mut bar, mut wire, mut specks] = [(); 3].map(|()| Stage::default());
    bar.block(O, [LONG, 1.0, 1.0]);
    wire.drum(O, X, 0.5, LONG / 2.0);
    specks.block(O, [1.0; 3]);
    specks.block([LONG, 0.0, 0.0], [LONG + 1.0, 1.0, 1.0]);
    let motion = Isometry3::new(Vector3::new(3e4, -5e4, 2e4), Vector3::new(0.3, -1.1, 0.7));
    for (stage, volume) in [(bar, LONG), (wire, PI * 0.25 * LONG), (specks, 2.0)] {
        let model = stage.moved(1.0, &motion).build();
        let got = model.measure(&material(&model, |volumes| !volumes.is_empty())).volume;
        assert!((got / volume - 1.0).abs() < 1e-9, "{got}, not {volume}");
    }
}
