//! Estimates against exact values, on seeded random specifications.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use vgoal_explorer::Explorer;
use vgoal_semantics::Program;
use vgoal_simulate::{Ending, estimate, seed_of_run, simulate};
use vgoal_testkit::runs::random_linear;
use vgoal_testkit::{Dice, random_mixed_spec};
use vgoal_verify::{Options, Value, verify};

const ADDED: &str = r#"
    events { not t implies drop all; }
    properties {
      pctl total: R{"cost"}=? [F final];
      pctl early: R{"cost"}=? [C<=3];
      pctl window: P=? [F[2,3] final];
      pctl weak: P=? [!final W<=6 error];
    }"#;

#[test]
fn the_seeds_of_the_runs_are_one_stream() {
    let stream = ChaCha8Rng::seed_from_u64(7).random_iter::<u64>();
    assert!(stream.take(200).eq((0..200).map(|index| seed_of_run(7, index))));
}

#[test]
fn intervals_hold_the_exact_values_even_when_runs_are_cut_off() {
    let mut options = Options::default();
    options.explore.max_states = Some(300);
    let (mut open_questions, mut misses) = (0, 0);
    for seed in 0..400 {
        let timing = if seed % 3 == 0 { vgoal_testkit::random_timing(seed) } else { String::new() };
        let text = vgoal_testkit::random_spec(seed)
            + &timing
            + &vgoal_testkit::random_rewards(seed)
            + ADDED;
        let program = Program::from_text(&text).unwrap();
        let Some(exact) =
            verify(&Explorer::new(&program), &program, &options).ok().filter(|v| v.complete)
        else {
            continue;
        };
        let estimates = estimate(&program, seed, 100, [4, 30][seed as usize % 2], &|_| {}).unwrap();
        for number in &estimates.numbers {
            let Some(Value::Number(value)) = exact.result(&number.name).unwrap().value() else {
                panic!()
            };
            open_questions += usize::from(value > 0.0 && value != 1.0 && value.is_finite());
            misses += usize::from(value < number.low * 0.99999 || value > number.high * 1.00001);
        }
        if let Some(seed) = estimates.bad_seed {
            let run = simulate(&program, seed, estimates.cycles).unwrap();
            let is_unsafe = run.trace.frames.iter().any(|frame| !frame.status.is_safe());
            assert!(is_unsafe || matches!(run.ending, Ending::Stuck(_)));
            assert!(exact.result(if is_unsafe { "safety" } else { "no_trap" }).unwrap().is_false());
        }
    }
    assert!(
        open_questions > 100 && misses * 10 < open_questions,
        "{misses} of {open_questions} missed"
    );
}

#[test]
fn a_run_breaks_ltl_only_where_that_is_false_and_a_certain_run_decides_it() {
    let atoms = ["A.r", "A.t", "B.p(1)", "A.a-goal-r", "final", "A.does-go", "B.does-try"];
    let mut options = Options::default();
    options.explore.max_states = Some(200);
    options.only = (0..6).map(|index| format!("f{index}")).collect();
    let [mut broken, mut decided] = [0; 2];
    for seed in 0..300 {
        let (mut text, dice) = (random_mixed_spec(seed), &mut Dice::new(seed));
        for name in &options.only {
            text += &format!(
                "properties {{ ltl {name}: F ({}); }}",
                random_linear(dice, &atoms, 3, false)
            );
        }
        // It may lack one of the actions.
        let Ok(program) = Program::from_text(&text) else { continue };
        let Ok(exact) = verify(&Explorer::new(&program), &program, &options) else { continue };
        let space = Explorer::new(&program).explore(&program, &options.explore).unwrap();
        let is_certain = space.turns().unwrap().offers().iter().all(|offer| offer.len() == 1);
        let run = simulate(&program, seed, 500).unwrap();
        for (name, breach) in run.invariants.iter().filter(|(name, _)| options.only.contains(name))
        {
            let is_false = exact.result(name).unwrap().is_false();
            assert!(is_false || breach.is_none(), "{name} in\n{text}");
            assert!(!is_certain || is_false == breach.is_some(), "{name} in\n{text}");
            broken += usize::from(breach.is_some());
            decided += usize::from(is_certain);
        }
    }
    assert!(broken > 50 && decided > 50, "{broken} were broken, and {decided} decided");
}
