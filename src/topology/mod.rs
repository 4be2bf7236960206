//! Which cells hold material. This module sees a graph of cells and faces, never a coordinate.
//!
//! ```text
//! natures ─dominance→ fixed cells ─translate→ circuit ─tseitin→ clauses ─search→ realisations
//! ```

mod bit;
mod circuit;
mod conflict;
mod dimacs;
mod dominance;
mod encoding;
mod enumerate;
mod fault;
mod graph;
mod network;
mod problem;
mod sat;
mod search;
#[cfg(test)]
mod tests;
mod trail;
mod translate;
mod tseitin;

pub(crate) use dominance::{Dependence, NatureVerdict};
pub(crate) use encoding::Encoding;
use petgraph::unionfind::UnionFind;
pub(crate) use problem::*;

use crate::cells::{Complex, Material};

/// The number of connected parts of the material.
pub(crate) fn pieces(complex: &Complex, material: &Material) -> usize {
    let mut sets = UnionFind::new(material.len());
    let filled = material.as_slice().iter().filter(|&&filled| filled).count();
    let inner = complex.faces.as_slice().iter().filter(|&&[a, b]| material[a] && material[b]);
    filled - inner.filter(|[a, b]| sets.union(a.0, b.0)).count()
}
