//! A problem taken apart into *nodes*, the things to be placed, and *atoms*, the laws between them.
//!
//! An element has up to three nodes, in a row: direction, position, radius. Placing directions
//! apart from positions keeps parallels and right angles, the common case, linear. Each leg of an
//! angle is a hidden line, a *ray*, so that angles between points are laws between directions too.
//! A 2D line is a plane here, and its direction node holds its normal.
//!
//! Nodes are numbered by content alone, never by the order of terms or constraints.

mod build;
mod contact;
mod edit;
mod lower;
mod pairs;
mod residual;
mod senses;
mod splice;

use std::cmp::Ordering;
use std::ops::{Deref, Range};

pub(super) use contact::TangentContact;
pub(super) use edit::Hidden;
pub(super) use residual::{Mode, NodeValues, Rows, misalignment, offsets_across};
use rustc_hash::FxHashMap;
pub(super) use senses::Senses;
use smallvec::SmallVec;
pub(super) use splice::Splice;

use super::event::{Degeneracy, TagTable};
use super::{ConstraintId, ElementId, Measure, Problem, Relation, TermId, VariableId};
use crate::arena::{Arena, id};

id!(NodeId);
id!(AtomId);

impl NodeId {
    /// The direction that goes with this position.
    pub(super) fn toward(self) -> Self {
        Self(self.0 - 1)
    }

    /// The position that goes with this direction, or the radius with this position.
    pub(super) fn next(self) -> Self {
        Self(self.0 + 1)
    }

    pub(super) fn tag(self, kind: Degeneracy) -> u64 {
        kind.tag(TagTable::Node, self.0)
    }
}

