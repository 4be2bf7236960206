//! Telling when two figures differ only by a rigid motion and by senses that nothing reads.
//!
//! A free-floating figure is built in a frame that is fixed on its first few nodes. If one of
//! those is a direction whose sense nothing reads, the figure turned half round about an axis of
//! the frame is built too, and must not be shown again.

use super::diagnosis::Record;
use super::plan::{Action, Planner};
use super::system::{NodeId, Owner, Part};
use super::tolerance;
use super::vector::*;
use crate::math::Scalar;

#[derive(Default)]
pub(super) struct Shown {
    /// Each figure's nodes, in the frame it was built in.
    figures: Vec<Vec<Vector>>,
}

impl Shown {
    pub(super) fn is_new<S: Scalar>(&mut self, record: Record<S>) -> bool {
        let Some(figure) = built(record) else { return true };
        let cx = record.cx;
        let is_same = |other: &[Vector], half_turn: Vector| {
            let size = figure.iter().map(|&at| reach(at)).fold(0.0, f64::max);
            cx.nodes.iter().zip(figure.iter().zip(other)).all(|((id, node), (&a, b))| {
                let b = if node.part.is_number() { *b } else { b.component_mul(&half_turn) };
                let toward = || figure[id.toward().0 as usize];
                let gap = match node.part {
                    Part::Direction if !node.oriented => a.cross(&b).norm(),
                    Part::Axis => across(a - b, toward()).norm(),
                    Part::Plane => (a - b).dot(&toward()).abs(),
                    _ => (a - b).norm(),
                };
                gap <= 16.0 * tolerance::slack(size, size)
            })
        };
        let half_turns =
            [[-1.0, -1.0, 1.0], [1.0, -1.0, -1.0], [-1.0, 1.0, -1.0]].map(Vector::from);
        let half_turns = &half_turns[..usize::from(cx.spins())];
        let is_new =
            !self.figures.iter().any(|other| half_turns.iter().any(|&turn| is_same(other, turn)));
        self.figures.extend(is_new.then_some(figure));
        is_new
    }
}

/// The figure in the frame of its one cluster, if that frame can have been turned half round.
fn built<S: Scalar>(record: Record<S>) -> Option<Vec<Vector>> {
    let (cx, Planner { plan, frames, .. }) = (record.cx, record.planner);
    let is_unread = |node: NodeId| cx.part(node) == Part::Direction && !cx.nodes[node].oriented;
    (!cx.is_anchored() && cx.has_directions && cx.nodes.ids().any(is_unread)).then_some(())?;
    let root = plan.steps.iter().rev().find_map(|step| match step.action {
        Action::Fit { from, root: true } => Some(from),
        _ => None,
    })?;
    let value = |node: NodeId| match cx.nodes[node].owner {
        _ if cx.is_given(node) => Some(Vector::zeros()),
        Owner::Element(_) | Owner::Variable(_) => {
            frames.slot(&cx, root, node).map(|slot| plain(record.store.values[slot.0 as usize]))
        }
        _ => Some(Vector::zeros()),
    };
    cx.nodes.ids().map(value).collect()
}
