//! Recording a computation as a function of the parameter.

mod eval;
mod scalar;
mod tape;
mod trajectory;

pub(super) use eval::{Evaluator, Instruction, SMOOTH, is_smooth};
pub(super) use scalar::Traced;
pub(super) use tape::{Derivation, IteratedSample, Recording, Tape, TapeNodeId, keyed};
pub(super) use trajectory::{Band, Trajectory, is_iterated_shape, plain_shape, used_carriers};
