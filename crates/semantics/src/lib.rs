//! Checks a specification, compiles its rules, and runs them. It stores no state space.
//!
//! [`compile`] turns a syntax tree into a [`Program`], or into errors. A [`Runner`] then computes
//! one agent's [`Cycle`], or one [`Step`] of the whole system from a [`State`]. A sequence of
//! states becomes a readable [`trace::Trace`]. [`Observations`] tell which rules fired.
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
//! let (next, _probability) = runner.step(&start)?.successors()?.remove(0);
//!
//! assert_eq!(program.texts(&next.agents[0].mind.beliefs), ["open"]);
//! assert!(runner.status(&next)?.is_final());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod compile;
mod cycle;
mod deadlock;
mod hashing;
mod index;
#[doc(hidden)]
pub mod labelling;
mod limits;
mod lint;
mod lower;
mod lowered;
mod observations;
mod overrides;
mod product;
mod program;
mod properties;
mod rules;
mod state;
#[doc(hidden)]
pub mod step;
mod suggest;
#[doc(hidden)]
pub mod symbolic;
pub mod trace;
mod vocabulary;
mod weights;
mod whole;

pub use compile::{InvalidSpec, compile};
pub use cycle::{Cycle, Outcome, Runner, Status};
pub use limits::{LimitError, MAX_SUCCESSORS};
pub use observations::Observations;
pub use overrides::Overrides;
pub use program::{Agent, GoalBase, Program, TimingEntry};
pub use properties::{Breach, Builtin, Form, Label, Property};
pub use state::{AgentState, Message, Mind, State};
pub use step::plain::Step;
pub use step::shared::merge_shared;
pub use step::timing::Chance;
pub use vocabulary::Atom;
pub use weights::Odds;
