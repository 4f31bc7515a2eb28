//! `vgoal audit` beyond its snapshots: logs of `run`, large fleets, and its files.

use crate::run::{finish, on_standard_input, repository, vgoal};

const DOCK: &str = "crates/cli/tests/cases/audits/dock.vgoal";
/// `vgoal run` wrote this in format 1. Every later release must audit and resume it.
pub(crate) const STORED_LOG: &str = "crates/cli/tests/logs/dock-format-1.jsonl";

fn stored_log() -> String {
    std::fs::read_to_string(repository().join(STORED_LOG)).unwrap()
}

fn audit(flags: &str, log: &str) -> serde_json::Value {
    on_standard_input(&format!("audit {DOCK} - --json {flags}"), log.as_bytes()).json()
}

#[test]
fn a_log_of_run_is_followed_step_by_step() {
    let found = audit("--timing any", &stored_log());
    assert_eq!((&found["verdict"], &found["explained"]), (&"explained".into(), &4.into()));
    assert_eq!(audit("--timing any --observed dock", &stored_log())["explained"], 1);

    let is_docking = |line: &str| line.contains(r#""type":"step""#) && line.contains(r#""dock""#);
    let line = stored_log().lines().position(is_docking).unwrap() + 1;
    let found = audit("--timing any", &stored_log().replace(r#""dock""#, r#""undock""#));
    assert_eq!(found["unexplained"]["line"], line);
    assert_eq!(found["unexplained"]["cause"], "impossible");
}

#[test]
fn a_log_of_another_system_is_judged_by_its_actions() {
    assert_eq!(audit("--observed dock,undock", &stored_log())["verdict"], "explained");
    let found = audit("--timing any --without Lock", &stored_log());
    assert_eq!(
        (&found["verdict"], &found["unexplained"]["action"]),
        (&"unexplained".into(), &"dock".into())
    );
}

#[test]
fn a_fleet_with_more_timings_than_can_be_listed_is_explained() {
    let visit = |robot| format!("R{robot},dock\nR{robot},undock\n");
    let log = "agent,action\n".to_owned() + &(1..=30).rev().map(visit).collect::<String>();
    let found = audit("--timing any --param N=30 --observed dock,undock", &log);
    assert_eq!((&found["verdict"], &found["explained"]), (&"explained".into(), &60.into()));
}

#[test]
fn a_report_never_replaces_the_log_and_keeps_its_text_as_text() {
    let folder = tempfile::tempdir().unwrap();
    let (log, page) = (folder.path().join("<i>.csv"), folder.path().join("page.html"));
    let content = "agent,action,time\n<b>,dock,<u>\x1b[2J\n";
    std::fs::write(&log, content).unwrap();
    let audit =
        |report| finish(vgoal(&format!("audit {DOCK}")).arg(&log).arg("--report").arg(report));
    audit(&log).assert_refused(2, "cannot write");
    assert_eq!(std::fs::read_to_string(&log).unwrap(), content);

    let done = audit(&page);
    assert!(done.status == Some(1) && !done.stdout.contains('\x1b'), "{done:?}");
    let html = std::fs::read_to_string(&page).unwrap();
    assert!(
        html.contains("&lt;i&gt;.csv:2 (time &lt;u&gt;") && html.contains("<code>&lt;b&gt;</code>")
    );
}
