//! Finds the actions that account for the crashes and the halts.
//!
//! Every run that ends in the fault has one step after which it could no longer be avoided. That
//! step is put down to the actions taken in it, in proportion to how much each, by itself, raised
//! the probability of such a step. So the parts add up to the probability of the fault.
//!
//! Under free choices, [`extreme_cases`] shows the choices behind the worst case instead.
//!
//! ```
//! use vgoal_checker::Checker;
//! use vgoal_explorer::Explorer;
//! use vgoal_semantics::Program;
//!
//! let program = Program::from_text(
//!     "agent Bot { goals [there]; }
//!      actions { a-goal-there implies walk and trip; }
//!      effects { walk: walk implies there; trip: trip implies broken; }
//!      faults { crash broken; }",
//! )?;
//! let space = Explorer::new(&program).explore(&program, &Default::default())?;
//!
//! let faults = vgoal_blame::analyse(&space, &Checker::new(space.graph()))?;
//! assert_eq!(faults[0].causes, [("trip".to_owned(), 0.5)]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod analysis;
mod causes;
mod extremes;
mod step;

pub use analysis::{FaultAnalysis, analyse};
pub use extremes::{ExtremeCase, extreme_cases};
