//! What clusters that share nodes do for each other: they lend distances and angles, and merge.
//!
//! The lighter cluster always moves into the heavier, so no node moves more than log n times.

use super::gather::by_atom;
use super::planner::{CROWD, Overlap};
use super::queue::Urgency;
use super::*;
use crate::solver::system::{Law, Part, Reach, SystemView};

impl Overlap {
    fn add(&mut self, cx: SystemView, node: NodeId) {
        let list = match cx.part(node) {
            Part::Point => &mut self.points,
            Part::Direction if cx.nodes[node].oriented => &mut self.directions,
            _ => return,
        };
        if let Err(place) = list.binary_search(&node) {
            list.insert(place, node);
        }
    }
}

impl Planner {
    fn shared(&self, cx: SystemView, a: ClusterId, b: ClusterId) -> Vec<NodeId> {
        let size = |cluster| self.frames.clusters[cluster].members.len();
        let (small, large) = if size(a) <= size(b) { (a, b) } else { (b, a) };
        let members = self.frames.clusters[small].members.iter().copied();
        let mut shared: Vec<_> =
            members.filter(|&node| self.frames.slot(&cx, large, node).is_some()).collect();
        shared.sort_unstable();
        shared
    }

    fn overlap(&mut self, cx: SystemView, other: ClusterId) -> &Overlap {
        if !self.overlaps.contains_key(&other) {
            let mut overlap = Overlap::default();
            for node in self.shared(cx, self.cursor.cluster, other) {
                overlap.add(cx, node);
            }
            self.overlaps.insert(other, overlap);
        }
        &self.overlaps[&other]
    }

    /// The current cluster has just gained a node of `other`.
    pub(super) fn note_overlap(&mut self, cx: SystemView, other: ClusterId, node: NodeId) {
        self.queue.push(node, Urgency::Now);
        if let Some(overlap) = self.overlaps.get_mut(&other) {
            overlap.add(cx, node);
        }
        let size = self.frames.clusters[other].members.len();
        let is_lighter = self.frames.weight(other) < self.frames.weight(self.cursor.cluster);
        let Overlap { points, directions } = self.overlap(cx, other);
        let lends_more = [points, directions].iter().any(|n| n.len() < 3 && n.contains(&node));
        if lends_more && other != ClusterId::WORLD && (is_lighter || size <= CROWD) {
            self.wake_members(cx, other);
        }
    }

    pub(super) fn wake_members(&mut self, cx: SystemView, cluster: ClusterId) {
        let members = std::mem::take(&mut self.frames.clusters[cluster].members);
        self.wake_all(&cx, &members);
        self.frames.clusters[cluster].members = members;
    }

    /// Finds the loci that other clusters give a point or a direction.
    #[inline]
    pub(super) fn borrow(&mut self, cx: SystemView, target: NodeId) -> usize {
        let here = self.cursor.cluster;
        if !self.frames.may_be_shared(target, here) {
            return 0;
        }
        let holders = self.frames.holders(target, here);
        holders.into_iter().map(|cluster| self.borrow_from(cx, cluster, target)).sum()
    }

    fn borrow_from(&mut self, cx: SystemView, cluster: ClusterId, target: NodeId) -> usize {
        let is_scalable = |cluster| self.frames.clusters[cluster].is_scalable();
        let has_sizes = !is_scalable(cluster) && !is_scalable(self.cursor.cluster);
        let overlap = self.overlap(cx, cluster);
        let mut lent = smallvec::SmallVec::<[StepSource; 4]>::new();
        if cx.part(target) == Part::Point && has_sizes {
            let points = overlap.points.iter().take(cx.dimensions - 1);
            lent.extend(points.map(|&a| StepSource::Gap { cluster, a, b: target }));
        } else if let (true, [first, rest @ ..]) =
            (cx.nodes[target].oriented, &overlap.directions[..])
        {
            let (first, seconds) =
                (*first, rest.iter().take(if cx.dimensions == 3 { 2 } else { 0 }));
            lent.extend(seconds.map(|&second| StepSource::Carried { cluster, first, second }));
            lent.push(StepSource::Bearing { cluster, other: first });
        }
        self.found.extend_from_slice(&lent);
        lent.len()
    }

