//! Sub-scenarios share their cycles. Each must still get the results that it gets by itself.

use vgoal_explorer::Explorer;
use vgoal_quick_detect::{Checked, Options, detect};
use vgoal_semantics::Program;
use vgoal_testkit::random_mixed_spec;
use vgoal_verify::{Verification, VerifyError, verify};

#[test]
fn a_request_for_no_deadlock_is_kept() {
    let program =
        Program::from_text("agent A { goals [done]; }").unwrap().requesting(["no_deadlock"]);
    let detection = detect(&program, &Options::default());
    assert!(detection.checked[0].verification.result("no_deadlock").unwrap().is_false());
}

#[test]
fn each_sub_scenario_has_the_results_of_verify() {
    let mut options = Options::default();
    options.verify.explore.max_states = Some(200);
    let mut timed = 0;
    for text in (0..200).map(random_mixed_spec) {
        let detection = detect(&Program::from_text(&text).unwrap(), &options);
        assert!(matches!(detection.failure, None | Some((_, VerifyError::Stopped(_)))), "{text}");
        let mut alone = options.verify.clone();
        alone.only = detection.properties.clone();
        let summary = |verification: &Verification| {
            let value = |name: &String| verification.result(name).unwrap().value();
            (verification.counts, Vec::from_iter(detection.properties.iter().map(value)))
        };
        for Checked { scenario, verification, .. } in &detection.checked {
            let program = &scenario.program;
            let expected = verify(&Explorer::new(program), program, &alone).unwrap();
            assert_eq!(summary(verification), summary(&expected), "{} of\n{text}", scenario.number);
            timed += usize::from(!program.is_lockstep() && scenario.without.is_empty());
        }
    }
    assert!(timed > 50, "only {timed} whole systems had timing");
}
