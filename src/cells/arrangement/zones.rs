//! Where on each surface the model may have faces, and which of those places may meet.

use rustc_hash::FxHashMap;

use super::surfaces::{SurfaceId, Surfaces};
use super::{BuildError, Lists};
use crate::arena::{Arena, Id, id};
use crate::cells::ConstructId;
use crate::cells::prepared::{FaceBox, PreparedScene, ProfileSlot};
use crate::interrupt;
use crate::math::bounds::{Bounds, BoxIndex};

/// More zones than this overlap only in a model whose cells would not fit in memory.
const MOST_ZONE_PAIRS: usize = 20_000_000;

/// With more sides than this, it pays to pair a chain's stretches by their order.
const LONG_CHAIN: usize = 32;

id!(ZoneId);

/// A box within which a surface may have faces. Constructs that are built on each other share one.
pub(super) struct Zone {
    pub(crate) surface: SurfaceId,
    pub(crate) bounds: Bounds,
    /// The stretch of a profile to which those faces are confined, if any.
    stretch: Option<(ProfileSlot, u32)>,
}

impl Zone {
    /// Whether the two are stretches of one chain that do not adjoin, and so cannot meet.
    pub(crate) fn is_apart_from(&self, other: &Self, surfaces: &Surfaces) -> bool {
        let (Some((profile, a)), Some((theirs, b))) = (self.stretch, other.stretch) else {
            return false;
        };
        let last = surfaces.chains[profile].stretches.len() as u32 - 1;
        profile == theirs && (2..last).contains(&a.abs_diff(b))
    }
}

/// Two zones whose boxes overlap. In 2D, one zone twice: it meets the sheet.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ZonePair {
    pub(crate) surfaces: [SurfaceId; 2],
    pub(crate) zones: [ZoneId; 2],
}

pub(super) struct Zones {
    pub(crate) all: Arena<ZoneId, Zone>,
    owners: Lists<ConstructId>,
    index: BoxIndex,
}

impl Zones {
    pub(crate) fn new(prepared: &PreparedScene, surfaces: &Surfaces) -> Self {
        let mut all = Arena::<ZoneId, Zone>::default();
        let mut ids =
            FxHashMap::with_capacity_and_hasher(prepared.face_boxes.len(), Default::default());
        let owned = prepared.face_boxes.iter().filter_map(|face_box| {
            let FaceBox { slot, bounds, stretch, .. } = *face_box;
            let surface = surfaces.of[slot].0;
            let key =
                (surface, stretch, [bounds.lo, bounds.hi].map(|corner| corner.map(f64::to_bits)));
            let mut zone =
                || *ids.entry(key).or_insert_with(|| all.push(Zone { surface, bounds, stretch }));
            (!surfaces.has_vanished(surface)).then(|| (zone().index(), face_box.construct))
        });
        let owners = Lists::group(prepared.face_boxes.len(), owned);
        let index =
            BoxIndex::new(all.as_slice().iter().map(|zone| zone.bounds).collect(), all.len());
        Self { all, owners, index }
    }

    /// The constructs that have a face box there.
    #[inline]
    pub(crate) fn owners(&self, zone: ZoneId) -> &[ConstructId] {
        &self.owners[zone.index()]
    }

    pub(crate) fn overlapping(&self, bounds: &Bounds, mut visit: impl FnMut(ZoneId)) {
        self.index.search(|other| other.overlaps(bounds), |zone| visit(ZoneId(zone)));
    }

    /// The pairs of zones, on different surfaces, that may meet.
    pub(crate) fn zone_pairs(&self, surfaces: &Surfaces) -> Result<Vec<ZonePair>, BuildError> {
        let mut zone_pairs = Vec::with_capacity(4 * self.all.len());
        // The boxes of a long chain may all overlap, so its stretches are found and never search.
        let longest = surfaces.chains.iter().map(|(id, it)| (it.stretches.len(), id)).max();
        let longest = longest.filter(|it| it.0 > LONG_CHAIN);
        let place_in_longest = |zone: &Zone| {
            let (profile, index) = zone.stretch?;
            (profile == longest?.1).then_some(index as usize)
        };
        for (id, zone) in self.all.iter().filter(|(_, zone)| place_in_longest(zone).is_none()) {
            interrupt::check()?;
            self.overlapping(&zone.bounds, |other| {
                let theirs = &self.all[other];
                if zone.surface < theirs.surface || place_in_longest(theirs).is_some() {
                    zone_pairs.extend(self.pair([id, other], surfaces));
                }
            });
            if zone_pairs.len() > MOST_ZONE_PAIRS {
                return Err(BuildError::Crowded);
            }
        }
        if let Some((count, _)) = longest {
            let placed = self.all.iter().filter_map(|(id, it)| Some((place_in_longest(it)?, id)));
            let along = Lists::group(count, placed);
            for index in 0..count {
                for &id in &along[index] {
                    let next = along[(index + 1) % count].iter();
                    zone_pairs.extend(next.filter_map(|&other| self.pair([id, other], surfaces)));
                }
            }
        }
        Ok(zone_pairs)
    }

    /// `None` if the two cannot meet.
    #[inline]
    fn pair(&self, mut zones: [ZoneId; 2], surfaces: &Surfaces) -> Option<ZonePair> {
        if self.all[zones[0]].surface > self.all[zones[1]].surface {
            zones.reverse();
        }
        let [a, b] = zones.map(|zone| &self.all[zone]);
        let (pair, common) = ([a.surface, b.surface], a.bounds.common(&b.bounds));
        let may_meet = a.surface != b.surface
            && !a.is_apart_from(b, surfaces)
            && !common.is_empty()
            && pair.iter().all(|&surface| surfaces.all[surface].may_meet(&common));
        may_meet.then_some(ZonePair { surfaces: pair, zones })
    }
}
