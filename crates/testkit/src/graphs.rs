//! Random Markov chains and decision processes, and random formulas about them.

use vgoal_graph::{DecisionProcess, Graph, Rational, Rewards, StateId, StateSet};
use vgoal_syntax::formula::{
    Binary, Bound, Comparison, Extreme, Formula, Logic, Measure, Path, Query, Temporal, Window,
};

use crate::Dice;

/// A chain of at most `most` states, with the labels `a`, `b` and `c`, and the reward `r`. Its
/// numbers are simple fractions, so values often equal the bounds in [`random_formula`].
pub fn random_chain(seed: u64, most: usize) -> Graph {
    let mut dice = Dice::new(seed);
    let states = 1 + dice.below(most);
    let backwards = dice.pick(&[0.1, 0.5, 1.0]);
    let mut transitions = Vec::new();
    for from in 0..states {
        let steps = distribution(&mut dice, from, states, backwards);
        transitions
            .extend(steps.into_iter().map(|(to, probability)| (from as StateId, to, probability)));
    }
    let mut chain = Graph::markov_chain(0, transitions).expect("each row sums to 1");
    for (name, share) in LABELS {
        chain.set_label(name, StateSet::from_fn(states, |_| dice.chance(share)));
    }
    chain.set_reward("r", rewards(&mut dice, &vec![1; states]));
    chain
}

/// The same with up to three choices in each state. Many lead to just one state and earn nothing,
/// so there are end components of all kinds.
pub fn random_process(seed: u64, most: usize) -> DecisionProcess {
    let mut dice = Dice::new(seed);
    let states = most - dice.below(most.div_ceil(2));
    let backwards = dice.pick(&[0.1, 0.5, 1.0]);
    let counts: Vec<usize> = (0..states).map(|_| dice.pick(&[1, 2, 2, 3])).collect();
    let sources =
        counts.iter().enumerate().flat_map(|(from, &count)| std::iter::repeat_n(from, count));
    let choices =
        sources.map(|from| (from as StateId, distribution(&mut dice, from, states, backwards)));
    let mut process = DecisionProcess::new(0, choices).expect("each choice sums to 1");
    for (name, share) in LABELS {
        process.set_label(name, StateSet::from_fn(states, |_| dice.chance(share)));
    }
    process.set_reward("r", rewards(&mut dice, &counts));
    process
}

const LABELS: [(&str, f64); 3] = [("a", 0.85), ("b", 0.4), ("c", 0.1)];

fn distribution(
    dice: &mut Dice,
    from: usize,
    states: usize,
    backwards: f64,
) -> Vec<(StateId, Rational)> {
    let weights: Vec<i32> = (0..=dice.below(3)).map(|_| dice.pick(&[1, 1, 1, 2, 8])).collect();
    let step = |weight: &i32| {
        let to = if dice.chance(backwards) {
            dice.below(states)
        } else {
            from + dice.below((states - from).min(4))
        };
        (to as StateId, Rational::new((*weight).into(), weights.iter().sum::<i32>().into()))
    };
    weights.iter().map(step).collect()
}

fn rewards(dice: &mut Dice, counts: &[usize]) -> Rewards {
    let share = dice.pick(&[0.1, 0.4, 0.9]);
    let mut reward = |_| {
        let halves: i32 = if dice.chance(share) { dice.pick(&[1, 2, 2, 7]) } else { 0 };
        Rational::new(halves.into(), 2.into())
    };
    Rewards::new(counts.iter().map(|&count| Vec::from_iter((0..count).map(&mut reward))))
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
        (_, Logic::Pctl) => {
            let (extreme, measure) = random_measure(dice, atoms, depth - 1);
            let thresholds: &[&str] = match measure {
                Measure::Probability(_) | Measure::Share(_) => {
                    &["0", "1", "0.5", "0.25", "0.2", "0.9"]
                }
                _ => &["0", "1", "2", "3.5"],
            };
            Formula::comparing(bound(dice, thresholds), extreme, measure)
        }
        _ => panic!("there are no random formulas of {logic:?}"),
    }
}

/// A PCTL query of any kind.
pub fn random_query(dice: &mut Dice, atoms: &[&str], depth: usize) -> Query {
    if dice.chance(0.4) {
        return Query::Holds(random_formula(dice, Logic::Pctl, atoms, depth));
    }
    let (extreme, measure) = random_measure(dice, atoms, depth - 1);
    Query::of_measure(extreme, measure)
}

fn random_measure(dice: &mut Dice, atoms: &[&str], depth: usize) -> (Option<Extreme>, Measure) {
    let extreme = dice.pick(&[None, None, Some(Extreme::Min), Some(Extreme::Max)]);
    let reward = dice.chance(0.7).then(|| "r".to_owned());
    let operand = |dice: &mut Dice| {
        let depth = dice.below(depth + 1);
        random_formula(dice, Logic::Pctl, atoms, depth)
    };
    match dice.below(14) {
        0 => (None, Measure::Share(operand(dice))),
        1 => (None, Measure::RewardRate(reward)),
        2 => (extreme, Measure::RewardWithin(reward, dice.below(6) as u64)),
        3..6 => (extreme, Measure::RewardUntil(reward, operand(dice))),
        _ => (extreme, Measure::Probability(random_path(dice, Logic::Pctl, atoms, depth))),
    }
}

fn bound(dice: &mut Dice, thresholds: &[&str]) -> Bound {
    let comparison =
        dice.pick(&[Comparison::Below, Comparison::AtMost, Comparison::AtLeast, Comparison::Above]);
    Bound { comparison, threshold: dice.pick(thresholds).parse().expect("it is a number") }
}

fn random_path(dice: &mut Dice, logic: Logic, atoms: &[&str], depth: usize) -> Path {
    let is_bounded = |dice: &mut Dice| dice.chance(if logic == Logic::Pctl { 0.35 } else { 0.1 });
    let first = if is_bounded(dice) { dice.below(4) as u64 } else { 0 };
    let window = Window { first, last: is_bounded(dice).then(|| first + dice.below(6) as u64) };
    let kind = dice.below(10);
    let mut operand = || {
        let depth = dice.below(depth + 1);
        random_formula(dice, logic, atoms, depth)
    };
    let (left, operator) = match kind {
        0 | 1 => return Path::Next(operand()),
        2 | 3 => (Formula::Constant(true), Temporal::Until),
        4 | 5 => (Formula::Constant(false), Temporal::Release),
        6 | 7 => (operand(), Temporal::Until),
        8 => (operand(), Temporal::WeakUntil),
        _ => (operand(), Temporal::Release),
    };
    Binary { left, operator, right: operand(), window }.into()
}
