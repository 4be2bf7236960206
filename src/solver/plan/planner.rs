//! The planner's state, and how steps change it and are taken back.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::cursor::{Cursor, Phase};
use super::queue::{Queue, Urgency};
use super::*;
use crate::arena::Arena;
use crate::solver::system::{Reach, System, SystemView};

/// A node with more atoms than this does not wake them all when it starts a cluster, and a cluster
/// with more members than this is not searched on behalf of a smaller one.
pub(super) const CROWD: usize = 64;

/// What a step that was found open was about. It is not tried again with the same sources,
/// which are told by their hash.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Probe {
    Place { cluster: ClusterId, target: NodeId, joint: bool, gauged: bool, sources: u64 },
    Merge { cluster: ClusterId, from: ClusterId, sources: u64 },
    Rescale { from: ClusterId, source: Option<AtomId>, shared: NodeId },
}

/// The nodes and the clusters that a block solves for.
#[derive(Clone, Debug, Default)]
pub(super) struct BlockMembers {
    pub(super) nodes: Vec<NodeId>,
    pub(super) poses: Vec<ClusterId>,
}

/// The nodes of two clusters that one can be laid on the other by, each list sorted. A direction
/// whose sense nothing reads may differ in sense between them, so it is not one of those.
#[derive(Clone, Debug, Default)]
pub(super) struct Overlap {
    pub(super) points: Vec<NodeId>,
    pub(super) directions: Vec<NodeId>,
}

#[derive(Clone, Debug)]
pub(in crate::solver) struct Planner {
    pub(in crate::solver) plan: Plan,
    pub(in crate::solver) frames: Frames,
    pub(super) cursor: Cursor,
    /// Earlier cursors, each under the moment it was changed: twice the step's index while that
    /// step was proposed, and one more while it was accepted.
    pub(super) history: Vec<(usize, Cursor)>,
    /// Holds at least every node that a step could be about.
    pub(super) queue: Queue,
    /// Whether a step has solved or checked the atom.
    pub(super) settled: Arena<AtomId, bool>,
    /// How many more steps than one have used an atom of a ray.
    repeats: FxHashMap<AtomId, u32>,
    /// How many of the node's atoms are not settled.
    pub(super) unsettled: Arena<NodeId, u32>,
    /// The first step for which the node was placed, or looked at as a seed.
    pub(super) first_seen: Arena<NodeId, u32>,
    /// A cluster has been tried and taken back.
    pub(in crate::solver) has_dropped: bool,
    /// Each with the step that was found open.
    pub(super) probes: FxHashMap<Probe, usize>,
    /// What other clusters share with the current one, as far as that has been asked.
    pub(super) overlaps: FxHashMap<ClusterId, Overlap>,
    /// The blocks of this phase that are still to come, last first.
    pub(super) blocks: Option<Vec<BlockMembers>>,
    /// The sources of the step being considered.
    pub(super) found: Vec<StepSource>,
}

impl Planner {
    pub(in crate::solver) fn new(system: &System) -> Self {
        let mut planner = Self {
            plan: Plan::default(),
            frames: Frames::new(system),
            cursor: Cursor::default(),
            history: Vec::new(),
            queue: Queue::new(system.nodes.len()),
            settled: vec![false; system.atoms.len()].into(),
            repeats: FxHashMap::default(),
            unsettled: system.incident.as_slice().iter().map(|atoms| atoms.len() as u32).collect(),
            first_seen: vec![u32::MAX; system.nodes.len()].into(),
            has_dropped: false,
            probes: FxHashMap::default(),
            overlaps: FxHashMap::default(),
            blocks: None,
            found: Vec::new(),
        };
        planner.plan.steps.reserve(system.nodes.len() + CROWD);
        planner.plan.sources.reserve(system.atoms.len());
        planner.plan.inputs.reserve(system.atoms.len() + system.nodes.len());
        planner.plan.outputs.reserve(2 * system.nodes.len());
        for (id, node) in system.nodes.iter() {
            if node.pinned {
                planner.queue.push(id, Urgency::Now);
            }
        }
        for atom in system.atoms.as_slice().iter().filter(|atom| atom.reach == Reach::World) {
            planner.wake_all(system, &atom.nodes);
        }
        planner
    }

