//! The depth-first search over the roots of a plan's steps, planning as it goes.
//!
//! From a failure it jumps back to the latest choice that the failing step depends on, so
//! independent features never multiply each other's work.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use super::store::Run;
use super::*;
use crate::geometry::numeric;
use crate::geometry::plan::{Action, Planner, Verdict};
use crate::interrupt::{self, Interrupted};

/// Choosing among roots is NP-hard. After this many simple steps since it first went back, and this
/// many more for each step of the plan, a search that has no new figure gives up.
const PATIENCE: (usize, usize) = (3_000_000, 64);

/// How many of the last failures are kept, to start the search for a conflict from.
const FAILURES_KEPT: usize = 32;

/// A step with several roots.
struct Branch {
    step: usize,
    taken: usize,
    count: usize,
    /// The earlier steps that the failures of its roots so far depend on.
    blame: BTreeSet<usize>,
    /// A figure has been found with one of its roots.
    fruitful: bool,
}

#[derive(Clone, Debug, Default)]
pub(in crate::geometry) struct Ending {
    pub(in crate::geometry) figures: usize,
    /// Figures may have been missed.
    pub(in crate::geometry) incomplete: bool,
    /// It ran out of patience with roots still to try.
    pub(in crate::geometry) gave_up: bool,
    /// The last few failures, each after its step's index.
    pub(in crate::geometry) failures: Vec<(usize, Failure)>,
}

/// What the caller makes of a figure.
pub(in crate::geometry) type Visit<'v, S> =
    dyn FnMut(&Planner, &Store<S>) -> Result<ControlFlow<()>, AtomId> + 'v;

pub(in crate::geometry) struct Search<'a, S: Scalar> {
    cx: Context<'a>,
    planner: &'a mut Planner,
    store: &'a mut Store<S>,
    roots: Roots,
    branches: Vec<Branch>,
    ending: Ending,
    /// The work done when the search first went back since the last figure.
    turned: Option<usize>,
}

impl<'a, S: Scalar> Search<'a, S> {
    pub(in crate::geometry) fn new(
        cx: Context<'a>,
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
    pub(in crate::geometry) fn run(mut self, visit: &mut Visit<S>) -> Result<Ending, Interrupted> {
        let mut next = 0;
        loop {
            let (stop, failure) = self.descend(next)?;
            let blame = match failure {
                Some(failure) => self.fail(stop, failure),
                None => match visit(self.planner, self.store) {
                    Ok(flow) => {
                        self.succeed();
                        if flow.is_break() {
                            let has_more = |branch: &Branch| branch.taken + 1 < branch.count;
                            self.ending.incomplete |= self.branches.iter().any(has_more);
                            return Ok(self.ending);
                        }
                        BTreeSet::new()
                    }
                    Err(atom) => {
                        self.fail(stop, Failure { atom: Some(atom), ..Failure::default() });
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
    fn descend(&mut self, mut index: usize) -> Result<(usize, Option<Failure>), Interrupted> {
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
                self.branches.push(Branch { step: index, taken: 0, count, blame, fruitful: false });
                self.take(index, 0);
            }
            index += 1;
        }
    }

    #[inline]
    fn execute(&mut self, index: usize) -> Result<Option<Failure>, Interrupted> {
        let (cx, roots, Planner { plan, frames, .. }) = (self.cx, self.roots, &*self.planner);
        let Some(defaults) = &cx.problem.defaults else { return self.work_out(index) };
        let job = Job { cx, frames, plan, store: self.store, index, roots };
        let stale = job.stale_shadows(defaults)?;
        for &(slot, _) in &stale {
            self.store.shadows[slot] = self.store.values[slot];
        }
        let result = self.work_out(index);
        stale.into_iter().for_each(|(slot, shadow)| self.store.shadows[slot] = shadow);
        result
    }

    #[inline]
    fn work_out(&mut self, index: usize) -> Result<Option<Failure>, Interrupted> {
        self.store.clock += 1;
        self.store.work += 1;
        let (cx, roots, Planner { plan, frames, .. }) = (self.cx, self.roots, &*self.planner);
        let job = Job { cx, frames, plan, store: self.store, index, roots };
        let mut run = Run { stamp: self.store.clock, ..Run::default() };
        let action = plan.steps[index].action;
        if let Action::Apex(target) = action
            && let Some(placed) = job.apex(target)
        {
            self.store.runs[index] = Run { tally: Tally::using(u64::MAX), ..run };
            self.settle(index, Verdict::Done(Spent::default()), &[placed]);
            return Ok(None);
        }
        if let Action::Fit { from, root } = action {
            let (motion, tally, hold) = job.fit(from, root)?;
            let stamp = if hold == Hold::Firm { run.stamp } else { 0 };
            self.store.runs[index] = Run { stamp, tally, ..run };
            self.settle(index, Verdict::Done(Spent::default()), &[]);
            let plan = &self.planner.plan;
            let members = plan.inputs(index).iter().zip(plan.outputs(index));
            self.store.set_down(cx, members, &motion, !root, hold != Hold::None);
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
            Action::Linear => job.linear(&mut work).unwrap_or(Outcome::Open),
            Action::Block { .. } if let Some(outcome) = job.linear(&mut work) => outcome,
            Action::Block { last } => {
                let question = job.question(last);
                match question.as_ref().and_then(|question| job.store.answers.get(question)) {
                    Some(outcome) => outcome,
                    None => {
                        let outcome = numeric::solve(&job, last, &mut work)?;
                        question.into_iter().for_each(|it| self.store.answers.keep(it, &outcome));
                        outcome
                    }
                }
            }
        };
        self.store.work += work;
        if let Outcome::Found(Choice { is_fleeting: true, .. }) = outcome {
            run.stamp = 0;
        }
        match outcome {
            Outcome::Failed(failure) => {
                self.store.runs[index].stamp = 0;
                return Ok(Some(failure));
            }
            Outcome::Open => self.settle(index, Verdict::Open, &[]),
            Outcome::Found(Choice { roots, complete: true, .. }) if roots.len() == 1 => {
                run.tally = roots[0].tally;
                self.settle(index, Verdict::Done(roots[0].spent), &roots[0].placed);
            }
            Outcome::Found(choice) => {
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
        self.store.runs[index].tally = root.tally;
        self.settle(index, Verdict::Done(root.spent), &root.placed);
    }

    /// Tells the planner how the step came out, and stores its outputs.
    #[inline(always)]
    fn settle(&mut self, index: usize, verdict: Verdict, placed: &[Placed<S>]) {
        if self.planner.plan.steps[index].verdict != Some(verdict) {
            self.planner.accept(self.cx, index, verdict);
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
    fn fail(&mut self, step: usize, failure: Failure) -> BTreeSet<usize> {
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
