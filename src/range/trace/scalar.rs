//! The scalar that writes its arithmetic onto a tape.
//!
//! Its value is what the same operations give on floats. Linear functions of the parameter are
//! folded into one node, so that their zeros can be found exactly.

use super::tape::{Derivation, IteratedSample, Recording, Tape, TapeNode, TapeNodeId, with_tape};
use crate::math::scalar::operators;
use crate::math::{BinaryOp, Scalar, UnaryOp};

/// How far a number found by iteration may be from the true one, relative to its size or to 1.
pub(crate) const ITERATION_ERROR: f64 = 1e-13;

/// A number, and how it follows from the parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Traced {
    value: f64,
    derivation: Derivation,
}

impl Tape {
    /// Records what `work` computes from the parameter, which has this `value`.
    pub(crate) fn record<T>(
        &mut self,
        value: f64,
        work: impl FnOnce(Traced) -> T,
    ) -> (T, Recording) {
        let result = self.lend(|| work(Traced::parameter(value)));
        (result, std::mem::take(&mut self.recording))
    }
}

impl Traced {
    fn new(value: f64, node: TapeNodeId) -> Self {
        Self { value, derivation: Derivation::Node(node) }
    }

    /// The parameter itself, at this value, on the tape that is being recorded.
    fn parameter(value: f64) -> Self {
        with_tape(|tape| {
            tape.value = value;
            Self::new(value, tape.intern(TapeNode::linear(0.0, 1.0)))
        })
    }

    fn iterated(value: f64, error: f64) -> Self {
        let error = error.hypot(f64::EPSILON * value);
        Self {
            value,
            derivation: Derivation::Iterated(if error.is_nan() { 0.0 } else { error as f32 }),
        }
    }

    /// Its node on the tape, unless it is constant or follows from a numeric block.
    pub(crate) fn node(self) -> Option<TapeNodeId> {
        if let Derivation::Node(node) = self.derivation { Some(node) } else { None }
    }

    pub(crate) fn is_iterated(self) -> bool {
        matches!(self.derivation, Derivation::Iterated(_))
    }

    pub(crate) fn is_constant(self) -> bool {
        matches!(self.derivation, Derivation::Constant)
    }

    fn error(self) -> f64 {
        if let Derivation::Iterated(error) = self.derivation { f64::from(error) } else { 0.0 }
    }

    /// How far this number's error moves a function of it. One side may lie outside its domain.
    fn spread(self, function: impl Fn(f64) -> f64) -> f64 {
        let moved = |by: f64| (function(self.value + by) - function(self.value)).abs();
        moved(self.error()).min(moved(-self.error()))
    }

    fn on(self, tape: &mut Tape) -> TapeNodeId {
        self.node().unwrap_or_else(|| tape.intern(TapeNode::linear(self.value, 0.0)))
    }

    fn line(self, tape: &Tape) -> Option<[f64; 2]> {
        self.node().map_or(Some([self.value, 0.0]), |node| tape.line(node))
    }

    fn is(self, constant: f64) -> bool {
        self.is_constant() && self.value == constant
    }

    fn guard(self) {
        if let Some(node) = self.node() {
            with_tape(|tape| tape.guard(node, None));
        }
    }

    /// Guards that it stays from `lo` to `hi`.
    fn guard_between(self, lo: f64, hi: f64) {
        (self - Self::constant(lo)).guard();
        (self - Self::constant(hi)).guard();
    }

