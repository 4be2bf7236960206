//! What expansion remembers: each name's binding, and the values found so far.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::symbolic::{
    Contour, ContourId, Movement, PathStep, Placement, PlaneSet, PlaneSetId, PoseId, SymbolicPose,
    Triple,
};
use super::{Expander, InstanceId, Named, OriginId, PassId};
use crate::arena::{Arena, id};
use crate::carriers::FrameId;
use crate::cells::{Construct, ConstructId, ProfileId, Rank, SetId};
use crate::ir::{
    Body, Builtin, ExprId, ItemRef, Meaning, Module, Nature, Pairing, Property, SlotId,
    StatementId, StatementKind,
};
use crate::math::{Comparison, Kind};
use crate::solver::{ElementId, Operand, TermId, VariableId};
use crate::syntax::Span;
use crate::topology::{FeatureId, VolumeRole};

id!(
    /// One entry of one name, in one instance and pass. The world's elements come first.
    BindingId
);
id!(ClaimId);
id!(TupleId);
id!(PathStepId);
id!(CopyId);
id!(MovedId);

/// Kept after a build, so that a constraint can be added without another.
#[derive(Clone, Debug, Default)]
pub(crate) struct Expansion {
    pub(super) frames: Arena<InstanceId, Activation>,
    pub(super) bindings: Arena<BindingId, Binding>,
    /// The bindings of names without indices and outside loops, from each frame's `first_slot`.
    pub(super) plain: Vec<Option<BindingId>>,
    pub(super) entries: FxHashMap<EntryKey, BindingId>,
    pub(super) claims: Arena<ClaimId, ClaimNode>,
    /// Constraints that wait to be imposed, each with its label.
    pub(super) waiting: Vec<(StatementId, Env, Option<BindingId>)>,
    /// Elements and constructs have their ids.
    pub(super) numbered: bool,
    /// For each carrier, the volumes declared beside it that it bounds.
    pub(super) bounded: FxHashMap<ElementId, SmallVec<[ConstructId; 2]>>,
    /// Those of these carriers that face into such a volume.
    pub(super) inward: FxHashSet<ElementId>,
    /// The surface that a carrier stands for.
    pub(super) surfaces: FxHashMap<ElementId, ConstructId>,
    /// Nothing but terms and geometric constraints can be added any more.
    pub(super) built: bool,
    pub(super) elements: Arena<ElementId, BindingId>,
    /// The value of each call of a [`ShapeOp`](crate::ir::ShapeOp).
    pub(super) shapes: FxHashMap<(ExprId, Env), Value>,
    pub(super) tuples: Arena<TupleId, Triple>,
    pub(super) poses: Arena<PoseId, SymbolicPose>,
    pub(super) sites: FxHashMap<PoseId, SitePlanes>,
    /// Where elements are; `None` while that is being found.
    pub(super) placements: FxHashMap<BindingId, Option<Placement>>,
    pub(super) path_steps: Arena<PathStepId, PathStep>,
    pub(super) contours: Arena<ContourId, Contour>,
    pub(super) plane_sets: Arena<PlaneSetId, PlaneSet>,
    /// The contour that each profile is swept from.
    pub(super) swept: FxHashMap<ProfileId, ContourId>,
    pub(super) world_frame: Option<FrameId>,
    pub(super) copies: Arena<CopyId, Copying>,
    pub(super) moved: Arena<MovedId, (Value, CopyId)>,
    /// The constructs of templates, whose ids count down from the greatest.
    pub(super) templates: Vec<(Named, Construct, VolumeRole)>,
    /// Each instance's topological constraints, in a model that copies any.
    pub(super) rules: FxHashMap<InstanceId, Vec<(Vec<ClaimId>, OriginId)>>,
    /// What the natures of volumes name.
    pub(super) bases: BTreeMap<ConstructId, Vec<Base>>,
}

pub(super) type Indices = SmallVec<[i64; 2]>;
pub(super) type EntryKey = (Env, SlotId, Indices);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Env {
    pub(super) instance: InstanceId,
    pub(super) pass: PassId,
}

impl Env {
    pub(super) const MODEL: Self = Self::of(InstanceId::MODEL);

