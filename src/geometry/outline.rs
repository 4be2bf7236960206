//! The plan as data, for people to read: which rule places what, from what.

use std::ops::ControlFlow;

use super::plan::{Action, ClusterId, Gauge, Planner, Source, Verdict};
use super::run::Tally;
use super::solver::{Session, figures};
use super::system::{Amount, AtomId, Context, Law, NodeId, Owner, Part};
use super::*;
use crate::interrupt::Interrupted;

/// How a step places its nodes. The numbers are those of van der Meiden's rewrite rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    /// `at` or `toward`.
    Given,
    /// The cluster's frame is chosen to suit it.
    Frame,
    /// One constraint gives it.
    Outright,
    Loci,
    Measured,
    Formula,
    Check,
    /// 1 in 2D, 9 in 3D.
    MergeRigid,
    /// 2.
    ChainAngles,
    /// 3 in 2D, 10 in 3D.
    MergeScalable,
    /// 4.
    ThreeSides,
    /// 5.
    SideAngleSide,
    /// 6.
    SideSideAngle,
    /// 7.
    TwoAngles,
    /// 8.
    Rescale,
    /// 11.
    MergeRadial,
    /// 12.
    Tetrahedron,
    /// 13.
    ThreeAngles,
    /// 14. Its cone meets its circle in a quartic, so it is solved as a block is.
    Hinge,
    /// A cluster is set down on its prototype.
    Fit,
    Block,
}

impl Rule {
    pub(crate) fn number(self, space: crate::math::Space) -> Option<u8> {
        let is_flat = space == crate::math::Space::Two;
        Some(match self {
            Self::MergeRigid => {
                if is_flat {
                    1
                } else {
                    9
                }
            }
            Self::ChainAngles => 2,
            Self::MergeScalable => {
                if is_flat {
                    3
                } else {
                    10
                }
            }
            Self::ThreeSides => 4,
            Self::SideAngleSide => 5,
            Self::SideSideAngle => 6,
            Self::TwoAngles => 7,
            Self::Rescale => 8,
            Self::MergeRadial => 11,
            Self::Tetrahedron => 12,
            Self::ThreeAngles => 13,
            Self::Hinge => 14,
            _ => return None,
        })
    }
}

/// What a step places or reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Piece {
    Position(ElementId),
    Direction(ElementId),
    Radius(ElementId),
    Variable(VariableId),
    /// The direction from one point to another.
    Leg(ElementId, ElementId),
    Measure(Measure),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ClusterKind {
    World,
    Rigid,
    Scalable,
    Radial,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Move {
    pub(crate) rule: Rule,
    /// The cluster that it adds to, and those that it absorbs.
    pub(crate) cluster: usize,
    pub(crate) absorbs: Vec<usize>,
    pub(crate) outputs: Vec<Piece>,
    pub(crate) inputs: Vec<Piece>,
    /// The earlier moves whose results it reads.
    pub(crate) needs: Vec<usize>,
    /// The constraints that it solves, and those that it only checks.
    pub(crate) solves: Vec<ConstraintId>,
    pub(crate) checks: Vec<ConstraintId>,
    /// How many of its roots count; none if the search ends here.
    pub(crate) roots: usize,
    /// Apart from the rigid motion of a problem that never mentions the world.
    pub(crate) freedoms: usize,
}

impl Move {
    /// Whether the next move reads as part of this one: more that is given, or the position of what
    /// this one has turned.
    fn leads_to(&self, next: &Self) -> bool {
        let is_one_element = matches!((&self.outputs[..], &next.outputs[..]),
            ([Piece::Direction(a)], [Piece::Position(b)]) if a == b);
        self.cluster == next.cluster
            && (self.roots, next.roots) == (1, 1)
            && match (self.rule, next.rule) {
                (Rule::Given, Rule::Given) => true,
                (Rule::Outright | Rule::Loci, Rule::Outright | Rule::Loci) => is_one_element,
                _ => false,
            }
    }

    fn take_in(&mut self, next: Self) {
        self.outputs.extend(next.outputs);
        self.needs.extend(next.needs);
        self.solves.extend(next.solves);
        self.checks.extend(next.checks);
        if self.rule != Rule::Given {
            self.inputs = sorted(self.inputs.iter().copied().chain(next.inputs));
            self.inputs.retain(|piece| !self.outputs.contains(piece));
            self.checks.retain(|id| !self.solves.contains(id));
            self.rule = next.rule;
        }
    }
}

/// The plan up to the first figure, or else up to the last failure.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Outline {
    pub(crate) moves: Vec<Move>,
    /// The world comes first.
    pub(crate) clusters: Vec<ClusterKind>,
}

