//! A problem's plan with its numbers, and the figures that running it gives.

use std::ops::ControlFlow;

use super::backtracking::{Backtracking, Ending};
use super::freedom::Count;
use super::plan::Planner;
use super::record::Record;
use super::run::Store;
use super::system::{NodeId, Owner, System, SystemView};
use super::{Figure, Problem, Roots, symmetry};
use crate::interrupt::Interrupted;
use crate::math::Scalar;

/// A problem's plan and its numbers.
#[derive(Clone, Debug)]
pub(super) struct PlanState {
    pub(super) system: System,
    pub(super) planner: Planner,
    pub(super) store: Store<f64>,
    /// The roots that the store was filled for.
    roots: Roots,
    /// A variable has been set since the last run.
    pub(super) is_stale: bool,
    pub(super) figure: Figure,
}

/// Searches for figures, and shows `visit` those that count: each once, and just one with freedoms.
pub(super) fn figures<S: Scalar>(
    cx: SystemView,
    planner: &mut Planner,
    store: &mut Store<S>,
    roots: Roots,
    visit: &mut dyn FnMut(Record<S>, Count) -> ControlFlow<()>,
) -> Result<Ending, Interrupted> {
    let (mut shown, mut is_sampled) = (symmetry::DistinctFigures::default(), false);
    let ending = Backtracking::new(cx, planner, store, roots).run(&mut |planner, store| {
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

impl PlanState {
    pub(super) fn new(problem: &Problem) -> Self {
        let system = System::new(problem, None);
        let planner = Planner::new(&system);
        let store = Store::new(SystemView { problem, system: &system }, None);
        let figure = Figure { shapes: Default::default(), values: Default::default() };
        Self { system, planner, store, roots: Roots::Intended, is_stale: false, figure }
    }

    pub(super) fn prepare(&mut self, problem: &Problem, roots: Roots) {
        self.system.follow_terms(problem);
        let cx = SystemView { problem, system: &self.system };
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
        (self.store.prototypes_vary, self.is_stale) = (true, true);
    }

    /// Looks for one figure.
    pub(super) fn probe(
        &mut self,
        problem: &Problem,
        roots: Roots,
    ) -> Result<(Ending, Option<Count>), Interrupted> {
        let (cx, mut found) = (SystemView { problem, system: &self.system }, None);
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

/// The first intended figure, without a diagnosis.
pub(super) fn first_figure(problem: &Problem) -> Result<Option<Figure>, Interrupted> {
    let mut state = PlanState::new(problem);
    let (_, count) = state.probe(problem, Roots::Intended)?;
    Ok(count.map(|_| {
        state.store.read_figure(SystemView { problem, system: &state.system }, &mut state.figure);
        state.figure
    }))
}