    /// Adds a step to the plan and returns its index, or `None` once every node is in the world.
    /// It may first take back the last few steps, if they led nowhere.
    pub(in crate::solver) fn propose(&mut self, cx: SystemView) -> Option<usize> {
        while self.cursor.phase != Phase::Done {
            if self.grow(cx) || self.advance(cx) {
                return Some(self.plan.steps.len() - 1);
            }
        }
        None
    }

    fn grow(&mut self, cx: SystemView) -> bool {
        while let Some((node, urgency)) = self.queue.pop() {
            let has_step = match self.holds(&cx, node) {
                true => self.review(cx, node),
                // It was woken for a check that has since been taken back, and must wait its turn.
                false if urgency == Urgency::Now && !cx.nodes[node].pinned => {
                    self.wake(&cx, node);
                    false
                }
                false => self.locate(cx, node, urgency),
            };
            if has_step {
                return true;
            }
        }
        false
    }

    /// Records how a step came out. If it once came out otherwise, all later steps are dropped.
    pub(in crate::solver) fn accept(&mut self, cx: SystemView, index: usize, status: StepStatus) {
        if self.plan.steps[index].status.is_some() {
            self.rewind(&cx, index + 1);
            self.retract(&cx, index);
            self.restore(2 * index + 1);
        }
        self.plan.steps[index].status = Some(status);
        let Step { action, cluster, .. } = self.plan.steps[index];
        let StepStatus::Done(spent) = status else {
            if let Some(probe) = self.probe(index) {
                self.probes.insert(probe, index);
            }
            if let Action::Rescale { .. } = action {
                self.frames.clusters[cluster].absorbed = true;
            }
            return self.wake_trigger(&cx, action);
        };
        self.settle(&cx, index, true);
        for &node in self.plan.outputs(index) {
            self.frames.place(cx.part(node), cluster, node, index);
            self.first_seen[node] = self.first_seen[node].min(index as u32);
        }
        if let (Action::Place { target, .. }, true) = (action, spent != Spent::default()) {
            let frame = &mut self.frames.clusters[cluster];
            frame.slide -= spent.slide;
            frame.spin -= spent.spin;
            frame.pins.extend((spent.slide > 0).then_some(target));
        }
        if !matches!(action, Action::Apex(_)) {
            self.follow(&cx, index);
        }
        if cluster == self.cursor.cluster {
            for position in self.plan.span(index, 2, self.plan.outputs.len()) {
                self.announce(cx, self.plan.outputs[position]);
            }
        }
    }

    /// Marks the step's atoms as settled and its clusters as absorbed, or undoes that.
    #[inline]
    fn settle(&mut self, system: &System, index: usize, done: bool) {
        for source in self.plan.sources(index) {
            match *source {
                StepSource::Atom(atom) if done && self.settled[atom] => {
                    *self.repeats.entry(atom).or_default() += 1;
                }
                StepSource::Atom(atom)
                    if !done && let Some(left @ 1..) = self.repeats.get_mut(&atom) =>
                {
                    *left -= 1;
                }
                StepSource::Atom(atom) => {
                    self.settled[atom] = done;
                    for &node in &system.atoms[atom].nodes {
                        let count = &mut self.unsettled[node];
                        *count = if done { *count - 1 } else { *count + 1 };
                    }
                }
                StepSource::Pose(cluster) => self.frames.clusters[cluster].absorbed = done,
                _ => {}
            }
        }
        if let Action::Merge { from, .. }
        | Action::Rescale { from, .. }
        | Action::Fit { from, .. } = self.plan.steps[index].action
        {
            self.frames.clusters[from].absorbed = done;
        }
    }

