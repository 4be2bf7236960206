//! Points of tangency.
//!
//! A point on two carriers that touch is a double root, and every arc of a sketch has two. Newton's
//! method cannot tell those from a freedom. So one of the three atoms is solved as what the three
//! say together, which has a simple root: the carriers have one normal at the point.

use smallvec::{SmallVec, smallvec};

use super::*;
use crate::math::Scalar;
use crate::math::tolerance;
use crate::solver::vector::*;

/// No more points than this are looked at as one, nor carriers through them.
const MOST_AT_A_POINT: usize = 16;

/// Everything goes by its position.
#[derive(Clone, Copy, Debug)]
pub(in crate::solver) struct TangentContact {
    /// A point, or a line along which cylinders and planes touch.
    pub(in crate::solver) point: NodeId,
    pub(in crate::solver) round: NodeId,
    pub(in crate::solver) other: NodeId,
}

impl SystemView<'_> {
    /// The carrier that the atom puts a point or a ruling on.
    pub(in crate::solver) fn carrier_of(self, id: AtomId, point: NodeId) -> Option<NodeId> {
        let is_point = self.part(point) == Part::Point;
        let (carrier, on) = match self.atoms[id].law {
            Law::Offset { plane, other, amount: Amount::Zero, .. } => (plane, other),
            Law::Meet(on, axis) if is_point && self.part(axis) == Part::Axis => (axis, on),
            Law::Apart { a, b, amount: Amount::Node(radius), parallel } if is_point || parallel => {
                let round = if a == point { b } else { a };
                (self.partner(round) == Some(radius)).then_some((round, point))?
            }
            _ => return None,
        };
        (on == point && carrier != point).then_some(carrier)
    }

    fn is_tangency(self, id: AtomId, round: NodeId, other: NodeId) -> bool {
        let (ends, amount) = match self.atoms[id].law {
            Law::Offset { plane, other, amount, .. } => ([plane, other], amount),
            Law::Apart { a, b, amount, .. } => ([a, b], amount),
            _ => return false,
        };
        let is_touching = match amount {
            Amount::Node(radius) => radius == round.next() && self.partner(other).is_none(),
            // A ball may touch a cylinder all round.
            Amount::Radii(..) => self.part(round) == self.part(other),
            _ => false,
        };
        is_touching && (ends == [round, other] || ends == [other, round])
    }

    /// The tangencies of a round carrier, each with the other carrier, which a point is known to
    /// lie on although no atom may say so.
    pub(in crate::solver) fn touches_at(
        self,
        [round, point]: [NodeId; 2],
        placed: impl Fn(NodeId) -> Option<Vector>,
    ) -> impl Iterator<Item = (AtomId, NodeId)> {
        let at = placed(point).filter(|_| self.part(point) == Part::Point);
        let lies_on = move |carrier: NodeId| {
            let (at, from) = (at?, placed(carrier)?);
            let way = match self.part(carrier) {
                Part::Plane => placed(carrier.toward())?.dot(&(at - from)),
                Part::Axis => across(at - from, placed(carrier.toward())?).norm(),
                _ => (at - from).norm(),
            };
            let radius = self.partner(carrier).filter(|&it| self.part(it) == Part::Radius);
            let flat = (self.part(carrier) != Part::Point).then_some(0.0);
            let radius = radius.map_or(flat, |radius| Some(placed(radius)?.x))?;
            Some((way - radius).abs() <= tolerance::rounding(reach(at) + reach(from)))
        };
        let atoms = self.system.incident[round].iter().take_while(move |_| at.is_some());
        atoms.filter_map(move |&id| {
            let mut others = self.atoms[id].nodes.iter().copied();
            let other = others.find(|&other| self.is_tangency(id, round, other))?;
            lies_on(other)?.then_some((id, other))
        })
    }

    /// The carriers through a point or those that coincide with it, each after its atom and point.
    fn carriers_at(self, point: NodeId) -> Vec<(AtomId, NodeId, NodeId)> {
        let (mut points, mut carriers) = (vec![point], Vec::new());
        for index in 0..MOST_AT_A_POINT {
            let Some(&point) = points.get(index) else { break };
            let known = points.len();
            for &id in &self.incident[point] {
                carriers.extend(self.carrier_of(id, point).map(|carrier| (id, point, carrier)));
                if let Law::Meet(a, b) = self.atoms[id].law
                    && self.part(b) == Part::Point
                {
                    points.extend(
                        Some(if a == point { b } else { a }).filter(|p| !points.contains(p)),
                    );
                }
            }
            points[known..].sort_unstable();
        }
        carriers.sort_unstable_by(|a, b| self.order(a.0, b.0));
        carriers.truncate(MOST_AT_A_POINT);
        carriers
    }

    /// Each contact at a point, with its atoms in the order in which they may stand for it.
    pub(in crate::solver) fn contacts_at(
        self,
        point: NodeId,
        placed: impl Fn(NodeId) -> Option<Vector>,
    ) -> Vec<(TangentContact, [AtomId; 3])> {
        let (carriers, mut contacts) = (self.carriers_at(point), Vec::new());
        for &(on_round, _, round) in carriers.iter().filter(|it| self.partner(it.2).is_some()) {
            for &(on_other, _, other) in carriers.iter().filter(|it| it.2 != round) {
                let fewer = std::cmp::min_by_key(round, other, |&node| self.incident[node].len());
                let atoms = self.incident[fewer].iter().copied();
                let tangencies = atoms.filter(|&id| self.is_tangency(id, round, other));
                let Some(tangency) = tangencies.min_by(|&a, &b| self.order(a, b)) else { continue };
                let atoms = match self.partner(other) {
                    Some(_) => [on_other, on_round, tangency],
                    None => [on_round, tangency, on_other],
                };
                contacts.push((TangentContact { point, round, other }, atoms));
            }
            let mut touches: Vec<_> = self.touches_at([round, point], &placed).collect();
            touches.retain(|&(_, other)| carriers.iter().all(|it| it.2 != other));
            touches.sort_unstable_by(|a, b| self.order(a.0, b.0));
            contacts.extend(touches.into_iter().map(|(tangency, other)| {
                (TangentContact { point, round, other }, [on_round, on_round, tangency])
            }));
        }
        contacts
    }
}

