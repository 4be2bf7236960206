//! The geometric solver: from elements and constraints to figures.
//!
//! `system` takes a problem apart into nodes and atoms, and `plan` finds the order in which to place
//! them. `run` works a step out in closed form, `numeric` solves what no rule reduces, and
//! `backtracking` goes through the steps' roots. `freedom` and `diagnosis` say what is free,
//! redundant or in conflict, and `trace` runs the same plan over a scalar that records it.

mod backtracking;
mod defaults;
mod diagnosis;
mod edit;
mod event;
mod freedom;
mod measure;
mod numeric;
mod outcome;
mod plan;
mod problem;
mod record;
mod run;
mod sample;
mod solve;
mod state;
mod summary;
mod symmetry;
mod system;
mod term;
#[cfg(test)]
mod tests;
mod trace;
mod vector;

pub(crate) use defaults::Defaults;
pub(crate) use event::{Degeneracy, SolverEvent};
pub(crate) use numeric::{CachePolicy, RootCache, RootDegeneracy, RootSet};
pub(crate) use outcome::*;
pub(crate) use problem::*;
pub(crate) use solve::Solver;
pub(crate) use summary::{ClusterKind, PlanItem, PlanSummary, Rule, StepSummary};

use crate::arena::sorted;
