//! Sets of states against lists, at sizes around the end of a word.

use vgoal_graph::{StateId, StateSet};

#[test]
fn no_operator_lets_in_a_state_beyond_the_last() {
    for states in [0, 1, 63, 64, 65, 130] {
        let check = |set: StateSet, test: fn(StateId) -> bool| {
            let members: Vec<StateId> = (0..states as StateId).filter(|&s| test(s)).collect();
            assert_eq!(Vec::from_iter(set.iter()), members);
            assert!(set.iter_descending().eq(members.iter().rev().copied()));
            assert_eq!(set.count(), members.len());
            assert_eq!(set.is_empty(), members.is_empty());
            assert_eq!(set.clone(), StateSet::of(states, &members));
        };
        let even = StateSet::from_fn(states, |state| state % 2 == 0);
        let low = StateSet::from_fn(states, |state| state < 64);
        check(StateSet::full(states), |_| true);
        check(!&StateSet::full(states), |_| false);
        check(!&even, |state| state % 2 == 1);
        check(&even & &low, |state| state % 2 == 0 && state < 64);
        check(&even | &low, |state| state % 2 == 0 || state < 64);
        check(even.without(&low), |state| state % 2 == 0 && state >= 64);
    }
}
