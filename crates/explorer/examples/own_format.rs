//! Adds an export format from outside: Aldebaran (`.aut`), which CADP and mCRL2 read. Each
//! transition of the quotient is named after the labels of the state that it leads to.
//!
//!     cargo run --example own_format -- fixtures/deadlock.vgoal

use std::error::Error;

use vgoal_explorer::{Explorer, Options};
use vgoal_semantics::Program;

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("name a .vgoal file")?;
    let program = Program::from_text(&std::fs::read_to_string(path)?)?;
    let space = Explorer::new(&program).explore(&program, &Options::default())?;
    let plain = space.graph().clone().without_probabilities();
    let quotient = plain.quotient();
    let graph = quotient.graph();

    println!("des ({}, {}, {})", graph.initial()[0], graph.transition_count(), graph.state_count());
    for state in graph.states() {
        for &next in graph.successors(state) {
            let labels: Vec<_> = graph
                .labels()
                .filter(|label| label.1.contains(next))
                .map(|label| label.0)
                .collect();
            println!("({state}, \"{}\", {next})", labels.join(" "));
        }
    }
    Ok(())
}
