//! Telling when two figures differ only by a rigid motion and by senses that nothing reads.
//!
//! A free-floating figure is built in a frame that is fixed on its first few nodes. If one of
//! those is a direction whose sense nothing reads, the figure is built again, turned so that the
//! sense is the other, and must not be shown again.

use nalgebra::Matrix3;

use super::record::Record;
use super::system::{NodeId, Owner, Part};
use super::vector::*;
use crate::math::Scalar;
use crate::math::tolerance::{self, PARALLEL};

#[derive(Default)]
pub(super) struct DistinctFigures {
    figures: Vec<Arms>,
}

/// A figure as no shift changes it.
struct Arms {
    /// The shortest way from its middle to each position, and each direction at the figure's size;
    /// `true` where the sense counts.
    vectors: Vec<(Vector, bool)>,
    numbers: Vec<f64>,
    slack: f64,
}

impl DistinctFigures {
    pub(super) fn is_new<S: Scalar>(&mut self, record: Record<S>) -> bool {
        let cx = record.cx;
        let is_unread = |node: NodeId| cx.part(node) == Part::Direction && !cx.nodes[node].oriented;
        if cx.is_anchored() || !cx.has_directions || !cx.nodes.ids().any(is_unread) {
            return true;
        }
        let figure = Arms::of(record);
        let is_new = !self.figures.iter().any(|other| figure.turns_into(other, cx.dimensions));
        self.figures.extend(is_new.then_some(figure));
        is_new
    }
}

impl Arms {
    fn of<S: Scalar>(Record { cx, store, .. }: Record<S>) -> Self {
        let at = |node: NodeId| plain(store.values[node.0 as usize]);
        let is_own = |&node: &NodeId| {
            !cx.is_given(node)
                && matches!(cx.nodes[node].owner, Owner::Element(_) | Owner::Variable(_))
        };
        let own = || cx.nodes.ids().filter(is_own);
        let projection = |node: NodeId| {
            let along = || at(node.toward()) * at(node.toward()).transpose();
            match cx.part(node) {
                Part::Point => Some(Matrix3::identity()),
                Part::Axis => Some(Matrix3::identity() - along()),
                Part::Plane => Some(along()),
                _ => None,
            }
        };
        let positions: Vec<_> = own().filter_map(|it| Some((projection(it)?, at(it)))).collect();
        let stiffness: Matrix3<f64> = positions.iter().map(|(held, _)| held).sum();
        let pull: Vector = positions.iter().map(|(held, at)| held * at).sum();
        let middle = stiffness.pseudo_inverse(PARALLEL).unwrap_or_default() * pull;
        let arms = positions.iter().map(|(held, at)| (held * (at - middle), true));
        let size = arms.clone().map(|(arm, _)| arm.norm()).fold(1.0, f64::max);
        let directions = own().filter(|&node| cx.part(node) == Part::Direction);
        let directions = directions.map(|node| (at(node) * size, cx.nodes[node].oriented));
        Self {
            vectors: arms.chain(directions).collect(),
            numbers: own().filter(|&it| cx.part(it).is_number()).map(|it| at(it).x).collect(),
            slack: 64.0 * tolerance::slack(size, reach(middle)),
        }
    }

    /// Whether a turn takes it onto the other. Two of its vectors tell which turn that would be.
    fn turns_into(&self, other: &Self, dimensions: usize) -> bool {
        let is_near = |(a, b): (&f64, &f64)| (a - b).abs() <= self.slack.max(a.abs() * PARALLEL);
        if !self.numbers.iter().zip(&other.numbers).all(is_near) {
            return false;
        }
        let widest = |width: &dyn Fn(Vector) -> f64| {
            let widths = self.vectors.iter().map(|&(vector, _)| width(vector)).enumerate();
            widths.max_by(|a, b| a.1.total_cmp(&b.1)).expect("it has a direction")
        };
        let (first, _) = widest(&|vector| vector.norm());
        let (second, width) = widest(&|vector| across(vector, unit(self.vectors[first].0)).norm());
        let frame = |figure: &Self, senses: [bool; 2]| {
            let u = unit(signed(figure.vectors[first].0, senses[0]));
            let v = match dimensions {
                2 => left(u),
                _ if width <= self.slack => complement(u)[0],
                _ => unit(across(signed(figure.vectors[second].0, senses[1]), u)),
            };
            Matrix3::from_columns(&[u, v, u.cross(&v)])
        };
        [[true, true], [true, false], [false, true], [false, false]].into_iter().any(|senses| {
            let turn = frame(other, senses) * frame(self, [true; 2]).transpose();
            self.vectors.iter().zip(&other.vectors).all(|(&(from, has_sense), (to, _))| {
                let is_near = |to: Vector| (turn * from - to).norm() <= self.slack;
                is_near(*to) || !has_sense && is_near(-to)
            })
        })
    }
}
