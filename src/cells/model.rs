//! The cellular model with its geometry.

use std::sync::OnceLock;

use nalgebra::Vector3;
use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::arrangement::{Arrangement, Lists, PatchId, SegmentId};
use super::minimal::{Numbering, reduce};
use super::prepared::{PreparedScene, ProfileSlot, Slot};
use super::{CarrierId, Complex, FaceId, KernelError, Material, Profile, ProfileId, Scene};
use crate::arena::{Arena, Id};
use crate::math::bounds::Bounds;
use crate::surface::{Moments, Surface};

#[derive(Debug)]
pub(crate) struct CellModel {
    pub(super) complex: Complex,
    pub(super) prepared: PreparedScene,
    pub(super) arrangement: Arrangement,
    pub(super) numbering: Numbering,
    /// By patch, each found when it is first needed.
    pub(super) moments: Vec<OnceLock<(Moments, Bounds)>>,
    carriers: OnceLock<Lists<CarrierId>>,
}

/// The size of some material. In 2D, `volume` is its area and `area` its perimeter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Measures {
    pub(crate) volume: f64,
    pub(crate) area: f64,
    /// `None` without material, like `bounds`.
    pub(crate) centroid: Option<Vector3<f64>>,
    /// The least and the greatest corner.
    pub(crate) bounds: Option<[Vector3<f64>; 2]>,
}

/// The closed boundary of some material; in 2D, the flat material itself.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Mesh {
    pub(crate) points: Vec<Vector3<f64>>,
    /// Counter-clockwise, seen from outside.
    pub(crate) triangles: Vec<[u32; 3]>,
    /// The face that each triangle lies on; empty in 2D.
    pub(crate) faces: Vec<FaceId>,
}

impl CellModel {
    pub(crate) fn build(
        scene: &Scene,
        carriers: &Arena<CarrierId, Surface>,
        profiles: &Arena<ProfileId, Profile>,
    ) -> Result<Self, KernelError> {
        let explore =
            |alone: &PreparedScene| Ok(Arrangement::new(alone)?.bounds_within(alone.horizon));
        let prepared = PreparedScene::new(scene, carriers, profiles, explore)?;
        let arrangement = Arrangement::new(&prepared)?;
        let (complex, numbering) = reduce(&prepared, &arrangement);
        let moments = vec![OnceLock::new(); arrangement.patches.len()];
        Ok(Self { complex, prepared, arrangement, numbering, moments, carriers: OnceLock::new() })
    }

    /// The size from which the model of a scene takes its tolerance, if that is quickly known.
    pub(crate) fn size_of(
        scene: &Scene,
        carriers: &Arena<CarrierId, Surface>,
        profiles: &Arena<ProfileId, Profile>,
    ) -> Option<f64> {
        PreparedScene::size_of(scene, carriers, profiles)
    }

    /// The tolerance and the carrier to blame, if rounding has made it too coarse to keep a feature
    /// of a millionth of the part's size.
    pub(crate) fn coarseness(&self) -> Option<(f64, CarrierId)> {
        Some((self.arrangement.tolerance.length, self.prepared.coarsening_carrier()?))
    }

    pub(crate) fn complex(&self) -> &Complex {
        &self.complex
    }

    /// The surface that each face lies on, facing either way.
    pub(crate) fn face_surfaces(&self) -> Arena<FaceId, Surface> {
        let (model, mut surfaces) = (&self.arrangement, Arena::default());
        // Faces are numbered in the order of their first walls.
        for (wall, face) in model.walls.iter().zip(&self.numbering.faces) {
            if face.index() == surfaces.len() {
                surfaces.push(model.surfaces.all[wall.surface].shifted(self.prepared.origin));
            }
        }
        surfaces
    }

    /// The carriers that give a face to the constructs that own it, in rising order.
    pub(crate) fn carriers_of(&self, face: FaceId) -> &[CarrierId] {
        &self.carriers.get_or_init(|| self.find_carriers())[face.index()]
    }

