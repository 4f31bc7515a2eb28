//! Reads vGOAL text into a tree with spans, and prints the tree back.
//!
//! [`decode`] turns a file's bytes into text, and [`Sources`] gives each text its own range of
//! [`Span`]s. [`parse`] then yields an [`ast::Spec`], and [`parse_formula`] a [`formula::Query`].
//! Mistakes come back as [`Diagnostic`]s, which render like rustc's. Nothing here knows what a
//! specification means. For a formula by itself, [`parse_query`] does all that in one call.
//! [`format()`] lays a text out in the one style, with its comments.
//!
//! ```
//! use vgoal_syntax::{Sources, parse};
//!
//! let mut sources = Sources::default();
//! let text = "agent A { goals [open]; } actions { shut implies push }";
//! let source = sources.add("door.vgoal", text);
//! let mut diagnostics = Vec::new();
//! let spec = parse(source, &mut diagnostics);
//!
//! assert_eq!(spec.rules[0].to_string(), "shut implies push");
//! assert!(diagnostics[0].render(&sources, false).contains("missing `;`"));
//! ```

mod alternatives;
pub mod ast;
mod blocks;
mod context;
mod decode;
mod diagnostic;
mod format;
pub mod formula;
mod formula_builder;
mod fragment;
#[doc(hidden)]
pub mod layout;
mod lexer;
pub mod limits;
mod linear_builder;
mod mistakes;
mod near_formula;
mod outline;
mod parse;
mod print;
mod quantile;
mod query;
mod question_forms;
mod requirement;
mod source;
mod statement;
mod store;
mod tokens;
mod warning;

// `cargo xtask parser` generates this from `grammar.lalrpop`.
#[allow(clippy::all, unreachable_pub, unused_imports)]
#[rustfmt::skip]
mod grammar;

pub use decode::{DecodeError, Saved, decode, decode_any_size};
pub use diagnostic::{Diagnostic, nearest};
pub use format::format;
pub use fragment::Fragment;
#[doc(hidden)]
pub use mistakes::misplaced_count;
pub use parse::{Includer, parse, parse_formula, parse_goal_list, parse_into, parse_timing};
pub use query::{QueryError, parse_query};
pub use source::{Location, Source, Sources, Span};
pub use vgoal_logic::{Number, NumberError, Rational};
pub use warning::Warning;
