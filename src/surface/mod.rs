//! All that depends on the kind of a surface or curve.
//!
//! A [`Surface`] is a line or a circle turned about an axis. Code outside this module asks for its
//! properties, and reads its [`SurfaceKind`] only to name it. Within the module no match has a
//! wildcard arm, so the compiler lists what a new kind must supply. docs/internals/surfaces.md has
//! the methods.

#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

mod chart;
mod coaxial;
mod contact;
mod curve;
mod enclosure;
mod generator;
mod intersection;
mod latitudes;
mod level;
mod march;
mod meridian;
mod moments;
mod moving_pair;
mod pair;
mod pierce;
mod quadrature;
mod quartic;
mod ray;
mod revolved;
mod roots;
mod spline;
mod swept;
mod tangency;
#[cfg(test)]
mod tests;
mod triple;
mod unwrapped;
mod upturned;

pub(crate) use chart::{Chart, ChartPoint, farthest_pole};
pub(crate) use contact::{Contact, Location};
pub(crate) use curve::Curve;
pub(crate) use intersection::intersect;
pub(crate) use level::polish;
pub(crate) use meridian::{NumberKind, Surface, SurfaceKind};
pub(crate) use moments::{LoopArea, Moments, Strips};
pub(crate) use moving_pair::{MovingMeeting, MovingPair};
pub(crate) use ray::Ray;
pub(crate) use roots::RootFinder;
pub(crate) use triple::{Triple, TripleCase, in_order};
pub(crate) use unwrapped::UnwrappedLoop;
