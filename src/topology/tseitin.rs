//! From expressions to clauses.
//!
//! Each gate gets a variable, and clauses for the directions in which it is used. That a network
//! is *not* joined takes a linear number of clauses: a colouring. That it is joined is left as a
//! [`Promise`], for the search to enforce with cuts.

use std::ops::Not;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::bit::Bit;
use super::circuit::{Circuit, Gate};
use super::network::Network;

/// A variable, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct SatLiteral(u32);

impl SatLiteral {
    /// Variable 0 is false in every model.
    pub(super) const FALSE: Self = Self(0);

    pub(super) fn new(variable: usize, value: bool) -> Self {
        Self(variable as u32 * 2 + u32::from(!value))
    }

    pub(super) fn variable(self) -> usize {
        self.index() / 2
    }

    pub(super) fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    /// Below twice the number of variables.
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }

    fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }
}

impl Not for SatLiteral {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

#[derive(Debug, Default)]
pub(super) struct ClauseList {
    literals: Vec<SatLiteral>,
    ends: Vec<u32>,
}

impl ClauseList {
    pub(super) fn add(&mut self, clause: impl IntoIterator<Item = SatLiteral>) {
        self.literals.extend(clause);
        self.ends.push(self.literals.len() as u32);
    }

    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(super) fn get(&self, index: usize) -> &[SatLiteral] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.literals[start as usize..self.ends[index] as usize]
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &[SatLiteral]> {
        (0..self.len()).map(|index| self.get(index))
    }
}

/// If `guard` is true, the network is joined.
#[derive(Debug)]
pub(super) struct Promise {
    pub(super) guard: SatLiteral,
    pub(super) network: Rc<Network>,
    /// Of each node.
    pub(super) on: Vec<SatLiteral>,
}

#[derive(Debug)]
pub(super) struct Cnf {
    pub(super) variables: usize,
    /// Variables `1..=inputs` are the inputs.
    pub(super) inputs: usize,
    pub(super) clauses: ClauseList,
    pub(super) promises: Vec<Promise>,
}

impl Cnf {
    /// The clauses that make all of `rules` true. Each input is a constant, or a cell that no
    /// other input names, or its negation.
    pub(super) fn new(circuit: &Circuit, inputs: &[Bit], rules: &[Bit]) -> Self {
        let (clauses, promises) = Default::default();
        let cnf = Self { variables: 1, inputs: inputs.len(), clauses, promises };
        let mut gates = FxHashMap::with_capacity_and_hasher(inputs.len() + 1, Default::default());
        gates.insert(Bit::FALSE, (SatLiteral::FALSE, [true; 2]));
        let mut encoder = Encoder { circuit, cnf, gates };
        encoder.cnf.clauses.add([!SatLiteral::FALSE]);
        for &input in inputs {
            let variable = encoder.cnf.fresh();
            if input.is_constant() {
                encoder.cnf.clauses.add([variable.negated_if(input == Bit::FALSE)]);
            } else {
                let literal = variable.negated_if(input.is_negated());
                encoder.gates.insert(input.plain(), (literal, [true; 2]));
            }
        }
        rules.iter().for_each(|&rule| encoder.assert(rule));
        encoder.cnf
    }

    pub(super) fn fresh(&mut self) -> SatLiteral {
        self.variables += 1;
        SatLiteral::new(self.variables - 1, true)
    }
}

struct Encoder<'a> {
    circuit: &'a Circuit,
    cnf: Cnf,
    /// The literal of each plain bit, and whether it and its negation have their clauses.
    gates: FxHashMap<Bit, (SatLiteral, [bool; 2])>,
}

impl Encoder<'_> {
    fn assert(&mut self, bit: Bit) {
        match self.circuit.gate(bit) {
            Gate::All(parts) if bit.is_negated() => {
                let clause: Vec<_> = parts.iter().map(|&part| self.implying(!part)).collect();
                self.cnf.clauses.add(clause);
            }
            Gate::All(parts) => parts.iter().for_each(|&part| self.assert(part)),
            _ => {
                let literal = self.implying(bit);
                self.cnf.clauses.add([literal]);
            }
        }
    }

    /// A literal that can be true exactly when `bit` is.
    fn implying(&mut self, bit: Bit) -> SatLiteral {
        let negated = bit.is_negated();
        let (plain, defined) =
            self.gates.entry(bit.plain()).or_insert_with(|| (self.cnf.fresh(), [false; 2]));
        let literal = plain.negated_if(negated);
        if std::mem::replace(&mut defined[usize::from(negated)], true) {
            return literal;
        }
        match self.circuit.gate(bit) {
            Gate::False | Gate::Cell(_) => {}
            Gate::All(parts) if negated => {
                let clause: Vec<_> = parts.iter().map(|&part| self.implying(!part)).collect();
                self.cnf.clauses.add(clause.into_iter().chain([!literal]));
            }
            Gate::All(parts) => {
                for &part in parts.iter() {
                    let part = self.implying(part);
                    self.cnf.clauses.add([!literal, part]);
                }
            }
            Gate::Differ(a, b) => {
                let (a, b) = (self.equal_to(*a), self.equal_to(b.negated_if(negated)));
                self.cnf.clauses.add([!literal, a, b]);
                self.cnf.clauses.add([!literal, !a, !b]);
            }
            Gate::Joined(network) => {
                let on = network.nodes.iter().map(|node| self.equal_to(node.on)).collect();
                let promise = Promise { guard: literal, network: Rc::clone(network), on };
                if negated { self.colour(&promise) } else { self.cnf.promises.push(promise) }
            }
        }
        literal
    }

    fn equal_to(&mut self, bit: Bit) -> SatLiteral {
        self.implying(!bit);
        self.implying(bit)
    }

    /// If the guard is true, two colours each take a terminal, and spread to all that it reaches.
    fn colour(&mut self, Promise { guard, network, on }: &Promise) {
        let colours = [(); 2].map(|()| on.iter().map(|_| self.cnf.fresh()).collect::<Vec<_>>());
        let clauses = &mut self.cnf.clauses;
        for colour in &colours {
            let terminals = network.nodes.iter().zip(colour).filter(|(node, _)| node.terminal);
            clauses.add(terminals.map(|(_, &coloured)| coloured).chain([!*guard]));
            for (node, &coloured) in colour.iter().enumerate() {
                clauses.add([!coloured, on[node]]);
                for &next in network.links.of(node as u32) {
                    clauses.add([!coloured, !on[next as usize], colour[next as usize]]);
                }
            }
        }
        colours[0].iter().zip(&colours[1]).for_each(|(&one, &other)| clauses.add([!one, !other]));
    }
}
