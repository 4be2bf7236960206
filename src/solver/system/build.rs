//! Making a system: finding the nodes that the constraints call for.

use std::collections::BTreeSet;

use super::*;
use crate::math::UnaryOp;
use crate::solver::measure::Core;
use crate::solver::{Condition, Operand, Pairing, Relation, Term, Variable};

/// The hidden nodes that constraints call for, and the elements whose sense they read.
#[derive(Default)]
pub(super) struct Needs {
    pub(super) measures: BTreeSet<Measure>,
    pub(super) rays: BTreeSet<(ElementId, ElementId)>,
    coordinates: BTreeSet<(ElementId, bool)>,
    pub(super) oriented: Vec<ElementId>,
}

impl Needs {
    pub(super) fn read_senses(&mut self, measure: Measure) {
        match measure {
            Measure::Offset(plane, _) => self.oriented.push(plane.element),
            Measure::AngleBetween(a, b) => self.oriented.extend([a.element, b.element]),
            _ => {}
        }
    }

    fn constrain(&mut self, measure: Measure) {
        self.read_senses(measure);
        if let Measure::AngleAt(a, b, c) | Measure::Turn(a, b, c) = measure {
            self.rays.extend([(a.min(b), a.max(b)), (c.min(b), c.max(b))]);
        }
    }
}

impl Relation {
    pub(crate) fn terms(&self) -> SmallVec<[TermId; 4]> {
        let mut terms = SmallVec::new();
        match self {
            Self::Equation(left, right) => terms.extend([*left, *right]),
            Self::At(_, coordinates) | Self::Toward(_, coordinates) => terms.extend(*coordinates),
            Self::Reads(term) => terms.push(*term),
            Self::Holds(condition) | Self::Tests(condition) => condition.each_test(&mut |test| {
                if let Condition::Compare(_, left, right) = test {
                    terms.extend([*left, *right]);
                }
            }),
            _ => {}
        }
        terms
    }
}

impl System {
    /// The variable `traced`, if any, counts as given whatever the problem says.
    pub(in crate::solver) fn new(problem: &Problem, traced: Option<VariableId>) -> Self {
        let is_given = |(id, v): (_, &_)| matches!(v, &Variable::Given(_)) || Some(id) == traced;
        let mut system = Self {
            dimensions: problem.space.dimensions(),
            given: problem.variables.iter().map(is_given).collect(),
            anchors: usize::from(problem.anchored),
            atoms: Vec::with_capacity(problem.constraints.len()).into(),
            spans: Vec::with_capacity(problem.constraints.len()).into(),
            dependence: Vec::with_capacity(problem.terms.len()).into(),
            ..Self::default()
        };
        system.follow_terms(problem);
        let needs = system.needs(problem, problem.constraints.ids());
        system.senses = Senses::of(problem);
        system.make_nodes(problem, &needs);
        let rays = needs.rays.into_iter().map(|(from, to)| Hidden::Ray(from, to));
        for hidden in rays.chain(needs.measures.into_iter().map(Hidden::Measure)) {
            system.define(problem, hidden);
        }
        for id in problem.constraints.ids() {
            system.lower(problem, id);
        }
        system
    }

    /// Classifies the terms that have been added since the last call.
    pub(in crate::solver) fn follow_terms(&mut self, problem: &Problem) {
        for term in &problem.terms.as_slice()[self.dependence.len()..] {
            let dependence = match *term {
                Term::Constant(_) => TermDependence::Constant,
                Term::Variable(variable) if self.given[variable] => TermDependence::Varying,
                Term::Variable(_) | Term::Measure(_) => TermDependence::Unknown,
                Term::Unary(_, x) => self.dependence[x],
                Term::Binary(_, left, right) => self.dependence[left].max(self.dependence[right]),
            };
            let id = self.dependence.push(dependence);
            if dependence == TermDependence::Varying {
                self.varying.push(id);
            }
        }
    }

    pub(super) fn needs(
        &self,
        problem: &Problem,
        constraints: impl IntoIterator<Item = ConstraintId>,
    ) -> Needs {
        let mut needs = Needs::default();
        for relation in constraints.into_iter().map(|id| &problem.constraints[id].relation) {
            if self.bar(problem, relation).is_none() {
                self.survey(problem, relation, &mut needs);
            }
        }
        needs
    }

    /// A constant distance between two different elements of the model's own.
    #[inline]
    pub(super) fn bar(
        &self,
        problem: &Problem,
        relation: &Relation,
    ) -> Option<([ElementId; 2], TermId)> {
        let &Relation::Equation(left, right) = relation else { return None };
        let Term::Measure(Measure::Distance(a, b)) = problem.terms[left] else { return None };
        let (a, b) = (a.element, b.element);
        (self.dependence[right] == TermDependence::Constant && a != b && !a.min(b).is_world())
            .then_some(([a, b], right))
    }

