//! The depth-first search over the roots of a plan's steps, planning as it goes.
//!
//! From a failure it jumps back to the latest choice that the failing step depends on, so
//! independent features never multiply each other's work.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use super::Roots;
use super::numeric;
use super::plan::{Action, Planner, Spent, StepStatus};
use super::run::*;
use super::system::{AtomId, SystemView};
use crate::interrupt::{self, Interrupted};
use crate::math::Scalar;

/// Choosing among roots is NP-hard. After this many simple steps since it first went back, and this
/// many more for each step of the plan, a search that has no new figure gives up.
const PATIENCE: (usize, usize) = (3_000_000, 64);

/// How many of the last failures are kept, to start the search for a conflict from.
const FAILURES_KEPT: usize = 32;

/// A step with several roots.
struct ChoicePoint {
    step: usize,
    taken: usize,
    count: usize,
    /// The earlier steps that the failures of its roots so far depend on.
    blame: BTreeSet<usize>,
    /// A figure has been found with one of its roots.
    fruitful: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Ending {
    pub(super) figures: usize,
    /// Figures may have been missed.
    pub(super) incomplete: bool,
    /// It ran out of patience with roots still to try.
    pub(super) gave_up: bool,
    /// The last few failures, each after its step's index.
    pub(super) failures: Vec<(usize, StepFailure)>,
}

/// What the caller makes of a figure.
pub(super) type Visit<'v, S> =
    dyn FnMut(&Planner, &Store<S>) -> Result<ControlFlow<()>, AtomId> + 'v;

pub(super) struct Backtracking<'a, S: Scalar> {
    cx: SystemView<'a>,
    planner: &'a mut Planner,
    store: &'a mut Store<S>,
    roots: Roots,
    branches: Vec<ChoicePoint>,
    ending: Ending,
    /// The work done when the search first went back since the last figure.
    turned: Option<usize>,
}

impl<'a, S: Scalar> Backtracking<'a, S> {
    pub(super) fn new(
        cx: SystemView<'a>,
        planner: &'a mut Planner,
        store: &'a mut Store<S>,
        roots: Roots,
    ) -> Self {
        store.runs.resize(planner.plan.steps.len(), Run::default());
        store.make_room(planner.frames.len());
        let (branches, ending) = (Vec::new(), Ending::default());
        Self { cx, planner, store, roots, branches, ending, turned: None }
    }

    /// Shows `visit` each figure. It may refuse one, naming the check at fault.
    pub(super) fn run(mut self, visit: &mut Visit<S>) -> Result<Ending, Interrupted> {
        let mut next = 0;
        loop {
            let (stop, failure) = self.descend(next)?;
            let blame = match failure {
                Some(failure) => self.fail(stop, failure),
                None => match visit(self.planner, self.store) {
                    Ok(flow) => {
                        self.succeed();
                        if flow.is_break() {
                            let has_more = |branch: &ChoicePoint| branch.taken + 1 < branch.count;
                            self.ending.incomplete |= self.branches.iter().any(has_more);
                            return Ok(self.ending);
                        }
                        BTreeSet::new()
                    }
                    Err(atom) => {
                        self.fail(stop, StepFailure { atom: Some(atom), ..StepFailure::default() });
                        self.branches.iter().map(|branch| branch.step).collect()
                    }
                },
            };
            let Some((step, root)) = self.retreat(blame) else { return Ok(self.ending) };
            self.store.work += (stop - step) / 8;
            let wasted = self.store.work - *self.turned.get_or_insert(self.store.work);
            if wasted > PATIENCE.0 + PATIENCE.1 * stop {
                return Ok(Ending { incomplete: true, gave_up: true, ..self.ending });
            }
            self.take(step, root);
            next = step + 1;
        }
    }

