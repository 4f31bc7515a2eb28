//! Steps a system by hand, always along its most probable transition.
//!
//!     cargo run --example step_by_hand -- fixtures/warehouse.vgoal

use std::error::Error;

use vgoal_semantics::{Program, Runner};

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("name a .vgoal file")?;
    let program = Program::from_text(&std::fs::read_to_string(path)?)?;
    let mut runner = Runner::new(&program);
    let mut state = program.initial_state();

    for cycle in 0..100 {
        println!(
            "{cycle}: {} believes {:?}",
            program.agents()[0].name(),
            program.texts(&state.agents[0].mind.beliefs)
        );
        if runner.status(&state)?.is_final() {
            println!("This state is final.");
            break;
        }
        let successors = runner.step(&state)?.successors()?;
        state = successors.into_iter().max_by(|a, b| a.1.cmp(&b.1)).ok_or("no successor")?.0;
    }
    Ok(())
}
