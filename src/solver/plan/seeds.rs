//! What to do when the current cluster stops growing: use up its frame's freedom, turn to another
//! cluster, start a new one, or move on to the next phase.

use smallvec::SmallVec;

use super::cursor::{Cursor, Phase, Seed, SeedKind};
use super::planner::CROWD;
use super::*;
use crate::solver::system::{Law, Owner, Part, Reach, SystemView};

/// A number that one cluster finds can start others, so the seeds are tried again, this often.
const MOST_ROUNDS: u8 = 8;

impl Planner {
    /// Proposes a step, or moves the cursor on.
    pub(super) fn advance(&mut self, cx: SystemView) -> bool {
        if self.gauge(cx) {
            return true;
        }
        match self.cursor.phase {
            Phase::Seeds => self.next_cluster(cx),
            Phase::Root => return self.root(cx),
            Phase::Pinch => self.enter(Phase::Blocks),
            Phase::Algebra => return self.next_block_or(cx, Phase::Linear),
            Phase::Linear if !cx.is_anchored() => self.enter(Phase::Seeds),
            Phase::Linear => return self.next_block_or(cx, Phase::Seeds),
            Phase::Blocks => return self.next_block_or(cx, Phase::Remainder),
            Phase::Remainder | Phase::Done => return self.next_block_or(cx, Phase::Done),
        }
        false
    }

    fn next_block_or(&mut self, cx: SystemView, phase: Phase) -> bool {
        let has_block = self.next_block(cx);
        if !has_block {
            self.enter(phase);
        }
        has_block
    }

    fn turn(&mut self, change: impl FnOnce(&mut Cursor)) {
        let mut cursor = self.cursor;
        change(&mut cursor);
        self.steer(2 * self.plan.steps.len(), cursor);
    }

    fn enter(&mut self, phase: Phase) {
        self.blocks = None;
        self.turn(|cursor| cursor.phase = phase);
    }

    fn switch(&mut self, cluster: ClusterId) {
        let spell = self.frames.clusters[cluster].members.len() as u32;
        self.turn(|cursor| *cursor = Cursor { cluster, spell, trial: None, ..*cursor });
    }

    /// Proposes to place a node by choosing the frame to suit it.
    fn gauge(&mut self, cx: SystemView) -> bool {
        let frame = &self.frames.clusters[self.cursor.cluster];
        if frame.slide == 0 && frame.spin == 0 {
            return false;
        }
        let is_new = self.cursor.trial.is_some() || self.cursor.phase == Phase::Root;
        let mut opening = self.cursor.seed.nodes.map(NodeId);
        opening.sort_by_key(|&node| cx.incident[node].len() <= CROWD);
        is_new && opening.into_iter().any(|node| self.gauge_by(cx, node))
            || self.frontier(cx).into_iter().any(|(_, node)| self.gauge_by(cx, node))
    }

    /// The nodes that share an atom with the current cluster: points, directions, then the rest.
    fn frontier(&self, cx: SystemView) -> Vec<(Part, NodeId)> {
        let frame = &self.frames.clusters[self.cursor.cluster];
        let is_hub = |node: NodeId| cx.incident[node].len() > CROWD && cx.part(node) == Part::Point;
        let mut frontier = Vec::new();
        for &member in frame.members.iter().filter(|&&node| !is_hub(node)) {
            for &id in cx.incident[member].iter().filter(|&&id| !self.settled[id]) {
                let atom = &cx.atoms[id];
                if atom.reach <= frame.reach && !matches!(atom.law, Law::Check(_)) {
                    frontier.extend(atom.nodes.iter().map(|&node| (cx.part(node), node)));
                }
            }
        }
        frontier.retain(|&(part, node)| !part.is_number() && !self.holds(&cx, node));
        frontier.sort_unstable();
        frontier.dedup();
        if cx.dimensions == 3 && cx.has_headings {
            // A triangle with an angle tells a side that was not known, and one of bars does not.
            let is_plain = |node: NodeId| is_hub(node) || self.angles(cx, node).is_empty();
            frontier.sort_by_cached_key(|&(part, node)| (part, is_plain(node)));
        }
        frontier
    }

