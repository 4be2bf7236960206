//! A language, compiler and REPL for families of CAD parts.
//!
//! The `fam` command, its REPL and its viewer are built on this API and nothing else. Numbers go in
//! and come out in mm and degrees, and results serialise as the command's `--json` prints them.
//!
//! | To | Use |
//! |---|---|
//! | Set values, solve, and find ranges | [`Model`], [`Solved`], [`Range`] |
//! | Add and remove statements, with undo | [`Session`] |
//! | Get meshes and files | [`Solved::mesh`], [`Solved::encode`], [`Solved::export`] |
//! | Show what is wrong | [`Error`], [`Diagnostic`] |
//! | Cancel long work, or show its progress | [`Monitor`] |
//! | Solve a spreadsheet; build a library; read typed text | [`Table`]; [`Library`]; [`text`] |
//!
//! # Solve a model
//!
//! A [`Model`] is a checked `.fam` file, with the values that its parameters have been given.
//!
//! ```
//! use fam::{Format, Model, Status};
//!
//! let source = "
//!     use std
//!     param depth = 6mm within [0mm, 1in]
//!     let base = Block(length: 80mm, width: 40mm, height: 10mm)
//!     let hole = BlindHole(site: base, x: 20mm, y: 20mm, diameter: 8mm, depth: depth)
//! ";
//! let mut plate = Model::from_source(source, "plate.fam")?;
//!
//! let depth = &plate.describe_parameters()[0];
//! assert_eq!(depth.type_name, "Length");
//! assert_eq!((depth.value, depth.domain), (Some(6.0), Some([0.0, 25.4])));
//!
//! let solved = plate.solve()?;
//! let (_, part) = solved.realisation(1)?;
//! let drilled = std::f64::consts::PI * 4.0 * 4.0 * 6.0;
//! assert!((part.volume() - (80.0 * 40.0 * 10.0 - drilled)).abs() < 1e-6);
//!
//! // A mesh and a file, in memory. `export` writes one.
//! assert!(solved.mesh(1, Some(0.01))?.triangles.len() > 12);
//! assert!(solved.encode(Format::Step, 1, None)?.starts_with(b"ISO-10303-21;"));
//!
//! let depth = &plate.range("depth")?.intervals[0];
//! assert_eq!((depth.lo, depth.hi, depth.hi_closed), (0.0, 10.0, false));
//!
//! // Too deep: the hole is no longer blind. That is a result, not an error.
//! plate.set("depth", "1/2in")?;
//! let solved = plate.solve()?;
//! assert_eq!(solved.status(), Status::Invalid);
//! assert_eq!(solved.conflict(), ["hole.floor"]);
//! # Ok::<(), fam::Error>(())
//! ```
//!
//! # Say what is wrong
//!
//! An [`Error`] holds a [`Diagnostic`] for each fault of the input. [`Solved::diagnostics`] gives a
//! model's conflict and warnings in the same form.
//!
//! ```
//! let error = fam::Model::from_source("param width = 8mm\nlet half = widht / 2", "a.fam").unwrap_err();
//! let fault = &error.diagnostics()[0];
//! let place = fault.place().unwrap();
//! assert_eq!((place.line_and_column(), place.text()), ((2, 12), "widht"));
//! assert_eq!(fault.hints, ["did you mean `width`?"]);
//! eprint!("{}", error.render(false));
//! ```
//!
//! # Edit it
//!
//! A [`Session`] holds a model's text, and solves it again after each edit.
//!
//! ```
//! use fam::{Options, Session, Status};
//!
//! let mut session = Session::default();
//! session.add("param depth = 6mm; let twice = 2 * depth")?;
//! assert_eq!(session.add("thin: depth < 5mm")?.conflict(), ["thin"]);
//! assert_eq!(session.remove(&["thin"])?.status(), Status::Solved);
//! assert_eq!(session.undo()?.status(), Status::Invalid);
//!
//! session.set("depth", "4")?;
//! let value = session.model()?.evaluate("twice + 1mm", Options::default())?;
//! assert_eq!(value.number(), Some(9.0));
//! assert!(session.source().ends_with("thin: depth < 5mm\nset depth = 4mm\n"));
//! # Ok::<(), fam::Error>(())
//! ```
//!
//! # Stop it
//!
//! Anything can be run under a [`Monitor`]. A clone of it cancels that work from another thread.
//!
//! ```
//! use fam::{Model, Monitor, Options};
//!
//! let mut model = Model::from_source("param n = 2 within [1, 50]; n * n < 99", "a.fam")?;
//! let monitor = Monitor::with_progress(|done, expected| eprintln!("{done} of {expected}"));
//! let found = monitor.run(|| model.ranges_of(&["n"], &[], Options::default()))?;
//! assert_eq!(found.ranges[0].to_string(), "[1, 9]");
//!
//! monitor.clone().cancel();
//! assert!(monitor.run(|| model.range("n")).is_err());
//! # Ok::<(), fam::Error>(())
//! ```
#![warn(unreachable_pub)]

// The command line names the crate as any other program would.
extern crate self as fam;

mod api;
mod arena;
mod carriers;
mod cells;
mod check;
mod cli;
mod diagnostic;
mod export;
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
mod report;
mod search;
mod session;
mod solver;
mod stack;
mod standard;
mod surface;
mod syntax;
mod table;
mod topology;

pub use api::{
    Aspect, Evaluation, Explanation, Library, LibraryItem, Monitor, Parameter, Provenance,
    Quantity, Ranges, Skipped, ValidRegion, text,
};
#[doc(hidden)]
pub use cli::run as run_command_line;
pub use diagnostic::{Diagnostic, Error, Place, Severity};
pub use export::{Format, Preview, TriangleMesh, pause_writing, write_file};
pub use member::{Kinship, Membership};
pub use part::{Model, Options, Realisation, Solution, Solved, Status, Timings};
pub use range::{Critical, Interval, Range, Unsure, ValueKind};
pub use session::Session;
pub use table::{Table, TableOptions, TableResults};
