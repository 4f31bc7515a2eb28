//! Stand-ins for NuSMV and Storm, most of which misbehave.

use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::run::{finish, repository, vgoal};

/// A folder with a shell script `tool` and a folder `tmp` for vgoal's temporary files.
struct StandIn(tempfile::TempDir);

impl StandIn {
    fn new(script: &str) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        std::fs::create_dir(folder.path("tmp")).unwrap();
        // Another process writes it: a child of this one could hold it open, and so unrunnable.
        let write = "printf '#!/bin/sh\\n%s\\n' \"$1\" > \"$0\"";
        assert!(
            Command::new("sh")
                .args(["-c", write])
                .arg(folder.path("tool"))
                .arg(script)
                .status()
                .unwrap()
                .success()
        );
        std::fs::set_permissions(folder.path("tool"), PermissionsExt::from_mode(0o755)).unwrap();
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn verify(&self, flags: &str) -> Command {
        let mut command = vgoal(&format!("verify fixtures/collision.vgoal {flags}"));
        command
            .env("VGOAL_NUSMV", self.path("tool"))
            .env("VGOAL_STORM_PYTHON", self.path("tool"))
            .env("TMPDIR", self.path("tmp"));
        command
    }

    fn assert_tidy(&self) {
        assert_eq!(std::fs::read_dir(self.path("tmp")).unwrap().count(), 0);
    }
}

#[test]
fn a_tool_that_misbehaves_gives_no_verdict() {
    for engine in ["nusmv", "storm", "all"] {
        for (script, words) in [
            ("echo 'out of nodes' >&2; kill -SEGV $$", "| out of nodes"),
            ("echo 'hello there'", "| hello there"),
            ("true", "printed nothing"),
            ("echo '-- specification x is true'; echo 'answer true'", "did not give one proper"),
            ("echo thinking; sleep 600", "timeout"),
        ] {
            let tool = StandIn::new(script);
            let timeout = if words == "timeout" { 0.2 } else { 300.0 };
            finish(&mut tool.verify(&format!("--engine {engine} --timeout {timeout}")))
                .assert_refused(3, words);
            tool.assert_tidy();
        }
    }
}

#[test]
fn the_time_limit_ends_a_tool_and_keeps_the_other_answers() {
    for engines in ["builtin,nusmv", "builtin,storm"] {
        let tool = StandIn::new("sleep 600");
        let flags = format!("--engine {engines} --only safety --time-limit 3 --json");
        let done = finish(&mut tool.verify(&flags));
        let report = done.json();
        assert_eq!(done.status, Some(3));
        assert_eq!(report["results"][0]["engine"], "builtin");
        assert!(report["problems"][0].as_str().unwrap().contains("time limit of 3 s"), "{done:?}");
        tool.assert_tidy();
    }
}

#[test]
fn a_missing_tool_is_named_with_the_ways_to_get_it() {
    let empty = tempfile::tempdir().unwrap();
    let without_tools = |line| {
        let mut command = vgoal(line);
        command.env_clear().env("PATH", empty.path()).env("HOME", empty.path());
        command
    };
    let line = "verify fixtures/collision.vgoal --engine all";
    finish(&mut without_tools(line)).assert_refused(3, "`vgoal tools install` downloads it");
    finish(without_tools(line).env("VGOAL_NUSMV", "/no/such"))
        .assert_refused(3, "VGOAL_NUSMV is /no/such");
    finish(&mut without_tools("tools install"))
        .assert_refused(3, "To supply it yourself, set VGOAL_STORM_PYTHON");
}

#[test]
fn a_disagreement_is_loud() {
    let tool = StandIn::new("echo '-- specification AG safe is true'; echo 'answer false'");
    let done = finish(&mut tool.verify("--engine all --only safety"));
    assert_eq!(done.status, Some(3));
    assert!(
        done.stderr.contains(
            "DISAGREE on `safety`: builtin says false, nusmv says true, storm says false"
        ),
        "{done:?}"
    );
    assert!(done.stdout.contains("THE ENGINES DISAGREE"));
}

