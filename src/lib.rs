//! A language, compiler and REPL for families of CAD parts.
#![allow(dead_code, unused_imports)]

mod arena;
mod cells;
mod geometry;
mod interrupt;
mod math;
mod topology;
