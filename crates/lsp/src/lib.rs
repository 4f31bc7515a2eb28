//! A language server for vGOAL. It has no parser and no checks of its own: errors, warnings and
//! fixes are those of the compiler, and names are read off its syntax tree.
//!
//! [`serve`] speaks the Language Server Protocol on standard input and output.

mod analysis;
mod checks;
mod features;
mod lines;
mod names;
mod server;
mod uri;
mod workspace;

pub use server::{Ending, serve};
