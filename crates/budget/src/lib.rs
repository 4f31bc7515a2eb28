//! One budget of time, memory and cancellation, which every long loop asks.
//!
//! A [`Budget`] starts without limits, and each method that adds one gives a narrower budget. The
//! work calls [`Budget::check`] now and then, and stops with what it has when that fails.
//!
//! ```
//! use std::time::Duration;
//! use vgoal_budget::{Budget, Exhausted};
//!
//! let whole = Budget::default().within(Duration::from_secs(60));
//! let (part, canceller) = whole.cancellable();
//! canceller.cancel();
//!
//! assert_eq!(part.check(), Err(Exhausted::Cancelled));
//! assert_eq!(whole.check(), Ok(()));
//! ```

mod budget;
pub mod memory;
mod pace;
pub mod scheduler;

pub use budget::{Budget, Canceller, Exhausted};
pub use pace::Pace;
