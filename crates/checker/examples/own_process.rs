//! Checks formulas on a decision process that has nothing to do with vGOAL: a gambler with 3 coins
//! who may stake any number at roulette, until he has 10 or none.
//!
//!     cargo run --example own_process

use std::error::Error;

use vgoal_checker::Checker;
use vgoal_graph::{DecisionProcess, Rational, Rewards, StateSet};
use vgoal_logic::{Extreme, Logic};
use vgoal_syntax::parse_query;

fn main() -> Result<(), Box<dyn Error>> {
    let pockets = |count: i32| Rational::new(count.into(), 37.into());
    // At either end, the only stake is 0.
    let stakes = |coins: u32| {
        let most = coins.min(10 - coins);
        most.min(1)..=most
    };
    let bet =
        |coins, stake| (coins, vec![(coins + stake, pockets(18)), (coins - stake, pockets(19))]);
    let bets = (0..=10).flat_map(|coins| stakes(coins).map(move |stake| bet(coins, stake)));
    let mut game = DecisionProcess::new(3, bets)?;
    game.set_label("rich", StateSet::of(11, &[10]));
    game.set_label("broke", StateSet::of(11, &[0]));
    let staked =
        (0..=10).map(|coins| stakes(coins).map(|stake| Rational::from_integer(stake.into())));
    game.set_reward("staked", Rewards::new(staked));

    let checker = Checker::for_process(&game);
    for text in ["P=? [F rich]", "P<=0.3 [F rich]", "R{\"staked\"}min=? [F rich | broke]"] {
        println!("{text} is {:?}", checker.check(&parse_query(text, Logic::Pctl)?)?);
    }
    let (_, winning) = parse_query("P=? [F rich]", Logic::Pctl)?.as_measure().ok_or("no number")?;
    println!("the best play: {:?}", checker.extreme_run(&winning, Extreme::Max)?);
    Ok(())
}
