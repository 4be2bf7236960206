//! What the quantities that a trace watches mean.

use super::{ConstraintId, ElementId};

/// What happens where a watched quantity is zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Degeneracy {
    /// Two roots meet: a triangle or tetrahedron is flat, or loci touch.
    Flat,
    /// Loci turn parallel or coincide, so that they no longer place an element.
    Dependent,
    /// A radius reaches zero.
    Collapsed,
    /// The two points of a `through`, or of an angle's leg, meet.
    Reversed,
    /// An equation that places nothing holds, or a distance or angle reaches the end of its range.
    Surplus,
    /// The two sides of an inequality are equal, or a selector's figure is flat.
    Inequality,
    /// An expression stops having a value.
    Undefined,
    /// The prototype changes sides.
    Prototype,
    /// The branch of a numeric block turns back.
    Fold,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SolverEvent {
    pub(crate) kind: Degeneracy,
    /// The element being placed, if there is one, comes first.
    pub(crate) elements: Vec<ElementId>,
    pub(crate) constraints: Vec<ConstraintId>,
    /// Nothing but distances between points is involved.
    pub(crate) is_framework: bool,
}

/// The table that a tag's index points into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TagTable {
    Node,
    Atom,
    Term,
}

impl Degeneracy {
    const ALL: [Self; 9] = [
        Self::Flat,
        Self::Dependent,
        Self::Collapsed,
        Self::Reversed,
        Self::Surplus,
        Self::Inequality,
        Self::Undefined,
        Self::Prototype,
        Self::Fold,
    ];

    /// Tags stay below 2^40, which leaves the higher bits to callers.
    #[inline]
    pub(super) fn tag(self, subject: TagTable, index: u32) -> u64 {
        (self as u64) << 36 | (subject as u64) << 32 | u64::from(index)
    }

    /// A tag that is about no element or constraint in particular.
    pub(crate) fn bare(self) -> u64 {
        self.tag(TagTable::Node, u32::MAX)
    }

    pub(super) fn of(tag: u64) -> (Self, TagTable, u32) {
        let subject =
            [TagTable::Node, TagTable::Atom, TagTable::Term][(tag >> 32) as usize % 16 % 3];
        (Self::ALL[(tag >> 36) as usize % Self::ALL.len()], subject, tag as u32)
    }
}
