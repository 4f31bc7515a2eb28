//! Results for other people: requirements, `--require-all`, `--junit` and `vgoal report`.

use std::path::Path;
use std::process::Command;

use crate::run::{Finished, finish, vgoal};

const REQUIREMENT: &str = "A <b>never</b> breaks & \"stays\" whole ]]> \u{1}\n{{ 6 * 7 }}";

const SPEC: &str = "agent A { goals [there]; }
actions { a-goal-there implies go and fall; }
effects { go: go implies there; fall: fall implies broken; }
properties {
  # Not this one.

  # A <b>never</b> breaks & \"stays\" whole ]]> \u{1}
  # {{ 6 * 7 }}
  ctl whole: AG !A.broken;
  ctl sane: AG (A.there -> !A.a-goal-there); # Nor this.
  ctl possible: EF A.there;
  ctl anyway: AG true;
}
";

fn run(folder: &Path, line: &str) -> Finished {
    if !folder.join("a.vgoal").exists() {
        std::fs::write(folder.join("a.vgoal"), SPEC).unwrap();
    }
    finish(vgoal(line).current_dir(folder))
}

#[test]
fn require_all_fails_on_what_is_unchecked_or_trivial() {
    let folder = tempfile::tempdir().unwrap();
    let cases = [
        ("verify --only sane,possible", 0),
        ("verify --only sane,anyway", 3),
        ("verify --only sane,safety", 3),
        ("verify", 1),
        ("prove --only sane", 0),
        ("simulate --runs 30", 1),
    ];
    for (line, status) in cases {
        let done = run(folder.path(), &format!("{line} a.vgoal --require-all"));
        assert_eq!(done.status, Some(status), "{line}: {done:?}");
    }
    std::fs::write(
        folder.path().join("a.vgoal"),
        SPEC.replace("!A.broken", "(A.there | !A.there | A.broken)"),
    )
    .unwrap();
    for command in ["prove", "quick", "simulate --runs 3"] {
        assert_eq!(run(folder.path(), &format!("{command} a.vgoal")).status, Some(0));
        let done = run(folder.path(), &format!("{command} a.vgoal --require-all"));
        assert!(
            done.status == Some(3) && done.stderr.contains("`possible` is not checked"),
            "{done:?}"
        );
    }
}

#[test]
#[cfg_attr(no_pytest, ignore = "needs python3 and pip")]
fn a_real_reader_accepts_the_junit_file() {
    const READ: &str = "import json, junitparser
cases = [case for suite in junitparser.JUnitXml.fromfile('a.xml') for case in suite]
print(json.dumps({c.name: [[type(r).__name__ for r in c.result], c.system_out] for c in cases}))";
    let folder = tempfile::tempdir().unwrap();
    run(folder.path(), "prove a.vgoal --junit a.xml --require-all");
    let cases =
        finish(Command::new("python3").args(["-c", READ]).current_dir(folder.path())).json();
    let kinds =
        ["whole", "sane", "possible", "anyway", "safety"].map(|name| cases[name][0][0].as_str());
    assert_eq!(kinds, [Some("Failure"), None, Some("Error"), Some("Error"), Some("Skipped")]);
    assert!(
        cases["whole"][1].as_str().unwrap().starts_with(&REQUIREMENT.replace('\u{1}', "\u{fffd}")),
        "{cases}"
    );
}

#[test]
fn the_joined_page_says_who_found_what_and_keeps_text_as_text() {
    let folder = tempfile::tempdir().unwrap();
    let save = |name: &str, line: &str| {
        let done = run(folder.path(), &format!("{line} a.vgoal --json"));
        std::fs::write(folder.path().join(name), &done.stdout).unwrap();
        done.json()
    };
    let proof = save("1.json", "prove --timing any");
    let requirements = proof["about"]["properties"].as_array().unwrap().iter();
    assert!(requirements.map(|own| &own["requirement"]).eq([REQUIREMENT, "", "", ""].iter()));
    save("2.json", "simulate --runs 5");
    save("3.json", "quick");
    let page = run(folder.path(), "report 1.json 2.json 3.json").stdout;
    for phrase in [
        "Fails: whole.",
        "Nobody checked: possible.",
        "&lt;b&gt;never",
        "{{ 6 * 7 }}",
        "by any amount",
    ] {
        assert!(page.contains(phrase), "{phrase} in {page}");
    }
    assert!(!page.contains("different versions") && !page.contains("<b>never"));

    std::fs::write(folder.path().join("a.vgoal"), SPEC.to_owned() + "# More.").unwrap();
    let mut released = save("4.json", "verify");
    let page = run(folder.path(), "report 1.json 4.json").stdout;
    assert!(page.contains("different versions") && !page.contains("Nobody checked"));
    released.as_object_mut().unwrap().remove("about");
    std::fs::write(folder.path().join("5.json"), format!("\u{feff}{released}")).unwrap();
    assert!(run(folder.path(), "report 5.json").stdout.contains("do not say which version"));
    let mut undecided = proof;
    undecided["problems"] = serde_json::json!(["`possible` is undecided: time ran out"]);
    std::fs::write(folder.path().join("6.json"), undecided.to_string()).unwrap();
    let page = run(folder.path(), "report 4.json 6.json").stdout;
    assert!(page.contains("partly undecided") && page.contains("or timing: possible."), "{page}");
    run(folder.path(), "report a.vgoal").assert_refused(2, "cannot read a.vgoal: it is not JSON");
    run(folder.path(), "report 1.json -o 1.json").assert_refused(2, "another input");
}
