//! Proposing numeric blocks for what no rule places. A cluster takes part as one body.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::cursor::Phase;
use super::matching::Structure;
use super::planner::BlockMembers;
use super::*;
use crate::solver::system::{Law, Part, SystemView};

impl Planner {
    pub(super) fn next_block(&mut self, cx: SystemView) -> bool {
        if self.blocks.is_none() {
            self.blocks = Some(self.split(cx));
            if self.cursor.phase == Phase::Linear {
                self.note_linear_candidates(cx);
            }
        }
        while let Some(block) = self.blocks.as_mut().and_then(Vec::pop) {
            if self.block(cx, block) {
                return true;
            }
        }
        false
    }

    fn is_equation(&self, cx: SystemView, id: AtomId) -> bool {
        let is_wanted = || match (self.cursor.phase, cx.atoms[id].law) {
            (_, Law::Formula { .. }) => true,
            (Phase::Algebra, _) => false,
            (Phase::Linear, Law::Apart { a, b, .. }) => {
                self.has_directions(cx, id) && [a, b].iter().all(|&end| self.is_guided(cx, end))
            }
            (Phase::Linear, _) => self.is_linear(cx, id),
            _ => true,
        };
        !self.settled[id] && cx.atoms[id].rows > 0 && is_wanted()
    }

    /// Whether the world has all the directions that the atom reads.
    fn has_directions(&self, cx: SystemView, id: AtomId) -> bool {
        let mut nodes = cx.atoms[id].nodes.iter();
        nodes.all(|&node| cx.part(node) != Part::Direction || self.frames.in_world(node))
    }

    fn is_linear(&self, cx: SystemView, id: AtomId) -> bool {
        use Law::{Coordinate, Meet, Mirror, Offset};
        matches!(cx.atoms[id].law, Offset { .. } | Coordinate { .. } | Meet(..) | Mirror { .. })
            && self.has_directions(cx, id)
    }

    /// Whether a position is placed or has a linear equation. A distance between two such is linear
    /// too, if those equations leave it only one direction.
    fn is_guided(&self, cx: SystemView, node: NodeId) -> bool {
        self.frames.in_world(node) || cx.incident[node].iter().any(|&id| self.is_linear(cx, id))
    }

    /// An edit on these nodes may make or break a linear block, and so takes the plan back to here.
    fn note_linear_candidates(&mut self, cx: SystemView) {
        let is_candidate = |&node: &NodeId| cx.part(node).is_number() || self.is_guided(cx, node);
        let candidates: Vec<_> = self.frames.unplaced(&cx).filter(is_candidate).collect();
        let now = self.plan.steps.len() as u32;
        let atoms = candidates.iter().flat_map(|&node| &cx.incident[node]);
        for &node in atoms.flat_map(|&id| &cx.atoms[id].nodes).chain(&candidates) {
            self.first_seen[node] = self.first_seen[node].min(now);
        }
    }

    /// Whether anything but a single cluster has a say in where the node goes. A direction is
    /// needed by its position, if no cluster holds that.
    fn is_exposed(&self, cx: SystemView, node: NodeId) -> bool {
        let is_heading =
            |id: AtomId| !self.settled[id] && matches!(cx.atoms[id].law, Law::Heading { .. });
        self.frames.bodies(node).take(2).count() != 1
            || cx.part(node) == Part::Direction && self.frames.bodies(node.next()).next().is_none()
            || self.unsettled[node] > 0
                && cx.incident[node].iter().any(|&id| self.is_equation(cx, id) || is_heading(id))
    }

    /// The blocks of this phase, last first.
    fn split(&self, cx: SystemView) -> Vec<BlockMembers> {
        let is_unknown = |&node: &NodeId| {
            let is_wanted = match self.cursor.phase {
                Phase::Algebra => cx.part(node).is_number(),
                Phase::Linear => cx.part(node) != Part::Direction,
                _ => true,
            };
            is_wanted && self.is_exposed(cx, node)
        };
        let nodes: Vec<_> = self.frames.unplaced(&cx).filter(is_unknown).collect();
        let living = self.frames.clusters.iter().skip(1).filter(|(_, frame)| !frame.absorbed);
        let poses: Vec<_> = living.map(|(id, _)| id).collect();
        let structure = self.structure(cx, &nodes, &poses);
        let is_last = self.cursor.phase == Phase::Remainder;
        let sets = if is_last { structure.components() } else { structure.blocks() };
        let block = |mut groups: Vec<usize>| {
            groups.sort_unstable();
            let (own, posed) = groups.split_at(groups.partition_point(|&g| g < nodes.len()));
            BlockMembers {
                nodes: own.iter().map(|&group| nodes[group]).collect(),
                poses: posed.iter().map(|&group| poses[group - nodes.len()]).collect(),
            }
        };
        sets.into_iter().rev().map(block).collect()
    }

