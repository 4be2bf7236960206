//! The exact cellular model: from carriers and constructs to cells, their measures and their mesh.
//!
//! A [`Scene`] becomes a `plan` of formulas and boxes, then an `arrangement` of points, curves and
//! tiles, and then the `minimal` [`Complex`]. A model that is built has passed its invariants.

mod arrangement;
mod cluster;
mod complex;
mod measure;
mod mesh;
mod minimal;
mod model;
mod path;
mod plan;
mod scene;
mod signature;
mod skin;
#[cfg(test)]
mod tests;

pub(crate) use complex::*;
pub(crate) use model::*;
pub(crate) use path::*;
pub(crate) use scene::*;
pub(crate) use skin::*;
