//! Writes a state space for an outside checker, or prepares it for drawing.
//!
//! [`export`] writes a file for NuSMV, PRISM or Storm, and [`diagram`] gives the nodes of a small
//! model with its steps in words. [`models`] has the same models for running those tools.
//!
//! ```
//! use vgoal_explorer::Explorer;
//! use vgoal_export::{ExportFormat, export};
//! use vgoal_semantics::Program;
//!
//! let program = Program::from_text(
//!     "agent Bot { goals [there]; }
//!      actions { a-goal-there implies walk; } effects { walk: walk implies there; }",
//! )?;
//! let space = Explorer::new(&program).explore(&program, &Default::default())?;
//!
//! let mut text = Vec::new();
//! export(&space, ExportFormat::Prism, false, &mut text)?;
//! assert!(String::from_utf8(text)?.contains("dtmc"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod diagram;
mod files;
pub mod models;

pub use diagram::{DiagramError, Edge, Node, diagram};
pub use files::{ExportFormat, caveats, export, not_exported};
