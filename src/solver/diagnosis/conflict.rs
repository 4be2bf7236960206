//! Narrowing a failure down to constraints that cannot hold together, none of them spare.

use rustc_hash::FxHashSet;

use super::EFFORT;
use super::subproblem::Subproblem;
use crate::interrupt::Interrupted;
use crate::solver::plan::{Action, ClusterId, Planner};
use crate::solver::record::Record;
use crate::solver::run::{StepFailure, StepJob};
use crate::solver::state::PlanState;
use crate::solver::system::{AtomId, Owner};
use crate::solver::{ConstraintId, Diagnosis, ElementId, Relation, Roots, sorted};

/// A conflict of up to this many constraints is tried with every root, to see if the prototype is
/// to blame.
const MOST_FOR_ALL_ROOTS: usize = 16;

/// The conflict that elimination finds in a linear block seldom has a constraint to spare. Looking
/// for one takes a numeric solve for each, so one larger than this is left as it is.
const MOST_LINEAR: usize = 32;

struct ConflictSearch<'a> {
    record: Record<'a>,
    roots: Roots,
    effort: usize,
    /// The radii that collapsed in the last subproblem to fail.
    collapsed: Vec<ElementId>,
}

impl Record<'_> {
    pub(in crate::solver) fn conflict(
        self,
        failures: &[(usize, StepFailure)],
        roots: Roots,
    ) -> Result<Diagnosis, Interrupted> {
        let mut search = ConflictSearch { record: self, roots, effort: 0, collapsed: Vec::new() };
        let (mut conflict, is_minimal) = match self.linear_conflict(failures, roots) {
            Some(causes) if causes.len() > MOST_LINEAR && search.fails(&causes)? => (causes, false),
            _ => {
                let suspects = search.narrow(self.suspects(failures))?;
                search.minimise(suspects)?
            }
        };
        conflict.sort_unstable_by_key(|&id| (self.cx.problem.constraints[id].key, id));
        let is_small = (2..=MOST_FOR_ALL_ROOTS).contains(&conflict.len());
        let has_other_roots =
            roots == Roots::Intended && self.store.has_prototypes() && is_small && {
                let Subproblem { problem, .. } = self.subproblem(&conflict, false);
                let (_, count) = PlanState::new(&problem).probe(&problem, Roots::All)?;
                count.is_some()
            };
        let (collapsed, has_spares, work) = (search.collapsed, !is_minimal, search.effort);
        Ok(Diagnosis {
            conflict,
            collapsed,
            has_spares,
            has_other_roots,
            work,
            ..Diagnosis::default()
        })
    }

    /// The constraints that the failures depend on, nearest first.
    fn suspects(&self, failures: &[(usize, StepFailure)]) -> Vec<ConstraintId> {
        let (mut atoms, mut steps) = (Vec::new(), Vec::new());
        for &(step, failure) in failures.iter().rev() {
            atoms.extend(failure.atom);
            steps.extend(failure.atom.map_or(vec![step], |atom| self.makers(step, atom)));
        }
        self.constraints_of(atoms, steps)
    }

    /// If the search has failed only in a linear block, the constraints that this follows from.
    fn linear_conflict(
        &self,
        failures: &[(usize, StepFailure)],
        roots: Roots,
    ) -> Option<Vec<ConstraintId>> {
        let (&[(index, _)], Planner { plan, frames, .. }) = (failures, self.planner) else {
            return None;
        };
        matches!(plan.steps.get(index)?.action, Action::Linear | Action::Block { .. })
            .then_some(())?;
        let atoms = StepJob { cx: self.cx, frames, plan, store: self.store, index, roots }
            .linear_conflict()?;
        let steps = atoms.iter().flat_map(|&atom| self.makers(index, atom)).collect();
        Some(self.with_settings(&self.constraints_of(atoms, steps)))
    }

    /// The steps that placed the nodes of an atom, in the cluster of a step that reads it.
    fn makers(&self, step: usize, atom: AtomId) -> Vec<usize> {
        let (cx, Planner { plan, frames, .. }) = (self.cx, self.planner);
        let cluster = plan.steps.get(step).map_or(ClusterId::WORLD, |step| step.cluster);
        let slots = cx.atoms[atom].nodes.iter().filter_map(|&node| frames.slot(&cx, cluster, node));
        slots.filter_map(|slot| frames.maker(slot)).collect()
    }

    /// The constraints of the atoms, then of the steps and all that they depend on.
    fn constraints_of(&self, mut atoms: Vec<AtomId>, steps: Vec<usize>) -> Vec<ConstraintId> {
        let (cx, plan) = (self.cx, &self.planner.plan);
        let sources = self.ancestors(steps).into_iter().flat_map(|step| plan.sources(step));
        atoms.extend(sources.flat_map(|source| source.atoms()));
        let mut seen = FxHashSet::default();
        atoms
            .iter()
            .filter_map(|&atom| cx.atoms[atom].constraint)
            .filter(|&id| seen.insert(id))
            .collect()
    }

    /// Settings stay while the other constraints are thinned out.
    fn is_setting(&self, id: ConstraintId) -> bool {
        self.cx.problem.constraints[id].relation.is_setting()
    }

    /// The constraints, and the settings of the elements that they name.
    fn with_settings(&self, constraints: &[ConstraintId]) -> Vec<ConstraintId> {
        let cx = self.cx;
        let mut seen: FxHashSet<_> = constraints.iter().copied().collect();
        let elements = sorted(constraints.iter().flat_map(|&id| cx.problem.elements_of(id)));
        let nodes = elements.into_iter().filter(|e| !e.is_world()).flat_map(|e| cx.nodes_of(e));
        let owners =
            nodes.flat_map(|node| &cx.incident[node]).filter_map(|&atom| cx.atoms[atom].constraint);
        let mut settings: Vec<_> =
            owners.filter(|&id| self.is_setting(id) && seen.insert(id)).collect();
        settings.sort_by_key(|&id| cx.problem.constraints[id].key);
        [constraints, &settings].concat()
    }
}

