//! Properties of random scenes. `FAM_SEEDS=first..last` runs other seeds than the usual few.

use nalgebra::{Isometry3, Vector3};

use super::checks::*;
use super::stage::*;
use crate::cells::geometry::Surface;
use crate::cells::*;
use crate::math::Space;

struct Dice(u64);

impl Dice {
    fn unit(&mut self) -> f64 {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        let mixed = (self.0 ^ self.0 >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93);
        (mixed >> 11) as f64 / (1u64 << 53) as f64
    }

    fn between(&mut self, lo: f64, hi: f64) -> f64 {
        lo + (hi - lo) * self.unit()
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[(self.unit() * choices.len() as f64) as usize]
    }

    fn vector(&mut self, reach: f64, space: Space) -> Vector3<f64> {
        Vector3::from_fn(
            |i, _| if i < space.dimensions() { self.between(-reach, reach) } else { 0.0 },
        )
    }

    fn motion(&mut self, reach: f64, space: Space) -> Isometry3<f64> {
        let turn = self.vector(3.0, Space::Three);
        Isometry3::new(
            self.vector(reach, space),
            if space == Space::Two { Vector3::z() * turn.x } else { turn },
        )
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Style {
    Oblique,
    /// On a grid, where things are flush, coaxial and tangent.
    Snapped,
    /// On a small grid with diagonal axes and radii: many carriers through one curve or point.
    Crowded,
}

fn solid(stage: &mut Stage, dice: &mut Dice, style: Style) -> Vec<Set> {
    const DIAGONALS: [[f64; 3]; 5] =
        [[1., 1., 0.], [1., -1., 0.], [0., 1., 1.], [1., 0., 1.], [1., 1., 1.]];
    let space = stage.scene.space;
    let mut triple = |choices: &[f64]| [(); 3].map(|()| dice.pick(choices));
    let (mut centre, half) = match style {
        Style::Snapped => (triple(&[-4.0, -2.0, 0.0, 2.0, 4.0]), triple(&[2.0, 4.0, 6.0, 8.0])),
        Style::Crowded => (triple(&[-2.0, 0.0, 0.0, 0.0, 2.0]), triple(&[2.0, 2.0, 4.0, 4.0, 6.0])),
        Style::Oblique => {
            (dice.vector(6.0, space).into(), [(); 3].map(|()| dice.between(2.0, 9.0)))
        }
    };
    centre[2] *= (space.dimensions() - 2) as f64;
    let crowded = style == Style::Crowded;
    let radius =
        half[0] * if crowded { dice.pick(&[1.0, 1.0, 1.0, 0.5, 2f64.sqrt()]) } else { 1.0 };
    let axis =
        if crowded && dice.unit() < 0.4 { dice.pick(&DIAGONALS) } else { dice.pick(&[X, Y, Z]) };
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
fn scene(dice: &mut Dice, style: Style, space: Space, boolean: bool) -> Stage {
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
    for (count, rank) in (1..).zip(ranks).filter(|_| boolean) {
        let mut sets: Vec<Set> = (0..count).map(|_| Set::On(dice.pick(&carriers))).collect();
        sets.push(Set::Construct(dice.pick(&volumes)));
        stage.construct(rank, sets);
    }
    stage
}

/// Points classify the same by the cells' mesh as by the carriers.
fn points_agree(stage: &Stage, model: &CellModel, dice: &mut Dice) -> Check {
    let tolerance = model.plan.size * dice.pick(&[1e-2, 2e-3, 5e-4]);
    let chosen = |volumes: &[ConstructId]| volumes.len() % 2 == 1 && volumes != [ConstructId(1)];
    let (mesh, _) = sound_mesh(stage, model, &material(model, chosen), tolerance)?;
    for _ in 0..12 {
        let point = dice.vector(8.0, stage.scene.space);
        let near = |shape| Surface::of(shape).unwrap().distance(point).abs() < 2.0 * tolerance;
        let holders = stage.scene.constructs.iter().filter(|(_, c)| in_set(stage, c.set, point));
        let holders: Vec<_> = holders.map(|(id, _)| id).collect();
        if !stage.shapes.as_slice().iter().any(near)
            && surrounds(&mesh, point, stage.scene.space) != chosen(&holders)
        {
            return Err(format!("{point:?} is on the wrong side"));
        }
    }
    Ok(())
}

/// The same scene with its constructs in another order; they refer to none.
fn shuffled(stage: &Stage, dice: &mut Dice) -> Stage {
    let mut keyed: Vec<_> =
        stage.scene.constructs.as_slice().iter().map(|&c| (dice.unit(), c)).collect();
    keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut stage = stage.clone();
    stage.scene.constructs = keyed.into_iter().map(|(_, construct)| construct).collect();
    stage
}

fn build(stage: &Stage, what: &str) -> Result<CellModel, String> {
    stage.try_build().map_err(|failure| format!("{what}: {failure:?}"))
}

fn is_consistent(dice: &mut Dice, style: Style, space: Space, boolean: bool) -> Check {
    let stage = scene(dice, style, space, boolean);
    let model = build(&stage, "as given")?;
    let counts = model.complex().counts();
    volumes_add_up(&stage, &model)?;
    points_agree(&stage, &model, dice)?;

    let scale = dice.pick(&[1.0, 1.0, 1e-4, 3e3]);
    let reach = scale * dice.pick(&[10.0, 1e3]);
    let moved = stage.moved(scale, &dice.motion(reach, space));
    let again = build(&moved, "moved")?;
    // Which of a union's coincident carriers give it a face is judged by boxes, which do not turn.
    if again.complex().counts() != counts || !boolean && again.signature() != model.signature() {
        return Err(format!("moved, {counts:?} became {:?}", again.complex().counts()));
    }
    let odd = material(&again, |volumes| volumes.len() % 2 == 1);
    sound_mesh(&moved, &again, &odd, 0.02 * scale).map_err(|fault| format!("moved: {fault}"))?;
    sound_skin(&again, &odd)?;
    let (got, want) = (again.measure(&odd), model.measure(&material(&model, |v| v.len() % 2 == 1)));
    close(
        "the moved area",
        got.area / scale.powi(space.dimensions() as i32 - 1),
        want.area,
        want.area,
    )?;
    close(
        "the moved volume",
        got.volume / scale.powi(space.dimensions() as i32),
        want.volume,
        want.volume,
    )?;
    if !boolean && build(&shuffled(&moved, dice), "shuffled")?.complex().counts() != counts {
        return Err("a shuffle changed the counts".into());
    }
    Ok(())
}

/// Moves or resizes one carrier of a snapped scene by `step` of its size, off its tangencies.
fn survives_a_nudge(dice: &mut Dice, style: Style, space: Space, step: f64) -> Check {
    let mut stage = scene(dice, style, space, false);
    let odd = |model: &CellModel| material(model, |volumes| volumes.len() % 2 == 1);
    let before = build(&stage, "as given")?;
    let want = before.measure(&odd(&before));
    let carrier = dice.pick(&stage.shapes.ids().collect::<Vec<_>>());
    let (shape, step) = (&mut stage.shapes[carrier], step * dice.pick(&[-1.0, 1.0]));
    let axis = Vector3::from(dice.pick(&[X, Y, Z][..space.dimensions()]));
    match dice.pick(&[0, 0, 1, 1, 2]) {
        0 if shape.kind.has_radius() => shape.radius += 20.0 * step,
        2 if shape.kind.has_direction() => shape.toward = (shape.toward + axis * step).normalize(),
        _ => shape.at += axis * (20.0 * step),
    }
    let stage = if dice.unit() < 0.3 { stage.moved(1.0, &dice.motion(5.0, space)) } else { stage };
    let model = build(&stage, "nudged")?;
    let got = model.measure(&odd(&model));
    close("the nudged volume", got.volume, want.volume, 1e3 * (1.0 + 1e11 * step.abs()))?;
    sound_mesh(&stage, &model, &odd(&model), 0.02).map(|_| ())
}

fn for_seeds(usual: u64, property: impl Fn(&mut Dice) -> Check) {
    let asked = std::env::var("FAM_SEEDS").ok();
    let ends = asked.as_deref().and_then(|range| range.split_once(".."));
    let seeds =
        ends.map_or(0..usual, |(first, last)| first.parse().unwrap()..last.parse().unwrap());
    let fault = |seed| Some(format!("seed {seed}: {}", property(&mut Dice(seed)).err()?));
    let faults: Vec<String> = seeds.filter_map(fault).collect();
    assert!(
        faults.is_empty(),
        "{} failed:\n{}",
        faults.len(),
        faults[..faults.len().min(12)].join("\n")
    );
}

#[test]
fn oblique_scenes() {
    for_seeds(12, |dice| is_consistent(dice, Style::Oblique, Space::Three, false));
}

#[test]
fn snapped_scenes() {
    for_seeds(30, |dice| is_consistent(dice, Style::Snapped, Space::Three, false));
}

#[test]
fn crowded_scenes() {
    for_seeds(30, |dice| is_consistent(dice, Style::Crowded, Space::Three, false));
}

#[test]
fn boolean_scenes() {
    for_seeds(20, |dice| {
        let style = dice.pick(&[Style::Oblique, Style::Snapped, Style::Crowded]);
        is_consistent(dice, style, Space::Three, true)
    });
}

#[test]
fn flat_scenes() {
    for_seeds(200, |dice| {
        let (style, boolean) =
            (dice.pick(&[Style::Oblique, Style::Snapped, Style::Crowded]), dice.unit() < 0.5);
        is_consistent(dice, style, Space::Two, boolean)
    });
}

#[test]
fn scenes_a_millionth_from_tangent() {
    for_seeds(40, |dice| {
        let (style, space) = (
            dice.pick(&[Style::Snapped, Style::Crowded]),
            dice.pick(&[Space::Three, Space::Three, Space::Two]),
        );
        survives_a_nudge(dice, style, space, 1e-6)
    });
}

#[test]
fn scenes_tangent_but_for_rounding() {
    for_seeds(40, |dice| {
        let (style, space) = (
            dice.pick(&[Style::Snapped, Style::Crowded]),
            dice.pick(&[Space::Three, Space::Three, Space::Two]),
        );
        survives_a_nudge(dice, style, space, 1e-12)
    });
}
