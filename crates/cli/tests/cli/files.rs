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

#[test]
fn the_shards_of_a_quick_search_make_the_whole() {
    let numbers = |flags: &str| {
        let report = finish(&mut vgoal(&format!(
            "quick fixtures/warehouse.vgoal --goals A1=g1,g2 --goals A2=g2,g1 --json {flags}"
        )))
        .json();
        Vec::from_iter(
            report["scenarios"]
                .as_array()
                .unwrap()
                .iter()
                .map(|scenario| scenario["number"].as_u64().unwrap()),
        )
    };
    assert_eq!(numbers(""), [1, 2, 3, 4, 5, 6, 7]);
    assert_eq!(
        [1, 2, 3, 0].map(|index| numbers(&format!("--shard {index}/3"))),
        [&[1, 4, 7][..], &[2, 5], &[3, 6], &[3, 6]]
    );
}

#[test]
fn the_command_of_a_finding_reproduces_it() {
    let line = "quick crates/cli/tests/cases/commands/partners.vgoal \
                --goals 'Right=[lifted],[rested]' --param p=0.1 --json";
    for scenario in finish(&mut vgoal(line)).json()["scenarios"].as_array().unwrap() {
        let command = scenario["command"].as_str().unwrap().strip_prefix("vgoal ").unwrap();
        let again =
            finish(&mut vgoal(&format!("{command} --json --only safety,can_succeed,no_trap")))
                .json();
        assert_eq!(
            (&again["model"], &again["results"]),
            (&scenario["model"], &scenario["results"])
        );
    }
}

#[test]
fn completions_know_the_commands() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(finish(vgoal("completions").arg(shell)).stdout.contains("any-goals"));
    }
}

#[test]
fn a_printed_command_works_for_a_file_named_like_a_flag() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::copy(repository().join("fixtures/collision.vgoal"), folder.path().join("-x.vgoal"))
        .unwrap();
    let run = |line: &str| finish(vgoal(line).current_dir(folder.path()));
    let report = run("quick --json -- -x.vgoal").json();
    let command = report["scenarios"][2]["command"].as_str().unwrap();
    assert_eq!(run(command.strip_prefix("vgoal ").unwrap()).status, Some(1));
}
