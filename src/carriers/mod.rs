//! The stage between the solver and the cellular model: the surfaces that carry a model's faces,
//! and its swept outlines, derived from a solved figure.
//!
//! A model describes them in terms (`description`, `registry`). In a figure each outline becomes a
//! `chain` of lines and arcs, or a fault (`event`), and `place` sweeps the chains. All this is
//! generic over the scalar, so a range traces it as it traces the solver's plan. A carrier has an
//! id of its own, and nothing after this stage reads an element. docs/internals/outlines.md has the
//! methods.

mod blend;
mod chain;
mod crossing;
mod decide;
mod description;
mod event;
mod hull;
mod neighbours;
mod path;
mod place;
mod registry;
mod side;
mod sketch;
#[cfg(test)]
mod tests;

pub(crate) use description::*;
pub(crate) use event::{OutlineEvent, OutlineEventKind};
pub(crate) use place::PlacedCarriers;
pub(crate) use registry::{CarrierSource, Carriers, ProfileSource};
