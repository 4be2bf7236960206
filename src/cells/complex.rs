//! The cellular model as a graph, without a coordinate.
//!
//! In 2D, cells are regions, faces are the curves between them, edges are the points where those
//! meet, and there are no vertices.

use smallvec::SmallVec;

use super::ConstructId;
use crate::arena::{Arena, id};

id!(CellId);
id!(FaceId);
id!(EdgeId);
id!(VertexId);

impl CellId {
    /// The unbounded space round the model.
    pub(crate) const OUTSIDE: Self = Self(0);
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Complex {
    /// The volumes that each cell lies in, in rising order. The outside and each enclosed void
    /// are listed too, in no volume.
    pub(crate) cells: Arena<CellId, SmallVec<[ConstructId; 4]>>,
    /// The cells on the two sides of each face: the same one, for a surface within a cell.
    pub(crate) faces: Arena<FaceId, [CellId; 2]>,
    /// The faces that each edge lies on, at their rim or within them.
    pub(crate) edges: Arena<EdgeId, SmallVec<[FaceId; 4]>>,
    /// The faces that each vertex lies on.
    pub(crate) vertices: Arena<VertexId, SmallVec<[FaceId; 4]>>,
    pub(crate) extents: Arena<ConstructId, Extent>,
}

/// What a construct is made of. A volume has cells, and its own surface as faces; a surface has
/// faces; a curve has edges, and any points that stand alone; a vertex construct has vertices.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Extent {
    pub(crate) cells: Vec<CellId>,
    pub(crate) faces: Vec<FaceId>,
    pub(crate) edges: Vec<EdgeId>,
    pub(crate) vertices: Vec<VertexId>,
}

/// Whether each cell holds material.
pub(crate) type Material = Arena<CellId, bool>;

impl Complex {
    /// That of a model without constructs.
    pub(crate) fn only_outside() -> Self {
        Self { cells: vec![SmallVec::new()].into(), ..Self::default() }
    }

    /// How many cells (the outside and voids included), faces, edges and vertices there are.
    pub(crate) fn counts(&self) -> [usize; 4] {
        [self.cells.len(), self.faces.len(), self.edges.len(), self.vertices.len()]
    }

    /// The cells that lie in some volume.
    pub(crate) fn cell_count(&self) -> usize {
        self.cells.as_slice().iter().filter(|volumes| !volumes.is_empty()).count()
    }
}
