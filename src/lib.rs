//! A language, compiler and REPL for families of CAD parts.
//!
//! A [`Model`] is a checked `.fam` file. Give its parameters values, solve it, ask for a
//! [`Range`], and export the result.
//!
//! ```
//! use fam::{Model, Status};
//!
//! let source = "
//!     use std
//!     param depth = 6mm
//!     let base = Block(length: 80mm, width: 40mm, height: 10mm)
//!     let hole = BlindHole(site: base, x: 20mm, y: 20mm, diameter: 8mm, depth: depth)
//! ";
//! let mut plate = Model::from_source(source, "plate.fam")?;
//!
//! let solved = plate.solve()?;
//! let part = &solved.solutions()[0].realisations()[0];
//! let drilled = std::f64::consts::PI * 4.0 * 4.0 * 6.0;
//! assert!((part.volume() - (80.0 * 40.0 * 10.0 - drilled)).abs() < 1e-6);
//! # let folder = tempfile::tempdir().unwrap();
//! # let folder = folder.path();
//! solved.export(folder.join("plate.stl"), 1, None)?;
//!
//! let depth = &plate.range("depth")?.intervals[0];
//! assert_eq!((depth.lo, depth.hi, depth.hi_closed), (0.0, 10.0, false));
//!
//! // Too deep: the hole is no longer blind.
//! plate.set("depth", "12mm")?;
//! let solved = plate.solve()?;
//! assert_eq!(solved.status(), Status::Invalid);
//! assert_eq!(solved.conflict(), ["hole.floor"]);
//! # Ok::<(), fam::Error>(())
//! ```
#![warn(unreachable_pub)]

mod arena;
mod cells;
mod check;
mod cli;
mod diagnostic;
mod export;
mod geometry;
mod interrupt;
mod ir;
mod library;
mod limits;
mod math;
mod member;
mod model;
mod part;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod probe;
mod range;
mod session;
mod stack;
mod standard;
mod syntax;
mod table;
mod topology;

#[doc(hidden)]
pub use cli::run as run_command_line;
pub use diagnostic::Error;
pub use part::{Model, Options, Realisation, Solution, Solved, Status};
pub use range::{Critical, Interval, Range, Unsure, ValueKind};
