//! The geometric solver: from elements and constraints to figures.
//!
//! `system` takes a problem apart into nodes and atoms, `plan` finds the order in which to place
//! them, `run` works each step out in closed form, `numeric` solves what no rule reduces, and
//! `diagnosis` says what is free, redundant or in conflict.

mod defaults;
mod diagnosis;
mod edit;
mod event;
mod measure;
mod numeric;
mod outcome;
mod outline;
mod plan;
mod problem;
mod run;
mod sample;
mod solver;
mod symmetry;
mod system;
mod term;
#[cfg(test)]
mod tests;
mod tolerance;
mod trace;
mod vector;

pub(crate) use defaults::Defaults;
pub(crate) use event::{Degeneracy, Event};
pub(crate) use numeric::{Dice, Enrolment, Muster, Peril, Roster};
pub(crate) use outcome::*;
pub(crate) use outline::{ClusterKind, Move, Outline, Piece, Rule};
pub(crate) use problem::*;
pub(crate) use solver::Solver;

use crate::arena::sorted;
