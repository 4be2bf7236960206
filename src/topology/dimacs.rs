//! The whole problem as DIMACS CNF, for other solvers.
//!
//! Variable `i + 1` says that cell `i` holds material. Projected on those variables, the models
//! are exactly the realisations, so connectivity is spelt out here rather than enforced by cuts.

use std::fmt::Write;

use super::Encoding;
use super::tseitin::{Cnf, Promise, SatLiteral};
use crate::cells::CellId;

impl Encoding<'_> {
    /// `name` describes a cell, in one line.
    pub(crate) fn dimacs(&self, name: impl Fn(CellId) -> String) -> String {
        // The outside is always empty, like variable 0.
        let inputs = self.cells.as_slice().get(1..).unwrap_or_default();
        let mut cnf = Cnf::new(&self.circuit, inputs, self.rules.as_slice());
        for promise in std::mem::take(&mut cnf.promises) {
            span(&mut cnf, &promise);
        }

        let mut text = String::from("c A cell's variable is true where the cell holds material.\n");
        for cell in self.cells.ids() {
            _ = writeln!(text, "c cell {}: {}", cell.0 + 1, name(cell).replace(['\n', '\r'], " "));
        }
        let shown: String = self.cells.ids().map(|cell| format!("{} ", cell.0 + 1)).collect();
        _ = writeln!(text, "c p show {shown}0\np cnf {} {}", cnf.variables, cnf.clauses.len());
        for clause in cnf.clauses.iter() {
            for literal in clause {
                let sign = if literal.is_positive() { "" } else { "-" };
                _ = write!(text, "{sign}{} ", literal.variable() + 1);
            }
            text.push_str("0\n");
        }
        text
    }
}

/// Keeps a promise by a spanning tree: each of its nodes but one has a parent on a lower level.
fn span(cnf: &mut Cnf, Promise { guard, network, on }: &Promise) {
    let width = on.len().next_power_of_two().ilog2() as usize;
    let mut fresh = |count| (0..count).map(|_| cnf.fresh()).collect::<Vec<_>>();
    let in_tree = fresh(on.len());
    let levels: Vec<_> = on.iter().map(|_| fresh(width)).collect();
    let mut rooted_before = SatLiteral::FALSE;
    for (node, &member) in in_tree.iter().enumerate() {
        cnf.clauses.add([!member, on[node]]);
        if network.nodes[node].terminal {
            cnf.clauses.add([!*guard, !on[node], member]);
        }
        let (root, rooted) = (cnf.fresh(), cnf.fresh());
        cnf.clauses.add([!root, !rooted_before]);
        cnf.clauses.add([!root, rooted]);
        cnf.clauses.add([!rooted_before, rooted]);
        rooted_before = rooted;

        let mut reasons = vec![!member, root];
        for &next in network.links.of(node as u32) {
            let parent = below(cnf, &levels[next as usize], &levels[node]);
            cnf.clauses.add([!parent, in_tree[next as usize]]);
            reasons.push(parent);
        }
        cnf.clauses.add(reasons);
    }
}

/// A new literal that implies `a < b`, for binary numbers with their lowest digit first.
fn below(cnf: &mut Cnf, a: &[SatLiteral], b: &[SatLiteral]) -> SatLiteral {
    a.iter().zip(b).fold(SatLiteral::FALSE, |lower_digits, (&a, &b)| {
        let less = cnf.fresh();
        cnf.clauses.add([!less, !a, b]);
        cnf.clauses.add([!less, !a, lower_digits]);
        cnf.clauses.add([!less, b, lower_digits]);
        less
    })
}
