//! Points of tangency in a block.
//!
//! A point on two carriers that touch is a double root, and every arc of a sketch has two. Newton's
//! method cannot tell those from a freedom. So one of the three atoms is solved as what the three
//! say together, which has a simple root: the carriers have one normal at the point.

use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::block::Block;
use crate::geometry::system::*;
use crate::geometry::tolerance;
use crate::geometry::vector::*;
use crate::math::Scalar;

/// No more points than this are looked at as one, nor carriers through them.
const MOST_AT_A_POINT: usize = 16;

/// Everything goes by its position.
#[derive(Clone, Copy, Debug)]
pub(super) struct Contact {
    /// A point, or a line along which cylinders and planes touch.
    pub(super) point: NodeId,
    pub(super) round: NodeId,
    pub(super) other: NodeId,
}

impl Context<'_> {
    /// The carrier that the atom puts a point or a ruling on.
    pub(in crate::geometry) fn carrier_of(self, id: AtomId, point: NodeId) -> Option<NodeId> {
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
    pub(in crate::geometry) fn touches_at(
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
    fn contacts_at(
        self,
        point: NodeId,
        placed: impl Fn(NodeId) -> Option<Vector>,
    ) -> Vec<(Contact, [AtomId; 3])> {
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
                contacts.push((Contact { point, round, other }, atoms));
            }
            let mut touches: Vec<_> = self.touches_at([round, point], &placed).collect();
            touches.retain(|&(_, other)| carriers.iter().all(|it| it.2 != other));
            touches.sort_unstable_by(|a, b| self.order(a.0, b.0));
            contacts.extend(touches.into_iter().map(|(tangency, other)| {
                (Contact { point, round, other }, [on_round, on_round, tangency])
            }));
        }
        contacts
    }
}

impl Contact {
    fn nodes(self, cx: Context) -> SmallVec<[NodeId; 8]> {
        let mut nodes: SmallVec<_> = smallvec![self.point, self.round, self.other];
        for carrier in [self.round, self.other] {
            nodes.extend(cx.part(carrier).is_directed().then(|| carrier.toward()));
            nodes.extend(cx.partner(carrier));
        }
        nodes
    }

    /// From the centre or axis of the round carrier to a position.
    fn spoke<S: Scalar>(self, cx: Context, to: NodeId, reading: &impl Reading<S>) -> Vector<S> {
        let gap = reading.node(to) - reading.node(self.round);
        match cx.part(self.round) {
            Part::Axis => across(gap, reading.node(self.round.toward())),
            _ => gap,
        }
    }

    /// The normal, as the two carriers alone have it.
    pub(super) fn normal<S: Scalar>(self, cx: Context, reading: &impl Reading<S>) -> Vector<S> {
        let Some(radius) = cx.partner(self.other) else { return reading.node(self.other.toward()) };
        let gap = self.spoke(cx, self.other, reading);
        let [own, other] = [self.round.next(), radius].map(|node| reading.node(node).x.value());
        let is_enclosed = own < other && plain(gap).norm() < other;
        signed(unit(gap), !is_enclosed)
    }

    /// The `reference` is near the normal.
    pub(super) fn residuals<S: Scalar>(
        self,
        cx: Context,
        reference: Vector,
        reading: &impl Reading<S>,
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

impl Block<'_> {
    /// Lets one equation stand for each contact whose atoms all hold by the end of this block.
    pub(super) fn find_contacts(&mut self, placed: impl Fn(NodeId) -> Option<Vector>) {
        let cx = self.cx;
        let is_round = |id: AtomId| cx.atoms[id].nodes.iter().any(|&n| cx.part(n) == Part::Radius);
        if !self.equations.iter().any(|equation| is_round(equation.id)) {
            return;
        }
        let mut indices: Vec<_> = self.equations.iter().map(|it| it.id).zip(0usize..).collect();
        indices.sort_unstable();
        let (mut replaced, mut relied_on) = (FxHashSet::default(), FxHashSet::default());
        let points = self.nodes.iter().filter(|&&n| matches!(cx.part(n), Part::Point | Part::Axis));
        for (contact, atoms) in
            points.flat_map(|&point| cx.contacts_at(point, &placed)).collect::<Vec<_>>()
        {
            let is_known = |&node: &NodeId| self.find(node).is_some() || placed(node).is_some();
            let is_sound = |id| !replaced.contains(id) && cx.atoms[*id].nodes.iter().all(is_known);
            let index = |id| indices.binary_search_by_key(id, |it| it.0).ok().map(|i| indices[i].1);
            let places: Option<Vec<_>> = contact.nodes(cx).iter().map(|&n| self.find(n)).collect();
            let mut spare = atoms.iter().filter(|&id| !relied_on.contains(id));
            if let (true, Some(places)) = (atoms.iter().all(is_sound), places)
                && let Some(index) = spare.find_map(index)
            {
                let equation = &mut self.equations[index];
                equation.contact = Some(contact);
                for place in places {
                    equation.places.extend((!equation.places.contains(&place)).then_some(place));
                }
                replaced.insert(equation.id);
                relied_on.extend(atoms);
            }
        }
    }
}
