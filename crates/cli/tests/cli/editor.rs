//! Runs the tests of `vgoal lsp`, which are in `tests/editor` and use pytest-lsp as the client.

use std::process::Command;

use crate::run::{finish, repository};

#[test]
#[cfg_attr(no_pytest, ignore = "needs python3 and pip")]
fn a_real_client_gets_all_that_the_server_offers() {
    let mut python = Command::new("python3");
    python.args(["-B", "-m", "pytest", "-q", "-p", "no:cacheprovider"]);
    python.current_dir(repository().join("crates/cli/tests/editor"));
    let done = finish(python.env("VGOAL", env!("CARGO_BIN_EXE_vgoal")));
    assert!(
        done.status == Some(0) && !done.stdout.contains("skipped"),
        "{}{}\nWhat these tests need is fetched and passed to them by `cargo xtask test`.",
        done.stdout,
        done.stderr
    );
}
