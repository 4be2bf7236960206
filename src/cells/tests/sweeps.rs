//! Scenes of profiles, written briefly, and their measures by other means than the kernel's.

use std::f64::consts::{PI, TAU};

use nalgebra::{Isometry3, Rotation2, Vector2};

use crate::arena::Arena;
use crate::cells::*;
use crate::math::Space;
use crate::math::vector::Vector;
use crate::surface::Surface;

pub(crate) fn line(start: [f64; 2], end: [f64; 2]) -> ProfileSide {
    ProfileSide { carrier: CarrierId(0), start: start.into(), end: end.into(), arc: None }
}

pub(crate) fn arc(
    start: [f64; 2],
    end: [f64; 2],
    centre: [f64; 2],
    clockwise: bool,
) -> ProfileSide {
    let radius = (Vector2::from(start) - Vector2::from(centre)).norm();
    let arc = Some(ProfileArc { centre: centre.into(), radius, clockwise });
    ProfileSide { arc, ..line(start, end) }
}

pub(crate) fn disc([x, y]: [f64; 2], radius: f64) -> Vec<ProfileSide> {
    vec![arc([x + radius, y], [x + radius, y], [x, y], false)]
}

/// A polygon whose corners are cut back by `setback` along both sides, and rounded.
pub(crate) fn rounded(corners: &[[f64; 2]], mut setback: impl FnMut() -> f64) -> Vec<ProfileSide> {
    let corner = |i: usize| Vector2::from(corners[i % corners.len()]);
    let round = |i: usize| {
        let (at, back) = (corner(i), setback());
        let [from, to] = [at - corner(i - 1), corner(i + 1) - at].map(|it| it.normalize());
        let turn = from.perp(&to).atan2(from.dot(&to));
        if back == 0.0 || turn.abs() < 1e-6 {
            return line(at.into(), at.into());
        }
        let start = at - from * back;
        let centre = start + Vector2::new(-from.y, from.x) * back / (turn / 2.0).tan();
        arc(start.into(), (at + to * back).into(), centre.into(), turn < 0.0)
    };
    let rounds: Vec<_> = (1..=corners.len()).map(round).collect();
    let pairs = rounds.iter().zip(rounds.iter().cycle().skip(1));
    let sides = pairs.flat_map(|(a, b)| [*a, line(a.end.into(), b.start.into())]);
    sides.filter(|side| (side.end - side.start).norm() > 1e-9).collect()
}

pub(crate) fn polygon(corners: &[[f64; 2]]) -> Vec<ProfileSide> {
    rounded(corners, || 0.0)
}

/// The point and velocity of a side, as `t` goes from 0 to 1.
fn course(side: &ProfileSide) -> impl Fn(f64) -> [Vector2<f64>; 2] {
    let turn = side.arc.map(|arc| {
        let [a, b] = [side.start, side.end].map(|end| end - arc.centre);
        let turn = a.perp(&b).atan2(a.dot(&b));
        if arc.clockwise { turn.rem_euclid(TAU) - TAU } else { TAU - (-turn).rem_euclid(TAU) }
    });
    move |t| match side.arc.zip(turn) {
        None => [side.start.lerp(&side.end, t), side.end - side.start],
        Some((arc, turn)) => {
            let spoke = Rotation2::new(turn * t) * (side.start - arc.centre);
            [arc.centre + spoke, Vector2::new(-spoke.y, spoke.x) * turn]
        }
    }
}

/// The integral of a function of point and velocity along a chain, by Simpson's rule.
fn integral(sides: &[ProfileSide], of: impl Fn(Vector2<f64>, Vector2<f64>) -> f64) -> f64 {
    const STEPS: u32 = 2000;
    let weight = |i: u32| if i.is_multiple_of(STEPS) { 1.0 } else { f64::from(2 + i % 2 * 2) };
    let along = |side: &ProfileSide| {
        let course = course(side);
        let term = |i: u32| {
            let [point, velocity] = course(f64::from(i) / f64::from(STEPS));
            weight(i) * of(point, velocity)
        };
        (0..=STEPS).map(term).sum::<f64>() / f64::from(3 * STEPS)
    };
    sides.iter().map(along).sum()
}

/// The area and the perimeter, by Green's theorem.
pub(crate) fn plane_measures(sides: &[ProfileSide]) -> [f64; 2] {
    [integral(sides, |at, step| at.x * step.y), integral(sides, |_, step| step.norm())]
}

/// The volume and the area, by Pappus's theorems.
pub(crate) fn revolved_measures(sides: &[ProfileSide]) -> [f64; 2] {
    [
        integral(sides, |at, step| PI * at.x.max(0.0).powi(2) * step.y),
        integral(sides, |at, step| TAU * at.x.max(0.0) * step.norm()),
    ]
}

