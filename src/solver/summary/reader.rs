//! Telling which rule a step of the plan is, and what it places from what.

use super::{ClusterKind, PlanItem, Rule, StepSummary};
use crate::solver::plan::{Action, ClusterId, Gauge, Planner, StepSource, StepStatus};
use crate::solver::run::StepReport;
use crate::solver::system::{Amount, AtomId, Law, NodeId, Owner, Part, SystemView};
use crate::solver::{ConstraintId, Relation, sorted};

#[derive(Clone, Copy)]
pub(super) struct StepReader<'a> {
    pub(super) cx: SystemView<'a>,
    pub(super) planner: &'a Planner,
}

impl StepReader<'_> {
    pub(super) fn kind(self, cluster: ClusterId) -> ClusterKind {
        let frame = &self.planner.frames.clusters[cluster];
        let is_body = |&&node: &&NodeId| matches!(self.quantity(node), Some(PlanItem::Position(_)));
        match frame.members.iter().filter(is_body).count() {
            _ if cluster == ClusterId::WORLD => ClusterKind::World,
            _ if frame.is_scalable() => ClusterKind::Scalable,
            0 | 1 => ClusterKind::Radial,
            _ => ClusterKind::Rigid,
        }
    }

    fn quantity(self, node: NodeId) -> Option<PlanItem> {
        match (self.cx.nodes[node].owner, self.cx.part(node)) {
            (Owner::Element(element), Part::Direction) => Some(PlanItem::Direction(element)),
            (Owner::Element(element), Part::Radius) => Some(PlanItem::Radius(element)),
            (Owner::Element(element), _) => Some(PlanItem::Position(element)),
            (Owner::Variable(variable), _) => Some(PlanItem::Variable(variable)),
            (Owner::Ray(from, to), Part::Direction) => Some(PlanItem::Leg(from, to)),
            (Owner::Measure(_), _) => self.cx.measure_of(node).map(PlanItem::Measure),
            (Owner::Ray(..) | Owner::Coordinates(_), _) => None,
        }
    }

    /// Steps that only lay a hidden ray through its points, or that came to nothing, are left out.
    pub(super) fn is_worth_showing(self, index: usize, step: &StepSummary) -> bool {
        let is_hidden = step.outputs.iter().all(|quantity| matches!(quantity, PlanItem::Leg(..)));
        let has_constraints = !(step.solves.is_empty() && step.checks.is_empty());
        let is_bookkeeping = matches!(step.rule, Rule::Outright | Rule::Check | Rule::Loci);
        self.planner.plan.steps[index].status != Some(StepStatus::Open)
            && (has_constraints || !is_hidden || !is_bookkeeping && !step.outputs.is_empty())
    }

    pub(super) fn read(
        self,
        index: usize,
        report: StepReport,
        needs: Vec<usize>,
        roots: usize,
    ) -> StepSummary {
        let (cx, Planner { plan, frames, .. }) = (self.cx, self.planner);
        let (step, sources) = (&plan.steps[index], plan.sources(index));
        let is_used = |&(place, _): &(usize, _)| report.used & StepReport::bit(place) != 0;
        let used: Vec<StepSource> =
            sources.iter().copied().enumerate().filter(is_used).map(|(_, s)| s).collect();
        let owners = |sources: &[StepSource]| {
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
            StepSource::Pose(cluster) => Some(cluster),
            _ => None,
        });
        let (from, read): (_, Vec<_>) = match step.action {
            Action::Merge { from, .. } => {
                let shared = sources.iter().filter_map(|s| {
                    if let StepSource::Shared(node) = *s { Some(node) } else { None }
                });
                (Some(from), shared.collect())
            }
            Action::Rescale { from, .. } | Action::Fit { from, .. } => (Some(from), Vec::new()),
            _ => (None, plan.inputs(index).iter().map(|&slot| frames.node(slot)).collect()),
        };
        let outputs = sorted(plan.outputs(index).iter().filter_map(|&node| self.quantity(node)));
        let mut inputs = sorted(read.into_iter().filter_map(|node| self.quantity(node)));
        inputs.retain(|quantity| outputs.binary_search(quantity).is_err());
        let is_root = matches!(step.action, Action::Fit { root: true, .. });
        StepSummary {
            rule: if report.is_linear { Rule::Linear } else { self.rule(index, &used) },
            cluster: step.cluster.0 as usize,
            absorbs: absorbs.chain(from).map(|cluster| cluster.0 as usize).collect(),
            outputs,
            inputs,
            needs,
            solves,
            checks,
            roots,
            freedoms: if is_root { 0 } else { report.freedoms as usize },
        }
    }

    fn rule(self, index: usize, used: &[StepSource]) -> Rule {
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
            Action::Linear => Rule::Linear,
            Action::Merge { from, .. } => match self.kind(from) {
                ClusterKind::Scalable => Rule::MergeScalable,
                ClusterKind::Radial => Rule::MergeRadial,
                _ => Rule::MergeRigid,
            },
            Action::Block { .. } => {
                let bodies = plan.outputs(index).iter().filter_map(|&node| self.quantity(node));
                let bodies =
                    bodies.filter(|quantity| !matches!(quantity, PlanItem::Leg(..))).count();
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
                && matches!(used, [StepSource::Atom(_)]) =>
            {
                Rule::Formula
            }
            Action::Apex(target) => self.place_rule(target, Gauge::default(), used),
            Action::Place { target, gauge, .. } => self.place_rule(target, gauge, used),
        }
    }

    fn place_rule(self, target: NodeId, gauge: Gauge, used: &[StepSource]) -> Rule {
        let cx = self.cx;
        let law = |source: &StepSource| source.atoms().next().map(|id: AtomId| cx.atoms[id].law);
        let centre = |source: &StepSource| match (*source, law(source)) {
            (StepSource::Gap { a, .. }, _) => Some(a),
            (_, Some(Law::Apart { a, b, amount: Amount::Term(_) | Amount::Node(_), .. }))
                if cx.part(b) == Part::Point =>
            {
                Some(if a == target { b } else { a })
            }
            _ => None,
        };
        let ray = |source: &StepSource| match law(source)? {
            Law::Meet(_, line) | Law::Offset { plane: line, .. } => match cx.nodes[line].owner {
                Owner::Ray(from, to) => Some([from, to].map(|end| cx.positions[end])),
                _ => None,
            },
            _ => None,
        };
        let is_angle = |source: &&StepSource| {
            matches!(source, StepSource::Bearing { .. })
                || matches!(law(source), Some(Law::Angle { .. }))
        };
        let (centres, rays): (Vec<_>, Vec<_>) =
            (used.iter().filter_map(centre).collect(), used.iter().filter_map(ray).collect());
        let angles = used.iter().filter(is_angle).count();
        let apex = |source: &StepSource| match *source {
            StepSource::Cone { heading, .. } => Some(cx.leg(heading, target).1),
            StepSource::Arc { .. } => Some(target),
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
            _ if matches!(used, [StepSource::Carried { .. }]) => Rule::MergeRadial,
            _ if used.len() == 1 => Rule::Outright,
            _ => Rule::Loci,
        }
    }
}
