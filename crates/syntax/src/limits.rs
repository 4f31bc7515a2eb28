//! Bounds on input, far above real use. They keep recursion shallow and refusals quick.

/// The largest file, in bytes.
pub const FILE_BYTES: usize = 8 << 20;
/// How deep a formula or an arithmetic expression may nest.
pub const NESTING: usize = 200;
/// The most words and signs in one rule or weight.
pub const RULE_TOKENS: usize = 2_000;
/// The most characters in a number.
pub const NUMBER_LENGTH: usize = 100;
/// The largest power of ten, up or down, in a number.
pub const NUMBER_EXPONENT: u32 = 300;
/// Reading stops after this many syntax errors.
pub const SYNTAX_ERRORS: usize = 200;