#[derive(Clone, Default)]
pub(crate) struct Sweeps {
    pub(crate) scene: Scene,
    pub(crate) surfaces: Arena<CarrierId, Surface>,
    pub(crate) profiles: Arena<ProfileId, Profile>,
}

impl Sweeps {
    pub(crate) fn new(space: Space) -> Self {
        Self { scene: Scene { space, ..Scene::default() }, ..Self::default() }
    }

    pub(crate) fn set(&mut self, set: Set) -> SetId {
        self.scene.sets.push(set)
    }

    pub(crate) fn profile(
        &mut self,
        mut sides: Vec<ProfileSide>,
        frame: &Isometry3<f64>,
        kind: ProfileKind,
    ) -> ProfileId {
        let origin = frame.translation.vector;
        let axes @ [.., z] = [Vector::x(), Vector::y(), Vector::z()].map(|axis| frame * axis);
        for side in &mut sides {
            side.carrier = self.surfaces.push(match (kind, side.arc) {
                (ProfileKind::Extruded, None) => Surface::extruded_line(origin, axes, side.ends()),
                (ProfileKind::Revolved, None) => Surface::revolved_line(origin, z, side.ends(), 0),
                (ProfileKind::Extruded, Some(arc)) => {
                    Surface::extruded_circle(origin, axes, arc.centre, arc.radius)
                }
                (ProfileKind::Revolved, Some(arc)) => {
                    Surface::revolved_circle(origin, z, arc.centre, arc.radius, 0)
                }
            });
        }
        self.profiles.push(Profile { origin, axes, kind, sides })
    }

    pub(crate) fn below(&mut self, at: Vector, normal: Vector) -> SetId {
        let plane = self.surfaces.push(Surface::plane(at, normal));
        self.set(Set::Inside(plane))
    }

    /// What a set has between the heights 0 and `height` of a frame. In 2D, all of it.
    pub(crate) fn between(&mut self, set: Set, frame: &Isometry3<f64>, height: f64) -> SetId {
        let (set, at, z) = (self.set(set), frame.translation.vector, frame * Vector::z());
        if self.scene.space == Space::Two {
            return set;
        }
        let sets = vec![set, self.below(at, -z), self.below(at + z * height, z)];
        self.set(Set::All(sets))
    }

    pub(crate) fn extrude(
        &mut self,
        sides: Vec<ProfileSide>,
        frame: &Isometry3<f64>,
        height: f64,
    ) -> SetId {
        let profile = self.profile(sides, frame, ProfileKind::Extruded);
        self.between(Set::Profile(profile), frame, height)
    }

    pub(crate) fn revolve(&mut self, sides: Vec<ProfileSide>, frame: &Isometry3<f64>) -> SetId {
        let profile = self.profile(sides, frame, ProfileKind::Revolved);
        self.set(Set::Profile(profile))
    }

    pub(crate) fn less(&mut self, set: SetId, taken: SetId) -> SetId {
        let outside = self.set(Set::Not(taken));
        self.set(Set::All(vec![set, outside]))
    }

    pub(crate) fn add(&mut self, rank: Rank, set: SetId) -> ConstructId {
        self.scene.constructs.push(Construct::new(rank, set))
    }

    pub(crate) fn build(&self) -> Result<CellModel, KernelError> {
        CellModel::build(&self.scene, &self.surfaces, &self.profiles)
    }

    /// With one more volume.
    pub(crate) fn build_with(mut self, volume: SetId) -> Result<CellModel, KernelError> {
        self.add(Rank::Volume, volume);
        self.build()
    }

    /// Whether a point is in a set, from the sides of a fine polygon that a ray crosses.
    pub(crate) fn holds(&self, set: SetId, point: Vector) -> bool {
        match &self.scene.sets[set] {
            Set::Inside(carrier) => self.surfaces[*carrier].distance(point) < 0.0,
            Set::All(sets) => sets.iter().all(|&set| self.holds(set, point)),
            Set::Not(set) => !self.holds(*set, point),
            Set::Profile(profile) => {
                let Profile { origin, axes, kind, sides } = &self.profiles[*profile];
                let [x, y, z] = axes.map(|axis| axis.dot(&(point - origin)));
                let [x, y] = if *kind == ProfileKind::Extruded { [x, y] } else { [x.hypot(y), z] };
                let chords = sides.iter().flat_map(|side| {
                    let course = course(side);
                    (0..64).map(move |i| [i, i + 1].map(|i| course(f64::from(i) / 64.0)[0]))
                });
                let crosses = |[a, b]: &[Vector2<f64>; 2]| {
                    (a.y < y) != (b.y < y) && a.lerp(b, (y - a.y) / (b.y - a.y)).x > x
                };
                chords.filter(crosses).count() % 2 == 1
            }
            other => unreachable!("no test samples {other:?}"),
        }
    }
}