    /// An equation that gives a measure, or an offset's negation (if `true`), a given value.
    pub(super) fn dimension(
        &self,
        problem: &Problem,
        sides: [TermId; 2],
    ) -> Option<(Measure, bool, TermId)> {
        let is_given = |term| self.dependence[term] != TermDependence::Unknown;
        let [measured, value] = if is_given(sides[0]) { [sides[1], sides[0]] } else { sides };
        let (measure, negated) = match problem.terms[measured] {
            Term::Measure(measure) => (measure, false),
            Term::Unary(UnaryOp::Neg, inner) => match problem.terms[inner] {
                Term::Measure(measure @ Measure::Offset(..)) => (measure, true),
                _ => return None,
            },
            _ => return None,
        };
        is_given(value).then_some((measure, negated, value))
    }

    pub(super) fn each_measure(
        &self,
        problem: &Problem,
        terms: impl IntoIterator<Item = TermId>,
        mut visit: impl FnMut(Measure),
    ) {
        problem.walk(terms, |id, term| {
            if let Term::Measure(measure) = term {
                visit(measure);
            }
            self.dependence[id] == TermDependence::Unknown
        });
    }

    fn survey(&self, problem: &Problem, relation: &Relation, needs: &mut Needs) {
        let mut orient = |operands: &[Operand]| {
            needs.oriented.extend(operands.iter().map(|operand| operand.element));
        };
        match *relation {
            Relation::Equation(left, right) => {
                if let Some((measure, ..)) = self.dimension(problem, [left, right]) {
                    return needs.constrain(measure);
                }
            }
            Relation::At(element, terms) | Relation::Toward(element, terms) => {
                let is_toward = matches!(relation, Relation::Toward(..));
                if is_toward {
                    orient(&[element.into()]);
                }
                if terms.iter().all(|&term| self.dependence[term] != TermDependence::Unknown) {
                    return;
                }
                needs.coordinates.insert((element, is_toward));
            }
            Relation::Pair(
                Pairing::Aligned | Pairing::Opposed | Pairing::Flush | Pairing::Against,
                a,
                b,
            ) => return orient(&[a, b]),
            Relation::Through(line, ..) => return orient(&[line]),
            Relation::Holds(_) | Relation::Reads(_) | Relation::Tests(_) => {
                return self.each_measure(problem, relation.terms(), |m| needs.read_senses(m));
            }
            _ => return,
        }
        self.each_measure(problem, relation.terms(), |measure| {
            needs.constrain(measure);
            if !matches!(measure, Measure::Radius(_)) {
                needs.measures.insert(measure.normalised());
            }
        });
    }

    #[inline]
    fn node(&mut self, part: Part, owner: Owner, oriented: bool) -> NodeId {
        self.nodes.push(Node::new(part, owner, oriented))
    }

    /// Adds the nodes of a point, axis or plane, and returns its position.
    fn body(&mut self, core: Core, owner: Owner, oriented: bool) -> NodeId {
        if core != Core::Point {
            self.node(Part::Direction, owner, oriented);
        }
        let part = match core {
            Core::Point => Part::Point,
            Core::Axis => Part::Axis,
            Core::Plane => Part::Plane,
        };
        self.node(part, owner, false)
    }

    pub(super) fn ray_nodes(&self, from: ElementId, to: ElementId) -> [Node; 2] {
        let (owner, line) = (Owner::Ray(from, to), [Part::Plane, Part::Axis][self.dimensions - 2]);
        [Node::new(Part::Direction, owner, true), Node::new(line, owner, false)]
    }

    fn make_nodes(&mut self, problem: &Problem, needs: &Needs) {
        let line = Core::of(crate::math::Kind::Line, problem.space);
        for variable in problem.variables.ids() {
            self.node(Part::Scalar, Owner::Variable(variable), false);
        }
        for (id, element) in problem.elements.iter() {
            let core = Core::of(element.kind, problem.space);
            let is_read = element.sense_read && self.senses.ends(id).is_none() || id.is_world();
            let at = self.body(core, Owner::Element(id), is_read);
            self.positions.push(at);
            self.has_directions |= core != Core::Point && !id.is_world();
            if element.kind.has_radius() {
                self.node(Part::Radius, Owner::Element(id), false);
            }
        }
        for &element in &needs.oriented {
            let at = self.positions[element];
            if self.part(at).is_directed() && self.senses.ends(element).is_none() {
                self.nodes[at.toward()].oriented = true;
            }
        }
        (self.first_ray, self.rays) = (self.nodes.len() as u32, Vec::from_iter(needs.rays.clone()));
        for &(from, to) in &needs.rays {
            let nodes = self.ray_nodes(from, to);
            self.nodes.as_mut_vec().extend(nodes);
        }
        for &(element, is_toward) in &needs.coordinates {
            let owner = Owner::Coordinates(element);
            self.coordinates.insert((element, is_toward), NodeId(self.nodes.len() as u32));
            for _ in 0..self.dimensions {
                self.node(Part::Scalar, owner, false);
            }
            if problem.elements[element].kind.has_direction() {
                self.body(Core::Point, owner, false);
            }
            if is_toward {
                self.body(line, owner, true);
            }
        }
        for &measure in &needs.measures {
            self.node(Part::Scalar, Owner::Measure(AtomId(0)), false);
            self.measured.push(measure);
        }
        let unknown = self.nodes.ids().filter(|&node| !self.is_given(node));
        self.excess = -(unknown.map(|node| self.freedoms(node)).sum::<usize>() as isize);
        self.incident = vec![SmallVec::new(); self.nodes.len()].into();
    }
}
