//! What the solver is asked. A problem has no names and is well typed.
//!
//! Elements and variables come in an order that does not depend on how the model was written.
//! The order of terms and constraints is arbitrary, and no result depends on it.

use std::sync::Arc;

use super::Defaults;
use crate::arena::{Arena, id};
pub(crate) use crate::ir::Pairing;
use crate::math::{BinaryOp, Comparison, Kind, Shape, Space, UnaryOp};

id!(ElementId);
id!(
    /// A scalar parameter, with or without a value.
    VariableId
);
id!(TermId);
id!(ConstraintId);

/// The world's elements come first in every problem, in either space: the origin, the axes x, y and
/// z, and the planes normal to them.
impl ElementId {
    pub(crate) const ORIGIN: Self = Self(0);
    pub(crate) const Y_AXIS: Self = Self(2);
    pub(crate) const Z_AXIS: Self = Self(3);
    pub(crate) const XY: Self = Self(6);

    pub(crate) fn is_world(self) -> bool {
        self <= Self::XY
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub(crate) space: Space,
    pub(crate) variables: Arena<VariableId, Variable>,
    /// Given variables that the prototype does not follow, each with the value that it was drawn
    /// for, in rising order.
    pub(crate) drawn: Vec<(VariableId, f64)>,
    /// The model at its defaults, if the prototype follows some variables and not others.
    pub(crate) defaults: Option<Arc<Defaults>>,
    pub(crate) elements: Arena<ElementId, Element>,
    /// A term's operands come before it. Equal terms need not share an id.
    pub(crate) terms: Arena<TermId, Term>,
    pub(crate) constraints: Arena<ConstraintId, Constraint>,
    /// Something other than these constraints, such as a volume, mentions the world.
    pub(crate) anchored: bool,
}

impl Problem {
    /// A problem that holds only the world.
    pub(crate) fn new(space: Space) -> Self {
        use Kind::{Line, Plane, Point};
        let world = [Point, Line, Line, Line, Plane, Plane, Plane];
        Self {
            space,
            variables: Arena::default(),
            drawn: Vec::new(),
            defaults: None,
            elements: world.into_iter().map(Element::new).collect(),
            terms: Arena::default(),
            constraints: Arena::default(),
            anchored: false,
        }
    }

    pub(super) fn drawn_value(&self, variable: VariableId) -> Option<f64> {
        self.drawn.binary_search_by_key(&variable, |it| it.0).ok().map(|place| self.drawn[place].1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Variable {
    Given(f64),
    Unknown { guess: Option<f64> },
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Element {
    pub(crate) kind: Kind,
    /// The prototype, from `near`. Its terms may hold variables; an unknown one stands for its
    /// guess. In 2D the third coordinate is a zero constant.
    pub(crate) near: Option<[TermId; 3]>,
    pub(crate) near_toward: Option<[TermId; 3]>,
    pub(crate) near_radius: Option<TermId>,
    /// Something outside this problem (`inside`, `outside`) tells it from its flipped self.
    pub(crate) sense_read: bool,
}

impl Element {
    pub(crate) fn new(kind: Kind) -> Self {
        Self { kind, near: None, near_toward: None, near_radius: None, sense_read: false }
    }

    /// The same element, with this shape as its prototype.
    pub(super) fn drawn_as(&self, shape: Shape, terms: &mut Arena<TermId, Term>) -> Self {
        let mut constant = |value| terms.push(Term::Constant(value));
        Self {
            near: Some(<[f64; 3]>::from(shape.at).map(&mut constant)),
            near_toward: Some(<[f64; 3]>::from(shape.toward).map(&mut constant)),
            near_radius: Some(constant(shape.radius)),
            ..self.clone()
        }
    }
}

/// An element, perhaps turned round by `flip`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Operand {
    pub(crate) element: ElementId,
    pub(crate) flipped: bool,
}

impl From<ElementId> for Operand {
    fn from(element: ElementId) -> Self {
        Self { element, flipped: false }
    }
}

/// A scalar expression, in mm and radians.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Term {
    Constant(f64),
    Variable(VariableId),
    Unary(UnaryOp, TermId),
    Binary(BinaryOp, TermId, TermId),
    Measure(Measure),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Measure {
    Distance(Operand, Operand),
    /// Positive outside the plane (the 2D line) that comes first. `inset` is its negation.
    Offset(Operand, Operand),
    /// At the middle point.
    AngleAt(ElementId, ElementId, ElementId),
    Turn(ElementId, ElementId, ElementId),
    AngleBetween(Operand, Operand),
    Radius(ElementId),
    /// Along axis 0, 1 or 2: of a point or a centre, or else of the point nearest the origin.
    Coordinate(ElementId, u8),
    /// A component of an element's `toward`, in either sense unless something else reads that.
    Direction(ElementId, u8),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Constraint {
    pub(crate) relation: Relation,
    /// It stands outside any class, so it may be reported as redundant.
    pub(crate) removable: bool,
    /// Orders constraints that say the same thing. It follows from the constraint's name.
    pub(crate) key: u64,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Relation {
    /// Either side may be any term. With nothing unknown in it, it is a mere check.
    Equation(TermId, TermId),
    /// `at (…)`: the point or centre is there; a line, plane or axis passes through there.
    /// The terms may hold unknowns and measures.
    At(ElementId, [TermId; 3]),
    /// `toward (…)` after `at`: of any length but zero.
    Toward(ElementId, [TermId; 3]),
    Pair(Pairing, Operand, Operand),
    /// The middle, then the two ends.
    Midpoint(ElementId, ElementId, ElementId),
    /// Two elements of one kind, then the mirror: a point, line or plane.
    Symmetric(Operand, Operand, Operand),
    /// A line or a cylinder's axis runs from the first point to the second.
    Through(Operand, ElementId, ElementId),
    /// Selects among solutions, and removes no freedom.
    Holds(Condition),
    /// The model reads this term (in a `let`, or beside a topological constraint), so it must have
    /// a value, and solutions that differ in it are distinct. It does not mention the world.
    Reads(TermId),
    /// As `Reads`, of a condition whose truth the topology decides on.
    Tests(Condition),
    /// What is left of a constraint that was removed.
    Nothing,
}

impl Relation {
    /// An `at` or `toward`.
    pub(super) fn is_setting(&self) -> bool {
        matches!(self, Self::At(..) | Self::Toward(..))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Condition {
    Compare(Comparison, TermId, TermId),
    /// Three points turn counter-clockwise, or four are right-handed; strictly so.
    Positive(Vec<ElementId>),
    Not(Box<Condition>),
    /// True if empty.
    All(Vec<Condition>),
    /// False if empty.
    Any(Vec<Condition>),
}
