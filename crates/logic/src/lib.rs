//! CTL, PCTL and LTL formulas, over any type of atom. Nothing here knows about vGOAL or about graphs.
//!
//! A [`Query`] asks whether a [`Formula`] holds, or for a [`Measure`]. A [`Path`] is a condition on
//! a path, and a [`Bound`] compares with an exact [`Number`]. All of them print as NuSMV and PRISM
//! write them. To read one from text, see `parse_query` in `vgoal-syntax`. A formula with [`Linear`]
//! operators is about runs, and has an [`Automaton`].
//!
//! ```
//! use vgoal_logic::{AnswerKind, Bound, Comparison, Formula, Path, Query};
//!
//! let soon = Path::Eventually(Formula::Atom("docked"), Some(20));
//! let likely = Bound { comparison: Comparison::AtLeast, threshold: "0.9".parse()? };
//! let query = Query::Holds(Formula::Probability(likely, soon.into()));
//!
//! assert_eq!(query.to_string(), "P>=0.9 [F<=20 docked]");
//! assert_eq!(query.answer_kind(), AnswerKind::Verdict);
//! assert!(!query.is_qualitative());
//! # Ok::<(), vgoal_logic::NumberError>(())
//! ```

mod automaton;
mod classify;
mod formula;
pub mod limits;
mod linear;
mod measure;
mod number;
mod path;
mod print;
#[doc(hidden)]
pub mod refutation;

pub use automaton::{Automaton, AutomatonError, Condition, Transition};
pub use classify::AnswerKind;
pub use formula::{Bound, Comparison, Formula, Logic, Query};
pub use linear::{Infix, Linear, Prefix};
pub use measure::{Extreme, Measure};
pub use number::{Number, NumberError, Rational};
pub use path::{Binary, OPEN_STEPS, Path, Temporal, Window};
