//! Answers the properties of a program: it explores, asks the engines, and explains what fails.
//!
//! [`verify`] gives a [`Verification`], which holds one [`PropertyResult`] for each property, and
//! in it one [`Answer`] for each engine. [`sweep`] gives the results as a function of params.
//! [`prove`] decides invariants of systems that are too large to explore.
//! [`export`] and [`diagram`] are those of [`vgoal_export`]. Nothing here prints.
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

mod budget;
mod bystanders;
mod compat;
mod counterexample;
mod course;
mod engines;
mod error;
mod extremes;
mod linear;
mod lockstep;
mod options;
mod prove;
mod results;
mod shard;
mod sweep;
mod vacuity;
mod verify;

pub use error::VerifyError;
pub use options::{Options, Outside};
pub use prove::{
    Basis, CircuitFile, Proof, ProofOptions, ProofProgress, SmallerFleet, circuit, prove,
};
pub use results::Verification;
pub use shard::Shard;
pub use sweep::{Axis, AxisError, Point, Points, Sweep, sweep, sweep_shard};
pub use vacuity::warnings_of_graph;
pub use verify::verify;
pub use vgoal_answers::{Answer, Counterexample, Engine, PropertyResult, Unanswered};
pub use vgoal_blame::{ExtremeCase, FaultAnalysis};
pub use vgoal_checker::{Claim, Value};
pub use vgoal_export::{DiagramError, Edge, ExportFormat, Node, diagram, export};
