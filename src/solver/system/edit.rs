//! Changing a system into the one that its problem would give after an edit.

use super::*;
use crate::solver::sorted;

/// What a constraint may call for beside its elements, and share with other constraints.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::solver) enum Hidden {
    Ray(ElementId, ElementId),
    Measure(Measure),
}

impl System {
    /// The constraint's hidden parts, each after those that it rests on, and the directions whose
    /// sense it reads.
    pub(in crate::solver) fn calls(
        &self,
        problem: &Problem,
        id: ConstraintId,
    ) -> (Vec<Hidden>, Vec<NodeId>) {
        let needs = self.needs(problem, [id]);
        let rays = needs.rays.into_iter().map(|(from, to)| Hidden::Ray(from, to));
        let oriented = needs.oriented.into_iter().filter(|&it| self.senses.ends(it).is_none());
        let positions = oriented.map(|element| self.positions[element]);
        let directed = positions.filter(|&at| self.part(at).is_directed());
        let hidden = rays.chain(needs.measures.into_iter().map(Hidden::Measure));
        (hidden.collect(), sorted(directed.map(NodeId::toward)))
    }

    /// Its first node.
    pub(in crate::solver) fn find(&self, hidden: Hidden) -> Option<NodeId> {
        match hidden {
            Hidden::Ray(from, to) => self.ray(from, to),
            Hidden::Measure(measure) => self.measure_node(measure),
        }
    }

    fn constraints_on(&self, nodes: impl IntoIterator<Item = NodeId>) -> Vec<ConstraintId> {
        let atoms = nodes.into_iter().flat_map(|node| &self.incident[node]);
        sorted(atoms.filter_map(|&atom| self.atoms[atom].constraint))
    }

    /// Whether the constraints that are left call for what begins at this hidden node.
    pub(in crate::solver) fn is_called_for(&self, problem: &Problem, node: NodeId) -> bool {
        if self.measure_of(node).is_none() {
            let is_angle = |&id: &AtomId| matches!(self.atoms[id].law, Law::Angle { .. });
            return self.incident[node].iter().any(is_angle);
        }
        !self.needs(problem, self.constraints_on([node])).measures.is_empty()
    }

    /// Whether anything tells an element's direction from its opposite.
    pub(in crate::solver) fn is_sense_read(&self, problem: &Problem, node: NodeId) -> bool {
        let Owner::Element(element) = self.nodes[node].owner else { return true };
        let mut needs = self.needs(problem, self.constraints_on([node]));
        let neighbours = self.incident[node].iter().flat_map(|&atom| &self.atoms[atom].nodes);
        neighbours.filter_map(|&it| self.measure_of(it)).for_each(|it| needs.read_senses(it));
        element.is_world()
            || problem.elements[element].sense_read
            || needs.oriented.contains(&element)
    }

    /// The constraints that give a measure its value. Their atoms depend on whether it has a node.
    pub(in crate::solver) fn dimensions(
        &self,
        problem: &Problem,
        hidden: Hidden,
    ) -> Vec<ConstraintId> {
        let Hidden::Measure(measure) = hidden else { return Vec::new() };
        let mut found = match (self.find(hidden), measure) {
            (Some(node), _) => self.constraints_on([node]),
            (_, Measure::AngleAt(a, b, _) | Measure::Turn(a, b, _)) => {
                self.constraints_on(self.ray(a, b))
            }
            _ => self.constraints_on(
                measure.elements().max().into_iter().flat_map(|element| self.nodes_of(element)),
            ),
        };
        found.retain(|&id| {
            matches!(problem.constraints[id].relation, Relation::Equation(left, right)
                if self.dimension(problem, [left, right]).is_some_and(|it| it.0.normalised() == measure))
        });
        found
    }

    /// Adds the nodes, and the atoms that tie them to their elements.
    pub(in crate::solver) fn insert(&mut self, problem: &Problem, hidden: Hidden) -> Splice {
        let (at, nodes) = match hidden {
            Hidden::Ray(from, to) => {
                let place = self.rays.partition_point(|&ray| ray < (from, to));
                self.rays.insert(place, (from, to));
                (self.first_ray as usize + 2 * place, self.ray_nodes(from, to).to_vec())
            }
            Hidden::Measure(measure) => {
                let place = self.measured.partition_point(|&other| other < measure);
                let at = self.nodes.len() - self.measured.len() + place;
                self.measured.insert(place, measure);
                (at, vec![Node::new(Part::Scalar, Owner::Measure(AtomId(0)), false)])
            }
        };
        let splice = self.splice(at as u32, 0, &nodes);
        self.define(problem, hidden);
        splice
    }

    /// Drops the nodes from `first` on of a ray or a measure, on which no atom is left.
    pub(in crate::solver) fn delete(&mut self, first: NodeId) -> Splice {
        if let Some(measure) = self.measure_of(first) {
            self.measured.retain(|&other| other != measure);
            return self.splice(first.0, 1, &[]);
        }
        self.rays.remove((first.0 - self.first_ray) as usize / 2);
        self.splice(first.0, 2, &[])
    }

    fn splice(&mut self, at: u32, removed: u32, added: &[Node]) -> Splice {
        let splice = Splice { at, removed, added: added.len() as u32 };
        let freedoms = |system: &Self, count| -> isize {
            (at..at + count).map(|node| system.freedoms(NodeId(node)) as isize).sum()
        };
        self.excess += freedoms(self, removed);
        let gone = at as usize..(at + removed) as usize;
        self.nodes.as_mut_vec().splice(gone, added.iter().copied());
        self.excess -= freedoms(self, splice.added);
        splice.list(self.incident.as_mut_vec(), SmallVec::new());
        splice.nodes(self.coordinates.values_mut());
        for atom in self.atoms.as_mut_slice() {
            if atom.nodes.last().is_some_and(|last| last.0 >= at) {
                splice.nodes(&mut atom.nodes);
                splice.law(&mut atom.law);
            }
        }
        splice
    }

    /// Takes an atom off its nodes for good.
    pub(in crate::solver) fn detach(&mut self, id: AtomId) {
        let atom = &mut self.atoms[id];
        self.excess -= isize::from(std::mem::take(&mut atom.rows));
        self.anchors -= usize::from(atom.anchors);
        if let Some(constraint) = atom.constraint {
            self.spans[constraint] = 0..0;
        }
        for node in std::mem::take(&mut atom.nodes) {
            self.incident[node].retain(|other| *other != id);
            self.nodes[node].pinned &= self.incident[node].iter().any(|&it| self.atoms[it].pins);
        }
    }
}