    fn arithmetic(self, op: BinaryOp, right: Self) -> Self {
        let value = self.value.binary(op, right.value);
        match op {
            // Guards on the operands say how long it has no value.
            _ if !value.is_finite() => return Self::constant(value),
            BinaryOp::Add | BinaryOp::Sub if right.is(0.0) => return self,
            BinaryOp::Add if self.is(0.0) => return right,
            BinaryOp::Sub if self.derivation == right.derivation => return Self::constant(0.0),
            BinaryOp::Mul if self.is(0.0) || right.is(0.0) => return Self::constant(value),
            BinaryOp::Mul | BinaryOp::Div | BinaryOp::Pow if right.is(1.0) => return self,
            BinaryOp::Mul if self.is(1.0) => return right,
            BinaryOp::Div if self.is(0.0) || self.derivation == right.derivation => {
                return Self::constant(value);
            }
            _ => {}
        }
        with_tape(|tape| {
            let lines = self.line(tape).zip(right.line(tape));
            match lines.and_then(|(left, right)| combine_lines(op, left, right)) {
                Some([offset, 0.0]) => Self::constant(offset),
                Some([offset, slope]) => {
                    Self::new(value, tape.intern(TapeNode::linear(offset, slope)))
                }
                None => {
                    let (mut a, mut b) = (self.on(tape), right.on(tape));
                    if matches!(op, BinaryOp::Add | BinaryOp::Mul) && b < a {
                        (a, b) = (b, a);
                    }
                    Self::new(value, tape.intern(TapeNode::Binary(op, a, b)))
                }
            }
        })
    }

    /// The linear function of which this is the square, if it was computed as such.
    fn squared(self) -> Option<Self> {
        match with_tape(|tape| self.node().map(|node| tape.nodes[node]))? {
            TapeNode::Binary(BinaryOp::Mul, a, b) if a == b => {
                let [offset, slope] = with_tape(|tape| tape.line(a))?;
                let root =
                    self.value.sqrt().copysign(offset + slope * with_tape(|tape| tape.value));
                Some(Self::new(root, a))
            }
            _ => None,
        }
    }
}

/// The result of an operation on two linear functions, if that is linear too.
fn combine_lines(op: BinaryOp, [a, b]: [f64; 2], [c, d]: [f64; 2]) -> Option<[f64; 2]> {
    // What is left when terms cancel is rounding error, and would put a zero far out.
    let sum =
        |x: f64, y: f64| if (x + y).abs() <= 32.0 * f64::EPSILON * x.abs() { 0.0 } else { x + y };
    let line = match op {
        BinaryOp::Add => [sum(a, c), sum(b, d)],
        BinaryOp::Sub => [sum(a, -c), sum(b, -d)],
        BinaryOp::Mul if b == 0.0 || d == 0.0 => [a * c, a * d + b * c],
        BinaryOp::Div if d == 0.0 => [a / c, b / c],
        BinaryOp::Div if sum(a * d, -b * c) == 0.0 => [b / d, 0.0],
        _ => return None,
    };
    line.iter().all(|part| part.is_finite()).then_some(line)
}

impl Scalar for Traced {
    #[inline]
    fn constant(value: f64) -> Self {
        Self { value, derivation: Derivation::Constant }
    }

    #[inline]
    fn value(self) -> f64 {
        self.value
    }

    fn unary(self, op: UnaryOp) -> Self {
        let value = self.value.unary(op);
        let node = match self.derivation {
            Derivation::Constant => return Self::constant(value),
            Derivation::Iterated(_) => return Self::iterated(value, self.spread(|x| x.unary(op))),
            Derivation::Node(node) => node,
        };
        let step = |lo: f64| {
            self.guard_between(value + lo, value + lo + 1.0);
            Self::constant(value)
        };
        match op {
            UnaryOp::Neg => return self * Self::constant(-1.0),
            UnaryOp::Abs => {
                self.guard();
                return if self.value < 0.0 { -self } else { self };
            }
            UnaryOp::Floor => return step(0.0),
            UnaryOp::Ceil => return step(-1.0),
            UnaryOp::Round => return step(-0.5),
            UnaryOp::Sqrt => match self.squared() {
                Some(root) => return root.abs(),
                None => self.guard(),
            },
            UnaryOp::Tan => self.cos().guard(),
            UnaryOp::Asin | UnaryOp::Acos => self.guard_between(-1.0, 1.0),
            UnaryOp::Sin | UnaryOp::Cos | UnaryOp::Atan => {}
        }
        if !value.is_finite() {
            return Self::constant(value);
        }
        Self::new(value, with_tape(|tape| tape.intern(TapeNode::Unary(op, node))))
    }

