//! Rigid motions, and the one that lays a cluster closest to its prototype.

use nalgebra::{Matrix3, Rotation3};

use super::*;
use crate::interrupt::Interrupted;
use crate::math::tolerance::{LEVEL, slack};
use crate::solver::system::Part;
use crate::solver::vector::*;

/// Turns and scales about `from`, and takes that to `to`.
#[derive(Clone, Copy, Debug)]
pub(in crate::solver) struct Motion<S: Scalar = f64> {
    pub(in crate::solver) rotation: Matrix3<S>,
    pub(in crate::solver) from: Vector<S>,
    pub(in crate::solver) to: Vector<S>,
    pub(in crate::solver) scale: S,
}

impl<S: Scalar> Motion<S> {
    pub(in crate::solver) fn none() -> Self {
        let zero = Vector::zeros();
        Self { rotation: Matrix3::identity(), from: zero, to: zero, scale: S::one() }
    }

    #[inline(always)]
    pub(in crate::solver) fn apply(&self, part: Part, value: Vector<S>) -> Vector<S> {
        match part {
            Part::Direction => self.rotation * value,
            Part::Radius | Part::Scalar => value,
            _ => self.to + self.rotation * (value - self.from) * self.scale,
        }
    }
}

/// Sums over nodes and where each is wanted, from which the best motion follows (Kabsch's method).
#[derive(Default)]
pub(in crate::solver) struct Likeness {
    /// The first point and its goal. Sums are taken from there, to keep their precision.
    origins: [Vector; 2],
    points: f64,
    sums: [Vector; 2],
    squares: [f64; 2],
    products: Matrix3<f64>,
    directions: Matrix3<f64>,
    /// A point of each axis or plane, its goal, and the projection onto what holds it in place.
    carriers: Vec<(Vector, Vector, Matrix3<f64>)>,
    /// Some node has no goal.
    has_bare: bool,
}

/// How far the nodes with goals say where the others go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::solver) enum Determinacy {
    None,
    Loose,
    Firm,
}

impl Likeness {
    /// `toward` gives the direction that is wanted of an axis or plane.
    #[inline(always)]
    pub(in crate::solver) fn add(
        &mut self,
        part: Part,
        value: Vector,
        goal: Vector,
        toward: impl FnOnce() -> Vector,
    ) {
        match part {
            _ if !is_known(goal) => self.has_bare = true,
            Part::Point => {
                if self.points == 0.0 {
                    self.origins = [value, goal];
                }
                let (value, goal) = (value - self.origins[0], goal - self.origins[1]);
                self.points += 1.0;
                self.sums = [self.sums[0] + value, self.sums[1] + goal];
                self.squares = [self.squares[0] + square(value), self.squares[1] + square(goal)];
                self.products += goal * value.transpose();
            }
            Part::Direction => self.directions += goal * value.transpose(),
            Part::Axis | Part::Plane => {
                let along = Some(toward()).filter(|&u| is_known(u)).map(|u| u * u.transpose());
                let held =
                    along.map(|a| if part == Part::Plane { a } else { Matrix3::identity() - a });
                self.carriers.push((value, goal, held.unwrap_or_else(Matrix3::identity)));
            }
            Part::Radius | Part::Scalar => {}
        }
    }

    /// Nodes whose spread across their longest axis is less than the share `slender` of that along
    /// it are not turned about that axis.
    pub(in crate::solver) fn motion(
        &self,
        dimensions: usize,
        may_scale: bool,
        slender: f64,
    ) -> (Motion, Determinacy) {
        /// How much staying put counts for, to settle what the nodes leave open.
        const INERTIA: f64 = 1e-9;
        let count = self.points.max(1.0);
        let means = self.sums.map(|sum| sum / count);
        let spreads = [0, 1].map(|side| self.squares[side] / count - square(means[side]));
        let size = (spreads[0] * spreads[1]).sqrt();
        // Points that are one but for rounding have no bearing.
        let size = if size > LEVEL * spreads[0].max(spreads[1]) { size } else { f64::INFINITY };
        let products = (self.products - self.sums[1] * means[0].transpose()) / size;
        let turns = products + self.directions;
        let (mut rotation, axle) = nearest_rotation(turns, dimensions, slender);
        let is_sized = may_scale && spreads[0] > 0.0 && spreads[1] > 0.0;
        let scale = if is_sized { (spreads[1] / spreads[0]).sqrt() } else { 1.0 };
        let [from, to] = [0, 1].map(|side| self.origins[side] + means[side]);
        if let Some(axle) = axle {
            rotation =
                Rotation3::new(axle * self.spin(rotation, axle, [from, to])).matrix() * rotation;
        }
        let mut motion = Motion { rotation, from, to, scale };
        if !self.carriers.is_empty() {
            let mut stiffness = Matrix3::identity() * (self.points + INERTIA);
            let mut pull = Vector::zeros();
            for &(value, goal, held) in &self.carriers {
                stiffness += held;
                pull += held * (goal - motion.apply(Part::Point, value));
            }
            motion.to += stiffness.try_inverse().map_or(Vector::zeros(), |inverse| inverse * pull);
        }
        let is_placed = self.points > 0.0 || self.carriers.len() >= dimensions;
        let is_turned = turns.norm() > 0.0 && axle.is_none();
        let hold = match self.has_bare {
            false => Determinacy::Firm,
            _ if is_placed && is_turned && is_sized == may_scale => Determinacy::Firm,
            _ if self.points == 0.0 && self.carriers.is_empty() && turns.norm() == 0.0 => {
                Determinacy::None
            }
            _ => Determinacy::Loose,
        };
        (motion, hold)
    }

