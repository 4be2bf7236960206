//! Cones and tori: against closed forms and integrals of slices, and in random scenes against
//! Pappus's theorems, sampled points and the same scene in another place.

use std::f64::consts::{FRAC_PI_2, PI};

use nalgebra::Isometry3;

use super::checks::{Check, close, mesh_is_sound, surrounds};
use super::random::for_seeds;
use super::scenes::Dice;
use super::stage::material;
use super::sweeps::*;
use crate::cells::*;
use crate::math::Space;
use crate::math::vector::Vector;

type Frame = Isometry3<f64>;

fn aslant() -> Frame {
    Frame::new(Vector::new(3.0, -7.0, 11.0), Vector::new(0.3, 1.1, -0.7))
}

/// The common part of all the volumes that `scene` adds has this volume and a sound mesh, both in
/// the world's frame and in another. Returns its area, and the numbers of the model's parts.
#[track_caller]
fn common(volume: f64, scene: impl Fn(&mut Sweeps, &Frame) -> Vec<SetId>) -> (f64, [usize; 4]) {
    let found = [Frame::identity(), aslant()].map(|frame| {
        let mut sweeps = Sweeps::new(Space::Three);
        let sets = scene(&mut sweeps, &frame);
        sets.iter().for_each(|&set| _ = sweeps.add(Rank::Volume, set));
        let model = sweeps.build().unwrap();
        let material = material(&model, |volumes| volumes.len() == sets.len());
        let measures = model.measure(&material);
        close("the volume", measures.volume, volume, volume).unwrap();
        mesh_is_sound(|it| sweeps.surfaces[it], &model, &material, 0.05).unwrap();
        (measures.area, model.complex().counts())
    });
    close("the area", found[1].0, found[0].0, found[0].0).unwrap();
    assert_eq!(found[0].1, found[1].1, "with the volume {volume}");
    found[0]
}

/// What a revolution has below a plane through (x, 0, 0).
fn cut(
    sides: Vec<ProfileSide>,
    x: f64,
    normal: [f64; 3],
) -> impl Fn(&mut Sweeps, &Frame) -> Vec<SetId> {
    move |sweeps, frame| {
        let at = frame.translation.vector + frame * Vector::x() * x;
        let plane = sweeps.below(at, frame * Vector::from(normal).normalize());
        let sets = vec![sweeps.revolve(sides.clone(), frame), plane];
        vec![sweeps.set(Set::All(sets))]
    }
}

/// By the tanh-sinh rule, which does not mind a root's singularity at the ends of each piece.
fn integral(breaks: &[f64], of: impl Fn(f64) -> f64) -> f64 {
    let term = |ends: &[f64], u: f64| {
        let (half, angle) = ((ends[1] - ends[0]) / 2.0, FRAC_PI_2 * u.sinh());
        of(ends[0] + half * (1.0 + angle.tanh())) * half * FRAC_PI_2 * u.cosh()
            / angle.cosh().powi(2)
    };
    let piece = |ends| (-96..=96).map(|i| term(ends, f64::from(i) / 32.0) / 32.0).sum::<f64>();
    breaks.windows(2).map(piece).sum()
}

/// The area of a disc about the origin that is below `x`.
fn segment(radius: f64, x: f64) -> f64 {
    let share = (x / radius).clamp(-1.0, 1.0);
    radius * radius * ((-share).acos() + share * (1.0 - share * share).sqrt())
}

fn cone() -> Vec<ProfileSide> {
    polygon(&[[0.0, 0.0], [10.0, 0.0], [0.0, 20.0]])
}

#[test]
fn a_cone_has_a_vertex_at_its_tip() {
    let (area, counts) = common(2000.0 * PI / 3.0, |it, frame| vec![it.revolve(cone(), frame)]);
    close("the area", area, PI * (100.0 + 10.0 * 500f64.sqrt()), area).unwrap();
    assert_eq!(counts[1..], [2, 1, 1]);
}

