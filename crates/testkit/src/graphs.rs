//! Random Markov chains, and random formulas about them.

use vgoal_graph::{Graph, Rational, StateId, StateSet};
use vgoal_syntax::formula::{Bound, Comparison, Formula, Logic, Path, Query};

use crate::Dice;

/// A chain of at most `most` states, with the labels `a`, `b` and `c`. Its probabilities are
/// simple fractions, so values often equal the bounds in [`random_formula`].
pub fn random_chain(seed: u64, most: usize) -> Graph {
    let mut dice = Dice::new(seed);
    let states = 1 + dice.below(most);
    let backwards = dice.pick(&[0.1, 0.5, 1.0]);
    let mut transitions = Vec::new();
    for from in 0..states {
        let weights: Vec<i32> = (0..=dice.below(3)).map(|_| dice.pick(&[1, 1, 1, 2, 8])).collect();
        for weight in &weights {
            let to = if dice.chance(backwards) {
                dice.below(states)
            } else {
                from + dice.below((states - from).min(4))
            };
            let probability = Rational::new((*weight).into(), weights.iter().sum::<i32>().into());
            transitions.push((from as StateId, to as StateId, probability));
        }
    }
    let mut chain = Graph::markov_chain(0, transitions).expect("each row sums to 1");
    for (name, share) in [("a", 0.85), ("b", 0.4), ("c", 0.1)] {
        chain.set_label(name, StateSet::from_fn(states, |_| dice.chance(share)));
    }
    chain
}

/// A formula with operators nested up to `depth`.
pub fn random_formula(dice: &mut Dice, logic: Logic, atoms: &[&str], depth: usize) -> Formula {
    if depth == 0 {
        let atom = Formula::Atom(dice.pick(atoms).to_owned());
        return if dice.chance(0.05) { Formula::Constant(dice.chance(0.5)) } else { atom };
    }
    let inner = |dice: &mut Dice| {
        let depth = if dice.chance(0.6) { depth - 1 } else { 0 };
        random_formula(dice, logic, atoms, depth)
    };
    let path = |dice: &mut Dice| Box::new(random_path(dice, logic, atoms, depth - 1));
    match (dice.below(12), logic) {
        (0, _) => Formula::Not(inner(dice).into()),
        (1, _) => Formula::And(vec![inner(dice), inner(dice)]),
        (2, _) => Formula::Or(vec![inner(dice), inner(dice)]),
        (3, _) => Formula::Implies(inner(dice).into(), inner(dice).into()),
        (4, _) => Formula::Iff(inner(dice).into(), inner(dice).into()),
        (5..8, Logic::Ctl) => Formula::Exists(path(dice)),
        (_, Logic::Ctl) => Formula::All(path(dice)),
        (5, Logic::Pctl) => {
            Formula::Steps(bound(dice, &["0", "1", "2", "3.5"]), inner(dice).into())
        }
        (_, Logic::Pctl) => {
            Formula::Probability(bound(dice, &["0", "1", "0.5", "0.25", "0.2", "0.9"]), path(dice))
        }
        _ => panic!("there are no random formulas of {logic:?}"),
    }
}

/// A PCTL query of any kind.
pub fn random_query(dice: &mut Dice, atoms: &[&str], depth: usize) -> Query {
    match dice.below(5) {
        0 => Query::Steps(random_formula(dice, Logic::Pctl, atoms, depth - 1)),
        1 | 2 => Query::Probability(random_path(dice, Logic::Pctl, atoms, depth - 1)),
        _ => Query::Holds(random_formula(dice, Logic::Pctl, atoms, depth)),
    }
}

fn bound(dice: &mut Dice, thresholds: &[&str]) -> Bound {
    let comparison =
        dice.pick(&[Comparison::Below, Comparison::AtMost, Comparison::AtLeast, Comparison::Above]);
    Bound { comparison, threshold: dice.pick(thresholds).parse().expect("it is a number") }
}

fn random_path(dice: &mut Dice, logic: Logic, atoms: &[&str], depth: usize) -> Path {
    let steps = (logic == Logic::Pctl && dice.chance(0.4)).then(|| dice.below(6) as u64);
    let kind = dice.below(4);
    let mut operand = || {
        let depth = dice.below(depth + 1);
        random_formula(dice, logic, atoms, depth)
    };
    match kind {
        0 => Path::Next(operand()),
        1 => Path::Eventually(operand(), steps),
        2 => Path::Always(operand(), steps),
        _ => Path::Until(operand(), operand(), steps),
    }
}