    #[inline]
    fn binary(self, op: BinaryOp, right: Self) -> Self {
        let value = || self.value.binary(op, right.value);
        if self.is_constant() && right.is_constant() {
            return Self::constant(value());
        } else if self.is_iterated() || right.is_iterated() {
            let errors = [
                self.spread(|x| x.binary(op, right.value)),
                right.spread(|x| self.value.binary(op, x)),
            ];
            return Self::iterated(value(), errors[0].hypot(errors[1]));
        }
        match op {
            BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul => {}
            BinaryOp::Div => right.guard(),
            BinaryOp::Mod => return self - right * (self / right).unary(UnaryOp::Floor),
            BinaryOp::Min | BinaryOp::Max => {
                (self - right).guard();
                return if (self.value <= right.value) == (op == BinaryOp::Min) {
                    self
                } else {
                    right
                };
            }
            BinaryOp::Pow if right.is(2.0) => return self * self,
            BinaryOp::Pow if right.is(0.0) => return Self::constant(1.0),
            BinaryOp::Pow
                if right.is_constant() && right.value > 0.0 && right.value.fract() == 0.0 => {}
            BinaryOp::Pow => self.guard(),
            BinaryOp::Atan2 => {
                // The cut lies along the negative x axis. The guard on x ends the recording's
                // validity before the cut can be reached from the right half plane, and only in the
                // left does the sign of y matter.
                right.guard();
                if right.value <= 0.0 {
                    self.guard();
                }
            }
        }
        self.arithmetic(op, right)
    }

    fn watch(self, tag: u64) {
        match self.derivation {
            Derivation::Constant => {}
            Derivation::Node(node) => with_tape(|tape| tape.guard(node, Some(tag))),
            Derivation::Iterated(_) => {
                let sample =
                    IteratedSample { tag: Some(tag), value: self.value, error: self.error() };
                with_tape(|tape| tape.recording.samples.push(sample));
            }
        }
    }

    /// A numeric block calls this first for its determinant, with all its inputs, and then for each
    /// coordinate of its root, with that determinant as the only input.
    fn opaque(value: f64, inputs: &[Self]) -> Self {
        if inputs.iter().all(|input| input.is_constant()) {
            return Self::constant(value);
        }
        let error = ITERATION_ERROR * value.abs().max(1.0);
        with_tape(|tape| match inputs {
            [determinant] if determinant.is_iterated() => tape.recording.roots.push(value),
            _ => {
                tape.recording.samples.push(IteratedSample { tag: None, value, error });
                tape.recording
                    .failed_inputs
                    .extend(inputs.iter().filter(|_| value.is_nan()).map(|it| it.derivation));
            }
        });
        Self::iterated(value, error)
    }
}

operators!([] Traced);

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::chebyshev::TERMS;
    use crate::math::conformance;
    use crate::range::trace::eval::Evaluator;

    /// The first two derivatives of a traced number, by differences of its tape's values.
    fn evaluated_derivatives(number: Traced) -> Vec<f64> {
        const STEP: f64 = 1e-4;
        let Some(node) = number.node() else { return vec![0.0; 2] };
        let (evaluator, at) = with_tape(|tape| (Evaluator::new(tape, [node]), tape.value));
        let places: [f64; TERMS] = std::array::from_fn(|lane| at + (lane as f64 - 1.0) * STEP);
        let [before, here, after, ..] = evaluator.run(&places)[evaluator.slot(node)];
        assert!((here - number.value()).abs() < 1e-14, "{here}, but traced as {number:?}");
        vec![(after - before) / (2.0 * STEP), (after - 2.0 * here + before) / STEP / STEP]
    }

    #[test]
    fn traced_numbers_and_their_tapes_conform() {
        Tape::default().lend(|| conformance::check(Traced::parameter, evaluated_derivatives));
    }

    #[test]
    fn numbers_from_iteration_conform() {
        conformance::check(|x| Traced::iterated(x, ITERATION_ERROR), |_| Vec::new());
    }
}