#[test]
fn a_plane_cuts_a_cone_in_each_conic() {
    // A hyperbola, a parabola, an ellipse, two rulings, one that it touches, and two again.
    for (foot, lean) in [(3.0, 0.0), (4.0, 0.5), (20.0, 2.0), (5.0, 0.25), (10.0, 0.5), (0.0, 0.0)]
    {
        let grazes = [(foot - 10.0) / (lean - 0.5), (foot + 10.0) / (lean + 0.5)];
        let mut breaks = vec![0.0, 20.0];
        breaks.extend(grazes.into_iter().filter(|z| (0.1..19.9).contains(z)));
        breaks.sort_by(f64::total_cmp);
        let volume = integral(&breaks, |z| segment(10.0 - z / 2.0, foot - lean * z));
        common(volume, cut(cone(), foot, [1.0, 0.0, lean]));
    }
}

#[test]
fn a_torus_passes_from_a_ring_to_a_lemon() {
    for spine in [12.0, 5.0, 3.0, -3.0] {
        let top = (-spine / 5f64).max(-1.0).acos();
        let rho = |angle: f64| spine + 5.0 * angle.cos();
        let volume = integral(&[-top, top], |angle| PI * rho(angle).powi(2) * 5.0 * angle.cos());
        let (area, _) =
            common(volume, |it, frame| vec![it.revolve(disc([spine, 0.0], 5.0), frame)]);
        close("the area", area, integral(&[-top, top], |at| 10.0 * PI * rho(at)), area).unwrap();
        for normal in [[1.0, 0.0, 0.0], [0.0, 0.0, 1.0], [0.3, 0.4, 0.7]] {
            common(volume / 2.0, cut(disc([spine, 0.0], 5.0), 0.0, normal));
        }
    }
}

#[test]
fn a_plane_cuts_a_ring_in_ovals_and_circles() {
    // At 5 it touches the ring inside its hole.
    for x in [8.0, 5.0, -5.0, 2.0, 14.9] {
        let graze = (25.0 - (f64::abs(x) - 10.0).powi(2)).max(0.0).sqrt();
        let slice = |z: f64| {
            let half = (25.0 - z * z).max(0.0).sqrt();
            2.0 * (segment(10.0 + half, x) - segment(10.0 - half, x))
        };
        common(
            integral(&[0.0, graze, 5.0], slice),
            cut(disc([10.0, 0.0], 5.0), x, [1.0, 0.0, 0.0]),
        );
    }
    // Villarceau's circles.
    common(250.0 * PI * PI, cut(disc([10.0, 0.0], 5.0), 0.0, [0.5, 0.0, 0.75f64.sqrt()]));
}

#[test]
fn a_pin_pierces_a_ring() {
    // Right through, very thinly, and touching the ring's rim from within.
    for (apart, pin) in [(11.0, 2.0), (12.3, 0.01), (13.0, 2.0)] {
        let shell = |rho: f64| {
            let cosine = (rho * rho + apart * apart - pin * pin) / (2.0 * rho * apart);
            4.0 * rho * cosine.min(1.0).acos() * (25.0 - (rho - 10.0).powi(2)).max(0.0).sqrt()
        };
        common(integral(&[apart - pin, apart + pin], shell), |it, frame| {
            let pin = it.extrude(
                disc([apart, 0.0], pin),
                &(frame * Frame::translation(0.0, 0.0, -6.0)),
                12.0,
            );
            vec![it.revolve(disc([10.0, 0.0], 5.0), frame), pin]
        });
    }
}