    fn gauge_by(&mut self, cx: SystemView, target: NodeId) -> bool {
        let (part, frame) = (cx.part(target), &self.frames.clusters[self.cursor.cluster]);
        if self.holds(&cx, target) || part.is_directed() && !self.holds(&cx, target.toward()) {
            return false;
        }
        // Turning moves a position in a known way only once the centre of turning is held.
        let has_centre = frame.pins.iter().any(|&pin| cx.part(pin) != Part::Plane);
        let is_direction = part == Part::Direction;
        let gauge = Gauge {
            slide: frame.slide > 0 && !is_direction,
            spin: if is_direction || has_centre && part != Part::Plane { frame.spin } else { 0 },
            stretch: frame.is_scalable()
                && frame.spin == cx.spins()
                && part == Part::Point
                && has_centre,
        };
        let slack = if gauge.slide { frame.slide } else { 0 } + gauge.spin.min(2);
        let (slack, needed) =
            (usize::from(slack) + usize::from(gauge.stretch), cx.freedoms(target));
        if slack == 0 {
            return false;
        }
        let mut rows = self.gather(cx, target, None) + slack;
        if rows < needed && part == Part::Point {
            rows += self.gather_indirect_loci(cx, target);
        }
        if rows >= needed && self.place(cx, target, false, gauge) {
            return true;
        }
        let partner = cx.partner(target).filter(|&partner| !self.holds(&cx, partner));
        partner.is_some()
            && self.gather(cx, target, partner) + slack > needed
            && self.place(cx, target, true, gauge)
    }

    fn next_cluster(&mut self, cx: SystemView) {
        let Cursor { cluster, trial, seed, best, .. } = self.cursor;
        if let Some(first) = trial.filter(|&first| !self.is_worth_keeping(cx, first as usize)) {
            let frame = &self.frames.clusters[cluster];
            let merit = (frame.freedoms(&cx) as u8, frame.members.len() as u32);
            let is_best = !frame.is_scalable() && best.is_none_or(|(most, _)| merit > most);
            let best = if is_best { Some((merit, seed)) } else { best };
            let Cursor { round, .. } = self.cursor;
            for &member in &frame.members {
                self.first_seen[member] = self.first_seen[member].min(first);
            }
            self.rewind(&cx, first as usize);
            self.has_dropped = true;
            self.turn(|cursor| {
                *cursor = Cursor { phase: Phase::Seeds, round, seed, best, ..*cursor }
            });
        } else if let Some(neighbour) = self.heaviest_neighbour() {
            self.switch(neighbour);
            return self.wake_members(cx, cluster);
        }
        self.switch(ClusterId::WORLD);
        if let Some(seed) = self.next_seed(cx) {
            self.start_cluster(cx, seed);
            let first = self.plan.steps.len() as u32;
            self.turn(|cursor| cursor.trial = Some(first));
        } else if self.cursor.again && self.cursor.round < MOST_ROUNDS {
            self.turn(|c| {
                *c = Cursor { again: false, round: c.round + 1, seed: Seed::default(), ..*c }
            });
            self.wake_unsettled(cx);
        } else {
            self.enter(Phase::Root);
        }
    }

    fn start_cluster(&mut self, cx: SystemView, seed: Seed) {
        let reach = if seed.kind == SeedKind::Scalable { Reach::Shape } else { Reach::Size };
        let cluster =
            self.frames.found(reach, cx.dimensions as u8, cx.spins(), self.plan.steps.len());
        self.switch(cluster);
        self.turn(|cursor| cursor.seed = seed);
    }

    /// Whether the cluster knows more than the few atoms that it was made from say outright.
    fn is_worth_keeping(&self, cx: SystemView, first: usize) -> bool {
        let members = &self.frames.clusters[self.cursor.cluster].members;
        let count = |wanted: &dyn Fn(Part, Owner) -> bool| {
            members.iter().filter(|&&node| wanted(cx.part(node), cx.nodes[node].owner)).count()
        };
        let steps = || first..self.plan.steps.len();
        let is_twin = |atom: AtomId| matches!(cx.atoms[atom].law, Law::Meet(_, on) if cx.part(on) == Part::Point);
        let twins = steps().filter(|&step| self.plan.atoms(step).any(is_twin)).count();
        let points = count(&|part, _| part == Part::Point).saturating_sub(twins);
        let bodies =
            count(&|part, owner| part != Part::Direction && matches!(owner, Owner::Element(_)))
                .saturating_sub(twins);
        let directions = count(&|part, _| part == Part::Direction);
        let is_bar = |atom: AtomId| {
            matches!(cx.atoms[atom].law, Law::Apart { .. }) || cx.atoms[atom].defines_ray()
        };
        let is_bare_triangle = cx.dimensions == 3
            && (points, bodies) == (3, 3)
            && steps()
                .all(|step| self.plan.sources(step).iter().flat_map(|s| s.atoms()).all(is_bar));
        let has_found_number =
            steps().flat_map(|step| self.plan.outputs(step)).any(|&node| cx.part(node).is_number());
        has_found_number
            || points >= 3 && !is_bare_triangle
            || bodies >= 4
            || !is_bare_triangle && directions >= if cx.dimensions == 3 { 3 } else { CROWD / 2 }
    }

