//! Chains on which iterating until little changes is wrong or never ends, with known answers.

use num_traits::ToPrimitive;
use vgoal_checker::{CheckError, Checker, Value};
use vgoal_graph::{Graph, Rational, StateId, StateSet};
use vgoal_logic::Logic;
use vgoal_syntax::parse_query;
use vgoal_testkit::Dice;

use crate::asking::{ask, assert_near, assert_number, ratio};

/// Adds the absorbing states `won` and `won + 1`, and the labels `won` and `over`.
fn game(
    start: StateId,
    won: StateId,
    steps: impl IntoIterator<Item = (StateId, StateId, Rational)>,
) -> Graph {
    let ends = [won, won + 1];
    let mut chain = Graph::markov_chain(
        start,
        steps.into_iter().chain(ends.map(|end| (end, end, ratio(1, 1)))),
    )
    .unwrap();
    chain.set_label("won", StateSet::of(chain.state_count(), &ends[..1]));
    chain.set_label("over", StateSet::of(chain.state_count(), &ends));
    chain
}

/// Each slip goes back to the ground; only from the top is the game won, with probability 0.7.
fn ladder(rungs: StateId) -> Graph {
    let climbing =
        (0..rungs).flat_map(|rung| [(rung, rung + 1, ratio(1, 2)), (rung, 0, ratio(1, 2))]);
    game(
        0,
        rungs + 1,
        climbing.chain([(rungs, rungs + 1, ratio(7, 10)), (rungs, rungs + 2, ratio(3, 10))]),
    )
}

#[test]
fn ladders_of_any_height() {
    for rungs in [30, 300, 1200] {
        assert_number(&ladder(rungs), "P=? [F won]", 0.7);
    }
    assert_number(&ladder(300), "R=? [F over]", 2f64.powi(301));
    assert_eq!(ask(&ladder(1200), "R=? [F over]"), Err(CheckError::Imprecise(1e-6)));
}

#[test]
fn a_value_that_equals_its_bound_is_decided_exactly() {
    for (formula, verdict) in
        [(">=0.7", true), (">0.7", false), ("<=0.7", true), ("<0.70000000000000000001", true)]
    {
        assert_eq!(
            ask(&ladder(60), &format!("P{formula} [F won]")),
            Ok(Value::Verdict(verdict)),
            "{formula}"
        );
    }
}

#[test]
fn a_long_fair_walk() {
    const LENGTH: StateId = 20_000;
    let below = |state: StateId| state.checked_sub(1).unwrap_or(LENGTH + 1);
    let walk = game(
        99,
        LENGTH,
        (0..LENGTH).flat_map(|s| [(s, s + 1, ratio(1, 2)), (s, below(s), ratio(1, 2))]),
    );
    assert_number(&walk, "P=? [F won]", 100.0 / f64::from(LENGTH + 1));
    assert_number(&walk, "R=? [F over]", 100.0 * f64::from(LENGTH + 1 - 100));
}

#[test]
fn tiny_probabilities_and_their_complements() {
    let rare = game(
        0,
        1,
        [(0, 1, ratio(1, 1_000_000_000_000)), (0, 2, ratio(999_999_999_999, 1_000_000_000_000))],
    );
    assert_number(&rare, "P=? [F won]", 1e-12);
    assert_number(&rare, "P=? [G (won | !over)]", 1e-12);
    assert_number(&rare, "P=? [G<=3 (won | !over)]", 1e-12);
    assert_eq!(ask(&rare, "P>=1 [G !won]"), Ok(Value::Verdict(false)));
}

/// A walk on a hypercube mixes quickly and fills in completely, so only iteration can solve it.
#[test]
fn a_dense_component_with_a_rare_exit() {
    const DIMENSIONS: u32 = 13;
    let (won, odds) = (1 << DIMENSIONS, 10_000);
    let moves = |state: StateId| {
        (0..DIMENSIONS).map(move |bit| {
            (state, state ^ 1 << bit, ratio(odds - 4, odds * u64::from(DIMENSIONS)))
        })
    };
    let cube = game(
        0,
        won,
        (0..won)
            .flat_map(|s| moves(s).chain([(s, won, ratio(1, odds)), (s, won + 1, ratio(3, odds))])),
    );
    assert_number(&cube, "P=? [F won]", 0.25);
    assert_number(&cube, "R=? [F over]", 2500.0);
}

#[test]
fn a_huge_step_bound_is_no_hang() {
    let coin = game(0, 1, [(0, 0, ratio(1, 2)), (0, 1, ratio(1, 8)), (0, 2, ratio(3, 8))]);
    assert_number(&coin, "P=? [F<=1000000000000 won]", 0.25);
    assert_number(&coin, "P=? [G<=1000000000000 !won]", 0.75);
    assert_eq!(ask(&coin, "P<0.001 [G<=1000000000000 !over]"), Ok(Value::Verdict(true)));
    assert_eq!(ask(&coin, "P>=1 [F<=1000000000000 over]"), Ok(Value::Verdict(false)));
}

fn tenth_to_the(power: i32) -> Rational {
    ratio(1, 10).pow(power)
}

