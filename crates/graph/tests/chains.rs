//! Building graphs, and Markov chains from fractions and from floats.

use num_traits::{One, Signed};
use vgoal_graph::{Graph, GraphError, Rational, StateId};
use vgoal_testkit::Dice;

/// State 0 leads to states 1, 2 and so on with these probabilities, and they lead back.
fn star(row: &[f64]) -> Result<Graph, GraphError> {
    let rays = (1..).zip(row).flat_map(|(to, &probability)| [(to, 0, 1.0), (0, to, probability)]);
    Graph::markov_chain_from_floats(0, rays)
}

fn exact_row(chain: &Graph, state: StateId) -> Vec<String> {
    chain.probabilities().unwrap().exactly(state).iter().map(Rational::to_string).collect()
}

#[track_caller]
fn assert_floats_are_within_their_bound(chain: &Graph) {
    let probabilities = chain.probabilities().unwrap();
    let bound = Rational::from_float(probabilities.rounding()).unwrap();
    for state in chain.states() {
        assert!(probabilities.exactly(state).iter().sum::<Rational>().is_one());
        for (&float, exact) in probabilities.of(state).iter().zip(probabilities.exactly(state)) {
            let error = (Rational::from_float(float).unwrap() - exact).abs();
            assert!(error <= &bound * exact, "{float} for {exact}");
        }
    }
}

#[test]
fn floats_stand_for_their_shortest_decimals_divided_by_the_sum() {
    assert_eq!(exact_row(&star(&[0.1, 0.9]).unwrap(), 0), ["1/10", "9/10"]);
    assert_eq!(exact_row(&star(&[0.3333333333; 3]).unwrap(), 0), ["1/3"; 3]);
    let rare = star(&[1.0, 5e-324]).unwrap();
    assert_eq!(exact_row(&rare, 0)[1], format!("1/2{}1", "0".repeat(322)));
    assert_eq!(rare.probabilities().unwrap().of(0), [1.0, 5e-324]);
}

#[test]
fn the_fractions_are_made_on_demand() {
    let chain = star(&[0.25, 0.75]).unwrap();
    let probabilities = chain.probabilities().unwrap();
    assert_eq!(probabilities.of(0), [0.25, 0.75]);
    assert!(probabilities.pending_exact_bytes() > 0);
    assert_eq!(exact_row(&chain, 0), ["1/4", "3/4"]);
    assert_eq!(probabilities.pending_exact_bytes(), 0);
}

#[test]
fn a_float_of_zero_is_no_transition() {
    assert_eq!(star(&[0.0, 1.0, -0.0]).unwrap().successors(0), [2]);
    let only_zero = Graph::markov_chain_from_floats(0, [(0, 0, 1.0), (1, 0, 0.0)]);
    assert_eq!(only_zero.unwrap_err(), GraphError::DeadEnd(1));
}

#[test]
fn floats_that_are_no_distribution_are_refused() {
    for bad in [f64::NAN, f64::INFINITY, -1e-300] {
        let error = star(&[1.0, bad]).unwrap_err();
        assert!(matches!(error, GraphError::NotAProbability { from: 0, to: 2, .. }), "{bad}");
    }
    for row in [[0.5, 0.499_999_99], [0.5, 0.500_000_01], [f64::MAX, f64::MAX]] {
        assert_eq!(star(&row).unwrap_err(), GraphError::NotADistribution(0));
    }
    let third_is_short = [(0, 1, 1.0), (1, 2, 1.0), (2, 0, 0.5)];
    let error = Graph::markov_chain_from_floats(0, third_is_short).unwrap_err();
    assert_eq!(error, GraphError::NotADistribution(2));
    assert_eq!(Graph::markov_chain_from_floats(0, []).unwrap_err(), GraphError::DeadEnd(0));
}

#[test]
fn the_stated_rounding_bounds_the_error_of_uneven_rows() {
    const STATES: usize = 12;
    for seed in 0..20 {
        let mut dice = Dice::new(seed);
        let mut transitions = Vec::new();
        for from in 0..STATES as StateId {
            let weights: Vec<f64> = (0..=dice.below(30))
                .map(|_| (1 + dice.below(1000)) as f64 * dice.pick(&[1.0, 1.0, 1e-7, 1e-20]))
                .collect();
            let total = weights.iter().sum::<f64>() * dice.pick(&[1.0, 1.0 + 9e-10, 1.0 - 9e-10]);
            for weight in weights {
                transitions.push((from, dice.below(STATES) as StateId, weight / total));
            }
        }
        assert_floats_are_within_their_bound(
            &Graph::markov_chain_from_floats(0, transitions).unwrap(),
        );
    }
}

#[test]
fn a_long_row_does_not_widen_the_bound() {
    let chain = star(&[1e-4; 10_000]).unwrap();
    assert!(chain.probabilities().unwrap().rounding() < 1e-15);
    assert_floats_are_within_their_bound(&chain);
}

#[test]
fn each_state_keeps_its_row_whether_or_not_it_is_shared() {
    const STATES: StateId = 12_000;
    let millionths = |state: StateId| 1 + state % 5000;
    let transitions = (0..STATES).rev().flat_map(|state| {
        [(state, STATES, 1_000_000 - millionths(state)), (state, state, millionths(state))]
    });
    let transitions = transitions.chain([(STATES, STATES, 500_000); 2]);
    let fraction = |count: u32| Rational::new(count.into(), 1_000_000.into());
    let fractions = transitions.clone().map(|(from, to, count)| (from, to, fraction(count)));
    let floats = transitions.map(|(from, to, count)| (from, to, f64::from(count) / 1e6));
    for chain in [Graph::markov_chain(0, fractions), Graph::markov_chain_from_floats(0, floats)] {
        let chain = chain.unwrap();
        assert_eq!(exact_row(&chain, STATES), ["1"]);
        for state in 0..STATES {
            assert_eq!(chain.successors(state), [state, STATES]);
            assert_eq!(
                chain.probabilities().unwrap().exactly(state)[0],
                fraction(millionths(state))
            );
        }
    }
}

#[test]
fn what_is_no_graph_is_refused() {
    assert_eq!(Graph::transition_system(vec![0], [(0, 1)]).unwrap_err(), GraphError::DeadEnd(1));
    assert_eq!(Graph::transition_system(vec![0], [(1, 1)]).unwrap_err(), GraphError::DeadEnd(0));
    assert_eq!(Graph::transition_system(vec![], [(0, 0)]).unwrap_err(), GraphError::NoInitialState);
    let half = Rational::new(1.into(), 2.into());
    assert_eq!(
        Graph::markov_chain(0, [(0, 0, half)]).unwrap_err(),
        GraphError::NotADistribution(0)
    );
}
