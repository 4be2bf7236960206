//! A block's equations over floats, and Newton's method on them.
//!
//! `setup` makes a `block` from a step of the plan. `continuation` leads from the prototype to a
//! root, keeping the `signs` and `order` that were drawn; `upstream` and `resize` give it other
//! places to start from. `validity` and `freedoms` say what has been found.

pub(super) mod block;
mod contact;
pub(super) mod continuation;
pub(super) mod distance_bound;
pub(super) mod free_pose;
pub(super) mod freedoms;
pub(super) mod gauge;
mod multiple_root;
mod order;
mod resize;
pub(super) mod setup;
mod signs;
pub(super) mod upstream;
mod validity;
