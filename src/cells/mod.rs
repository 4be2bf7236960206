//! The exact cellular model: from carriers and constructs to cells, their measures and their mesh.

mod complex;
mod model;
mod scene;

pub(crate) use complex::*;
pub(crate) use model::*;
pub(crate) use scene::*;
