//! Following the roots of numeric blocks along the parameter, to the first value at which anything
//! happens to them.
//!
//! A *numeric block* is a set of equations that the solver solves by iteration. Its root has no
//! formula, so the tape cannot say how far it lasts. There are two ways to find out:
//!
//! - [`Continuation`] is for blocks of which the solver knows every complex root, from a homotopy.
//!   Those are kept in a *root set* for each block, and all the sets in a *root cache*. It steps
//!   along the parameter with a predictor and a corrector, and misses nothing.
//! - [`Resampler`] is for any other block, and for checking that the prototype leads to the root.
//!   It solves afresh at the nodes of panels, and [`refine_endpoint`] then sharpens what it finds.
//!
//! A *fold* is a value at which two real roots meet and vanish. The *probe* is the value from which
//! a search starts.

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
