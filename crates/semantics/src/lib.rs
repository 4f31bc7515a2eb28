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

mod compat;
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
mod product;
mod program;
mod properties;
mod rules;
mod scenario;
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

#[allow(deprecated)]
pub use compat::compile;
pub use compile::{InvalidSpec, instantiate};
pub use cycle::{Cycle, Outcome, Runner, Status};
pub use limits::{LimitError, MAX_SUCCESSORS};
pub use observations::Observations;
pub use program::{Agent, GoalBase, Program, TimingEntry};
pub use properties::{Breach, Builtin, Form, Label, Property};
pub use scenario::{Overrides, Scenario};
pub use state::{AgentState, Message, Mind, State};
pub use step::plain::Step;
pub use step::shared::merge_shared;
pub use step::timing::Chance;
pub use step::turn::{Deed, Turn};
pub use vocabulary::Atom;
pub use weights::Odds;
