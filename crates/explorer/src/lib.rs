//! Builds the transition system and Markov chain of a program. It interprets no rule itself.
//!
//! An [`Explorer`] searches breadth first, on all threads of the current rayon pool, and gives a
//! [`StateSpace`]: a labelled [`Graph`](vgoal_graph::Graph), and the way back from its numbers to
//! states and traces. States get the same numbers whatever the number of threads.
//!
//! ```
//! use vgoal_explorer::{Explorer, Options};
//! use vgoal_semantics::Program;
//!
//! let program = Program::from_text(
//!     "agent Bot { goals [through]; }
//!      actions { a-goal-through implies pass; a-goal-through implies bump; }
//!      effects { pass: pass implies through; bump: bump implies dented; }
//!      probabilities { pass = 0.75; bump = 0.25; }",
//! )?;
//! let space = Explorer::new(&program).explore(&program, &Options::default())?;
//! let graph = space.graph();
//!
//! assert_eq!(graph.state_count(), 4);
//! assert_eq!(graph.label("final").unwrap().count(), 2);
//! assert_eq!(graph.probabilities().unwrap().of(0), [0.25, 0.75]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod cache;
mod choices;
mod duplicates;
mod expand;
mod explorer;
mod ids;
mod index;
mod interner;
mod invariants;
mod labels;
mod layout;
mod memo;
mod numbering;
mod options;
mod recipes;
mod rewards;
mod search;
mod space;
mod stepper;
mod stop;
mod store;
mod turns;
mod visited;
mod watch;
mod workers;

pub use explorer::{Explorer, InvariantSearch, SafetySearch};
pub use options::Options;
pub use recipes::ActionTable;
pub use space::StateSpace;
#[doc(hidden)]
pub use stepper::Stepper;
pub use stop::{Counts, StopReason, Stopped, Violation};
pub use vgoal_budget::memory;
