//! Evaluating part of a tape at all the nodes of a panel at once.
//!
//! A *slot* holds the values of one node of the tape, and a *lane* is one of the panel's nodes. The
//! results mean something only up to the first zero of a guard.

use std::array::from_fn;
use std::cell::LazyCell;

use super::tape::{Tape, TapeNode, TapeNodeId};
use crate::arena::Id;
use crate::math::chebyshev::{self, Samples};
use crate::math::{BinaryOp, Scalar, UnaryOp};
use crate::range::zeros::{Panel, jitter};

/// A function is smooth on a panel if its series has converged to this part of its size.
pub(crate) const SMOOTH: f64 = 1e-5;

/// A node whose operands are given by their slots.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Instruction {
    Linear(f64, f64),
    Unary(UnaryOp, usize),
    Binary(BinaryOp, usize, usize),
}

/// Some nodes and all that they are computed from, each in a slot after its operands'.
#[derive(Debug)]
pub(crate) struct Evaluator {
    nodes: Vec<TapeNodeId>,
    pub(crate) instructions: Vec<Instruction>,
}

impl Evaluator {
    /// An evaluator for the `wanted` nodes.
    pub(crate) fn new(tape: &Tape, wanted: impl IntoIterator<Item = TapeNodeId>) -> Self {
        let mut needed = vec![false; tape.nodes.len()];
        for node in wanted {
            needed[node.index()] = true;
        }
        for (id, node) in tape.nodes.iter().rev() {
            match *node {
                _ if !needed[id.index()] => {}
                TapeNode::Unary(_, a) => needed[a.index()] = true,
                TapeNode::Binary(_, a, b) => (needed[a.index()], needed[b.index()]) = (true, true),
                TapeNode::Linear { .. } => {}
            }
        }
        let nodes = tape.nodes.ids().filter(|id| needed[id.index()]).collect();
        let mut evaluator = Self { nodes, instructions: Vec::new() };
        let instruction = |&id: &TapeNodeId| match tape.nodes[id] {
            TapeNode::Linear { offset, slope } => Instruction::Linear(offset.get(), slope.get()),
            TapeNode::Unary(op, a) => Instruction::Unary(op, evaluator.slot(a)),
            TapeNode::Binary(op, a, b) => {
                Instruction::Binary(op, evaluator.slot(a), evaluator.slot(b))
            }
        };
        evaluator.instructions = evaluator.nodes.iter().map(instruction).collect();
        evaluator
    }

    /// Whether a node is among those that it evaluates.
    pub(crate) fn needs(&self, node: TapeNodeId) -> bool {
        self.nodes.binary_search(&node).is_ok()
    }

    /// The slot that holds a wanted node's values.
    pub(crate) fn slot(&self, node: TapeNodeId) -> usize {
        self.nodes.partition_point(|&other| other < node)
    }

    /// Every slot's values at the parameter values `at`.
    pub(crate) fn run(&self, at: &Samples) -> Vec<Samples> {
        let mut slots: Vec<Samples> = Vec::with_capacity(self.instructions.len());
        for &instruction in &self.instructions {
            slots.push(apply(instruction, at, &slots));
        }
        slots
    }

    /// As [`run`](Self::run), with every result disturbed by about its rounding error.
    pub(crate) fn disturbed(&self, at: &Samples) -> Vec<Samples> {
        let mut slots: Vec<Samples> = Vec::with_capacity(self.instructions.len());
        for (slot, &instruction) in self.instructions.iter().enumerate() {
            let values = apply(instruction, at, &slots);
            let size = |lane: usize| match instruction {
                Instruction::Linear(offset, slope) => offset.abs() + (slope * at[lane]).abs(),
                _ => values[lane].abs(),
            };
            slots.push(from_fn(|lane| {
                values[lane] + 2.0 * f64::EPSILON * size(lane) * jitter(at[lane], slot as u64)
            }));
        }
        slots
    }

    /// Whether a Chebyshev series matches each of its nodes on a panel, to this `part` of the
    /// node's size.
    pub(crate) fn is_smooth(&self, panel: Panel, part: f64) -> bool {
        let at = panel.nodes();
        let (plain, disturbed) = (self.run(&at), LazyCell::new(|| self.disturbed(&at)));
        self.instructions.iter().zip(&plain).enumerate().all(|(slot, (&instruction, values))| {
            values.iter().any(|value| !value.is_finite())
                || is_smooth(instruction, values, part, || disturbed[slot])
        })
    }
}

/// Whether a Chebyshev series matches a node's values to this `part` of their size, or to their
/// rounding error. A sum or product of smooth nodes needs no test.
pub(crate) fn is_smooth(
    instruction: Instruction,
    values: &Samples,
    part: f64,
    disturbed: impl FnOnce() -> Samples,
) -> bool {
    use BinaryOp::{Add, Mul, Sub};
    if matches!(instruction, Instruction::Linear(..) | Instruction::Binary(Add | Sub | Mul, ..)) {
        return true;
    }
    let tail = chebyshev::tail(values);
    tail <= part * chebyshev::height(values)
        || values.iter().zip(disturbed()).any(|(value, other)| tail <= 8.0 * (value - other).abs())
}

fn apply(instruction: Instruction, at: &Samples, slots: &[Samples]) -> Samples {
    fn zip(a: &Samples, b: &Samples, op: impl Fn(f64, f64) -> f64) -> Samples {
        from_fn(|lane| op(a[lane], b[lane]))
    }
    match instruction {
        Instruction::Linear(offset, slope) => at.map(|at| offset + slope * at),
        // Guards keep these arguments in their domains, but for rounding.
        Instruction::Unary(UnaryOp::Sqrt, a) => {
            slots[a].map(|x| if x < 0.0 { 0.0 } else { x.sqrt() })
        }
        Instruction::Unary(op @ (UnaryOp::Asin | UnaryOp::Acos), a) => {
            slots[a].map(|x| x.clamp(-1.0, 1.0).unary(op))
        }
        Instruction::Unary(op, a) => slots[a].map(|x| x.unary(op)),
        Instruction::Binary(BinaryOp::Add, a, b) => zip(&slots[a], &slots[b], |a, b| a + b),
        Instruction::Binary(BinaryOp::Sub, a, b) => zip(&slots[a], &slots[b], |a, b| a - b),
        Instruction::Binary(BinaryOp::Mul, a, b) => zip(&slots[a], &slots[b], |a, b| a * b),
        Instruction::Binary(op, a, b) => zip(&slots[a], &slots[b], |a, b| a.binary(op, b)),
    }
}
