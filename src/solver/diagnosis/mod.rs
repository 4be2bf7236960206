//! What a run says about its problem: what is redundant, and what conflicts.
//!
//! The plan names suspects. Where it cannot settle a question by itself, small subproblems of the
//! problem are solved afresh, so an answer means just what solving those constraints would show.

mod conflict;
mod redundancy;
mod subproblem;

/// How many simple steps, summed over all the subproblems, may be spent on one question.
const EFFORT: usize = 2_000_000;
