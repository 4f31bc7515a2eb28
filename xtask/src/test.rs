//! `cargo xtask test`

use std::ffi::OsString;
use std::process::ExitCode;

use anyhow::ensure;

use crate::workspace::{cargo, finish_with};
use crate::{browser, cache, mqtt, tools};

const PYTEST_LSP: &str = "1.0.1";
const JUNITPARSER: &str = "5.0.3";

pub(crate) fn run(arguments: &[OsString]) -> anyhow::Result<ExitCode> {
    let mut test = cargo();
    test.args(["test", "--workspace", "--no-fail-fast"]).args(arguments);

    let mut missing = Vec::new();
    for (tool, name) in tools::OUTSIDE {
        if !tools::provide(tool) {
            missing.push(name);
        }
    }
    match browser::provide() {
        Some(program) => _ = test.env("CHROMIUM", program),
        None => missing.push("browser"),
    }
    let has_abc = ["berkeley-abc", "abc"].iter().any(|name| which::which(name).is_ok());
    if !has_abc && let Err(error) = tools::install_package("berkeley-abc") {
        eprintln!("warning: ABC is not on the PATH, and apt cannot get it: {error:#}");
        missing.push("abc");
    }
    if which::which("python3").is_err() {
        eprintln!("warning: python3 is not on the PATH");
        missing.extend(["python", "mqtt"]);
    } else if let Err(error) = mqtt::provide(&mut test, None) {
        eprintln!("warning: the VDA 5050 adapter cannot be tested: {error:#}");
        missing.push("mqtt");
    }
    let readers = cache::provide_python(&mut test, "pytest-lsp", PYTEST_LSP)
        .and_then(|()| cache::provide_python(&mut test, "junitparser", JUNITPARSER));
    if let Err(error) = readers {
        eprintln!("warning: the language server and JUnit files cannot be tested: {error:#}");
        missing.push("pytest");
    }
    if missing.is_empty() {
        return finish_with(&mut test);
    }

    let names = missing.join(", ");
    ensure!(!is_ci(), "no test may be ignored in CI, and these are missing: {names}");
    // Only an attribute can make a test show as ignored, so the compiler has to know.
    let mut flags = std::env::var("RUSTFLAGS").unwrap_or_default();
    for name in &missing {
        flags += &format!(" --cfg no_{name}");
    }
    let status = finish_with(test.env("RUSTFLAGS", flags));
    eprintln!("warning: the tests that need these were ignored: {names}");
    status
}

fn is_ci() -> bool {
    std::env::var("CI").is_ok_and(|value| !["", "0", "false"].contains(&&*value.to_lowercase()))
}
