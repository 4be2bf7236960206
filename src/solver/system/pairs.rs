//! The atoms of the named constraints, for every kind of element. Elements go by their positions.

use super::lower::Lowering;
use super::*;
use crate::solver::{Operand, Pairing};

impl Lowering<'_> {
    pub(super) fn pair(&mut self, pairing: Pairing, first: Operand, second: Operand) {
        let (a, b) = (self.at(first.element), self.at(second.element));
        match pairing {
            Pairing::Coincident if self.radius(a).is_some() != self.radius(b).is_some() => {
                let (flat, round) = if self.radius(a).is_some() { (b, a) } else { (a, b) };
                if self.part(flat) == Part::Axis && self.part(round) == Part::Axis {
                    self.parallel(flat, round);
                    self.apart(flat, round, Amount::Node(round.next()), true);
                } else {
                    self.tangent(a, b);
                }
            }
            Pairing::Coincident => {
                self.coincide(a, b);
                self.equal_radii(a, b);
            }
            Pairing::Concentric => self.coincide(a, b),
            Pairing::Tangent => self.tangent(a, b),
            Pairing::Parallel => self.parallel(a, b),
            Pairing::Perpendicular => self.relate_directions(a, b, false),
            Pairing::Aligned | Pairing::Opposed | Pairing::Flush | Pairing::Against => {
                let is_same = matches!(pairing, Pairing::Aligned | Pairing::Flush);
                let agree = is_same == (first.flipped == second.flipped);
                let sense = if agree { Sense::Plus } else { Sense::Minus };
                self.add(Law::Along(a.toward(), b.toward(), sense));
                if matches!(pairing, Pairing::Flush | Pairing::Against) {
                    self.meet(a, b);
                    self.equal_radii(a, b);
                }
            }
        }
    }

    fn radius(&self, at: NodeId) -> Option<NodeId> {
        self.system.partner(at)
    }

    pub(super) fn equal_radii(&mut self, a: NodeId, b: NodeId) {
        if let (Some(a), Some(b)) = (self.radius(a), self.radius(b)) {
            let (left, right) = (Amount::Node(a), Amount::Node(b));
            self.add(Law::Formula { left, right, modular: false });
        }
    }

    /// Does nothing if either is a point.
    pub(super) fn parallel(&mut self, a: NodeId, b: NodeId) {
        self.relate_directions(a, b, true);
    }

    fn relate_directions(&mut self, a: NodeId, b: NodeId, parallel: bool) {
        if self.part(a).is_directed() && self.part(b).is_directed() {
            let (u, v) = (a.min(b).toward(), a.max(b).toward());
            // An axis is parallel to a plane when it is square to the plane's normal.
            let is_along = parallel == (self.part(a) == self.part(b));
            self.add(if is_along { Law::Along(u, v, Sense::Either) } else { Law::Square(u, v) });
        }
    }

    /// The smaller core lies on the larger.
    pub(super) fn coincide(&mut self, a: NodeId, b: NodeId) {
        self.parallel(a, b);
        self.meet(a, b);
    }

    fn by_size(&self, a: NodeId, b: NodeId) -> (NodeId, NodeId) {
        if (self.part(a), a) <= (self.part(b), b) { (a, b) } else { (b, a) }
    }

    fn meet(&mut self, a: NodeId, b: NodeId) {
        let (small, large) = self.by_size(a, b);
        self.add(match self.part(large) {
            Part::Plane => {
                Law::Offset { plane: large, other: small, amount: Amount::Zero, sense: Sense::Plus }
            }
            _ => Law::Meet(small, large),
        });
    }

    pub(super) fn apart(&mut self, a: NodeId, b: NodeId, amount: Amount, parallel: bool) {
        let (a, b) = self.by_size(a, b);
        self.add(match self.part(b) {
            Part::Plane => Law::Offset { plane: b, other: a, amount, sense: Sense::Either },
            _ => Law::Apart { a, b, amount, parallel },
        });
    }

    fn tangent(&mut self, a: NodeId, b: NodeId) {
        let amount = match (self.radius(a), self.radius(b)) {
            (Some(first), Some(second)) => Amount::Radii(first.min(second), first.max(second)),
            (Some(radius), None) | (None, Some(radius)) => Amount::Node(radius),
            (None, None) => return self.coincide(a, b),
        };
        // A line may touch a cylinder at any slant; a plane or a cylinder does so along a ruling.
        let has_plane = self.part(a) == Part::Plane || self.part(b) == Part::Plane;
        let parallel = has_plane || matches!(amount, Amount::Radii(..));
        if parallel {
            self.parallel(a, b);
        }
        self.apart(a, b, amount, parallel);
    }

    pub(super) fn symmetric(&mut self, a: NodeId, b: NodeId, mirror: NodeId) {
        let (a, b) = (a.min(b), a.max(b));
        if self.part(mirror) == Part::Point {
            self.parallel(a, b);
        } else if self.part(a).is_directed() {
            self.add(Law::MirrorToward { u: a.toward(), v: b.toward(), mirror: mirror.toward() });
        }
        self.add(Law::Mirror { a, b, mirror });
    }

    pub(super) fn through(&mut self, line: NodeId, from: NodeId, to: NodeId) {
        self.system.has_headings = true;
        self.add(Law::Heading { line: line.toward(), from, to });
        self.meet(from, line);
        self.meet(to, line);
    }
}