#[test]
fn engines_can_be_listed() {
    let tool = StandIn::new("echo '-- specification AG safe is false'; echo 'answer false'");
    for (list, expected) in [
        ("builtin,storm", &["builtin", "storm"][..]),
        ("storm,builtin,storm", &["builtin", "storm"]),
        ("storm", &["storm"]),
    ] {
        let report =
            finish(&mut tool.verify(&format!("--engine {list} --only safety --json"))).json();
        let results = report["results"].as_array().unwrap();
        assert_eq!(Vec::from_iter(results.iter().map(|result| &result["engine"])), expected);
    }
    finish(&mut tool.verify("--engine builtin,prism")).assert_refused(2, "invalid value 'prism'");
}

/// A cache whose launchers are this script, and a command that can find no other tool.
fn with_cached_launchers(launcher: &StandIn, line: &str) -> Command {
    let cache = if cfg!(target_os = "macos") { "Library/Caches" } else { ".cache" };
    for name in ["nusmv-2.5.4/NuSMV", "stormpy-2.0.0/python"] {
        let program = launcher.path(&format!("{cache}/vgoal/{name}"));
        std::fs::create_dir_all(program.parent().unwrap()).unwrap();
        if !program.exists() {
            std::fs::hard_link(launcher.path("tool"), program).unwrap();
        }
    }
    let mut command = vgoal(line);
    command.env_clear().env("PATH", launcher.path("tmp")).env("HOME", launcher.path(""));
    command
}

#[test]
fn a_launcher_that_lost_its_python_is_noticed() {
    let launcher = StandIn::new("exec /no/such/python3");
    for line in [
        "tools",
        "verify fixtures/collision.vgoal --engine nusmv",
        "verify fixtures/collision.vgoal --engine storm",
    ] {
        let done = finish(&mut with_cached_launchers(&launcher, line));
        done.assert_refused(3, "`vgoal tools install` mends it");
        done.assert_refused(3, "/no/such/python3");
    }
    let done = finish(&mut with_cached_launchers(&launcher, "tools install --if-missing"));
    done.assert_refused(3, "Downloading Storm");
}

#[test]
fn a_cached_tool_that_fails_on_one_model_is_not_called_broken() {
    let launcher = StandIn::new(r#"[ "$1" = trial.smv ] && echo 'is true' || exit 9"#);
    let line = "verify fixtures/collision.vgoal --engine nusmv";
    finish(&mut with_cached_launchers(&launcher, line)).assert_refused(3, "NuSMV failed");
}

fn wait_until(condition: impl Fn() -> bool) {
    let patience = (0..6000).inspect(|_| std::thread::sleep(std::time::Duration::from_millis(10)));
    assert!(patience.into_iter().any(|_| condition()), "it never happened");
}

fn is_running(process: &str) -> bool {
    // A slim Linux has no `ps`.
    let state = if cfg!(target_os = "linux") {
        std::fs::read_to_string(format!("/proc/{process}/stat")).unwrap_or_default()
    } else {
        finish(Command::new("ps").args(["-o", "stat=", "-p", process])).stdout
    };
    !state.trim().is_empty() && !state.contains('Z')
}

#[test]
fn nothing_outlives_a_signal() {
    // SIGINT takes the same way, but is ignored where the tests run in the background.
    for (name, number) in [("TERM", 15), ("XCPU", 24), ("ALRM", 14), ("ABRT", 6)] {
        assert_nothing_outlives(name, number);
    }
}

fn assert_nothing_outlives(signal: &str, number: i32) {
    let tool = StandIn::new(
        "sleep 600 & echo $$ $! > \"${0%/*}/new\"; mv \"${0%/*}/new\" \"${0%/*}/processes\"; wait",
    );
    let mut command = tool.verify("--engine nusmv");
    // Some of these signals may leave a core file in the working folder.
    let fixtures = repository().join("fixtures");
    std::os::unix::fs::symlink(fixtures, tool.path("fixtures")).unwrap();
    let mut child = command.current_dir(tool.path("")).stdout(Stdio::null()).spawn().unwrap();
    wait_until(|| Path::exists(&tool.path("processes")));
    let processes = std::fs::read_to_string(tool.path("processes")).unwrap();
    assert!(processes.split_whitespace().all(is_running));
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -{signal} {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(child.wait().unwrap().signal(), Some(number));
    wait_until(|| !processes.split_whitespace().any(is_running));
    tool.assert_tidy();
}
