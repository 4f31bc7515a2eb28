//! Work that meets a limit stops, and gives what it has.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use vgoal_budget::{Budget, Exhausted};
use vgoal_checker::{Checker, Value};
use vgoal_circuit::{Bounds, GroundError, Grounded};
use vgoal_explorer::{Explorer, StopReason};
use vgoal_semantics::Program;
use vgoal_verify::{Options, ProofOptions, Unanswered};

fn broadcast(agents: usize) -> Program {
    Program::from_text(&format!(
        "agent R[i in 1..{agents}] {{ goals [done]; }}
         actions {{ not done implies go; }}
         effects {{ go: go implies done; }}
         events {{ not done implies send:(allother) hi; }}"
    ))
    .unwrap()
}

fn count_to(end: usize) -> Program {
    Program::from_text(&format!(
        "agent A {{ beliefs at(0); goals [at({end})]; }}
         actions {{ forall k. at(k) and k < {end} implies go(k); }}
         effects {{ go: forall k. go(k) implies at(k + 1) and not at(k); }}"
    ))
    .unwrap()
}

/// Says to stop from the question with this number on.
fn stop_at(last: usize) -> impl Fn() -> bool + Sync {
    let asked = AtomicUsize::new(0);
    move || asked.fetch_add(1, Ordering::Relaxed) >= last
}

#[test]
fn exploring_stops_within_the_initial_state_and_within_one_step() {
    let program = broadcast(200);
    for (last, states) in [(100, 0), (300, 1)] {
        let is_cancelled = stop_at(last);
        let mut options = vgoal_explorer::Options::default();
        options.is_cancelled = Some(&is_cancelled);
        let stopped = Explorer::new(&program).explore(&program, &options).err().unwrap();
        assert_eq!(stopped.reason, StopReason::Cancelled);
        assert_eq!((stopped.counts.states, stopped.counts.transitions), (states, 0));
    }
}

#[test]
fn a_circuit_is_stopped_anywhere_and_its_bounds_stay_good() {
    let program = broadcast(40);
    let latches = |bounds: &mut Bounds, is_stopped: &dyn Fn() -> bool| {
        Grounded::new(&program, bounds, is_stopped).map(|own| own.circuit.latches.len())
    };
    let asked = AtomicUsize::new(0);
    let all = latches(&mut Bounds::new(&program), &|| {
        asked.fetch_add(1, Ordering::Relaxed) == usize::MAX
    });
    for last in (0..asked.into_inner()).step_by(17) {
        let mut bounds = Bounds::new(&program);
        assert_eq!(latches(&mut bounds, &stop_at(last)), Err(GroundError::Stopped));
        assert_eq!(latches(&mut bounds, &|| false), all);
    }
}

#[test]
fn a_long_road_gets_all_its_bits() {
    let circuit = vgoal_verify::circuit(&count_to(20_000), &ProofOptions::default()).unwrap();
    assert!(circuit.is_exact());
}

#[test]
fn without_time_for_bounds_the_circuit_is_inexact_and_without_a_budget_there_is_none() {
    let program = count_to(1_000_000);
    let mut options = ProofOptions::default();
    options.timeout = Duration::ZERO;
    assert!(!vgoal_verify::circuit(&program, &options).unwrap().is_exact());
    options.budget = Budget::default().within(Duration::ZERO);
    let error = vgoal_verify::circuit(&program, &options).err().unwrap();
    assert_eq!(error.to_string(), "there is no circuit: the time limit of 0 s has passed");
}

#[test]
fn verdicts_stand_when_a_number_uses_up_the_time() {
    let program = Program::from_text(
        "agent A { beliefs at(1500); goals [at(3000)]; }
         actions { forall k. at(k) implies up(k); forall k. at(k) and k > 0 implies down(k); }
         effects {
           up: forall k. up(k) implies at(k + 1) and not at(k);
           down: forall k. down(k) implies at(k - 1) and not at(k);
         }
         properties {
           pctl slower: P=? [F<=4000000 final];
           ctl low: AG !A.at(1502);
         }",
    )
    .unwrap();
    let allowed = Duration::from_millis(1_500);
    let budget = Budget::default().within(allowed);
    let mut options = Options::default();
    options.explore.budget = &budget;

    let found = vgoal_verify::verify(&Explorer::new(&program), &program, &options).unwrap();

    let result = |name| found.result(name).unwrap();
    assert_eq!(result("no_trap").value(), Some(Value::Verdict(true)));
    assert!(result("low").counterexample().is_some());
    let late = Unanswered::Undecided(Exhausted::Time(allowed).to_string());
    assert_eq!(result("slower").unanswered, Some(late));
}

#[test]
fn fault_analysis_is_left_out_without_a_budget() {
    let program = Program::from_text(
        "agent Bot { goals [there]; }
         actions { a-goal-there implies walk and trip; }
         effects { walk: walk implies there; trip: trip implies broken; }
         faults { crash broken; }",
    )
    .unwrap();
    let space = Explorer::new(&program).explore(&program, &Default::default()).unwrap();
    let (budget, canceller) = Budget::default().cancellable();
    let checker = Checker::new(space.graph()).with_budget(budget);
    assert_eq!(vgoal_blame::analyse(&space, &checker).unwrap().len(), 1);
    canceller.cancel();
    assert!(vgoal_blame::analyse(&space, &checker).unwrap().is_empty());
}
