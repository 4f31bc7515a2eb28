//! Whatever ends a run, its log can be resumed.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};

use super::DOCK;
use super::fleet::{Fleet, with_log};
use crate::audits::STORED_LOG;
use crate::run::{finish, repository, vgoal};

fn start(flags: &str, log: &Path) -> Fleet {
    Fleet::start(with_log(&format!("{DOCK} --timing any --unproved {flags}"), log))
}

#[track_caller]
fn resume_to_the_end(log: &Path) {
    let mut fleet = start("--resume --json", log);
    assert_eq!(fleet.work()["reason"], "final");
    assert_eq!(fleet.finish().json()["actions"], 6);
    let audit = finish(vgoal(&format!("{} --timing any", DOCK.replace("run", "audit"))).arg(log));
    assert!(audit.stdout.contains("a run shows its 6 actions"), "{audit:?}");
}

#[test]
fn a_broken_adapter_gets_a_clear_message_and_leaves_a_log_to_resume() {
    let huge = format!(r#"{{"type":"stop","padding":"{}"}}"#, "x".repeat(1 << 20));
    for (line, words) in [
        (None, "the adapter has ended before the run (exit status: 0)"),
        (Some("Traceback \x1b[2J"), "line 2 is not of the protocol: it is no JSON object"),
        (Some(r#"{"type":"done","id":2}"#), "missing field `action`"),
        (Some(r#"{"type":"dance"}"#), "unknown variant `dance`"),
        (Some(&huge), "line 2 is longer than 1 MiB"),
        (Some(r#"{"type":"pass","id":77}"#), "offer 77, which is not open: no offer has had"),
        (Some(r#"{"type":"done","id":1,"action":"drive"}"#), "it has been answered already"),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let log = folder.path().join("log");
        let mut fleet = start("", &log);
        let first = fleet.next();
        fleet.carry_out(&first);
        if let Some(line) = line {
            fleet.say(line);
            assert_eq!(fleet.end()["reason"], "error");
        }
        let done = fleet.finish();
        assert!(done.status == Some(3) && done.stderr.contains(words), "{done:?}");
        assert!(!done.stderr.contains('\x1b'));
        resume_to_the_end(&log);
    }
}

#[test]
fn kills_lose_no_action_and_repeat_none_under_a_new_id() {
    for timing in ["any", "lockstep"] {
        let folder = tempfile::tempdir().unwrap();
        let log = folder.path().join("log");
        let line = format!("{DOCK} --param N=8 --unproved --json --timing {timing}");
        let mut offers: BTreeMap<u64, Value> = BTreeMap::new();
        let mut run_name = None;
        let last = (0..).find_map(|life| {
            let resume = if life > 0 { "--resume" } else { "" };
            let mut fleet = Fleet::start(with_log(&format!("{line} {resume}"), &log));
            assert_eq!(fleet.start["resumed"], life > 0);
            assert_eq!(*run_name.get_or_insert(fleet.start["run"].clone()), fleet.start["run"]);
            // The kill races with the last answer, so it strikes at any point of its handling.
            for _ in 0..1 + life % 3 {
                let offer = fleet.next();
                let Some(id) = offer["id"].as_u64() else { return Some(fleet.finish()) };
                assert_eq!(*offers.entry(id).or_insert(offer.clone()), offer);
                fleet.carry_out(&offer);
            }
            std::thread::sleep(std::time::Duration::from_micros(life % 7 * 200));
            fleet.process.kill().unwrap();
            fleet.finish();
            None
        });
        assert_eq!((offers.len(), &last.unwrap().json()["actions"]), (24, &24.into()));
    }
}

#[test]
fn the_stored_log_is_resumed_wherever_it_is_cut() {
    let whole = std::fs::read(repository().join(STORED_LOG)).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let log = folder.path().join("log");
    let line_ends = (0..whole.len()).filter(|&at| whole[at] == b'\n');
    for length in line_ends.flat_map(|at| [at - 20, at + 1]).chain([0, 5, whole.len() - 1]) {
        std::fs::write(&log, &whole[..length]).unwrap();
        resume_to_the_end(&log);
    }
}

#[test]
fn a_full_disk_ends_the_run_before_an_offer_that_the_log_lacks() {
    let folder = tempfile::tempdir().unwrap();
    let log = folder.path().join("log");
    let plain = with_log(&format!("{DOCK} --timing any --unproved"), &log);
    let mut limited = Command::new("sh");
    limited.args(["-c", r#"ulimit -f 1; exec "$0" "$@""#]).arg(plain.get_program());
    limited.args(plain.get_args()).current_dir(repository());
    let mut fleet = Fleet::start(limited);
    let end = loop {
        let line = fleet.next();
        let Some(id) = line["id"].as_u64() else { break line };
        let written = std::fs::read_to_string(&log).unwrap();
        assert!(written.contains(&format!(r#"{{"type":"offer","id":{id},"#)), "{written}");
        fleet.carry_out(&line);
    };
    let done = fleet.finish();
    assert!(end["reason"] == "error" && done.status == Some(3), "{done:?}");
    assert!(done.stderr.contains("cannot write the log"), "{done:?}");
    resume_to_the_end(&log);
}

#[test]
fn a_log_is_never_overwritten_and_only_its_own_system_resumes_it() {
    let folder = tempfile::tempdir().unwrap();
    let log = folder.path().join("log");
    let run = |flags: &str| finish(&mut with_log(&format!("{DOCK} --adapter true {flags}"), &log));
    run("--resume").assert_refused(2, "cannot resume");

    let stored = std::fs::read_to_string(repository().join(STORED_LOG)).unwrap();
    let other = "log:1: it is the log of another system";
    for (content, flags, words) in [
        (stored.clone(), "--timing any", "is never overwritten"),
        (stored.clone(), "--resume", other),
        (stored.clone(), "--resume --timing any --param N=3", other),
        (stored.clone(), "--resume --timing any --goals R1=", other),
        (stored.replace(r#""format":1"#, r#""format":2"#), "--resume", "needs a newer vgoal"),
        (
            stored.replacen("offer", "of\0er", 1),
            "--resume --timing any",
            "log:2: this line is damaged",
        ),
        (
            stored.replace("drive", "dock"),
            "--resume --timing any",
            "does not follow from those before",
        ),
        ("my notes".into(), "--resume", "this is not a log"),
    ] {
        std::fs::write(&log, &content).unwrap();
        run(flags).assert_refused(2, words);
        assert_eq!(std::fs::read_to_string(&log).unwrap(), content);
    }

    std::fs::write(&log, stored).unwrap();
    let mut fleet = start("--resume", &log);
    run("--resume --timing any").assert_refused(2, "another run is writing the log");
    fleet.say(json!({"type": "stop"}));
    fleet.work();
    assert_eq!(fleet.finish().status, Some(0));
}