    fn find_carriers(&self) -> Lists<CarrierId> {
        let (prepared, model, mut found) = (&self.prepared, &self.arrangement, Vec::new());
        let named =
            prepared.face_boxes.iter().filter(|face_box| Some(face_box.slot) != prepared.horizon);
        let mut face_boxes: Vec<_> =
            named.map(|p| ((p.construct, model.surfaces.of[p.slot].0), p)).collect();
        face_boxes.sort_by_key(|&(key, p)| (key, p.stretch));
        // One entry stands for all the stretches that a profile has on a surface.
        face_boxes.dedup_by(|a, b| {
            a.0 == b.0 && a.1.stretch.zip(b.1.stretch).is_some_and(|(a, b)| a.0 == b.0)
        });
        for (i, wall) in model.walls.iter().enumerate() {
            let mut add =
                |slot: Slot| found.push((self.numbering.faces[i].index(), prepared.names[slot]));
            for key in model.covers.all[wall.cover].iter().map(|part| (part.0, wall.surface)) {
                let from = &face_boxes[face_boxes.partition_point(|entry| entry.0 < key)..];
                let own: SmallVec<[_; 2]> =
                    from.iter().take_while(|e| e.0 == key).map(|e| e.1).collect();
                // Carriers of one construct may coincide and yet bound it in different places.
                let differ = own.iter().any(|face_box| face_box.slot != own[0].slot);
                let bounds = differ.then(|| model.wall_bounds(i));
                for face_box in own {
                    match face_box.stretch {
                        Some((profile, _)) => {
                            self.sides_along(i, profile).into_iter().for_each(&mut add)
                        }
                        None if bounds.is_none_or(|it| it.overlaps(&face_box.bounds)) => {
                            add(face_box.slot)
                        }
                        None => {}
                    }
                }
            }
        }
        found.sort_unstable();
        found.dedup();
        Lists::group(self.complex.faces.len(), found.into_iter())
    }

    /// The carriers of the stretches that the rim of a wall runs on, and of those that adjoin them
    /// on the wall's surface.
    fn sides_along(&self, wall: usize, profile: ProfileSlot) -> Vec<Slot> {
        let model = &self.arrangement;
        let (chain, surface) = (&model.surfaces.chains[profile], model.walls[wall].surface);
        let count = chain.stretches.len();
        let slot =
            |i: usize| chain.stretches[i].slot.filter(|&it| model.surfaces.of[it].0 == surface);
        let rim: SmallVec<[_; 8]> = match model.sheet {
            Some(_) => smallvec![SegmentId::new(wall)],
            None => model.rim(PatchId::new(wall)).map(|it| model.half_edges[it].segment).collect(),
        };
        let mut pending = if rim.is_empty() { (0..count).collect() } else { Vec::new() };
        for segment in rim.into_iter().map(|id| &model.segments[id]) {
            let middle =
                model.curves[segment.curve].point(segment.range[0].midpoint(segment.range[1]));
            chain.near(chain.frame.flatten(middle), model.tolerance.clear(), |i, _, _| {
                pending.push(i)
            });
        }
        let (mut seen, mut slots) = (FxHashSet::default(), Vec::new());
        while let Some(i) = pending.pop() {
            if let Some(own) = slot(i).filter(|_| seen.insert(i)) {
                slots.push(own);
                let next = [(i + count - 1) % count, (i + 1) % count].into_iter();
                let adjoining =
                    next.zip(chain.stretches[i].ends).filter(|&(k, end)| end == slot(k));
                pending.extend(adjoining.map(|(k, _)| k));
            }
        }
        slots
    }

    /// The patches with material on just one side, and whether that is the inside of their surface.
    /// In 2D, those that hold material.
    pub(super) fn boundary(&self, material: &Material) -> impl Iterator<Item = (PatchId, bool)> {
        let model = &self.arrangement;
        model.patches.ids().filter_map(|patch| {
            let [inside, outside] = match model.sheet {
                Some(_) => [material[model.region(patch)], false],
                None => model.walls[patch.index()].cells.map(|cell| material[cell]),
            };
            (inside != outside).then_some((patch, inside))
        })
    }
}
