//! Plans who answers each property, and says what the answers mean. Every command goes through it.
//!
//! A [`Plan`] selects the properties, and gives each [`Method`] those that it accepts. It ends in
//! one [`PropertyResult`] for each, with the [`Answer`]s or the reason why there is none, and with
//! [`Remarks`] where a result is trivial or says less than its name. [`Findings::outcome`] turns
//! the results into an exit status.
//!
//! ```
//! use vgoal_answers::{Plan, Triviality, Unanswered};
//! use vgoal_semantics::Program;
//!
//! let program = Program::from_text("agent Bot { goals [there]; }")?;
//! let plan = Plan::new(&program, &["safety".into(), "no_trap".into()])?;
//! let results = plan.finish_early(Unanswered::ExplorationStopped);
//!
//! assert_eq!(results[0].remarks.triviality, Some(Triviality::NoSafetyAtoms));
//! assert_eq!(results[1].unanswered, Some(Unanswered::ExplorationStopped));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod agreement;
mod evidence;
mod gate;
mod method;
mod outcome;
mod plan;
mod remarks;
mod result;
mod unanswered;
mod warnings;

pub use evidence::{Counterexample, Evidence, FairLoop, Shortfall};
pub use gate::{Standing, standings};
pub use method::{Engine, Method, answerable};
pub use outcome::{Findings, Obstacle, Outcome, Status};
pub use plan::{Plan, Question, UnknownProperty};
pub use remarks::{Caveat, Remarks, Seen, Triviality};
pub use result::{Answer, PropertyResult};
pub use unanswered::Unanswered;
pub use vgoal_checker::{Claim, Value};
pub use warnings::warnings;
