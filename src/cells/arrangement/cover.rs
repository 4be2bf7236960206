//! Which constructs a part of a surface belongs to.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::arena::{Arena, id};
use crate::cells::ConstructId;

id!(CoverId);

impl CoverId {
    /// No construct: it is no part of the model.
    pub(in crate::cells) const BARE: Self = Self(0);
    /// The plane of a 2D model, all of which is part of it.
    pub(in crate::cells) const SHEET: Self = Self(1);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::cells) enum CoverRole {
    /// It bounds a volume that is inside the surface.
    Inside,
    Outside,
    /// It is part of a construct without thickness.
    Part,
}

/// In rising order of construct.
pub(in crate::cells) type Cover = SmallVec<[(ConstructId, CoverRole); 4]>;

/// Each cover once, so that they compare as numbers.
#[derive(Debug)]
pub(in crate::cells) struct Covers {
    pub(crate) all: Arena<CoverId, Cover>,
    ids: FxHashMap<Cover, CoverId>,
}

impl Default for Covers {
    fn default() -> Self {
        Self { all: vec![Cover::new(); 2].into(), ids: FxHashMap::default() }
    }
}

impl Covers {
    /// Takes in the covers of another table, and returns what each is called here.
    pub(crate) fn absorb(&mut self, other: &Self) -> Arena<CoverId, CoverId> {
        other
            .all
            .iter()
            .map(|(id, cover)| if cover.is_empty() { id } else { self.id(cover) })
            .collect()
    }

    pub(crate) fn id(&mut self, cover: &Cover) -> CoverId {
        if cover.is_empty() {
            return CoverId::BARE;
        }
        self.ids.get(cover).copied().unwrap_or_else(|| {
            let id = self.all.push(cover.clone());
            self.ids.insert(cover.clone(), id);
            id
        })
    }
}
