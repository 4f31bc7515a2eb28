//! `prove` against `verify`, and what `verify` still finds at a limit.

use vgoal_budget::{Budget, Exhausted};
use vgoal_explorer::Explorer;
use vgoal_semantics::Program;
use vgoal_testkit::random_mixed_spec;
use vgoal_verify::{
    Basis, Options, Proof, ProofOptions, ProofProgress, Verification, prove, verify,
};

fn verified(program: &Program, only: &[&str], most_states: usize) -> Option<Verification> {
    let mut options = Options::default();
    options.explore.max_states = Some(most_states);
    options.only = only.iter().map(|&name| name.into()).collect();
    verify(&Explorer::new(program), program, &options).ok()
}

fn on_the_circuit(program: &Program) -> Proof {
    let mut options = ProofOptions::default();
    options.max_states = Some(0);
    prove(program, &options).unwrap()
}

fn random_program(seed: u64) -> (String, Program) {
    let text = random_mixed_spec(seed) + "properties { pctl calm: P>=1 [G !error]; }";
    let program = Program::from_text(&text).unwrap().vary(|scenario| {
        scenario.requested.insert("no_deadlock".into());
        // The own invariant may name any other agent.
        scenario.without.extend(seed.is_multiple_of(3).then(|| "S".into()));
        scenario.any_goals = seed.is_multiple_of(5);
    });
    (text, program.unwrap())
}

/// Counts the verdicts, the false ones first.
fn compare(proof: &Proof, whole: &Verification, counts: &mut [usize; 2], text: &str) {
    assert_eq!(proof.problems, [""; 0], "{text}");
    assert!(!matches!(proof.basis, Some(Basis::States(_))), "{text}");
    for result in proof.results.iter().filter(|result| result.property.invariant().is_some()) {
        let name = &result.property.name;
        assert_eq!(result.value(), whole.result(name).unwrap().value(), "{name} in\n{text}");
        let triviality = &whole.result(name).unwrap().remarks.triviality;
        assert_eq!(result.remarks.triviality, *triviality, "{name} in\n{text}");
        assert_eq!(result.counterexample().is_some(), result.is_false(), "{name} in\n{text}");
        counts[usize::from(!result.is_false())] += 1;
    }
}

#[test]
fn the_circuit_gives_the_verdicts_of_the_graph() {
    let mut counts = [0, 0];
    for (text, program) in (0..200).map(random_program) {
        if let Some(whole) = verified(&program, &[], 300).filter(|whole| whole.complete) {
            compare(&on_the_circuit(&program), &whole, &mut counts, &text);
        }
    }
    assert!(counts.iter().all(|&count| count > 100), "{counts:?}");
}

#[test]
fn so_do_diagrams_and_learning_each_by_itself() {
    for method in ["diagrams", "learning"] {
        let (mut counts, methods) = ([0, 0], [method]);
        let mut options = ProofOptions::default();
        (options.max_states, options.methods) = (Some(0), &methods);
        for (text, program) in (200..400).map(random_program) {
            if let Some(whole) = verified(&program, &[], 300).filter(|whole| whole.complete) {
                compare(&prove(&program, &options).unwrap(), &whole, &mut counts, &text);
            }
        }
        assert!(counts.iter().all(|&count| count > 100), "{method}: {counts:?}");
    }
}

#[test]
fn so_it_does_on_fixtures_that_lack_one_rule() {
    let mut counts = [0, 0];
    let warehouse = include_str!("../../../fixtures/warehouse.vgoal").replace("N = 3", "N = 2");
    for fixture in [
        &warehouse,
        include_str!("../../../fixtures/deadlock.vgoal"),
        include_str!("../../../fixtures/radio.vgoal"),
    ] {
        for rule in fixture.lines().filter(|line| line.contains(" implies ") && line.ends_with(';'))
        {
            let text = fixture.replace(rule, "");
            let Ok(program) =
                Program::from_text(&text).map(|program| program.requesting(["no_deadlock"]))
            else {
                continue;
            };
            if let Some(whole) = verified(&program, &[], 20_000).filter(|whole| whole.complete) {
                compare(&on_the_circuit(&program), &whole, &mut counts, &text);
            }
        }
    }
    assert!(counts.iter().all(|&count| count > 20), "{counts:?}");
}

#[test]
fn searches_without_edges_and_at_a_limit_find_the_same_runs() {
    let length = |verification: &Verification, name: &str| {
        Some(verification.result(name)?.counterexample()?.trace.frames.len())
    };
    let (mut broken, mut traps) = (0, 0);
    for (text, program) in (0..400).map(random_program) {
        let Some(whole) = verified(&program, &[], 300).filter(|whole| whole.complete) else {
            continue;
        };
        let names = ["safety", "no_deadlock", "own", "calm"];
        let without_edges = verified(&program, &names, 300).unwrap();
        for name in names {
            assert_eq!(length(&without_edges, name), length(&whole, name), "{name} in\n{text}");
        }
        let Some(part) = verified(&program, &[], whole.counts.states - 1) else { continue };
        for result in part.results.iter().filter(|result| !result.answers.is_empty()) {
            let name = &*result.property.name;
            if result.remarks.triviality.is_some() {
                assert!(!whole.result(name).unwrap().is_false(), "{name} in\n{text}");
                continue;
            }
            assert!(
                result.is_false() && whole.result(name).unwrap().is_false(),
                "{name} in\n{text}"
            );
            if name == "no_trap" {
                traps += 1;
            } else {
                assert_eq!(length(&part, name), length(&whole, name), "{name} in\n{text}");
                broken += 1;
            }
        }
    }
    assert!(broken > 100 && traps > 10, "{broken} and {traps}");
}

/// Each move changes only what all believe, so nothing else tells who made which.
#[test]
fn a_run_of_many_agents_over_shared_beliefs_is_replayed() {
    let program = Program::from_text(
        "shared { predicates up; } agent R[i in 1..40] { beliefs me(i); goals [never]; }
         actions { a-goal-never implies stay; forall i. me(i) and not up(i) implies rise(i); }
         effects { stay: stay implies not tired; rise: forall i. rise(i) implies up(i); }
         probabilities { stay = 0.1; rise = 0.9; }
         properties { ctl low: AG exists i in 1..40. !R1.up(i); }",
    )
    .unwrap();
    assert_eq!(
        on_the_circuit(&program)
            .result("low")
            .unwrap()
            .counterexample()
            .unwrap()
            .trace
            .frames
            .len(),
        2
    );
}

/// Enumeration never ends here, and the circuit takes far too long to get to the fault.
#[test]
fn an_invariant_that_enumeration_breaks_does_not_hold_up_the_others() {
    let program = Program::from_text(
        "agent A { beliefs at(0); goals [never]; }
         actions { forall k. at(k) implies go(k); }
         effects { go: forall k. go(k) implies at(k + 1) and not at(k); }
         properties { ctl low: AG !A.at(30000); }",
    )
    .unwrap();
    let mut options = ProofOptions::default();
    let (budget, canceller) = Budget::default().cancellable();
    let cancel_at_restart = |now: ProofProgress| {
        if now.open == 1 {
            canceller.cancel();
        }
    };
    options.only = vec!["low".into(), "no_deadlock".into()];
    options.budget = budget;
    options.progress = Some(&cancel_at_restart);
    let proof = prove(&program, &options).unwrap();
    assert!(proof.result("low").unwrap().is_false());
    assert_eq!(proof.exhausted, Some(Exhausted::Cancelled));
}
