//! The geometric solver: from elements and constraints to figures.

mod outcome;
mod problem;
mod solver;

pub(crate) use outcome::*;
pub(crate) use problem::*;
pub(crate) use solver::Solver;
