//! Keeping all of a plan that an edit cannot change.

use super::queue::Queue;
use super::*;
use crate::solver::sorted;
use crate::solver::system::{Atom, Law, Owner, Part, Splice, System};

impl Planner {
    /// Takes in the atoms that the system has gained.
    pub(in crate::solver) fn add_atoms(&mut self, system: &System) {
        let new: Vec<_> = system.atoms.ids().skip(self.settled.len()).collect();
        self.settled.as_mut_vec().resize(system.atoms.len(), false);
        new.iter().flat_map(|&id| &system.atoms[id].nodes).for_each(|&it| self.unsettled[it] += 1);
        self.invalidate(system, &new);
    }

    /// Lets go of atoms that the system is about to lose.
    pub(in crate::solver) fn remove_atoms(&mut self, system: &System, atoms: &[AtomId]) {
        self.invalidate(system, atoms);
        for &node in atoms.iter().flat_map(|&id| &system.atoms[id].nodes) {
            self.unsettled[node] -= 1;
        }
    }

    /// Takes back the first step that the atoms may have a say in, and all after it.
    pub(in crate::solver) fn invalidate(&mut self, system: &System, atoms: &[AtomId]) {
        let seen = |nodes: Vec<NodeId>| nodes.into_iter().map(|node| self.first_seen[node]).min();
        let first = triggers(system, atoms).map_or(0, |nodes| seen(nodes).unwrap_or(u32::MAX));
        if first == 0 && !self.plan.steps.is_empty() {
            *self = Self::new(system);
        } else if (first as usize) < self.plan.steps.len() {
            let later = self.first_seen.as_mut_slice().iter_mut().filter(|seen| **seen >= first);
            later.for_each(|seen| *seen = u32::MAX);
        }
        self.rewind(system, self.plan.steps.len().min(first as usize));
        atoms.iter().for_each(|&id| self.wake_all(system, &system.atoms[id].nodes));
    }

    /// Follows the system's nodes as they are renumbered. No step is about one that goes.
    pub(in crate::solver) fn splice(&mut self, system: &System, splice: Splice) {
        self.plan.splice(splice);
        self.frames.splice(splice);
        self.cursor.splice(splice);
        self.history.iter_mut().for_each(|(_, cursor)| cursor.splice(splice));
        splice.list(self.unsettled.as_mut_vec(), 0);
        splice.list(self.first_seen.as_mut_vec(), u32::MAX);
        let open = self.probes.values().filter_map(|&step| Some((self.probe(step)?, step)));
        self.probes = open.collect();
        self.overlaps.clear();
        self.blocks = None;
        let mut waiting = std::mem::replace(&mut self.queue, Queue::new(system.nodes.len()));
        while let Some((mut node, urgency)) = waiting.pop() {
            if !(splice.at..splice.at + splice.removed).contains(&node.0) {
                splice.nodes([&mut node]);
                self.queue.push(node, urgency);
            }
        }
    }
}

/// Nodes of which one must be placed before a step can use any of the atoms. There are none to
/// wait for if given values may be enough.
fn triggers(system: &System, atoms: &[AtomId]) -> Option<Vec<NodeId>> {
    let mut nodes = Vec::new();
    for atom in atoms.iter().map(|&id| &system.atoms[id]) {
        let own: Vec<_> = atom.nodes.iter().filter(|&&node| !system.is_given(node)).collect();
        match (atom.law, &own[..]) {
            (_, []) => return None,
            (Law::Check(_), _) => {}
            (Law::Formula { .. }, _) => has_slack(system, atom).then_some(())?,
            _ if !is_solitary(system, atom) => {}
            (_, &[&point]) if system.part(point) == Part::Point => {
                let atoms = system.incident[point].iter().map(|&id| &system.atoms[id]);
                let alone = atoms.clone().filter(|atom| is_solitary(system, atom));
                let rows: usize = alone.map(|atom| usize::from(atom.rows)).sum();
                (rows < system.dimensions).then_some(())?;
                nodes.extend(atoms.flat_map(|atom| &atom.nodes));
            }
            _ => return None,
        }
        nodes.extend(own);
    }
    // A point is placed from its distances before they are, and from its legs before they are.
    let mut nodes = sorted(nodes);
    for index in 0..nodes.len() {
        if let Owner::Measure(link) = system.nodes[nodes[index]].owner {
            nodes.extend(&system.atoms[link].nodes);
        }
    }
    let mut nodes = sorted(nodes);
    nodes.retain(|&node| !system.is_given(node));
    for index in 0..nodes.len() {
        let is_direction = system.part(nodes[index]) == Part::Direction;
        for &id in system.incident[nodes[index]].iter().take_while(|_| is_direction) {
            if let Law::Heading { from, to, .. } = system.atoms[id].law {
                (!system.is_given(from) && !system.is_given(to)).then_some(())?;
                nodes.extend([from, to]);
            }
        }
    }
    Some(nodes)
}

/// Whether the atom is on one element or number, and otherwise on the world alone.
fn is_solitary(system: &System, atom: &Atom) -> bool {
    let own = atom.nodes.iter().filter(|&&node| !system.is_given(node));
    let mut owners = own.map(|&node| system.nodes[node].owner);
    owners.next().is_none_or(|first| owners.all(|owner| owner == first))
}

/// Whether a formula has a number that no other reads, and more, so that algebra leaves it open.
fn has_slack(system: &System, formula: &Atom) -> bool {
    let is_formula = |&&id: &&AtomId| matches!(system.atoms[id].law, Law::Formula { .. });
    let is_its_own = |&node: &NodeId| system.incident[node].iter().filter(is_formula).count() == 1;
    formula.nodes.len() > 1 && formula.nodes.iter().any(is_its_own)
}

impl Plan {
    fn splice(&mut self, splice: Splice) {
        splice.nodes(&mut self.outputs);
        self.inputs.iter_mut().for_each(|slot| splice.index(&mut slot.0));
        for step in &mut self.steps {
            match &mut step.action {
                Action::Place { target: node, .. }
                | Action::Apex(node)
                | Action::Check(node)
                | Action::Merge { shared: node, .. }
                | Action::Rescale { shared: node, .. } => splice.nodes([node]),
                Action::Fit { .. } | Action::Linear | Action::Block { .. } => {}
            }
        }
        for source in &mut self.sources {
            match source {
                StepSource::Gap { a, b, .. } | StepSource::Carried { first: a, second: b, .. } => {
                    splice.nodes([a, b]);
                }
                StepSource::Bearing { other: node, .. }
                | StepSource::Pin(node)
                | StepSource::Shared(node)
                | StepSource::Unknown(node)
                | StepSource::Tie(node)
                | StepSource::Member(node) => splice.nodes([node]),
                StepSource::Atom(_)
                | StepSource::Span(..)
                | StepSource::Cone { .. }
                | StepSource::Arc { .. }
                | StepSource::Ratio { .. }
                | StepSource::Hint { .. }
                | StepSource::Pose(_) => {}
            }
        }
    }
}