    pub(super) const fn of(instance: InstanceId) -> Self {
        Self { instance, pass: PassId::NONE }
    }
}

/// An [`Env`] with the IR that is read in it.
#[derive(Clone, Copy)]
pub(super) struct Cx<'a> {
    pub(super) env: Env,
    pub(super) module: &'a Module,
    pub(super) body: &'a Body,
}

#[derive(Clone, Debug)]
pub(super) struct Activation {
    /// `None` for the model.
    pub(super) class: Option<ItemRef>,
    pub(super) first_slot: usize,
    pub(super) depth: usize,
    pub(super) has_children: bool,
    /// It is written within a copy.
    pub(super) is_in_place: bool,
    /// For a twin, the instance that it copies.
    pub(super) original: Option<(InstanceId, CopyId)>,
    /// Statements that have not been opened yet; the next is last.
    pub(super) tasks: Vec<Task>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Task {
    /// A pattern, or a definition with indices.
    Statement(StatementId, PassId),
    /// The passes of a loop that are still to come.
    Passes { statement: StatementId, outer: PassId, next: i64, end: i64 },
}

#[derive(Clone, Debug)]
pub(super) struct Binding {
    pub(super) slot: SlotId,
    /// Where it is declared.
    pub(super) env: Env,
    pub(super) indices: Indices,
    pub(super) source: Declaration,
    pub(super) progress: Computation,
    /// An element's or a construct's id, once they are numbered.
    pub(super) number: u32,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Declaration {
    World(Kind),
    Element(Kind, StatementId),
    Construct(StatementId),
    Instance(StatementId),
    Label(StatementId),
    Let(StatementId, ExprId),
    /// An argument or its default, and where that is written.
    Argument(ExprId, Env),
    /// With its place in the module's list.
    Parameter(VariableId, usize),
    /// A twin's element, with its original.
    ElementCopy(Kind, BindingId, CopyId),
    /// A twin's construct, with its original.
    ConstructCopy(Rank, BindingId, CopyId),
    /// An element that an expression gives, with the one that it copies, if any.
    Derived(Kind, Span, Option<BindingId>),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Computation {
    Waiting,
    Running,
    Done(Value),
    Failed,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Value {
    Constant(f64),
    Term(TermId),
    Claim(ClaimId),
    /// Perhaps flipped.
    Element(BindingId, bool),
    Construct(BindingId),
    Set(SetId),
    Instance(InstanceId),
    /// An interface's value, whose fields are evaluated when they are read.
    Record(ExprId, Env),
    Tuple(TupleId),
    /// What `workplane` and `shift` give.
    Site(PoseId),
    Outline(PlaneSetId),
    Step(PathStepId),
    /// A twin's argument that has members, which are copied as they are read.
    Moved(MovedId),
}

/// Where a [`Value::Site`] is written, and those of its planes that have been read.
#[derive(Clone, Debug)]
pub(super) struct SitePlanes {
    pub(super) name: String,
    pub(super) span: Span,
    pub(super) env: Env,
    pub(super) planes: [Option<BindingId>; 3],
}

/// One copy as it is written, and what it has copied so far, by the originals.
#[derive(Clone, Debug)]
pub(super) struct Copying {
    pub(super) name: String,
    /// The outermost first. Only the copy of an instance has more than one.
    pub(super) calls: Vec<ExprId>,
    pub(super) env: Env,
    /// The instance that is copied, if it is one.
    pub(super) original: Option<InstanceId>,
    pub(super) motion: Option<Movement>,
    pub(super) frame: Option<FrameId>,
    pub(super) instances: FxHashMap<InstanceId, InstanceId>,
    pub(super) elements: FxHashMap<ElementId, BindingId>,
    /// The constructs that the instance declares, and apart from them all others.
    pub(super) members: FxHashMap<ConstructId, BindingId>,
    pub(super) constructs: FxHashMap<ConstructId, ConstructId>,
    pub(super) sets: FxHashMap<SetId, SetId>,
    pub(super) outlines: FxHashMap<PlaneSetId, PlaneSetId>,
    pub(super) contours: FxHashMap<ContourId, ContourId>,
}

impl Copying {
    pub(super) fn new(
        name: String,
        calls: Vec<ExprId>,
        env: Env,
        original: Option<InstanceId>,
    ) -> Self {
        Self {
            name,
            calls,
            env,
            original,
            motion: None,
            frame: None,
            instances: FxHashMap::default(),
            elements: FxHashMap::default(),
            members: FxHashMap::default(),
            constructs: FxHashMap::default(),
            sets: FxHashMap::default(),
            outlines: FxHashMap::default(),
            contours: FxHashMap::default(),
        }
    }
}

/// What a nature makes its volume depend on.
#[derive(Clone, Copy, Debug)]
pub(super) enum Base {
    Volume(ConstructId),
    Feature(FeatureId),
}

/// A value of type `Bool`.
#[derive(Clone, Copy, Debug)]
pub(super) enum Proposition {
    Known(bool),
    Compare(Comparison, TermId, TermId),
    /// Three or four points.
    Positive([ElementId; 3], Option<ElementId>),
    Pair(Pairing, Operand, Operand),
    /// `midpoint`, `symmetric` or `through`.
    Triple(Builtin, [Operand; 3]),
    Nature(Nature, ConstructId),
    Depends(ConstructId, Base),
    Is(Property, ConstructId),
    Disjoint(ConstructId, ConstructId),
    OnePiece,
    Not(ClaimId),
    And(ClaimId, ClaimId),
    Or(ClaimId, ClaimId),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct ClaimNode {
    pub(super) claim: Proposition,
    pub(super) topological: bool,
    /// As a tree; `let`s can share its parts.
    pub(super) size: u32,
    pub(super) depth: u16,
}

impl<'a> Expander<'a> {
    pub(super) fn cx(&self, env: Env) -> Cx<'a> {
        let program = self.program;
        match self.state.frames[env.instance].class {
            None => Cx { env, module: &program.root, body: &program.root.model },
            Some(class) => {
                let module = program.module(class.module);
                Cx { env, module, body: &module.items[class.item].body }
            }
        }
    }

    pub(super) fn operand(&self, binding: BindingId, flipped: bool) -> Operand {
        Operand { element: ElementId(self.state.bindings[binding].number), flipped }
    }

    pub(super) fn construct_id(&self, binding: BindingId) -> ConstructId {
        ConstructId(self.state.bindings[binding].number)
    }

    pub(super) fn kind(&self, binding: BindingId) -> Option<Kind> {
        match self.state.bindings[binding].source {
            Declaration::World(kind)
            | Declaration::Element(kind, _)
            | Declaration::ElementCopy(kind, ..)
            | Declaration::Derived(kind, ..) => Some(kind),
            _ => None,
        }
    }

    /// That of a declared construct.
    pub(super) fn rank(&self, binding: BindingId) -> Option<Rank> {
        let Binding { env, source, .. } = self.state.bindings[binding];
        match source {
            Declaration::ConstructCopy(rank, ..) => Some(rank),
            Declaration::Construct(id) => match self.cx(env).module.statements[id].kind {
                StatementKind::Define { meaning: Meaning::Construct(rank, _), .. } => Some(rank),
                _ => None,
            },
            _ => None,
        }
    }

    /// `pair.hole[1]`; a name local to a pass is `hole[i=1]`.
    pub(super) fn name_of(&self, binding: BindingId) -> String {
        let Binding { slot, env, indices, .. } = &self.state.bindings[binding];
        self.entry_name(*env, *slot, indices)
    }

    pub(super) fn entry_name(&self, env: Env, slot: SlotId, indices: &[i64]) -> String {
        use std::fmt::Write;
        let (path, slot) =
            (&self.flat.instances[env.instance].name, &self.cx(env).body.slots[slot]);
        let mut name = String::with_capacity(path.len() + slot.name.len() + 1);
        if !path.is_empty() {
            name.extend([path, "."]);
        }
        name.push_str(&slot.name);
        let passes: SmallVec<[_; 2]> =
            self.flat.enclosing_passes(env.pass).filter(|it| it.depth <= slot.depth).collect();
        for pass in passes.iter().rev() {
            let _ = write!(name, "[{}={}]", pass.name, pass.value);
        }
        for index in indices {
            let _ = write!(name, "[{index}]");
        }
        name
    }
}
