//! The cellular model with its geometry.

use nalgebra::Vector3;

use super::*;
use crate::arena::Arena;
use crate::math::Shape;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Failure {
    /// These volumes reach to infinity, which makes the model invalid.
    Unbounded(Vec<ConstructId>),
    /// An invariant failed round these carriers. `what` completes "the kernel found …".
    Kernel {
        carriers: Vec<CarrierId>,
        what: &'static str,
    },
    /// A mesh at this tolerance would have more than `limit` triangles.
    MeshTooLarge {
        limit: usize,
    },
    Interrupted,
}

#[derive(Debug)]
pub(crate) struct CellModel {
    complex: Complex,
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
        _scene: &Scene,
        _carriers: &Arena<CarrierId, Shape>,
    ) -> Result<Self, Failure> {
        todo!()
    }

    pub(crate) fn complex(&self) -> &Complex {
        &self.complex
    }

    pub(crate) fn measure(&self, _material: &Material) -> Measures {
        todo!()
    }

    /// A mesh that strays no more than `tolerance` from the surface.
    pub(crate) fn mesh(&self, _material: &Material, _tolerance: f64) -> Result<Mesh, Failure> {
        todo!()
    }
}
