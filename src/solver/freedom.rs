//! The freedoms of a figure.

use nalgebra::{Matrix6, Rotation3, Vector6};

use super::Free;
use super::plan::Action;
use super::record::Record;
use super::run::Motion;
use super::system::{AtomId, Law, NodeId, Owner, Part};
use super::vector::*;
use crate::math::Scalar;
use crate::math::random::Random;
use crate::math::tolerance::RANK;

/// The sums of the steps' reports.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Count {
    /// Less the rigid motion of a problem that never mentions the world.
    pub(super) freedoms: usize,
    /// The equations beyond those that it takes to leave these freedoms.
    pub(super) surplus: usize,
    /// A block could move, so it gave one root and looked for no others.
    pub(super) is_sampled: bool,
    /// A check that the figure fails, though only on what a step took for a sample.
    pub(super) broken: Option<AtomId>,
}

impl<S: Scalar> Record<'_, S> {
    pub(super) fn count(&self) -> Count {
        let (mut freedoms, mut pinched, mut broken) = (0, 0, None);
        let steps = &self.planner.plan.steps;
        let (mut root, mut is_sampled) = (0, false);
        let is_metric =
            |id: AtomId| matches!(self.cx.atoms[id].law, Law::Apart { .. } | Law::Angle { .. });
        for (index, run) in self.store.runs[..steps.len()].iter().enumerate() {
            let moves = run.report.freedoms as usize;
            if moves > 0 && matches!(steps[index].action, Action::Fit { root: true, .. }) {
                root = moves;
            }
            is_sampled |=
                moves > 0 && !run.report.is_pinned && self.planner.plan.atoms(index).any(is_metric);
            freedoms += moves;
            pinched += run.report.pinched as usize;
            broken = broken.or(run.report.broken);
        }
        let surplus = (freedoms + pinched).saturating_add_signed(self.cx.excess);
        let rigid = match self.cx.is_anchored() {
            true => 0,
            false
                if root == freedoms
                    || root == self.cx.dimensions + usize::from(self.cx.spins()) =>
            {
                root
            }
            false => self.rigid_motions(&self.neighbour()),
        };
        Count { freedoms: freedoms.saturating_sub(rigid), surplus, is_sampled, broken }
    }

    /// A figure near this one, by node, that has no symmetry by chance.
    fn neighbour(&self) -> Vec<Vector> {
        let (cx, plan) = (self.cx, &self.planner.plan);
        let mut figure: Vec<_> =
            cx.nodes.ids().map(|node| plain(self.store.elsewhere(node))).collect();
        for (index, step) in plan.steps.iter().enumerate() {
            if let Action::Fit { root: false, .. } = step.action {
                let mut random = Random(index as u64);
                let turn = if cx.dimensions == 2 {
                    Vector::z() * random.signed_unit()
                } else {
                    random.vector(3)
                };
                let (rotation, to) = (*Rotation3::new(turn).matrix(), random.vector(cx.dimensions));
                let motion = Motion { rotation, to, ..Motion::none() };
                for &node in plan.outputs(index) {
                    figure[node.0 as usize] =
                        motion.apply(cx.part(node), plain(self.store.values[node.0 as usize]));
                }
            }
        }
        figure
    }

    /// How many independent rigid motions move the figure.
    fn rigid_motions(&self, figure: &[Vector]) -> usize {
        let (cx, at) = (self.cx, |node: NodeId| figure[node.0 as usize]);
        let is_own =
            |&node: &NodeId| matches!(cx.nodes[node].owner, Owner::Element(e) if !e.is_world());
        let nodes = || cx.nodes.ids().filter(is_own).filter(|&node| !cx.part(node).is_number());
        let positions = || nodes().filter(|&node| cx.part(node) != Part::Direction).map(at);
        let Some(centre) = positions().next() else { return 0 };
        let size = positions().map(|other| (other - centre).norm()).fold(0.0, f64::max);
        let size = if size > RANK * reach(centre).max(RANK) { size } else { 1.0 };
        let mut gram = Matrix6::<f64>::zeros();
        for node in nodes() {
            let velocity = |motion: usize| match (cx.part(node), motion < 3) {
                _ if cx.dimensions == 2 && (2..5).contains(&motion) => Vector::zeros(),
                (Part::Direction, true) => Vector::zeros(),
                (Part::Direction, false) => axis::<f64>(motion - 3).cross(&at(node)),
                (part, is_shift) => {
                    let turn = axis::<f64>(motion % 3).cross(&((at(node) - centre) / size));
                    let velocity = if is_shift { axis(motion) } else { turn };
                    match part {
                        Part::Axis => across(velocity, at(node.toward())),
                        Part::Plane => single(velocity.dot(&at(node.toward()))),
                        _ => velocity,
                    }
                }
            };
            let velocities: [Vector; 6] = std::array::from_fn(velocity);
            for row in [0, 1, 2].map(|row| Vector6::from_fn(|motion, _| velocities[motion][row])) {
                gram += row * row.transpose();
            }
        }
        let least = RANK * RANK * gram.trace() / 64.0;
        gram.symmetric_eigenvalues().iter().filter(|&&value| value > least).count()
    }

    /// What can still move; in a problem that never mentions the world, against its main cluster.
    pub(super) fn free(&self) -> Vec<Free> {
        let loose =
            self.cx.nodes.as_slice().iter().zip(&self.store.loose).filter(|(_, loose)| **loose);
        let mut free: Vec<_> = loose
            .filter_map(|(node, _)| match node.owner {
                Owner::Element(element) => Some(Free::Element(element)),
                Owner::Variable(variable) => Some(Free::Variable(variable)),
                _ => None,
            })
            .collect();
        free.dedup();
        free
    }
}
