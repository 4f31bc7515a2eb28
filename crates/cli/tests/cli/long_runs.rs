//! Runs that are too long to hold, or to finish in time.

use crate::run::{Finished, on_standard_input};

const COUNT: &str = "const K = 60000;
    agent A { beliefs at(0); goals [at(K)]; }
    actions { forall k. at(k) and k < K implies go(k); }
    effects { go: forall k. go(k) implies at(k + 1) and not at(k); }
    properties { ctl short: AG !A.at(K); }";

const ENDLESS_TOSSING: &str = "agent A { goals [never]; }
    actions { a-goal-never implies heads and tails; }
    effects { heads: heads implies up; tails: tails implies not up; }";

fn run(line: &str, text: &str) -> Finished {
    on_standard_input(&format!("{line} --threads 2"), text.as_bytes())
}

#[test]
fn a_long_counterexample_is_told_within_the_memory_limit() {
    for command in ["verify - --only short", "verify -", "prove -"] {
        let told = run(&format!("{command} --max-memory 120"), COUNT);
        assert_eq!(told.status, Some(1), "{told:?}");
        for words in ["fails after 60,000 cycles", "59,801 cycles left out", "does go(59999)"] {
            assert!(told.stdout.contains(words), "{told:?}");
        }
    }
}

#[test]
fn json_has_every_state_of_a_long_run() {
    let verified = run("verify - --only short --json --max-memory 120", COUNT).json();
    let simulated = run("simulate - --cycles 60000 --json --max-memory 120", COUNT).json();
    for trace in [&verified["results"][0]["trace"], &simulated["trace"]] {
        let states = trace["states"].as_array().unwrap();
        assert_eq!(states.len(), 60_001);
        for (index, state) in states.iter().enumerate() {
            assert_eq!(state["agents"][0]["beliefs"][0], format!("at({index})"));
        }
    }
}

#[test]
fn simulate_says_that_the_time_limit_has_stopped_it() {
    let line = "simulate - --runs 1000000000000 --cycles 20 --time-limit 0.2";
    let text = run(line, ENDLESS_TOSSING);
    assert!(text.status == Some(3) && text.stdout.contains("Stopped"), "{text:?}");
    let finished = run(&format!("{line} --json"), ENDLESS_TOSSING);
    let json = finished.json();
    assert_eq!((finished.status, json["complete"].as_bool()), (Some(3), Some(false)));
    assert_eq!(json["problems"][0], "the time limit of 0.2 s has passed");
}
