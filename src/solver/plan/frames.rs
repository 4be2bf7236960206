//! Clusters, and the slots that hold a node's value in each cluster's frame.
//!
//! A *rigid* cluster fixes its nodes up to a rigid motion, a *scalable* one up to a similarity.
//! A *radial* one holds directions and at most one point, their centre. The world is a cluster too.
//! Slots come and go last in, first out.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::arena::{Arena, id};
use crate::solver::system::{NodeId, Part, Reach, Splice, System};

id!(ClusterId);
id!(
    /// A node's slot in the world has the node's own index.
    SlotId
);

impl ClusterId {
    pub(in crate::solver) const WORLD: Self = Self(0);
}

#[derive(Clone, Debug)]
pub(in crate::solver) struct Cluster {
    /// The atoms that mean something in its frame.
    pub(in crate::solver) reach: Reach,
    /// In the order they were placed. Numbers are no cluster's members.
    pub(in crate::solver) members: Vec<NodeId>,
    /// The freedoms of its frame that its members do not yet take up.
    pub(in crate::solver) slide: u8,
    pub(in crate::solver) spin: u8,
    /// The members that took up sliding.
    pub(super) pins: SmallVec<[NodeId; 3]>,
    /// Another cluster has taken its place.
    pub(super) absorbed: bool,
    /// The first step that is about it.
    pub(super) born: u32,
}

impl Cluster {
    pub(in crate::solver) fn is_scalable(&self) -> bool {
        self.reach == Reach::Shape
    }

    /// How many numbers it takes to place the cluster.
    pub(in crate::solver) fn freedoms(&self, system: &System) -> usize {
        let motion = system.dimensions + usize::from(system.spins());
        motion - usize::from(self.slide + self.spin) + usize::from(self.is_scalable())
    }
}

const NONE: u32 = u32::MAX;
const GIVEN: u32 = u32::MAX - 1;

/// A node in very many clusters is asked about its latest few, which keeps planning linear.
const MOST_HOLDERS: usize = 16;

#[derive(Clone, Copy, Debug)]
struct ClusterSlot {
    cluster: ClusterId,
    node: NodeId,
    /// The step that fills it, `GIVEN`, or `NONE` while it is empty.
    step: u32,
    /// The node's slot before this one, or `NONE`. In a world slot, the node's latest.
    older: u32,
}

#[derive(Clone, Debug)]
pub(in crate::solver) struct Frames {
    pub(in crate::solver) clusters: Arena<ClusterId, Cluster>,
    slots: Vec<ClusterSlot>,
    /// The slots that are neither in the world nor their node's latest.
    earlier: FxHashMap<(ClusterId, NodeId), SlotId>,
}

impl Frames {
    pub(super) fn new(system: &System) -> Self {
        let step = |node| if system.is_given(node) { GIVEN } else { NONE };
        let slot =
            |node| ClusterSlot { cluster: ClusterId::WORLD, node, step: step(node), older: NONE };
        let mut frames = Self {
            clusters: Arena::default(),
            slots: Vec::with_capacity(2 * system.nodes.len()),
            earlier: FxHashMap::default(),
        };
        frames.slots.extend(system.nodes.ids().map(slot));
        let world = frames.found(Reach::World, 0, 0, 0);
        let is_member = |&node: &NodeId| system.is_given(node) && !system.part(node).is_number();
        frames.clusters[world].members = system.nodes.ids().filter(is_member).collect();
        frames
    }

    pub(super) fn found(&mut self, reach: Reach, slide: u8, spin: u8, born: usize) -> ClusterId {
        let (members, pins, born) = (Vec::new(), SmallVec::new(), born as u32);
        self.clusters.push(Cluster { reach, members, slide, spin, pins, absorbed: false, born })
    }

    /// Drops the clusters founded for `step` and later ones, which must be empty by now.
    pub(super) fn forget(&mut self, step: usize) {
        let clusters = self.clusters.as_mut_vec();
        while clusters.len() > 1 && clusters.pop_if(|last| last.born as usize >= step).is_some() {}
    }

    pub(super) fn splice(&mut self, splice: Splice) {
        for slot in &mut self.slots {
            splice.nodes([&mut slot.node]);
            if slot.older != NONE {
                splice.index(&mut slot.older);
            }
        }
        let empty =
            ClusterSlot { cluster: ClusterId::WORLD, node: NodeId(0), step: NONE, older: NONE };
        splice.list(&mut self.slots, empty);
        for node in splice.at..splice.at + splice.added {
            self.slots[node as usize].node = NodeId(node);
        }
        for cluster in self.clusters.as_mut_slice() {
            splice.nodes(cluster.members.iter_mut().chain(&mut cluster.pins));
        }
        let moved = |((cluster, mut node), mut slot): ((_, NodeId), SlotId)| {
            splice.nodes([&mut node]);
            splice.index(&mut slot.0);
            ((cluster, node), slot)
        };
        self.earlier = self.earlier.drain().map(moved).collect();
    }

    #[inline]
    pub(in crate::solver) fn len(&self) -> usize {
        self.slots.len()
    }

