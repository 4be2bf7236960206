//! Finding a largest set of constraints that can all go without adding a freedom.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

use super::EFFORT;
use crate::interrupt::Interrupted;
use crate::solver::freedom::Count;
use crate::solver::plan::{Action, Planner, StepSource, StepStatus};
use crate::solver::record::Record;
use crate::solver::run::StepReport;
use crate::solver::state::PlanState;
use crate::solver::system::AtomId;
use crate::solver::{ConstraintId, Problem, Relation, Roots};

/// The effort that each constraint adds to the search, so that many small parts all get theirs.
const EFFORT_EACH: usize = 40;

impl Record<'_> {
    /// `surplus` is how many equations there are too many.
    pub(in crate::solver) fn redundant(
        &self,
        surplus: usize,
    ) -> Result<Vec<ConstraintId>, Interrupted> {
        let constraints = &self.cx.problem.constraints;
        let is_candidate = |&id: &ConstraintId| constraints[id].removable && self.rows(id) > 0;
        if surplus == 0 || !constraints.ids().any(|id| is_candidate(&id)) {
            return Ok(Vec::new());
        }
        let is_used = self.used_atoms();
        let is_idle =
            |&id: &ConstraintId| self.cx.atoms_of(id).all(|atom| !is_used[atom.0 as usize]);
        let mut redundant: Vec<_> =
            constraints.ids().filter(is_idle).filter(is_candidate).collect();
        // No set can have more members than there are surplus equations.
        if redundant.len() != surplus || redundant.iter().any(|&id| self.rows(id) > 1) {
            redundant = self.search(redundant, &is_used)?;
        }
        redundant.sort_unstable_by_key(|&id| (constraints[id].key, id));
        Ok(redundant)
    }

    fn rows(&self, id: ConstraintId) -> usize {
        self.cx.atoms_of(id).map(|atom| usize::from(self.cx.atoms[atom].rows)).sum()
    }

    fn used_atoms(&self) -> Vec<bool> {
        let (plan, mut is_used) = (&self.planner.plan, vec![false; self.cx.atoms.len()]);
        for (step, run) in self.store.runs[..plan.steps.len()].iter().enumerate() {
            let sources = plan.sources(step).iter().enumerate();
            for (_, source) in
                sources.filter(|&(index, _)| run.report.used & StepReport::bit(index) != 0)
            {
                source.atoms().for_each(|atom| is_used[atom.0 as usize] = true);
            }
        }
        is_used
    }

    /// The steps that may have had more equations than they needed, and that depend on a
    /// constraint that could go.
    fn wasteful_steps(&self, is_used: &[bool]) -> Vec<usize> {
        let (cx, Planner { plan, frames, .. }) = (self.cx, self.planner);
        let is_removable = |atom: AtomId| {
            let Some(owner) = cx.atoms[atom].constraint else { return false };
            cx.atoms[atom].rows > 0 && cx.problem.constraints[owner].removable
        };
        let (mut is_tainted, mut wasteful) = (vec![false; plan.steps.len()], Vec::new());
        for (index, step) in
            plan.steps.iter().enumerate().filter(|(_, s)| s.status != Some(StepStatus::Open))
        {
            let mut makers = plan.inputs(index).iter().filter_map(|&slot| frames.maker(slot));
            is_tainted[index] =
                plan.sources(index).iter().any(|source| source.atoms().any(is_removable))
                    || makers.any(|maker| is_tainted[maker]);
            let rows: usize = plan.atoms(index).map(|atom| usize::from(cx.atoms[atom].rows)).sum();
            let needed: usize = plan.outputs(index).iter().map(|&node| cx.freedoms(node)).sum();
            let is_wasteful = match step.action {
                Action::Merge { .. } | Action::Linear | Action::Block { .. } => true,
                Action::Fit { .. } => false,
                _ => {
                    rows > needed
                        || plan
                            .atoms(index)
                            .any(|atom| !is_used[atom.0 as usize] && cx.atoms[atom].rows > 0)
                        || plan.sources(index).iter().any(|s| {
                            matches!(s, StepSource::Gap { .. } | StepSource::Bearing { .. })
                        })
                }
            };
            wasteful.extend((is_wasteful && is_tainted[index]).then_some(index));
        }
        wasteful
    }

    /// The constraints that the wasteful steps depend on, in the order to try them: those of the
    /// fewest equations first, and of those the `idle` ones.
    fn involved(&self, idle: &FxHashSet<ConstraintId>, is_used: &[bool]) -> Vec<ConstraintId> {
        let steps = self.ancestors(self.wasteful_steps(is_used).into_iter().rev());
        let sources =
            steps.into_iter().flat_map(|step| self.planner.plan.sources(step).iter().rev());
        let owners = sources
            .flat_map(|source| source.atoms())
            .filter_map(|atom| self.cx.atoms[atom].constraint);
        let mut seen = FxHashSet::default();
        let mut involved: Vec<_> = owners.filter(|&id| seen.insert(id)).collect();
        involved.sort_by_key(|id| (self.rows(*id), !idle.contains(id)));
        involved
    }

    /// The constraints in groups that share no element or unknown, each in the order given.
    fn parts(&self, constraints: Vec<ConstraintId>) -> Vec<Vec<ConstraintId>> {
        let cx = self.cx;
        let homes = |&id: &ConstraintId| {
            let nodes = cx.atoms_of(id).flat_map(|atom| &cx.atoms[atom].nodes);
            let homes = nodes.flat_map(|&node| {
                cx.elements_of(node).into_iter().map(|e| cx.system.positions[e]).chain([node])
            });
            homes.filter(|&node| !cx.is_given(node)).map(|node| node.0).collect::<Vec<_>>()
        };
        let homes: Vec<_> = constraints.iter().map(homes).collect();
        let mut sets = UnionFind::new(cx.nodes.len());
        for pair in homes.iter().flat_map(|nodes| nodes.windows(2)) {
            sets.union(pair[0], pair[1]);
        }
        let mut parts = BTreeMap::<_, Vec<_>>::new();
        for (id, homes) in constraints.into_iter().zip(homes) {
            parts.entry(homes.first().map(|&node| sets.find_mut(node))).or_default().push(id);
        }
        parts.into_values().collect()
    }

    /// Looks for a larger set than the `idle` constraints, one part of the problem at a time.
    fn search(
        &self,
        idle: Vec<ConstraintId>,
        is_used: &[bool],
    ) -> Result<Vec<ConstraintId>, Interrupted> {
        let mut redundant = FxHashSet::from_iter(idle);
        let mut spare = EFFORT / 8;
        for part in self.parts(self.involved(&redundant, is_used)) {
            let budget = spare + EFFORT_EACH * part.len();
            spare = budget.saturating_sub(self.try_removing(&part, budget, &mut redundant)?);
        }
        Ok(Vec::from_iter(redundant))
    }

    /// Takes constraints out one by one, and keeps out those that free nothing. Returns its effort.
    fn try_removing(
        &self,
        part: &[ConstraintId],
        budget: usize,
        redundant: &mut FxHashSet<ConstraintId>,
    ) -> Result<usize, Interrupted> {
        let (mut problem, mut effort) = (self.subproblem(part, true).problem, 0);
        let Some(before) = count(&problem, &mut effort)? else { return Ok(effort) };
        // Where there is no time to try them all, the plan's word is taken for those it never used.
        let is_hurried = part.len() * effort > budget;
        let (places, mut left) = (|| (0..).map(ConstraintId).zip(part), before.surplus);
        for (place, id) in places() {
            if is_hurried && redundant.contains(id) {
                problem.constraints[place].relation = Relation::Nothing;
                left = left.saturating_sub(self.rows(*id));
            } else {
                redundant.remove(id);
            }
        }
        for (place, &id) in places() {
            let is_open = problem.constraints[place].removable && !redundant.contains(&id);
            if !is_open || !(1..=left).contains(&self.rows(id)) || is_hurried && effort > budget {
                continue;
            }
            let relation =
                std::mem::replace(&mut problem.constraints[place].relation, Relation::Nothing);
            if count(&problem, &mut effort)?.is_some_and(|after| after.freedoms <= before.freedoms)
            {
                redundant.insert(id);
                left -= self.rows(id);
            } else {
                problem.constraints[place].relation = relation;
            }
        }
        Ok(effort)
    }
}

fn count(problem: &Problem, effort: &mut usize) -> Result<Option<Count>, Interrupted> {
    let mut state = PlanState::new(problem);
    let (_, count) = state.probe(problem, Roots::Intended)?;
    *effort += problem.constraints.len() + state.effort();
    Ok(count)
}
