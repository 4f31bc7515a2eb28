//! Large fleets, and ABC's opinion of circuits and certificates.

use std::path::Path;
use std::process::Command;

use crate::run::{finish, repository, vgoal};

const INDUCTION: &str = "bmc3 -F 1; ind -F 2";

fn abc(file: &Path, commands: &str) -> String {
    let script = format!("read {}; {commands}", file.display());
    let run = |program| Command::new(program).args(["-c", &script]).output();
    String::from_utf8(run("berkeley-abc").or_else(|_| run("abc")).expect("ABC is needed").stdout)
        .unwrap()
}

fn is_confirmed(file: &Path) -> bool {
    let verdict = abc(file, INDUCTION);
    verdict.contains("No output asserted in 1 frames")
        && verdict.contains("Networks are equivalent")
}

#[test]
#[cfg_attr(no_abc, ignore = "needs ABC; install the package berkeley-abc")]
fn abc_confirms_certificates_and_refuses_a_spoiled_one() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("proof.aig");
    let stateless = "../crates/cli/tests/cases/proofs/stateless.vgoal --only safety";
    for flags in [
        stateless,
        "radio.vgoal --timing any",
        "overheat.vgoal --any-goals",
        // Views do not settle these two. Diagrams do the first, and learning the second.
        "../bench/protocols/semaphore.vgoal --param N=7 --timing any --only at_most_two",
        "../bench/protocols/ricart-agrawala.vgoal --param N=6 --timing any --only one_docked",
        "warehouse.vgoal --param N=5",
    ] {
        let done =
            finish(vgoal(&format!("prove --json fixtures/{flags} --certificate")).arg(&file));
        assert_eq!(done.json()["basis"]["kind"], "invariant", "{done:?}");
        assert!(is_confirmed(&file), "{flags}: {}", abc(&file, INDUCTION));
    }
    // The line after the header is the next value of the first latch, which now is always 1.
    let bytes = std::fs::read(&file).unwrap();
    let mut lines: Vec<&[u8]> = bytes.splitn(3, |&byte| byte == b'\n').collect();
    lines[1] = b"1";
    std::fs::write(&file, lines.join(&b'\n')).unwrap();
    assert!(abc(&file, INDUCTION).contains("UNDECIDED") && !is_confirmed(&file));
}

#[test]
#[cfg_attr(no_abc, ignore = "needs ABC; install the package berkeley-abc")]
fn abc_gives_our_verdicts_on_exported_circuits() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("model.aig");
    for flags in [
        "radio.vgoal",
        "overheat.vgoal",
        "overheat.vgoal --any-goals",
        "collision.vgoal",
        "deadlock.vgoal",
        "press.vgoal --timing any",
    ] {
        assert_eq!(
            finish(vgoal(&format!("export --format aiger fixtures/{flags} -o")).arg(&file)).status,
            Some(0)
        );
        let expected = match finish(&mut vgoal(&format!("prove fixtures/{flags}"))).status {
            Some(0) => "Property proved",
            Some(1) => "was asserted",
            other => panic!("{flags}: `prove` ended with {other:?}"),
        };
        assert!(abc(&file, "pdr").contains(expected), "{flags}: {}", abc(&file, "pdr"));
    }
}

#[test]
#[cfg_attr(no_abc, ignore = "needs ABC; install the package berkeley-abc")]
fn abc_decides_every_output_whatever_the_names() {
    let folder = tempfile::tempdir().unwrap();
    let (spec, file) = (folder.path().join("names.vgoal"), folder.path().join("names.aig"));
    let text = "agent A { beliefs home; goals [done]; }
        timing { A: wait = 0.5; }
        actions { home implies go; }
        effects { go: go implies done and waits and x and x_in and xL and not home; }
        properties {
          ctl idle: AG (A.home | A.done);  ctl idle_in: AG !A.waits;  ctl crashed: AG !A.x;
          ctl starting: AG (A.x_in <-> A.xL);
        }";
    std::fs::write(&spec, text).unwrap();
    let done = finish(vgoal("export --format aiger").arg(&spec).arg("-o").arg(&file));
    assert_eq!(done.status, Some(0), "{done:?}");
    let verdicts = abc(&file, "pdr -a");
    assert!(verdicts.contains("Disproved = 2. Undecided = 0"), "{verdicts}");
}

#[test]
fn a_race_among_twelve_robots_is_told_of_those_that_matter() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("hasty.vgoal");
    let early = "events { forall place. exists next. home(9) and at(place) and permit(next) and next != place
                   implies send:(Warden) vacated(place); }";
    std::fs::write(
        &file,
        std::fs::read_to_string(repository().join("fixtures/warehouse.vgoal")).unwrap() + early,
    )
    .unwrap();
    let done = finish(vgoal("prove --param N=12 --timing any --json").arg(&file));
    let report = done.json();
    let values =
        Vec::from_iter(report["results"].as_array().unwrap().iter().map(|result| &result["value"]));
    assert!(done.status == Some(1) && values == [true, true, false], "{done:?}");
    let trace = &report["results"][2]["trace"];
    let bystanders = trace["bystanders"].as_array().unwrap();
    assert!(
        bystanders.len() >= 8 && !bystanders.iter().any(|name| name == "A4" || name == "Warden"),
        "{bystanders:?}"
    );
    assert!(trace["states"].as_array().unwrap().len() < 50);
}

#[test]
fn what_time_leaves_undecided_is_no_result() {
    let done = finish(&mut vgoal(
        "prove fixtures/warehouse.vgoal --param N=400 --timing any --timeout 0.001 --json",
    ));
    let report = done.json();
    let count = |field: &str| report[field].as_array().unwrap().len();
    assert_eq!(
        (done.status, count("results"), count("not_checked"), count("problems")),
        (Some(3), 0, 3, 3),
        "{done:?}"
    );
    assert!(
        report.get("model").is_none()
            && done.stderr.contains("- raise `--timeout`")
            && done.stderr.contains("`apart` is undecided: time ran out"),
        "{done:?}"
    );
}
