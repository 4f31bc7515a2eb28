//! The commands that write files.

use crate::run::{finish, repository, vgoal, without_timings};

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
    run("sweep door.vgoal --vary p_stall=0:1:0.5 --only safety --plot door.svg")
        .assert_refused(2, "no number to plot");
    assert_eq!(std::fs::read_to_string(folder.path().join("old.pm")).unwrap(), "precious");
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 2);
}
