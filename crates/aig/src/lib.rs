//! Sequential circuits as and-inverter graphs. Nothing here knows of vGOAL.
//!
//! An [`Aig`] holds the gates, and a [`Circuit`] adds inputs and latches, which all start at 0.
//! A [`Cone`] runs part of a graph on 64 cases at once.
//!
//! ```
//! use vgoal_aig::{Circuit, InputKind, Simulator};
//!
//! let mut circuit = Circuit::default();
//! let press = circuit.add_input("press".into(), InputKind::Choice, 0);
//! let lamp = circuit.add_latch("lamp".into());
//! circuit.latches[0].next = circuit.aig.mux(press, !lamp, lamp);
//!
//! let mut simulator = Simulator::new(&circuit, &[lamp]);
//! simulator.step(&[0b01]);
//! assert_eq!(simulator.step(&[0b11]), [0b01]);
//! assert_eq!(simulator.latches(), [0b10]);
//! ```

mod aiger;
mod circuit;
mod cone;
mod fairness;
mod graph;
mod simulator;

pub use circuit::{Circuit, Input, InputKind, Latch, Role};
pub use cone::Cone;
pub use fairness::{Fairness, Offer};
pub use graph::{Aig, Lit, Node};
pub use simulator::Simulator;
