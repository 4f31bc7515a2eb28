//! A budget ends any query, and leaves nothing wrong behind.

use std::time::Duration;

use vgoal_budget::{Budget, Exhausted};
use vgoal_checker::{CheckError, Checker};
use vgoal_graph::{Graph, StateId, StateSet};
use vgoal_logic::{Logic, Query};
use vgoal_syntax::parse_query;

use crate::asking::ratio;

fn query(text: &str) -> Query {
    parse_query(text, Logic::Pctl).unwrap()
}

/// A fair walk between two ends, from the middle.
fn walk(states: StateId) -> Graph {
    let last = states - 1;
    let steps = (1..last).flat_map(|own| [own - 1, own + 1].map(|next| (own, next, ratio(1, 2))));
    let ends = [0, last].map(|end| (end, end, ratio(1, 1)));
    let mut chain = Graph::markov_chain(last / 2, steps.chain(ends)).unwrap();
    chain.set_label("won", StateSet::of(states as usize, &[last]));
    chain.set_label("over", StateSet::of(states as usize, &[0, last]));
    chain
}

#[test]
fn wherever_a_query_is_cut_short_it_blames_the_time_and_later_ones_are_right() {
    let chain = walk(6_001);
    let texts = ["P>0 [G !won]", "P=? [F won]", "R=? [F over]", "S=? [won]", "R=? [C<=1500]"];
    for query in texts.map(query) {
        let right = Checker::new(&chain).check(&query).unwrap();
        let patient = Checker::new(&chain);
        let mut allowed = Duration::ZERO;
        loop {
            let budget = Budget::default().within(allowed);
            match Checker::new(&chain)
                .sharing_searches_with(&patient)
                .with_budget(budget)
                .check(&query)
            {
                Ok(value) => break assert_eq!((value, allowed.is_zero()), (right, false)),
                Err(error) => assert_eq!(error, CheckError::Exhausted(Exhausted::Time(allowed))),
            }
            allowed += allowed / 2 + Duration::from_micros(10);
        }
        assert_eq!(patient.check(&query), Ok(right));
    }
}

#[test]
fn billions_of_operations_are_cut_short() {
    let allowed = Duration::from_millis(30);
    // By squaring, and by stepping.
    for (states, text) in [(301, "P=? [F<=4000000000 won]"), (20_001, "P=? [F<=100000 won]")] {
        let chain = walk(states);
        let checker = Checker::new(&chain).with_budget(Budget::default().within(allowed));
        assert_eq!(checker.check(&query(text)), Err(Exhausted::Time(allowed).into()), "{text}");
    }
}

#[test]
fn a_tie_that_does_not_fit_blames_the_memory() {
    const LIMIT: usize = usize::MAX / 2;
    let (chain, tie) = (walk(101), query("P>=0.5 [F won]"));
    let checker = || Checker::new(&chain).with_budget(Budget::default().within_memory(Some(LIMIT)));
    assert_eq!(checker().check(&tie), Ok(vgoal_checker::Value::Verdict(true)));
    assert_eq!(checker().with_spare_memory(0).check(&tie), Err(Exhausted::Memory(LIMIT).into()));
}

#[test]
fn a_quotient_is_cut_short() {
    let chain = walk(50_001);
    let budget = Budget::default().within(Duration::from_micros(200));
    assert!(chain.quotient_on_budget(usize::MAX, &budget).is_none());
    assert!(chain.quotient_on_budget(usize::MAX, &Budget::default()).is_some());
}
