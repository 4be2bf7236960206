//! The public types that are no phase's own: each gives outsiders a view of what a phase has found.
//!
//! All that is `pub` is a promise, so these hide the phases' types rather than export them.

mod evaluation;
mod explanation;
mod library;
mod monitor;
mod parameter;
mod quantity;
mod ranges;
pub mod text;

pub use evaluation::Evaluation;
pub use explanation::{Aspect, Explanation};
pub use library::{Library, LibraryItem};
pub use monitor::Monitor;
pub use parameter::{Parameter, Provenance};
pub use quantity::Quantity;
pub use ranges::{Ranges, Skipped, ValidRegion};
