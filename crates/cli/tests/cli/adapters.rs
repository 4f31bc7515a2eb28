//! Runs the tests of the Python package, which are in `tests/adapters`, with this binary.

use std::process::Command;

use crate::run::{files_in, finish, repository};

const FOLDER: &str = "crates/cli/tests/adapters";

fn passes(module: &str) {
    let mut python = Command::new("python3");
    python.args(["-B", "-m", "unittest", module]).current_dir(repository().join(FOLDER));
    let done = finish(python.env("VGOAL", env!("CARGO_BIN_EXE_vgoal")));
    // With a skipped test, the last line would say more.
    assert!(
        done.status == Some(0)
            && done.stderr.ends_with("\nOK\n")
            && !done.stderr.contains("Ran 0 tests"),
        "{}\nWhat these tests need is fetched and passed to them by `cargo xtask test`.",
        done.stderr
    );
}

#[test]
#[cfg_attr(no_python, ignore = "needs python3")]
fn the_module_speaks_the_protocol() {
    passes("test_module");
}

#[test]
#[cfg_attr(no_python, ignore = "needs python3")]
fn mistakes_in_a_mapping_are_named() {
    passes("test_mapping");
}

#[test]
#[cfg_attr(no_mqtt, ignore = "needs mosquitto, openssl, npm and pip")]
fn each_order_is_seen_through() {
    passes("test_orders");
}

#[test]
#[cfg_attr(no_mqtt, ignore = "needs mosquitto, openssl, npm and pip")]
fn a_fleet_does_its_jobs_despite_errors_outages_and_kills() {
    passes("test_fleet");
}

#[test]
#[cfg_attr(no_mqtt, ignore = "needs mosquitto, openssl, npm and pip")]
fn passwords_and_tls_work_and_no_secret_is_shown() {
    passes("test_access");
}

#[test]
fn every_file_of_tests_is_run() {
    for file in files_in(FOLDER, &["py"]) {
        let module = file.file_stem().unwrap().to_str().unwrap();
        let is_run = include_str!("adapters.rs").contains(&format!("passes({module:?})"));
        assert_eq!(is_run, module.starts_with("test_"), "{module}");
    }
}
