//! The plan: the steps that place every node, in order.
//!
//! The planner proposes one step at a time and never sees a number. It hears only a step's
//! [`StepStatus`], so a plan stays good for any values that give the same statuses, and it can be
//! wound back to any step. Wherever it has a choice it takes the lowest node, so a plan follows
//! from the system and the statuses alone, whatever edits led to it.

mod blocks;
mod cursor;
mod edit;
mod frames;
mod gather;
mod indirect_loci;
mod matching;
mod merge;
mod planner;
mod queue;
mod seeds;

use std::ops::Range;

pub(super) use frames::{ClusterId, Frames, SlotId};
pub(super) use planner::Planner;

use super::system::{AtomId, NodeId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    /// Places a node where its loci meet; if `joint`, together with its partner.
    Place { target: NodeId, joint: bool, gauge: Gauge },
    /// `Place`, for a point at given distances from as many points as there are dimensions.
    Apex(NodeId),
    /// Checks the atoms that this node was the last to complete.
    Check(NodeId),
    /// Moves a cluster onto the nodes that it shares with the step's, which absorbs it.
    Merge { from: ClusterId, shared: NodeId },
    /// Makes a rigid cluster of a scalable one, from one known distance.
    Rescale { from: ClusterId, shared: NodeId },
    /// Sets a cluster that nothing holds down on its prototype. The `root` stands for the rigid
    /// motion of a problem that never mentions the world.
    Fit { from: ClusterId, root: bool },
    /// Solves for several nodes at once, if their equations are linear with the prototype's signs.
    Linear,
    /// Solves for several nodes and cluster poses at once. Only a `last` block may keep freedoms.
    Block { last: bool },
}

/// How a step may use up the freedom of its cluster's frame, in place of missing loci.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Gauge {
    /// The frame may shift, so long as the step's pins stay put.
    pub(super) slide: bool,
    /// The frame may turn with this many freedoms. With one left in 3D, that is about the x axis.
    pub(super) spin: u8,
    /// The frame has no scale yet.
    pub(super) stretch: bool,
}

/// The freedoms of a frame that a step used up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Spent {
    pub(super) slide: u8,
    pub(super) spin: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum StepStatus {
    Done(Spent),
    /// The sources agree, but do not determine the outputs. The step does nothing.
    Open,
}

/// Something that a step works from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum StepSource {
    Atom(AtomId),
    /// Two points are as far apart as they are in another cluster.
    Gap {
        cluster: ClusterId,
        a: NodeId,
        b: NodeId,
    },
    /// The target makes the angle with `other` that it does in another cluster.
    Bearing {
        cluster: ClusterId,
        other: NodeId,
    },
    /// The target stands to two directions as it does in another cluster.
    Carried {
        cluster: ClusterId,
        first: NodeId,
        second: NodeId,
    },
    /// The target runs through the points of two incidences, or joins a mirror's two points.
    Span(AtomId, AtomId),
    /// The target is on a ray from a known point, at a known angle to a known direction.
    Cone {
        angle: AtomId,
        heading: AtomId,
    },
    /// The target sees two known points at a known angle.
    Arc {
        angle: AtomId,
        headings: [AtomId; 2],
    },
    /// A formula relates the target's distances to two known points, which the `links` measure.
    Ratio {
        formula: AtomId,
        links: [AtomId; 2],
    },
    /// The target's prototype runs between those of two points, which may be placed already.
    Hint {
        heading: AtomId,
        placed: [bool; 2],
    },
    /// A node that a sliding frame must leave where it is.
    Pin(NodeId),
    /// A node that both clusters of a merge hold.
    Shared(NodeId),
    /// A node that a block solves for.
    Unknown(NodeId),
    /// A cluster whose pose a block solves for. Its ties and members follow.
    Pose(ClusterId),
    /// A node of that cluster that the rest of the block has a say in.
    Tie(NodeId),
    /// A node of that cluster that merely goes where the cluster goes.
    Member(NodeId),
}

impl StepSource {
    /// The atoms that a step relies on if it uses this source.
    pub(super) fn atoms(self) -> impl Iterator<Item = AtomId> {
        let atoms = match self {
            Self::Atom(atom)
            | Self::Ratio { formula: atom, .. }
            | Self::Cone { angle: atom, .. }
            | Self::Arc { angle: atom, .. } => [Some(atom), None],
            Self::Span(first, second) => [Some(first), Some(second)],
            _ => [None; 2],
        };
        atoms.into_iter().flatten()
    }
}

#[derive(Clone, Debug)]
pub(super) struct Step {
    pub(super) action: Action,
    /// The frame that its outputs are placed in.
    pub(super) cluster: ClusterId,
    /// `None` until it has first run without failing.
    pub(super) status: Option<StepStatus>,
    /// One of its atoms reads a term that changes with a variable.
    pub(super) varying: bool,
    /// Where its sources, inputs and outputs start in the plan's lists.
    starts: [u32; 3],
}

#[derive(Clone, Debug, Default)]
pub(super) struct Plan {
    pub(super) steps: Vec<Step>,
    sources: Vec<StepSource>,
    inputs: Vec<SlotId>,
    outputs: Vec<NodeId>,
}

impl Plan {
    #[inline]
    fn span(&self, step: usize, list: usize, end: usize) -> Range<usize> {
        let end = self.steps.get(step + 1).map_or(end, |next| next.starts[list] as usize);
        self.steps[step].starts[list] as usize..end
    }

    #[inline]
    pub(super) fn sources(&self, step: usize) -> &[StepSource] {
        &self.sources[self.span(step, 0, self.sources.len())]
    }

    /// Every slot that the step reads.
    #[inline]
    pub(super) fn inputs(&self, step: usize) -> &[SlotId] {
        &self.inputs[self.span(step, 1, self.inputs.len())]
    }

    #[inline]
    pub(super) fn outputs(&self, step: usize) -> &[NodeId] {
        &self.outputs[self.span(step, 2, self.outputs.len())]
    }

    /// The atoms that the step settles, by solving or by checking them.
    #[inline]
    pub(super) fn atoms(&self, step: usize) -> impl Iterator<Item = AtomId> {
        self.sources(step).iter().filter_map(|source| match source {
            StepSource::Atom(atom) => Some(*atom),
            _ => None,
        })
    }

    /// Starts a step. What is added to the lists from now on is that step's.
    fn begin(&mut self, action: Action, cluster: ClusterId) {
        let starts = [self.sources.len(), self.inputs.len(), self.outputs.len()].map(|n| n as u32);
        self.steps.push(Step { action, cluster, status: None, varying: false, starts });
    }

    fn pop(&mut self) {
        let Some(Step { starts, .. }) = self.steps.pop() else { return };
        self.sources.truncate(starts[0] as usize);
        self.inputs.truncate(starts[1] as usize);
        self.outputs.truncate(starts[2] as usize);
    }
}
