//! Constructs that are empty, unbounded, or without thickness.

use super::solids::counts;
use super::stage::*;
use crate::cells::Set::{Inside, On, Outside};
use crate::cells::*;

/// How many cells, faces, edges and vertices a construct has.
fn extent(stage: &Stage, construct: ConstructId) -> [usize; 4] {
    let model = stage.build();
    let Extent { cells, faces, edges, vertices } = &model.complex().extents[construct];
    [cells.len(), faces.len(), edges.len(), vertices.len()]
}

/// A block 10 by 10 by 2, its left side and its top.
fn plate() -> (Stage, CarrierId, CarrierId) {
    let mut stage = Stage::default();
    stage.block([-5.0, -5.0, -2.0], [5.0, 5.0, 0.0]);
    (stage, CarrierId(0), CarrierId(5))
}

#[test]
fn an_empty_scene_is_all_outside() {
    for stage in [Stage::default(), Stage::flat()] {
        assert_eq!(stage.build().complex().counts(), [1, 0, 0, 0]);
    }
}

#[test]
fn unbounded_volumes_are_named() {
    let (mut stage, _, top) = plate();
    let (pipe, skin) = (stage.cylinder(O, Z, 2.0), stage.sphere(O, 1.0));
    let endless = [vec![Inside(pipe), Inside(top)], vec![Outside(skin)], vec![Inside(top)], vec![]];
    let endless = endless.map(|sets| stage.volume(sets));
    assert_eq!(stage.try_build().err(), Some(KernelError::Unbounded(endless.into())));
}

#[test]
fn a_volume_without_thickness_is_empty_however_far_it_reaches() {
    let (mut stage, _, top) = plate();
    let (thin, thick) = (stage.cylinder(O, Z, 1.0), stage.cylinder(O, Z, 2.0));
    let (dot, above) = (stage.sphere(O, 1e-12), stage.plane([0.0, 0.0, 1.0], Z));
    stage.volume([Inside(top), Outside(top)]);
    stage.volume([Inside(top), Outside(above)]);
    stage.volume([Inside(thin), Outside(thick)]);
    stage.volume([Set::Construct(ConstructId(0)), Outside(top)]);
    stage.volume([Inside(dot)]);
    assert_eq!(counts(&stage), [1, 6, 12, 8]);
}

#[test]
fn a_surface_splits_a_face_and_no_cell() {
    let (mut stage, _, top) = plate();
    let (inner, outer) = (stage.cylinder(O, Z, 1.0), stage.cylinder(O, Z, 2.0));
    let land = stage.construct(Rank::Surface, [On(top), Inside(outer), Outside(inner)]);
    assert_eq!(counts(&stage), [1, 8, 14, 8]);
    assert_eq!(extent(&stage, land), [0, 1, 0, 0]);
    // Across the whole plate and out to infinity. The sides keep the same cells, and stay whole.
    let middle = stage.plane([0.0, 0.0, -1.0], Z);
    let sheet = stage.construct(Rank::Surface, [On(middle)]);
    assert_eq!(counts(&stage), [1, 10, 22, 12]);
    assert_eq!(extent(&stage, sheet), [0, 2, 0, 0]);
}

#[test]
fn a_floating_surface_has_one_cell_on_both_sides() {
    let (mut stage, ..) = plate();
    let bubble = stage.sphere([0.0, 0.0, -1.0], 0.5);
    let bubble = stage.construct(Rank::Surface, [On(bubble)]);
    let model = stage.build();
    let complex = model.complex();
    assert_eq!(
        complex.faces[complex.extents[bubble].faces[0]],
        [complex.extents[ConstructId(0)].cells[0]; 2]
    );
}

#[test]
fn a_tangent_line_lies_within_a_face() {
    let (mut stage, _, top) = plate();
    let roller = stage.cylinder([0.0, 0.0, -1.0], X, 1.0);
    let ends = [stage.plane([3.0, 0.0, 0.0], X), stage.plane([-3.0, 0.0, 0.0], X)];
    let line =
        stage.construct(Rank::Curve, [On(roller), On(top), Inside(ends[0]), Outside(ends[1])]);
    assert_eq!(counts(&stage), [1, 6, 13, 10]);
    let model = stage.build();
    let edge = model.complex().extents[line].edges[0];
    assert_eq!(model.carriers_of(model.complex().edges[edge][0]), [top]);
}

#[test]
fn points_stand_alone() {
    let (mut stage, left, top) = plate();
    let (post, cut) = (stage.cylinder([-5.0, 0.0, 0.0], Z, 2.0), stage.plane([-4.0, 0.0, 0.0], X));
    let on_face = stage.construct(Rank::Vertex, [On(top), On(post), On(cut)]);
    let on_edge = stage.construct(Rank::Vertex, [On(top), On(post), On(left)]);
    let ball = stage.sphere([1.0, 1.0, 1.0], 1.0);
    let touch = stage.construct(Rank::Curve, [On(ball), Set::Face(ConstructId(0), top)]);
    let missed = stage.construct(Rank::Curve, [On(ball), On(left)]);
    let found = [on_face, on_edge, touch, missed].map(|construct| extent(&stage, construct)[3]);
    assert_eq!(found, [2, 2, 1, 0]);
    assert_eq!(counts(&stage), [1, 6, 14, 13]);
}

#[test]
fn curves_and_points_in_the_plane() {
    let mut stage = Stage::flat();
    stage.block(O, [4.0, 4.0, 0.0]);
    let (across, rim) = (stage.plane([0.0, 1.0, 0.0], Y), stage.sphere([2.0, 2.0, 0.0], 1.0));
    let line = stage.construct(Rank::Surface, [On(across)]);
    let touch = stage.construct(Rank::Curve, [On(across), On(rim)]);
    assert_eq!(counts(&stage), [1, 7, 7, 0]);
    assert_eq!([extent(&stage, line), extent(&stage, touch)], [[0, 3, 0, 0], [0, 0, 1, 0]]);
}
