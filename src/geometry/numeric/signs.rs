//! How a block's points lie to each other: what a step along a branch must not jump, and what a
//! root off the branch must keep.

use super::block::{Block, State};
use crate::geometry::system::{Law, Part};
use crate::geometry::vector::*;

/// The most that a step may change the way from one point to another, as a share of its length.
const STRETCH: f64 = 0.5;

/// A way that is a smaller share of the longest may pass through zero.
const SHORT: f64 = 1e-3;

/// A triangle or tetrahedron with a smaller sine was drawn flat.
const FLAT: f64 = 0.05;

/// The fewest signs that tell a root from the others, and the most points whose signs are read.
const FEWEST_SIGNS: usize = 3;
const MOST_POINTS: usize = 24;

impl Block<'_> {
    /// Whether the points that an equation or a cluster joins have moved little against each other.
    pub(super) fn is_stride(&self, from: &State, to: &State) -> bool {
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
            .map(|[a, b]| [from, to].map(|state| state.nodes[b] - state.nodes[a]))
            .map(|[old, new]| ((new - old).norm(), old.norm().max(new.norm())))
            .collect();
        let short = SHORT * ways.iter().map(|&(_, length)| length).fold(0.0, f64::max);
        ways.iter().all(|&(change, length)| change <= STRETCH * length.max(short))
    }

    /// Whether every triangle or tetrahedron of the points keeps its orientation, every three in
    /// line keep their order, and these signs are enough to go by.
    pub(super) fn keeps_signs(&self, drawn: &State, root: &State) -> bool {
        let points: Vec<_> =
            (0..self.nodes.len()).filter(|&it| self.part(it) == Part::Point).collect();
        if points.len() > MOST_POINTS {
            return false;
        }
        let mut signs = Vec::new();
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
        signs.len() >= FEWEST_SIGNS && signs.iter().all(|[drawn, root]| drawn * root > 0.0)
    }
}
