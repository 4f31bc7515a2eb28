//! Finds, installs and runs the outside model checkers, and leaves nothing of them behind.
//!
//! [`Tool::locate`] gives the program for NuSMV or Storm, and [`Tool::install`] puts a pinned copy
//! into the user's cache. A backend writes its files into a [`Scratch`] folder and runs the tool
//! there. [`Identifiers`] makes names that the tools accept.
//!
//! ```
//! use vgoal_external::Identifiers;
//!
//! let mut names = Identifiers::avoiding(["next"]);
//! let given = ["Zoë.at(3)", "Zoe.at(3)", "next"].map(|name| names.claim(name));
//! assert_eq!(given, ["Zoe_at_3", "Zoe_at_3_2", "next_2"]);
//! ```

mod error;
mod identifiers;
mod install;
mod leftovers;
mod locate;
mod scratch;
mod tool;
mod trial;
#[cfg(unix)]
mod unix;

pub use error::ToolError;
pub use identifiers::Identifiers;
pub use leftovers::{clean_up_before_exit, clean_up_on_signals, on_interrupt};
pub use scratch::{Scratch, Transcript};
pub use tool::Tool;
