//! Compact labelled transition systems and Markov chains. Nothing here knows about vGOAL.
//!
//! A [`Graph`] numbers its states from 0 and keeps their successors in compressed rows. Each label
//! is a [`StateSet`]. With [`Probabilities`] the graph is a Markov chain, which is built from
//! fractions or [from floats](Graph::markov_chain_from_floats). A [`Run`] is a path through it, and
//! a [`Quotient`] is the smallest graph that behaves in the same way. In a [`DecisionProcess`]
//! each state has a choice of distributions. Both kinds may have [`Rewards`].
//!
//! ```
//! use vgoal_graph::{Graph, Rational, StateSet};
//!
//! // Two coins that land in different states, between which nobody can tell.
//! let half = Rational::new(1.into(), 2.into());
//! let one = Rational::from_integer(1.into());
//! let steps = [(0, 1, half.clone()), (0, 2, half), (1, 1, one.clone()), (2, 2, one)];
//! let mut chain = Graph::markov_chain(0, steps)?;
//! chain.set_label("landed", StateSet::from_fn(3, |state| state > 0));
//!
//! let quotient = chain.quotient();
//! assert_eq!(quotient.graph().state_count(), 2);
//! assert_eq!(quotient.graph().probabilities().unwrap().of(0), [1.0]);
//! # Ok::<(), vgoal_graph::GraphError>(())
//! ```

mod chain;
mod floats;
mod graph;
mod partition;
mod probabilities;
mod process;
mod quotient;
mod rewards;
mod run;
mod state_set;
mod turns;

pub use floats::ROW_SUM_TOLERANCE;
pub use graph::{Graph, GraphError};
pub use probabilities::{Probabilities, weighted_sum};
pub use process::{Choice, ChoiceRows, DecisionProcess};
pub use quotient::Quotient;
pub use rewards::Rewards;
pub use run::Run;
pub use state_set::StateSet;
pub use turns::{Mark, MarkedTurn, Turns};

/// The number of a state.
pub type StateId = u32;

/// An exact fraction.
pub type Rational = num_rational::BigRational;
