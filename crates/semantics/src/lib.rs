//! Checks a specification, compiles its rules, and runs them. It stores no state space.
//!
//! [`instantiate`] turns a syntax tree and a [`Scenario`] into a [`Program`], or into errors. From a
//! [`State`], a [`Runner`] computes the [`Step`]: the [`Turn`]s that are on offer to each agent.
//! Committing one turn of each gives the next state. A run of such steps becomes a readable
//! [`trace::Trace`]. [`Observations`] tell which rules fired.
//!
//! ```
//! use vgoal_semantics::{Program, Runner};
//!
//! let program = Program::from_text(
//!     "agent Bot { goals [open]; }
//!      actions { a-goal-open implies push; }
//!      effects { push: push implies open; }",
//! )?;
//! let mut runner = Runner::new(&program);
//! let start = program.initial_state();
//! let step = runner.step(&start)?;
//! let turn = step.turns(0).next().unwrap();
//! assert_eq!(program.text(turn.deed.as_ref().unwrap().action), "push");
//!
//! let next = step.commit(&[turn]).unwrap();
//! assert_eq!(program.texts(&next.agents[0].mind.beliefs), ["open"]);
//! assert!(runner.status(&next)?.is_final());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// The crate has three jobs:
//
// - Lowering and lints. `frontend` checks the syntax tree and gives the `lowered` form. That is
//   compiled to `rules`, kept in `compiled`, and joined with a scenario's `weights` in a `program`.
// - Running. `running` has the cycle of one agent and the step of the system.
// - Properties and traces. `properties` and `labelling` write out what is asked of a program, and
//   `trace` explains a run and what it breaks.
//
// The single files beside these folders hold the small types that they share.

mod compat;
mod compiled;
mod counting;
mod frontend;
mod hashing;
mod index;
#[doc(hidden)]
pub mod labelling;
mod limits;
mod lowered;
mod product;
mod program;
mod properties;
mod rules;
mod running;
mod scenario;
mod state;
mod status;
pub mod trace;
mod value;
mod vocabulary;
mod weights;
mod whole;

#[allow(deprecated)]
pub use compat::compile;
pub use compiled::{Agent, GoalBase};
pub use frontend::compile::{InvalidSpec, instantiate};
pub use limits::{LimitError, MAX_SUCCESSORS};
pub use program::{Program, TimingEntry};
pub use properties::{Builtin, Form, Label, Property};
pub use running::cycle::{Cycle, Outcome, Runner};
pub use running::observations::Observations;
pub use running::odds::Odds;
pub use running::step::plain::Step;
pub use running::step::plain::fairness::{FairTurn, Fairness};
pub use running::step::plain::offer::Offer;
pub use running::step::shared::merge_shared;
pub use running::step::timing::Chance;
pub use running::step::turn::{Deed, Turn};
#[doc(hidden)]
pub use running::{step, symbolic};
pub use scenario::{Overrides, Scenario};
pub use state::{AgentState, Message, Mind, State};
pub use status::Status;
pub use trace::breach::Breach;
pub use vocabulary::Atom;
