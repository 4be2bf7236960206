//! Running the plan over a scalar that learns how it depends on one variable.
//!
//! Between consecutive zeros of the watched quantities, the same figures exist and the same
//! formulas give them. The outputs of a numeric block are opaque; its branch ends where its
//! determinant is zero, and a trace finds the root to within about 1e-11 of that end.

use std::ops::ControlFlow;

use super::event::TagTable;
use super::plan::Planner;
use super::run::Store;
use super::state::figures;
use super::system::{AtomId, Law, NodeId, Owner, Part, System, SystemView};
use super::*;
use crate::interrupt::Interrupted;
use crate::math::Scalar;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct TraceOutcome {
    /// As in a `Diagnosis`.
    pub(crate) freedoms: usize,
    pub(crate) free: Vec<Free>,
    pub(crate) complete: bool,
    /// What it took, in simple steps.
    pub(crate) work: usize,
    /// The problem mentions the world, so a figure is not free to move as a whole.
    pub(crate) is_anchored: bool,
}

impl Solver {
    /// As `solve`, with the variable given as `value`; but it looks for no conflict, and leaves
    /// the problem as it is.
    pub(crate) fn trace<S: Scalar>(
        &mut self,
        variable: VariableId,
        value: S,
        roots: Roots,
        visit: &mut dyn FnMut(&Figure<S>) -> ControlFlow<()>,
    ) -> Result<TraceOutcome, Interrupted> {
        let problem = &*self.shared_problem();
        self.tracing.take_if(|(traced, ..)| *traced != variable);
        let (_, system, planner) = self.tracing.get_or_insert_with(|| {
            let system = System::new(problem, Some(variable));
            let planner = Planner::new(&system);
            (variable, system, planner)
        });
        let cx = SystemView { problem, system };
        let mut store = Store::new(cx, Some((variable, value)));
        let mut figure = Figure { shapes: Default::default(), values: Default::default() };
        let mut traced = TraceOutcome::default();
        let ending = figures(cx, planner, &mut store, roots, &mut |record, count| {
            if count.freedoms > 0 {
                (traced.freedoms, traced.free) = (count.freedoms, record.free());
            }
            record.store.read_figure(cx, &mut figure);
            visit(&figure)
        })?;
        let complete = !ending.incomplete || traced.freedoms > 0;
        Ok(TraceOutcome { complete, work: store.work, is_anchored: system.is_anchored(), ..traced })
    }

    /// What a tag means, from a trace of the variable that was traced last.
    pub(crate) fn event(&self, tag: u64) -> SolverEvent {
        let (kind, subject, index) = Degeneracy::of(tag);
        let mut event = SolverEvent {
            kind,
            elements: Vec::new(),
            constraints: Vec::new(),
            is_framework: false,
        };
        let Some((_, system, planner)) = &self.tracing else { return event };
        let cx = SystemView { problem: self.problem(), system };
        let atoms: Vec<AtomId> = match subject {
            TagTable::Term => {
                event.constraints.extend(cx.problem.reader(TermId(index)));
                Vec::new()
            }
            TagTable::Atom => {
                [AtomId(index)].into_iter().filter(|&id| cx.atoms.get(id).is_some()).collect()
            }
            TagTable::Node if cx.nodes.get(NodeId(index)).is_some() => {
                event.elements.extend(cx.elements_of(NodeId(index)));
                placing_atoms(cx, planner, NodeId(index))
            }
            TagTable::Node => Vec::new(),
        };
        event.is_framework = atoms.iter().all(
            |&id| matches!(cx.atoms[id].law, Law::Apart { b, .. } if cx.part(b) == Part::Point),
        );
        for atom in atoms.into_iter().map(|id| &cx.atoms[id]) {
            event.constraints.extend(atom.constraint.filter(|id| !event.constraints.contains(id)));
            for element in atom.nodes.iter().flat_map(|&node| cx.elements_of(node)) {
                // An atom on given values alone hangs on the origin, but is not about it.
                let is_hook = element == ElementId::ORIGIN && atom.nodes.len() == 1;
                if !is_hook && !event.elements.contains(&element) {
                    event.elements.push(element);
                }
            }
        }
        event
    }
}

/// The atoms of the step that places the node; if the plan stops short of that, of its last step.
fn placing_atoms(
    cx: SystemView,
    Planner { plan, frames, .. }: &Planner,
    node: NodeId,
) -> Vec<AtomId> {
    let last = plan.steps.len().checked_sub(1).filter(|&last| plan.outputs(last).contains(&node));
    match frames.maker(frames.first_slot(node)).or(last) {
        Some(step) => plan.sources(step).iter().flat_map(|source| source.atoms()).collect(),
        None => cx.incident[node].to_vec(),
    }
}

impl System {
    /// The elements that a node is a part of, or stands between.
    pub(super) fn elements_of(&self, node: NodeId) -> Vec<ElementId> {
        match self.nodes[node].owner {
            Owner::Element(element) | Owner::Coordinates(element) => vec![element],
            Owner::Ray(from, to) => vec![from, to],
            Owner::Variable(_) => Vec::new(),
            Owner::Measure(link) => {
                let others = self.atoms[link].nodes.iter().filter(|&&other| other != node);
                others.flat_map(|&other| self.elements_of(other)).collect()
            }
        }
    }
}

impl Problem {
    /// The first constraint, by key, that reads the term.
    fn reader(&self, term: TermId) -> Option<ConstraintId> {
        let mut reads = vec![false; self.terms.len()];
        for (id, other) in self.terms.iter().skip(term.0 as usize) {
            reads[id.0 as usize] = id == term || other.operands().any(|x| reads[x.0 as usize]);
        }
        let is_reader =
            |(_, c): &(_, &Constraint)| c.relation.terms().iter().any(|t| reads[t.0 as usize]);
        self.constraints.iter().filter(is_reader).min_by_key(|(_, c)| c.key).map(|(id, _)| id)
    }
}