#[test]
fn extreme_proportions_keep_their_precision() {
    let chord = (1e3f64 * 1e3 - 100.0).sqrt();
    let outlines = [
        polygon(&[[0.0, 0.0], [10.0, 0.0], [9.9999, 20.0], [0.0, 20.0]]),
        polygon(&[[0.0, 0.0], [10.0, 0.0], [10.0, 2.0], [0.0, 2.001]]),
        polygon(&[[0.0, 0.0], [0.2, 0.0], [0.0, 50.0]]),
        disc([300.0, 0.0], 0.5),
        disc([5.001, 0.0], 5.0),
        vec![
            line([0.0, -10.0], [4.0, -10.0]),
            arc([4.0, -10.0], [4.0, 10.0], [4.0 - chord, 0.0], false),
            line([4.0, 10.0], [0.0, 10.0]),
            line([0.0, 10.0], [0.0, -10.0]),
        ],
    ];
    for sides in outlines {
        let half = revolved_measures(&sides)[0] / 2.0;
        common(half, cut(sides.clone(), 0.0, [1.0, 0.0, 0.0]));
        // What two opposite cuts leave makes up the whole.
        let [a, b] = [1.0, -1.0].map(|side| {
            let mut sweeps = Sweeps::new(Space::Three);
            let set = cut(sides.clone(), 0.07, [side, 0.0, 0.01 * side])(&mut sweeps, &aslant())[0];
            let model = sweeps.build_with(set).unwrap();
            model.measure(&material(&model, |volumes| !volumes.is_empty())).volume
        });
        close("the sum", a + b, 2.0 * half, half).unwrap();
    }
}

#[test]
fn an_elbow_runs_on_into_a_pipe() {
    let mut sweeps = Sweeps::new(Space::Three);
    let ring = sweeps.revolve(disc([10.0, 0.0], 3.0), &Frame::identity());
    let [x, y] = [-Vector::x(), -Vector::y()].map(|normal| sweeps.below(Vector::zeros(), normal));
    let elbow = sweeps.set(Set::All(vec![ring, x, y]));
    let pipe =
        sweeps.extrude(disc([10.0, 0.0], 3.0), &Frame::rotation(Vector::x() * FRAC_PI_2), 7.0);
    sweeps.add(Rank::Volume, elbow);
    let model = sweeps.clone().build_with(pipe).unwrap();
    let material = material(&model, |volumes| !volumes.is_empty());
    let volume = 9.0 * PI * (5.0 * PI + 7.0);
    close("the volume", model.measure(&material).volume, volume, volume).unwrap();
    mesh_is_sound(|it| sweeps.surfaces[it], &model, &material, 0.02).unwrap();
}

/// An outline, where it is, and how many quarter turns it is revolved by. With none it is extruded.
type Solid = (Vec<ProfileSide>, Frame, u32);

fn solid(dice: &mut Dice, snapped: bool) -> Solid {
    let mut size = || {
        dice.pick(&[2.0, 4.0, 6.0]) + if snapped { 0.0 } else { dice.vector(0.9, Space::Three).x }
    };
    let (a, b, c) = (size(), size(), size());
    let shapes = [
        disc([a + b, 0.0], b),
        disc([a + 2.0, 0.0], 2.0),
        polygon(&[[0.0, -a], [b, -a], [0.0, c]]),
        polygon(&[[a, -b], [a + c, -b], [a + 2.0, b], [a, b]]),
        rounded(&[[0.0, -a], [b + 2.0, -a], [b + 2.0, c + 2.0], [0.0, c + 2.0]], {
            let mut setbacks = [0.0, 2.0, 0.0, 0.0].into_iter();
            move || setbacks.next().unwrap_or(0.0)
        }),
        vec![arc([0.0, -a], [0.0, a], [b - 4.0, 0.0], false), line([0.0, a], [0.0, -a])],
        disc([0.0, 0.0], a),
    ];
    let which = dice.pick(&[0, 1, 2, 3, 4, 5, 6]);
    let (at, turn) = (dice.vector(4.0, Space::Three), dice.vector(2.0, Space::Three));
    let frame = match snapped {
        true => Frame::new(
            at.map(|x| (x / 2.0).round() * 2.0),
            Vector::ith(dice.pick(&[0, 1, 2]), FRAC_PI_2),
        ),
        false => Frame::new(at, turn),
    };
    (shapes[which].clone(), frame, if which == 6 { 0 } else { dice.pick(&[1, 2, 4, 4, 4]) })
}

