//! From a syntax tree to a program: lowering, which reports the errors, and the lints, which warn.

pub(crate) mod compile;
mod lint;
pub(crate) mod lower;
mod suggest;
