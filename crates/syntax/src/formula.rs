//! CTL, PCTL and LTL formulas, which are those of [`vgoal_logic`], and the atoms that vGOAL gives them.

pub use vgoal_logic::{
    AnswerKind, Automaton, Binary, Bound, Comparison, Condition, Extreme, Formula, Infix, Linear,
    Logic, Measure, OPEN_STEPS, Path, Prefix, Query, Temporal, Window,
};

pub use crate::ast::bounds::{Bounds, Steps};
pub use crate::ast::label::{Compound, Label};
