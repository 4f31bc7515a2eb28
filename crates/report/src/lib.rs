//! Shows results and traces as text, JSON, CSV, SVG, DOT, HTML and JUnit. It computes no result.
//!
//! A [`View`] holds the sources that results point into. Its methods each render one kind of
//! result in one format, and return a string. Those named `write_...` take little memory,
//! however long the runs in the result are.
//!
//! ```
//! use vgoal_explorer::Explorer;
//! use vgoal_report::View;
//! use vgoal_semantics::{Scenario, instantiate};
//! use vgoal_syntax::{Sources, parse};
//! use vgoal_verify::{Options, verify};
//!
//! let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
//! let spec = parse(sources.add("wait.vgoal", "agent Bot { goals [served]; }"), &mut diagnostics);
//! let program = instantiate(spec, &Scenario::default(), &mut diagnostics).unwrap();
//! let verification = verify(&Explorer::new(&program), &program, &Options::default())?;
//!
//! let text = View::new(&sources).verification_text(&verification);
//! assert!(text.contains("Bot waits with served unmet"));
//! # Ok::<(), vgoal_verify::VerifyError>(())
//! ```

mod coverage;
mod csv;
mod dot;
mod figures;
mod html;
mod json;
mod junit;
mod plot;
mod review;
mod stream;
mod text;
mod view;
mod wording;

pub use figures::counted;
pub use json::pool::PoolError;
pub use review::{Document, review_html};
pub use view::View;
pub use wording::error_text;
pub use wording::running::silence_text;
