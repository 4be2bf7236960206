//! The kernel against closed forms, and against other ways to the same answer.

mod checks;
mod constructs;
mod random;
mod scenes;
mod solids;
mod stage;
mod tangencies;