    /// Runs steps from `index` until one fails, or all is placed.
    fn descend(&mut self, mut index: usize) -> Result<(usize, Option<StepFailure>), Interrupted> {
        loop {
            interrupt::check()?;
            if index == self.planner.plan.steps.len() {
                let Some(proposed) = self.planner.propose(self.cx) else {
                    return Ok((index, None));
                };
                index = proposed;
                self.store.runs.truncate(index);
                self.store.runs.push(Run::default());
                while self.branches.pop_if(|branch| branch.step >= index).is_some() {}
            }
            if !self.store.is_fresh(self.cx, &self.planner.plan, index)
                && let Some(failure) = self.execute(index)?
            {
                return Ok((index, Some(failure)));
            }
            if self.store.runs[index].has_choice {
                let Choice { roots, complete, .. } = &self.store.choices[&index];
                self.ending.incomplete |= !complete;
                let (count, blame) = (roots.len(), BTreeSet::new());
                self.branches.push(ChoicePoint {
                    step: index,
                    taken: 0,
                    count,
                    blame,
                    fruitful: false,
                });
                self.take(index, 0);
            }
            index += 1;
        }
    }

    #[inline]
    fn execute(&mut self, index: usize) -> Result<Option<StepFailure>, Interrupted> {
        let (cx, roots, Planner { plan, frames, .. }) = (self.cx, self.roots, &*self.planner);
        let Some(defaults) = &cx.problem.defaults else { return self.work_out(index) };
        let job = StepJob { cx, frames, plan, store: self.store, index, roots };
        let stale = job.stale_shadows(defaults)?;
        for &(slot, _) in &stale {
            self.store.shadows[slot] = self.store.values[slot];
        }
        let result = self.work_out(index);
        stale.into_iter().for_each(|(slot, shadow)| self.store.shadows[slot] = shadow);
        result
    }

    #[inline]
    fn work_out(&mut self, index: usize) -> Result<Option<StepFailure>, Interrupted> {
        self.store.clock += 1;
        self.store.work += 1;
        let (cx, roots, Planner { plan, frames, .. }) = (self.cx, self.roots, &*self.planner);
        let job = StepJob { cx, frames, plan, store: self.store, index, roots };
        let mut run = Run { stamp: self.store.clock, ..Run::default() };
        let action = plan.steps[index].action;
        if let Action::Apex(target) = action
            && let Some(placed) = job.apex(target)
        {
            self.store.runs[index] = Run { report: StepReport::using(u64::MAX), ..run };
            self.settle(index, StepStatus::Done(Spent::default()), &[placed]);
            return Ok(None);
        }
        if let Action::Fit { from, root } = action {
            let (motion, report, hold) = job.fit(from, root, numeric::free_pose)?;
            let stamp = if hold == Determinacy::Firm { run.stamp } else { 0 };
            self.store.runs[index] = Run { stamp, report, ..run };
            self.settle(index, StepStatus::Done(Spent::default()), &[]);
            let plan = &self.planner.plan;
            let members = plan.inputs(index).iter().zip(plan.outputs(index));
            self.store.set_down(cx, members, &motion, !root, hold != Determinacy::None);
            return Ok(None);
        }
        let mut work = 0;
        let outcome = match action {
            Action::Apex(target) => job.place(target, false, Default::default()),
            Action::Place { target, .. } if cx.part(target).is_number() => job.isolate(target),
            Action::Place { target, joint, gauge } => job.place(target, joint, gauge),
            Action::Check(_) => job.check(),
            Action::Merge { from, shared } => job.merge(from, shared),
            Action::Rescale { from, shared } => job.rescale(from, shared),
            Action::Fit { .. } => unreachable!("it cannot fail, and was dealt with above"),
            Action::Linear => job.linear(&mut work).unwrap_or(StepOutcome::Open),
            Action::Block { .. } if let Some(outcome) = job.linear(&mut work) => outcome,
            Action::Block { last } => {
                let key = job.key(last);
                match key.as_ref().and_then(|key| job.store.block_cache.get(key)) {
                    Some(outcome) => outcome,
                    None => {
                        let outcome = numeric::solve(&job, last, &mut work)?;
                        key.into_iter().for_each(|it| self.store.block_cache.keep(it, &outcome));
                        outcome
                    }
                }
            }
        };
        self.store.work += work;
        if let StepOutcome::Found(Choice { is_fleeting: true, .. }) = outcome {
            run.stamp = 0;
        }
        match outcome {
            StepOutcome::Failed(failure) => {
                self.store.runs[index].stamp = 0;
                return Ok(Some(failure));
            }
            StepOutcome::Open => self.settle(index, StepStatus::Open, &[]),
            StepOutcome::Found(Choice { roots, complete: true, .. }) if roots.len() == 1 => {
                run.report = roots[0].report;
                self.settle(index, StepStatus::Done(roots[0].spent), &roots[0].placed);
            }
            StepOutcome::Found(choice) => {
                run.has_choice = true;
                self.store.choices.insert(index, choice);
            }
        }
        self.store.runs[index] = run;
        Ok(None)
    }