    /// Proposes what a node of the current cluster has made possible: checks, then merges.
    pub(super) fn review(&mut self, cx: SystemView, node: NodeId) -> bool {
        let here = self.cursor.cluster;
        if self.unsettled[node] > 0 && self.review_atoms(cx, node) {
            return true;
        }
        if cx.part(node).is_number() || !self.frames.may_be_shared(node, here) {
            return false;
        }
        self.frames.holders(node, here).into_iter().any(|other| self.merge(cx, other, node))
    }

    fn review_atoms(&mut self, cx: SystemView, node: NodeId) -> bool {
        let here = self.cursor.cluster;
        let reach = self.frames.clusters[here].reach;
        let is_complete = |&&id: &&AtomId| {
            !self.settled[id] && cx.atoms[id].nodes.iter().all(|&n| self.holds(&cx, n))
        };
        let mut atoms: Vec<_> =
            cx.incident[node].iter().filter(is_complete).map(|&id| StepSource::Atom(id)).collect();
        atoms.sort_unstable_by(|a, b| by_atom(cx, a, b));
        let atom = |source: &StepSource| &cx.atoms[source.atoms().next().expect("these are atoms")];
        self.found.clear();
        self.found.extend(atoms.iter().filter(|source| atom(source).reach <= reach));
        if !self.found.is_empty() {
            self.begin(cx, Action::Check(node), here);
            for source in atoms.iter().filter(|source| atom(source).reach <= reach) {
                self.read(&cx, here, &atom(source).nodes);
            }
            return true;
        }
        let is_size = |source: &&StepSource| match atom(source).law {
            _ if atom(source).reach != Reach::Size => false,
            Law::Apart { amount, .. } | Law::Offset { amount, .. } => {
                !matches!(amount, crate::solver::system::Amount::Radii(..))
            }
            _ => false,
        };
        atoms.iter().filter(is_size).any(|&source| self.rescale(cx, here, source, node))
    }

    fn rescale(
        &mut self,
        cx: SystemView,
        from: ClusterId,
        size: StepSource,
        shared: NodeId,
    ) -> bool {
        self.found.clear();
        self.found.push(size);
        let cluster = ClusterId(self.frames.clusters.len() as u32);
        if !self.begin(cx, Action::Rescale { from, shared }, cluster) {
            return false;
        }
        let old = self.frames.clusters[from].clone();
        self.frames.found(Reach::Size, old.slide, old.spin, self.plan.steps.len() - 1);
        self.frames.clusters[cluster].pins = old.pins;
        match size {
            StepSource::Gap { cluster, a, b } => self.read(&cx, cluster, &[a, b]),
            _ => size.atoms().for_each(|atom| self.read(&cx, from, &cx.atoms[atom].nodes)),
        }
        self.read(&cx, from, &old.members);
        self.plan.outputs.extend(old.members);
        true
    }

    fn merge(&mut self, cx: SystemView, other: ClusterId, shared: NodeId) -> bool {
        let here = self.cursor.cluster;
        let is_lighter = self.frames.weight(other) < self.frames.weight(here);
        let (from, into) = if is_lighter { (other, here) } else { (here, other) };
        let scalable = [from, into].map(|cluster| self.frames.clusters[cluster].is_scalable());
        let Overlap { points, directions } = self.overlap(cx, other);
        let vectors = points.len().saturating_sub(1) + directions.len();
        let count = points.len();
        if scalable[0] != scalable[1] {
            let [a, .., b] = points[..] else { return false };
            let (scalable, cluster) = if scalable[0] { (from, into) } else { (into, from) };
            return self.rescale(cx, scalable, StepSource::Gap { cluster, a, b }, shared);
        }
        let has_positions = usize::from(self.frames.clusters[from].slide) < cx.dimensions;
        if vectors < cx.dimensions - 1
            || count < usize::from(has_positions) + usize::from(scalable[0])
        {
            return false;
        }
        let common = self.shared(cx, from, into);
        self.found.clear();
        self.found.extend(common.iter().map(|&node| StepSource::Shared(node)));
        if !self.begin(cx, Action::Merge { from, shared }, into) {
            return false;
        }
        self.read(&cx, into, &common);
        self.carry(cx, from, into);
        true
    }

    /// Makes the step read all of one cluster, and place what the other lacks of it.
    pub(super) fn carry(&mut self, cx: SystemView, from: ClusterId, into: ClusterId) {
        for &node in &self.frames.clusters[from].members {
            self.plan.inputs.extend(self.frames.slot(&cx, from, node));
            if self.frames.slot(&cx, into, node).is_none() {
                self.plan.outputs.push(node);
            }
        }
    }
}
