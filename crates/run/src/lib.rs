//! Runs a program as the controller of a real fleet.
//!
//! [`run`] makes all agents' decisions. An *adapter*, which is a child process, carries out their
//! actions and reports what happened, in JSON lines. Every step that is committed is a step of the
//! program under its timing, so what has been proved of the program holds of the run. This crate
//! proves nothing itself: it only watches the invariants.
//!
//! ```
//! use vgoal_run::{Ending, Options, run};
//! use vgoal_semantics::Program;
//!
//! let program = Program::from_text(
//!     "agent Bot { goals [open]; }
//!      actions { a-goal-open implies push; }
//!      effects { push: push implies open; }",
//! )?;
//! let adapter = r#"read start; read offer; echo '{"type":"done","id":1,"action":"push"}'; read end"#;
//! let summary = run(&program, adapter, &Options::default())?;
//!
//! assert!(matches!(summary.ending, Ending::Final));
//! assert_eq!(summary.actions, 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod adapter;
mod controller;
mod course;
mod ending;
#[doc(hidden)]
pub mod log;
mod monitor;
mod options;
mod pacer;
mod protocol;
mod session;

#[doc(hidden)]
pub use course::Course;
pub use ending::{Ending, RunError, StartError, Summary};
pub use options::{Options, Silence, Stopper};
pub use session::{check, run};
