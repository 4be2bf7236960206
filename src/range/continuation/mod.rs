//! Following the roots of numeric blocks along the parameter.

mod extrapolate;
mod half_path;
mod path;
mod refine;
mod resample;
mod step;

pub(super) use extrapolate::EXTRAPOLATION_REACH;
pub(super) use path::Continuation;
pub(super) use refine::{Refinement, refine_endpoint};
pub(super) use resample::Resampler;
pub(super) use step::RootPath;
