//! These items live in other crates than the one that released them. cargo-semver-checks cannot
//! follow such re-exports, so this program uses them by their released paths.

use vgoal_checker::Claim;
use vgoal_explorer::{Explorer, memory};
use vgoal_semantics::Program;
use vgoal_verify::{
    Answer, Counterexample, Engine, Options, PropertyResult, Unanswered, Value, verify,
};

const COIN: &str = "agent A { goals [done]; }
    actions { a-goal-done implies left and right; }
    effects { left: left implies done and west; right: right implies done and east; }
    probabilities { left = 0.5; right = 0.5; }
    properties { ctl one_side: AF A.west | AF A.east; }";

#[test]
fn results_have_their_released_paths_and_fields() {
    let program = Program::from_text(COIN).unwrap();
    let mut options = Options::default();
    options.only = vec!["one_side".into()];
    let verification = verify(&Explorer::new(&program), &program, &options).unwrap();

    let result: &PropertyResult = verification.result("one_side").unwrap();
    assert_eq!(result.unanswered, None::<Unanswered>);
    assert!(result.is_requested && !result.disagreement && !result.fails_in_lockstep);

    let answer: &Answer = &result.answers[0];
    assert_eq!((answer.engine, answer.engine.name()), (Engine::Builtin, "builtin"));
    assert_eq!(answer.value, Value::Verdict(false));

    let counterexample: &Counterexample = answer.counterexample.as_ref().unwrap();
    let shown: &Claim = counterexample.shown.as_ref().unwrap();
    assert!(!shown.holds);
    assert_eq!(counterexample.unshown.len(), 1);

    assert_eq!(Unanswered::NoInvariant.to_string(), "it is no invariant");
}

#[test]
fn the_memory_gauge_has_its_released_path() {
    let (in_use, limit): (usize, Option<usize>) = (memory::in_use(), memory::limit());
    assert!(0 < in_use && in_use < limit.unwrap());
}
