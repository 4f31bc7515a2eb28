//! Writes a Markov chain or decision process in PRISM's language or Storm's DRN, and has Storm check
//! PCTL on it.
//!
//! A [`Model`] is a [`Graph`](vgoal_graph::Graph) with named queries, under names that those tools
//! accept. It writes their files, and [`Model::check`] runs Storm as a separate process.
//!
//! ```
//! use vgoal_graph::{Graph, Rational, StateSet};
//! use vgoal_logic::Logic;
//! use vgoal_prism_backend::Model;
//! use vgoal_syntax::parse_query;
//!
//! let thirds = |n: i32| Rational::new(n.into(), 3.into());
//! let transitions = [(0, 0, thirds(2)), (0, 1, thirds(1)), (1, 1, thirds(3))];
//! let mut chain = Graph::markov_chain(0, transitions)?;
//! chain.set_label("Bot.at(1)", StateSet::of(2, &[1]));
//! let wait = parse_query("R=? [F Bot.at(1)]", Logic::Pctl)?;
//! let model = Model::new(&chain, [("wait", &wait)])?;
//!
//! let mut text = Vec::new();
//! model.write_prism(&mut text)?;
//! model.write_prism_properties(&mut text)?;
//! let text = String::from_utf8(text)?;
//! assert!(text.contains("[] s=0 -> 2/3:(s'=0) + 1/3:(s'=1);"));
//! assert!(text.contains(r#""wait": R=? [F "Bot_at_1"];"#));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
mod formulas;
mod model;
mod numbers;
mod paths;
mod rounding;
mod storm;
mod storm_limits;
mod writing;

pub use error::ModelError;
pub use model::Model;
pub use storm::Value;
pub use storm_limits::{beyond_storm, beyond_storm_with_choices};
