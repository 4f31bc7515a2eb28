//! Estimates against exact values, on seeded random specifications.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use vgoal_explorer::Explorer;
use vgoal_semantics::Program;
use vgoal_simulate::{Ending, estimate, seed_of_run, simulate};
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
