//! Adding and removing constraints in a plan, so that it goes on as a fresh one would.

use super::state::PlanState;
use super::system::{AtomId, Hidden, Law, NodeId, Splice};
use super::{ConstraintId, Problem};

impl PlanState {
    pub(super) fn add(&mut self, problem: &Problem, id: ConstraintId) {
        self.system.follow_terms(problem);
        let (hidden, directions) = self.system.calls(problem, id);
        for hidden in hidden {
            if self.system.find(hidden).is_none() {
                self.restate(problem, hidden, |state| {
                    let splice = state.system.insert(problem, hidden);
                    state.splice(splice);
                    state.planner.add_atoms(&state.system);
                });
            }
        }
        self.lower(problem, id);
        directions.into_iter().for_each(|direction| self.orient(direction, true));
    }

    pub(super) fn remove(&mut self, problem: &Problem, id: ConstraintId) {
        let (hidden, directions) = self.system.calls(problem, id);
        self.detach(self.system.atoms_of(id).collect());
        for hidden in hidden.into_iter().rev() {
            let first = self.system.find(hidden).expect("the constraint called for it");
            if !self.system.is_called_for(problem, first) {
                self.restate(problem, hidden, |state| {
                    state.detach(state.system.incident[first].to_vec());
                    let splice = state.system.delete(first);
                    state.splice(splice);
                });
            }
        }
        for direction in directions {
            self.orient(direction, self.system.is_sense_read(problem, direction));
        }
    }

    /// Makes a hidden part come or go, and lowers again the constraints that this bears on.
    fn restate(&mut self, problem: &Problem, hidden: Hidden, change: impl FnOnce(&mut Self)) {
        let dimensions = self.system.dimensions(problem, hidden);
        self.detach(dimensions.iter().flat_map(|&id| self.system.atoms_of(id)).collect());
        change(self);
        dimensions.into_iter().for_each(|id| self.lower(problem, id));
    }

    fn lower(&mut self, problem: &Problem, id: ConstraintId) {
        self.system.lower(problem, id);
        self.planner.add_atoms(&self.system);
        self.system.atoms_of(id).for_each(|atom| self.redraw_for(atom));
    }

    fn detach(&mut self, atoms: Vec<AtomId>) {
        self.planner.remove_atoms(&self.system, &atoms);
        for atom in atoms {
            self.redraw_for(atom);
            self.system.detach(atom);
        }
    }

    /// Some atoms pass a prototype on.
    fn redraw_for(&mut self, atom: AtomId) {
        let law = self.system.atoms[atom].law;
        if matches!(
            law,
            Law::Meet(..) | Law::Mirror { .. } | Law::Formula { .. } | Law::Heading { .. }
        ) {
            self.redraw();
        }
    }

    fn splice(&mut self, splice: Splice) {
        self.planner.splice(&self.system, splice);
        self.store.splice(splice);
        self.redraw();
    }

    fn orient(&mut self, direction: NodeId, oriented: bool) {
        if self.system.nodes[direction].oriented != oriented {
            self.planner.invalidate(&self.system, &self.system.incident[direction]);
            self.system.nodes[direction].oriented = oriented;
        }
    }
}
