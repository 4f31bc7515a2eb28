//! `vgoal run`, and what it survives.

mod fleet;
mod logs;

use std::io::{BufRead, BufReader};

use serde_json::json;

use self::fleet::Fleet;
use crate::run::{finish, vgoal};

const DOCK: &str = "run crates/cli/tests/cases/audits/dock.vgoal";

fn start(flags: &str) -> Fleet {
    Fleet::start(vgoal(&format!("{DOCK} {flags}")))
}

#[test]
fn the_lines_are_those_of_the_protocol() {
    let mut fleet = start("--timing any --json");
    fleet.start.as_object_mut().unwrap().remove("run").unwrap();
    let agents = ["R1", "R2", "Lock"];
    assert_eq!(
        fleet.start,
        json!({"type": "start", "format": 1, "agents": agents, "resumed": false})
    );
    let offer = fleet.next();
    let options = json!([
        {"action": "drive", "name": "drive", "args": [], "weight": 0.9,
         "outcomes": [{"adds": ["near"], "removes": ["far"]}]},
        {"action": "slip", "name": "slip", "args": [], "weight": 0.1,
         "outcomes": [{"adds": [], "removes": []}]},
    ]);
    assert_eq!(
        offer,
        json!({"type": "act", "id": 1, "agent": "R1", "may_pass": true, "options": options})
    );

    fleet.say(json!({"type": "pass", "id": 1}));
    assert_eq!(fleet.work(), json!({"type": "end", "reason": "final", "open": []}));
    let done = fleet.finish();
    assert!(done.status == Some(0) && done.stderr.contains("no_deadlock, one_docked"), "{done:?}");
    assert_eq!((&done.json()["ending"], &done.json()["actions"]), (&"final".into(), &6.into()));
}

#[test]
fn at_free_speeds_nobody_waits_for_a_busy_robot_and_in_rounds_all_do() {
    let mut fleet = start("--timing any");
    let _busy = fleet.next();
    for action in ["drive", "dock", "undock"] {
        let offer = fleet.next();
        assert_eq!(
            (&offer["agent"], &offer["options"][0]["action"]),
            (&"R2".into(), &action.into())
        );
        fleet.carry_out(&offer);
    }
    fleet.say(json!({"type": "stop"}));
    fleet.say(json!({"type": "stop"}));
    assert_eq!(fleet.next(), json!({"type": "end", "reason": "stopped", "open": [1]}));
    assert_eq!(fleet.finish().status, Some(0));

    let mut fleet = start("--unproved --patience 0.05");
    let [first, _silent] = [fleet.next(), fleet.next()];
    assert_eq!(first["may_pass"], false);
    fleet.carry_out(&first);
    let mut warnings = BufReader::new(fleet.process.stderr.take().unwrap()).lines();
    let warning =
        warnings.find(|line| line.as_ref().unwrap().contains("offer 2")).unwrap().unwrap();
    assert!(
        warning.contains("to R2 (drive, slip) has had no answer") && warning.ends_with("Lock"),
        "{warning}"
    );
    fleet.say(json!({"type": "stop"}));
    fleet.say(json!({"type": "done", "id": 2, "action": "slip"}));
    assert_eq!(fleet.next(), json!({"type": "end", "reason": "stopped", "open": []}));
    assert!(fleet.finish().stdout.contains("2 actions in 1 step"));
}

#[test]
fn a_signal_stops_as_the_adapter_can() {
    let mut fleet = start("--timing any --unproved");
    let [first, _] = [fleet.next(), fleet.next()];
    let mut notes = BufReader::new(fleet.process.stderr.take().unwrap()).lines();
    fleet.signal("TERM");
    assert!(notes.any(|line| line.unwrap().contains("stopping")));
    fleet.carry_out(&first);
    fleet.say(json!({"type": "pass", "id": 2}));
    assert_eq!(fleet.next(), json!({"type": "end", "reason": "stopped", "open": []}));
    assert_eq!(fleet.finish().status, Some(0));
}

#[test]
fn an_answer_that_was_not_on_offer_is_a_divergence() {
    for (answer, words) in [
        (
            json!({"type": "done", "id": 1, "action": "dock"}),
            "R1 did dock, but offer 1 has only drive, slip",
        ),
        (
            json!({"type": "done", "id": 1, "action": "slip", "outcome": 1}),
            "outcome 1, but offer 1 has only 0",
        ),
        (json!({"type": "pass", "id": 1}), "the timing does not let R1 wait"),
    ] {
        let mut fleet = start("--unproved");
        let _offers = [fleet.next(), fleet.next()];
        fleet.say(answer);
        assert_eq!(fleet.next(), json!({"type": "end", "reason": "divergence", "open": [1, 2]}));
        let done = fleet.finish();
        assert!(done.status == Some(1) && done.stdout.contains(words), "{done:?}");
    }
}

#[test]
fn a_fault_ends_the_run_with_its_story() {
    for (line, reason, words) in [
        ("fixtures/collision.vgoal", "violation", "lacks the safety atom"),
        ("fixtures/deadlock.vgoal", "violation", "no_deadlock is broken"),
        (
            "fixtures/deadlock.vgoal --ltl 'G !Inbound.does-arrive'",
            "violation",
            "this run breaks G !Inbound",
        ),
        ("fixtures/doomed.vgoal --param p_gust=1", "crash", "the system crashes"),
    ] {
        let mut fleet = Fleet::start(vgoal(&format!("run {line} --unproved")));
        assert_eq!(fleet.work()["reason"], reason, "{line}");
        let done = fleet.finish();
        assert!(done.status == Some(1) && done.stdout.contains(words), "{done:?}");
    }
}

#[test]
fn nothing_starts_that_is_unproved_or_cannot_run() {
    let folder = tempfile::tempdir().unwrap();
    let mark = folder.path().join("started");
    let run =
        |line: &str| finish(vgoal(line).args(["--adapter", "touch $MARK"]).env("MARK", &mark));
    let done = run("run fixtures/collision.vgoal");
    assert!(done.status == Some(1) && done.stdout.contains("safety fails"), "{done:?}");
    let done = run("run bench/protocols/quorum.vgoal --param N=12 --timing any --timeout 0.2");
    assert!(done.status == Some(3) && done.stderr.contains("not started"), "{done:?}");
    for kind in ["wait", "delay", "lose"] {
        run(&format!("{DOCK} --timing {kind}=1")).assert_refused(2, &format!("`{kind} = 1`"));
    }
    run(&format!("{DOCK} --any-goals")).assert_refused(2, "`--any-goals` cannot be run");
    assert!(!mark.exists());

    for adapter in ["no-such-adapter --fast", "./README.md", "A=1 no-such-adapter", " "] {
        finish(vgoal(DOCK).args(["--adapter", adapter]))
            .assert_refused(2, "cannot start the adapter");
    }
}
