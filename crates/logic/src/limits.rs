//! Bounds on a [`Number`](crate::Number) and on an [`Automaton`](crate::Automaton), far above real
//! use. They keep exact arithmetic quick, and refusals too.

/// The most characters in a number.
pub const NUMBER_LENGTH: usize = 100;
/// The largest power of ten, up or down, in a number.
pub const NUMBER_EXPONENT: u32 = 300;
/// The most states in an automaton.
pub const AUTOMATON_STATES: usize = 10_000;
/// The most transitions in an automaton.
pub const AUTOMATON_TRANSITIONS: usize = 100_000;
