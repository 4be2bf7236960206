//! Where on each surface the model may have faces, and which of those places may meet.

use rustc_hash::FxHashMap;

use super::surfaces::{SurfaceId, Surfaces};
use super::{Fault, Lists};
use crate::arena::{Arena, Id, id};
use crate::cells::ConstructId;
use crate::cells::plan::Plan;
use crate::interrupt;
use crate::math::bounds::{Bounds, BoxIndex};

/// More sites than this overlap only in a model whose cells would not fit in memory.
const MOST_CONTACTS: usize = 20_000_000;

id!(SiteId);

/// Patches with the same box on the same surface, as constructs built on each other have.
pub(super) struct Site {
    pub(crate) surface: SurfaceId,
    pub(crate) bounds: Bounds,
}

/// Two sites whose boxes overlap. In 2D, one site twice: it meets the sheet.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Contact {
    pub(crate) surfaces: [SurfaceId; 2],
    pub(crate) sites: [SiteId; 2],
}

pub(super) struct Sites {
    pub(crate) all: Arena<SiteId, Site>,
    owners: Lists<ConstructId>,
    index: BoxIndex,
}

impl Sites {
    pub(crate) fn new(plan: &Plan, surfaces: &Surfaces) -> Self {
        let mut all = Arena::<SiteId, Site>::default();
        let mut ids = FxHashMap::with_capacity_and_hasher(plan.patches.len(), Default::default());
        let owned = plan.patches.iter().filter_map(|patch| {
            let (surface, bounds) = (surfaces.of[patch.slot].0, patch.bounds);
            let key = (surface, [bounds.lo, bounds.hi].map(|corner| corner.map(f64::to_bits)));
            let mut site = || *ids.entry(key).or_insert_with(|| all.push(Site { surface, bounds }));
            (!surfaces.has_vanished(surface)).then(|| (site().index(), patch.construct))
        });
        let owners = Lists::group(plan.patches.len(), owned);
        let index =
            BoxIndex::new(all.as_slice().iter().map(|site| site.bounds).collect(), all.len());
        Self { all, owners, index }
    }

    /// The constructs that have a patch there.
    #[inline]
    pub(crate) fn owners(&self, site: SiteId) -> &[ConstructId] {
        &self.owners[site.index()]
    }

    pub(crate) fn overlapping(&self, bounds: &Bounds, mut visit: impl FnMut(SiteId)) {
        self.index.search(|other| other.overlaps(bounds), |site| visit(SiteId(site)));
    }

    /// The pairs of sites, on different surfaces, that may meet.
    pub(crate) fn contacts(&self, surfaces: &Surfaces) -> Result<Vec<Contact>, Fault> {
        let mut contacts = Vec::with_capacity(4 * self.all.len());
        for (id, site) in self.all.iter() {
            interrupt::check()?;
            self.overlapping(&site.bounds, |other| {
                let pair = [site.surface, self.all[other].surface];
                let common = || site.bounds.common(&self.all[other].bounds);
                if pair[0] < pair[1] && pair.iter().all(|&s| surfaces.all[s].may_meet(&common())) {
                    contacts.push(Contact { surfaces: pair, sites: [id, other] });
                }
            });
            if contacts.len() > MOST_CONTACTS {
                return Err(Fault::Crowded);
            }
        }
        Ok(contacts)
    }
}
