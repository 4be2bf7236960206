//! The model as a function of one parameter: expanding, solving and tracing it at any value.
//!
//! An `if` or a loop bound may read the parameter, so a [`ParametricModel`] can have several
//! structures. A [`ModelInstance`] is one of them with its solver, and serves for every value at
//! which those decisions come out the same. A *figure* is one solution of the geometry.

mod budget;
mod exclusion;
mod instance;
mod model;
mod outlines;
mod snapshot;
mod tracer;

pub(super) use budget::{PER_CONSTRUCT, PER_ELEMENT};
pub(super) use exclusion::is_excluded;
pub(super) use instance::{
    ModelInstance, ModelStructure, STRUCTURE_TAG, figures_wanted, holds, is_solvers, parameters,
    varies,
};
pub(crate) use model::{ANGLE_ENDS, ParametricModel, Request};
pub(super) use snapshot::{GeometrySnapshot, Obstacle, PlacedFigure};
pub(super) use tracer::{GuardKind, Trace, Tracer};