impl Solver {
    pub(crate) fn outline(&self, roots: Roots) -> Result<Outline, Interrupted> {
        let problem = self.problem();
        let Session { system, mut planner, mut store, .. } = Session::new(problem);
        let cx = Context { problem, system: &system };
        let mut freedoms = usize::MAX;
        let ending = figures(cx, &mut planner, &mut store, roots, &mut |_, count| {
            freedoms = count.freedoms;
            ControlFlow::Break(())
        })?;
        let failure = ending.failures.last().map(|&(step, _)| step).filter(|_| ending.figures == 0);
        let reader = Reader { cx, planner: &planner };
        let (plan, mut moves) = (&planner.plan, Vec::new());
        // The moves that each step stands for: its own, or those that it needs if it has none.
        let mut shown: Vec<Vec<usize>> = Vec::new();
        for index in 0..plan.steps.len().min(failure.map_or(usize::MAX, |step| step + 1)) {
            let makers = plan.inputs(index).iter().filter_map(|&slot| planner.frames.maker(slot));
            let needs = sorted(makers.filter_map(|maker| shown.get(maker)).flatten().copied());
            let has_failed = failure == Some(index);
            let tally = if has_failed { Tally::using(u64::MAX) } else { store.runs[index].tally };
            let roots = if has_failed { 0 } else { store.roots(index) };
            let step = reader.read(index, tally, needs, roots);
            if let Some(last) = moves.last_mut().filter(|last: &&mut Move| last.leads_to(&step)) {
                last.take_in(step);
                shown.push(vec![moves.len() - 1]);
            } else if has_failed || reader.is_worth_showing(index, &step) {
                shown.push(vec![moves.len()]);
                moves.push(step);
            } else {
                shown.push(step.needs);
            }
        }
        // A block may take up what a slender main cluster leaves of the rigid motion.
        for (place, step) in moves.iter_mut().enumerate().rev() {
            step.freedoms = step.freedoms.min(freedoms);
            freedoms -= step.freedoms;
            step.outputs.sort_unstable();
            step.needs = sorted(step.needs.iter().copied().filter(|&need| need != place));
        }
        Ok(Outline {
            moves,
            clusters: planner.frames.clusters.ids().map(|id| reader.kind(id)).collect(),
        })
    }
}

#[derive(Clone, Copy)]
struct Reader<'a> {
    cx: Context<'a>,
    planner: &'a Planner,
}

