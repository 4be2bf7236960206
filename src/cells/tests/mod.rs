//! The kernel against closed forms, and against other ways to the same answer.

mod checks;
mod constructs;
mod profiles;
mod random;
mod revolved;
mod scenes;
mod solids;
mod stage;
mod sweeps;
mod tangencies;
