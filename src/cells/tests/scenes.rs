//! Random scenes.

use std::f64::consts::SQRT_2;

use nalgebra::{Isometry3, Vector3};

use super::stage::*;
use crate::cells::*;
use crate::math::Space;

pub(crate) struct Dice(pub u64);

impl Dice {
    pub(crate) fn unit(&mut self) -> f64 {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        let mixed = (self.0 ^ self.0 >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93);
        (mixed >> 11) as f64 / (1u64 << 53) as f64
    }

    pub(crate) fn between(&mut self, lo: f64, hi: f64) -> f64 {
        lo + (hi - lo) * self.unit()
    }

    pub(crate) fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[(self.unit() * choices.len() as f64) as usize]
    }

    pub(crate) fn style(&mut self) -> Style {
        if self.unit() < 0.2 { Style::Oblique } else { self.pick(&EXACT) }
    }

    pub(crate) fn vector(&mut self, reach: f64, space: Space) -> Vector3<f64> {
        Vector3::from_fn(
            |i, _| if i < space.dimensions() { self.between(-reach, reach) } else { 0.0 },
        )
    }

    pub(crate) fn motion(&mut self, reach: f64, space: Space) -> Isometry3<f64> {
        let turn = self.vector(3.0, Space::Three);
        Isometry3::new(
            self.vector(reach, space),
            if space == Space::Two { Vector3::z() * turn.x } else { turn },
        )
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Style {
    Oblique,
    /// On a grid, where things are flush, coaxial and tangent.
    Snapped,
    /// On a small grid with diagonal axes and radii: many carriers through one curve or point.
    Crowded,
    /// Through the origin, with a few tangent planes and curvatures there: contacts of high order.
    Kissing,
    /// With whole coordinates and radii, and some slopes of 3 in 4: tangencies off the axes.
    Whole,
}

pub(crate) const EXACT: [Style; 4] = [Style::Snapped, Style::Crowded, Style::Kissing, Style::Whole];

fn kissing_solid(stage: &mut Stage, dice: &mut Dice) -> Vec<Set> {
    let flat = stage.scene.space == Space::Two;
    let tilt = dice.pick(&[0.0f64, 0.0, 0.0, 0.0, 180.0, 45.0, -45.0, 60.0, 90.0]).to_radians();
    let normal = Vector3::new(tilt.cos(), tilt.sin(), 0.0);
    let spin = dice.pick(&[0.0f64, 0.0, 90.0, 90.0, 45.0, -45.0, 30.0, 60.0]).to_radians();
    let axis = Vector3::z() * spin.cos() + normal.cross(&Vector3::z()) * spin.sin();
    let radius = dice.pick(&[1.0, 2.0, 2.0, 2.0, 4.0, 4.0, SQRT_2, 2.0 * SQRT_2]);
    let (centre, half) = (normal * radius, dice.pick(&[2.0, 4.0, 5.0]));
    let mut sides = match dice.pick(&[0, 1, 1, 1, 2, 2]) {
        0 => vec![Set::Outside(stage.plane(O, normal.into())), Set::Inside(stage.sphere(O, half))],
        1 if !flat => {
            let middle = centre + axis * dice.pick(&[0.0, 0.0, 0.0, half]);
            stage.drum_sides(middle.into(), axis.into(), radius, half)
        }
        _ => vec![Set::Inside(stage.sphere(centre.into(), radius))],
    };
    if dice.unit() < 0.15 {
        sides.push(Set::Inside(stage.plane(O, dice.pick(&[Y, [1.0, 1.0, 0.0], [1.0, -1.0, 0.0]]))));
    }
    sides
}

fn solid(stage: &mut Stage, dice: &mut Dice, style: Style) -> Vec<Set> {
    const DIAGONALS: [[f64; 3]; 5] =
        [[1., 1., 0.], [1., -1., 0.], [0., 1., 1.], [1., 0., 1.], [1., 1., 1.]];
    const SLOPES: [[f64; 3]; 4] = [[3., 4., 0.], [4., -3., 0.], [0., 3., 4.], [2., 1., 2.]];
    let space = stage.scene.space;
    let mut triple = |choices: &[f64]| [(); 3].map(|()| dice.pick(choices));
    let (mut centre, half) = match style {
        Style::Snapped => (triple(&[-4.0, -2.0, 0.0, 2.0, 4.0]), triple(&[2.0, 4.0, 6.0, 8.0])),
        Style::Crowded => (triple(&[-2.0, 0.0, 0.0, 0.0, 2.0]), triple(&[2.0, 2.0, 4.0, 4.0, 6.0])),
        Style::Kissing => return kissing_solid(stage, dice),
        Style::Whole => {
            (triple(&[-3.0, -1.0, 0.0, 0.0, 1.0, 3.0]), triple(&[1.0, 2.0, 3.0, 4.0, 5.0, 5.0]))
        }
        Style::Oblique => {
            (dice.vector(6.0, space).into(), [(); 3].map(|()| dice.between(2.0, 9.0)))
        }
    };
    centre[2] *= (space.dimensions() - 2) as f64;
    let crowded = style == Style::Crowded;
    let radius = half[0] * if crowded { dice.pick(&[1.0, 1.0, 1.0, 0.5, SQRT_2]) } else { 1.0 };
    let axis = match style {
        Style::Crowded if dice.unit() < 0.4 => dice.pick(&DIAGONALS),
        Style::Whole if dice.unit() < 0.3 => dice.pick(&SLOPES),
        _ => dice.pick(&[X, Y, Z]),
    };
    let first = stage.shapes.len();
    let mut sides = match (dice.pick(&[0, 1, 1, 2]), space) {
        (0, _) => stage.block_sides(half.map(|x| -x), half),
        (1, Space::Three) => stage.drum_sides(O, axis, radius, half[2]),
        _ => vec![Set::Inside(stage.sphere(O, radius))],
    };
    if crowded && dice.unit() < 0.2 {
        sides.push(Set::Inside(stage.plane(O, dice.pick(&DIAGONALS[..space.dimensions()]))));
    }
    let turn =
        if style == Style::Oblique { dice.motion(0.0, space) } else { Isometry3::identity() };
    for shape in &mut stage.shapes.as_mut_slice()[first..] {
        (shape.at, shape.toward) = (turn * shape.at + Vector3::from(centre), turn * shape.toward);
    }
    sides
}

/// With `boolean`, some volumes are unions and differences, and some constructs have no thickness.
pub(crate) fn scene(dice: &mut Dice, style: Style, space: Space, boolean: bool) -> Stage {
    let mut stage = if space == Space::Two { Stage::flat() } else { Stage::default() };
    for _ in 0..dice.pick(if boolean { &[2, 3, 3, 4] } else { &[3, 4, 5, 6] }) {
        let mut sides = solid(&mut stage, dice, style);
        if boolean {
            let other = solid(&mut stage, dice, style);
            let outside =
                |set: &Set| if let Set::Inside(c) = set { Set::Outside(*c) } else { set.clone() };
            match dice.pick(&[0, 1, 2]) {
                0 => sides.extend(other),
                1 => sides.push(stage.any(other.iter().map(outside))),
                _ => {
                    let both = [stage.all(sides), stage.all(other)];
                    sides = vec![stage.any(both)];
                }
            }
        }
        stage.volume(sides);
    }
    let (carriers, volumes): (Vec<_>, Vec<_>) =
        (stage.shapes.ids().collect(), stage.scene.constructs.ids().collect());
    let ranks = [Rank::Surface, Rank::Curve, Rank::Vertex].into_iter().take(space.dimensions());
    let unbounded = dice.pick(&[0, 1, 1, 2, 3]);
    for (count, rank) in (1..).zip(ranks).filter(|_| boolean) {
        let mut sets: Vec<Set> = (0..count).map(|_| Set::On(dice.pick(&carriers))).collect();
        sets.extend((count != unbounded).then(|| Set::Construct(dice.pick(&volumes))));
        stage.construct(rank, sets);
    }
    stage
}
