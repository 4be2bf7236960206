//! What expansion remembers: each name's binding, and the values found so far.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Expander, InstanceId, PassId};
use crate::arena::{Arena, id};
use crate::cells::{ConstructId, SetId};
use crate::ir::{
    Body, Builtin, ExprId, ItemRef, Module, Nature, Pairing, Property, SlotId, StatementId,
};
use crate::math::{Comparison, Kind};
use crate::solver::{ElementId, Operand, TermId, VariableId};

id!(
    /// One entry of one name, in one instance and pass. The world's elements come first.
    BindingId
);
id!(ClaimId);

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
            Declaration::World(kind) | Declaration::Element(kind, _) => Some(kind),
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
