//! The order of points along a line or round a circle. A distance has no sign, so a block's
//! equations hold just as well once two of them have passed through each other.

use rustc_hash::FxHashMap;

use super::block::{Block, State};
use crate::math::tolerance::SAME_ROOT;
use crate::solver::system::{Amount, Law, NodeId, Part};
use crate::solver::vector::*;

impl Block<'_> {
    /// Whether no distance that is solved for has been turned inside out between two states near
    /// each other, given after the prototype. Its ends would have passed through each other.
    pub(in crate::solver::numeric) fn keeps_gaps(&self, states: [&State; 3]) -> bool {
        self.equations.iter().all(|it| match self.cx.atoms[it.id].law {
            Law::Apart { a, b, amount: Amount::Node(length), .. }
                if [a, b].map(|end| self.cx.part(end)) == [Part::Point; 2]
                    && self.place_of(length) < self.unknowns =>
            {
                let [a, b] = [a, b].map(|end| self.place_of(end));
                let [drawn, old, new] = states.map(|state| state.nodes[b] - state.nodes[a]);
                old.dot(&new) >= 0.0
                    || drawn.norm() < SAME_ROOT * self.size
                    || new.norm() < self.precision()
            }
            _ => true,
        })
    }

    /// Whether each distance between points of one line runs with or against the longest as it was
    /// drawn, and each short chord of a circle the same way round.
    pub(in crate::solver::numeric) fn keeps_order(&self, drawn: &State, root: &State) -> bool {
        let mut lines = FxHashMap::<_, Vec<_>>::default();
        for equation in &self.equations {
            let Law::Apart { a, b, .. } = self.cx.atoms[equation.id].law else { continue };
            let Some(carrier) = self.carrier_of([a, b]) else { continue };
            let way =
                |from: usize, to: usize| [drawn, root].map(|it| it.nodes[to] - it.nodes[from]);
            let [from, to] = [a, b].map(|end| self.place_of(end));
            if self.cx.part(carrier) != Part::Point {
                lines.entry(carrier).or_default().push(way(from, to));
            } else if let Some(centre) = self.find(carrier) {
                let (chord, arm) = (way(from, to), way(centre, from));
                let is_short = [0, 1].iter().all(|&it| chord[it].norm() < arm[it].norm());
                if is_short && self.is_reversed(chord, arm.map(|arm| left(unit(arm)))) {
                    return false;
                }
            }
        }
        lines.values().all(|ways| {
            let size = |way: &[Vector; 2]| way[0].norm() * way[1].norm();
            let longest = ways.iter().max_by(|a, b| size(a).total_cmp(&size(b)));
            let along = longest.expect("a line is cached with a way").map(unit);
            !ways.iter().any(|&way| self.is_reversed(way, along))
        })
    }

    /// Whether a way that was drawn plainly with or against a direction runs otherwise at the root.
    fn is_reversed(&self, way: [Vector; 2], along: [Vector; 2]) -> bool {
        let [drawn, root] = [0, 1].map(|side| way[side].dot(&along[side]));
        drawn * root < 0.0
            && drawn.abs() > way[0].norm() / 2.0
            && drawn.abs().min(root.abs()) > self.precision()
    }

    /// A line that both points are said to lie on, or the centre of such a circle.
    fn carrier_of(&self, mut points: [NodeId; 2]) -> Option<NodeId> {
        let (cx, is_flat) = (self.cx, self.cx.dimensions == 2);
        let carriers = |point: NodeId| {
            cx.incident[point].iter().filter_map(move |&id| match cx.atoms[id].law {
                Law::Meet(_, line) if cx.part(line) == Part::Axis => Some(line),
                Law::Offset { plane, amount: Amount::Zero, .. } if is_flat => Some(plane),
                Law::Apart { a, b, amount: Amount::Node(radius), .. } if is_flat => {
                    [a, b].into_iter().find(|&it| it != point && cx.partner(it) == Some(radius))
                }
                _ => None,
            })
        };
        points.iter().all(|&point| cx.part(point) == Part::Point).then_some(())?;
        points.sort_by_key(|&point| cx.incident[point].len());
        carriers(points[0]).find(|&one| carriers(points[1]).any(|other| other == one))
    }
}
