//! The plan as data, for people to read: which rule places what, from what.

mod reader;

use std::ops::ControlFlow;

use reader::StepReader;

use super::run::StepReport;
use super::state::{PlanState, figures};
use super::system::SystemView;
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
    Linear,
    Block,
}

impl Rule {
    pub(crate) fn number(self, space: crate::math::Space) -> Option<u8> {
        let is_flat = space == crate::math::Space::Two;
        Some(match self {
            Self::MergeRigid if is_flat => 1,
            Self::MergeRigid => 9,
            Self::ChainAngles => 2,
            Self::MergeScalable if is_flat => 3,
            Self::MergeScalable => 10,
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
pub(crate) enum PlanItem {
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
pub(crate) struct StepSummary {
    pub(crate) rule: Rule,
    /// The cluster that it adds to, and those that it absorbs.
    pub(crate) cluster: usize,
    pub(crate) absorbs: Vec<usize>,
    pub(crate) outputs: Vec<PlanItem>,
    pub(crate) inputs: Vec<PlanItem>,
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

impl StepSummary {
    /// Whether the next move reads as part of this one: more that is given, or the position of what
    /// this one has turned.
    fn leads_to(&self, next: &Self) -> bool {
        let is_one_element = matches!((&self.outputs[..], &next.outputs[..]),
            ([PlanItem::Direction(a)], [PlanItem::Position(b)]) if a == b);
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
            self.inputs.retain(|quantity| !self.outputs.contains(quantity));
            self.checks.retain(|id| !self.solves.contains(id));
            self.rule = next.rule;
        }
    }
}

/// The plan up to the first figure, or else up to the last failure.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct PlanSummary {
    pub(crate) moves: Vec<StepSummary>,
    /// The world comes first.
    pub(crate) clusters: Vec<ClusterKind>,
}

impl Solver {
    pub(crate) fn summary(&self, roots: Roots) -> Result<PlanSummary, Interrupted> {
        let problem = self.problem();
        let PlanState { system, mut planner, mut store, .. } = PlanState::new(problem);
        let cx = SystemView { problem, system: &system };
        let mut freedoms = usize::MAX;
        let ending = figures(cx, &mut planner, &mut store, roots, &mut |_, count| {
            freedoms = count.freedoms;
            ControlFlow::Break(())
        })?;
        let failure = ending.failures.last().map(|&(step, _)| step).filter(|_| ending.figures == 0);
        let reader = StepReader { cx, planner: &planner };
        let (plan, mut moves) = (&planner.plan, Vec::new());
        // The moves that each step stands for: its own, or those that it needs if it has none.
        let mut shown: Vec<Vec<usize>> = Vec::new();
        for index in 0..plan.steps.len().min(failure.map_or(usize::MAX, |step| step + 1)) {
            let makers = plan.inputs(index).iter().filter_map(|&slot| planner.frames.maker(slot));
            let needs = sorted(makers.filter_map(|maker| shown.get(maker)).flatten().copied());
            let has_failed = failure == Some(index);
            let report =
                if has_failed { StepReport::using(u64::MAX) } else { store.runs[index].report };
            let roots = if has_failed { 0 } else { store.roots(index) };
            let step = reader.read(index, report, needs, roots);
            if let Some(last) =
                moves.last_mut().filter(|last: &&mut StepSummary| last.leads_to(&step))
            {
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
        Ok(PlanSummary {
            moves,
            clusters: planner.frames.clusters.ids().map(|id| reader.kind(id)).collect(),
        })
    }
}
