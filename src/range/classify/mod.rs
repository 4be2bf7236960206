//! Deciding where the model is valid, and which values are critical.
//!
//! The *candidates* are the endpoints of segments and the events within them. Nothing changes in
//! the open *span* between two candidates, so one solve decides it. A candidate is critical only if
//! something differs between it and a span beside it, so a spurious candidate costs only time.

mod candidates;
mod classifier;
mod connectivity;
mod jumps;
mod local_model;
mod merge;
mod submodel;
mod validity;

pub(super) use candidates::CandidateList;
pub(super) use classifier::{Classification, classify};
pub(super) use jumps::Jump;
pub(super) use merge::merge_candidates;
pub(super) use submodel::{closure, named};
pub(super) use validity::Validity;
