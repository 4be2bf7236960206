//! Why a scene has no cellular model, or a model no mesh.

use super::scene::{CarrierId, ConstructId};
use crate::interrupt::Interrupted;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum KernelError {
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

impl From<Interrupted> for KernelError {
    fn from(_: Interrupted) -> Self {
        Self::Interrupted
    }
}
