//! Bounds on input, far above real use. They keep recursion shallow and refusals quick.

pub use vgoal_logic::limits::{NUMBER_EXPONENT, NUMBER_LENGTH};

/// The largest file, in bytes.
pub const FILE_BYTES: usize = 8 << 20;
/// How deep a formula or an arithmetic expression may nest.
pub const NESTING: usize = 200;
/// The most words and signs in one rule, weight, reward or entry of timing.
pub const RULE_TOKENS: usize = 2_000;
/// Reading stops after this many syntax errors.
pub const SYNTAX_ERRORS: usize = 200;
/// The most alternatives that `or` may give one rule, or one count.
pub const ALTERNATIVES: usize = 1_024;
/// The most text that the alternatives of all rules may come to, in bytes.
pub const WRITTEN_OUT_BYTES: usize = FILE_BYTES;
/// How deep counts may stand within each other.
pub const COUNT_NESTING: usize = 4;
