//! Recording a computation as a function of the parameter.
//!
//! The solver is generic over its scalar. Run on [`Traced`], it writes its arithmetic onto a
//! [`Tape`], along with the *guards*: the quantities whose signs decided anything. Up to the first
//! zero of a guard, the same decisions are taken and the same formulas hold. An [`Evaluator`] works
//! those formulas out at other values without the solver, and a [`Trajectory`] holds the moving
//! carriers in a form that needs neither.

mod eval;
mod profile_numbers;
mod scalar;
mod tape;
mod trajectory;

pub(super) use eval::{Evaluator, Instruction, SMOOTH, is_smooth};
pub(super) use scalar::Traced;
pub(super) use tape::{Derivation, IteratedSample, Recording, Tape, TapeNodeId, keyed};
pub(super) use trajectory::{Band, Trajectory};
