//! Binary decision diagrams for sets of states and for steps. Nothing here knows of vGOAL.
//!
//! A [`Manager`] holds the nodes, and a [`Bdd`] is a function of numbered variables. The order is
//! that of the numbers. In a relation, an even variable is a bit of the present state, and the one
//! after it is that bit in the next state.
//!
//! Each operation asks often whether to stop, and keeps within a number of nodes. So a diagram that
//! explodes costs only its share of the time and memory.
//!
//! ```
//! use vgoal_bdd::{Direction, Manager};
//!
//! let manager = Manager::new(1 << 20, &|| false);
//! let [low, next_low, high, next_high] = [0, 1, 2, 3].map(|number| manager.variable(number));
//! let (low, high) = (low?, high?);
//!
//! // A shift register that is fed with ones.
//! let step = next_low?.and(&next_high?.iff(&low)?)?;
//! let start = low.not().and(&high.not())?;
//! let reached = start.saturate(&step, Direction::Forward, &manager.constant(true))?;
//!
//! assert_eq!(reached, low.or(&high.not())?);
//! # Ok::<(), vgoal_bdd::Halt>(())
//! ```

mod bdd;
mod image;
mod inspect;
mod manager;
mod operations;
mod table;

pub use bdd::Bdd;
pub use image::Direction;
pub use manager::Manager;
pub use table::Halt;
