//! Checks CTL, PCTL and LTL formulas on a [`Graph`](vgoal_graph::Graph). It knows nothing of agents.
//!
//! It also takes a [`DecisionProcess`](vgoal_graph::DecisionProcess), whose numbers are ranges.
//!
//! A [`Checker`] answers a [`Query`](vgoal_logic::Query) with a [`Value`], and finds a
//! counterexample where a path can show one. Probabilities 0 and 1 are decided on the graph. Every
//! other number comes with a proved error bound; where that cannot be met, or cannot settle a
//! comparison, the checker turns to exact fractions or gives a [`CheckError`], but never a guess.
//! LTL is about fair runs, and goes through [`Checker::run_against`].
//!
//! ```
//! use vgoal_checker::{Checker, Value};
//! use vgoal_graph::{Graph, StateSet};
//! use vgoal_logic::Logic;
//! use vgoal_syntax::parse_query;
//!
//! // Roll a die until it shows a six.
//! let transitions = [(0, 0, 5.0 / 6.0), (0, 1, 1.0 / 6.0), (1, 1, 1.0)];
//! let mut die = Graph::markov_chain_from_floats(0, transitions)?;
//! die.set_label("six", StateSet::of(2, &[1]));
//!
//! let rolls = Checker::new(&die).check(&parse_query("R=? [F six]", Logic::Pctl)?)?;
//! assert!(matches!(rolls, Value::Number(n) if (n - 6.0).abs() < 6e-6));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod checker;
mod components;
mod counterexample;
mod error;
mod evaluate;
mod extremes;
mod fair;
mod meter;
mod paths;
mod quantile;
mod quantity;
mod reach;
mod runs;
mod shortfall;
mod solve;

pub use checker::{BYTES_PER_STATE, Checker, DEFAULT_PRECISION, Value};
pub use counterexample::{Claim, Refutation};
pub use error::CheckError;
pub use extremes::ChosenRun;
pub use fair::FairRun;
