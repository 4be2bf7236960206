//! From bytes to an abstract syntax tree.

mod advice;
pub(crate) mod ast;
mod context;
mod decode;
mod layout;
mod lexer;
mod lines;
mod measurement;
mod parse;
mod span;
mod token;

pub(crate) use advice::{decimal_comma_hint, derived_carrier};
pub(crate) use decode::{decode, read_limited};
pub use lines::Word;
pub(crate) use lines::{Open, words};
pub(crate) use measurement::measurement;
pub(crate) use parse::parse;
pub(crate) use span::{Sources, Span};
pub(crate) use token::{KEYWORDS, unit_meant};

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    grammar,
    "/fam.rs"
);
