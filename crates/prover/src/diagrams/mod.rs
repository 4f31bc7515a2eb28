//! The reachable states of a circuit as a decision diagram, and temporal logic on them.
//!
//! Random runs first show which values the latches of each part have. The steps are worked out only
//! for those values, in a short code, which keeps the diagrams small. Whenever a reachable state
//! turns out to have another value, that is added. So the result is exact, whatever the runs missed.
//!
//! ```
//! use vgoal_aig::Circuit;
//! use vgoal_logic::{Formula, Path};
//! use vgoal_prover::diagrams::{System, with_model};
//!
//! // A lamp that a press switches on for good.
//! let mut circuit = Circuit::default();
//! let press = circuit.add_input("press".into(), vgoal_aig::InputKind::Choice, 0);
//! let lamp = circuit.add_latch("lamp".into());
//! circuit.latches[0].next = circuit.aig.or(lamp, press);
//!
//! let mut system = System::new(&circuit);
//! system.labels.insert("lit".into(), lamp);
//! let lights = Box::new(Path::Eventually(Formula::Atom("lit".into()), None));
//! let verdicts = with_model(&system, |model| {
//!     Ok([model.holds(&Formula::Exists(lights.clone()))?, model.holds(&Formula::All(lights))?])
//! });
//! assert_eq!(verdicts, Ok([true, false]));
//! ```

mod branching;
mod encoding;
mod fair_loops;
mod fair_run;
mod gates;
mod layout;
mod lemmas;
mod linear;
mod method;
mod model;
mod probes;
mod reach;
mod refutation;
mod relation;
mod runs;
mod steps;
mod survey;
mod system;
mod walk;
mod watcher;

pub use self::fair_run::{FairFailure, FairWitness};
pub(crate) use self::method::Diagrams;
pub use self::model::Model;
pub use self::reach::with_model;
pub use self::system::{Setback, System, Witness};
