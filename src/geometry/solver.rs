//! A problem with its plan, kept between edits.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::diagnosis::Record;
use super::plan::Planner;
use super::run::{Ending, Search, Store};
use super::system::{Context, NodeId, Owner, Senses, System};
use super::*;
use crate::interrupt::Interrupted;
use crate::math::Scalar;

#[derive(Clone, Debug)]
pub(crate) struct Solver {
    problem: Arc<Problem>,
    /// `None` before the first solve, and after an edit of what is given or fixed.
    pub(super) session: Option<Session>,
    /// The plan in which a variable is given, for tracing it.
    pub(super) tracing: Option<(VariableId, System, Planner)>,
}

/// A problem's plan and its numbers.
#[derive(Clone, Debug)]
pub(super) struct Session {
    pub(super) system: System,
    pub(super) planner: Planner,
    pub(super) store: Store<f64>,
    /// The roots that the store was filled for.
    roots: Roots,
    /// A variable has been set since the last run.
    is_stale: bool,
    figure: Figure,
}

impl Solver {
    pub(crate) fn new(problem: Problem) -> Self {
        Self { problem: Arc::new(problem), session: None, tracing: None }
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
            (self.session, self.tracing) = (None, None);
        } else if let Some(session) = &mut self.session {
            session.is_stale = true;
        }
    }

    pub(crate) fn add_term(&mut self, term: Term) -> TermId {
        self.tracing = None;
        Arc::make_mut(&mut self.problem).terms.push(term)
    }

    pub(crate) fn add(&mut self, constraint: Constraint) -> ConstraintId {
        let id = Arc::make_mut(&mut self.problem).constraints.push(constraint);
        self.edit(id, Session::add);
        self.follow_senses(id);
        id
    }

    /// Other constraints keep their ids.
    pub(crate) fn remove(&mut self, constraint: ConstraintId) {
        self.edit(constraint, Session::remove);
        Arc::make_mut(&mut self.problem).constraints[constraint].relation = Relation::Nothing;
        self.follow_senses(constraint);
    }

    /// Drops the session if an edit has changed which lines take their sense from their points.
    fn follow_senses(&mut self, edited: ConstraintId) {
        let is_through = matches!(self.problem.constraints[edited].relation, Relation::Through(..));
        self.session.take_if(|Session { system, .. }| {
            (is_through || system.has_headings) && system.senses != Senses::of(&self.problem)
        });
    }

    /// Replaces the model at its defaults, after an edit of the model.
    pub(crate) fn set_defaults(&mut self, defaults: Defaults) {
        let old = Arc::make_mut(&mut self.problem).defaults.replace(Arc::new(defaults));
        self.session.take_if(|_| old.is_none_or(|old| old.was_consulted()));
    }

    fn edit(&mut self, id: ConstraintId, edit: fn(&mut Session, &Problem, ConstraintId)) {
        self.tracing = None;
        // These come and go with the declaration of their element, which makes another problem.
        self.session.take_if(|_| self.problem.constraints[id].relation.is_setting());
        if let Some(session) = &mut self.session {
            edit(session, &self.problem, id);
        }
    }

    /// Shows `visit` each distinct figure, lazily and in a fixed order, until it breaks. With
    /// freedoms left there is one figure, near the prototype. Each has been checked.
    pub(crate) fn solve(
        &mut self,
        roots: Roots,
        visit: &mut dyn FnMut(&Figure) -> ControlFlow<()>,
    ) -> Result<Diagnosis, Interrupted> {
        let (problem, is_kept) = (&*self.problem, self.session.is_some());
        let session = self.session.get_or_insert_with(|| Session::new(problem));
        session.prepare(problem, roots);
        let Session { system, planner, store, figure, .. } = session;
        let cx = Context { problem, system };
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
                self.session = None;
                return self.solve(roots, visit);
            }
            None if ending.gave_up => Diagnosis::default(),
            None => Record { cx, planner, store }.conflict(&ending.failures, roots)?,
        };
        let work = diagnosis.work + store.work - work_before;
        Ok(Diagnosis { complete: !ending.incomplete || diagnosis.freedoms > 0, work, ..diagnosis })
    }

    /// As `solve`, without the diagnosis.
    pub(super) fn each_figure(
        self,
        roots: Roots,
        visit: &mut dyn FnMut(&Figure) -> ControlFlow<()>,
    ) -> Result<(), Interrupted> {
        let Session { system, mut planner, mut store, mut figure, .. } =
            Session::new(&self.problem);
        let cx = Context { problem: &self.problem, system: &system };
        let ending = figures(cx, &mut planner, &mut store, roots, &mut |record, _| {
            record.store.read_figure(cx, &mut figure);
            visit(&figure)
        });
        ending.map(drop)
    }
}

/// Searches for figures, and shows `visit` those that count: each once, and just one with freedoms.
pub(super) fn figures<S: Scalar>(
    cx: Context,
    planner: &mut Planner,
    store: &mut Store<S>,
    roots: Roots,
    visit: &mut dyn FnMut(Record<S>, diagnosis::Count) -> ControlFlow<()>,
) -> Result<Ending, Interrupted> {
    let (mut shown, mut is_sampled) = (symmetry::Shown::default(), false);
    let ending = Search::new(cx, planner, store, roots).run(&mut |planner, store| {
        let record = Record { cx, planner, store };
        let count = record.count();
        is_sampled |= count.is_sampled && (roots == Roots::All || !store.has_prototypes());
        match count.broken {
            Some(check) if count.freedoms == 0 => Err(check),
            _ if count.freedoms > 0 => {
                let _ = visit(record, count);
                Ok(ControlFlow::Break(()))
            }
            _ if shown.is_new(record) => Ok(visit(record, count)),
            _ => Ok(ControlFlow::Continue(())),
        }
    })?;
    Ok(Ending { incomplete: ending.incomplete || is_sampled, ..ending })
}

impl Session {
    pub(super) fn new(problem: &Problem) -> Self {
        let system = System::new(problem, None);
        let planner = Planner::new(&system);
        let store = Store::new(Context { problem, system: &system }, None);
        let figure = Figure { shapes: Default::default(), values: Default::default() };
        Self { system, planner, store, roots: Roots::Intended, is_stale: false, figure }
    }

    fn prepare(&mut self, problem: &Problem, roots: Roots) {
        self.system.follow_terms(problem);
        let cx = Context { problem, system: &self.system };
        self.store.follow_terms(cx);
        if std::mem::take(&mut self.is_stale) {
            self.store.refresh(cx);
        }
        if std::mem::replace(&mut self.roots, roots) != roots {
            self.store.forget();
        }
    }

    /// Has the prototypes worked out again before the next run.
    pub(super) fn redraw(&mut self) {
        (self.store.sketch_varies, self.is_stale) = (true, true);
    }

    /// Looks for one figure.
    pub(super) fn probe(
        &mut self,
        problem: &Problem,
        roots: Roots,
    ) -> Result<(Ending, Option<diagnosis::Count>), Interrupted> {
        let (cx, mut found) = (Context { problem, system: &self.system }, None);
        let ending = figures(cx, &mut self.planner, &mut self.store, roots, &mut |_, count| {
            found = Some(count);
            ControlFlow::Break(())
        })?;
        Ok((ending, found))
    }

    /// How much has been worked out so far, in simple steps.
    pub(super) fn effort(&self) -> usize {
        self.store.work
    }

    pub(super) fn owner(&self, node: NodeId) -> Owner {
        self.system.nodes[node].owner
    }
}
