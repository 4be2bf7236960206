//! The tape: a record of how each number of a figure follows from the parameter.
//!
//! Every node of a tape is analytic in the parameter for as long as none of the tape's guards
//! changes sign. An operation with a kink or a jump is recorded as the branch that it took, with
//! guards for staying on it; one with a pole or a limited domain adds guards for those. What
//! follows from a numeric block, which the solver solves by iteration, has no formula, so only its
//! value is kept, as an [`IteratedSample`].

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use crate::arena::{Arena, id};
use crate::math::{BinaryOp, UnaryOp};

id!(TapeNodeId);

/// A number by its bits, so that it can be hashed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Bits(u64);

impl Bits {
    pub(crate) fn of(value: f64) -> Self {
        // Adding zero makes −0 and 0 one.
        Self((value + 0.0).to_bits())
    }

    pub(crate) fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

/// One operation on earlier nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum TapeNode {
    /// `offset + slope × parameter`; a constant has no slope.
    Linear {
        offset: Bits,
        slope: Bits,
    },
    Unary(UnaryOp, TapeNodeId),
    Binary(BinaryOp, TapeNodeId, TapeNodeId),
}

impl TapeNode {
    pub(crate) fn linear(offset: f64, slope: f64) -> Self {
        Self::Linear { offset: Bits::of(offset), slope: Bits::of(slope) }
    }
}

/// The operations of a computation, each kept once.
#[derive(Debug, Default)]
pub(crate) struct Tape {
    /// A node's operands come before it.
    pub(crate) nodes: Arena<TapeNodeId, TapeNode>,
    /// The parameter's value in the recording that is under way, or was made last.
    pub(crate) value: f64,
    known: FxHashMap<TapeNode, TapeNodeId>,
    pub(crate) recording: Recording,
}

/// How a number follows from the parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Derivation {
    Constant,
    Node(TapeNodeId),
    /// From the root of a numeric block, with about this error.
    Iterated(f32),
}

/// What one run of a computation noted, apart from its arithmetic.
#[derive(Debug, Default)]
pub(crate) struct Recording {
    /// The nodes whose signs decided anything. The solver gives a tag to those that it asks to have
    /// watched, and the guards of operations have none.
    pub(crate) guards: Vec<(TapeNodeId, Option<u64>)>,
    /// The deciding quantities that have no formula, in the order in which they were met.
    pub(crate) samples: Vec<IteratedSample>,
    /// The coordinates of the numeric blocks' roots.
    pub(crate) roots: Vec<f64>,
    /// The inputs of the numeric blocks that had no root.
    pub(crate) failed_inputs: Vec<Derivation>,
}

/// A guard that follows from a numeric block, and so is known only by its value.
#[derive(Clone, Copy, Debug)]
pub(crate) struct IteratedSample {
    /// The solver's tag. With none, the value is the determinant of a block's Jacobian, or NaN if
    /// the block has no root.
    pub(crate) tag: Option<u64>,
    pub(crate) value: f64,
    pub(crate) error: f64,
}

impl IteratedSample {
    /// Whether it is far enough from zero for its sign to mean anything.
    pub(crate) fn is_significant(self) -> bool {
        self.value.abs() > 64.0 * self.error
    }

    /// Whether two samples of one quantity show that something happens between them: a root comes
    /// or goes, or a watched sign changes.
    pub(crate) fn differs(self, other: Self) -> bool {
        let turns =
            self.value * other.value < 0.0 && self.is_significant() && other.is_significant();
        self.value.is_finite() != other.value.is_finite() || self.tag.is_some() && turns
    }
}

/// Each sample with a key that finds the same quantity in another recording: its tag, and the
/// number of earlier samples with that tag.
pub(crate) fn keyed(
    samples: &[IteratedSample],
) -> impl Iterator<Item = ((Option<u64>, usize), IteratedSample)> {
    let mut counts: FxHashMap<Option<u64>, usize> = FxHashMap::default();
    samples.iter().map(move |&sample| {
        let count = counts.entry(sample.tag).or_default();
        *count += 1;
        ((sample.tag, *count - 1), sample)
    })
}

thread_local! {
    /// A scalar is `Copy` and has no lifetime, so it cannot carry its tape.
    static RECORDING: RefCell<Tape> = RefCell::default();
}

/// Works on the tape that this thread is recording.
pub(crate) fn with_tape<T>(work: impl FnOnce(&mut Tape) -> T) -> T {
    RECORDING.with_borrow_mut(work)
}

impl Tape {
    /// Makes this the tape that the thread records on, for as long as `work` takes.
    pub(crate) fn lend<T>(&mut self, work: impl FnOnce() -> T) -> T {
        RECORDING.with_borrow_mut(|tape| std::mem::swap(tape, self));
        let result = work();
        RECORDING.with_borrow_mut(|tape| std::mem::swap(tape, self));
        result
    }

    /// The id of a node, which is added unless the tape has it already.
    pub(crate) fn intern(&mut self, node: TapeNode) -> TapeNodeId {
        *self.known.entry(node).or_insert_with(|| self.nodes.push(node))
    }

    /// The offset and slope of a node, if it is linear in the parameter.
    pub(crate) fn line(&self, node: TapeNodeId) -> Option<[f64; 2]> {
        match self.nodes[node] {
            TapeNode::Linear { offset, slope } => Some([offset.get(), slope.get()]),
            _ => None,
        }
    }

    /// Notes that the sign of `node` matters. A product is guarded by its factors, whose zeros
    /// are simpler.
    pub(crate) fn guard(&mut self, node: TapeNodeId, tag: Option<u64>) {
        // A power of a power of … names each factor exponentially often.
        const MOST_FACTORS: usize = 64;
        let mut factors = smallvec::SmallVec::<[TapeNodeId; 8]>::from_slice(&[node]);
        let mut split = 0;
        while let Some(factor) = factors.pop() {
            split += 1;
            match self.nodes[factor] {
                TapeNode::Linear { slope, .. } if slope.get() == 0.0 => {}
                TapeNode::Binary(BinaryOp::Mul, a, b) if a == b => factors.push(a),
                TapeNode::Binary(BinaryOp::Mul, a, b) if split < MOST_FACTORS => {
                    factors.extend([a, b])
                }
                TapeNode::Binary(BinaryOp::Div | BinaryOp::Pow, a, _)
                | TapeNode::Unary(UnaryOp::Sqrt | UnaryOp::Asin | UnaryOp::Atan, a) => {
                    factors.push(a);
                }
                _ => self.recording.guards.push((factor, tag)),
            }
        }
    }
}
