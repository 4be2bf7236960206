//! Finding a largest set of constraints that can all go without adding a freedom.

use rustc_hash::FxHashSet;

use super::{EFFORT, Record};
use crate::geometry::plan::{Action, Planner, Source, Verdict};
use crate::geometry::run::Tally;
use crate::geometry::solver::Session;
use crate::geometry::system::AtomId;
use crate::geometry::{ConstraintId, Problem, Relation, Roots};
use crate::interrupt::Interrupted;

impl Record<'_> {
    /// `surplus` is how many equations there are too many.
    pub(in crate::geometry) fn redundant(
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
            redundant = self.try_removing(redundant, surplus, &is_used)?;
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
            for (_, source) in sources.filter(|&(index, _)| run.tally.used & Tally::bit(index) != 0)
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
            plan.steps.iter().enumerate().filter(|(_, s)| s.verdict != Some(Verdict::Open))
        {
            let mut makers = plan.inputs(index).iter().filter_map(|&slot| frames.maker(slot));
            is_tainted[index] =
                plan.sources(index).iter().any(|source| source.atoms().any(is_removable))
                    || makers.any(|maker| is_tainted[maker]);
            let rows: usize = plan.atoms(index).map(|atom| usize::from(cx.atoms[atom].rows)).sum();
            let needed: usize = plan.outputs(index).iter().map(|&node| cx.freedoms(node)).sum();
            let is_wasteful = match step.action {
                Action::Merge { .. } | Action::Block { .. } => true,
                Action::Fit { .. } => false,
                _ => {
                    rows > needed
                        || plan
                            .atoms(index)
                            .any(|atom| !is_used[atom.0 as usize] && cx.atoms[atom].rows > 0)
                        || plan
                            .sources(index)
                            .iter()
                            .any(|s| matches!(s, Source::Gap { .. } | Source::Bearing { .. }))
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

    /// Takes constraints out one by one, and keeps out those that free nothing.
    fn try_removing(
        &self,
        idle: Vec<ConstraintId>,
        surplus: usize,
        is_used: &[bool],
    ) -> Result<Vec<ConstraintId>, Interrupted> {
        let mut redundant = FxHashSet::from_iter(idle);
        let involved = self.involved(&redundant, is_used);
        let (mut problem, mut effort, budget) =
            (self.excerpt(&involved, true).problem, 0, EFFORT / 8);
        let Some(before) = freedoms(&problem, &mut effort)? else {
            return Ok(Vec::from_iter(redundant));
        };
        // Where there is no time to try them all, the plan's word is taken for those it never used.
        let is_hurried = involved.len() * effort > budget;
        let places = || (0..).map(ConstraintId).zip(&involved);
        for (place, id) in places() {
            if is_hurried && redundant.contains(id) {
                problem.constraints[place].relation = Relation::Nothing;
            } else {
                redundant.remove(id);
            }
        }
        let mut left = surplus.saturating_sub(redundant.iter().map(|&id| self.rows(id)).sum());
        for (place, &id) in places() {
            let is_open = problem.constraints[place].removable && !redundant.contains(&id);
            if !is_open || !(1..=left).contains(&self.rows(id)) || is_hurried && effort > budget {
                continue;
            }
            let relation =
                std::mem::replace(&mut problem.constraints[place].relation, Relation::Nothing);
            if freedoms(&problem, &mut effort)?.is_some_and(|after| after <= before) {
                redundant.insert(id);
                left -= self.rows(id);
            } else {
                problem.constraints[place].relation = relation;
            }
        }
        Ok(Vec::from_iter(redundant))
    }
}

fn freedoms(problem: &Problem, effort: &mut usize) -> Result<Option<usize>, Interrupted> {
    let mut session = Session::new(problem);
    let (_, freedoms) = session.probe(problem, Roots::Intended)?;
    *effort += problem.constraints.len() + session.effort();
    Ok(freedoms)
}
