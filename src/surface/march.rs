//! Following the curve of two surfaces, in pieces that are polished onto both.
//!
//! A curve runs the way of the cross product of the normals. Neighbouring branches run opposite
//! ways, so a step that strays onto another is noticed.

use super::meridian::Surface;
use super::spline::{DEGREE, Piece, PolynomialArc, node};
use crate::math::tolerance::{self, Tolerance};
use crate::math::vector::Vector;

/// No curve needs this many steps, the failed ones included.
const MOST_STEPS: usize = 4000;

/// The cosine of the most that a curve may turn within a piece.
const STRAIGHT: f64 = 0.8;

/// A point of the curve.
#[derive(Clone, Copy, Debug)]
pub(super) struct Foothold {
    pub(super) point: Vector,
    pub(super) tangent: Vector,
    /// How far rounding may have moved it. That is more where the surfaces are nearly tangent.
    noise: f64,
}

pub(super) struct Marcher<'a> {
    pub(super) surfaces: [&'a Surface; 2],
    /// The length of the first step.
    pub(super) stride: f64,
    pub(super) tolerance: Tolerance,
}

/// A piece, as a graph over the tangent at its start.
struct MarchStep {
    graph: PolynomialArc,
    piece: Piece,
    end: Foothold,
    /// The share of the allowed error that it has.
    error: f64,
    noise: f64,
}

impl Marcher<'_> {
    /// The point of the curve that is in the plane through a guess, with the unit normal `across`.
    pub(super) fn polish(&self, mut point: Vector, across: Vector) -> Option<Foothold> {
        let [a, b] = self.surfaces;
        let rounding = tolerance::rounding(a.reach() + b.reach() + point.amax()) / 32.0;
        for _ in 0..12 {
            let (m, n, x, y) =
                (a.normal(point), b.normal(point), a.distance(point), b.distance(point));
            let tangent = m.cross(&n);
            point -= (n.cross(&across) * x + across.cross(&m) * y) / tangent.dot(&across);
            if x.abs().max(y.abs()) <= 2.0 * rounding {
                let sine = tangent.norm();
                let found = Foothold { point, tangent: tangent / sine, noise: rounding / sine };
                return point.sum().is_finite().then_some(found);
            }
        }
        None
    }

    fn step(&self, from: Foothold, length: f64) -> Option<MarchStep> {
        let (mut points, mut last, mut noise) = ([from.point; DEGREE + 1], from, from.noise);
        for (i, point) in points.iter_mut().enumerate().skip(1) {
            let ahead = length * (node(i, DEGREE) - node(i - 1, DEGREE)) / 2.0;
            let guess = last.point + last.tangent * (ahead / last.tangent.dot(&from.tangent));
            last = self.polish(guess, from.tangent)?;
            if last.tangent.dot(&from.tangent) < STRAIGHT || (last.point - guess).norm() > ahead {
                return None;
            }
            (*point, noise) = (last.point, noise.max(last.noise));
        }
        let (graph, first) = PolynomialArc::through(&points);
        let (piece, second) = graph.steady();
        let error = first.max(second) / (1e-11 * length + 8.0 * noise);
        Some(MarchStep { graph, piece, end: last, error, noise })
    }

    /// The pieces from a point to the first of some `goals`, and which one that is. It keeps clear
    /// of the `nodes`, and takes away the `seeds` that it passes.
    pub(super) fn follow(
        &self,
        mut from: Foothold,
        goals: &[Foothold],
        nodes: &[Vector],
        seeds: &mut Vec<Foothold>,
    ) -> Option<(Vec<Piece>, usize)> {
        let (mut pieces, mut length) = (Vec::new(), self.stride);
        for _ in 0..MOST_STEPS {
            length =
                nodes.iter().fold(length, |most, node| most.min(0.7 * (node - from.point).norm()));
            let Some(step) = self.step(from, length).filter(|step| step.error <= 1.0) else {
                length *= 0.5;
                continue;
            };
            // How far along the step a point is, if it is on it.
            let place = |it: &Foothold| {
                let along = (it.point - from.point).dot(&from.tangent);
                let slack = 1e-8 * length + 64.0 * (step.noise + it.noise);
                let is_on = (-slack..=length + slack).contains(&along)
                    && it.tangent.dot(&from.tangent) > 0.0
                    && (step.graph.point(2.0 * along / length - 1.0) - it.point).norm() <= slack;
                is_on.then_some(along)
            };
            let reached = goals.iter().enumerate().filter_map(|(i, goal)| Some((place(goal)?, i)));
            let reached =
                reached.filter(|it| it.0 > 1e-6 * length).min_by(|a, b| a.0.total_cmp(&b.0));
            if let Some((along, goal)) = reached {
                seeds.retain(|seed| place(seed).is_none_or(|at| at > along + 1e-6 * length));
                pieces.push(self.step(from, along)?.piece);
                return Some((pieces, goal));
            }
            // A sliver of a last piece would have no sure direction.
            if goals.iter().any(|goal| (goal.point - step.end.point).norm() < 0.05 * length) {
                length *= 0.7;
                continue;
            }
            seeds.retain(|seed| place(seed).is_none());
            pieces.push(step.piece);
            length *= (0.3 / step.error).powf(1.0 / DEGREE as f64).clamp(0.9, 2.0);
            length *= if step.error < 0.2 { 1.2 } else { 1.0 };
            from = step.end;
        }
        None
    }

    /// The piece from a node, where the curve has no tangent, to a point close by.
    pub(super) fn leave(&self, start: Vector, to: Foothold) -> Option<Piece> {
        // A low degree keeps the samples away from the node, where they are least sure.
        const LOW: usize = DEGREE / 2;
        let (length, ahead) = ((to.point - start).norm(), (to.point - start).normalize());
        let (mut points, mut last) = ([start; LOW + 1], to);
        points[LOW] = to.point;
        for i in (1..LOW).rev() {
            // The guess is on the parabola from the node, so that it tells tangent branches apart.
            let (chord, along) = (last.point - start, (last.point - start).dot(&ahead));
            let bend = last.tangent * (along / last.tangent.dot(&ahead)) - chord;
            let share = length * (1.0 + node(i, LOW)) / (2.0 * along);
            last = self.polish(start + (chord - bend * (1.0 - share)) * share, ahead)?;
            points[i] = last.point;
            if last.tangent.dot(&to.tangent) < STRAIGHT {
                return None;
            }
        }
        let graph = PolynomialArc::through(&points).0;
        let is_on = |x: f64| {
            self.surfaces
                .iter()
                .all(|it| it.distance(graph.point(x)).abs() <= self.tolerance.weld())
        };
        [-0.95, -0.7, 0.25].into_iter().all(is_on).then(|| graph.steady().0)
    }
}
