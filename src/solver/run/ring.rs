//! Rules 5 to 7 in space: a triangle on a known base leaves its third corner a ring round that
//! base.
//!
//! An angle's own locus is a cone or a torus. With a side or another angle of the same triangle it
//! gives way to the ring's plane, so that one more distance makes a tetrahedron in closed form.

use super::loci::Target;
use super::locus::Locus;
use crate::math::Scalar;
use crate::math::tolerance::{self, LEVEL};
use crate::solver::event::Degeneracy;
use crate::solver::plan::StepSource;
use crate::solver::system::*;
use crate::solver::vector::*;

/// An angle of the triangle that the target makes with a base.
#[derive(Clone, Copy)]
struct TriangleAngle {
    amount: Amount,
    base: [NodeId; 2],
    /// If the angle is at the base's first point: the base's ray, and whether that starts there.
    /// Otherwise it is at the target.
    ray: Option<(NodeId, bool)>,
}

#[derive(Clone, Copy)]
enum Mate<S: Scalar> {
    /// The distance from one of the base's points.
    Side(NodeId, S),
    /// Of two angles, the first gives the ring's plane and the second a sphere through the ring.
    TriangleAngle(TriangleAngle, bool),
}

#[derive(Clone, Copy)]
pub(super) struct Ring<S: Scalar>(TriangleAngle, Mate<S>);

impl<S: Scalar> Ring<S> {
    /// With two sides and an angle that is not between them: the corner that is acute in one of the
    /// two triangles and obtuse in the other, with the corners beside it.
    pub(super) fn doubtful_corner(self, target: NodeId) -> Option<[NodeId; 3]> {
        let Self(TriangleAngle { base: [a, b], ray, .. }, Mate::Side(end, _)) = self else {
            return None;
        };
        match ray {
            Some(_) => (end == b).then_some([a, target, b]),
            None => Some([end, if end == a { b } else { a }, target]),
        }
    }
}

