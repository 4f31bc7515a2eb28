//! The commands that write files.

use crate::run::{finish, on_standard_input, repository, vgoal, without_timings};

#[test]
fn an_imported_script_gives_the_same_results() {
    let folder = tempfile::tempdir().unwrap();
    for (name, flags) in
        [("lift", "--param p_stuck=0.1"), ("lift", ""), ("interpreter", ""), ("no-call", "")]
    {
        let (script, text) = (
            repository().join(format!("crates/cli/tests/cases/python/{name}.py")),
            folder.path().join("out.vgoal"),
        );
        assert_eq!(finish(vgoal("import").arg(&script).arg("-o").arg(&text)).status, Some(0));
        let [before, after] = [&script, &text]
            .map(|file| finish(vgoal(&format!("verify --stats {flags}")).arg(file)));
        let results = |output: &str| without_timings(output.split_once(": ").unwrap().1);
        assert_eq!(
            (before.status, results(&before.stdout)),
            (after.status, results(&after.stdout))
        );
    }
}

#[test]
fn a_flag_settles_the_value_that_a_script_leaves_in_doubt() {
    let script =
        std::fs::read_to_string(repository().join("crates/cli/tests/cases/python/given.py"));
    let script = script.unwrap().replace("p_grip=0)", "float(input()))");
    let check =
        |flags| on_standard_input(&format!("check - --deny-warnings {flags}"), script.as_bytes());
    check("").assert_refused(2, "only running would tell the value of `p_grip`");
    assert_eq!(check("--param p_grip=0.5").status, Some(0));
}

#[test]
fn an_export_warns_of_what_storm_would_get_wrong() {
    let spec = r#"agent A { beliefs home; goals [done]; }
        actions { home implies go; }
        effects { go: go implies done and not home; }
        rewards { cost: go = 0; }
        properties {
          pctl late: P=? [A.done U[1,2] A.home];  pctl never: P<=0 [A.done U[1,2] A.home];
          pctl free: R{"cost"}<=0 [F A.done];  pctl plain: P=? [A.home U<=2 A.done];
        }"#;
    let folder = tempfile::tempdir().unwrap();
    let line = format!("export - --format prism -o '{}/m.pm'", folder.path().display());
    let done = on_standard_input(&line, spec.as_bytes());
    let properties = std::fs::read_to_string(folder.path().join("m.props")).unwrap();
    for (name, is_risky) in [("late", true), ("never", true), ("free", true), ("plain", false)] {
        assert_eq!(done.stderr.contains(&format!("take care with `{name}`")), is_risky, "{done:?}");
        assert_eq!(properties.contains(&format!("// Take care with {name}:")), is_risky);
        assert!(properties.contains(&format!("\n\"{name}\": ")), "{properties}");
    }
}

#[test]
fn two_outputs_cannot_share_a_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let run = |line: &str| finish(vgoal(line).current_dir(folder.path()));
    run("new door.vgoal");
    std::fs::create_dir(path("sub")).unwrap();
    std::fs::write(path("old"), "precious").unwrap();
    std::fs::hard_link(path("old"), path("hard")).unwrap();
    for (link, target) in [("soft", "old"), ("dangling", "z"), ("here", "."), ("m.props", "m.pm")] {
        std::os::unix::fs::symlink(target, path(link)).unwrap();
    }
    for (first, second) in [
        ("z", "z"),
        ("z", "./sub/../z"),
        ("z", "here/z"),
        ("z", "dangling"),
        ("old", "soft"),
        ("old", "hard"),
        ("-", "-"),
        ("-", "/dev/stdout"),
    ] {
        for command in
            ["prove door.vgoal --certificate", "sweep door.vgoal --vary p_stall=0,1 --plot"]
        {
            run(&format!("{command} {first} --report {second}"))
                .assert_refused(2, "another output");
        }
    }
    run("export door.vgoal --format prism -o m.pm").assert_refused(2, "another output");
    assert_eq!(std::fs::read_to_string(path("old")).unwrap(), "precious");
    assert!(!path("z").exists());
    assert_eq!(run("prove door.vgoal --certificate /dev/null --report /dev/null").status, Some(0));
}

#[test]
fn a_limit_on_the_size_of_files_is_an_error_that_leaves_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", r#"ulimit -f 1; exec "$0" verify "$1" --report page.html"#]);
    shell.arg(env!("CARGO_BIN_EXE_vgoal")).arg(repository().join("fixtures/collision.vgoal"));
    finish(shell.current_dir(folder.path())).assert_refused(2, "cannot write");
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[test]
fn a_failure_leaves_no_file_and_harms_none() {
    let folder = tempfile::tempdir().unwrap();
    let run = |line: &str| finish(vgoal(line).current_dir(folder.path()));
    assert_eq!(run("new door.vgoal").status, Some(0));
    assert_eq!(run("verify door.vgoal --deny-warnings").status, Some(0));
    std::fs::write(folder.path().join("old.pm"), "precious").unwrap();
    run("new old.pm").assert_refused(2, "exists already");
    run("export door.vgoal --format prism -o old.pm --max-states 2")
        .assert_refused(3, "more than 2 states");
    run("export door.vgoal --format smv -o door.vgoal")
        .assert_refused(2, "the specification itself");
    run("verify door.vgoal --report nowhere/door.html")
        .assert_refused(2, "its folder does not exist");
    let sweep = "sweep door.vgoal --vary p_stall=0:1:0.5 --only safety";
    let done = run(&format!("{sweep} --plot door.svg"));
    assert!(done.status == Some(2) && done.stderr.contains("no number to plot"), "{done:?}");
    assert!(done.stdout.contains("safety") && done.stdout == run(sweep).stdout, "{done:?}");
    assert_eq!(std::fs::read_to_string(folder.path().join("old.pm")).unwrap(), "precious");
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 2);
}
