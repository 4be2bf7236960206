//! Surfaces, the curves in which they meet, and the points where those cross a third surface.
//!
//! All that depends on the kind of a carrier is here. Coordinates are relative to an origin near
//! the model, so that their rounding is small beside its size.

mod bounds;
mod chart;
mod cluster;
mod curve;
mod jet;
mod meet;
mod precision;
mod quadrature;
mod quartic;
mod roots;
mod surface;

pub(super) use bounds::{Bounds, BoxIndex};
pub(super) use chart::{Ray, farthest_pole};
pub(super) use cluster::{GENERIC, cluster, sort_round};
pub(super) use curve::Curve;
pub(super) use meet::meet;
pub(super) use precision::Precision;
pub(super) use roots::{Cutter, solve_between};
pub(super) use surface::{Form, Surface, frame, polish};

pub(super) type Vector = nalgebra::Vector3<f64>;