impl ConflictSearch<'_> {
    fn fails(&mut self, constraints: &[ConstraintId]) -> Result<bool, Interrupted> {
        let subproblem = self.record.subproblem(constraints, false);
        let mut state = PlanState::new(&subproblem.problem);
        let (ending, _) = state.probe(&subproblem.problem, self.roots)?;
        self.effort += constraints.len() + state.effort();
        let fails = ending.figures == 0 && !ending.gave_up;
        if fails {
            let collapsed = ending.failures.iter().filter_map(|(_, failure)| failure.collapsed);
            self.collapsed = sorted(collapsed.filter_map(|node| match state.owner(node) {
                Owner::Element(element) => Some(subproblem.elements[element.0 as usize]),
                _ => None,
            }));
        }
        Ok(fails)
    }

    /// The nearest suspects that fail by themselves; failing that, every constraint.
    fn narrow(
        &mut self,
        mut suspects: Vec<ConstraintId>,
    ) -> Result<Vec<ConstraintId>, Interrupted> {
        let doubling = std::iter::successors(Some(1), |&count| Some(count * 2));
        for count in doubling.take_while(|&count| count < suspects.len()).chain([suspects.len()]) {
            let nearest = self.record.with_settings(&suspects[..count]);
            if self.fails(&nearest)? {
                return Ok(nearest);
            }
        }
        let (constraints, seen) =
            (&self.record.cx.problem.constraints, FxHashSet::from_iter(suspects.clone()));
        let is_other = |id: &ConstraintId| {
            !seen.contains(id) && constraints[*id].relation != Relation::Nothing
        };
        let mut others: Vec<_> = constraints.ids().filter(is_other).collect();
        others.sort_by_key(|&id| constraints[id].key);
        suspects.append(&mut others);
        Ok(suspects)
    }

    /// Deletes what can go, furthest first, in ever smaller batches. Says whether it got to the
    /// end.
    fn minimise(
        &mut self,
        suspects: Vec<ConstraintId>,
    ) -> Result<(Vec<ConstraintId>, bool), Interrupted> {
        let (settings, others) = suspects.iter().partition(|&&id| self.record.is_setting(id));
        let mut groups: [Vec<_>; 2] = [others, settings];
        for group in 0..2 {
            let mut batch = groups[group].len().div_ceil(4).max(1);
            loop {
                let before = groups[group].len();
                let mut end = before;
                while end > 0 {
                    if self.effort > EFFORT {
                        return Ok((groups.concat(), false));
                    }
                    let (start, mut fewer) = (end.saturating_sub(batch), groups.clone());
                    fewer[group].drain(start..end);
                    if self.fails(&fewer.concat())? {
                        groups = fewer;
                    }
                    end = start;
                }
                // With prototypes, a deletion can make a constraint spare that was not before.
                if batch == 1 && groups[group].len() == before {
                    break;
                }
                batch = batch.div_ceil(4);
            }
        }
        Ok((groups.concat(), true))
    }
}
