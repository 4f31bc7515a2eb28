//! Bounds on a [`Number`](crate::Number), far above real use. They keep exact arithmetic quick.

/// The most characters in a number.
pub const NUMBER_LENGTH: usize = 100;
/// The largest power of ten, up or down, in a number.
pub const NUMBER_EXPONENT: u32 = 300;
