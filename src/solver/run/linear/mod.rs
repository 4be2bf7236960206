//! Blocks whose equations are linear once the prototype has fixed their signs.
//!
//! Offsets and incidences along known directions are linear as they stand. So is a distance, if
//! the other equations leave its ends only one direction to lie apart in: it is then the difference
//! of two coordinates, in the order that was drawn. That takes in rows of equal gaps and grids of
//! equal cells (Loukipoudis's equal dimensions). The root has a formula, so ranges through it are
//! exact.

mod elimination;
mod rows;

use elimination::Affine;
use rows::{BlockValues, LinearSystem};
use rustc_hash::FxHashSet;

use super::place::is_positive;
use super::{Placed, StepFailure, StepJob, StepOutcome, StepReport};
use crate::math::Scalar;
use crate::math::tolerance;
use crate::solver::event::Degeneracy;
use crate::solver::plan::StepSource;
use crate::solver::system::*;
use crate::solver::vector::*;

/// With up to this many signs, all are tried to see whether a root with other signs is alone.
const MOST_SIGNS: u32 = 6;

/// Of the atoms that fail, so many are traced back to find the one that follows from the fewest.
const MOST_FAULTS: usize = 16;

/// What the equations give with one choice of signs.
enum Attempt<S: Scalar> {
    Root(Vec<Vector<S>>, StepReport),
    /// Their one solution collapses a radius, or else breaks these atoms.
    NoRoot(Option<NodeId>, Vec<AtomId>),
    /// The linear equations leave a freedom, and contradict each other if `true`.
    Singular(bool),
}

impl<S: Scalar> StepJob<'_, S> {
    fn may_be_linear(&self) -> bool {
        let has_pose = self.sources().iter().any(|source| matches!(source, StepSource::Pose(_)));
        !has_pose && self.outputs().iter().all(|&node| self.cx.part(node) != Part::Direction)
    }

    /// `None` if the block is not linear, has freedoms, or needs a sign that no prototype gives.
    pub(in crate::solver) fn linear(&self, work: &mut usize) -> Option<StepOutcome<S>> {
        self.may_be_linear().then_some(())?;
        let mut attempt = |flips| {
            *work += self.sources().len();
            let mut system = LinearSystem::new(self, flips);
            let attempt = system.solve(false);
            (!system.is_undecided).then_some((attempt, system.signs))
        };
        let (values, report) = match attempt(0)? {
            (Attempt::Root(values, report), _) => (values, report),
            (Attempt::Singular(_), _) => return None,
            (Attempt::NoRoot(collapsed, _), signs) => {
                let failed =
                    StepOutcome::Failed(StepFailure { collapsed, ..StepFailure::default() });
                let mut lone: Option<(Vec<Vector<S>>, StepReport)> = None;
                for flips in 1..if signs <= MOST_SIGNS { 1 << signs } else { 0 } {
                    match (attempt(flips)?.0, &lone) {
                        (Attempt::Root(values, _), Some((other, _))) if are_one(&values, other) => {
                        }
                        (Attempt::Root(values, report), None) => lone = Some((values, report)),
                        (Attempt::NoRoot(..) | Attempt::Singular(true), _) => {}
                        _ => return Some(failed),
                    }
                }
                let Some((values, report)) = lone else { return Some(failed) };
                (values, StepReport { has_flipped: true, ..report })
            }
        };
        let placed = values.into_iter().zip(self.outputs()).map(|(value, &node)| {
            let drawn = self.store.prototype(node);
            Placed { value, shadow: if is_known(drawn) { drawn } else { value }, loose: false }
        });
        Some(StepOutcome::only(placed.collect(), report))
    }

    /// If the block is linear and has no intended root: an atom that fails, and those from which
    /// that follows.
    pub(in crate::solver) fn linear_conflict(&self) -> Option<Vec<AtomId>> {
        let mut system = self.may_be_linear().then(|| LinearSystem::new(self, 0))?;
        let Attempt::NoRoot(collapsed, broken) = system.solve(true) else { return None };
        (!system.is_undecided).then_some(())?;
        if let Some(radius) = collapsed {
            return Some(system.causes(Vec::new(), vec![system.along(radius, axis(0))]));
        }
        let causes = broken.into_iter().take(MOST_FAULTS).map(|id| {
            let forms = system.tested(id);
            system.causes(vec![id], forms)
        });
        causes.min_by_key(Vec::len)
    }
}

fn are_one<S: Scalar>(first: &[Vector<S>], second: &[Vector<S>]) -> bool {
    let is_near = |(&a, &b)| (plain(a) - plain(b)).norm() <= tolerance::slack(0.0, reach(a));
    first.iter().zip(second).all(is_near)
}

