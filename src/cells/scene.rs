//! What the kernel is asked to build.

use rustc_hash::FxHashSet;

use crate::arena::{Arena, id};
pub(crate) use crate::ir::Rank;
use crate::math::Space;

id!(CarrierId);
id!(ProfileId);
id!(SetId);
id!(ConstructId);

/// Constructs, as sets over carriers and profiles whose shapes are given apart.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scene {
    pub(crate) space: Space,
    /// A set's operands come before it.
    pub(crate) sets: Arena<SetId, Set>,
    pub(crate) constructs: Arena<ConstructId, Construct>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Set {
    /// Closed: it includes the carrier.
    Inside(CarrierId),
    Outside(CarrierId),
    On(CarrierId),
    /// What the closed chain of a profile encloses.
    Profile(ProfileId),
    /// The surface that the chain of a profile sweeps, or just its sides with this carrier. Sides
    /// that adjoin these on the same surface count as part of them.
    Chain(ProfileId, Option<CarrierId>),
    /// The closure of what is outside a set with thickness.
    Not(SetId),
    /// The closed point set of a construct, after it has dropped its thin parts.
    Construct(ConstructId),
    /// The part of a volume's own surface that lies on a carrier. Most surfaces are just this,
    /// or an `Any` of these, and add nothing to the model.
    Face(ConstructId, CarrierId),
    /// The part of a volume's own surface that lies on one side of a profile.
    SideFace(ConstructId, ProfileId, CarrierId),
    All(Vec<SetId>),
    /// Empty without operands.
    Any(Vec<SetId>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Construct {
    pub(crate) rank: Rank,
    pub(crate) set: SetId,
    /// It only cuts or names a space, so it says nothing of the part's size, however large it is.
    pub(crate) auxiliary: bool,
}

impl Construct {
    pub(crate) fn new(rank: Rank, set: SetId) -> Self {
        Self { rank, set, auxiliary: false }
    }
}

impl Scene {
    /// The length of the chain of constructs, each built on the last, that ends in this one.
    pub(crate) fn chain_length(&self, construct: ConstructId) -> usize {
        let (mut seen, mut length) = (FxHashSet::default(), 0);
        let mut level = vec![self.constructs[construct].set];
        while !level.is_empty() {
            let mut next = Vec::new();
            while let Some(set) = level.pop() {
                match &self.sets[set] {
                    _ if !seen.insert(set) => {}
                    Set::Construct(c) | Set::Face(c, _) | Set::SideFace(c, ..) => {
                        next.push(self.constructs[*c].set)
                    }
                    Set::All(sets) | Set::Any(sets) => level.extend(sets),
                    Set::Not(set) => level.push(*set),
                    Set::Inside(_) | Set::Outside(_) | Set::On(_) => {}
                    Set::Profile(_) | Set::Chain(..) => {}
                }
            }
            (level, length) = (next, length + 1);
        }
        length
    }
}
