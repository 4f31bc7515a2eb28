//! Looks for errors in small sub-scenarios, for systems whose goal lists make them too large to
//! verify. These are Algorithms 3 and 4 of "Model Checking of vGOAL" (Yang and Holvoet).
//!
//! [`Scenarios`] lists the sub-scenarios of a program, and [`detect`] checks them and gives a
//! [`Detection`]. A clean one proves nothing, since a fault may need a longer list; and a finding
//! is about its [`Scenario`], since an agent that needs a partner fails alone.
//!
//! ```
//! use vgoal_quick_detect::{Options, detect};
//! use vgoal_semantics::Program;
//!
//! let program = Program::from_text(
//!     "goal near = [at(1)]; goal far = [at(2)];
//!      agent Bot { goals near, near, near, far; }
//!      actions { a-goal-at(1) implies walk; } effects { walk: walk implies at(1); }",
//! )?;
//! let detection = detect(&program, &Options::default());
//!
//! let mut stuck = Vec::new();
//! for finding in detection.findings() {
//!     let (_agent, list) = &finding.scenario.goals()[0];
//!     stuck.push(list.join(","));
//! }
//! assert_eq!(stuck, ["near,near,far", "far"]);
//! # Ok::<(), vgoal_semantics::InvalidSpec>(())
//! ```

mod detect;
mod scenarios;
mod whole;

pub use detect::{Checked, Detection, Options, PROPERTIES, detect};
pub use scenarios::{Scenario, Scenarios};
pub use vgoal_verify::Shard;
