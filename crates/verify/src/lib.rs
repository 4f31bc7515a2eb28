//! Answers the properties of a program: it explores, asks the engines, and explains what fails.
//!
//! [`verify`] gives a [`Verification`], which holds one [`PropertyResult`] for each property, and
//! in it one [`Answer`] for each engine. Nothing here prints.
//!
//! ```
//! use vgoal_explorer::Explorer;
//! use vgoal_semantics::Program;
//! use vgoal_verify::{Options, verify};
//!
//! let program = Program::from_text(
//!     "agent Bot { beliefs upright; goals [there]; }
//!      actions { upright implies walk; upright implies trip; }
//!      effects { walk: walk implies there; trip: trip implies not upright; }
//!      safety { Bot: upright; }",
//! )?;
//! let verification = verify(&Explorer::new(&program), &program, &Options::default())?;
//!
//! let story = &verification.result("safety").unwrap().counterexample().unwrap().trace;
//! assert_eq!(story.frames[1].agents[0].action.as_ref().unwrap().text, "trip");
//! assert_eq!(story.frames[1].agents[0].lacks, ["upright"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod builtin;
mod engines;
mod outside;
mod results;
mod vacuity;
mod verify;

pub use outside::{ExportFormat, Outside, export};
pub use results::{Answer, Counterexample, Engine, PropertyResult, Verification};
pub use verify::{Options, VerifyError, verify};
pub use vgoal_checker::Value;
