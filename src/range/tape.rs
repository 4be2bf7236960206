//! A record of how each number of a figure follows from the parameter.
//!
//! Every node of a tape is analytic in the parameter for as long as none of the tape's guards
//! changes sign. An operation with a kink or a jump is recorded as the branch that it took, with
//! guards for staying on it; one with a pole or a limited domain adds guards for those.
//! What follows from iteration has no formula, so only its values are kept, as [`Sounding`]s.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::traced::Traced;
use crate::arena::{Arena, id};
use crate::math::{BinaryOp, UnaryOp};

id!(NodeId);

/// A number by its bits, so that it can be hashed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Bits(u64);

impl Bits {
    pub(super) fn of(value: f64) -> Self {
        // Adding zero makes −0 and 0 one.
        Self((value + 0.0).to_bits())
    }

    pub(super) fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    /// `offset + slope × parameter`; a constant has no slope.
    Linear {
        offset: Bits,
        slope: Bits,
    },
    Unary(UnaryOp, NodeId),
    Binary(BinaryOp, NodeId, NodeId),
}

impl Node {
    pub(super) fn linear(offset: f64, slope: f64) -> Self {
        Self::Linear { offset: Bits::of(offset), slope: Bits::of(slope) }
    }
}

#[derive(Debug, Default)]
pub(super) struct Tape {
    /// A node's operands come before it.
    pub(super) nodes: Arena<NodeId, Node>,
    /// The parameter's value in this run.
    pub(super) value: f64,
    known: FxHashMap<Node, NodeId>,
    pub(super) run: Run,
}

/// What one run over a tape met.
#[derive(Debug, Default)]
pub(super) struct Run {
    /// The nodes whose signs decided anything, with the solver's tag for those that it watched.
    pub(super) guards: Vec<(NodeId, Option<u64>)>,
    /// In the order in which they were met.
    pub(super) soundings: Vec<Sounding>,
    /// The numbers that iteration gave.
    pub(super) roots: Vec<f64>,
    /// The inputs of the blocks that had no root.
    pub(super) fruitless: Vec<Traced>,
}

/// The value of a quantity that follows from iteration, and decides something.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sounding {
    /// The solver's tag. With none, it is the determinant of a numeric block, or NaN if the block
    /// has no root.
    pub(super) tag: Option<u64>,
    pub(super) value: f64,
    pub(super) error: f64,
}

impl Sounding {
    /// Whether its sign means anything.
    pub(super) fn is_plain(self) -> bool {
        self.value.abs() > 64.0 * self.error
    }

    /// Whether two soundings of one quantity show that something happens between them.
    pub(super) fn differs(self, other: Self) -> bool {
        let turns = self.value * other.value < 0.0 && self.is_plain() && other.is_plain();
        self.value.is_finite() != other.value.is_finite() || self.tag.is_some() && turns
    }
}

/// Each sounding with its tag, and the number of earlier ones that have that tag.
pub(super) fn keyed(
    soundings: &[Sounding],
) -> impl Iterator<Item = ((Option<u64>, usize), Sounding)> {
    let mut counts: FxHashMap<Option<u64>, usize> = FxHashMap::default();
    soundings.iter().map(move |&sounding| {
        let count = counts.entry(sounding.tag).or_default();
        *count += 1;
        ((sounding.tag, *count - 1), sounding)
    })
}

thread_local! {
    /// A scalar is `Copy` and has no lifetime, so it cannot carry its tape.
    static RECORDING: RefCell<Tape> = RefCell::default();
}

/// Works on the tape that this thread is recording.
pub(super) fn recording<T>(work: impl FnOnce(&mut Tape) -> T) -> T {
    RECORDING.with_borrow_mut(work)
}

impl Tape {
    /// Records what `work` computes from the parameter, which has this `value`.
    pub(super) fn record<T>(&mut self, value: f64, work: impl FnOnce(Traced) -> T) -> (T, Run) {
        self.value = value;
        let parameter = Traced::new(value, self.intern(Node::linear(0.0, 1.0)));
        RECORDING.with_borrow_mut(|tape| std::mem::swap(tape, self));
        let result = work(parameter);
        RECORDING.with_borrow_mut(|tape| std::mem::swap(tape, self));
        (result, std::mem::take(&mut self.run))
    }

    pub(super) fn intern(&mut self, node: Node) -> NodeId {
        *self.known.entry(node).or_insert_with(|| self.nodes.push(node))
    }

    /// The offset and slope of a node that has them.
    pub(super) fn line(&self, node: NodeId) -> Option<[f64; 2]> {
        match self.nodes[node] {
            Node::Linear { offset, slope } => Some([offset.get(), slope.get()]),
            _ => None,
        }
    }

    /// Notes that the sign of `node` matters. A product is guarded by its factors, whose zeros
    /// are simpler.
    pub(super) fn guard(&mut self, node: NodeId, tag: Option<u64>) {
        // A power of a power of … names each factor exponentially often.
        const MOST_FACTORS: usize = 64;
        let mut factors = smallvec::SmallVec::<[NodeId; 8]>::from_slice(&[node]);
        let mut split = 0;
        while let Some(factor) = factors.pop() {
            split += 1;
            match self.nodes[factor] {
                Node::Linear { slope, .. } if slope.get() == 0.0 => {}
                Node::Binary(BinaryOp::Mul, a, b) if a == b => factors.push(a),
                Node::Binary(BinaryOp::Mul, a, b) if split < MOST_FACTORS => factors.extend([a, b]),
                Node::Binary(BinaryOp::Div | BinaryOp::Pow, a, _)
                | Node::Unary(UnaryOp::Sqrt | UnaryOp::Asin | UnaryOp::Atan, a) => {
                    factors.push(a);
                }
                _ => self.run.guards.push((factor, tag)),
            }
        }
    }
}
