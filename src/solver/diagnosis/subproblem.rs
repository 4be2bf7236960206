//! Some of a problem's constraints, as a problem of their own whose size is theirs alone.

use crate::solver::record::Record;
use crate::solver::system::{NodeId, TermDependence};
use crate::solver::*;

pub(super) struct Subproblem {
    /// Its constraints are in the order they were given.
    pub(super) problem: Problem,
    /// What each of its elements is in the whole problem.
    pub(super) elements: Vec<ElementId>,
}

impl Relation {
    /// The same relation on other elements and terms.
    pub(in crate::solver) fn mapped(
        &self,
        element: &mut impl FnMut(ElementId) -> ElementId,
        term: &mut impl FnMut(TermId) -> TermId,
    ) -> Self {
        let mut operand = |o: Operand| Operand { element: element(o.element), ..o };
        match *self {
            Self::Equation(left, right) => Self::Equation(term(left), term(right)),
            Self::At(e, terms) => Self::At(element(e), terms.map(term)),
            Self::Toward(e, terms) => Self::Toward(element(e), terms.map(term)),
            Self::Pair(pairing, a, b) => Self::Pair(pairing, operand(a), operand(b)),
            Self::Midpoint(m, a, b) => Self::Midpoint(element(m), element(a), element(b)),
            Self::Symmetric(a, b, m) => Self::Symmetric(operand(a), operand(b), operand(m)),
            Self::Through(line, a, b) => Self::Through(operand(line), element(a), element(b)),
            Self::Holds(ref condition) => Self::Holds(condition.mapped(element, term)),
            Self::Tests(ref condition) => Self::Tests(condition.mapped(element, term)),
            Self::Reads(read) => Self::Reads(term(read)),
            Self::Nothing => Self::Nothing,
        }
    }
}

impl Condition {
    fn mapped(
        &self,
        element: &mut impl FnMut(ElementId) -> ElementId,
        term: &mut impl FnMut(TermId) -> TermId,
    ) -> Self {
        match self {
            Self::Compare(comparison, a, b) => Self::Compare(*comparison, term(*a), term(*b)),
            Self::Positive(points) => Self::Positive(points.iter().map(|&p| element(p)).collect()),
            Self::Not(inner) => Self::Not(Box::new(inner.mapped(element, term))),
            Self::All(parts) => Self::All(parts.iter().map(|p| p.mapped(element, term)).collect()),
            Self::Any(parts) => Self::Any(parts.iter().map(|p| p.mapped(element, term)).collect()),
        }
    }
}

impl Measure {
    fn mapped(self, element: impl Fn(ElementId) -> ElementId) -> Self {
        let operand = |o: Operand| Operand { element: element(o.element), ..o };
        match self {
            Self::Distance(a, b) => Self::Distance(operand(a), operand(b)),
            Self::Offset(a, b) => Self::Offset(operand(a), operand(b)),
            Self::AngleAt(a, b, c) => Self::AngleAt(element(a), element(b), element(c)),
            Self::Turn(a, b, c) => Self::Turn(element(a), element(b), element(c)),
            Self::AngleBetween(a, b) => Self::AngleBetween(operand(a), operand(b)),
            Self::Radius(e) => Self::Radius(element(e)),
            Self::Coordinate(e, axis) => Self::Coordinate(element(e), axis),
            Self::Direction(e, axis) => Self::Direction(element(e), axis),
        }
    }
}

impl Problem {
    /// The elements that a constraint names, also in its measures; sorted.
    pub(crate) fn elements_of(&self, constraint: ConstraintId) -> Vec<ElementId> {
        let (relation, mut elements) = (&self.constraints[constraint].relation, Vec::new());
        let mut note = |element| {
            elements.push(element);
            element
        };
        relation.mapped(&mut note, &mut |term| term);
        self.walk(relation.terms(), |_, term| {
            if let Term::Measure(measure) = term {
                elements.extend(measure.elements());
            }
            true
        });
        sorted(elements)
    }
}

fn rank<T: Ord>(sorted: &[T], item: T) -> u32 {
    sorted.partition_point(|other| *other < item) as u32
}

