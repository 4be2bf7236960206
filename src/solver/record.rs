//! A plan that has been run, with its numbers.

use std::collections::VecDeque;

use super::plan::Planner;
use super::run::Store;
use super::system::SystemView;
use super::{ElementId, sorted};
use crate::math::Scalar;

#[derive(Clone, Copy)]
pub(super) struct Record<'a, S: Scalar = f64> {
    pub(super) cx: SystemView<'a>,
    pub(super) planner: &'a Planner,
    pub(super) store: &'a Store<S>,
}

impl<S: Scalar> Record<'_, S> {
    /// The elements whose one root breaks a sign of the prototype.
    pub(super) fn flipped(&self) -> Vec<ElementId> {
        let plan = &self.planner.plan;
        let steps = (0..plan.steps.len()).filter(|&step| self.store.runs[step].report.has_flipped);
        let nodes = steps.flat_map(|step| plan.outputs(step));
        let elements = nodes.flat_map(|&node| self.cx.elements_of(node));
        sorted(elements.filter(|element| !element.is_world()))
    }

    /// The steps, and all that they depend on, nearest first.
    pub(super) fn ancestors(&self, steps: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let Planner { plan, frames, .. } = self.planner;
        let mut is_seen = vec![false; plan.steps.len()];
        let (mut queue, mut ancestors) = (VecDeque::from_iter(steps), Vec::new());
        while let Some(step) = queue.pop_front() {
            if is_seen.get(step) == Some(&false) {
                is_seen[step] = true;
                ancestors.push(step);
                queue.extend(plan.inputs(step).iter().filter_map(|&slot| frames.maker(slot)));
            }
        }
        ancestors
    }
}
