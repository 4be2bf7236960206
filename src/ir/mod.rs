//! The typed intermediate representation: a checked module, with every name resolved.
//!
//! A `.famlib` stores it, but only the compiler that wrote it reads it back: any other compiles the
//! library's source again. So these types are free to change. The stored form of each is defined in
//! this folder, which `build.rs` takes into the compiler's fingerprint.

mod arithmetic;
mod builtin;
mod choices;
mod shape;
mod tags;
mod types;

use std::collections::BTreeMap;
use std::sync::Arc;

pub(crate) use arithmetic::{apply_binary, apply_unary, inexact_count};
pub(crate) use builtin::{Builtin, Nature, Pairing, Property};
pub(crate) use choices::Choices;
use serde::{Deserialize, Serialize};
pub(crate) use shape::{Fold, SITE_PLANES, ShapeOp};
pub(crate) use types::{Dimension, Rank, Stage, Type, number, rank_of_meet};

use crate::arena::{Arena, id};
use crate::math::{BinaryOp, Comparison, Kind, Space, UnaryOp};
use crate::syntax::{Sources, Span};

id!(ExprId);
id!(StatementId);
id!(
    /// A name of one body.
    SlotId
);
id!(ItemId);

/// A digest of a module's text and of what it uses, so that one library is one module by whatever
/// path, or inside whatever `.famlib`, it arrives.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub(crate) struct ModuleId(pub(crate) u64);

/// The libraries that a module uses, directly or not.
pub(crate) type Modules = BTreeMap<ModuleId, Arc<Module>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct ItemRef {
    pub(crate) module: ModuleId,
    pub(crate) item: ItemId,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Module {
    pub(crate) id: ModuleId,
    /// It is `std`.
    pub(crate) standard: bool,
    pub(crate) space: Space,
    /// A library stores its text apart from its IR.
    #[serde(skip)]
    pub(crate) sources: Sources,
    /// What each `use` found, in the order in which they are read.
    pub(crate) uses: Vec<ModuleId>,
    /// An expression's operands come before it.
    pub(crate) exprs: Arena<ExprId, (Expr, Span)>,
    /// The statements of a block come before the statement that holds it.
    pub(crate) statements: Arena<StatementId, Statement>,
    pub(crate) items: Arena<ItemId, Item>,
    pub(crate) constants: Vec<Constant>,
    /// By their slots in the model, which is how they refer to each other.
    pub(crate) compounds: BTreeMap<SlotId, Compound>,
    pub(crate) model: Body,
    pub(crate) parameters: Vec<Parameter>,
}

impl Module {
    /// Leaves what `use` brings in.
    pub(crate) fn forget_model(&mut self) {
        (self.model, self.parameters) = Default::default();
    }
}

/// A module with its libraries.
#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    pub(crate) root: Module,
    pub(crate) libraries: Modules,
}

impl Program {
    pub(crate) fn module(&self, id: ModuleId) -> &Module {
        self.libraries.get(&id).map_or(&self.root, Arc::as_ref)
    }

    pub(crate) fn item(&self, item: ItemRef) -> &Item {
        &self.module(item.module).items[item.item]
    }
}

/// A feature class, an interface or a function.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Item {
    pub(crate) name: Arc<str>,
    pub(crate) doc: Option<String>,
    /// A class's head, or a whole interface or function.
    pub(crate) signature: Span,
    pub(crate) is_interface: bool,
    /// `None` if it makes sense in either.
    pub(crate) space: Option<Space>,
    /// A class's arguments, or an interface's members, each with its default.
    pub(crate) inputs: Vec<(SlotId, Option<ExprId>)>,
    pub(crate) members: BTreeMap<Arc<str>, SlotId>,
    pub(crate) body: Body,
    /// What a function gives. The checker puts a copy of it in place of each call.
    pub(crate) result: Option<TypedExpr>,
}

impl Item {
    /// Whether a member is a sketch, whose names are members too, as `sketch.name`.
    pub(crate) fn has_sketch(&self, name: &str) -> bool {
        let prefix: Arc<str> = format!("{name}.").into();
        self.members
            .range(Arc::clone(&prefix)..)
            .next()
            .is_some_and(|(it, _)| it.starts_with(&*prefix))
    }

    pub(crate) fn is_class(&self) -> bool {
        !self.is_interface && self.result.is_none()
    }
}