impl<S: Scalar> LinearSystem<'_, S> {
    /// If it `is_marked`, each equation gets the marker of its source.
    fn solve(&mut self, is_marked: bool) -> Attempt<S> {
        let (job, cx) = (self.job, self.job.cx);
        let atom = |(index, source): (usize, &StepSource)| Some((index, source.atoms().next()?));
        let atoms: Vec<_> = job.sources().iter().enumerate().filter_map(atom).collect();
        // With formulas first, equal lengths are one unknown and expressions stay short. Distances
        // come last, and again until no more of them have a direction.
        let mut waiting = atoms.clone();
        waiting.sort_by_key(|&(_, id)| match cx.atoms[id].law {
            Law::Formula { .. } => 0,
            Law::Apart { .. } => 2,
            _ => 1,
        });
        let (mut report, mut is_contradicted) =
            (StepReport { is_linear: true, ..StepReport::default() }, false);
        let mut is_spent = vec![false; job.sources().len()];
        while self.elimination.rank < self.columns {
            let rank = self.elimination.rank;
            waiting.retain(|&(index, id)| {
                let is_open = self.elimination.rank < self.columns && !self.is_undecided;
                let Some(rows) = is_open.then(|| self.rows(id)).flatten() else { return true };
                is_spent[index] = true;
                for (part, mut row) in rows.into_iter().enumerate() {
                    let slack = tolerance::slack(row.constant.value().abs(), 0.0);
                    row.terms
                        .extend(is_marked.then_some((self.columns + 3 * index + part, S::one())));
                    let left = self.elimination.equate(row);
                    report.used |= if left.is_none() { StepReport::bit(index) } else { 0 };
                    is_spent[index] &= left.is_none();
                    is_contradicted |= left.is_some_and(|left| left.value().abs() > slack);
                }
                false
            });
            if self.elimination.rank == rank {
                return Attempt::Singular(is_contradicted);
            }
        }
        let unknowns = job.outputs();
        let values = unknowns.iter().map(|&node| self.value(node)).collect();
        let trial = BlockValues { unknowns, values, known: job.values() };
        let is_collapsed = |&&node: &&NodeId| {
            cx.part(node) == Part::Radius && !is_positive(node, trial.node(node).x)
        };
        let collapsed = unknowns.iter().find(is_collapsed).copied();
        let mut broken = Vec::new();
        for (id, form) in std::mem::take(&mut self.lengths) {
            let length = self.elimination.reduce(form).constant;
            length.watch(id.tag(Degeneracy::Surplus));
            broken.extend((length.value() < -tolerance::slack(0.0, 0.0)).then_some(id));
        }
        let failing = atoms.iter().filter(|&&(index, id)| !cx.holds(id, !is_spent[index], &trial));
        broken.extend(failing.map(|&(_, id)| id));
        match (collapsed, broken.is_empty()) {
            (None, true) => Attempt::Root(trial.values, report),
            _ => Attempt::NoRoot(collapsed, broken),
        }
    }

    /// The forms whose values make an atom fail.
    fn tested(&mut self, id: AtomId) -> Vec<Affine<S>> {
        let (cx, values) = (self.job.cx, self.job.values());
        match (cx.atoms[id].law, cx.atoms[id].law.amount()) {
            (Law::Heading { line, from, to }, _) => {
                vec![self.gap(to, from, cx.course(values.node(line)))]
            }
            (_, Some(Amount::Node(length))) if self.directions.contains_key(&id) => {
                vec![self.along(length, axis(0))]
            }
            _ => self.rows(id).filter(|_| !self.directions.contains_key(&id)).map_or_else(
                || {
                    let nodes = cx.atoms[id].nodes.iter();
                    nodes.flat_map(|&node| [0, 1, 2].map(|it| self.along(node, axis(it)))).collect()
                },
                |rows| rows.into_vec(),
            ),
        }
    }

    /// Adds the atoms that the forms follow from, and those that give each distance among them its
    /// direction.
    fn causes(&mut self, mut atoms: Vec<AtomId>, mut forms: Vec<Affine<S>>) -> Vec<AtomId> {
        let (mut seen, mut next) = (FxHashSet::from_iter(atoms.iter().copied()), 0);
        loop {
            for marker in forms.drain(..).flat_map(|form| self.elimination.markers(form)) {
                atoms.extend(self.job.sources()[marker / 3].atoms().filter(|&id| seen.insert(id)));
            }
            let Some(&id) = atoms.get(next) else { return atoms };
            if let (Law::Apart { a, b, .. }, Some(&direction)) =
                (self.job.cx.atoms[id].law, self.directions.get(&id))
            {
                let asides = self.basis(b).into_iter().map(|e| across(e, direction));
                forms.extend(asides.map(|aside| self.gap(a, b, aside)));
            }
            next += 1;
        }
    }
}
