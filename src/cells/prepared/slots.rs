//! Numbering the carriers and profiles that constructs mention.

use rustc_hash::FxHashMap;

use crate::arena::{Arena, Id, id};
use crate::cells::{CarrierId, ProfileId};
use crate::surface::Surface;

id!(
    /// A carrier that some construct mentions, a surface that ends an open chain, or the horizon.
    Slot
);
id!(
    /// A profile that some construct mentions, whole or for one side.
    ProfileSlot
);

pub(super) struct Slots<'a> {
    pub(crate) given: &'a Arena<CarrierId, Surface>,
    pub(crate) carriers: Arena<Slot, Surface>,
    pub(crate) names: Arena<Slot, CarrierId>,
    pub(crate) profiles: Arena<ProfileSlot, (ProfileId, Option<CarrierId>)>,
    of_carriers: Vec<Option<Slot>>,
    of_profiles: FxHashMap<(ProfileId, Option<CarrierId>), ProfileSlot>,
}

impl<'a> Slots<'a> {
    pub(crate) fn new(given: &'a Arena<CarrierId, Surface>) -> Self {
        let (carriers, names, profiles, of_profiles) = Default::default();
        Self { given, carriers, names, profiles, of_carriers: vec![None; given.len()], of_profiles }
    }

    #[inline]
    pub(crate) fn carrier(&mut self, carrier: CarrierId) -> Slot {
        self.of_carriers[carrier.index()].unwrap_or_else(|| {
            let slot = self.add(carrier, self.given[carrier]);
            *self.of_carriers[carrier.index()].insert(slot)
        })
    }

    /// A new slot, for which a carrier takes the blame.
    pub(crate) fn add(&mut self, name: CarrierId, surface: Surface) -> Slot {
        self.names.push(name);
        self.carriers.push(surface)
    }

    pub(crate) fn profile(&mut self, profile: ProfileId, side: Option<CarrierId>) -> ProfileSlot {
        let key = (profile, side);
        *self.of_profiles.entry(key).or_insert_with(|| self.profiles.push(key))
    }
}