/// An expression whose slots are a function's arguments, or counters of its own loops.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct TypedExpr {
    pub(crate) expr: ExprId,
    pub(crate) ty: Type,
    pub(crate) stage: Stage,
    /// It holds an equation with unknowns.
    pub(crate) is_equation: bool,
}

/// A top-level `let` that reads only constants but is no plain number: a point or an outline, say.
/// Classes, functions and other modules get a copy of its expression.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Compound {
    pub(crate) name: Arc<str>,
    pub(crate) doc: Option<Arc<str>>,
    /// Of its value.
    pub(crate) span: Span,
    pub(crate) value: TypedExpr,
}

/// A top-level `let` that `use` brings in.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Constant {
    pub(crate) name: Arc<str>,
    pub(crate) doc: Option<String>,
    pub(crate) ty: Type,
    pub(crate) value: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Parameter {
    pub(crate) slot: SlotId,
    /// After every `set` and `unset` in the files.
    pub(crate) value: Option<ExprId>,
    pub(crate) guess: Option<ExprId>,
    pub(crate) domain: Option<([ExprId; 2], Span)>,
    pub(crate) choices: Choices,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Body {
    pub(crate) slots: Arena<SlotId, Slot>,
    pub(crate) statements: Vec<StatementId>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Slot {
    pub(crate) name: Arc<str>,
    pub(crate) span: Span,
    pub(crate) doc: Option<Arc<str>>,
    pub(crate) ty: Type,
    pub(crate) stage: Stage,
    /// How many indices each entry has.
    pub(crate) indices: u8,
    /// How many loops it is local to.
    pub(crate) depth: u8,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Statement {
    pub(crate) kind: StatementKind,
    pub(crate) span: Span,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum StatementKind {
    Define { slot: SlotId, indices: Box<[ExprId]>, meaning: Meaning },
    Require(Claim),
    Pattern(Box<Pattern>),
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Claim {
    pub(crate) expr: ExprId,
    pub(crate) topological: bool,
}

/// A `for` or an `if`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Pattern {
    pub(crate) control: Control,
    /// The loop's body, or the branch taken if the condition holds.
    pub(crate) body: Vec<StatementId>,
    pub(crate) otherwise: Vec<StatementId>,
    /// Every slot that a statement within may define, in rising order.
    pub(crate) defines: Vec<SlotId>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) enum Control {
    For { counter: SlotId, from: ExprId, to: ExprId },
    If(ExprId),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Meaning {
    Element(Kind, Option<Box<Clauses>>),
    Construct(Rank, ExprId),
    Value(ExprId),
    /// An argument for each input, or `None` for its default.
    Instance(ItemRef, Box<[Option<ExprId>]>),
    /// The copy of an instance: a [copy](ShapeOp::is_copy) of a copy, of an [`Expr::Instance`] or of
    /// a named instance. An instance is copied nowhere else.
    Copy(ExprId),
    Label(Claim),
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Clauses {
    /// `at`, not `near`; it goes for `toward` too.
    pub(crate) fixed: bool,
    pub(crate) point: Option<[ExprId; 3]>,
    pub(crate) toward: Option<([ExprId; 3], Span)>,
    pub(crate) radius: Option<(ExprId, Span)>,
    pub(crate) radius_fixed: bool,
    /// It stands for an element of a sketch, so it lies in the world's `xy`, or is square to it.
    pub(crate) sketched: bool,
}

/// Numbers are in mm and radians.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Expr {
    Number(f64),
    Truth(bool),
    Slot(SlotId, Box<[ExprId]>),
    /// By name, since any instance with the right members satisfies an interface.
    Member(ExprId, Arc<str>, Box<[ExprId]>),
    /// By its place in [`WORLD`].
    World(u8),
    Unary(UnaryOp, ExprId),
    Binary(BinaryOp, ExprId, ExprId),
    Compare(Comparison, ExprId, ExprId),
    Not(ExprId),
    And(ExprId, ExprId),
    Or(ExprId, ExprId),
    Meet(ExprId, ExprId),
    Join(ExprId, ExprId),
    Call(Builtin, Box<[ExprId]>),
    /// A value built from an interface.
    Record(Box<[(Arc<str>, ExprId)]>),
    /// A `Count` that must be exact, so at most 2^53.
    Exact(ExprId),
    /// Two or three numbers.
    Tuple(Box<[ExprId]>),
    /// One number of a tuple.
    Component(ExprId, u8),
    /// A condition on parameters, and two branches, of which only the chosen one is evaluated.
    If(ExprId, ExprId, ExprId),
    /// Only in a list, where it stands for the items of all its passes.
    For(Box<ForItems>),
    /// Of a list of point sets, of outlines or of numbers.
    Fold(Fold, Box<[ExprId]>),
    /// What lies outside a volume or a region, with its boundary.
    Complement(ExprId),
    Shape(ShapeOp, Box<[ExprId]>),
    /// A corner of a path or trail, with the label of the side that ends there.
    Labelled(Arc<str>, ExprId),
    /// The side of an outline with this label, or the round or chamfer at its end.
    Side {
        of: ExprId,
        label: Arc<str>,
        corner: bool,
    },
    /// An instance written in place, which exists only as its [copy](Meaning::Copy).
    Instance(ItemRef, Box<[Option<ExprId>]>),
}

/// A `for` among arguments.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct ForItems {
    pub(crate) counter: SlotId,
    pub(crate) from: ExprId,
    pub(crate) to: ExprId,
    pub(crate) items: Box<[ExprId]>,
}

impl Expr {
    pub(crate) fn operands(&self) -> smallvec::SmallVec<[ExprId; 4]> {
        match self {
            Self::Number(_) | Self::Truth(_) | Self::World(_) => Default::default(),
            Self::Slot(_, list) | Self::Call(_, list) => list.iter().copied().collect(),
            Self::Member(of, _, indices) => [*of].iter().chain(indices).copied().collect(),
            Self::Unary(_, of) | Self::Not(of) | Self::Exact(of) => smallvec::smallvec![*of],
            Self::Binary(_, a, b) | Self::Compare(_, a, b) => smallvec::smallvec![*a, *b],
            Self::And(a, b) | Self::Or(a, b) | Self::Meet(a, b) | Self::Join(a, b) => {
                smallvec::smallvec![*a, *b]
            }
            Self::Record(fields) => fields.iter().map(|(_, value)| *value).collect(),
            Self::Tuple(list) | Self::Fold(_, list) | Self::Shape(_, list) => {
                list.iter().copied().collect()
            }
            Self::Component(of, _) | Self::Complement(of) => smallvec::smallvec![*of],
            Self::Labelled(_, of) | Self::Side { of, .. } => smallvec::smallvec![*of],
            Self::If(condition, then, otherwise) => {
                smallvec::smallvec![*condition, *then, *otherwise]
            }
            Self::For(it) => [it.from, it.to].iter().chain(&it.items).copied().collect(),
            Self::Instance(_, arguments) => arguments.iter().flatten().copied().collect(),
        }
    }

    pub(crate) fn operands_mut(&mut self) -> smallvec::SmallVec<[&mut ExprId; 4]> {
        match self {
            Self::Number(_) | Self::Truth(_) | Self::World(_) => Default::default(),
            Self::Slot(_, list) | Self::Call(_, list) | Self::Tuple(list) => {
                list.iter_mut().collect()
            }
            Self::Fold(_, list) | Self::Shape(_, list) => list.iter_mut().collect(),
            Self::Member(of, _, indices) => [of].into_iter().chain(indices).collect(),
            Self::Unary(_, of) | Self::Not(of) | Self::Exact(of) => smallvec::smallvec![of],
            Self::Component(of, _) | Self::Complement(of) => smallvec::smallvec![of],
            Self::Labelled(_, of) | Self::Side { of, .. } => smallvec::smallvec![of],
            Self::Binary(_, a, b) | Self::Compare(_, a, b) => smallvec::smallvec![a, b],
            Self::And(a, b) | Self::Or(a, b) | Self::Meet(a, b) | Self::Join(a, b) => {
                smallvec::smallvec![a, b]
            }
            Self::Record(fields) => fields.iter_mut().map(|(_, value)| value).collect(),
            Self::If(condition, then, otherwise) => smallvec::smallvec![condition, then, otherwise],
            Self::For(it) => [&mut it.from, &mut it.to].into_iter().chain(&mut it.items).collect(),
            Self::Instance(_, arguments) => arguments.iter_mut().flatten().collect(),
        }
    }
}

/// The world's elements, in the order of their ids. The first [`WORLD_IN_2D`] exist in 2D.
pub(crate) const WORLD: [(&str, Kind); 7] = [
    ("origin", Kind::Point),
    ("x_axis", Kind::Line),
    ("y_axis", Kind::Line),
    ("z_axis", Kind::Line),
    ("yz", Kind::Plane),
    ("zx", Kind::Plane),
    ("xy", Kind::Plane),
];
pub(crate) const WORLD_IN_2D: usize = 3;
