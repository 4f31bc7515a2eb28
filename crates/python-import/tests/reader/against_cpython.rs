//! Holds the reader against CPython on seeded random scripts.

use std::io::Write;
use std::process::{Command, Stdio};

use crate::outcome::{Outcome, outcome};
use crate::random_scripts::{Mix, random_script};

/// For each script, the results of its runs.
fn run_in_cpython(scripts: &[String]) -> Vec<String> {
    let mut python = Command::new("python3")
        .args(["-c", include_str!("run_scripts.py")])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .expect("this test needs python3 on the PATH");
    python.stdin.take().unwrap().write_all(scripts.join("\0").as_bytes()).unwrap();
    let output = python.wait_with_output().unwrap();
    assert!(output.status.success(), "python3 failed");
    let lines =
        Vec::from_iter(String::from_utf8(output.stdout).unwrap().lines().map(str::to_owned));
    assert_eq!(lines.len(), scripts.len());
    lines
}

/// Gives the share of the scripts that run in CPython and are read without a warning.
fn compare(mix: Mix, count: u64) -> f64 {
    let scripts = Vec::from_iter((0..count).map(|seed| random_script(mix, seed)));
    let (mut same, mut warned, mut refused) = (0u32, 0u32, 0u32);
    let mut wrong = Vec::new();
    for (script, expected) in scripts.iter().zip(run_in_cpython(&scripts)) {
        match outcome(script) {
            _ if expected.is_empty() => {}
            Outcome::Read(model) if model == expected => same += 1,
            Outcome::Read(model) => wrong.push(format!("{script}\nread {model}\nran  {expected}")),
            Outcome::Ambiguous(_) => warned += 1,
            Outcome::Refused => refused += 1,
        }
    }
    let shortest = wrong.iter().min_by_key(|report| report.len());
    assert!(wrong.is_empty(), "{} are misread, such as\n{}", wrong.len(), shortest.unwrap());
    let ran = same + warned + refused;
    println!("{ran} of {count} ran: {same} the same, {warned} warned of, {refused} refused");
    assert!(u64::from(ran) > count * 3 / 4, "too many scripts raise an exception");
    f64::from(same) / f64::from(ran)
}

#[test]
fn modelled_constructs_give_pythons_values() {
    assert!(compare(Mix::Modelled, 1000) > 0.99);
}

#[test]
fn other_constructs_give_pythons_values_or_a_complaint() {
    assert!(compare(Mix::Everything, 4000) > 0.3);
}
