//! Large chains and processes on which plain iteration takes too long, with known answers.

use vgoal_checker::{Checker, Value};
use vgoal_graph::{DecisionProcess, Graph, StateId, StateSet};
use vgoal_logic::Logic;
use vgoal_syntax::parse_query;

use crate::asking::{ask, assert_near, assert_number, ratio};

/// The four steps from a cell of a square floor. Its north and south edges are joined, and its
/// west and east columns hold a walker for good.
fn steps(side: StateId, cell: StateId) -> [StateId; 4] {
    let cells = side * side;
    match [0, side - 1].contains(&(cell % side)) {
        true => [cell; 4],
        false => [cell - 1, cell + 1, (cell + side) % cells, (cell + cells - side) % cells],
    }
}

fn edges(side: StateId) -> [(&'static str, StateSet); 2] {
    let column = |x| StateSet::from_fn((side * side) as usize, |cell| cell % side == x);
    [("west", column(0)), ("east", column(side - 1))]
}

fn floor(side: StateId, start: StateId) -> Graph {
    let from = |cell| steps(side, cell).map(|next| (cell, next, ratio(1, 4)));
    let mut chain = Graph::markov_chain(start, (0..side * side).flat_map(from)).unwrap();
    edges(side).into_iter().for_each(|(name, cells)| chain.set_label(name, cells));
    chain
}

#[test]
fn a_walk_on_a_floor() {
    let chain = floor(121, 30);
    assert_number(&chain, "P=? [F east]", 0.25);
    assert_number(&chain, "R=? [F east | west]", 2.0 * 30.0 * 90.0);
}

#[test]
fn a_tie_on_a_floor_is_decided_exactly() {
    let chain = floor(25, 8);
    for (bound, verdict) in [(">=1/3", true), (">1/3", false), ("<1/3", false)] {
        assert_eq!(ask(&chain, &format!("P{bound} [F east]")), Ok(Value::Verdict(verdict)));
    }
}

/// A walker may walk, or pace north and south for ever, or step east and west with a bias of 51:49.
#[test]
fn choices_on_a_floor_with_end_components() {
    const SIDE: StateId = 111;
    let choices = |cell| {
        let [west, east, north, south] = steps(SIDE, cell);
        let walk = Vec::from([west, east, north, south].map(|next| (next, ratio(1, 4))));
        let pace = vec![(north, ratio(1, 2)), (south, ratio(1, 2))];
        let drift = vec![(east, ratio(51, 100)), (west, ratio(49, 100))];
        [(cell, walk), (cell, pace), (cell, drift)]
    };
    let biased = (1.0 - (49f64 / 51.0).powi(11)) / (1.0 - (49f64 / 51.0).powi(110));
    for can_pace in [true, false] {
        let all = (0..SIDE * SIDE).flat_map(choices).enumerate();
        let offered = all.filter(|(index, _)| can_pace || index % 3 != 1).map(|(_, choice)| choice);
        let mut process = DecisionProcess::new(11, offered).unwrap();
        edges(SIDE).into_iter().for_each(|(name, cells)| process.set_label(name, cells));

        // Asked together, the second may be what the first leaves of 1.
        let queries =
            ["P=? [F east]", "P=? [F west]"].map(|text| parse_query(text, Logic::Pctl).unwrap());
        let expected = match can_pace {
            true => [(0.0, biased), (0.0, 0.9)],
            false => [(0.1, biased), (1.0 - biased, 0.9)],
        };
        for (found, (least, most)) in
            Checker::for_process(&process).check_together(&queries).into_iter().zip(expected)
        {
            let Ok(Value::Range { min, max }) = found else { panic!("{found:?}") };
            assert_near(min, least);
            assert_near(max, most);
        }
    }
}

/// Two rings that mix quickly. A run rarely changes rings, and as rarely wins in the first or
/// loses in the second.
#[test]
fn rare_moves_between_parts_that_mix_quickly() {
    const RING: StateId = 3_000;
    const RARE: u64 = 1_000_000_000;
    let from = |state: StateId| {
        let (ring, cell) = (state / RING, state % RING);
        let within = [cell + 1, 7 * cell, 31 * cell + 5]
            .map(|next| (ring * RING + next % RING, ratio(RARE - 2, 3 * RARE)));
        let rare = [(1 - ring) * RING + cell, 2 * RING + ring].map(|next| (next, ratio(1, RARE)));
        within.into_iter().chain(rare).map(move |(next, probability)| (state, next, probability))
    };
    let ends = [2 * RING, 2 * RING + 1].map(|end| (end, end, ratio(1, 1)));
    let mut chain = Graph::markov_chain(0, (0..2 * RING).flat_map(from).chain(ends)).unwrap();
    chain.set_label("won", StateSet::of(chain.state_count(), &[2 * RING]));
    assert_number(&chain, "P=? [F won]", 2.0 / 3.0);
}

#[test]
fn ten_billion_tries() {
    let rare = ratio(1, 1_000_000_000);
    let steps = [(0, 0, ratio(1, 1) - &rare), (0, 1, rare), (1, 1, ratio(1, 1))];
    let mut chain = Graph::markov_chain(0, steps).unwrap();
    chain.set_label("won", StateSet::of(2, &[1]));
    assert_number(&chain, "P=? [F<=10000000000 won]", 1.0 - (-10f64).exp());
    assert_number(&chain, "P=? [G<=10000000000 !won]", (-10f64).exp());
}

/// A third of the runs end in a loop of three states, and the others in one state.
#[test]
fn the_long_run_of_a_periodic_chain_with_two_ends() {
    let loops = [(1, 2), (2, 3), (3, 1), (4, 4)].map(|(from, to)| (from, to, ratio(1, 1)));
    let mut chain =
        Graph::markov_chain(0, loops.into_iter().chain([(0, 1, ratio(1, 3)), (0, 4, ratio(2, 3))]))
            .unwrap();
    chain.set_label("a", StateSet::of(5, &[0, 2]));
    assert_number(&chain, "S=? [a]", 1.0 / 9.0);
    assert_eq!(ask(&chain, "S>=1/9 [a] & S<=1/9 [a]"), Ok(Value::Verdict(true)));
}
