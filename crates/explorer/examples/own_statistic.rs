//! Explores a system and works out how long each agent's inbox can get.
//!
//!     cargo run --example own_statistic -- fixtures/warehouse.vgoal

use std::error::Error;

use vgoal_explorer::{Explorer, Options};
use vgoal_semantics::Program;

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("name a .vgoal file")?;
    let program = Program::from_text(&std::fs::read_to_string(path)?)?;
    let space = Explorer::new(&program).explore(&program, &Options::default())?;

    let mut longest = vec![0; program.agents().len()];
    for state in space.graph().states().map(|number| space.state(number)) {
        for (longest, agent) in longest.iter_mut().zip(&state.agents) {
            *longest = agent.inbox.len().max(*longest);
        }
    }
    println!("In {} states:", space.counts().states);
    for (agent, longest) in program.agents().iter().zip(longest) {
        println!("{} needs room for {longest} messages", agent.name());
    }
    Ok(())
}