    /// The further turn about the `axle` that best lays axes along it, and the points' `middle`, on
    /// their goals.
    fn spin(&self, rotation: Matrix3<f64>, axle: Vector, middle: [Vector; 2]) -> f64 {
        let axes = self.carriers.iter().filter(|(.., held)| held.trace() > 1.5);
        let pairs = axes.map(|&(value, goal, _)| [value, goal]);
        let pairs: Vec<_> = (pairs.chain((self.points > 0.0).then_some(middle)))
            .map(|[value, goal]| [rotation * value, goal].map(|at| across(at, axle)))
            .collect();
        let mean =
            |side: usize| pairs.iter().map(|pair| pair[side]).sum::<Vector>() / pairs.len() as f64;
        let (means, mut sin, mut cos) = ([mean(0), mean(1)], 0.0, 0.0);
        for pair in &pairs {
            let [from, to] = [0, 1].map(|side| pair[side] - means[side]);
            if from.norm().min(to.norm()) > slack(0.0, reach(pair[0])) {
                (sin, cos) = (sin + axle.dot(&from.cross(&to)), cos + from.dot(&to));
            }
        }
        f64::atan2(sin, cos)
    }
}

/// With the axle about which the matrix leaves it open, if there is one.
fn nearest_rotation(
    matrix: Matrix3<f64>,
    dimensions: usize,
    slender: f64,
) -> (Matrix3<f64>, Option<Vector>) {
    if matrix.norm() == 0.0 || !matrix.norm().is_finite() {
        return (Matrix3::identity(), None);
    }
    if dimensions == 2 {
        let turn = Vector::new(matrix.m11 + matrix.m22, matrix.m21 - matrix.m12, 0.0);
        let first = turn.try_normalize(0.0).unwrap_or_else(Vector::x);
        return (Matrix3::from_columns(&[first, left(first), Vector::z()]), None);
    }
    let svd = matrix.svd(true, true);
    let (Some(u), Some(v_t)) = (svd.u, svd.v_t) else { return (Matrix3::identity(), None) };
    if svd.singular_values[1] < slender * svd.singular_values[0] {
        let (from, to): (Vector, Vector) = (v_t.row(0).transpose(), u.column(0).into());
        let pivot = across(from.cross(&to), to).try_normalize(LEVEL).unwrap_or(complement(to)[0]);
        return (*Rotation3::new(pivot * angle(from, to)).matrix(), Some(to));
    }
    let handed = Vector::new(1.0, 1.0, (u * v_t).determinant().signum());
    (u * Matrix3::from_diagonal(&handed) * v_t, None)
}

impl<S: Scalar> StepJob<'_, S> {
    /// The pose is loosely determined if it rests on prototypes outside the cluster, and not at all if even those
    /// leave it open. The motion is a constant even in a trace: any other would serve as well.
    pub(in crate::solver) fn fit(
        &self,
        from: ClusterId,
        root: bool,
        free_pose: impl FnOnce(&Self, ClusterId, Motion) -> Result<(Motion, Determinacy), Interrupted>,
    ) -> Result<(Motion<S>, StepReport, Determinacy), Interrupted> {
        let (frame, shadows) = (&self.frames.clusters[from], self.shadows().of(from));
        let mut likeness = Likeness::default();
        let slots = self.plan.inputs(self.index).iter().map(|slot| slot.0 as usize);
        for (&node, slot) in
            self.outputs().iter().zip(slots).filter(|_| self.store.has_prototypes())
        {
            let (value, goal) = (plain(self.store.values[slot]), plain(self.store.shadows[slot]));
            likeness.add(self.cx.part(node), value, goal, || plain(shadows.node(node.toward())));
        }
        let (motion, hold) = likeness.motion(self.cx.dimensions, frame.is_scalable(), LEVEL);
        let (Motion { rotation, from: centre, to, scale }, hold) = match hold {
            Determinacy::None | Determinacy::Loose if root => free_pose(self, from, motion)?,
            _ => (motion, Determinacy::Firm),
        };
        let (rotation, scale) = (rotation.map(S::constant), S::constant(scale));
        let motion = Motion { rotation, from: lift(centre), to: lift(to), scale };
        let report =
            StepReport { freedoms: frame.freedoms(&self.cx) as u32, ..StepReport::default() };
        Ok((motion, report, hold))
    }
}
