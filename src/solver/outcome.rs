//! What the solver answers.

use super::{ConstraintId, ElementId, VariableId};
use crate::arena::Arena;
use crate::math::{Scalar, Shape};

/// Which roots of each subproblem count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Roots {
    /// The prototype's, where there is one.
    Intended,
    All,
}

/// One solution: every element placed, the world's too, and every variable given a value.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Figure<S: Scalar = f64> {
    pub(crate) shapes: Arena<ElementId, Shape<S>>,
    pub(crate) values: Arena<VariableId, S>,
}

/// Something that can still move.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Free {
    Variable(VariableId),
    Element(ElementId),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Diagnosis {
    /// Freedoms left, less the rigid motion of a problem that never mentions the world.
    pub(crate) freedoms: usize,
    pub(crate) free: Vec<Free>,
    /// What the first figure has on another side than the prototype, for want of any other root.
    pub(crate) flipped: Vec<ElementId>,
    /// A largest set of removable constraints that can all go without adding a freedom.
    pub(crate) redundant: Vec<ConstraintId>,
    /// With no figure: constraints that cannot hold together, none of them spare.
    pub(crate) conflict: Vec<ConstraintId>,
    /// The conflict was too large to thin out to the end, so some of it may be spare.
    pub(crate) has_spares: bool,
    /// The conflict's constraints can hold together, though not with the prototype's signs.
    pub(crate) has_other_roots: bool,
    /// With no figure: elements whose radius the conflict forces to zero or less.
    pub(crate) collapsed: Vec<ElementId>,
    /// False if there may be figures other than those visited.
    pub(crate) complete: bool,
    /// What the solve took, in simple steps, with the search for a conflict.
    pub(crate) work: usize,
}