    fn structure(&self, cx: SystemView, nodes: &[NodeId], poses: &[ClusterId]) -> Structure {
        let groups: FxHashMap<_, _> = nodes.iter().copied().zip(0..).collect();
        let groups_of = |nodes: &[NodeId]| -> SmallVec<[usize; 4]> {
            nodes.iter().filter_map(|node| groups.get(node).copied()).collect()
        };
        let mut structure = Structure::default();
        structure.sizes.extend(nodes.iter().map(|&node| cx.freedoms(node)));
        let mut add = |groups: SmallVec<_>, rows| {
            structure.equations.extend(std::iter::repeat_n(groups, rows));
        };
        for (group, &cluster) in (nodes.len()..).zip(poses) {
            let frame = &self.frames.clusters[cluster];
            // Had the placed members been enough to hold the cluster, it would have merged.
            let mut spare = frame.freedoms(&cx).saturating_sub(1);
            for &node in &frame.members {
                let mut tied = groups_of(&[node]);
                let mut rows = if tied.is_empty() { 0 } else { cx.freedoms(node) };
                if self.frames.in_world(node) {
                    rows = cx.freedoms(node).min(spare);
                    spare -= rows;
                }
                tied.push(group);
                add(tied, rows);
            }
        }
        // A position is nothing without its direction, so they are never parted.
        for &node in nodes.iter().filter(|&&node| cx.part(node).is_directed()) {
            let is_last = self.cursor.phase == Phase::Remainder;
            add(groups_of(&[node, node.toward()]), usize::from(is_last));
        }
        for id in self.atoms_on(cx, nodes, |id| self.is_equation(cx, id)) {
            add(groups_of(&cx.atoms[id].nodes), usize::from(cx.atoms[id].rows));
        }
        structure.sizes.extend(poses.iter().map(|&pose| self.frames.clusters[pose].freedoms(&cx)));
        structure
    }

    fn atoms_on(
        &self,
        cx: SystemView,
        nodes: &[NodeId],
        wanted: impl Fn(AtomId) -> bool,
    ) -> Vec<AtomId> {
        let mut atoms: Vec<_> =
            nodes.iter().flat_map(|&node| &cx.incident[node]).copied().collect();
        atoms.sort_unstable();
        atoms.dedup();
        atoms.retain(|&id| wanted(id));
        atoms.sort_unstable_by(|&a, &b| cx.order(a, b));
        atoms
    }

    /// The nodes that a block solves for, sorted: what is left of its own, those that two of its
    /// clusters share, and the direction of any such position.
    fn unknowns(&self, cx: SystemView, block: &BlockMembers) -> Vec<NodeId> {
        let mut seen = FxHashSet::default();
        let members = block.poses.iter().flat_map(|&pose| &self.frames.clusters[pose].members);
        let shared = members.filter(|&&node| block.poses.len() > 1 && !seen.insert(node));
        let mut nodes: Vec<_> = block.nodes.iter().chain(shared).copied().collect();
        let directed = nodes.iter().filter(|&&node| cx.part(node).is_directed());
        nodes.extend(directed.map(|node| node.toward()).collect::<Vec<_>>());
        nodes.retain(|&node| !self.frames.in_world(node));
        nodes.sort_unstable();
        nodes.dedup();
        nodes
    }

    fn block(&mut self, cx: SystemView, mut block: BlockMembers) -> bool {
        let (world, last) = (ClusterId::WORLD, self.cursor.phase == Phase::Remainder);
        block.poses.retain(|&pose| !self.frames.clusters[pose].absorbed);
        let nodes = self.unknowns(cx, &block);
        let is_tied =
            |node: NodeId| self.frames.in_world(node) || nodes.binary_search(&node).is_ok();
        let atoms = self.atoms_on(cx, &nodes, |id| {
            let atom = &cx.atoms[id];
            let is_check = matches!(atom.law, Law::Check(_));
            !self.settled[id] && !is_check && atom.nodes.iter().all(|&node| is_tied(node))
        });
        let mut found: Vec<_> = nodes.iter().map(|&node| StepSource::Unknown(node)).collect();
        found.extend(atoms.iter().map(|&atom| StepSource::Atom(atom)));
        let mut rows: usize = atoms.iter().map(|&atom| usize::from(cx.atoms[atom].rows)).sum();
        let mut freedoms: usize = nodes.iter().map(|&node| cx.freedoms(node)).sum();
        for &pose in &block.poses {
            found.push(StepSource::Pose(pose));
            freedoms += self.frames.clusters[pose].freedoms(&cx);
            for &node in &self.frames.clusters[pose].members {
                rows += if is_tied(node) { cx.freedoms(node) } else { 0 };
                found.push(if is_tied(node) {
                    StepSource::Tie(node)
                } else {
                    StepSource::Member(node)
                });
            }
        }
        if freedoms == 0 || rows < freedoms && !last {
            return false;
        }
        if let (&[from], 0) = (&block.poses[..], rows) {
            return self.fit(cx, from, false);
        }
        self.found = found;
        let is_linear = self.cursor.phase == Phase::Linear;
        self.begin(cx, if is_linear { Action::Linear } else { Action::Block { last } }, world);
        self.read_atoms(cx, &atoms);
        for &node in nodes.iter().filter(|&&node| cx.part(node).is_directed()) {
            self.read(&cx, world, &[node.toward()]);
        }
        self.plan.outputs.extend(nodes);
        for &pose in &block.poses {
            let members = self.frames.clusters[pose].members.clone();
            self.read(&cx, pose, &members);
            self.read(&cx, world, &members);
        }
        let carried = self.found.iter().filter_map(|source| match *source {
            StepSource::Member(node) => Some(node),
            _ => None,
        });
        self.plan.outputs.extend(carried);
        true
    }
}
