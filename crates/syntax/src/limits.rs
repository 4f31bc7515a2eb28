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
