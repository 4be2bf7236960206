//! From constraints to atoms.

use std::collections::BTreeSet;

use super::*;
use crate::math::{BinaryOp, UnaryOp};
use crate::solver::{Condition, Operand, Relation, Term};

/// Adds the atoms of one constraint, or those that belong to none.
pub(super) struct Lowering<'a> {
    pub(super) system: &'a mut System,
    problem: &'a Problem,
    constraint: Option<ConstraintId>,
}

impl System {
    /// Ties the nodes of a ray or a measure to its elements.
    pub(super) fn define(&mut self, problem: &Problem, hidden: Hidden) {
        let (node, link) = (self.find(hidden).expect("it has nodes"), self.atoms.len() as u32);
        let mut lowering = Lowering { system: self, problem, constraint: None };
        match hidden {
            Hidden::Ray(from, to) => {
                lowering.through(node.next(), lowering.at(from), lowering.at(to));
            }
            Hidden::Measure(measure) => {
                lowering.system.nodes[node].owner = Owner::Measure(AtomId(link));
                lowering.measure(measure, Amount::Node(node), false);
            }
        }
    }

    /// Adds the atoms of the next constraint, or of one that has lost them.
    pub(in crate::solver) fn lower(&mut self, problem: &Problem, id: ConstraintId) {
        let first = self.atoms.len() as u32;
        if !self.lower_bar(problem, id) {
            Lowering { system: self, problem, constraint: Some(id) }.relation(id);
        }
        if self.spans.get(id).is_none() {
            self.spans.push(0..0);
        }
        self.spans[id] = first..self.atoms.len() as u32;
    }

    /// A short cut for the commonest constraint, a constant distance between two points.
    #[inline]
    fn lower_bar(&mut self, problem: &Problem, id: ConstraintId) -> bool {
        let Some(([a, b], length)) = self.bar(problem, &problem.constraints[id].relation) else {
            return false;
        };
        let [a, b] = [self.positions[a.min(b)], self.positions[a.max(b)]];
        if self.part(a) != Part::Point || self.part(b) != Part::Point || !self.measured.is_empty() {
            return false;
        }
        let atom = self.atoms.push(Atom {
            law: Law::Apart { a, b, amount: Amount::Term(length), parallel: false },
            nodes: SmallVec::from_buf_and_len([a, b, b, b], 2),
            varying: SmallVec::new(),
            constraint: Some(id),
            rows: 1,
            reach: Reach::Size,
            tangled: false,
            winds: false,
            anchors: false,
            pins: false,
        });
        self.incident[a].push(atom);
        self.incident[b].push(atom);
        self.excess += 1;
        true
    }

    /// The atom for a law, but for the nodes that its terms read.
    fn footprint(&self, law: Law) -> (SmallVec<[NodeId; 4]>, usize, Reach) {
        let of = |nodes: &[NodeId]| SmallVec::from_slice(nodes);
        let turns = self.dimensions - 1;
        match law {
            Law::Fix(node, _) | Law::Aim(node, _) => {
                (of(&[node]), self.freedoms(node), Reach::World)
            }
            Law::Along(u, v, _) => (of(&[u, v]), turns, Reach::Shape),
            Law::Square(u, v) | Law::Angle { u, v, .. } => (of(&[u, v]), 1, Reach::Shape),
            Law::Meet(a, b) => (of(&[a, b]), self.freedoms(b), Reach::Shape),
            Law::Offset { plane, other, amount: Amount::Zero, .. } => {
                (of(&[plane, other]), 1, Reach::Shape)
            }
            Law::Apart { a, b, .. } | Law::Offset { plane: a, other: b, .. } => {
                (of(&[a, b]), 1, Reach::Size)
            }
            Law::Coordinate { point, .. } => (of(&[point]), 1, Reach::World),
            Law::Mirror { a, b, mirror } => (of(&[a, b, mirror]), self.freedoms(b), Reach::Shape),
            Law::MirrorToward { u, v, mirror } => (of(&[u, v, mirror]), turns, Reach::Shape),
            Law::Heading { line, from, to } => (of(&[line, from, to]), 0, Reach::Shape),
            Law::Formula { .. } => (of(&[]), 1, Reach::Shape),
            Law::Check(_) => (of(&[]), 0, Reach::Size),
        }
    }
}

