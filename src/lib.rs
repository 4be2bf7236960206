//! A language, compiler and REPL for families of CAD parts.
#![allow(dead_code, unused_imports)]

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
mod session;
mod range;
mod stack;
mod syntax;
mod table;
mod topology;

#[doc(hidden)]
pub use cli::run as run_command_line;
pub use diagnostic::Error;
pub use part::{Model, Options, Realisation, Solution, Solved, Status};
pub use range::{Critical, Interval, Range, Unsure, ValueKind};