impl AtomId {
    pub(super) fn tag(self, kind: Degeneracy) -> u64 {
        kind.tag(TagTable::Atom, self.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Part {
    Point,
    /// A unit vector.
    Direction,
    /// Any point of a line or axis in 3D.
    Axis,
    /// Any point of a plane.
    Plane,
    Radius,
    Scalar,
}

impl Part {
    /// A number is the same in every cluster's frame.
    pub(super) fn is_number(self) -> bool {
        self >= Self::Radius
    }

    /// A position that has a direction with it.
    pub(super) fn is_directed(self) -> bool {
        matches!(self, Self::Axis | Self::Plane)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Owner {
    Element(ElementId),
    Variable(VariableId),
    /// A measure that a formula reads, with the atom that ties it to its elements.
    Measure(AtomId),
    /// The leg of an angle.
    Ray(ElementId, ElementId),
    /// Stands for the coordinates of an element's `at` or `toward`, where they hold unknowns.
    Coordinates(ElementId),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Node {
    pub(super) part: Part,
    pub(super) owner: Owner,
    /// Of a direction: something tells it from its opposite, other than the points in [`Senses`].
    pub(super) oriented: bool,
    /// An atom places it from given values alone.
    pub(super) pinned: bool,
}

impl Node {
    fn new(part: Part, owner: Owner, oriented: bool) -> Self {
        Self { part, owner, oriented, pinned: false }
    }
}

/// The size of a distance, offset or angle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Amount {
    Zero,
    Term(TermId),
    Node(NodeId),
    /// The sum or the difference of two radii.
    Radii(NodeId, NodeId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Sense {
    Plus,
    Minus,
    Either,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum AngleForm {
    Between,
    /// Between a direction and the plane that has the other as its normal.
    Elevation,
    Turn,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Law {
    Fix(NodeId, [TermId; 3]),
    Aim(NodeId, [TermId; 3]),
    Along(NodeId, NodeId, Sense),
    Square(NodeId, NodeId),
    /// From `u` to `v`, or to its opposite if `flipped`.
    Angle {
        u: NodeId,
        v: NodeId,
        amount: Amount,
        form: AngleForm,
        flipped: bool,
    },
    /// A point on a point or an axis, or an axis on a parallel one. The larger comes second.
    Meet(NodeId, NodeId),
    /// The distance between points or axes. The larger comes second.
    Apart {
        a: NodeId,
        b: NodeId,
        amount: Amount,
        parallel: bool,
    },
    /// The signed distance from a plane to a point, or to a parallel axis or plane.
    Offset {
        plane: NodeId,
        other: NodeId,
        amount: Amount,
        sense: Sense,
    },
    /// It is a locus only of a point. Of any other node it merely measures.
    Coordinate {
        point: NodeId,
        axis: u8,
        amount: Amount,
    },
    /// The image of the position `a` lies on `b`.
    Mirror {
        a: NodeId,
        b: NodeId,
        mirror: NodeId,
    },
    /// The image of `u` in the plane or axis with direction `mirror` is parallel to `v`.
    MirrorToward {
        u: NodeId,
        v: NodeId,
        mirror: NodeId,
    },
    /// The direction `line` points from one point to the other. Other atoms put them on the line.
    Heading {
        line: NodeId,
        from: NodeId,
        to: NodeId,
    },
    /// An equation between numbers, perhaps modulo a whole turn.
    Formula {
        left: Amount,
        right: Amount,
        modular: bool,
    },
    /// An inequality, a selector, or a term that must have a value.
    Check(ConstraintId),
}

impl Law {
    pub(super) fn amount(&self) -> Option<Amount> {
        match *self {
            Self::Angle { amount, .. }
            | Self::Apart { amount, .. }
            | Self::Offset { amount, .. }
            | Self::Coordinate { amount, .. } => Some(amount),
            _ => None,
        }
    }

    /// Laws that say more come first, so that those that say less are the ones left over.
    fn rank(&self) -> u8 {
        match self {
            Self::Fix(..) | Self::Aim(..) => 0,
            Self::Heading { .. } => 1,
            Self::Meet(..) => 2,
            Self::Mirror { .. } => 3,
            Self::MirrorToward { .. } => 4,
            Self::Along(_, _, Sense::Plus | Sense::Minus) => 5,
            Self::Along(..) => 6,
            Self::Square(..) => 7,
            Self::Coordinate { .. } => 8,
            Self::Offset { sense: Sense::Plus | Sense::Minus, .. } => 9,
            Self::Offset { .. } => 10,
            Self::Angle { .. } => 11,
            Self::Apart { .. } => 12,
            Self::Formula { .. } => 13,
            Self::Check(_) => 14,
        }
    }
}

/// The least that a cluster's frame must fix for an atom to mean anything in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reach {
    Shape,
    Size,
    World,
}

#[derive(Clone, Debug)]
pub(super) struct Atom {
    pub(super) law: Law,
    /// Sorted, and empty only once it is detached: one on given values alone hangs on the origin.
    pub(super) nodes: SmallVec<[NodeId; 4]>,
    /// The given terms that it reads and that change with a variable.
    pub(super) varying: SmallVec<[TermId; 2]>,
    /// `None` where it only defines a ray or a measure.
    pub(super) constraint: Option<ConstraintId>,
    /// How many equations it is.
    pub(super) rows: u8,
    pub(super) reach: Reach,
    /// It names a node twice, so it is no locus of that node.
    pub(super) tangled: bool,
    /// A formula that reads a multiple of a turn, such as an arc's length, to which whole turns
    /// make a difference.
    pub(super) winds: bool,
    /// It mentions the world.
    anchors: bool,
    /// It places its node from given values alone.
    pins: bool,
}

impl Atom {
    pub(super) fn defines_ray(&self) -> bool {
        self.constraint.is_none() && matches!(self.law.amount(), None | Some(Amount::Zero))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum TermDependence {
    Constant,
    /// On given variables alone.
    Varying,
    Unknown,
}

#[derive(Clone, Debug, Default)]
pub(super) struct System {
    pub(super) dimensions: usize,
    /// The variables come first, each under its own index.
    pub(super) nodes: Arena<NodeId, Node>,
    pub(super) atoms: Arena<AtomId, Atom>,
    /// The atoms on each node, in no particular order.
    pub(super) incident: Arena<NodeId, SmallVec<[AtomId; 6]>>,
    pub(super) positions: Arena<ElementId, NodeId>,
    pub(super) given: Arena<VariableId, bool>,
    pub(super) dependence: Arena<TermId, TermDependence>,
    /// The terms that are `TermDependence::Varying`, operands first.
    pub(super) varying: Vec<TermId>,
    /// How many things mention the world.
    anchors: usize,
    /// How many more equations there are than it takes to place the nodes.
    pub(super) excess: isize,
    /// There is a heading, or there was one before an edit.
    pub(super) has_headings: bool,
    /// Some element of the model's own has a direction.
    pub(super) has_directions: bool,
    /// The measures that formulas read, sorted. Theirs are the last nodes.
    measured: Vec<Measure>,
    /// The rays, each from a point to a later one, sorted. Their nodes follow the elements'.
    rays: Vec<(ElementId, ElementId)>,
    first_ray: u32,
    pub(super) senses: Senses,
    /// The first of the nodes that stand for an `at`, or (if `true`) a `toward`.
    coordinates: FxHashMap<(ElementId, bool), NodeId>,
    spans: Arena<ConstraintId, Range<u32>>,
}

impl System {
    #[inline]
    pub(super) fn part(&self, node: NodeId) -> Part {
        self.nodes[node].part
    }

    /// How many numbers it takes to place the node.
    #[inline]
    pub(super) fn freedoms(&self, node: NodeId) -> usize {
        match self.part(node) {
            Part::Point => self.dimensions,
            Part::Direction => self.dimensions - 1,
            Part::Axis => 2,
            Part::Plane | Part::Radius | Part::Scalar => 1,
        }
    }

    /// The freedoms of turning a rigid body.
    pub(super) fn spins(&self) -> u8 {
        if self.dimensions == 2 { 1 } else { 3 }
    }

    /// The node that can be placed together with this one: a plane's position with its normal, a
    /// radius with its centre or axis.
    pub(super) fn partner(&self, node: NodeId) -> Option<NodeId> {
        let next = self.nodes.get(node.next())?.part;
        let is_pair = next == Part::Radius || next == Part::Plane;
        is_pair.then(|| node.next())
    }

    pub(super) fn nodes_of(&self, element: ElementId) -> impl Iterator<Item = NodeId> + use<> {
        let at = self.positions[element];
        let has_radius = self.partner(at).is_some();
        (at.0 - u32::from(self.part(at).is_directed())..=at.0 + u32::from(has_radius)).map(NodeId)
    }

    pub(super) fn atoms_of(
        &self,
        constraint: ConstraintId,
    ) -> impl Iterator<Item = AtomId> + use<> {
        self.spans[constraint].clone().map(AtomId)
    }

    /// The node whose value a formula reads for this measure.
    pub(super) fn measure_node(&self, measure: Measure) -> Option<NodeId> {
        match measure {
            Measure::Radius(element) => Some(self.positions[element].next()),
            _ => {
                let place = self.measured.binary_search(&measure.normalised()).ok()?;
                Some(NodeId((self.nodes.len() - self.measured.len() + place) as u32))
            }
        }
    }

    pub(super) fn measure_of(&self, node: NodeId) -> Option<Measure> {
        let first = self.nodes.len() - self.measured.len();
        self.measured.get((node.0 as usize).checked_sub(first)?).copied()
    }

    pub(super) fn is_turn(&self, node: NodeId) -> bool {
        matches!(self.measure_of(node), Some(Measure::Turn(..)))
    }

    /// Whether the node is a turn that may have whole turns added.
    pub(super) fn is_wound(&self, node: NodeId) -> bool {
        self.is_turn(node) && self.incident[node].iter().any(|&id| self.atoms[id].winds)
    }

    /// The direction of the ray between two points.
    fn ray(&self, a: ElementId, b: ElementId) -> Option<NodeId> {
        let place = self.rays.binary_search(&(a.min(b), a.max(b))).ok()?;
        Some(NodeId(self.first_ray + 2 * place as u32))
    }

    pub(super) fn is_anchored(&self) -> bool {
        self.anchors > 0
    }

    #[inline]
    pub(super) fn has_rays(&self) -> bool {
        !self.rays.is_empty()
    }

    /// Whether a point may have loci beyond those of its own atoms.
    pub(super) fn has_indirect_loci(&self) -> bool {
        self.has_headings || !self.measured.is_empty()
    }

    /// The world's elements and the given variables, which need no placing.
    pub(super) fn is_given(&self, node: NodeId) -> bool {
        match self.nodes[node].owner {
            Owner::Element(element) => element.is_world(),
            Owner::Variable(variable) => self.given[variable],
            _ => false,
        }
    }
}

/// A system with the problem that it was made from.
#[derive(Clone, Copy)]
pub(super) struct SystemView<'a> {
    pub(super) problem: &'a Problem,
    pub(super) system: &'a System,
}

impl Deref for SystemView<'_> {
    type Target = System;

    #[inline]
    fn deref(&self) -> &System {
        self.system
    }
}

impl SystemView<'_> {
    /// The inequalities between this number and constants.
    pub(super) fn limits(self, node: NodeId) -> impl Iterator<Item = AtomId> {
        self.system.incident[node].iter().copied().filter(move |&id| {
            let atom = &self.atoms[id];
            matches!(atom.law, Law::Check(check)
                if matches!(self.problem.constraints[check].relation, Relation::Holds(_)))
                && atom.nodes.len() == 1
                && atom.varying.is_empty()
        })
    }

    /// The order in which atoms are used. It follows from what they say, not from their ids.
    pub(super) fn order(self, a: AtomId, b: AtomId) -> Ordering {
        let (a, b) = (&self.atoms[a], &self.atoms[b]);
        let origin = |atom: &Atom| {
            let constraint = atom.constraint.map(|c| &self.problem.constraints[c]);
            constraint.map(|c| (c.removable, c.key))
        };
        (a.law.rank().cmp(&b.law.rank()))
            .then_with(|| a.nodes.cmp(&b.nodes))
            .then_with(|| origin(a).cmp(&origin(b)))
    }
}