impl<S: Scalar> Target<'_, S> {
    fn corner(&self, source: StepSource) -> Option<TriangleAngle> {
        let cx = self.view.cx;
        let (StepSource::Cone { angle, .. } | StepSource::Arc { angle, .. }) = source else {
            return None;
        };
        let Law::Angle { u, v, amount, .. } = cx.atoms[angle].law else { return None };
        let ends = |ray: NodeId| match cx.nodes[ray].owner {
            Owner::Ray(from, to) => Some([from, to].map(|end| cx.positions[end])),
            _ => None,
        };
        ends(u).and(ends(v))?;
        if let StepSource::Arc { headings, .. } = source {
            return Some(TriangleAngle {
                amount,
                base: headings.map(|h| cx.leg(h, self.node).1),
                ray: None,
            });
        }
        let StepSource::Cone { heading, .. } = source else { return None };
        let (line, apex) = cx.leg(heading, self.node);
        let ray = if u == line { v } else { u };
        let [from, to] = ends(ray).filter(|ends| ends.contains(&apex))?;
        let base = if from == apex { [from, to] } else { [to, from] };
        Some(TriangleAngle { amount, base, ray: Some((ray, from == apex)) })
    }

    /// The angle's cosine and sine.
    fn spread(&self, corner: TriangleAngle) -> [S; 2] {
        cos_sin(self.view.cx.amount(corner.amount, true, &self.view)).into()
    }

    fn side_of(&self, source: StepSource) -> Option<(NodeId, S)> {
        let cx = self.view.cx;
        match source {
            StepSource::Gap { cluster, a, b } => {
                let there = self.view.of(cluster);
                Some((a, length(there.node(b) - there.node(a))))
            }
            StepSource::Atom(id) if cx.locus_rows(id, self.node) > 0 => match cx.atoms[id].law {
                Law::Apart {
                    a, b, amount: amount @ (Amount::Term(_) | Amount::Node(_)), ..
                } => {
                    Some((if a == self.node { b } else { a }, cx.amount(amount, true, &self.view)))
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// The ring that an angle makes with another of the target's sources. Two angles that leave the
    /// triangle flat or open make none.
    pub(super) fn ring(&self, source: StepSource) -> Option<Ring<S>> {
        (self.view.cx.dimensions == 3 && !self.joint).then_some(())?;
        let corner = self.corner(source)?;
        let side = |wanted: NodeId| {
            let mut sides = self.sources.iter().filter_map(|&other| self.side_of(other));
            sides.find(|&(end, _)| end == wanted).map(|(end, length)| Mate::Side(end, length))
        };
        let [a, b] = corner.base;
        let own = self.sources.iter().position(|&other| other == source)?;
        let angle = |(index, &other): (usize, &StepSource)| {
            let other = self.corner(other)?;
            let is_mate = other.base == [b, a] || other.base == [a, b];
            let is_elsewhere = other.ray.map(|_| other.base) != corner.ray.map(|_| corner.base);
            (is_mate && is_elsewhere).then_some(())?;
            let ([cos, sin], [other_cos, other_sin]) = (self.spread(corner), self.spread(other));
            let area = sin * other_sin * (sin * other_cos + cos * other_sin);
            area.watch(self.node.tag(Degeneracy::Dependent));
            (area.value().abs() > LEVEL).then_some(Mate::TriangleAngle(other, own < index))
        };
        let mate = side(a).or_else(|| side(b));
        Some(Ring(corner, mate.or_else(|| self.sources.iter().enumerate().find_map(angle))?))
    }

    /// What stands for the angle's locus, where the doubtful corner is `acute` or not.
    pub(super) fn ring_locus(&self, Ring(corner, mate): Ring<S>, acute: bool) -> Locus<S> {
        let at = |node| self.view.node(node);
        let (corner, mate) = match mate {
            Mate::TriangleAngle(other, is_first) if corner.ray.is_none() => {
                (other, Mate::TriangleAngle(corner, is_first))
            }
            _ => (corner, mate),
        };
        let ([a, b], [cos, sin]) = (corner.base, self.spread(corner));
        let span = || length(at(b) - at(a));
        let slant = match mate {
            Mate::Side(end, side) if corner.ray.is_none() => {
                let (span, third) = (span(), self.third_side(side, [cos, sin], span(), acute));
                let height = (span * span + side * side - third * third) * S::constant(0.5);
                return Locus::plane(signed(at(b) - at(a), end == a), at(end), height);
            }
            Mate::Side(end, side) if end == a => side,
            Mate::Side(_, side) => self.third_side(span(), [cos, sin], side, acute),
            Mate::TriangleAngle(other, is_first) => {
                let [other_cos, other_sin] = self.spread(other);
                let last_sin = sin * other_cos + cos * other_sin;
                let ratio =
                    if other.ray.is_some() { other_sin / last_sin } else { last_sin / other_sin };
                if !is_first {
                    return Locus::sphere(at(a), span() * ratio);
                }
                span() * ratio
            }
        };
        let along = corner.ray.map_or_else(missing, |(ray, starts)| signed(at(ray), starts));
        Locus::plane(along, at(a), slant * cos)
    }

    /// The other side at an angle, from the side `beside` it and the one `opposite`. The longer
    /// root stands in where the shorter is not positive; and the nearest where there is none.
    fn third_side(&self, beside: S, [cos, sin]: [S; 2], opposite: S, longer: bool) -> S {
        let spread = (opposite - beside * sin) * (opposite + beside * sin);
        spread.watch(self.node.tag(Degeneracy::Flat));
        (beside - opposite).watch(self.node.tag(Degeneracy::Reversed));
        if spread.value() <= tolerance::flat(opposite.value(), 0.0) {
            return beside * cos;
        }
        let is_alone = beside.value() - opposite.value() <= LEVEL * beside.value();
        beside * cos + if longer || is_alone { spread.sqrt() } else { -spread.sqrt() }
    }
}
