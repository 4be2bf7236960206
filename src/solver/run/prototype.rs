//! The prototypes that a problem states: its `near`s, its `at`s, and what follows from those alone.

use std::f64::consts::TAU;

use super::Store;
use crate::math::{Scalar, Shape};
use crate::solver::system::{
    Amount, AtomId, Law, NodeId, NodeValues, Owner, Part, SystemView, TermDependence,
};
use crate::solver::term::Leaves;
use crate::solver::vector::*;
use crate::solver::{Element, ElementId, Relation, Term, TermId, Variable, VariableId};

struct Prototypes<'a, S: Scalar> {
    cx: SystemView<'a>,
    terms: &'a [S],
    nodes: Vec<Vector<S>>,
    varies: bool,
}

impl<S: Scalar> NodeValues<S> for Prototypes<'_, S> {
    fn node(&self, node: NodeId) -> Vector<S> {
        self.nodes[node.0 as usize]
    }

    fn given(&self, term: TermId) -> S {
        self.terms[term.0 as usize]
    }
}

/// In a prototype, an unknown stands for its guess, and a measure has no value.
impl<S: Scalar> Leaves<S> for Prototypes<'_, S> {
    fn shape(&self, element: ElementId) -> Shape<S> {
        self.cx.shape(element, |_| missing())
    }

    fn variable(&self, variable: VariableId) -> S {
        self.node(NodeId(variable.0)).x
    }

    fn ready(&self, term: TermId) -> Option<S> {
        (self.cx.dependence[term] != TermDependence::Unknown).then(|| self.given(term))
    }
}

impl<S: Scalar> Prototypes<'_, S> {
    #[inline(always)]
    fn number(&mut self, term: TermId) -> S {
        if self.cx.dependence[term] == TermDependence::Constant {
            return self.given(term);
        }
        self.varies = true;
        self.cx.problem.evaluate(term, self)
    }

    #[inline]
    fn vector(&mut self, terms: [TermId; 3]) -> Vector<S> {
        Vector::new(self.number(terms[0]), self.number(terms[1]), self.number(terms[2]))
    }

    #[inline]
    fn set(&mut self, node: NodeId, value: Vector<S>) {
        self.nodes[node.0 as usize] = if is_known(value) { value } else { missing() };
    }

    fn element(&mut self, id: ElementId, element: &Element) {
        let at = self.cx.positions[id];
        if let Some(near) = element.near {
            let near = self.vector(near);
            self.set(at, near);
        }
        if let Some(toward) = element.near_toward.filter(|_| element.kind.has_direction()) {
            let toward = self.vector(toward);
            self.set(at.toward(), self.cx.bearing(toward));
        }
        if let Some(radius) = element.near_radius.filter(|_| element.kind.has_radius()) {
            let radius = self.number(radius);
            self.set(at.next(), single(radius));
        }
    }

    /// An `at` or `toward` with unknowns has a prototype in their guesses.
    fn guess(&mut self, relation: &Relation) {
        let (&Relation::At(element, terms) | &Relation::Toward(element, terms)) = relation else {
            return;
        };
        let (at, value) = (self.cx.positions[element], self.vector(terms));
        match relation {
            Relation::At(..) => self.set(at, value),
            _ => self.set(at.toward(), self.cx.bearing(value)),
        }
    }

    /// A point or axis that coincides with one that has a prototype shares that, and a midpoint has
    /// the one between its ends'. Says whether the node has gained one.
    fn share(&mut self, node: NodeId) -> bool {
        let cx = self.cx;
        let offer = |&id: &AtomId| {
            let (value, from) = match cx.atoms[id].law {
                Law::Meet(a, b) if cx.part(a) == cx.part(b) => {
                    let other = if a == node { b } else { a };
                    (self.node(other), other)
                }
                Law::Mirror { a, b, mirror } if mirror == node && cx.part(a) == Part::Point => {
                    (cx.part(node) == Part::Point).then_some(())?;
                    ((self.node(a) + self.node(b)) * S::constant(0.5), a)
                }
                _ => return None,
            };
            is_known(value).then_some((id, value, from))
        };
        let first = cx.incident[node].iter().filter_map(offer).min_by(|a, b| cx.order(a.0, b.0));
        let Some((_, value, from)) = first else { return false };
        self.set(node, value);
        if cx.part(node) == Part::Axis && !cx.nodes[node.toward()].oriented {
            self.set(node.toward(), self.node(from.toward()));
        }
        true
    }

    fn share_all(&mut self) {
        /// How long a chain of coincident points a prototype is passed down.
        const MOST_LINKS: usize = 4;
        let cx = self.cx;
        let is_bare = |&node: &NodeId| {
            matches!(cx.part(node), Part::Point | Part::Axis) && !is_known(self.node(node))
        };
        let mut bare: Vec<_> = cx.nodes.ids().filter(is_bare).collect();
        for _ in 0..MOST_LINKS {
            let count = bare.len();
            bare.retain(|&node| !self.share(node));
            if bare.len() == count {
                break;
            }
        }
    }

    /// A radius that is written in terms of unknowns has a prototype in their guesses. One that is
    /// given needs none, unless it `is_wanted`.
    fn size(&mut self, radius: NodeId, is_wanted: bool) {
        let cx = self.cx;
        let is_radius = |side| match side {
            Amount::Term(term) => matches!(cx.problem.terms[term],
                Term::Measure(measure) if cx.measure_node(measure) == Some(radius)),
            _ => side == Amount::Node(radius),
        };
        let offer = |&id: &AtomId| {
            let Law::Formula { left, right, .. } = cx.atoms[id].law else { return None };
            let other = if is_radius(left) { right } else { is_radius(right).then_some(left)? };
            let mut nodes = cx.atoms[id].nodes.iter().filter(|&&node| node != radius);
            let is_guessed = nodes.clone().next().is_some()
                && nodes.all(|&node| matches!(cx.nodes[node].owner, Owner::Variable(_)));
            let value = (is_guessed || is_wanted).then(|| cx.amount(other, true, &*self))?;
            (value.value() > 0.0).then_some((id, value))
        };
        let first = cx.incident[radius].iter().filter_map(offer).min_by(|a, b| cx.order(a.0, b.0));
        if let Some((_, value)) = first.filter(|_| !is_known(self.node(radius))) {
            self.varies = true;
            self.set(radius, single(value));
        }
    }

    /// Adds the whole turns with which a turn's formula comes nearest to holding as it was drawn.
    fn wind(&mut self, turn: NodeId) {
        let (cx, measured) = (self.cx, self.node(turn).x);
        let formulas = cx.incident[turn].iter().copied().filter(|&id| cx.atoms[id].winds);
        let Some(formula) = formulas.min_by(|&a, &b| cx.order(a, b)) else { return };
        let wound = |turns: f64| single(measured + S::constant(turns * TAU));
        let mut best = (f64::INFINITY, 0.0);
        for turns in [0.0, 1.0, -1.0] {
            self.set(turn, wound(turns));
            let miss = cx.residuals(formula, &cx.mode(formula, false, self), self)[0].value().abs();
            if miss < 0.5 * best.0 {
                best = (miss, turns);
            }
        }
        self.varies = true;
        self.set(turn, wound(best.1));
    }

    /// What is fixed needs no prototype, and a line through two points has theirs.
    fn derive(&mut self, node: NodeId) {
        let cx = self.cx;
        let is_source = |id: &_| match cx.atoms[*id].law {
            Law::Fix(fixed, _) | Law::Aim(fixed, _) | Law::Heading { line: fixed, .. } => {
                fixed == node
            }
            _ => false,
        };
        let source =
            cx.incident[node].iter().copied().filter(is_source).min_by(|&a, &b| cx.order(a, b));
        let value = match source.map(|id| cx.atoms[id].law) {
            Some(Law::Fix(_, terms)) => self.vector(terms),
            Some(Law::Aim(_, terms)) => cx.bearing(self.vector(terms)),
            Some(Law::Heading { from, to, .. }) => {
                if !is_known(self.node(node.next())) {
                    self.set(node.next(), self.node(from));
                }
                cx.bearing(self.node(to) - self.node(from))
            }
            _ => return,
        };
        self.set(node, value);
    }
}

