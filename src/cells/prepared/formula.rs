//! A construct's set, flattened so that it is evaluated without recursion.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::slots::{ProfileSlot, Slot, Slots};
use crate::cells::{ConstructId, Rank, Scene, Set, SetId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::cells) enum SetRelation {
    Inside,
    Outside,
    On,
    /// In a term: the carrier may bound it, on either side.
    Either,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::cells) struct SetLiteral {
    pub(crate) slot: Slot,
    pub(crate) relation: SetRelation,
}

/// An intersection of literals.
pub(in crate::cells) type Conjunction = SmallVec<[SetLiteral; 6]>;

/// A set, made of those of earlier steps.
#[derive(Clone, Debug)]
pub(in crate::cells) enum SetStep {
    SetLiteral(SetLiteral),
    /// What is inside the chain of a profile, or on it.
    Profile(ProfileSlot, SetRelation),
    /// The closure of what is outside a set with thickness.
    Not(usize),
    All(SmallVec<[usize; 4]>),
    Any(SmallVec<[usize; 4]>),
    /// What a construct of this rank keeps of a set, closed.
    Kept(usize, ConstructId, Rank),
    /// The part of a volume's surface that lies on a carrier.
    Face(usize, ConstructId, Slot),
}

#[derive(Clone, Debug)]
pub(in crate::cells) enum SetFormula {
    /// A volume that is to one side of each of its carriers, as most are.
    Sides(Conjunction),
    /// The last step is the construct.
    Steps(Vec<SetStep>),
    /// A surface that is made of faces of volumes, and so adds nothing to the model.
    Faces(SmallVec<[(ConstructId, Slot); 1]>),
}

/// Where a point is; the order makes intersection the least and union the greatest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::cells) enum Containment {
    Out,
    /// It is on a carrier, and may be on the rim of the set.
    Edge,
    In,
}

impl SetLiteral {
    /// Where a point is that lies this far outside the carrier.
    #[inline]
    pub(crate) fn containment(self, distance: f64, tolerance: f64) -> Containment {
        match self.relation {
            _ if distance.abs() <= tolerance => Containment::Edge,
            SetRelation::Inside if distance < 0.0 => Containment::In,
            SetRelation::Outside if distance > 0.0 => Containment::In,
            _ => Containment::Out,
        }
    }
}

impl SetFormula {
    pub(super) fn compile(scene: &Scene, construct: ConstructId, slots: &mut Slots) -> Self {
        let own = scene.constructs[construct];
        if own.rank == Rank::Volume
            && let Some(sides) = leaves(scene, own.set, false, |set| side(set, slots))
        {
            return Self::Sides(sides);
        }
        let face = |set: &Set| match *set {
            Set::Face(volume, carrier) => Some((volume, slots.carrier(carrier))),
            _ => None,
        };
        if own.rank == Rank::Surface
            && let Some(faces) = leaves(scene, own.set, true, face)
        {
            return Self::Faces(faces);
        }
        let mut steps = steps(scene, own.set, slots);
        steps.push(SetStep::Kept(steps.len() - 1, construct, own.rank));
        Self::Steps(steps)
    }

    /// How many literals or steps it has.
    pub(crate) fn length(&self) -> usize {
        match self {
            Self::Sides(sides) => sides.len(),
            Self::Steps(steps) => steps.len(),
            Self::Faces(faces) => faces.len(),
        }
    }

    /// Cuts the construct off at the horizon.
    pub(crate) fn clip(&mut self, horizon: Slot) {
        let within = SetLiteral { slot: horizon, relation: SetRelation::Inside };
        match self {
            Self::Sides(sides) => sides.push(within),
            Self::Steps(steps) => {
                if let Some(SetStep::Kept(set, construct, rank)) = steps.pop() {
                    let next = steps.len();
                    steps.extend([SetStep::SetLiteral(within), SetStep::All(smallvec![set, next])]);
                    steps.push(SetStep::Kept(next + 1, construct, rank));
                }
            }
            Self::Faces(_) => {}
        }
    }

    /// The same set over other slots.
    pub(crate) fn renumbered(
        &self,
        mut new: impl FnMut(Slot) -> Slot,
        mut new_profile: impl FnMut(ProfileSlot) -> ProfileSlot,
    ) -> Self {
        let mut formula = self.clone();
        let mut change = |slot: &mut Slot| *slot = new(*slot);
        match &mut formula {
            Self::Sides(sides) => sides.iter_mut().for_each(|side| change(&mut side.slot)),
            Self::Faces(faces) => faces.iter_mut().for_each(|face| change(&mut face.1)),
            Self::Steps(steps) => steps.iter_mut().for_each(|step| match step {
                SetStep::SetLiteral(SetLiteral { slot, .. }) | SetStep::Face(_, _, slot) => {
                    change(slot)
                }
                SetStep::Profile(profile, _) => *profile = new_profile(*profile),
                _ => {}
            }),
        }
        formula
    }

    /// Where a point is, given how far outside each carrier it lies, and where it is for each
    /// profile.
    pub(crate) fn containment(
        &self,
        distance: impl Fn(Slot) -> f64,
        profile: impl Fn(ProfileSlot, SetRelation) -> Containment,
        tolerance: f64,
    ) -> Containment {
        match self {
            Self::Sides(sides) => {
                let mut least = Containment::In;
                for side in sides {
                    least = least.min(side.containment(distance(side.slot), tolerance));
                    if least == Containment::Out {
                        break;
                    }
                }
                least
            }
            Self::Steps(steps) => {
                containments(steps, distance, profile, tolerance)[steps.len() - 1]
            }
            Self::Faces(_) => Containment::Out,
        }
    }
}

