//! The checker against plain, slow versions, on random chains and nested formulas.

mod plain;

use num_traits::ToPrimitive;
use plain::Plain;
use vgoal_checker::{Checker, Value};
use vgoal_graph::{Graph, Run};
use vgoal_logic::{Formula, Logic, Path, Query};
use vgoal_testkit::{Dice, random_chain, random_formula, random_query};

const ATOMS: &[&str] = &["a", "b", "c"];

#[test]
fn formulas_hold_in_the_same_states() {
    for seed in 0..1500 {
        let (chain, dice) = (random_chain(seed, 12), &mut Dice::new(seed));
        for logic in [Logic::Ctl, Logic::Pctl] {
            let formula = random_formula(dice, logic, ATOMS, 3);
            let states = Checker::new(&chain).states(&formula).unwrap();
            let found: Vec<_> = chain.states().map(|state| states.contains(state)).collect();
            assert_eq!(found, Plain(&chain).holds(&formula), "seed {seed}: {formula}");
        }
    }
}

fn assert_same_value(chain: &Graph, query: &Query, precision: f64, seed: u64) {
    let expected = match query {
        Query::Probability(path) => Plain(chain).probabilities(path)[0].to_f64().unwrap(),
        Query::Steps(goal) => Plain(chain).expected_steps(goal)[0]
            .as_ref()
            .map_or(f64::INFINITY, |n| n.to_f64().unwrap()),
        _ => return,
    };
    let Ok(Value::Number(found)) = Checker::new(chain).with_precision(precision).check(query)
    else {
        panic!("seed {seed}: no number for {query}");
    };
    let is_near = found == expected
        || expected.is_finite() && (found - expected).abs() <= precision * expected;
    assert!(is_near, "seed {seed}: {query} is {found}, not {expected}");
}

#[test]
fn numbers_are_within_the_precision() {
    for seed in 0..1500 {
        let dice = &mut Dice::new(seed);
        assert_same_value(
            &random_chain(seed, 14),
            &random_query(dice, ATOMS, 2),
            dice.pick(&[1e-6, 1e-10, 1e-15]),
            seed,
        );
    }
}

#[test]
fn so_are_those_of_components_too_large_to_eliminate_first() {
    let [a, c] = ["a", "c"].map(|name| Formula::Atom(name.to_owned()));
    let large = (0..)
        .map(|seed| (seed, random_chain(seed, 110)))
        .filter(|(_, chain)| chain.state_count() > 90);
    for (seed, chain) in large.take(12) {
        assert_same_value(&chain, &Query::Steps(c.clone()), 1e-6, seed);
        assert_same_value(
            &chain,
            &Query::Probability(Path::Until(a.clone(), c.clone(), None)),
            1e-9,
            seed,
        );
    }
}

/// Whether the path formula is false on the run, if the run is long enough to tell.
fn is_broken_by(plain: &Plain<'_>, path: &Path, run: &Run) -> bool {
    let along = |formula| {
        let holds = plain.holds(formula);
        let again = run.loop_start.map(|start| &run.states[start]);
        run.states.iter().chain(again).map(|&state| holds[state as usize]).collect::<Vec<_>>()
    };
    match path {
        Path::Next(a) => !along(a)[1],
        Path::Always(a, _) => along(a).contains(&false),
        Path::Eventually(b, _) => run.loop_start.is_some() && !along(b).contains(&true),
        Path::Until(a, b, _) => {
            let decisive = along(a).into_iter().zip(along(b)).find(|&(a, b)| b || !a);
            decisive.map_or(run.loop_start.is_some(), |(_, b)| !b)
        }
        other => panic!("unknown path {other}"),
    }
}

#[test]
fn counterexamples_are_runs_that_break_the_formula() {
    let mut shown = 0;
    for seed in 0..3000 {
        let (chain, dice) = (random_chain(seed, 12), &mut Dice::new(seed));
        let logic = dice.pick(&[Logic::Ctl, Logic::Ctl, Logic::Pctl]);
        let formula = random_formula(dice, logic, ATOMS, 3);
        let (plain, run) = (Plain(&chain), Checker::new(&chain).counterexample(&formula).unwrap());
        let holds = plain.holds(&formula)[0];
        assert!(
            run.iter().all(|run| !holds && run.states[0] == 0 && chain.has_run(run)),
            "seed {seed}: {formula}"
        );
        if let (Formula::All(path), false) = (&formula, holds) {
            assert!(is_broken_by(&plain, path, &run.unwrap()), "seed {seed}: {formula}");
            shown += 1;
        }
    }
    assert!(shown > 200);
}
