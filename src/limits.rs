//! How large an input may be. Each limit is well above real use, and is listed in docs/limits.md.

/// Bytes in a source file, a library or a design table.
pub(crate) const FILE_BYTES: usize = 64 << 20;

/// Levels in one expression. Each operator of a chain such as `a + b + c` is a level.
pub(crate) const EXPRESSION_DEPTH: usize = 2_000;

/// Blocks within blocks.
pub(crate) const BLOCK_DEPTH: usize = 64;

/// So many `else if` branches count as one level of blocks.
pub(crate) const BRANCHES_PER_BLOCK: usize = 8;

/// Instances within instances.
pub(crate) const CLASS_DEPTH: usize = 100;

/// Files reached through one chain of `use` and `extends`.
pub(crate) const IMPORT_DEPTH: usize = 64;

/// Levels of a recursion that cannot be unwound, as a chain of `let`s can.
pub(crate) const DEFINITION_DEPTH: usize = 100_000;

/// Names, constraints and loop passes after expansion.
pub(crate) const ITEMS: usize = 2_000_000;

/// Feature instances after expansion.
pub(crate) const INSTANCES: usize = 200_000;

/// Expression nodes visited during expansion.
pub(crate) const EXPANSION_STEPS: usize = 20_000_000;

/// Operations that the calls of functions may add to a module.
pub(crate) const INLINED: usize = 2_000_000;

/// The largest `Count`: every integer up to it is exact in an `f64`.
pub(crate) const COUNT: f64 = 9_007_199_254_740_992.0;

/// Solutions, and realisations of each, whatever `--limit` says.
pub(crate) const RESULTS: usize = 100_000;

/// Figures without a realisation that are tried before the search is given up as incomplete.
pub(crate) const REJECTED_FIGURES: usize = 4_096;

/// Rows of a design table.
pub(crate) const TABLE_ROWS: usize = 100_000;

/// Errors shown in one run.
pub(crate) const DIAGNOSTICS: usize = 200;
