//! The cellular model with its geometry.

use std::sync::OnceLock;

use nalgebra::Vector3;
use smallvec::SmallVec;

use super::arrangement::{Arrangement, Lists, TileId};
use super::minimal::{Numbering, reduce};
use super::plan::Plan;
use super::{CarrierId, Complex, ConstructId, FaceId, Material, Scene};
use crate::arena::{Arena, Id};
use crate::interrupt::Interrupted;
use crate::math::Shape;
use crate::math::bounds::Bounds;
use crate::surface::Moments;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Failure {
    /// These volumes reach to infinity, which makes the model invalid.
    Unbounded(Vec<ConstructId>),
    /// An invariant failed round these carriers. `what` completes "the kernel found …".
    Kernel {
        carriers: Vec<CarrierId>,
        what: &'static str,
    },
    /// The constructs are too long to evaluate. This one is the longest.
    TooLong(ConstructId),
    /// So many faces cross each other that the cells would not fit in memory.
    Crowded,
    /// This carrier reaches beyond the lengths that the kernel can work with.
    TooFar(CarrierId),
    /// A mesh at this tolerance would have more than `limit` triangles.
    MeshTooLarge {
        limit: usize,
    },
    Interrupted,
}

impl From<Interrupted> for Failure {
    fn from(_: Interrupted) -> Self {
        Self::Interrupted
    }
}

#[derive(Debug)]
pub(crate) struct CellModel {
    pub(super) complex: Complex,
    pub(super) plan: Plan,
    pub(super) arrangement: Arrangement,
    pub(super) numbering: Numbering,
    /// By tile, each found when it is first needed.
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
        carriers: &Arena<CarrierId, Shape>,
    ) -> Result<Self, Failure> {
        let plan = Plan::new(scene, carriers)?;
        let arrangement = Arrangement::new(&plan)?;
        let (complex, numbering) = reduce(&plan, &arrangement);
        let moments = vec![OnceLock::new(); arrangement.tiles.len()];
        Ok(Self { complex, plan, arrangement, numbering, moments, carriers: OnceLock::new() })
    }

    /// The size from which the model of a scene takes its tolerance, if that is quickly known.
    pub(crate) fn size_of(scene: &Scene, carriers: &Arena<CarrierId, Shape>) -> Option<f64> {
        Plan::size_of(scene, carriers)
    }

    pub(crate) fn complex(&self) -> &Complex {
        &self.complex
    }

    /// The carriers that give a face to the constructs that own it, in rising order.
    pub(crate) fn carriers_of(&self, face: FaceId) -> &[CarrierId] {
        &self.carriers.get_or_init(|| self.find_carriers())[face.index()]
    }

    fn find_carriers(&self) -> Lists<CarrierId> {
        let (plan, model, mut found) = (&self.plan, &self.arrangement, Vec::new());
        let named = plan.patches.iter().filter(|patch| Some(patch.slot) != plan.horizon);
        let mut patches: Vec<_> =
            named.map(|p| ((p.construct, model.surfaces.of[p.slot].0), p)).collect();
        patches.sort_by_key(|&(key, _)| key);
        for (i, wall) in model.walls.iter().enumerate() {
            for key in model.covers.all[wall.cover].iter().map(|part| (part.0, wall.surface)) {
                let from = &patches[patches.partition_point(|entry| entry.0 < key)..];
                let mut own: SmallVec<[_; 2]> =
                    from.iter().take_while(|e| e.0 == key).map(|e| e.1).collect();
                // Carriers of one construct may coincide and yet bound it in different places.
                if own.iter().any(|patch| patch.slot != own[0].slot) {
                    let bounds = model.wall_bounds(i);
                    own.retain(|patch| patch.bounds.overlaps(&bounds));
                }
                found.extend(
                    own.iter()
                        .map(|patch| (self.numbering.faces[i].index(), plan.names[patch.slot])),
                );
            }
        }
        found.sort_unstable();
        found.dedup();
        Lists::group(self.complex.faces.len(), found.into_iter())
    }

    /// The tiles with material on just one side, and whether that is the inside of their surface.
    /// In 2D, those that hold material.
    pub(super) fn boundary(&self, material: &Material) -> impl Iterator<Item = (TileId, bool)> {
        let model = &self.arrangement;
        model.tiles.ids().filter_map(|tile| {
            let [inside, outside] = match model.sheet {
                Some(_) => [material[model.region(tile)], false],
                None => model.walls[tile.index()].cells.map(|cell| material[cell]),
            };
            (inside != outside).then_some((tile, inside))
        })
    }
}
