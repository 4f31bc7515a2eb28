//! Loads a specification from a `.vgoal` file and those that it includes, or from a Python script,
//! and gives its programs.
//!
//! A [`Specification`] holds the texts, their tree and all errors and warnings so far. [`Changes`]
//! are what a command line says about the scenario.
//!
//! ```
//! use vgoal_load::{Changes, Specification};
//!
//! let text = "const N = 2; agent R[i in 1..N] { goals [done]; }";
//! let mut specification = Specification::from_text("fleet.vgoal", text.into());
//! let mut changes = Changes::default();
//! changes.params.push("N=5".into());
//!
//! let scenario = specification.scenario(&changes);
//! let program = specification.instantiate(&scenario).unwrap();
//! assert_eq!(program.agents().len(), 5);
//! ```

mod changes;
mod files;
mod includes;
mod specification;

pub use changes::Changes;
pub use files::{files_in, real_path};
pub use includes::Overlay;
pub use specification::{ReadError, Specification};
