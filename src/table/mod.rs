//! Design tables: one member of a family for each row of a spreadsheet.
//!
//! ```text
//! delimited, workbook ─→ sheet ─header, remarks, units, cell→ rows ─solve, paths→ results
//! ```
//!
//! Whatever is passed over or guessed at is said in a note, and a cell with two readings is refused.

mod cell;
mod delimited;
mod header;
mod paths;
mod record;
mod remarks;
mod results;
mod rows;
mod sheet;
mod solve;
mod units;
mod workbook;

pub use results::TableResults;
pub use rows::Table;
pub use solve::TableOptions;
