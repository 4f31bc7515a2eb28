//! What shells and scripts rely on: steady output, pipes, colour, and commands to paste.

use crate::run::{finish, repository, vgoal, without_timings};

#[test]
fn the_threads_leave_no_mark_on_the_output() {
    let line = "verify fixtures/warehouse.vgoal --goals A1=g1,g2 --goals A2=g2,g1 \
                --json --stats --coverage --ctl 'AF crash'";
    let outputs = [1, 2, 7].map(|threads| {
        without_timings(&finish(&mut vgoal(&format!("{line} --threads {threads}"))).stdout)
    });
    assert!(
        outputs[0].contains("loop_start") && outputs.iter().all(|output| *output == outputs[0])
    );
}

#[test]
fn a_closed_pipe_is_no_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let done = finish(vgoal("verify fixtures/collision.vgoal").stdout(writer));
    assert_eq!((done.status, done.stderr.as_str()), (Some(1), ""));
}

#[test]
fn colour_comes_only_when_wanted() {
    let has_colour = |variables: &[(&str, &str)]| {
        let mut command = vgoal("verify fixtures/collision.vgoal");
        finish(command.env_remove("NO_COLOR").envs(variables.iter().copied()))
            .stdout
            .contains('\x1b')
    };
    assert!(has_colour(&[("CLICOLOR_FORCE", "1")]));
    assert!(!has_colour(&[]) && !has_colour(&[("CLICOLOR_FORCE", "1"), ("NO_COLOR", "1")]));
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
fn a_printed_command_works_for_a_file_named_like_a_flag() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::copy(repository().join("fixtures/collision.vgoal"), folder.path().join("-x.vgoal"))
        .unwrap();
    let run = |line: &str| finish(vgoal(line).current_dir(folder.path()));
    let report = run("quick --json -- -x.vgoal").json();
    let command = report["scenarios"][2]["command"].as_str().unwrap();
    assert_eq!(run(command.strip_prefix("vgoal ").unwrap()).status, Some(1));
}

#[test]
fn completions_know_the_commands() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(finish(vgoal("completions").arg(shell)).stdout.contains("any-goals"));
    }
}
