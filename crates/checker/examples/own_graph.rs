//! Checks formulas on a chain that has nothing to do with vGOAL: a gambler with 3 coins who
//! stakes one at a time at roulette, until he has 10 or none.
//!
//!     cargo run --example own_graph

use std::error::Error;

use vgoal_checker::Checker;
use vgoal_graph::{Graph, Rational, StateSet};
use vgoal_logic::{Logic, Query};
use vgoal_syntax::parse_query;

fn main() -> Result<(), Box<dyn Error>> {
    let pockets = |count: i32| Rational::new(count.into(), 37.into());
    let bets = (1..10)
        .flat_map(|coins| [(coins, coins + 1, pockets(18)), (coins, coins - 1, pockets(19))]);
    let mut game =
        Graph::markov_chain(3, bets.chain([(0, 0, pockets(37)), (10, 10, pockets(37))]))?;
    game.set_label("rich", StateSet::of(11, &[10]));
    game.set_label("broke", StateSet::of(11, &[0]));

    let checker = Checker::new(&game);
    for (logic, text) in [
        (Logic::Pctl, "P=? [F rich]"),
        (Logic::Pctl, "R=? [F rich | broke]"),
        (Logic::Ctl, "AF (rich | broke)"),
    ] {
        let query = parse_query(text, logic)?;
        println!("{text} is {:?}", checker.check(&query)?);
        if let Query::Holds(formula) = &query {
            println!("  as shown by {:?}", checker.counterexample(formula)?);
        }
    }
    Ok(())
}
