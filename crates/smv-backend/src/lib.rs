//! Writes a transition system in the SMV language, and has NuSMV check CTL and LTL on it.
//!
//! A [`Model`] is a [`Graph`](vgoal_graph::Graph) with named formulas, under names that NuSMV
//! accepts. It writes the file, and [`Model::check`] runs NuSMV as a separate process and maps its
//! counterexamples back to runs of the graph.
//!
//! ```
//! use vgoal_graph::{Graph, StateSet};
//! use vgoal_logic::{Logic, Query};
//! use vgoal_smv_backend::Model;
//! use vgoal_syntax::parse_query;
//!
//! let mut switch = Graph::transition_system(vec![0], [(0, 1), (1, 0)])?;
//! switch.set_label("next", StateSet::of(2, &[1]));
//! let Query::Holds(comes) = parse_query("AF next", Logic::Ctl)? else { unreachable!() };
//!
//! let mut text = Vec::new();
//! Model::new(&switch, [("comes", &comes)])?.write(&mut text)?;
//! assert!(String::from_utf8(text)?.contains("CTLSPEC NAME comes := AF next_2;"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
mod formulas;
mod model;
mod nusmv;
mod turns;

pub use error::ModelError;
pub use model::Model;
pub use nusmv::Verdict;