    /// The heaviest cluster, if heavier than the current one, that holds one of its new members.
    fn heaviest_neighbour(&self) -> Option<ClusterId> {
        let Cursor { cluster, spell, .. } = self.cursor;
        if cluster == ClusterId::WORLD {
            return None;
        }
        let new = self.frames.clusters[cluster].members[spell as usize..].iter();
        let others = new.flat_map(|&node| self.frames.holders(node, cluster));
        let heaviest = others.max_by_key(|&other| self.frames.weight(other));
        heaviest.filter(|&other| self.frames.weight(other) > self.frames.weight(cluster))
    }

    fn next_seed(&mut self, cx: SystemView) -> Option<Seed> {
        let (last, now) = (self.cursor.seed, self.plan.steps.len() as u32);
        let kinds = [SeedKind::Rigid, SeedKind::Scalable, SeedKind::Radial].into_iter();
        for kind in kinds.filter(|&kind| kind >= last.kind) {
            let start = if kind == last.kind { last.nodes[0] } else { 0 };
            let mut next = start as usize;
            while next < cx.nodes.len() {
                let seen = next;
                let waiting = self.unsettled.as_slice()[next..].iter().position(|&count| count > 0);
                next = waiting.map_or(cx.nodes.len(), |skipped| next + skipped + 1);
                for first in &mut self.first_seen.as_mut_slice()[seen..next] {
                    *first = now.min(*first);
                }
                if waiting.is_some() {
                    let node = NodeId(next as u32 - 1);
                    let seeds =
                        cx.incident[node].iter().filter_map(|&id| self.seed(cx, kind, node, id));
                    if let Some(seed) = seeds.filter(|&seed| seed > last).min() {
                        return Some(seed);
                    }
                }
            }
        }
        None
    }

    /// The seed that an atom offers, if `node` is the one that it starts from.
    fn seed(&self, cx: SystemView, kind: SeedKind, node: NodeId, id: AtomId) -> Option<Seed> {
        let atom = &cx.atoms[id];
        if self.settled[id] || atom.tangled || atom.reach == Reach::World {
            return None;
        }
        let is_known = |n: &NodeId| !cx.part(*n).is_number() || self.frames.in_world(*n);
        let ends = match (kind, atom.law) {
            _ if !atom.nodes.iter().all(is_known) => return None,
            (SeedKind::Rigid, Law::Apart { a, b, .. }) if cx.part(b) == Part::Point => [a, b],
            (SeedKind::Scalable, Law::Heading { from, to, .. }) => [from.min(to), from.max(to)],
            (SeedKind::Radial, _) if cx.part(node) == Part::Direction && atom.rows > 0 => {
                // In 2D a ray's scalable seed has already passed its direction on.
                let is_tried = cx.dimensions == 2 && matches!(cx.nodes[node].owner, Owner::Ray(..));
                (!is_tried && !self.frames.in_world(node)).then_some([node; 2])?
            }
            _ => return None,
        };
        let holders: [SmallVec<_>; 2] = ends.map(|end| self.frames.holders(end, ClusterId::WORLD));
        if holders[0].iter().any(|cluster| holders[1].contains(cluster)) {
            return None;
        }
        // A hub's seeds are found from their other ends.
        let is_crowded = cx.incident[ends[0]].len() > CROWD;
        let [owner, other] = if is_crowded { [ends[1], ends[0]] } else { ends };
        (owner == node).then_some(Seed { kind, nodes: [owner.0, other.0] })
    }

    fn wake_unsettled(&mut self, cx: SystemView) {
        for node in cx.nodes.ids() {
            if self.unsettled[node] > 0 {
                self.wake_all(&cx, &[node]);
            }
        }
    }

    fn root(&mut self, cx: SystemView) -> bool {
        let frames = &self.frames;
        let is_rigid = |(_, frame): &(_, &super::frames::Cluster)| {
            !frame.absorbed && frame.reach == Reach::Size
        };
        let rigid = frames.clusters.iter().filter(is_rigid);
        let root = rigid.max_by_key(|&(id, frame)| (frame.freedoms(&cx), frames.weight(id)));
        let root = root.map(|(id, _)| id).filter(|_| !cx.is_anchored());
        if let (None, Some((_, seed)), false) = (root, self.cursor.best, cx.is_anchored()) {
            self.turn(|cursor| cursor.best = None);
            self.start_cluster(cx, seed);
            return false;
        }
        self.switch(ClusterId::WORLD);
        self.enter(Phase::Pinch);
        self.wake_unsettled(cx);
        root.is_some_and(|from| self.fit(cx, from, true))
    }

    pub(super) fn fit(&mut self, cx: SystemView, from: ClusterId, root: bool) -> bool {
        self.found.clear();
        self.begin(cx, Action::Fit { from, root }, ClusterId::WORLD);
        self.carry(cx, from, ClusterId::WORLD);
        true
    }
}
