//! What a construct is made of: its carriers, and the stretches of those that are sides of profiles.

use rustc_hash::{FxHashMap, FxHashSet};

use super::moving_box::MovingBox;
use crate::cells::{CarrierId, ConstructId, ProfileId, ProfileKind, Scene, Set, SetId};
use crate::math::tolerance;
use crate::range::trace::Trajectory;

/// A side of a profile, by its place in the chain.
pub(super) type SidePlace = (ProfileId, usize);

/// A construct that adds something to the cellular model.
#[derive(Debug)]
pub(crate) struct SceneBody {
    pub(crate) construct: ConstructId,
    pub(super) carriers: Vec<CarrierId>,
    /// For each carrier that serves only as one side: that side, which holds all its faces.
    pub(super) sides: FxHashMap<CarrierId, SidePlace>,
    pub(super) profiles: Vec<ProfileId>,
    /// It has a chain whose ends are bounded by no carrier.
    pub(super) has_free_ends: bool,
    pub(crate) moves: bool,
    /// At the scene's reference value.
    pub(crate) hull: MovingBox,
}

/// Whether a set is nothing but faces of volumes.
fn is_faces(scene: &Scene, set: SetId) -> bool {
    let is_face = |&set: &SetId| matches!(scene.sets[set], Set::Face(..) | Set::SideFace(..));
    is_face(&set) || matches!(&scene.sets[set], Set::Any(sets) if sets.iter().all(is_face))
}

/// The carriers and the profiles that a set names.
fn leaves(scene: &Scene, set: SetId) -> (Vec<CarrierId>, Vec<ProfileId>) {
    let (mut carriers, mut profiles) = (Vec::new(), Vec::new());
    let (mut open, mut seen) = (vec![set], FxHashSet::default());
    while let Some(set) = open.pop() {
        match &scene.sets[set] {
            _ if !seen.insert(set) => {}
            Set::Inside(carrier) | Set::Outside(carrier) | Set::On(carrier) => {
                carriers.push(*carrier)
            }
            Set::Profile(profile) | Set::Chain(profile, _) => profiles.push(*profile),
            Set::Construct(construct) | Set::Face(construct, _) | Set::SideFace(construct, ..) => {
                open.push(scene.constructs[*construct].set)
            }
            Set::Not(set) => open.push(*set),
            Set::All(sets) | Set::Any(sets) => open.extend(sets),
        }
    }
    profiles.sort_unstable();
    profiles.dedup();
    (carriers, profiles)
}

impl SceneBody {
    /// It has no box yet. `at` is any value of the trajectory, and `None` means that the construct
    /// adds nothing.
    pub(super) fn new(
        scene: &Scene,
        construct: ConstructId,
        trajectory: &Trajectory,
        at: f64,
    ) -> Option<Self> {
        let set = Some(scene.constructs[construct].set).filter(|&set| !is_faces(scene, set))?;
        let (mut carriers, profiles) = leaves(scene, set);
        let (mut sides, mut has_free_ends) = (FxHashMap::default(), false);
        for &id in &profiles {
            let profile = trajectory.profile(id, .., at);
            let ends = profile.sides.first().zip(profile.sides.last());
            has_free_ends |= ends.is_some_and(|(first, last)| first.start != last.end);
            for (place, side) in profile.sides.iter().enumerate() {
                // A side that is on the axis or beyond it stays there, and sweeps nothing.
                let least = tolerance::rounding(side.start.amax() + side.end.amax());
                let reach = side.support(nalgebra::Vector2::x());
                let is_swept = profile.kind == ProfileKind::Extruded || reach > least;
                if is_swept && sides.insert(side.carrier, (id, place)).is_some() {
                    carriers.push(side.carrier);
                }
            }
        }
        carriers.iter().for_each(|carrier| _ = sides.remove(carrier));
        carriers.extend(sides.keys());
        carriers.sort_unstable();
        carriers.dedup();
        let moves = carriers.iter().any(|&carrier| trajectory.moves(carrier))
            || profiles.iter().any(|&profile| trajectory.profile_moves(profile));
        let hull = MovingBox::EMPTY;
        Some(Self { construct, carriers, sides, profiles, has_free_ends, moves, hull })
    }
}
