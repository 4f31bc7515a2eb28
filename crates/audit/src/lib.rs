//! Checks that the log of a fleet shows only what a program allows.
//!
//! A log lists actions in the order in which they took effect. It is *explained* if it is a prefix
//! of the observed actions of some run, where those of one step may stand in any order.
//!
//! ```
//! use vgoal_audit::{Options, Verdict, audit};
//! use vgoal_semantics::Program;
//!
//! let program = Program::from_text(
//!     "agent Bot { goals [through]; }
//!      actions { not open implies push; open implies pass; }
//!      effects { push: push implies open; pass: pass implies through; }",
//! )?;
//! let log = "agent,action\nBot,push\nBot,push\n";
//! let found = audit(&program, "door.csv", &mut log.as_bytes(), &Options::default())?;
//!
//! let Verdict::Unexplained(misfit) = found.verdict else { panic!("the door was open") };
//! assert_eq!(misfit.entry.line, 3);
//! assert_eq!(misfit.possible, [("Bot".into(), "pass".into())]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod actions;
mod audit;
mod formats;
mod options;
mod results;
mod search;
mod tally;
mod whole_steps;

pub use audit::audit;
pub use options::Options;
pub use results::{Audit, AuditError, Cause, Entry, Misfit, Taken, Verdict};
