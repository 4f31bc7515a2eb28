//! Seeded random specifications, graphs and formulas for the workspace's own tests, and a plain,
//! slow reading of the semantics to hold the fast one against.

mod graphs;
mod quantified;
pub mod reference;
pub mod runs;
mod specs;

pub use graphs::{random_chain, random_formula, random_process, random_query};
pub use quantified::random_quantified;
use rand::rngs::ChaCha8Rng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
pub use specs::{
    random_fleet_spec, random_mixed_spec, random_rewards, random_spec, random_timing,
    with_free_actions,
};

/// A source of choices that are the same on every machine.
pub struct Dice(ChaCha8Rng);

impl Dice {
    /// Equal seeds give equal choices.
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    /// A number from 0 to just below `end`.
    pub fn below(&mut self, end: usize) -> usize {
        self.0.random_range(0..end)
    }

    /// True with this probability.
    pub fn chance(&mut self, probability: f64) -> bool {
        self.0.random_bool(probability)
    }

    /// One of the options.
    pub fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        *options.choose(&mut self.0).expect("there is an option")
    }
}

/// The tree of a text that has no syntax error.
pub fn parse(text: &str) -> vgoal_syntax::ast::Spec {
    let mut diagnostics = Vec::new();
    let spec =
        vgoal_syntax::parse(vgoal_syntax::Sources::default().add("test", text), &mut diagnostics);
    assert!(!diagnostics.iter().any(|d| d.is_error()), "{diagnostics:?} in\n{text}");
    spec
}
