//! Chains on which iterating until little changes is wrong or never ends, with known answers.

use vgoal_checker::{CheckError, Checker, Value};
use vgoal_graph::{Graph, Rational, StateId, StateSet};
use vgoal_syntax::formula::Logic;
use vgoal_syntax::{Sources, parse_formula};

fn ratio(numerator: u64, denominator: u64) -> Rational {
    Rational::new(numerator.into(), denominator.into())
}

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

fn ask(chain: &Graph, formula: &str) -> Result<Value, CheckError> {
    let property =
        parse_formula(Sources::default().add("", formula), Logic::Pctl, &mut Vec::new()).unwrap();
    Checker::new(chain).check(&property.query.map(&mut ToString::to_string))
}

#[track_caller]
fn assert_number(chain: &Graph, formula: &str, expected: f64) {
    let found = ask(chain, formula);
    assert!(
        matches!(found, Ok(Value::Number(n)) if (n - expected).abs() <= 1e-6 * expected),
        "{formula}: {found:?}"
    );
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
