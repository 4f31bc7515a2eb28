//! Proves or refutes properties of a sequential circuit. Nothing here knows of vGOAL.
//!
//! [`prove`] runs several methods side by side. Random runs and bounded model checking look for a
//! [`Run`] to a bad state. Views, which list the values that a few latches can have together,
//! learning from sampled states, decision diagrams and IC3 look for an inductive [`Invariant`].
//! Nothing holds until [`check`] has confirmed that. The module [`diagrams`] also decides CTL and LTL.
//!
//! ```
//! use vgoal_aig::Circuit;
//! use vgoal_prover::{Problem, Verdict, prove};
//!
//! // Two lamps take turns.
//! let mut circuit = Circuit::default();
//! let [left, right] = ["left", "right"].map(|name| circuit.add_latch(name.into()));
//! circuit.latches[0].next = !left;
//! circuit.latches[1].next = left;
//! let both = circuit.aig.and(left, right);
//!
//! let findings = prove(&Problem::new(&circuit, vec![both, right]));
//! assert!(matches!(findings.verdicts[0], Verdict::Holds));
//! assert!(matches!(&findings.verdicts[1], Verdict::Fails(run) if run.inputs.len() == 3));
//! ```

mod bmc;
mod board;
mod check;
pub mod diagrams;
mod dice;
mod ic3;
mod invariant;
mod learning;
mod lifting;
mod portfolio;
mod problem;
mod random;
mod samples;
mod sat;
mod shrink;
mod views;

pub use check::{Confirmed, Flaw, check};
pub use invariant::{Invariant, Lemma};
pub use portfolio::{prove, prove_with_seat};
pub use problem::{Findings, Problem, Progress, Run, Verdict, View};