/// One large component of clusters that mix quickly within and at very different rates with each
/// other. Each cluster is given a value, and the exits are chosen to make it the solution. The
/// game is won by way of `lucky`, which scales all values by `prize`.
fn stiff_game(dice: &mut Dice, prize: &Rational) -> (Graph, Vec<Rational>) {
    let clusters = 2 + dice.below(4);
    let states = 60 + dice.below(400);
    let levels: Vec<Rational> =
        (0..clusters).map(|_| ratio(1 + dice.below(98) as u64, 100)).collect();
    let values: Vec<Rational> = (0..states).map(|state| levels[state % clusters].clone()).collect();
    let [lucky, won, lost] = [0, 1, 2].map(|offset| states + offset);
    let mut steps = vec![(lucky, won, prize.clone()), (lucky, lost, ratio(1, 1) - prize)];
    for (state, value) in values.iter().enumerate() {
        let slowness = tenth_to_the(dice.pick(&[0, 1, 1, 3, 9]));
        let mut row = vec![((state + 1) % states, slowness.clone())];
        for _ in 0..dice.below(12) {
            let sibling = dice.below(states / clusters) * clusters + state % clusters;
            row.push((sibling, ratio(1 + dice.below(9) as u64, 1)));
        }
        let drift = &slowness * (&values[(state + 1) % states] - value);
        let leak = slowness * ratio(200, 1);
        row.push((lucky, &leak * value - &drift));
        row.push((lost, leak * (ratio(1, 1) - value) + drift));
        let total: Rational = row.iter().map(|step| &step.1).sum();
        // Lingering changes no value, but makes every product in the row tiny.
        let moving = tenth_to_the(dice.pick(&[1, 1, 1, 1, 30, 250]));
        steps
            .extend(row.into_iter().map(|(next, weight)| (state, next, weight / &total * &moving)));
        steps.push((state, state, ratio(1, 1) - moving));
    }
    let steps = steps.into_iter().map(|(from, to, p)| (from as StateId, to as StateId, p));
    (game(0, won as StateId, steps), values)
}

#[test]
fn large_uneven_stiff_components_give_the_right_number_or_none() {
    let mut answered = 0;
    for seed in 0..24 {
        let prize = tenth_to_the([1, 40, 73][seed as usize % 3]);
        let (chain, values) = stiff_game(&mut Dice::new(seed), &prize);
        let expected = (&values[0] * prize).to_f64().unwrap();
        let query = parse_query("P=? [F won]", Logic::Pctl).unwrap();
        // So little memory keeps the fallback to fractions short.
        match Checker::new(&chain).with_spare_memory(8 << 20).check(&query) {
            Ok(Value::Number(found)) => {
                assert!((found - expected).abs() <= 1e-6 * expected, "seed {seed}: {found}");
                answered += 1;
            }
            other => assert_eq!(other, Err(CheckError::Imprecise(1e-6)), "seed {seed}"),
        }
    }
    assert!(answered >= 8, "only {answered} were answered");
}

/// From any of the states a tenth of the runs win and a fifth lose, so a third win in the end.
#[test]
fn a_component_is_swept_in_place_if_no_copy_fits() {
    const STATES: StateId = 2_000;
    let steps = (0..STATES).flat_map(|state| {
        let targets = [state, (state + 1) % STATES, (7 * state + 3) % STATES, STATES, STATES + 1];
        targets.into_iter().zip([1, 3, 3, 1, 2]).map(move |(to, n)| (state, to, ratio(n, 10)))
    });
    let chain = game(0, STATES, steps);
    let query = parse_query("P=? [F won]", Logic::Pctl).unwrap();
    for spare_bytes in [0, 1 << 30] {
        let found = Checker::new(&chain).with_spare_memory(spare_bytes).check(&query);
        assert!(matches!(found, Ok(Value::Number(n)) if (3.0 * n - 1.0).abs() < 1e-6), "{found:?}");
    }
}

/// In floats 0.1 + 0.2 is above 0.3.
#[test]
fn a_chain_from_floats_is_decided_by_its_decimals() {
    let transitions =
        [(0, 1, 0.1), (0, 2, 0.2), (0, 3, 0.7), (1, 1, 1.0), (2, 2, 1.0), (3, 3, 1.0)];
    let mut chain = Graph::markov_chain_from_floats(0, transitions).unwrap();
    chain.set_label("won", StateSet::of(4, &[1, 2]));
    assert_number(&chain, "P=? [F won]", 0.3);
    assert_eq!(ask(&chain, "P>=0.3 [F won] & P<=0.3 [F won]"), Ok(Value::Verdict(true)));
}

#[test]
fn expected_sums_are_within_the_precision_or_refused() {
    let chain = ladder(10);
    let climbing = !chain.label("over").unwrap();
    let gain = Vec::from_iter(chain.states().map(|state| f64::from(climbing.contains(state))));
    assert_near(Checker::new(&chain).expected_sums(&gain, &climbing).unwrap()[0], 2047.0);
    let exacting = Checker::new(&chain).with_precision(1e-15);
    assert_eq!(exacting.expected_sums(&gain, &climbing), Err(CheckError::Imprecise(1e-15)));
}

#[test]
fn the_left_side_must_hold_until_the_window_opens_even_where_the_goal_holds_already() {
    assert_number(&ladder(2), "P=? [false U[2,5] true]", 0.0);
}