impl Reader<'_> {
    fn kind(self, cluster: ClusterId) -> ClusterKind {
        let frame = &self.planner.frames.clusters[cluster];
        let is_body = |&&node: &&NodeId| matches!(self.piece(node), Some(Piece::Position(_)));
        match frame.members.iter().filter(is_body).count() {
            _ if cluster == ClusterId::WORLD => ClusterKind::World,
            _ if frame.is_scalable() => ClusterKind::Scalable,
            0 | 1 => ClusterKind::Radial,
            _ => ClusterKind::Rigid,
        }
    }

    fn piece(self, node: NodeId) -> Option<Piece> {
        match (self.cx.nodes[node].owner, self.cx.part(node)) {
            (Owner::Element(element), Part::Direction) => Some(Piece::Direction(element)),
            (Owner::Element(element), Part::Radius) => Some(Piece::Radius(element)),
            (Owner::Element(element), _) => Some(Piece::Position(element)),
            (Owner::Variable(variable), _) => Some(Piece::Variable(variable)),
            (Owner::Ray(from, to), Part::Direction) => Some(Piece::Leg(from, to)),
            (Owner::Measure(_), _) => self.cx.measure_of(node).map(Piece::Measure),
            (Owner::Ray(..) | Owner::Coordinates(_), _) => None,
        }
    }

    /// Steps that only lay a hidden ray through its points, or that came to nothing, are left out.
    fn is_worth_showing(self, index: usize, step: &Move) -> bool {
        let is_hidden = step.outputs.iter().all(|piece| matches!(piece, Piece::Leg(..)));
        let has_constraints = !(step.solves.is_empty() && step.checks.is_empty());
        let is_bookkeeping = matches!(step.rule, Rule::Outright | Rule::Check | Rule::Loci);
        self.planner.plan.steps[index].verdict != Some(Verdict::Open)
            && (has_constraints || !is_hidden || !is_bookkeeping && !step.outputs.is_empty())
    }

    fn read(self, index: usize, tally: Tally, needs: Vec<usize>, roots: usize) -> Move {
        let (cx, Planner { plan, frames, .. }) = (self.cx, self.planner);
        let (step, sources) = (&plan.steps[index], plan.sources(index));
        let is_used = |&(place, _): &(usize, _)| tally.used & Tally::bit(place) != 0;
        let used: Vec<Source> =
            sources.iter().copied().enumerate().filter(is_used).map(|(_, s)| s).collect();
        let owners = |sources: &[Source]| {
            let atoms = sources.iter().flat_map(|source| source.atoms());
            sorted(atoms.filter_map(|atom| cx.atoms[atom].constraint))
        };
        let is_stated = |&id: &ConstraintId| {
            !matches!(cx.problem.constraints[id].relation, Relation::Reads(_) | Relation::Tests(_))
        };
        let solves = if let Action::Check(_) = step.action { Vec::new() } else { owners(&used) };
        let mut checks = owners(sources);
        checks.retain(|id| solves.binary_search(id).is_err() && (is_stated(id) || roots == 0));
        let absorbs = sources.iter().filter_map(|source| match *source {
            Source::Pose(cluster) => Some(cluster),
            _ => None,
        });
        let (from, read): (_, Vec<_>) = match step.action {
            Action::Merge { from, .. } => {
                let shared = sources
                    .iter()
                    .filter_map(|s| if let Source::Shared(node) = *s { Some(node) } else { None });
                (Some(from), shared.collect())
            }
            Action::Rescale { from, .. } | Action::Fit { from, .. } => (Some(from), Vec::new()),
            _ => (None, plan.inputs(index).iter().map(|&slot| frames.node(slot)).collect()),
        };
        let outputs = sorted(plan.outputs(index).iter().filter_map(|&node| self.piece(node)));
        let mut inputs = sorted(read.into_iter().filter_map(|node| self.piece(node)));
        inputs.retain(|piece| outputs.binary_search(piece).is_err());
        let is_root = matches!(step.action, Action::Fit { root: true, .. });
        Move {
            rule: self.rule(index, &used),
            cluster: step.cluster.0 as usize,
            absorbs: absorbs.chain(from).map(|cluster| cluster.0 as usize).collect(),
            outputs,
            inputs,
            needs,
            solves,
            checks,
            roots,
            freedoms: if is_root { 0 } else { tally.freedoms as usize },
        }
    }

    fn rule(self, index: usize, used: &[Source]) -> Rule {
        let (cx, plan) = (self.cx, &self.planner.plan);
        let has = |wanted: fn(Law) -> bool| {
            used.iter()
                .flat_map(|source| source.atoms())
                .filter(|&id| wanted(cx.atoms[id].law))
                .count()
        };
        match plan.steps[index].action {
            Action::Check(_) => Rule::Check,
            Action::Rescale { .. } => Rule::Rescale,
            Action::Fit { .. } => Rule::Fit,
            Action::Merge { from, .. } => match self.kind(from) {
                ClusterKind::Scalable => Rule::MergeScalable,
                ClusterKind::Radial => Rule::MergeRadial,
                _ => Rule::MergeRigid,
            },
            Action::Block { .. } => {
                let bodies = plan.outputs(index).iter().filter_map(|&node| self.piece(node));
                let bodies = bodies.filter(|piece| !matches!(piece, Piece::Leg(..))).count();
                let laws = [
                    has(|law| matches!(law, Law::Apart { .. })),
                    has(|law| matches!(law, Law::Angle { .. })),
                ];
                if (cx.dimensions, bodies, laws) == (3, 1, [2, 1]) {
                    Rule::Hinge
                } else {
                    Rule::Block
                }
            }
            _ if has(|law| matches!(law, Law::Fix(..) | Law::Aim(..))) > 0 => Rule::Given,
            _ if has(|law| matches!(law, Law::Formula { .. })) == used.len()
                && matches!(used, [Source::Atom(_)]) =>
            {
                Rule::Formula
            }
            Action::Apex(target) => self.place_rule(target, Gauge::default(), used),
            Action::Place { target, gauge, .. } => self.place_rule(target, gauge, used),
        }
    }

    fn place_rule(self, target: NodeId, gauge: Gauge, used: &[Source]) -> Rule {
        let cx = self.cx;
        let law = |source: &Source| source.atoms().next().map(|id: AtomId| cx.atoms[id].law);
        let centre = |source: &Source| match (*source, law(source)) {
            (Source::Gap { a, .. }, _) => Some(a),
            (_, Some(Law::Apart { a, b, amount: Amount::Term(_) | Amount::Node(_), .. }))
                if cx.part(b) == Part::Point =>
            {
                Some(if a == target { b } else { a })
            }
            _ => None,
        };
        let ray = |source: &Source| match law(source)? {
            Law::Meet(_, line) | Law::Offset { plane: line, .. } => match cx.nodes[line].owner {
                Owner::Ray(from, to) => Some([from, to].map(|end| cx.positions[end])),
                _ => None,
            },
            _ => None,
        };
        let is_angle = |source: &&Source| {
            matches!(source, Source::Bearing { .. })
                || matches!(law(source), Some(Law::Angle { .. }))
        };
        let (centres, rays): (Vec<_>, Vec<_>) =
            (used.iter().filter_map(centre).collect(), used.iter().filter_map(ray).collect());
        let angles = used.iter().filter(is_angle).count();
        let apex = |source: &Source| match *source {
            Source::Cone { heading, .. } => Some(cx.leg(heading, target).1),
            Source::Arc { .. } => Some(target),
            _ => None,
        };
        let apexes: Vec<_> = used.iter().filter_map(apex).collect();
        match (cx.part(target), &centres[..], &rays[..], angles) {
            (Part::Radius | Part::Scalar, ..) => Rule::Measured,
            (Part::Point, [centre], [], 1) if used.len() == 2 => match apexes.contains(centre) {
                true => Rule::SideAngleSide,
                false => Rule::SideSideAngle,
            },
            (Part::Point, [], [], 2) if used.len() == 2 && cx.dimensions == 3 => Rule::TwoAngles,
            (Part::Point, [_, _], [], 0) if used.len() == 2 => Rule::ThreeSides,
            _ if gauge != Gauge::default() => Rule::Frame,
            (Part::Point, ..) if centres.len() + angles == 3 && cx.dimensions == 3 => {
                Rule::Tetrahedron
            }
            (Part::Point, [centre], [ends], 0) if ends.contains(centre) => Rule::SideAngleSide,
            (Part::Point, [_], [_], 0) => Rule::SideSideAngle,
            (Part::Point, [], [_, _], 0) | (Part::Point, [], [_], 1) => Rule::TwoAngles,
            (Part::Direction, .., 1) if cx.dimensions == 2 => Rule::ChainAngles,
            (Part::Direction, .., 2) if used.len() == 2 => Rule::ThreeAngles,
            _ if matches!(used, [Source::Carried { .. }]) => Rule::MergeRadial,
            _ if used.len() == 1 => Rule::Outright,
            _ => Rule::Loci,
        }
    }
}