    fn take(&mut self, index: usize, root: usize) {
        let root = self.store.choices[&index].roots[root].clone();
        self.store.clock += 1;
        self.store.runs[index].report = root.report;
        self.settle(index, StepStatus::Done(root.spent), &root.placed);
    }

    /// Tells the planner how the step came out, and stores its outputs.
    #[inline(always)]
    fn settle(&mut self, index: usize, status: StepStatus, placed: &[Placed<S>]) {
        if self.planner.plan.steps[index].status != Some(status) {
            self.planner.accept(self.cx, index, status);
            self.store.make_room(self.planner.frames.len());
        }
        let Planner { plan, frames, .. } = &*self.planner;
        for (&node, placed) in plan.outputs(index).iter().zip(placed) {
            let slot = frames.slot(&self.cx, plan.steps[index].cluster, node);
            self.store.write(slot.expect("an accepted step's outputs have slots"), placed);
        }
    }

    fn succeed(&mut self) {
        self.ending.figures += 1;
        self.turned = None;
        for branch in self.branches.iter_mut().rev().take_while(|branch| !branch.fruitful) {
            branch.fruitful = true;
        }
        for branch in &mut self.branches {
            let Choice { roots, spares, first_only, .. } = &self.store.choices[&branch.step];
            if *first_only {
                branch.count = 0;
            } else if branch.taken + spares < roots.len() {
                branch.count = roots.len() - spares;
            }
        }
    }

    /// Records a failure, and returns the steps that it follows from.
    fn fail(&mut self, step: usize, failure: StepFailure) -> BTreeSet<usize> {
        self.ending.incomplete |= failure.unsure;
        if !self.ending.failures.contains(&(step, failure)) {
            if self.ending.failures.len() == FAILURES_KEPT {
                self.ending.failures.remove(0);
            }
            self.ending.failures.push((step, failure));
        }
        let Planner { plan, frames, .. } = &*self.planner;
        let (Some(atom), Some(failed)) = (failure.atom, plan.steps.get(step)) else {
            return BTreeSet::from([step]);
        };
        let slot = |&node| frames.slot(&self.cx, failed.cluster, node);
        self.cx.atoms[atom].nodes.iter().filter_map(|node| frames.maker(slot(node)?)).collect()
    }

    /// The latest step worth another root, and that root.
    fn retreat(&mut self, mut blame: BTreeSet<usize>) -> Option<(usize, usize)> {
        let Planner { plan, frames, .. } = &*self.planner;
        while let Some(branch) = self.branches.last_mut() {
            while !branch.fruitful && blame.last().is_some_and(|&step| step > branch.step) {
                let step = blame.pop_last()?;
                let makers = plan.inputs(step).iter().filter_map(|&slot| frames.maker(slot));
                blame.extend(makers.filter(|&maker| maker < step));
            }
            if branch.fruitful || blame.remove(&branch.step) {
                if branch.blame.len() < blame.len() {
                    std::mem::swap(&mut branch.blame, &mut blame);
                }
                branch.blame.extend(std::mem::take(&mut blame));
                if branch.taken + 1 < branch.count {
                    branch.taken += 1;
                    return Some((branch.step, branch.taken));
                }
                blame = std::mem::take(&mut branch.blame);
                blame.insert(branch.step);
            }
            self.branches.pop();
        }
        None
    }
}