impl SetStep {
    pub(super) fn operands(&self) -> &[usize] {
        match self {
            Self::SetLiteral(_) | Self::Profile(..) => &[],
            Self::All(operands) | Self::Any(operands) => operands,
            Self::Not(operand) | Self::Kept(operand, ..) | Self::Face(operand, ..) => {
                std::slice::from_ref(operand)
            }
        }
    }
}

/// Where a point is, for each step.
pub(in crate::cells) fn containments(
    steps: &[SetStep],
    distance: impl Fn(Slot) -> f64,
    profile: impl Fn(ProfileSlot, SetRelation) -> Containment,
    tolerance: f64,
) -> SmallVec<[Containment; 32]> {
    let mut found = SmallVec::<[Containment; 32]>::with_capacity(steps.len());
    for step in steps {
        found.push(match *step {
            SetStep::SetLiteral(literal) => literal.containment(distance(literal.slot), tolerance),
            SetStep::Profile(slot, relation) => profile(slot, relation),
            SetStep::Not(set) => match found[set] {
                Containment::Out => Containment::In,
                Containment::Edge => Containment::Edge,
                Containment::In => Containment::Out,
            },
            SetStep::All(ref sets) => {
                sets.iter().map(|&i| found[i]).min().unwrap_or(Containment::In)
            }
            SetStep::Any(ref sets) => {
                sets.iter().map(|&i| found[i]).max().unwrap_or(Containment::Out)
            }
            SetStep::Kept(set, _, Rank::Volume) => found[set],
            SetStep::Kept(set, ..) if found[set] == Containment::Edge => Containment::Edge,
            SetStep::Face(volume, _, slot)
                if found[volume] == Containment::Edge && distance(slot).abs() <= tolerance =>
            {
                Containment::Edge
            }
            SetStep::Kept(..) | SetStep::Face(..) => Containment::Out,
        });
    }
    found
}

fn side(set: &Set, slots: &mut Slots) -> Option<SetLiteral> {
    match *set {
        Set::Inside(carrier) => {
            Some(SetLiteral { slot: slots.carrier(carrier), relation: SetRelation::Inside })
        }
        Set::Outside(carrier) => {
            Some(SetLiteral { slot: slots.carrier(carrier), relation: SetRelation::Outside })
        }
        _ => None,
    }
}

/// The operands of nested intersections, or of nested unions, if `read` takes them all.
fn leaves<A: smallvec::Array>(
    scene: &Scene,
    root: SetId,
    union: bool,
    mut read: impl FnMut(&Set) -> Option<A::Item>,
) -> Option<SmallVec<A>> {
    let (mut found, mut pending) = (SmallVec::new(), SmallVec::<[SetId; 8]>::from_slice(&[root]));
    // Shared operands could make the nest far larger than the scene.
    for _ in 0..=2 * scene.sets.len() {
        let Some(set) = pending.pop() else { return Some(found) };
        match (&scene.sets[set], union) {
            (Set::All(sets), false) | (Set::Any(sets), true) => {
                pending.extend(sets.iter().rev().copied())
            }
            (&Set::Construct(volume), false) if scene.constructs[volume].rank == Rank::Volume => {
                pending.push(scene.constructs[volume].set);
            }
            (leaf, _) => found.push(read(leaf)?),
        }
    }
    None
}

/// The steps that make a set, each shared operand once.
fn steps(scene: &Scene, root: SetId, slots: &mut Slots) -> Vec<SetStep> {
    let (mut steps, mut made) = (Vec::new(), FxHashMap::<SetId, usize>::default());
    let mut pending = vec![(root, false)];
    while let Some((id, ready)) = pending.pop() {
        if made.contains_key(&id) {
            continue;
        }
        let set = &scene.sets[id];
        let operands = match set {
            Set::All(sets) | Set::Any(sets) => sets.as_slice(),
            Set::Not(set) => std::slice::from_ref(set),
            Set::Construct(c) | Set::Face(c, _) | Set::SideFace(c, ..) => {
                std::slice::from_ref(&scene.constructs[*c].set)
            }
            _ => &[],
        };
        if !ready {
            pending.push((id, true));
            pending.extend(operands.iter().rev().map(|&operand| (operand, false)));
            continue;
        }
        let operands: SmallVec<_> = operands.iter().map(|operand| made[operand]).collect();
        let literal = |slot, relation| SetStep::SetLiteral(SetLiteral { slot, relation });
        let step = match *set {
            Set::Inside(carrier) => literal(slots.carrier(carrier), SetRelation::Inside),
            Set::Outside(carrier) => literal(slots.carrier(carrier), SetRelation::Outside),
            Set::On(carrier) => literal(slots.carrier(carrier), SetRelation::On),
            Set::Profile(it) => SetStep::Profile(slots.profile(it, None), SetRelation::Inside),
            Set::Chain(it, side) => SetStep::Profile(slots.profile(it, side), SetRelation::On),
            Set::All(_) => SetStep::All(operands),
            Set::Any(_) => SetStep::Any(operands),
            Set::Not(_) => SetStep::Not(operands[0]),
            Set::Construct(c) => SetStep::Kept(operands[0], c, scene.constructs[c].rank),
            Set::Face(volume, carrier) => {
                steps.push(SetStep::Kept(operands[0], volume, Rank::Volume));
                SetStep::Face(steps.len() - 1, volume, slots.carrier(carrier))
            }
            Set::SideFace(volume, profile, side) => {
                let first = steps.len();
                steps.extend([
                    SetStep::Kept(operands[0], volume, Rank::Volume),
                    SetStep::Face(first, volume, slots.carrier(side)),
                    SetStep::Profile(slots.profile(profile, Some(side)), SetRelation::On),
                ]);
                SetStep::All(smallvec![first + 1, first + 2])
            }
        };
        made.insert(id, steps.len());
        steps.push(step);
    }
    steps
}
