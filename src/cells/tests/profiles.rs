//! Extrusions and revolutions, against integrals along their chains and against sampled points.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use nalgebra::Isometry3;

use super::checks::{Check, assert_close, close, sound_brep, surrounds};
use super::random::for_seeds;
use super::scenes::Dice;
use super::stage::material;
use super::sweeps::*;
use crate::arena::Id;
use crate::cells::*;
use crate::math::Space;
use crate::math::vector::Vector;

const U: [[f64; 2]; 8] =
    [[0., 0.], [6., 0.], [6., 4.], [4., 4.], [4., 2.], [2., 2.], [2., 4.], [0., 4.]];

fn world() -> Isometry3<f64> {
    Isometry3::identity()
}

fn aslant() -> Isometry3<f64> {
    Isometry3::new(Vector::new(3.0, -7.0, 11.0), Vector::new(0.3, 1.1, -0.7))
}

fn measures(model: &CellModel, volume: ConstructId) -> Measures {
    model.measure(&material(model, |volumes| volumes.contains(&volume)))
}

fn alone(mut sweeps: Sweeps, set: impl FnOnce(&mut Sweeps) -> SetId) -> (Measures, [usize; 4]) {
    let set = set(&mut sweeps);
    let volume = sweeps.add(Rank::Volume, set);
    let model = sweeps.build().unwrap();
    (measures(&model, volume), model.complex().counts())
}

/// On a grid, where sides are flush and tangent.
fn grid_outline(dice: &mut Dice, slopes: bool) -> Vec<ProfileSide> {
    let shapes: [&[[f64; 2]]; 5] = [
        &U,
        &[[0., 0.], [2., 0.], [4., 0.], [4., 2.], [0., 2.]],
        &[[0., 0.], [4., 0.], [4., 2.], [2., 2.], [2., 6.], [0., 6.]],
        &[[0., 0.], [4., 0.], [0., 4.]],
        &[[0., 0.], [6., 0.], [6., 4.], [3., 2.], [0., 4.]],
    ];
    let [x, y] = [(); 2].map(|()| dice.pick(&[-2.0, -1.0, 0.0, 0.0, 1.0, 2.0]));
    let corners = dice.pick(&shapes[..if slopes { 5 } else { 3 }]);
    let corners: Vec<_> = corners.iter().map(|corner| [corner[0] + x, corner[1] + y]).collect();
    match dice.pick(&[0, 1, 2, 2, 2, 3]) {
        _ if !slopes => polygon(&corners),
        0 => disc([x, y], dice.pick(&[1.0, 2.0, 3.0])),
        1 => vec![arc([x, y - 2.0], [x, y + 2.0], [x, y], false), line([x, y + 2.0], [x, y - 2.0])],
        _ => rounded(&corners, || dice.pick(&[0.0, 1.0])),
    }
}

fn star_outline(dice: &mut Dice) -> Vec<ProfileSide> {
    let (count, x) = (dice.pick(&[4, 5, 7, 9]), dice.between(-1.0, 5.0));
    let mut corner = |i: u32| {
        let angle = TAU * (f64::from(i) + dice.between(0.0, 0.3)) / f64::from(count);
        let radius = dice.between(3.0, 6.0);
        [x + radius * angle.cos(), radius * angle.sin()]
    };
    let corners: Vec<_> = (0..count).map(&mut corner).collect();
    rounded(&corners, || dice.pick(&[0.0, 0.3, 0.6]))
}

fn grid_frame(dice: &mut Dice, space: Space, upright: bool) -> Isometry3<f64> {
    let axis = dice.pick(&[Vector::z(), Vector::x(), Vector::y()]);
    let axis = if space == Space::Two || upright { Vector::z() } else { axis };
    let shift = dice.vector(if upright { 0.0 } else { 2.4 }, space).map(f64::round);
    Isometry3::new(shift, axis * FRAC_PI_2 * dice.pick(&[0.0, 0.0, 1.0, 2.0]))
}

#[derive(Clone, Copy, PartialEq)]
enum Mix {
    ObliquePrisms,
    GridPrisms,
    /// Revolutions of steps, which have only planes and cylinders, and prisms.
    GridSteps,
    Coaxial,
}