impl<S: Scalar> Store<S> {
    /// Works out `prototypes`, and the shadows of the given nodes.
    pub(super) fn draw(&mut self, cx: SystemView) {
        let has_prototype = |e: &Element| e.near.is_some() || e.near_radius.is_some();
        let has_unknowns = cx.given.as_slice().contains(&false);
        if !has_unknowns && !cx.problem.elements.as_slice().iter().any(has_prototype) {
            return;
        }
        self.shadows.reserve(self.values.capacity().saturating_sub(self.shadows.len()));
        self.shadows.resize(self.values.len(), missing());
        let world = || (0..=ElementId::XY.0).flat_map(|id| cx.nodes_of(ElementId(id)));
        world().for_each(|node| self.shadows[node.0 as usize] = self.values[node.0 as usize]);
        let nodes = vec![missing(); cx.nodes.len()];
        let mut prototypes =
            Prototypes { cx, terms: self.drawn_terms(), nodes, varies: has_unknowns };
        for (id, variable) in cx.problem.variables.iter().filter(|&(id, _)| !cx.given[id]) {
            if let Variable::Unknown { guess: Some(guess) } = *variable {
                prototypes.set(NodeId(id.0), single(S::constant(guess)));
            }
        }
        for (id, element) in cx.problem.elements.iter() {
            prototypes.element(id, element);
        }
        world().for_each(|node| prototypes.set(node, self.values[node.0 as usize]));
        for constraint in cx.problem.constraints.as_slice().iter().filter(|_| has_unknowns) {
            prototypes.guess(&constraint.relation);
        }
        for (node, _) in cx.nodes.iter().filter(|(_, node)| node.pinned) {
            if !is_known(prototypes.node(node)) {
                prototypes.derive(node);
            }
        }
        prototypes.share_all();
        for (id, node) in cx.nodes.iter() {
            if let Owner::Measure(link) = node.owner {
                let measured = cx.measured(link, &prototypes);
                prototypes.set(id, single(measured));
            } else if (node.oriented || cx.has_headings && node.part == Part::Direction)
                && !is_known(prototypes.node(id))
            {
                prototypes.derive(id);
            }
        }
        let wound: Vec<_> = cx.nodes.ids().filter(|&node| cx.is_wound(node)).collect();
        if has_unknowns || !wound.is_empty() {
            let radii = cx.nodes.ids().filter(|&node| cx.part(node) == Part::Radius);
            radii.for_each(|radius| prototypes.size(radius, !wound.is_empty()));
            wound.into_iter().for_each(|turn| prototypes.wind(turn));
        }
        (self.prototypes, self.prototypes_vary) = (prototypes.nodes, prototypes.varies);
    }
}
