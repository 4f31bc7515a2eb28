//! `include`, and outputs that name the file which they are about.

use std::fs;
use std::process::Stdio;

use serde_json::json;
use tempfile::TempDir;

use crate::run::{Finished, finish, vgoal};

const MAIN: &str = r#"agent Bot { goals [done]; }
events { fresh implies insert first; }
include "parts/rules #1.vgoal";
events { first implies delete first and insert wrong; }
include "parts/../parts/effects.vgoal";
properties { ctl never: AG !Bot.done; ctl in_order: AG !Bot.wrong; }
"#;
const RULES: &str = r#"include "effects.vgoal";
events { first implies delete first and delete fresh; }
actions { not done or wrong implies go; }
"#;

fn folder(effects: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("parts")).unwrap();
    for (name, text) in
        [("main.vgoal", MAIN), ("parts/rules #1.vgoal", RULES), ("parts/effects.vgoal", effects)]
    {
        fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

const EFFECTS: &str =
    "agent Other { beliefs fresh; goals [done]; }\neffects { go: go implies done; }";

fn run(folder: &TempDir, line: &str) -> Finished {
    finish(vgoal(line).current_dir(folder))
}

#[test]
fn a_file_is_taken_once_where_it_is_first_named() {
    let folder = folder(EFFECTS);
    let check = "--ctl 'AG !Other.wrong' --only ctl1";
    assert_eq!(run(&folder, &format!("verify main.vgoal {check}")).status, Some(0));
    let input = fs::File::open(folder.path().join("main.vgoal")).unwrap();
    let piped =
        finish(vgoal(&format!("prove - {check}")).current_dir(&folder).stdin(Stdio::from(input)));
    assert_eq!(piped.status, Some(0), "{piped:?}");
}

#[test]
fn every_output_names_the_file_of_a_line() {
    let folder = folder(EFFECTS);
    let found = run(
        &folder,
        "verify main.vgoal --only never,can_succeed --json --coverage --report r.html",
    )
    .json();
    let results = found["results"].as_array().unwrap();
    let never = results.iter().find(|result| result["name"] == "never").unwrap();
    let bot = &never["trace"]["states"][1]["agents"][0];
    assert_eq!(
        [&bot["action"]["file"], &bot["action"]["line"]],
        [&json!("parts/rules #1.vgoal"), &json!(3)]
    );
    assert_eq!(
        [&bot["changes"][0]["file"], &bot["changes"][0]["line"]],
        [&json!("parts/effects.vgoal"), &json!(2)]
    );
    let unfired = json!({"line": 3, "file": "parts/rules #1.vgoal", "rule": "wrong implies go", "fired": false});
    assert!(found["coverage"].as_array().unwrap().contains(&unfired), "{}", found["coverage"]);

    let text = run(&folder, "verify main.vgoal --explain").stdout;
    assert!(
        text.contains("parts/effects.vgoal:2: go: go implies done")
            && text.contains("line 2: fresh"),
        "{text}"
    );
    let page = fs::read_to_string(folder.path().join("r.html")).unwrap();
    assert!(
        page.contains("href=\"#F2L2\"") && page.contains("<li id=\"F2L2\">effects { go"),
        "{page}"
    );
}

#[test]
fn what_cannot_be_included_is_the_only_error() {
    for (text, words) in [
        (
            "include \"../main.vgoal\";",
            "cycle: main.vgoal includes parts/rules #1.vgoal includes parts/effects.vgoal includes",
        ),
        ("include \"lost.vgoal\";", "cannot read parts/lost.vgoal"),
        ("include \".\";", "no regular file"),
        ("include \"/dev/zero\";", "cannot read /dev/zero"),
    ] {
        let done = run(&folder(text), "verify main.vgoal");
        done.assert_refused(2, words);
        assert!(
            done.stderr.contains("--> parts/effects.vgoal:1:9")
                && done.stderr.contains("the error above"),
            "{done:?}"
        );
    }
}

#[test]
fn a_long_chain_of_includes_is_refused() {
    let folder = folder("include \"0.vgoal\";");
    for link in 0..100 {
        let text = format!("include \"{}.vgoal\";", link + 1);
        fs::write(folder.path().join(format!("parts/{link}.vgoal")), text).unwrap();
    }
    run(&folder, "check main.vgoal").assert_refused(2, "deeper than the limit of 50");
}

#[test]
fn no_output_replaces_an_included_file() {
    let folder = folder(EFFECTS);
    run(&folder, "verify main.vgoal --report parts/effects.vgoal")
        .assert_refused(2, "the specification itself");
    assert_eq!(fs::read_to_string(folder.path().join("parts/effects.vgoal")).unwrap(), EFFECTS);
}
