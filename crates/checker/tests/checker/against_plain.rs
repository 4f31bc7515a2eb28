//! The checker against plain, slow versions, on random chains and nested formulas.

use num_traits::ToPrimitive;
use vgoal_checker::{Checker, Value};
use vgoal_graph::{DecisionProcess, Graph, Run, StateId};
use vgoal_logic::{Extreme, Formula, Logic, Measure, Path, Query};
use vgoal_testkit::{Dice, random_chain, random_formula, random_process, random_query};

use crate::plain::{Plain, Until};

const ATOMS: &[&str] = &["a", "b", "c"];

fn as_process(chain: &Graph) -> DecisionProcess {
    DecisionProcess::of_chain(chain).unwrap()
}

fn assert_same_states(
    checker: &Checker<'_>,
    process: &DecisionProcess,
    formula: &Formula,
    seed: u64,
) {
    let states =
        checker.states(formula).unwrap_or_else(|error| panic!("seed {seed}: {formula}: {error}"));
    let found: Vec<_> = process.graph().states().map(|state| states.contains(state)).collect();
    assert_eq!(found, Plain(process).holds(formula), "seed {seed}: {formula}");
}

#[test]
fn formulas_hold_in_the_same_states() {
    for seed in 0..1500 {
        let (chain, dice) = (random_chain(seed, 12), &mut Dice::new(seed));
        for logic in [Logic::Ctl, Logic::Pctl] {
            let formula = random_formula(dice, logic, ATOMS, 3);
            assert_same_states(&Checker::new(&chain), &as_process(&chain), &formula, seed);
        }
    }
}

#[test]
fn under_choices_all_is_as_the_best_and_the_worst_policy_have_it() {
    let mut ranges = 0;
    for seed in 0..6000 {
        let (process, dice) = (random_process(seed, 6), &mut Dice::new(seed));
        let query = random_query(dice, ATOMS, 2);
        let precision = dice.pick(&[1e-6, 1e-10, 1e-15]);
        let checker = Checker::for_process(&process).with_precision(precision);
        match &query {
            Query::Holds(formula) => assert_same_states(&checker, &process, formula, seed),
            _ => assert_same_number(&checker, &process, &query, precision, seed),
        }
        ranges += usize::from(
            matches!(checker.check(&query), Ok(Value::Range { min, max }) if min < max),
        );
    }
    assert!(ranges > 50, "only {ranges} numbers depended on the choices");
}

fn assert_same_number(
    checker: &Checker<'_>,
    process: &DecisionProcess,
    query: &Query,
    precision: f64,
    seed: u64,
) {
    let Some((extreme, measure)) = query.as_measure() else { return };
    let ends = match checker.check(query) {
        Ok(Value::Number(found)) => vec![(extreme.unwrap_or(Extreme::Min), found)],
        Ok(Value::Range { min, max }) => vec![(Extreme::Min, min), (Extreme::Max, max)],
        other => panic!("seed {seed}: {other:?} for {query}"),
    };
    for (extreme, found) in ends {
        let expected = &Plain(process).values(&measure, extreme)[0];
        let expected = expected.as_ref().map_or(f64::INFINITY, |number| number.to_f64().unwrap());
        let is_near = found == expected
            || expected.is_finite() && (found - expected).abs() <= precision * expected;
        assert!(is_near, "seed {seed}: the {extreme} of {query} is {found}, not {expected}");
    }
}

fn assert_same_value(chain: &Graph, query: &Query, precision: f64, seed: u64) {
    assert_same_number(
        &Checker::new(chain).with_precision(precision),
        &as_process(chain),
        query,
        precision,
        seed,
    );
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
            &Query::of_measure(None, Measure::RewardUntil(Some("r".into()), c.clone())),
            1e-15,
            seed,
        );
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
    let Until { hold, goal, window, is_negated } = plain.until(path);
    let laps = run.loop_start.into_iter().flat_map(|start| run.states[start..].iter().cycle());
    for (&state, step) in run.states.iter().chain(laps).zip(0..100) {
        let meets_goal = goal[state as usize] && step >= window.first;
        if meets_goal || !hold[state as usize] || Some(step) == window.last {
            return meets_goal == is_negated;
        }
    }
    run.loop_start.is_some() && !is_negated
}

#[test]
fn counterexamples_are_runs_that_break_the_formula() {
    let mut shown = 0;
    for seed in 0..3000 {
        let (chain, dice) = (random_chain(seed, 12), &mut Dice::new(seed));
        let logic = dice.pick(&[Logic::Ctl, Logic::Ctl, Logic::Pctl]);
        let formula = random_formula(dice, logic, ATOMS, 3);
        let process = as_process(&chain);
        let (plain, run) =
            (Plain(&process), Checker::new(&chain).counterexample(&formula).unwrap());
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

#[test]
fn an_extreme_run_takes_only_choices_that_keep_the_extreme() {
    let mut steps = 0;
    for seed in 0..1500 {
        let process = random_process(seed, 6);
        let measure = Measure::Probability(Path::Eventually(Formula::Atom("c".into()), None));
        let extreme = [Extreme::Min, Extreme::Max][seed as usize % 2];
        let Some(found) = Checker::for_process(&process).extreme_run(&measure, extreme).unwrap()
        else {
            continue;
        };
        let values = Plain(&process).values(&measure, extreme);
        let value = |state: StateId| values[state as usize].as_ref().unwrap().to_f64().unwrap();
        let Run { states, loop_start, .. } = &found.run;
        assert_eq!(states[0], 0);
        let targets = states[1..].iter().chain(loop_start.map(|start| &states[start]));
        let mut probability = 1.0;
        for ((&state, &target), &index) in states.iter().zip(targets).zip(&found.choices) {
            let choice = process.choices(state).nth(index).unwrap();
            let mean: f64 = choice.transitions().map(|(next, p)| p * value(next)).sum();
            assert!((mean - value(state)).abs() < 1e-9, "seed {seed}: a poor choice at {state}");
            probability *= choice.transitions().find(|&(next, _)| next == target).unwrap().1;
            steps += 1;
        }
        assert!((probability / found.probability - 1.0).abs() < 1e-9, "seed {seed}");
    }
    assert!(steps > 500, "only {steps} steps were looked at");
}

/// Components of this size are left to value iteration and to guesses at the bias.
#[test]
fn larger_models_get_from_floats_what_they_get_from_fractions() {
    let texts = ["P=? [a U c]", "R=? [F c]", "S=? [a]", "S=? [a & b]", "P=? [G (a | b)]"];
    let ends = |value| match value {
        Value::Number(number) => [number; 2],
        Value::Range { min, max } => [min, max],
        other => panic!("{other:?}"),
    };
    let mut between = 0;
    for seed in 0..24 {
        let (chain, process) = (random_chain(seed, 120), random_process(seed, 120));
        let checker = || match seed % 3 {
            0 => Checker::new(&chain),
            _ => Checker::for_process(&process),
        };
        for text in texts {
            let query = vgoal_syntax::parse_query(text, Logic::Pctl).unwrap();
            let found = ends(checker().check(&query).unwrap());
            let exact = ends(checker().with_precision(1e-15).check(&query).unwrap());
            for (found, exact) in found.into_iter().zip(exact) {
                assert!(
                    found == exact || (found / exact - 1.0).abs() < 1e-6,
                    "seed {seed}: {text}"
                );
                between += usize::from(exact.fract() > 0.0);
            }
        }
    }
    assert!(between > 30, "only {between} numbers needed solving");
}
