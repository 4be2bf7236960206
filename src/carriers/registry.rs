//! The carriers and profiles of a model, and how each follows from its elements and terms.

use rustc_hash::FxHashMap;

use super::description::{FrameId, FrameTerms, Outline, OutlineId, OutlinePart, PlaneMotion};
use crate::arena::{Arena, Id};
use crate::cells::{CarrierId, ProfileId, ProfileKind};
use crate::solver::{ElementId, TermId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum CarrierSource {
    /// It is the element's own surface.
    Element(ElementId),
    /// `normal` is a unit vector that points outwards.
    Plane { at: [TermId; 3], normal: [TermId; 3] },
    /// It is swept by a side or a blend.
    Part(ProfileId, OutlinePart),
    /// Never of a `Part`, whose copy is a part of the profile's copy.
    Copy(CarrierId, FrameId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ProfileSource {
    /// The outline is moved within its plane first.
    Sweep {
        outline: OutlineId,
        motion: Option<PlaneMotion>,
        frame: FrameId,
        kind: ProfileKind,
    },
    Copy(ProfileId, FrameId),
}

#[derive(Clone, Copy, Debug)]
struct ProfileEntry {
    source: ProfileSource,
    outline: OutlineId,
    /// The carriers of the outline's parts follow each other from this one.
    first: CarrierId,
}

/// Ties between carriers go by their ids, which rise in the order of adding. So an original comes
/// before its copies. Whatever is added twice, an outline aside, gets the same id.
#[derive(Clone, Debug, Default)]
pub(crate) struct Carriers {
    sources: Arena<CarrierId, CarrierSource>,
    ids: FxHashMap<CarrierSource, CarrierId>,
    outlines: Arena<OutlineId, (Outline, Vec<OutlinePart>)>,
    frames: Arena<FrameId, FrameTerms>,
    frame_ids: FxHashMap<FrameTerms, FrameId>,
    profiles: Arena<ProfileId, ProfileEntry>,
    profile_ids: FxHashMap<ProfileSource, ProfileId>,
}

impl Carriers {
    fn add(&mut self, source: CarrierSource) -> CarrierId {
        *self.ids.entry(source).or_insert_with(|| self.sources.push(source))
    }

    fn add_profile(&mut self, source: ProfileSource, outline: OutlineId) -> ProfileId {
        *self.profile_ids.entry(source).or_insert_with(|| {
            let first = CarrierId::new(self.sources.len());
            let profile = self.profiles.push(ProfileEntry { source, outline, first });
            for &part in &self.outlines[outline].1 {
                self.sources.push(CarrierSource::Part(profile, part));
            }
            profile
        })
    }

    /// The carrier that is an element as it stands.
    pub(crate) fn of_element(&mut self, element: ElementId) -> CarrierId {
        self.add(CarrierSource::Element(element))
    }

    /// `normal` is a unit vector that points outwards.
    pub(crate) fn plane(&mut self, at: [TermId; 3], normal: [TermId; 3]) -> CarrierId {
        self.add(CarrierSource::Plane { at, normal })
    }

    /// It is checked in every figure, whether or not it is swept.
    pub(crate) fn add_outline(&mut self, outline: Outline) -> OutlineId {
        let parts = outline.parts();
        self.outlines.push((outline, parts))
    }

    pub(crate) fn frame(&mut self, frame: FrameTerms) -> FrameId {
        *self.frame_ids.entry(frame).or_insert_with(|| self.frames.push(frame))
    }

    /// Adds a profile, and a carrier for each part of its outline.
    pub(crate) fn sweep(
        &mut self,
        outline: OutlineId,
        motion: Option<PlaneMotion>,
        frame: FrameId,
        kind: ProfileKind,
    ) -> ProfileId {
        self.add_profile(ProfileSource::Sweep { outline, motion, frame, kind }, outline)
    }

    pub(crate) fn copy_profile(&mut self, profile: ProfileId, motion: FrameId) -> ProfileId {
        self.add_profile(ProfileSource::Copy(profile, motion), self.outline_of(profile))
    }

    pub(crate) fn copy(&mut self, carrier: CarrierId, motion: FrameId) -> CarrierId {
        let CarrierSource::Part(profile, _) = self.sources[carrier] else {
            return self.add(CarrierSource::Copy(carrier, motion));
        };
        let copy = self.copy_profile(profile, motion);
        self.counterpart(carrier, profile, copy)
    }

    /// The carrier of the same part in another profile of the same outline.
    pub(super) fn counterpart(&self, of: CarrierId, from: ProfileId, to: ProfileId) -> CarrierId {
        CarrierId(of.0 - self.profiles[from].first.0 + self.profiles[to].first.0)
    }

    /// `None` if the outline can have no such part.
    pub(crate) fn part(&self, profile: ProfileId, part: OutlinePart) -> Option<CarrierId> {
        let ProfileEntry { outline, first, .. } = self.profiles[profile];
        let place = self.outlines[outline].1.binary_search(&part).ok()?;
        Some(CarrierId::new(first.index() + place))
    }

    pub(crate) fn parts(
        &self,
        profile: ProfileId,
    ) -> impl Iterator<Item = (OutlinePart, CarrierId)> + use<'_> {
        let ProfileEntry { outline, first, .. } = self.profiles[profile];
        self.outlines[outline].1.iter().copied().zip((first.0..).map(CarrierId))
    }

    pub(crate) fn len(&self) -> usize {
        self.sources.len()
    }

    pub(crate) fn source(&self, carrier: CarrierId) -> CarrierSource {
        self.sources[carrier]
    }

    pub(crate) fn profiles(&self) -> impl Iterator<Item = ProfileId> + use<> {
        self.profiles.ids()
    }

    pub(crate) fn profile(&self, profile: ProfileId) -> ProfileSource {
        self.profiles[profile].source
    }

    pub(crate) fn outline_of(&self, profile: ProfileId) -> OutlineId {
        self.profiles[profile].outline
    }

    pub(crate) fn outlines(&self) -> impl Iterator<Item = OutlineId> + use<> {
        self.outlines.ids()
    }

    pub(crate) fn outline(&self, outline: OutlineId) -> &Outline {
        &self.outlines[outline].0
    }

    pub(crate) fn frame_terms(&self, frame: FrameId) -> &FrameTerms {
        &self.frames[frame]
    }
}
