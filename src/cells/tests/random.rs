//! Properties of random scenes. `FAM_SEEDS=first..last` runs other seeds than the usual few.

use nalgebra::Vector3;

use super::checks::*;
use super::scenes::*;
use super::stage::*;
use crate::cells::*;
use crate::math::Space;
use crate::surface::Surface;

/// Points classify the same by the cells' mesh as by the carriers.
fn points_agree(stage: &Stage, model: &CellModel, dice: &mut Dice) -> Check {
    let tolerance = model.prepared.size * dice.pick(&[1e-2, 2e-3, 5e-4]);
    let chosen = |volumes: &[ConstructId]| volumes.len() % 2 == 1 && volumes != [ConstructId(1)];
    let (mesh, _) = sound_mesh(stage, model, &material(model, chosen), tolerance)?;
    for _ in 0..12 {
        let point = dice.vector(8.0, stage.scene.space);
        let near = |shape| Surface::of(shape).distance(point).abs() < 2.0 * tolerance;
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
    if style == Style::Oblique && space == Space::Three && !boolean {
        let all = material(&model, |volumes| !volumes.is_empty());
        if !sound_mesh(&stage, &model, &all, dice.pick(&[0.5, 0.05]))?.1 {
            return Err("the mesh of a manifold has an edge with four triangles".into());
        }
    }
    volumes_add_up(&stage, &model)?;
    points_agree(&stage, &model, dice)?;

    let scale = dice.pick(&[1.0, 1.0, 1e-4, 3e3]);
    let reach = scale * dice.pick(&[10.0, 1e3]);
    let moved = stage.moved(scale, &dice.motion(reach, space));
    let again = build(&moved, "moved")?;
    let first_step =
        |model: &CellModel| (model.arrangement.tolerance.angle / 1e-9 - 1.0).abs() < 0.01;
    if !first_step(&model) || !first_step(&again) {
        return Err("it took another tolerance than the usual".into());
    }
    // Which of a union's coincident carriers give it a face is judged by boxes, which do not turn.
    if again.complex().counts() != counts || !boolean && again.signature() != model.signature() {
        return Err(format!("moved, {counts:?} became {:?}", again.complex().counts()));
    }
    let odd = material(&again, |volumes| volumes.len() % 2 == 1);
    sound_mesh(&moved, &again, &odd, 0.02 * scale).map_err(|fault| format!("moved: {fault}"))?;
    sound_brep(&again, &odd)?;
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

/// A quicker check, for more scenes: the same structure and volume after a turn, also far from the
/// origin, and the same volume as a small detail of something large.
fn keeps_its_structure(dice: &mut Dice) -> Check {
    let style = dice.pick(&EXACT);
    let mut stage = scene(dice, style, Space::Three, false);
    let own = stage.scene.constructs.len() as u32;
    let volume = |model: &CellModel| {
        model
            .measure(&material(model, |v| v.iter().filter(|id| id.0 < own).count() % 2 == 1))
            .volume
    };
    let model = build(&stage, "as given")?;
    let reach = dice.pick(&[10.0, 10.0, 1e5]);
    let moved = build(&stage.moved(1.0, &dice.motion(reach, Space::Three)), "moved")?;
    if moved.signature() != model.signature() {
        return Err(format!(
            "{:?} became {:?}",
            model.complex().counts(),
            moved.complex().counts()
        ));
    }
    close("the moved volume", volume(&moved), volume(&model), 1e3)?;
    stage.block([0.0, -20.0, -20.0], [dice.pick(&[1e3, 1e5]); 3]);
    close("the volume as a detail", volume(&build(&stage, "as a detail")?), volume(&model), 1e6)
}

pub(super) fn for_seeds(usual: u64, property: impl Fn(&mut Dice) -> Check) {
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
fn kissing_scenes() {
    for_seeds(30, |dice| is_consistent(dice, Style::Kissing, Space::Three, false));
}

#[test]
fn whole_scenes() {
    for_seeds(20, |dice| is_consistent(dice, Style::Whole, Space::Three, false));
}

#[test]
fn tangent_scenes_far_off_and_as_details() {
    for_seeds(150, keeps_its_structure);
}

#[test]
fn boolean_scenes() {
    for_seeds(20, |dice| {
        let style = dice.style();
        is_consistent(dice, style, Space::Three, true)
    });
}

#[test]
fn flat_scenes() {
    for_seeds(200, |dice| {
        let (style, boolean) = (dice.style(), dice.unit() < 0.5);
        is_consistent(dice, style, Space::Two, boolean)
    });
}

#[test]
fn scenes_a_millionth_from_tangent() {
    for_seeds(40, |dice| {
        let (style, space) =
            (dice.pick(&EXACT), dice.pick(&[Space::Three, Space::Three, Space::Two]));
        survives_a_nudge(dice, style, space, 1e-6)
    });
}

#[test]
fn scenes_tangent_but_for_rounding() {
    for_seeds(40, |dice| {
        let (style, space) =
            (dice.pick(&EXACT), dice.pick(&[Space::Three, Space::Three, Space::Two]));
        survives_a_nudge(dice, style, space, 1e-12)
    });
}