impl Record<'_> {
    /// If `solved`, the figure that was found is the subproblem's prototype.
    pub(super) fn subproblem(&self, constraints: &[ConstraintId], solved: bool) -> Subproblem {
        let (cx, whole) = (self.cx, self.cx.problem);
        let world = (0..=ElementId::XY.0).map(ElementId);
        let elements = sorted(constraints.iter().flat_map(|&c| whole.elements_of(c)).chain(world));
        let (terms, variables) = self.terms_of(constraints, &elements);
        let mut problem = Problem {
            anchored: whole.anchored || solved && cx.is_anchored(),
            defaults: whole.defaults.clone().filter(|_| !solved),
            ..Problem::new(whole.space)
        };
        let guess =
            |id: VariableId| Variable::Unknown { guess: Some(self.store.values[id.0 as usize].x) };
        problem.variables = variables
            .iter()
            .map(|&id| if solved { guess(id) } else { whole.variables[id] })
            .collect();
        let mut element = |id| ElementId(rank(&elements, id));
        let mut term = |id| TermId(rank(&terms, id));
        let copy = |&id: &TermId| match whole.terms[id] {
            _ if cx.dependence[id] != TermDependence::Unknown => {
                let (value, drawn) =
                    (self.store.given(id), self.store.drawn_terms()[id.0 as usize]);
                if solved || value == drawn || value.is_nan() {
                    return Term::Constant(value);
                }
                let variable = problem.variables.push(Variable::Given(value));
                problem.drawn.push((variable, drawn));
                Term::Variable(variable)
            }
            Term::Variable(variable) => Term::Variable(VariableId(rank(&variables, variable))),
            Term::Unary(op, x) => Term::Unary(op, term(x)),
            Term::Binary(op, left, right) => Term::Binary(op, term(left), term(right)),
            Term::Measure(measure)
                if measure.elements().all(|e| elements.binary_search(&e).is_ok()) =>
            {
                Term::Measure(measure.mapped(element))
            }
            _ => Term::Constant(f64::NAN),
        };
        problem.terms = terms.iter().map(copy).collect();
        for &id in elements.iter().filter(|id| !id.is_world()) {
            let old = &whole.elements[id];
            let (near, near_toward) =
                (old.near.map(|t| t.map(term)), old.near_toward.map(|t| t.map(term)));
            let copy = Element {
                near,
                near_toward,
                near_radius: old.near_radius.map(term),
                ..old.clone()
            };
            let copy = if solved { self.as_solved(id, &mut problem) } else { copy };
            problem.elements.push(copy);
        }
        for old in constraints.iter().map(|&id| &whole.constraints[id]) {
            let relation = old.relation.mapped(&mut element, &mut term);
            problem.constraints.push(Constraint {
                relation,
                removable: old.removable,
                key: old.key,
            });
        }
        Subproblem { problem, elements }
    }

    /// The terms to copy, down to those without unknowns, and the unknowns; both sorted.
    fn terms_of(
        &self,
        constraints: &[ConstraintId],
        elements: &[ElementId],
    ) -> (Vec<TermId>, Vec<VariableId>) {
        let whole = self.cx.problem;
        let prototype = |&id: &ElementId| {
            let Element { near, near_toward, near_radius, .. } = whole.elements[id];
            near.into_iter().chain(near_toward).flatten().chain(near_radius)
        };
        let stated = constraints.iter().flat_map(|&c| whole.constraints[c].relation.terms());
        let (mut terms, mut variables) = (Vec::new(), Vec::new());
        whole.walk(stated.chain(elements.iter().flat_map(prototype)), |id, term| {
            let is_unknown = self.cx.dependence[id] == TermDependence::Unknown;
            terms.push(id);
            if let (Term::Variable(variable), true) = (term, is_unknown) {
                variables.push(variable);
            }
            is_unknown
        });
        (sorted(terms), sorted(variables))
    }

    fn as_solved(&self, id: ElementId, problem: &mut Problem) -> Element {
        let shape = self.cx.shape(id, |node: NodeId| self.store.values[node.0 as usize]);
        self.cx.problem.elements[id].drawn_as(shape, &mut problem.terms)
    }
}