impl TangentContact {
    pub(in crate::solver) fn nodes(self, cx: SystemView) -> SmallVec<[NodeId; 8]> {
        let mut nodes: SmallVec<_> = smallvec![self.point, self.round, self.other];
        for carrier in [self.round, self.other] {
            nodes.extend(cx.part(carrier).is_directed().then(|| carrier.toward()));
            nodes.extend(cx.partner(carrier));
        }
        nodes
    }

    /// From the centre or axis of the round carrier to a position.
    fn spoke<S: Scalar>(
        self,
        cx: SystemView,
        to: NodeId,
        reading: &impl NodeValues<S>,
    ) -> Vector<S> {
        let gap = reading.node(to) - reading.node(self.round);
        match cx.part(self.round) {
            Part::Axis => across(gap, reading.node(self.round.toward())),
            _ => gap,
        }
    }

    /// The normal, as the two carriers alone have it.
    pub(in crate::solver) fn normal<S: Scalar>(
        self,
        cx: SystemView,
        reading: &impl NodeValues<S>,
    ) -> Vector<S> {
        let Some(radius) = cx.partner(self.other) else { return reading.node(self.other.toward()) };
        let gap = self.spoke(cx, self.other, reading);
        let [own, other] = [self.round.next(), radius].map(|node| reading.node(node).x.value());
        let is_enclosed = own < other && plain(gap).norm() < other;
        signed(unit(gap), !is_enclosed)
    }

    /// The `reference` is near the normal.
    pub(in crate::solver) fn residuals<S: Scalar>(
        self,
        cx: SystemView,
        reference: Vector,
        reading: &impl NodeValues<S>,
    ) -> Rows<S> {
        let (normal, spoke) = (self.normal(cx, reading), self.spoke(cx, self.point, reading));
        let is_flat = cx.partner(self.other).is_none();
        let aside = match (cx.part(self.round), cx.part(self.other)) {
            (_, Part::Axis) if is_flat => return smallvec![normal.dot(&spoke)],
            (Part::Axis, _) => reading.node(self.round.toward()).cross(&normal).dot(&spoke),
            _ if cx.dimensions == 2 => wedge(normal, spoke),
            _ if is_flat => return offsets_across(normal, spoke, reference),
            _ => return misalignment(3, normal, unit(spoke), reference),
        };
        smallvec![if is_flat { aside } else { aside.atan2(normal.dot(&spoke)) }]
    }
}
