//! Grounds a vGOAL program to a sequential circuit, with timing and chosen goals.
//!
//! The circuit has a latch for each belief, goal, place in a queue and place of a message that its
//! [`Bounds`] list. It takes exactly the program's steps until one would leave those bounds, and
//! an output tells when that happens. So a proof must show that it never does.
//!
//! ```
//! use vgoal_aig::Simulator;
//! use vgoal_circuit::{Bounds, Grounded};
//! use vgoal_semantics::Program;
//!
//! let program = Program::from_text(
//!     "agent Bot { goals [open]; } actions { a-goal-open implies push; }
//!      effects { push: push implies open; }",
//! )?;
//! let grounded = Grounded::new(&program, &mut Bounds::new(&program), &|| false)?;
//!
//! let mut simulator = Simulator::new(&grounded.circuit, &[]);
//! simulator.step(&[]);
//! let state = grounded.state(|latch| simulator.latches()[latch] & 1 == 1).unwrap();
//! assert_eq!(program.texts(&state.agents[0].mind.beliefs), ["open"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bits;
mod bounds;
mod builder;
mod compat;
mod cycle;
mod decode;
mod effects;
mod error;
mod events;
mod fairness;
mod grounded;
mod hints;
mod instances;
mod knowledge;
mod labels;
mod mail;
mod pace;
mod past;
mod roles;
mod shapes;
mod step;
mod turns;

pub use bounds::Bounds;
pub use error::GroundError;
pub use grounded::{Escapes, Grounded};
