//! Adding and removing constraints in a session, so that it goes on as a fresh one would.

use super::solver::Session;
use super::system::{AtomId, Hidden, Law, NodeId, Splice};
use super::{ConstraintId, Problem};

impl Session {
    pub(super) fn add(&mut self, problem: &Problem, id: ConstraintId) {
        self.system.follow_terms(problem);
        let (hidden, directions) = self.system.calls(problem, id);
        for hidden in hidden {
            if self.system.find(hidden).is_none() {
                self.restate(problem, hidden, |session| {
                    let splice = session.system.insert(problem, hidden);
                    session.splice(splice);
                    session.planner.enlist(&session.system);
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
                self.restate(problem, hidden, |session| {
                    session.detach(session.system.incident[first].to_vec());
                    let splice = session.system.delete(first);
                    session.splice(splice);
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
        self.planner.enlist(&self.system);
        self.system.atoms_of(id).for_each(|atom| self.redraw_for(atom));
    }

    fn detach(&mut self, atoms: Vec<AtomId>) {
        self.planner.dismiss(&self.system, &atoms);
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
            self.planner.disturb(&self.system, &self.system.incident[direction]);
            self.system.nodes[direction].oriented = oriented;
        }
    }
}
