//! Showing from a submodel that the rules on connection (`one_piece`, `no_disconnection`,
//! `no_closure`) still hold in the whole model.
//!
//! A box, the *enclosure*, is put around the moving bodies. Outside it the model is as it would be
//! without them. If the material within the box is connected and reaches its walls, then any path
//! through material that entered the box can still get through it; and likewise for empty space.

use nalgebra::Vector3;
use petgraph::unionfind::UnionFind;

use crate::arena::Id;
use crate::cells::{CellId, Complex, Construct, ConstructId, Rank, Scene, Set};
use crate::math::Space;
use crate::range::events::MovingBox;
use crate::range::zeros::ClosedInterval;
use crate::surface::Surface;

/// The walls stand off by this part of the box's size, which is unlikely to make one flush with a
/// face.
const MARGIN: f64 = 0.271_828;

/// A box along the axes, around everything that moves.
#[derive(Clone, Debug)]
pub(super) struct Enclosure {
    /// The least and greatest coordinate along each axis.
    ends: [[f64; 2]; 3],
    space: Space,
}

/// What the rules on connection need of the cells in an enclosure.
#[derive(Clone, Debug, Default)]
pub(super) struct ConnectionNeeds {
    /// The material is connected.
    pub(super) material: bool,
    /// Some of it lies outside each of these volumes.
    pub(super) attached: Vec<ConstructId>,
    /// The empty space is connected.
    pub(super) space: bool,
}

impl Enclosure {
    /// An enclosure around boxes that stand still, if they are bounded.
    pub(super) fn round(hulls: &[MovingBox], space: Space) -> Option<Self> {
        let spans = [0, 1, 2].map(|axis| {
            let spans = hulls.iter().map(|hull| hull.span(axis, ClosedInterval::between(0.0, 0.0)));
            spans.fold([f64::INFINITY, f64::NEG_INFINITY], |all, span| {
                [all[0].min(span[0]), all[1].max(span[1])]
            })
        });
        let least = spans[..space.dimensions()]
            .iter()
            .map(|[lo, hi]| hi - lo)
            .fold(f64::INFINITY, f64::min);
        let ends = spans.map(|[lo, hi]| [lo - MARGIN * least, hi + MARGIN * least]);
        (least > 0.0 && ends.iter().flatten().all(|end| end.is_finite()))
            .then_some(Self { ends, space })
    }

    pub(super) fn hull(&self) -> MovingBox {
        MovingBox::between(self.ends)
    }

    /// For each wall, the endless box that lies straight beyond it.
    pub(super) fn views(&self) -> impl Iterator<Item = MovingBox> {
        (0..2 * self.space.dimensions()).map(|wall| {
            let (mut ends, [lo, hi]) = (self.ends, self.ends[wall / 2]);
            ends[wall / 2] =
                if wall % 2 == 0 { [f64::NEG_INFINITY, lo] } else { [hi, f64::INFINITY] };
            MovingBox::between(ends)
        })
    }

    /// Adds itself to a scene as a volume, and its walls to the scene's carriers.
    pub(super) fn add_to(&self, scene: &mut Scene, carriers: &mut Vec<Surface>) -> ConstructId {
        let middle = Vector3::from_fn(|axis, _| 0.5 * (self.ends[axis][0] + self.ends[axis][1]));
        let wall = |wall: usize| {
            let (mut at, normal) =
                (middle, Vector3::ith(wall / 2, if wall.is_multiple_of(2) { -1.0 } else { 1.0 }));
            at[wall / 2] = self.ends[wall / 2][wall % 2];
            carriers.push(Surface::plane(at, normal));
            scene.sets.push(Set::Inside(Id::new(carriers.len() - 1)))
        };
        let walls = (0..2 * self.space.dimensions()).map(wall).collect();
        let set = scene.sets.push(Set::All(walls));
        scene.constructs.push(Construct::new(Rank::Volume, set))
    }
}

impl ConnectionNeeds {
    /// Whether the cells of the volume `enclosure` meet them. `filled` says which cells hold material.
    pub(super) fn are_met(
        &self,
        complex: &Complex,
        enclosure: ConstructId,
        filled: impl Fn(CellId) -> bool,
    ) -> bool {
        let extent = &complex.extents[enclosure];
        let mut kinds: Vec<Option<bool>> = vec![None; complex.cells.len()];
        extent.cells.iter().for_each(|&cell| kinds[cell.index()] = Some(filled(cell)));
        let mut parts = UnionFind::new(kinds.len());
        for [a, b] in
            complex.faces.as_slice().iter().filter(|[a, b]| kinds[a.index()] == kinds[b.index()])
        {
            parts.union(a.0, b.0);
        }
        let kinds = &kinds;
        let of_kind = |kind: bool| {
            extent.cells.iter().filter(move |&&cell| kinds[cell.index()] == Some(kind))
        };
        let is_one_part = |kind: bool| {
            let mut at_walls = extent.faces.iter().flat_map(|&face| complex.faces[face]);
            let first = at_walls.find(|cell| of_kind(kind).any(|other| other == cell));
            first.is_some_and(|first| of_kind(kind).all(|cell| parts.equiv(cell.0, first.0)))
        };
        let is_attached =
            |volume: &ConstructId| of_kind(true).any(|&cell| !complex.cells[cell].contains(volume));
        (!self.material || is_one_part(true) && self.attached.iter().all(is_attached))
            && (!self.space || is_one_part(false))
    }
}