/// Three solids and the difference of two. Each has the measures of its own chain, however the
/// others cut it up.
fn is_right(dice: &mut Dice, mix: Mix, space: Space) -> Check {
    let (mut sweeps, mut wanted, mut sets) = (Sweeps::new(space), Vec::new(), Vec::new());
    let motion = if dice.unit() < 0.5 { world() } else { dice.motion(20.0, space) };
    for _ in 0..3 {
        let revolves = mix == Mix::Coaxial || mix == Mix::GridSteps && dice.unit() < 0.6;
        let (sides, frame) = match mix {
            Mix::ObliquePrisms => (star_outline(dice), dice.motion(2.0, space)),
            Mix::Coaxial if dice.unit() < 0.2 => (star_outline(dice), world()),
            Mix::Coaxial => (grid_outline(dice, true), grid_frame(dice, space, true)),
            _ => (grid_outline(dice, !revolves), grid_frame(dice, space, false)),
        };
        let (frame, height) = (motion * frame, dice.pick(&[2.0, 4.0]));
        let [area, perimeter] = plane_measures(&sides);
        wanted.push(match space {
            Space::Two => [area, perimeter],
            Space::Three if revolves => revolved_measures(&sides),
            Space::Three => [area * height, 2.0 * area + perimeter * height],
        });
        let set = if revolves {
            sweeps.revolve(sides, &frame)
        } else {
            sweeps.extrude(sides, &frame, height)
        };
        sets.push(set);
    }
    sets.push(sweeps.less(sets[0], sets[1]));
    let volumes: Vec<_> = sets.iter().map(|&set| sweeps.add(Rank::Volume, set)).collect();
    let model = sweeps.build().map_err(|failure| format!("{failure:?}"))?;
    for (&volume, [size, surface]) in volumes.iter().zip(wanted) {
        let got = measures(&model, volume);
        // Simpson's rule is rougher where a chain crosses the axis.
        close("a volume", got.volume, size, if mix == Mix::Coaxial { 1e3 } else { 100.0 })?;
        close("an area", got.area, surface, if mix == Mix::Coaxial { 1e5 } else { 100.0 })?;
    }
    for cell in model.complex().cells.as_slice() {
        let [a, b, _, difference] = [0, 1, 2, 3].map(|i| cell.contains(&volumes[i]));
        if difference != (a && !b) {
            return Err(format!("a cell is in {cell:?}"));
        }
    }
    if model.complex().faces.ids().any(|face| model.carriers_of(face).is_empty()) {
        return Err("a face has no carrier".into());
    }

    let odd = material(&model, |volumes| volumes.len() % 2 == 1);
    sound_brep(&model, &odd)?;
    let mesh = model.mesh(&odd, 0.02).map_err(|failure| format!("{failure:?}"))?;
    for _ in 0..12 {
        let point = motion.transform_point(&dice.vector(5.0, space).into()).coords;
        let is_odd = sets.iter().filter(|&&set| sweeps.holds(set, point)).count() % 2 == 1;
        let is_clear = sweeps.surfaces.as_slice().iter().all(|it| it.distance(point).abs() > 0.04);
        if is_clear && surrounds(&mesh, point, space) != is_odd {
            return Err(format!("{point:?} is on the wrong side"));
        }
    }
    Ok(())
}

#[test]
fn oblique_prisms() {
    for_seeds(10, |dice| is_right(dice, Mix::ObliquePrisms, Space::Three));
}

#[test]
fn prisms_on_a_grid() {
    for_seeds(40, |dice| is_right(dice, Mix::GridPrisms, Space::Three));
}

#[test]
fn stepped_revolutions_and_prisms() {
    for_seeds(30, |dice| is_right(dice, Mix::GridSteps, Space::Three));
}

#[test]
fn coaxial_revolutions() {
    for_seeds(30, |dice| is_right(dice, Mix::Coaxial, Space::Three));
}

#[test]
fn outlines_in_the_plane() {
    for_seeds(20, |dice| is_right(dice, Mix::ObliquePrisms, Space::Two));
    for_seeds(60, |dice| is_right(dice, Mix::GridPrisms, Space::Two));
}

#[test]
fn sides_that_adjoin_on_one_carrier_give_one_face() {
    let strip = polygon(&[[0., 0.], [2., 0.], [4., 0.], [4., 2.], [0., 2.]]);
    let halves =
        vec![arc([1., 0.], [-1., 0.], [0., 0.], false), arc([-1., 0.], [1., 0.], [0., 0.], false)];
    for (sides, counts) in
        [(strip, [2, 6, 12, 8]), (halves, [2, 3, 2, 0]), (polygon(&U), [2, 10, 24, 16])]
    {
        assert_eq!(alone(Sweeps::default(), |it| it.extrude(sides, &aslant(), 1.0)).1, counts);
    }
}

#[test]
fn a_corner_may_be_as_near_to_tangent_as_it_likes() {
    for exponent in 2..14 {
        for sign in [-1.0, 1.0] {
            let off = sign * 0.7 * 0.1f64.powi(exponent);
            let slot = vec![
                line([0., -5.], [20., -5.]),
                arc([20., -5.], [20., 5.], [20.0 + off, 0.], false),
                arc([20., 5.], [0., 5.], [10., -30.], false),
                arc([0., 5.], [0., -5.], [off, 0.], false),
            ];
            let egg = vec![
                arc([0., -5.], [0., 5.], [off, 0.], false),
                arc([0., 5.], [-3., 2.], [0., 2.], false),
                line([-3., 2.], [0., -5.]),
            ];
            let kink = polygon(&[[0., 0.], [10., off], [20., 0.], [20., 9.], [0., 9.]]);
            for sides in [slot, egg, kink] {
                let [area, _] = plane_measures(&sides);
                let (got, _) = alone(Sweeps::default(), |it| it.extrude(sides, &aslant(), 2.0));
                close("the volume", got.volume, 2.0 * area, 100.0 * area).unwrap();
            }
        }
    }
}

