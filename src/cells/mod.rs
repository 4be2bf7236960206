//! The exact cellular model: from carriers and constructs to cells, their measures and their mesh.
//!
//! A [`Scene`] becomes a `prepared` scene of formulas and boxes, then an `arrangement` of points,
//! curves and patches, and then the `minimal` [`Complex`]. A model that is built has passed its
//! invariants.

mod arrangement;
mod brep;
mod cluster;
mod complex;
mod edge_curve;
mod error;
mod measure;
mod mesh;
mod minimal;
mod model;
mod prepared;
mod profile;
mod scene;
mod signature;
mod strip_tree;
#[cfg(test)]
mod tests;

pub(crate) use brep::*;
pub(crate) use complex::*;
pub(crate) use edge_curve::*;
pub(crate) use error::*;
pub(crate) use model::*;
pub(crate) use profile::*;
pub(crate) use scene::*;
pub(crate) use strip_tree::StripTree;
