//! Parses a specification and lists its agents, and the rules that read each predicate.
//!
//!     cargo run --example inspect -- fixtures/warehouse.vgoal

use std::collections::BTreeMap;
use std::error::Error;

use vgoal_syntax::{Sources, decode, parse};

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("name a .vgoal file")?;
    let (mut sources, mut diagnostics) = (Sources::default(), Vec::new());
    let spec = parse(sources.add(&path, decode(&std::fs::read(&path)?)?), &mut diagnostics);
    if let Some(error) = diagnostics.iter().find(|diagnostic| diagnostic.is_error()) {
        eprintln!("{}", error.render(&sources, false));
        return Err("the file has errors".into());
    }

    for agent in &spec.agents {
        println!(
            "{} has {} beliefs and {} goal bases",
            agent.name,
            agent.beliefs.len(),
            agent.goals.len()
        );
    }
    let mut readers: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
    for literal in spec.rules.iter().flat_map(|rule| &rule.body) {
        let line = sources.locate(literal.span).map(|location| location.line);
        readers.entry(&literal.atom.name.text).or_default().extend(line);
    }
    for (predicate, lines) in readers {
        println!("{predicate} is read on lines {lines:?}");
    }
    Ok(())
}