#[test]
fn a_revolution_drops_what_is_on_the_axis_and_beyond() {
    for left in [0.0, -1.0] {
        let sides = polygon(&[[left, 0.], [3., 0.], [3., 2.], [left, 2.]]);
        let (drum, counts) = alone(Sweeps::default(), |it| it.revolve(sides, &aslant()));
        assert_close(drum.volume, 18.0 * PI);
        assert_eq!(counts, [2, 3, 2, 0]);
    }
    let (ball, counts) = alone(Sweeps::default(), |it| it.revolve(disc([0., 1.], 3.0), &aslant()));
    assert_close(ball.volume, 36.0 * PI);
    assert_eq!(counts, [2, 1, 0, 0]);
    let (_, counts) = alone(Sweeps::default(), |it| it.revolve(disc([-3., 1.], 3.0), &aslant()));
    assert_eq!(counts, [1, 0, 0, 0]);
}

#[test]
fn a_wedge_has_an_edge_on_the_axis() {
    let (quarter, counts) = alone(Sweeps::default(), |it| {
        let whole = it.revolve(polygon(&[[0., 0.], [3., 0.], [3., 2.], [0., 2.]]), &world());
        let [a, b] = [Vector::x(), Vector::y()].map(|normal| it.below(Vector::zeros(), normal));
        it.set(Set::All(vec![whole, a, b]))
    });
    assert_close(quarter.volume, 4.5 * PI);
    assert_eq!(counts, [2, 5, 9, 6]);
}

#[test]
fn a_prism_without_ends_and_an_outside_are_unbounded() {
    let mut sweeps = Sweeps::default();
    let profile = sweeps.profile(polygon(&U), &aslant(), ProfileKind::Extruded);
    let (endless, solid) =
        (sweeps.set(Set::Profile(profile)), sweeps.between(Set::Profile(profile), &aslant(), 2.0));
    let outside = sweeps.set(Set::Not(solid));
    let inside = sweeps.set(Set::Not(outside));
    let unbounded = [endless, outside].map(|set| sweeps.clone().build_with(set));
    assert!(unbounded.iter().all(|it| matches!(it, Err(KernelError::Unbounded(_)))));
    assert_close(alone(sweeps, |_| inside).0.volume, 40.0);
}

#[test]
fn the_face_of_a_side_is_confined_to_its_stretch() {
    for space in [Space::Two, Space::Three] {
        let mut sweeps = Sweeps::new(space);
        let profile = sweeps.profile(polygon(&U), &world(), ProfileKind::Extruded);
        let solid = sweeps.between(Set::Profile(profile), &world(), 2.0);
        let volume = sweeps.add(Rank::Volume, solid);
        let sides = sweeps.profiles[profile].sides.clone();
        for side in &sides {
            let face = sweeps.set(Set::SideFace(volume, profile, side.carrier));
            sweeps.add(Rank::Surface, face);
        }
        let model = sweeps.build().unwrap();
        assert_eq!(model.complex().faces.len(), if space == Space::Two { 8 } else { 10 });
        for (i, side) in sides.iter().enumerate() {
            let [face] = model.complex().extents[ConstructId::new(i + 1)].faces[..] else {
                panic!("side {i} does not have one face")
            };
            assert_eq!(model.carriers_of(face), [side.carrier]);
        }
    }
}

#[test]
fn an_open_chain_sweeps_a_surface_with_a_rim() {
    let hook = vec![line([1., 0.], [4., 0.]), line([4., 0.], [4., 2.])];
    let bent = vec![line([1., 0.], [4., 0.]), arc([4., 0.], [4., 2.], [4., 1.], false)];
    for (space, kind, sides, counts) in [
        (Space::Two, ProfileKind::Extruded, &bent, [1, 2, 3, 0]),
        (Space::Three, ProfileKind::Extruded, &bent, [1, 2, 7, 6]),
        (Space::Three, ProfileKind::Revolved, &hook, [1, 2, 3, 0]),
    ] {
        let mut sweeps = Sweeps::new(space);
        let chain = Set::Chain(sweeps.profile(sides.clone(), &world(), kind), None);
        let set = match kind {
            ProfileKind::Extruded => sweeps.between(chain, &world(), 2.0),
            ProfileKind::Revolved => sweeps.set(chain),
        };
        sweeps.add(Rank::Surface, set);
        assert_eq!(sweeps.build().unwrap().complex().counts(), counts);
    }
}

#[test]
fn only_neighbouring_sides_are_intersected() {
    let count = 600;
    let corner = |i: u32| {
        let (angle, radius) = (TAU * f64::from(i) / f64::from(count), f64::from(50 + i % 2 * 50));
        [radius * angle.cos(), radius * angle.sin()]
    };
    let mut sweeps = Sweeps::default();
    let star = sweeps.extrude(polygon(&Vec::from_iter((0..count).map(corner))), &aslant(), 30.0);
    let model = sweeps.build_with(star).unwrap();
    assert_eq!(model.arrangement.curves.len(), 3 * count as usize);
    let triangle = 2500.0 * (TAU / f64::from(count)).sin();
    assert_close(measures(&model, ConstructId(0)).volume, 30.0 * triangle * f64::from(count));
}
