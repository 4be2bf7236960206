//! Hash-consed Boolean expressions over cells.
//!
//! Constants are folded as an expression is built, so no gate but the first has a fixed value by
//! its operands alone, and equal expressions are the same [`Bit`].

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::bit::Bit;
use super::network::{Draft, Network};
use crate::cells::CellId;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Gate {
    False,
    /// The cell holds material.
    Cell(CellId),
    All(Rc<[Bit]>),
    Differ(Bit, Bit),
    Joined(Rc<Network>),
}

#[derive(Debug)]
pub(super) struct Circuit {
    gates: Vec<Gate>,
    known: FxHashMap<Gate, Bit>,
}

impl Circuit {
    pub(super) fn new() -> Self {
        Self { gates: vec![Gate::False], known: FxHashMap::default() }
    }

    pub(super) fn gate(&self, bit: Bit) -> &Gate {
        &self.gates[bit.0 as usize / 2]
    }

    /// A new input. Each cell is asked for once.
    pub(super) fn cell(&mut self, cell: CellId) -> Bit {
        self.push(Gate::Cell(cell))
    }

    pub(super) fn all(&mut self, mut bits: Vec<Bit>) -> Bit {
        bits.retain(|&bit| bit != Bit::TRUE);
        bits.sort_unstable();
        bits.dedup();
        match bits[..] {
            [] => Bit::TRUE,
            [only] => only,
            [Bit::FALSE, ..] => Bit::FALSE,
            _ if bits.windows(2).any(|pair| pair[0] == !pair[1]) => Bit::FALSE,
            _ => self.share(Gate::All(bits.into())),
        }
    }

    pub(super) fn any(&mut self, mut bits: Vec<Bit>) -> Bit {
        bits.iter_mut().for_each(|bit| *bit = !*bit);
        !self.all(bits)
    }

    pub(super) fn differ(&mut self, a: Bit, b: Bit) -> Bit {
        let plain = match (a.plain().min(b.plain()), a.plain().max(b.plain())) {
            (low, high) if low == high => Bit::FALSE,
            (Bit::FALSE, high) => high,
            (low, high) => self.share(Gate::Differ(low, high)),
        };
        plain.negated_if(a.is_negated() != b.is_negated())
    }

    /// The terminals that are on are connected through nodes that are on.
    pub(super) fn joined(&mut self, draft: &Draft) -> Bit {
        let network = draft.contracted();
        match network.constant() {
            Some(value) => Bit::constant(value),
            None => self.share(Gate::Joined(Rc::new(network))),
        }
    }

    /// The cells that `bit` reads, in rising order.
    pub(super) fn support(&self, bit: Bit) -> Vec<CellId> {
        let mut cells = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![bit];
        while let Some(bit) = pending.pop() {
            if !seen.insert(bit.plain()) {
                continue;
            }
            match self.gate(bit) {
                Gate::False => {}
                Gate::Cell(cell) => cells.push(*cell),
                Gate::All(bits) => pending.extend_from_slice(bits),
                Gate::Differ(a, b) => pending.extend([a, b]),
                Gate::Joined(network) => pending.extend(network.nodes.iter().map(|node| node.on)),
            }
        }
        cells.sort_unstable();
        cells
    }

    fn push(&mut self, gate: Gate) -> Bit {
        self.gates.push(gate);
        Bit((self.gates.len() as u32 - 1) * 2)
    }

    fn share(&mut self, gate: Gate) -> Bit {
        if let Some(&bit) = self.known.get(&gate) {
            return bit;
        }
        let bit = self.push(gate.clone());
        self.known.insert(gate, bit);
        bit
    }
}