    /// Moves on to the cluster that absorbed the current one, and notes new numbers.
    fn follow(&mut self, system: &System, index: usize) {
        let Step { action, cluster, .. } = self.plan.steps[index];
        let mut cursor = self.cursor;
        if self.frames.clusters[cursor.cluster].absorbed {
            let outputs = self.plan.outputs(index).len();
            cursor.cluster = cluster;
            cursor.spell = (self.frames.clusters[cluster].members.len() - outputs) as u32;
            cursor.trial = cursor.trial.filter(|_| matches!(action, Action::Rescale { .. }));
        }
        cursor.again |= cursor.phase == Phase::Seeds
            && self.plan.outputs(index).iter().any(|&node| system.part(node).is_number());
        self.steer(2 * index + 1, cursor);
        self.wake_trigger(system, action);
    }

    /// Wakes whatever a node that has just joined the current cluster may have made possible.
    #[inline(always)]
    fn announce(&mut self, cx: SystemView, node: NodeId) {
        // A seed that has just been given its size is two points, and the ray between them.
        let is_hub_of_seed = |planner: &Self| {
            cx.incident[node].len() > CROWD && {
                let members = &planner.frames.clusters[planner.cursor.cluster].members;
                members.len() <= 4 && members.first() == Some(&node)
            }
        };
        if (self.unsettled[node] > 0 || cx.has_rays()) && !is_hub_of_seed(self) {
            for &id in &cx.incident[node] {
                if self.is_usable(cx, id)
                    && self.wake_missing(&cx, &cx.atoms[id].nodes)
                    && !self.settled[id]
                {
                    self.queue.push(node, Urgency::Now);
                }
            }
        }
        if self.frames.may_be_shared(node, self.cursor.cluster) && !cx.part(node).is_number() {
            for other in self.frames.holders(node, self.cursor.cluster) {
                self.note_overlap(cx, other, node);
            }
        }
    }

    /// A ray's atoms serve every cluster that needs the ray, and any other atom just one.
    #[inline(always)]
    pub(super) fn is_usable(&self, cx: SystemView, id: AtomId) -> bool {
        !self.settled[id] || cx.has_rays() && cx.atoms[id].defines_ray()
    }

    /// Says whether none was missing.
    #[inline]
    fn wake_missing(&mut self, system: &System, nodes: &[NodeId]) -> bool {
        let mut is_complete = true;
        for &node in nodes {
            if !self.holds(system, node) {
                is_complete = false;
                self.wake(system, node);
            }
        }
        is_complete
    }

    #[inline]
    pub(super) fn wake(&mut self, system: &System, node: NodeId) {
        self.queue.push(node, if system.nodes[node].pinned { Urgency::Now } else { Urgency::Soon });
    }

    pub(super) fn wake_all(&mut self, system: &System, nodes: &[NodeId]) {
        for &node in nodes {
            if self.holds(system, node) {
                self.queue.push(node, Urgency::Now);
            } else {
                self.wake(system, node);
            }
        }
    }

    fn wake_trigger(&mut self, system: &System, action: Action) {
        match action {
            Action::Place { target, .. } | Action::Apex(target) if self.holds(system, target) => {}
            Action::Place { target, .. } | Action::Apex(target) => self.wake(system, target),
            Action::Check(node)
            | Action::Merge { shared: node, .. }
            | Action::Rescale { shared: node, .. } => self.queue.push(node, Urgency::Now),
            Action::Fit { .. } | Action::Linear | Action::Block { .. } => {}
        }
    }

    /// Whether the current cluster holds the node.
    #[inline(always)]
    pub(super) fn holds(&self, system: &System, node: NodeId) -> bool {
        self.frames.slot(system, self.cursor.cluster, node).is_some()
    }

    pub(super) fn probe(&self, index: usize) -> Option<Probe> {
        let Step { action, cluster, .. } = self.plan.steps[index];
        Probe::of(action, cluster, self.plan.sources(index))
    }

