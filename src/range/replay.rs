//! Part of a tape, evaluated at all the nodes of a panel at once.

use std::array::from_fn;

use super::tape::{Node, NodeId, Tape};
use super::zeros::jitter;
use crate::arena::Id;
use crate::interrupt::Interrupted;
use crate::math::chebyshev::{Samples, TERMS};
use crate::math::{BinaryOp, Scalar, UnaryOp};

/// How far a number found by iteration may be from the true one, relative to its size or to 1.
const ITERATION_ERROR: f64 = 1e-12;

/// Solves again at a value, and gives the numbers that iteration found there.
pub(super) type Iterate<'a> = dyn FnMut(f64) -> Result<Vec<(NodeId, f64)>, Interrupted> + 'a;

/// A node whose operands are given by their slots.
#[derive(Clone, Copy, Debug)]
pub(super) enum Step {
    Linear(f64, f64),
    Unary(UnaryOp, usize),
    Binary(BinaryOp, usize, usize),
    Opaque,
}

/// Some nodes and all that they are computed from, each in a slot after its operands'.
#[derive(Debug)]
pub(super) struct Replay {
    nodes: Vec<NodeId>,
    pub(super) steps: Vec<Step>,
}

impl Replay {
    pub(super) fn new(tape: &Tape, wanted: impl IntoIterator<Item = NodeId>) -> Self {
        let mut needed = vec![false; tape.nodes.len()];
        for node in wanted {
            needed[node.index()] = true;
        }
        for (id, node) in tape.nodes.iter().rev() {
            match *node {
                _ if !needed[id.index()] => {}
                Node::Unary(_, a) => needed[a.index()] = true,
                Node::Binary(_, a, b) => (needed[a.index()], needed[b.index()]) = (true, true),
                Node::Linear { .. } | Node::Opaque { .. } => {}
            }
        }
        let nodes = tape.nodes.ids().filter(|id| needed[id.index()]).collect();
        let mut replay = Self { nodes, steps: Vec::new() };
        let step = |&id: &NodeId| match tape.nodes[id] {
            Node::Linear { offset, slope } => Step::Linear(offset.get(), slope.get()),
            Node::Unary(op, a) => Step::Unary(op, replay.slot(a)),
            Node::Binary(op, a, b) => Step::Binary(op, replay.slot(a), replay.slot(b)),
            Node::Opaque { .. } => Step::Opaque,
        };
        replay.steps = replay.nodes.iter().map(step).collect();
        replay
    }

    /// Where the values of a wanted node are.
    pub(super) fn slot(&self, node: NodeId) -> usize {
        self.nodes.partition_point(|&other| other < node)
    }

    pub(super) fn iterates(&self) -> bool {
        self.steps.iter().any(|step| matches!(step, Step::Opaque))
    }

    /// Every slot's values at the parameter values `at`. What iteration did not find is NaN.
    pub(super) fn run(
        &self,
        at: &Samples,
        iterate: &mut Iterate,
    ) -> Result<Vec<Samples>, Interrupted> {
        let mut slots = vec![[f64::NAN; TERMS]; self.steps.len()];
        if self.iterates() {
            let mut found = Vec::new();
            for lane in 0..TERMS {
                if lane == 0 || at[lane] != at[lane - 1] {
                    found = iterate(at[lane])?;
                }
                for &(node, value) in &found {
                    if let Ok(slot) = self.nodes.binary_search(&node) {
                        slots[slot][lane] = value;
                    }
                }
            }
        }
        for (slot, &step) in self.steps.iter().enumerate() {
            slots[slot] = apply(step, at, &slots).unwrap_or(slots[slot]);
        }
        Ok(slots)
    }

    /// The same run with every result disturbed by about its rounding error.
    pub(super) fn disturbed(&self, at: &Samples, plain: &[Samples]) -> Vec<Samples> {
        let mut slots: Vec<Samples> = Vec::with_capacity(plain.len());
        for (slot, &step) in self.steps.iter().enumerate() {
            let values = apply(step, at, &slots).unwrap_or(plain[slot]);
            let error = |lane: usize| match step {
                Step::Linear(offset, slope) => {
                    f64::EPSILON * (offset.abs() + (slope * at[lane]).abs())
                }
                Step::Opaque => ITERATION_ERROR * values[lane].abs().max(1.0),
                _ => f64::EPSILON * values[lane].abs(),
            };
            slots.push(from_fn(|lane| {
                values[lane] + 2.0 * error(lane) * jitter(at[lane], slot as u64)
            }));
        }
        slots
    }
}

fn apply(step: Step, at: &Samples, slots: &[Samples]) -> Option<Samples> {
    fn zip(a: &Samples, b: &Samples, op: impl Fn(f64, f64) -> f64) -> Samples {
        from_fn(|lane| op(a[lane], b[lane]))
    }
    Some(match step {
        Step::Linear(offset, slope) => at.map(|at| offset + slope * at),
        // Guards keep these arguments in their domains, but for rounding.
        Step::Unary(UnaryOp::Sqrt, a) => slots[a].map(|x| if x < 0.0 { 0.0 } else { x.sqrt() }),
        Step::Unary(op @ (UnaryOp::Asin | UnaryOp::Acos), a) => {
            slots[a].map(|x| x.clamp(-1.0, 1.0).unary(op))
        }
        Step::Unary(op, a) => slots[a].map(|x| x.unary(op)),
        Step::Binary(BinaryOp::Add, a, b) => zip(&slots[a], &slots[b], |a, b| a + b),
        Step::Binary(BinaryOp::Sub, a, b) => zip(&slots[a], &slots[b], |a, b| a - b),
        Step::Binary(BinaryOp::Mul, a, b) => zip(&slots[a], &slots[b], |a, b| a * b),
        Step::Binary(op, a, b) => zip(&slots[a], &slots[b], |a, b| a.binary(op, b)),
        Step::Opaque => return None,
    })
}
