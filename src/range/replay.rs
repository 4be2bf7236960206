//! Part of a tape, evaluated at all the nodes of a panel at once.

use std::array::from_fn;

use super::tape::{Node, NodeId, Tape};
use super::zeros::jitter;
use crate::arena::Id;
use crate::math::chebyshev::Samples;
use crate::math::{BinaryOp, Scalar, UnaryOp};

/// A node whose operands are given by their slots.
#[derive(Clone, Copy, Debug)]
pub(super) enum Step {
    Linear(f64, f64),
    Unary(UnaryOp, usize),
    Binary(BinaryOp, usize, usize),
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
                Node::Linear { .. } => {}
            }
        }
        let nodes = tape.nodes.ids().filter(|id| needed[id.index()]).collect();
        let mut replay = Self { nodes, steps: Vec::new() };
        let step = |&id: &NodeId| match tape.nodes[id] {
            Node::Linear { offset, slope } => Step::Linear(offset.get(), slope.get()),
            Node::Unary(op, a) => Step::Unary(op, replay.slot(a)),
            Node::Binary(op, a, b) => Step::Binary(op, replay.slot(a), replay.slot(b)),
        };
        replay.steps = replay.nodes.iter().map(step).collect();
        replay
    }

    pub(super) fn needs(&self, node: NodeId) -> bool {
        self.nodes.binary_search(&node).is_ok()
    }

    /// Where the values of a wanted node are.
    pub(super) fn slot(&self, node: NodeId) -> usize {
        self.nodes.partition_point(|&other| other < node)
    }

    /// Every slot's values at the parameter values `at`.
    pub(super) fn run(&self, at: &Samples) -> Vec<Samples> {
        let mut slots: Vec<Samples> = Vec::with_capacity(self.steps.len());
        for &step in &self.steps {
            slots.push(apply(step, at, &slots));
        }
        slots
    }

    /// The same with every result disturbed by about its rounding error.
    pub(super) fn disturbed(&self, at: &Samples) -> Vec<Samples> {
        let mut slots: Vec<Samples> = Vec::with_capacity(self.steps.len());
        for (slot, &step) in self.steps.iter().enumerate() {
            let values = apply(step, at, &slots);
            let size = |lane: usize| match step {
                Step::Linear(offset, slope) => offset.abs() + (slope * at[lane]).abs(),
                _ => values[lane].abs(),
            };
            slots.push(from_fn(|lane| {
                values[lane] + 2.0 * f64::EPSILON * size(lane) * jitter(at[lane], slot as u64)
            }));
        }
        slots
    }
}

fn apply(step: Step, at: &Samples, slots: &[Samples]) -> Samples {
    fn zip(a: &Samples, b: &Samples, op: impl Fn(f64, f64) -> f64) -> Samples {
        from_fn(|lane| op(a[lane], b[lane]))
    }
    match step {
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
    }
}
