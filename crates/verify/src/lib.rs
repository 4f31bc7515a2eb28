//! Answers the properties of a program: it explores, asks the engines, and explains what fails.
//!
//! [`verify`] gives a [`Verification`], which holds one [`PropertyResult`] for each property, and
//! in it one [`Answer`] for each engine. [`sweep`] gives the results as a function of params,
//! [`export`] writes a model for an outside checker, and [`diagram`] prepares one for drawing.
//! Nothing here prints.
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

mod blame;
mod builtin;
mod diagram;
mod engines;
mod export;
mod outside;
mod results;
mod room;
mod sweep;
mod vacuity;
mod verify;

pub use blame::FaultAnalysis;
pub use diagram::{DiagramError, Edge, Node, diagram};
pub use export::{ExportFormat, export, not_exported};
pub use outside::Outside;
pub use results::{Answer, Counterexample, Engine, PropertyResult, Verification};
pub use sweep::{Axis, AxisError, Point, Sweep, sweep};
pub use verify::{Options, VerifyError, verify};
pub use vgoal_checker::{Claim, Value};