fn scene(solids: &[Solid], motion: &Frame) -> Result<(Sweeps, CellModel), String> {
    let mut sweeps = Sweeps::new(Space::Three);
    for (sides, frame, quarters) in solids {
        let frame = motion * frame;
        let mut sets = vec![match quarters {
            0 => sweeps.extrude(sides.clone(), &(frame * Frame::translation(0.0, 0.0, -6.0)), 12.0),
            _ => sweeps.revolve(sides.clone(), &frame),
        }];
        for axis in 0..[0, 2, 1, 0, 0][*quarters as usize] {
            sets.push(sweeps.below(frame.translation.vector, frame * Vector::ith(axis, 1.0)));
        }
        let set = sweeps.set(Set::All(sets));
        sweeps.add(Rank::Volume, set);
    }
    let model = sweeps.build().map_err(|error| match error {
        KernelError::Kernel { carriers, what } => {
            let surfaces: Vec<_> = carriers.iter().map(|&it| sweeps.surfaces[it]).collect();
            format!("{what}: {surfaces:.3?}")
        }
        other => format!("{other:?}"),
    })?;
    Ok((sweeps, model))
}

fn is_consistent(dice: &mut Dice, snapped: bool) -> Check {
    let solids: Vec<Solid> = (0..dice.pick(&[2, 2, 3])).map(|_| solid(dice, snapped)).collect();
    let ((sweeps, model), (_, moved)) =
        (scene(&solids, &Frame::identity())?, scene(&solids, &aslant())?);
    for (id, (sides, _, quarters)) in sweeps.scene.constructs.ids().zip(&solids) {
        let volume = match quarters {
            0 => 12.0 * plane_measures(sides)[0],
            _ => revolved_measures(sides)[0] * f64::from(*quarters) / 4.0,
        };
        let found = model.measure(&material(&model, |volumes| volumes.contains(&id)));
        close("a volume", found.volume, volume, volume)?;
    }
    let is_odd = |volumes: &[ConstructId]| volumes.len() % 2 == 1;
    let [here, there] = [&model, &moved].map(|it| it.measure(&material(it, is_odd)));
    close("the moved volume", there.volume, here.volume, here.area)?;
    close("the moved area", there.area, here.area, here.area)?;
    if let (Some(here), Some(there)) = (here.centroid, there.centroid) {
        close(
            "the moved centroid",
            (aslant() * here + aslant().translation.vector - there).norm(),
            0.0,
            100.0,
        )?;
    }
    let (mesh, _) =
        mesh_is_sound(|it| sweeps.surfaces[it], &model, &material(&model, is_odd), 0.08)?;
    let [lo, hi] = here.bounds.unwrap_or_default();
    if mesh.points.iter().any(|it| (it - lo).min().min((hi - it).min()) < -0.08) {
        return Err("the mesh leaves the box".into());
    }
    for _ in 0..4 {
        let point = dice.vector(6.0, Space::Three);
        let holders =
            sweeps.scene.constructs.as_slice().iter().filter(|it| sweeps.holds(it.set, point));
        let is_clear = sweeps.surfaces.as_slice().iter().all(|it| it.distance(point).abs() > 0.1);
        if is_clear && surrounds(&mesh, point, Space::Three) != (holders.count() % 2 == 1) {
            return Err(format!("the mesh is wrong about {point:?}"));
        }
    }
    Ok(())
}

#[test]
fn oblique_revolutions() {
    for_seeds(12, |dice| is_consistent(dice, false));
}

#[test]
fn snapped_revolutions() {
    for_seeds(24, |dice| is_consistent(dice, true));
}
