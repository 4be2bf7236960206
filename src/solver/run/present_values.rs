//! Reading a sign at the present values, where the prototype mixes them with the defaults.
//!
//! The prototype follows the parameters that a `near` or the structure reads, and has the others at
//! their defaults. If a pattern grows together with its frame, that is a figure which nobody drew:
//! the new cells stick out of the old frame. So a distance that runs one way both at the defaults
//! and at the present values keeps that way, whatever the mixture has.

use super::StepJob;
use crate::interrupt::Interrupted;
use crate::math::{BinaryOp, Scalar, Shape, Space};
use crate::solver::event::Degeneracy;
use crate::solver::measure::separation;
use crate::solver::plan::ClusterId;
use crate::solver::system::{Amount, AtomId, Law, NodeId, NodeValues, Owner, Sense};
use crate::solver::vector::*;
use crate::solver::{Defaults, Roots};

impl<S: Scalar> StepJob<'_, S> {
    /// The slots whose values the step is to take for their shadows, each with its shadow.
    pub(in crate::solver) fn stale_shadows(
        &self,
        defaults: &Defaults,
    ) -> Result<Vec<(usize, Vector<S>)>, Interrupted> {
        let mut stale = Vec::new();
        let is_guided = self.roots == Roots::Intended && self.store.has_prototypes();
        if !is_guided || self.cluster() != ClusterId::WORLD {
            return Ok(stale);
        }
        for id in self.plan.atoms(self.index) {
            let nodes = self.cx.atoms[id].nodes.iter().filter(|&&node| self.has_moved(node));
            if nodes.clone().next().is_some() && self.is_misdrawn(id, defaults)? {
                stale.extend(nodes.map(|node| (node.0 as usize, self.shadows().node(*node))));
            }
        }
        Ok(stale)
    }

    /// Whether the node is placed, has no `near` of its own, and is elsewhere than its shadow.
    fn has_moved(&self, node: NodeId) -> bool {
        self.frames.is_placed_before(node, self.index)
            && (self.cx.nodes[node].pinned || !is_known(self.store.prototype(node)))
            && self.values().node(node) != self.shadows().node(node)
    }

    fn is_misdrawn(&self, id: AtomId, defaults: &Defaults) -> Result<bool, Interrupted> {
        let (cx, atom) = (self.cx, &self.cx.atoms[id]);
        let (Law::Apart { a, b, amount, .. }
        | Law::Offset { plane: a, other: b, amount, sense: Sense::Either }) = atom.law
        else {
            return Ok(false);
        };
        let [Owner::Element(first), Owner::Element(second)] = [a, b].map(|it| cx.nodes[it].owner)
        else {
            return Ok(false);
        };
        let (space, is_tangency) = (cx.problem.space, matches!(amount, Amount::Radii(..)));
        let drawn = |node| match self.frames.is_placed_before(node, self.index) {
            true => self.shadows().node(node),
            false => self.store.prototype(node),
        };
        let now = |node| if self.has_moved(node) { self.values().node(node) } else { drawn(node) };
        let mixed = side(space, [first, second].map(|it| cx.shape(it, drawn)), is_tangency);
        let present = side(space, [first, second].map(|it| cx.shape(it, now)), is_tangency);
        let agree = |u: Vector<S>, v: Vector<S>| {
            u.dot(&v).watch(id.tag(Degeneracy::Prototype));
            u.dot(&v).value() > 0.0
        };
        if !is_known(mixed + present) || agree(mixed, present) {
            return Ok(false);
        }
        // The atom of a measure belongs to the formulas that read that.
        let readers = match (atom.constraint, amount) {
            (None, Amount::Node(measure)) => &cx.incident[measure][..],
            _ => std::slice::from_ref(&id),
        };
        let constraints = readers.iter().filter_map(|&reader| cx.atoms[reader].constraint);
        let mut constraints: Vec<_> = constraints.collect();
        constraints.sort_by_key(|&it| cx.problem.constraints[it].key);
        for constraint in constraints {
            let then = defaults.pairs(cx.problem.constraints[constraint].key)?;
            let mut pairs = cx.problem.unsigned_pairs(constraint).into_iter().zip(then);
            let shapes = pairs.find_map(|(pair, &[a, b])| {
                (pair == [first, second])
                    .then_some([a, b])
                    .or((pair == [second, first]).then_some([b, a]))
            });
            if let Some(shapes) = shapes {
                let default = lift(side(space, shapes, is_tangency));
                return Ok(agree(default, present) && !agree(default, mixed));
            }
        }
        Ok(false)
    }
}

/// A vector that turns round where two shapes change sides, or go from outer to inner tangency.
fn side<S: Scalar>(space: Space, shapes: [Shape<S>; 2], is_tangency: bool) -> Vector<S> {
    let (way, [a, b]) = (separation(space, shapes), shapes.map(|shape| shape.radius));
    if !is_tangency {
        return way;
    }
    let larger = if (a + b).value().is_nan() { a + b } else { a.binary(BinaryOp::Max, b) };
    single(square(way) - larger * larger)
}
