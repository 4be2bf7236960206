//! A problem with its plan, kept between edits.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::plan::Planner;
use super::record::Record;
use super::state::{PlanState, figures};
use super::system::{Senses, System, SystemView};
use super::*;
use crate::interrupt::Interrupted;

#[derive(Clone, Debug)]
pub(crate) struct Solver {
    problem: Arc<Problem>,
    /// `None` before the first solve, and after an edit of what is given or fixed.
    pub(super) state: Option<PlanState>,
    /// The plan in which a variable is given, for tracing it.
    pub(super) tracing: Option<(VariableId, System, Planner)>,
}

impl Solver {
    pub(crate) fn new(problem: Problem) -> Self {
        Self { problem: Arc::new(problem), state: None, tracing: None }
    }

    pub(crate) fn problem(&self) -> &Problem {
        &self.problem
    }

    pub(crate) fn shared_problem(&self) -> Arc<Problem> {
        Arc::clone(&self.problem)
    }

    pub(crate) fn set(&mut self, variable: VariableId, to: Variable) {
        if self.problem.variables[variable] == to {
            return;
        }
        let old = std::mem::replace(&mut Arc::make_mut(&mut self.problem).variables[variable], to);
        if std::mem::discriminant(&old) != std::mem::discriminant(&to) {
            (self.state, self.tracing) = (None, None);
        } else if let Some(state) = &mut self.state {
            state.is_stale = true;
        }
    }

    pub(crate) fn add_term(&mut self, term: Term) -> TermId {
        self.tracing = None;
        Arc::make_mut(&mut self.problem).terms.push(term)
    }

    pub(crate) fn add(&mut self, constraint: Constraint) -> ConstraintId {
        let id = Arc::make_mut(&mut self.problem).constraints.push(constraint);
        self.edit(id, PlanState::add);
        self.follow_senses(id);
        id
    }

    /// Other constraints keep their ids.
    pub(crate) fn remove(&mut self, constraint: ConstraintId) {
        self.edit(constraint, PlanState::remove);
        Arc::make_mut(&mut self.problem).constraints[constraint].relation = Relation::Nothing;
        self.follow_senses(constraint);
    }

    /// Drops the plan if an edit has changed which lines take their sense from their points.
    fn follow_senses(&mut self, edited: ConstraintId) {
        let is_through = matches!(self.problem.constraints[edited].relation, Relation::Through(..));
        self.state.take_if(|PlanState { system, .. }| {
            (is_through || system.has_headings) && system.senses != Senses::of(&self.problem)
        });
    }

    /// Replaces the model at its defaults, after an edit of the model.
    pub(crate) fn set_defaults(&mut self, defaults: Defaults) {
        let old = Arc::make_mut(&mut self.problem).defaults.replace(Arc::new(defaults));
        self.state.take_if(|_| old.is_none_or(|old| old.solved.get().is_some()));
    }

    fn edit(&mut self, id: ConstraintId, edit: fn(&mut PlanState, &Problem, ConstraintId)) {
        self.tracing = None;
        // These come and go with the declaration of their element, which makes another problem.
        self.state.take_if(|_| self.problem.constraints[id].relation.is_setting());
        if let Some(state) = &mut self.state {
            edit(state, &self.problem, id);
        }
    }

    /// Shows `visit` each distinct figure, lazily and in a fixed order, until it breaks. With
    /// freedoms left there is one figure, near the prototype. Each has been checked.
    pub(crate) fn solve(
        &mut self,
        roots: Roots,
        visit: &mut dyn FnMut(&Figure) -> ControlFlow<()>,
    ) -> Result<Diagnosis, Interrupted> {
        let (problem, is_kept) = (&*self.problem, self.state.is_some());
        let state = self.state.get_or_insert_with(|| PlanState::new(problem));
        state.prepare(problem, roots);
        let PlanState { system, planner, store, figure, .. } = state;
        let cx = SystemView { problem, system };
        let (mut first, work_before) = (None, store.work);
        let ending = figures(cx, planner, store, roots, &mut |record, count| {
            if first.is_none() {
                let free = if count.freedoms > 0 { record.free() } else { Vec::new() };
                first = Some(record.redundant(count.surplus).map(|redundant| Diagnosis {
                    freedoms: count.freedoms,
                    free,
                    flipped: record.flipped(),
                    redundant,
                    ..Diagnosis::default()
                }));
            }
            record.store.read_figure(cx, figure);
            visit(figure)
        })?;
        let diagnosis = match first {
            Some(diagnosis) => diagnosis?,
            // With these values a fresh plan may fail sooner, in a cluster that this one has
            // dropped.
            None if is_kept && planner.has_dropped => {
                self.state = None;
                return self.solve(roots, visit);
            }
            None if ending.gave_up => Diagnosis::default(),
            None => Record { cx, planner, store }.conflict(&ending.failures, roots)?,
        };
        let work = diagnosis.work + store.work - work_before;
        Ok(Diagnosis { complete: !ending.incomplete || diagnosis.freedoms > 0, work, ..diagnosis })
    }
}

impl Defaults {
    /// `build` gives the problem at the defaults, if it can be built.
    pub(crate) fn new(build: impl Fn() -> Option<Problem> + Send + Sync + 'static) -> Self {
        let solve = move || {
            let problem = build().map(|problem| Problem { defaults: None, ..problem });
            let mut pairs = defaults::Pairs::default();
            if let Some(problem) = problem
                && let Some(figure) = state::first_figure(&problem)?
            {
                for (id, constraint) in problem.constraints.iter() {
                    let shapes = problem.unsigned_pairs(id).into_iter();
                    pairs.insert(
                        constraint.key,
                        shapes.map(|it| it.map(|e| figure.shapes[e])).collect(),
                    );
                }
            }
            crate::interrupt::check().map(|()| pairs)
        };
        Self { solve: Box::new(solve), solved: Default::default() }
    }
}
