//! Vector algebra in terms. Constants are folded, so that a site on the world's axes adds nothing
//! to what a range has to trace.

use super::Expander;
use super::symbolic::{Symbolic, SymbolicPose, Triple};
use crate::ir::{apply_binary, apply_unary};
use crate::math::{BinaryOp, Scalar, UnaryOp, tolerance};
use crate::solver::{Term, TermId};

pub(super) const ZERO: Symbolic = Symbolic::Constant(0.0);
pub(super) const ONE: Symbolic = Symbolic::Constant(1.0);
pub(super) const ORIGIN: Triple = [ZERO; 3];
pub(super) const AXES: [Triple; 3] = [[ONE, ZERO, ZERO], [ZERO, ONE, ZERO], [ZERO, ZERO, ONE]];
pub(super) const WORLD_POSE: SymbolicPose = SymbolicPose { origin: ORIGIN, axes: AXES };

impl Expander<'_> {
    pub(super) fn term_of(&mut self, number: Symbolic) -> TermId {
        match number {
            Symbolic::Constant(value) => self.push_term(Term::Constant(value), value),
            Symbolic::Term(term) => term,
        }
    }

    pub(super) fn terms_of<const N: usize>(&mut self, numbers: [Symbolic; N]) -> [TermId; N] {
        numbers.map(|number| self.term_of(number))
    }

    /// Its value, where given parameters alone decide it.
    pub(super) fn value_now(&self, number: Symbolic) -> Option<f64> {
        match number {
            Symbolic::Constant(value) => Some(value),
            Symbolic::Term(term) => self.flat.value(term),
        }
    }

    /// Unlike [`Self::unary`], it leaves a fault for the solver to find.
    pub(super) fn apply(&mut self, op: UnaryOp, of: Symbolic) -> Symbolic {
        if let Symbolic::Constant(value) = of {
            let result = value.unary(op);
            // A quarter turn must take an axis exactly to another.
            let is_noise = matches!(op, UnaryOp::Sin | UnaryOp::Cos)
                && result.abs() <= tolerance::rounding(value.abs());
            return Symbolic::Constant(if is_noise { 0.0 } else { result + 0.0 });
        }
        let known = self.value_now(of).and_then(|of| apply_unary(op, of).ok());
        let term = Term::Unary(op, self.term_of(of));
        Symbolic::Term(self.push_term(term, known.unwrap_or(f64::NAN)))
    }

    /// Unlike [`Self::binary`], it leaves a fault for the solver to find.
    pub(super) fn combine(&mut self, op: BinaryOp, a: Symbolic, b: Symbolic) -> Symbolic {
        use BinaryOp::{Add, Div, Mul, Sub};
        use Symbolic::Constant;
        match (op, a, b) {
            (_, Constant(a), Constant(b)) => Constant(a.binary(op, b) + 0.0),
            (Mul | Div, Constant(0.0), _) | (Mul, _, Constant(0.0)) => ZERO,
            (Add, Constant(0.0), other) | (Add | Sub, other, Constant(0.0)) => other,
            (Mul, Constant(1.0), other) | (Mul | Div, other, Constant(1.0)) => other,
            (Sub, Constant(0.0), other)
            | (Mul, Constant(-1.0), other)
            | (Mul, other, Constant(-1.0)) => self.apply(UnaryOp::Neg, other),
            _ => {
                let operands = self.value_now(a).zip(self.value_now(b));
                let known = operands.and_then(|(a, b)| apply_binary(op, a, b).ok());
                let term = Term::Binary(op, self.term_of(a), self.term_of(b));
                Symbolic::Term(self.push_term(term, known.unwrap_or(f64::NAN)))
            }
        }
    }

    pub(super) fn plus(&mut self, a: Triple, b: Triple) -> Triple {
        [0, 1, 2].map(|i| self.combine(BinaryOp::Add, a[i], b[i]))
    }

    pub(super) fn minus(&mut self, a: Triple, b: Triple) -> Triple {
        [0, 1, 2].map(|i| self.combine(BinaryOp::Sub, a[i], b[i]))
    }

    pub(super) fn negated(&mut self, vector: Triple) -> Triple {
        self.minus(ORIGIN, vector)
    }

    pub(super) fn scaled(&mut self, vector: Triple, by: Symbolic) -> Triple {
        vector.map(|part| self.combine(BinaryOp::Mul, part, by))
    }

    pub(super) fn dot(&mut self, a: Triple, b: Triple) -> Symbolic {
        let [x, y, z] = [0, 1, 2].map(|i| self.combine(BinaryOp::Mul, a[i], b[i]));
        let sum = self.combine(BinaryOp::Add, x, y);
        self.combine(BinaryOp::Add, sum, z)
    }

    pub(super) fn cross(&mut self, a: Triple, b: Triple) -> Triple {
        [(1, 2), (2, 0), (0, 1)].map(|(i, j)| {
            let [ahead, behind] =
                [(i, j), (j, i)].map(|(i, j)| self.combine(BinaryOp::Mul, a[i], b[j]));
            self.combine(BinaryOp::Sub, ahead, behind)
        })
    }

    pub(super) fn length(&mut self, vector: Triple) -> Symbolic {
        let square = self.dot(vector, vector);
        self.apply(UnaryOp::Sqrt, square)
    }

    /// The unit vector along it, and its length.
    pub(super) fn normalised(&mut self, vector: Triple) -> (Triple, Symbolic) {
        let length = self.length(vector);
        (vector.map(|part| self.combine(BinaryOp::Div, part, length)), length)
    }

    /// The part of `vector` that runs along the unit vector `axis`.
    pub(super) fn projected(&mut self, vector: Triple, axis: Triple) -> Triple {
        let share = self.dot(vector, axis);
        self.scaled(axis, share)
    }

    /// The vector with these components along the pose's axes.
    pub(super) fn vector_in(&mut self, pose: &SymbolicPose, vector: Triple) -> Triple {
        [0, 1, 2].map(|i| self.dot(pose.axes.map(|axis| axis[i]), vector))
    }

    /// The point with these coordinates in the pose.
    pub(super) fn point_in(&mut self, pose: &SymbolicPose, point: Triple) -> Triple {
        let offset = self.vector_in(pose, point);
        self.plus(pose.origin, offset)
    }

    /// `inner`, carried along as the world goes to `outer`.
    pub(super) fn pose_in(&mut self, outer: &SymbolicPose, inner: &SymbolicPose) -> SymbolicPose {
        let origin = self.point_in(outer, inner.origin);
        SymbolicPose { origin, axes: inner.axes.map(|axis| self.vector_in(outer, axis)) }
    }

    /// Where the world goes when it turns about a line, whose direction is a unit vector.
    pub(super) fn rotation(&mut self, at: Triple, toward: Triple, angle: Symbolic) -> SymbolicPose {
        let [cos, sin] = [UnaryOp::Cos, UnaryOp::Sin].map(|op| self.apply(op, angle));
        let axes = AXES.map(|axis| {
            let along = self.projected(axis, toward);
            let (across, ahead) = (self.minus(axis, along), self.cross(toward, axis));
            let (across, ahead) = (self.scaled(across, cos), self.scaled(ahead, sin));
            let turned = self.plus(across, ahead);
            self.plus(along, turned)
        });
        self.fixing(at, axes)
    }

    /// Where the world goes in the mirror through `at` with this unit normal.
    pub(super) fn reflection(&mut self, at: Triple, normal: Triple) -> SymbolicPose {
        let twice = self.scaled(normal, Symbolic::Constant(2.0));
        let axes = [0, 1, 2].map(|i| {
            let across = self.scaled(twice, normal[i]);
            self.minus(AXES[i], across)
        });
        self.fixing(at, axes)
    }

    /// The motion with these axes that leaves `point` where it is.
    fn fixing(&mut self, point: Triple, axes: [Triple; 3]) -> SymbolicPose {
        let image = self.vector_in(&SymbolicPose { origin: ORIGIN, axes }, point);
        SymbolicPose { origin: self.minus(point, image), axes }
    }
}
