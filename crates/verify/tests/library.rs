//! Mistakes of a library's user give the right result or a typed error.
//! It keeps to the forms of the releases, also those that are now deprecated.
#![allow(deprecated)]

use vgoal_explorer::Explorer;
use vgoal_semantics::Program;
use vgoal_syntax::Rational;
use vgoal_verify::{Axis, Options, Unanswered, VerifyError, prove, sweep, verify};

fn program() -> Program {
    let text = "param p = 0.5; agent A { goals [done], [done]; } agent B { goals [done]; }
                actions { a-goal-done implies go and wait; }
                effects { go: go implies done; wait: wait implies not done; }
                probabilities { go = p; wait = 1 - p; }";
    Program::from_text(text).unwrap()
}

#[test]
fn an_explorer_may_be_used_again() {
    let program = program();
    let explorer = Explorer::new(&program);
    let warnings =
        |program| verify(&explorer, program, &Options::default()).unwrap().warnings.len();
    let idle = program.with_goals(|_| Some(Vec::new()));
    assert_eq!([&program, &program, &idle].map(warnings), [0, 0, 3]);
}

#[test]
fn misspelt_names_are_errors() {
    let program = program();
    let axis = |name| Axis::of_values(name, &["0.1".parse().unwrap()]).unwrap();
    let mut options = Options::default();
    assert!(matches!(
        sweep(&program, &[axis("q")], &options),
        Err(VerifyError::UnknownParam { .. })
    ));
    assert!(matches!(
        sweep(&program, &[axis("p"), axis("p")], &options),
        Err(VerifyError::VariedTwice(_))
    ));
    options.only = vec!["safety".into(), "no_trip".into()];
    assert!(matches!(
        sweep(&program, &[axis("p")], &options),
        Err(VerifyError::UnknownProperty { .. })
    ));
    let verified = verify(&Explorer::new(&program), &program, &options);
    assert!(matches!(verified, Err(VerifyError::UnknownProperty { .. })));
}

#[test]
fn a_sweep_of_a_const_never_forgets_changed_goals() {
    let program = Program::from_text("const N = 1; agent R[i in 1..N] { goals [done]; }").unwrap();
    let axes = [Axis::of_values("N", &["2".parse().unwrap()]).unwrap()];
    assert!(sweep(&program, &axes, &Options::default()).unwrap().has_false_result());
    let idle = program.with_goals(|_| Some(Vec::new()));
    // R1 keeps its empty list, and R2 is new.
    let larger = sweep(&idle, &axes, &Options::default()).unwrap().program;
    assert_eq!(Vec::from_iter(larger.agents().iter().map(|agent| agent.goals().len())), [0, 1]);
}

#[test]
fn goals_that_were_found_for_some_weights_do_not_count_for_others() {
    let text = "endless; param p = 0; agent A { beliefs idle; } environment E { beliefs on; }
        actions { on implies ring and rest; } effects { ring: ring implies rung; rest: rest; }
        events { rung implies send:(A) hi; sent:(E) hi implies adopt never; }
        probabilities { ring = p; }";
    let quiet = Program::from_text(text).unwrap();
    let quiet = verify(&Explorer::new(&quiet), &quiet, &Options::default()).unwrap().program;
    let ringing = quiet.with_params(&[("p", Rational::from_integer(1.into()))]).unwrap();
    assert!(quiet.never_has_goals() && !ringing.never_has_goals());
    assert!(prove(&quiet, &Default::default()).unwrap().result("no_trap").is_none());
    let mut options = Options::default();
    options.only = vec!["no_trap".into()];
    assert!(verify(&Explorer::new(&ringing), &ringing, &options).unwrap().has_false_result());
}

#[test]
fn only_the_same_graph_can_be_reweighted() {
    let program = program();
    let space = Explorer::new(&program).explore(&program, &Default::default()).unwrap();
    let others = [
        program.with_goals(|agent| (agent.name() == "A").then(|| agent.goals().to_vec())),
        program.with_goals(|agent| Some(agent.goals()[..1].to_vec())),
        program.with_any_goals(),
    ];
    assert!(space.reweighted(&program).is_some());
    assert!(others.iter().all(|other| space.reweighted(other).is_none()));
}

#[test]
fn open_params_are_a_typed_reason_that_names_no_flag() {
    let text = "param p; param q; agent A { goals [done]; }
                actions { a-goal-done implies go and wait; }
                effects { go: go implies done; wait: wait implies not done; }
                probabilities { go = p; wait = q; }";
    let program = Program::from_text(text).unwrap();
    let explorer = Explorer::new(&program);
    let open = vec!["p".to_owned(), "q".to_owned()];
    let mut options = Options::default();

    let verification = verify(&explorer, &program, &options).unwrap();
    let cycles = verification.result("cycles").unwrap();
    assert_eq!(cycles.unanswered, Some(Unanswered::OpenParams(open.clone())));
    assert_eq!(cycles.not_checked.as_deref(), Some("numbers need a value for p, q"));

    options.only = vec!["cycles".into()];
    let error = verify(&explorer, &program, &options).err().unwrap();
    assert!(matches!(error, VerifyError::NothingToCheck(_)));
    assert_eq!(error.open_params(), Some(open));

    let axis = Axis::of_values("p", &["0.1".parse().unwrap()]).unwrap();
    let error = sweep(&program, &[axis], &options).err().unwrap();
    assert_eq!(error.open_params(), Some(vec!["q".to_owned()]));
}
