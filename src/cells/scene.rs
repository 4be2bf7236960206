//! What the kernel is asked to build.

use crate::arena::{Arena, id};
pub(crate) use crate::ir::Rank;
use crate::math::Space;

id!(CarrierId);
id!(SetId);
id!(ConstructId);

/// Constructs, as sets over carriers whose shapes are given apart.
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
    /// The closed point set of a construct, after it has dropped its thin parts.
    Construct(ConstructId),
    /// The part of a volume's own surface that lies on a carrier. Most surfaces are just this,
    /// or an `Any` of these, and add nothing to the model.
    Face(ConstructId, CarrierId),
    All(Vec<SetId>),
    /// Empty without operands.
    Any(Vec<SetId>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Construct {
    pub(crate) rank: Rank,
    pub(crate) set: SetId,
}