    /// Starts a step from the sources that have been found, unless it was open before.
    #[inline]
    pub(super) fn begin(&mut self, cx: SystemView, action: Action, cluster: ClusterId) -> bool {
        if !self.probes.is_empty()
            && Probe::of(action, cluster, &self.found).is_some_and(|p| self.probes.contains_key(&p))
        {
            return false;
        }
        self.plan.begin(action, cluster);
        self.plan.sources.extend_from_slice(&self.found);
        let is_varying = |atom: AtomId| !cx.atoms[atom].varying.is_empty();
        let varying = self.found.iter().any(|source| source.atoms().any(is_varying));
        self.plan.steps.last_mut().expect("it was just begun").varying = varying;
        true
    }

    /// Makes the step read those of the nodes that the cluster holds.
    #[inline]
    pub(super) fn read(&mut self, system: &System, cluster: ClusterId, nodes: &[NodeId]) {
        for &node in nodes {
            if let Some(slot) = self.frames.slot(system, cluster, node) {
                self.plan.inputs.push(slot);
            }
        }
    }

    /// Changes the cursor so that the change can be taken back.
    pub(super) fn steer(&mut self, moment: usize, cursor: Cursor) {
        if cursor == self.cursor {
            return;
        }
        if self.history.last().is_none_or(|(last, _)| *last != moment) {
            self.history.push((moment, self.cursor));
        }
        if cursor.cluster != self.cursor.cluster {
            self.overlaps.clear();
        }
        self.cursor = cursor;
    }

    fn restore(&mut self, moment: usize) {
        while let Some((_, cursor)) = self.history.pop_if(|(changed, _)| *changed >= moment) {
            self.cursor = cursor;
        }
        self.overlaps.clear();
    }

    /// Undoes `accept` for the last step.
    fn retract(&mut self, system: &System, index: usize) {
        let Step { action, cluster, .. } = self.plan.steps[index];
        match self.plan.steps[index].status.take() {
            Some(StepStatus::Done(spent)) => {
                self.settle(system, index, false);
                for &node in self.plan.outputs(index).iter().rev() {
                    self.frames.unplace(system.part(node), cluster, node);
                }
                let frame = &mut self.frames.clusters[cluster];
                frame.slide += spent.slide;
                frame.spin += spent.spin;
                frame.pins.truncate(frame.pins.len() - usize::from(spent.slide > 0));
            }
            Some(StepStatus::Open) => {
                self.probe(index).and_then(|probe| self.probes.remove(&probe));
                if let Action::Rescale { .. } = action {
                    self.frames.clusters[cluster].absorbed = false;
                }
            }
            None => {}
        }
    }

    /// Takes back every step from `index` on.
    pub(super) fn rewind(&mut self, system: &System, index: usize) {
        for last in (index..self.plan.steps.len()).rev() {
            self.retract(system, last);
            match self.plan.steps[last].action {
                Action::Place { target, .. } | Action::Apex(target) => self.wake(system, target),
                action => self.wake_trigger(system, action),
            }
            if let Action::Merge { .. } = self.plan.steps[last].action {
                for position in self.plan.span(last, 2, self.plan.outputs.len()) {
                    self.wake(system, self.plan.outputs[position]);
                }
            }
            self.plan.pop();
        }
        self.frames.forget(index);
        self.restore(2 * index);
        self.blocks = None;
    }
}

impl Probe {
    fn of(action: Action, cluster: ClusterId, found: &[StepSource]) -> Option<Self> {
        let sources = FxBuildHasher.hash_one(found);
        match action {
            Action::Place { target, joint, gauge } => {
                let gauged = gauge != Gauge::default();
                Some(Self::Place { cluster, target, joint, gauged, sources })
            }
            Action::Apex(target) => {
                Some(Self::Place { cluster, target, joint: false, gauged: false, sources })
            }
            Action::Merge { from, .. } => Some(Self::Merge { cluster, from, sources }),
            Action::Rescale { from, shared } => {
                Some(Self::Rescale { from, source: found[0].atoms().next(), shared })
            }
            Action::Check(_) | Action::Fit { .. } | Action::Linear | Action::Block { .. } => None,
        }
    }
}
