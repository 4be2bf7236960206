//! How a block's points lie to each other: what a step along a branch must not jump, and what a
//! root off the branch must keep.

use super::block::{Block, State};
use crate::math::tolerance::SAME_ROOT;
use crate::solver::system::{Law, Part};
use crate::solver::vector::*;

/// The most that a step may change the way from one point to another, as a share of its length.
const STRETCH: f64 = 0.5;

/// A way may pass through zero once it has shrunk to this share, against the longest.
const SHORT: f64 = 1e-3;

/// A triangle or tetrahedron with a smaller sine was drawn flat.
const FLAT: f64 = 0.05;

/// The most points whose signs are read.
const MOST_POINTS: usize = 24;

impl Block<'_> {
    /// Whether the points that an equation or a cluster joins have moved little against each other
    /// in a step, given after the prototype. One that `is_linear` need only reverse none.
    pub(in crate::solver::numeric) fn is_short_step(
        &self,
        states: [&State; 3],
        is_linear: bool,
    ) -> bool {
        let joined = self.equations.iter().filter_map(|it| match self.cx.atoms[it.id].law {
            Law::Apart { a, b, .. } | Law::Heading { from: a, to: b, .. } => {
                Some([a, b].map(|node| self.place_of(node)))
            }
            _ => None,
        });
        let ties = self.ties.iter().filter(|tie| self.part(tie.node) == Part::Point);
        let tied = ties.clone().zip(ties.skip(1)).filter(|(a, b)| a.pose == b.pose);
        let ways: Vec<_> = (joined.chain(tied.map(|(a, b)| [a.node, b.node])))
            .filter(|ends| ends.iter().all(|&end| self.part(end) == Part::Point))
            .map(|[a, b]| states.map(|state| state.nodes[b] - state.nodes[a]))
            .collect();
        let [widest, _, longest] = [0, 1, 2].map(|state| {
            ways.iter().map(|way| way[state].norm()).fold(f64::MIN_POSITIVE, f64::max)
        });
        ways.iter().all(|&[drawn, old, new]| {
            let share = Some(drawn.norm() / widest).filter(|&share| share > SAME_ROOT);
            let short = SHORT * longest * share.unwrap_or(1.0);
            is_linear && old.dot(&new) >= 0.0
                || (new - old).norm() <= STRETCH * old.norm().max(new.norm()).max(short)
        })
    }

    /// Whether every law with two forms, such as a distance from a line, keeps the one that was
    /// drawn, and the points of each line and circle their order.
    pub(in crate::solver::numeric) fn keeps_forms(&self, drawn: &State, root: &State) -> bool {
        let mut unsigned =
            self.equations.iter().filter(|it| self.cx.is_unsigned(&self.cx.atoms[it.id].law));
        unsigned.all(|equation| {
            let [drawn, root]: [f64; 2] =
                [drawn, root].map(|state| self.cx.side(equation.id, &self.local(equation, state)));
            drawn * root > 0.0 || drawn.abs().min(root.abs()) < SAME_ROOT * self.size.max(1.0)
        }) && self.keeps_order(drawn, root)
    }

    fn points(&self) -> impl Iterator<Item = usize> {
        (0..self.nodes.len()).filter(|&it| self.part(it) == Part::Point)
    }

    /// Whether they are few enough for all their signs to be read.
    pub(in crate::solver::numeric) fn has_few_points(&self) -> bool {
        self.points().count() <= MOST_POINTS
    }

    /// Whether every triangle or tetrahedron of the points keeps its orientation, every three in
    /// line keep their order, and there are at least the `fewest` such signs.
    pub(in crate::solver::numeric) fn keeps_signs(
        &self,
        drawn: &State,
        root: &State,
        fewest: usize,
    ) -> bool {
        if !self.has_few_points() {
            return false;
        }
        let (points, mut signs) = (Vec::from_iter(self.points()), Vec::new());
        for (first, &a) in points.iter().enumerate() {
            let arm = |end: usize| [drawn, root].map(|it| unit(it.nodes[end] - it.nodes[a]));
            for (second, &b) in points.iter().enumerate().skip(first + 1) {
                for (third, &c) in points.iter().enumerate().skip(second + 1) {
                    let (u, v) = (arm(b), arm(c));
                    let normals = [0, 1].map(|side| u[side].cross(&v[side]));
                    if normals[0].norm() < FLAT {
                        let back = [drawn, root].map(|it| unit(it.nodes[c] - it.nodes[b]));
                        signs.extend([u, back].map(|w| [0, 1].map(|side| w[side].dot(&v[side]))));
                    } else if self.cx.dimensions == 2 {
                        signs.push(normals.map(|normal| normal.z));
                    } else {
                        let volume =
                            |w: [Vector; 2]| [0, 1].map(|side| normals[side].dot(&w[side]));
                        signs.extend(points[third + 1..].iter().map(|&d| volume(arm(d))));
                    }
                }
            }
        }
        signs.retain(|[drawn, _]| drawn.abs() >= FLAT);
        signs.len() >= fewest
            && signs.iter().all(|[drawn, root]| drawn * root > 0.0)
            && self.keeps_forms(drawn, root)
    }
}
