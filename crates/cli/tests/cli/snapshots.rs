//! Every fixture and every file under `cases` is a test, with its snapshot in `snapshots`.
//!
//! Each line `# run: COMMAND FLAGS` in a case is one run on that file. Without any, it is verified.

use std::path::Path;

use crate::run::{files_in, finish, vgoal, without_timings};

fn transcript(file: &Path, default_runs: &[&str]) -> String {
    let (text, name) =
        (std::fs::read_to_string(file).unwrap(), file.file_name().unwrap().to_str().unwrap());
    let mut runs: Vec<_> = text.lines().filter_map(|line| line.strip_prefix("# run: ")).collect();
    if runs.is_empty() {
        runs.extend(default_runs);
    }
    let run = |line: &str| {
        let (command, flags) = line.split_once(' ').unwrap_or((line, ""));
        let line = format!("{command} {name} {flags}");
        let done = finish(vgoal(&line).current_dir(file.parent().unwrap()));
        let messages: String = done
            .stderr
            .lines()
            .map(|line| format!("! {line}").trim_end().to_owned() + "\n")
            .collect();
        format!(
            "$ vgoal {}\n{messages}{}exit {}\n",
            line.trim_end(),
            without_timings(&done.stdout),
            done.status.unwrap()
        )
    };
    runs.into_iter().map(run).collect::<Vec<_>>().join("\n")
}

fn snapshot(group: &str, file: &Path, default_runs: &[&str]) {
    let name = file.file_stem().unwrap().to_str().unwrap();
    insta::with_settings!({
        snapshot_path => format!("../snapshots/{group}"),
        prepend_module_to_snapshot => false,
        omit_expression => true,
    }, {
        insta::assert_snapshot!(name, transcript(file, default_runs));
    });
}

#[test]
fn fixtures() {
    for file in files_in("fixtures", &["vgoal"]) {
        snapshot("fixtures", &file, &["verify --stats --deny-warnings"]);
    }
}

#[test]
fn cases() {
    for group in
        std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases")).unwrap()
    {
        let group = group.unwrap().file_name().into_string().unwrap();
        for file in files_in(&format!("crates/cli/tests/cases/{group}"), &["vgoal", "py"]) {
            snapshot(&group, &file, &["verify --stats"]);
        }
    }
}