    #[inline(always)]
    pub(in crate::solver) fn slot(
        &self,
        system: &System,
        cluster: ClusterId,
        node: NodeId,
    ) -> Option<SlotId> {
        let home = &self.slots[node.0 as usize];
        if cluster == ClusterId::WORLD || (home.older == NONE && system.part(node).is_number()) {
            return (home.step != NONE).then_some(SlotId(node.0));
        }
        let latest = self.slots.get(home.older as usize)?;
        match latest {
            _ if latest.cluster == cluster => Some(SlotId(home.older)),
            ClusterSlot { older: NONE, .. } => None,
            _ => self.earlier_slot(cluster, node),
        }
    }

    #[inline(never)]
    fn earlier_slot(&self, cluster: ClusterId, node: NodeId) -> Option<SlotId> {
        self.earlier.get(&(cluster, node)).copied()
    }

    /// Whether `holders` can have any, as far as a glance tells.
    #[inline(always)]
    pub(super) fn may_be_shared(&self, node: NodeId, but: ClusterId) -> bool {
        let home = &self.slots[node.0 as usize];
        let is_other = |latest: &ClusterSlot| {
            latest.older != NONE || latest.cluster != but && !self.clusters[latest.cluster].absorbed
        };
        but != ClusterId::WORLD && home.step != NONE
            || self.slots.get(home.older as usize).is_some_and(is_other)
    }

    /// The nodes that the world lacks.
    pub(super) fn unplaced(&self, system: &System) -> impl Iterator<Item = NodeId> {
        self.slots[..system.nodes.len()]
            .iter()
            .filter(|slot| slot.step == NONE)
            .map(|slot| slot.node)
    }

    #[inline]
    pub(in crate::solver) fn in_world(&self, node: NodeId) -> bool {
        self.slots[node.0 as usize].step != NONE
    }

    /// Whether the world held the node before a step.
    pub(in crate::solver) fn is_placed_before(&self, node: NodeId, step: usize) -> bool {
        self.in_world(node) && self.maker(SlotId(node.0)).is_none_or(|maker| maker < step)
    }

    /// The step that fills the slot, unless it is given.
    #[inline]
    pub(in crate::solver) fn maker(&self, slot: SlotId) -> Option<usize> {
        let step = self.slots.get(slot.0 as usize)?.step;
        (step < GIVEN).then_some(step as usize)
    }

    pub(in crate::solver) fn node(&self, slot: SlotId) -> NodeId {
        self.slots[slot.0 as usize].node
    }

    /// The slot that the node was first placed in.
    pub(in crate::solver) fn first_slot(&self, node: NodeId) -> SlotId {
        let older = |&slot: &u32| Some(self.slots[slot as usize].older).filter(|&s| s != NONE);
        let oldest = SlotId(std::iter::successors(Some(node.0), older).last().unwrap_or(node.0));
        let when = |slot: &SlotId| self.slots[slot.0 as usize].step;
        std::cmp::min_by_key(SlotId(node.0), oldest, when)
    }

    /// The living clusters, other than the world, that hold the node.
    #[inline]
    pub(super) fn bodies(&self, node: NodeId) -> impl Iterator<Item = ClusterId> {
        let slot = |index: u32| self.slots.get(index as usize);
        std::iter::successors(slot(self.slots[node.0 as usize].older), move |s| slot(s.older))
            .map(|slot| slot.cluster)
            .filter(|&cluster| !self.clusters[cluster].absorbed)
    }

    /// Living clusters other than `but` that hold a node that is no number.
    #[inline]
    pub(super) fn holders(&self, node: NodeId, but: ClusterId) -> SmallVec<[ClusterId; 4]> {
        let mut holders = SmallVec::new();
        if but != ClusterId::WORLD && self.in_world(node) {
            holders.push(ClusterId::WORLD);
        }
        for cluster in self.bodies(node).take(MOST_HOLDERS) {
            if cluster != but {
                holders.push(cluster);
            }
        }
        holders
    }

    /// The world outweighs every other cluster, and an older one a newer one of its size.
    pub(super) fn weight(&self, cluster: ClusterId) -> impl Ord + use<> {
        let size = self.clusters[cluster].members.len();
        (cluster == ClusterId::WORLD, size, std::cmp::Reverse(cluster))
    }

    #[inline(always)]
    pub(super) fn place(&mut self, part: Part, cluster: ClusterId, node: NodeId, step: usize) {
        let (step, next) = (step as u32, self.slots.len() as u32);
        if !part.is_number() {
            self.clusters[cluster].members.push(node);
        }
        let home = &mut self.slots[node.0 as usize];
        if cluster == ClusterId::WORLD || part.is_number() {
            home.step = step;
            return;
        }
        let older = std::mem::replace(&mut home.older, next);
        if let Some(displaced) = self.slots.get(older as usize) {
            self.earlier.insert((displaced.cluster, node), SlotId(older));
        }
        self.slots.push(ClusterSlot { cluster, node, step, older });
    }

    /// Undoes the last `place`.
    #[inline]
    pub(super) fn unplace(&mut self, part: Part, cluster: ClusterId, node: NodeId) {
        if !part.is_number() {
            self.clusters[cluster].members.pop();
        }
        if cluster == ClusterId::WORLD || part.is_number() {
            self.slots[node.0 as usize].step = NONE;
        } else if let Some(ClusterSlot { older, .. }) = self.slots.pop() {
            self.slots[node.0 as usize].older = older;
            if let Some(restored) = self.slots.get(older as usize) {
                self.earlier.remove(&(restored.cluster, node));
            }
        }
    }
}
