//! The smallest scenes of each kind of hard contact. In each, every volume must be the sum of its
//! cells, at the usual tolerance or another, and the mesh must be sound.

use std::f64::consts::SQRT_2;

use super::checks::*;
use super::solids::counts;
use super::stage::*;
use crate::cells::Set::{Inside, Outside};

#[track_caller]
fn assert_sound(stage: &Stage) {
    let model = stage.build();
    volumes_add_up(stage, &model).unwrap();
    sound_mesh(stage, &model, &material(&model, |volumes| volumes.len() % 2 == 1), 0.01).unwrap();
}

#[test]
fn three_cylinders_meet_five_times_at_one_point() {
    let (mut stage, root) = (Stage::default(), 3f64.sqrt());
    stage.drum([2.0, 2.0, 0.0], [1.0, -1.0, 0.0], 2.0 * SQRT_2, 4.0);
    stage.drum([4.0, -2.5 * root, 2.5], [0.0, -root, 1.0], 4.0, 5.0);
    stage.drum([2.0 * SQRT_2, -2.0 * SQRT_2, 0.0], [-1.0, -1.0, SQRT_2 * root], 4.0, 2.0);
    stage.ball([2.0, 2.0, 0.0], 2.0 * SQRT_2);
    assert_sound(&stage);
    counts(&stage);
}

#[test]
fn a_cylinder_grazes_the_circle_where_a_ball_touches_its_tube() {
    let mut stage = Stage::default();
    stage.drum([SQRT_2, SQRT_2, 0.0], [1.5f64.sqrt(), -(1.5f64.sqrt()), 1.0], 2.0, 5.0);
    stage.ball([2.0, 0.0, 0.0], 2.0);
    stage.drum([2.0, 0.0, 0.0], Y, 2.0, 2.0);
    assert_sound(&stage);
    counts(&stage);
}

#[test]
fn a_speck_of_a_sphere_is_not_taken_for_all_the_rest() {
    let mut stage = Stage::default();
    let skin = stage.sphere(O, 4.0);
    for (at, normal) in [(O, Y), ([0.0, 2e-8, 0.0], [1.0, 1.0, 0.0])] {
        let cut = stage.plane(at, normal);
        stage.volume([Outside(cut), Inside(skin)]);
    }
    stage.drum([2.0 * SQRT_2, -2.0 * SQRT_2, 4.0], Z, 4.0, 4.0);
    stage.drum([2.0, 0.0, 0.0], [0.0, -1.0, 3f64.sqrt()], 2.0, 4.0);
    assert_sound(&stage);
}

#[test]
fn a_plane_nearly_along_an_axis_cuts_a_vast_ellipse() {
    for tilt in [1e-4, 1e-6, 1e-8] {
        let mut stage = Stage::default();
        let ends = [stage.plane([-4.0, 0.0, 0.0], X), stage.plane([8.0, 0.0, 0.0], X)];
        let side = stage.cylinder([2.0, 4.0, 0.0], [1.0, -tilt, 0.0], 6.0);
        stage.volume([Outside(ends[0]), Inside(ends[1]), Inside(side)]);
        stage.drum([-2.0, 0.0, 4.0], Y, 2.0, 4.0);
        assert_sound(&stage);
    }
}

#[test]
fn a_face_passes_just_beside_a_tangent_line() {
    for step in [2e-4, 2e-5, 2e-7, -2e-5] {
        let mut stage = Stage::default();
        stage.drum([0.0, 0.0, -4.0], X, 8.0, 6.0);
        stage.block([-12.0, -6.0, -2.0], [4.0, -2.0, 2.0 - step]);
        stage.drum([-4.0, -2.0, 2.0], Y, 2.0, 8.0);
        assert_sound(&stage);
    }
}

#[test]
fn two_circles_touch_one_line_a_hair_apart() {
    let mut stage = Stage::flat();
    stage.ball([-2.0, 2.0 - 2e-5, 0.0], 2.0);
    stage.ball([2.0, 2.0, 0.0], 6.0);
    stage.block([-4.0, -2.0, 0.0], [0.0, 2.0, 0.0]);
    stage.ball([0.0, -4.0, 0.0], 6.0);
    assert_sound(&stage);
}

#[test]
fn nearly_parallel_cylinders_share_a_needle() {
    // A smaller tilt only draws the same cross-sections out, so the volume is inverse to it.
    for radius in [1.0, 0.7] {
        let [coarse, fine] = [1e-3, 1e-5].map(|tilt| {
            let mut stage = Stage::default();
            let first = stage.cylinder(O, Z, 1.0);
            let second = stage.cylinder([1.5, 0.3, 0.0], [tilt, 0.0, 1.0], radius);
            stage.volume([Inside(first), Inside(second)]);
            let model = stage.build();
            model.measure(&material(&model, |volumes| !volumes.is_empty())).volume * tilt
        });
        assert!((fine / coarse - 1.0).abs() < 1e-6, "{coarse} and {fine}");
    }
}
