//! Checks CTL and PCTL formulas on a [`Graph`](vgoal_graph::Graph). It knows nothing of agents.
//!
//! A [`Checker`] answers a [`Query`](vgoal_syntax::formula::Query) with a [`Value`], and finds a
//! counterexample where a path can show one. Probabilities 0 and 1 are decided on the graph. Every
//! other number comes with a proved error bound; where that cannot be met, or cannot settle a
//! comparison, the checker turns to exact fractions or gives a [`CheckError`], but never a guess.
//!
//! ```
//! use vgoal_checker::{Checker, Value};
//! use vgoal_graph::{Graph, Rational, StateSet};
//! use vgoal_syntax::formula::{Formula, Query};
//!
//! // Roll a die until it shows a six.
//! let sixths = |n: i32| Rational::new(n.into(), 6.into());
//! let mut die = Graph::markov_chain(0, [(0, 0, sixths(5)), (0, 1, sixths(1)), (1, 1, sixths(6))])?;
//! die.set_label("six", StateSet::of(2, &[1]));
//!
//! let rolls = Checker::new(&die).check(&Query::Steps(Formula::Atom("six".into())))?;
//! assert!(matches!(rolls, Value::Number(n) if (n - 6.0).abs() < 6e-6));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod checker;
mod components;
mod counterexample;
mod quantity;
mod reach;
mod runs;
mod solve;

pub use checker::{BYTES_PER_STATE, CheckError, Checker, DEFAULT_PRECISION, Value};
pub use counterexample::{Claim, Refutation};