impl Lowering<'_> {
    pub(super) fn at(&self, element: ElementId) -> NodeId {
        self.system.positions[element]
    }

    pub(super) fn part(&self, node: NodeId) -> Part {
        self.system.part(node)
    }

    pub(super) fn add(&mut self, law: Law) {
        let (mut nodes, rows, reach) = self.system.footprint(law);
        for index in 0..nodes.len() {
            if self.part(nodes[index]).is_directed() {
                nodes.push(nodes[index].toward());
            }
        }
        let constraint = self.constraint;
        let (varying, rows) = (SmallVec::new(), rows as u8);
        let [tangled, winds, anchors, pins] = [false; 4];
        let mut atom =
            Atom { law, nodes, varying, constraint, rows, reach, tangled, winds, anchors, pins };
        match law {
            Law::Fix(_, terms) | Law::Aim(_, terms) => self.read(&mut atom, terms),
            Law::Formula { left, right, .. } => {
                self.read_amount(&mut atom, left);
                self.read_amount(&mut atom, right);
            }
            Law::Check(id) => self.read_check(&mut atom, &self.problem.constraints[id].relation),
            _ => self.read_amount(&mut atom, law.amount().unwrap_or(Amount::Zero)),
        }
        let named = atom.nodes.len();
        atom.nodes.sort_unstable();
        atom.nodes.dedup();
        atom.tangled = atom.nodes.len() < named && !matches!(law, Law::Formula { .. });
        if atom.nodes.iter().any(|&node| self.system.is_given(node)) {
            atom.reach = Reach::World;
        }
        self.attach(atom);
    }

    fn attach(&mut self, mut atom: Atom) {
        let only_reads = matches!(atom.law, Law::Check(id)
            if !matches!(self.problem.constraints[id].relation, Relation::Holds(_)));
        atom.anchors = atom.reach == Reach::World && !only_reads;
        self.system.anchors += usize::from(atom.anchors);
        atom.pins = match atom.law {
            Law::Fix(..) | Law::Aim(..) => true,
            Law::Formula { .. } => atom.nodes.len() == 1,
            _ => false,
        };
        if atom.nodes.is_empty() {
            atom.nodes.push(self.at(ElementId::ORIGIN));
            atom.reach = Reach::World;
        }
        let id = AtomId(self.system.atoms.len() as u32);
        for &node in &atom.nodes {
            self.system.incident[node].push(id);
            self.system.nodes[node].pinned |= atom.pins;
        }
        self.system.excess += isize::from(atom.rows);
        self.system.atoms.push(atom);
    }

    fn read_amount(&self, atom: &mut Atom, amount: Amount) {
        match amount {
            Amount::Zero => {}
            Amount::Term(term) if self.system.dependence[term] == TermDependence::Constant => {}
            Amount::Term(term) => self.read(atom, [term]),
            Amount::Node(node) => atom.nodes.push(node),
            Amount::Radii(a, b) => atom.nodes.extend([a, b]),
        }
    }

    /// A check reads measures off their elements; a formula reads them from their nodes.
    fn read(&self, atom: &mut Atom, terms: impl IntoIterator<Item = TermId>) {
        self.problem.walk(terms, |id, term| {
            match (self.system.dependence[id], term) {
                (TermDependence::Constant, _) => return false,
                (TermDependence::Varying, _) => {
                    atom.varying.push(id);
                    return false;
                }
                (_, Term::Variable(variable)) => atom.nodes.push(NodeId(variable.0)),
                (_, Term::Measure(measure)) => match (atom.law, measure) {
                    (Law::Formula { .. }, _) | (_, Measure::Radius(_)) => {
                        atom.nodes.extend(self.system.measure_node(measure));
                    }
                    _ => {
                        if matches!(measure, Measure::Coordinate(..) | Measure::Direction(..)) {
                            atom.reach = Reach::World;
                        }
                        let ends = measure.elements().filter_map(|e| self.system.senses.ends(e));
                        let elements = measure.elements().chain(ends.flatten());
                        atom.nodes.extend(elements.flat_map(|e| self.system.nodes_of(e)));
                    }
                },
                _ => {}
            }
            true
        });
    }

    fn read_check(&self, atom: &mut Atom, relation: &Relation) {
        self.read(atom, relation.terms());
        if let Relation::Holds(condition) | Relation::Tests(condition) = relation {
            condition.each_test(&mut |test| {
                if let Condition::Positive(points) = test {
                    atom.nodes.extend(points.iter().map(|&point| self.at(point)));
                }
            });
        }
    }

    fn relation(&mut self, id: ConstraintId) {
        match self.problem.constraints[id].relation {
            Relation::Equation(left, right) => self.equation(left, right),
            Relation::At(element, terms) => self.fix(element, terms),
            Relation::Toward(element, terms) => self.aim(element, terms),
            Relation::Pair(pairing, a, b) => self.pair(pairing, a, b),
            Relation::Midpoint(middle, a, b) => {
                self.symmetric(self.at(a), self.at(b), self.at(middle));
            }
            Relation::Symmetric(a, b, mirror) => {
                let [a, b, mirror] = [a, b, mirror].map(|operand| self.at(operand.element));
                self.symmetric(a, b, mirror);
                self.equal_radii(a, b);
            }
            Relation::Through(line, a, b) => {
                let (from, to) = if line.flipped { (b, a) } else { (a, b) };
                self.through(self.at(line.element), self.at(from), self.at(to));
            }
            Relation::Holds(_) | Relation::Reads(_) | Relation::Tests(_) => {
                self.add(Law::Check(id));
            }
            Relation::Nothing => {}
        }
    }

    fn equation(&mut self, left: TermId, right: TermId) {
        // A measure that a formula reads gets its value through its node, so that the formula has
        // it before anything is placed.
        if let Some((measure, negated, value)) = self.system.dimension(self.problem, [left, right])
            && (self.system.measured.is_empty()
                || self.system.measured.binary_search(&measure.normalised()).is_err())
        {
            self.make_parallel(measure);
            return self.measure(measure, Amount::Term(value), negated);
        }
        self.constrain_measures([left, right]);
        let modular = self.has_turn([left, right], |_, _| false);
        let winds = match modular {
            true => self.has_fraction_of_turn([left, right]),
            false => self.has_turn([left, right], |_, _| true),
        };
        self.add(Law::Formula { left: Amount::Term(left), right: Amount::Term(right), modular });
        self.system.atoms.as_mut_slice().last_mut().expect("it was just added").winds = winds;
    }

    /// Makes parallel what the measures need to be.
    fn constrain_measures(&mut self, terms: [TermId; 2]) {
        let mut measures = BTreeSet::new();
        self.system.each_measure(self.problem, terms, |m| _ = measures.insert(m.normalised()));
        measures.into_iter().for_each(|measure| self.make_parallel(measure));
    }

    /// Whether a turn is among the terms' summands, or in a product or quotient that it may `enter`.
    fn has_turn(
        &self,
        terms: impl IntoIterator<Item = TermId>,
        mut enter: impl FnMut(TermId, Term) -> bool,
    ) -> bool {
        let mut is_found = false;
        self.problem.walk(terms, |id, term| {
            is_found |= matches!(term, Term::Measure(Measure::Turn(..)));
            self.system.dependence[id] == TermDependence::Unknown
                && match term {
                    Term::Unary(UnaryOp::Neg, _) => true,
                    Term::Binary(BinaryOp::Add | BinaryOp::Sub, ..) => true,
                    Term::Binary(BinaryOp::Mul | BinaryOp::Div, ..) => enter(id, term),
                    _ => false,
                }
        });
        is_found
    }

    /// Whether the terms add up a multiple of a turn that need not be a whole one.
    fn has_fraction_of_turn(&self, terms: [TermId; 2]) -> bool {
        let is_whole =
            |id| matches!(self.problem.terms[id], Term::Constant(it) if it.fract() == 0.0);
        let mut fractions = Vec::new();
        self.has_turn(terms, |id, term| {
            let keeps_turns =
                matches!(term, Term::Binary(BinaryOp::Mul, a, b) if is_whole(a) || is_whole(b));
            fractions.extend((!keeps_turns).then_some(id));
            keeps_turns
        });
        self.has_turn(fractions, |_, _| true)
    }

    fn make_parallel(&mut self, measure: Measure) {
        if let Measure::Distance(a, b) | Measure::Offset(a, b) = measure {
            let (a, b) = (self.at(a.element), self.at(b.element));
            if self.part(a) == Part::Plane || self.part(b) == Part::Plane {
                self.parallel(a, b);
            }
        }
    }

    fn measure(&mut self, measure: Measure, amount: Amount, negated: bool) {
        let law = match measure {
            Measure::Distance(a, b) => {
                return self.apart(self.at(a.element), self.at(b.element), amount, false);
            }
            Measure::Offset(plane, other) => {
                let sense = if plane.flipped == negated { Sense::Plus } else { Sense::Minus };
                let (plane, other) = (self.at(plane.element), self.at(other.element));
                Law::Offset { plane, other, amount, sense }
            }
            Measure::AngleAt(a, b, c) => self.corner([a, b, c], amount, AngleForm::Between),
            Measure::Turn(a, b, c) => self.corner([a, b, c], amount, AngleForm::Turn),
            Measure::AngleBetween(a, b) => self.angle(a, b, amount),
            Measure::Radius(element) => {
                let left = Amount::Node(self.at(element).next());
                Law::Formula { left, right: amount, modular: false }
            }
            Measure::Direction(element, axis) => {
                Law::Coordinate { point: self.at(element).toward(), axis, amount }
            }
            Measure::Coordinate(point, axis) => {
                Law::Coordinate { point: self.at(point), axis, amount }
            }
        };
        self.add(law);
    }

    fn corner(&self, [a, b, c]: [ElementId; 3], amount: Amount, form: AngleForm) -> Law {
        let [u, v] = [a, c].map(|end| self.system.ray(end, b).expect("it was surveyed"));
        Law::Angle { u, v, amount, form, flipped: (a < b) != (c < b) }
    }

    fn angle(&self, a: Operand, b: Operand, amount: Amount) -> Law {
        let (u, v) = (self.at(a.element), self.at(b.element));
        let is_alike = self.part(u) == self.part(v);
        let form = if is_alike { AngleForm::Between } else { AngleForm::Elevation };
        Law::Angle { u: u.toward(), v: v.toward(), amount, form, flipped: a.flipped != b.flipped }
    }

    fn fix(&mut self, element: ElementId, terms: [TermId; 3]) {
        let at = self.at(element);
        match self.system.coordinates.get(&(element, false)) {
            None => self.add(Law::Fix(at, terms)),
            Some(&first) if self.part(at) == Part::Point => self.coordinates(first, at, terms),
            Some(&first) => {
                let point = NodeId(first.0 + self.system.dimensions as u32);
                self.coordinates(first, point, terms);
                self.coincide(point, at);
            }
        }
    }

    fn aim(&mut self, element: ElementId, terms: [TermId; 3]) {
        let toward = self.at(element).toward();
        let Some(&first) = self.system.coordinates.get(&(element, true)) else {
            return self.add(Law::Aim(toward, terms));
        };
        let tip = NodeId(first.0 + self.system.dimensions as u32);
        let ray = tip.next();
        self.coordinates(first, tip, terms);
        self.through(ray.next(), self.at(ElementId::ORIGIN), tip);
        self.add(Law::Along(toward, ray, Sense::Plus));
    }

    /// Gives each coordinate of the point a node of its own, from `first` on, equal to its term.
    fn coordinates(&mut self, first: NodeId, point: NodeId, terms: [TermId; 3]) {
        for (axis, &term) in (0..).zip(&terms[..self.system.dimensions]) {
            let amount = Amount::Node(NodeId(first.0 + u32::from(axis)));
            self.constrain_measures([term; 2]);
            self.add(Law::Formula { left: amount, right: Amount::Term(term), modular: false });
            self.add(Law::Coordinate { point, axis, amount });
        }
    }
}
