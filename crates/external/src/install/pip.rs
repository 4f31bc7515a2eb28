//! Has pip fetch a tool's wheels, and unpacks them.
//!
//! `pip install` would obey the user's `prefix`, `root`, `target` and `user`, from the environment
//! or any configuration file. `pip download` knows none of those, but still uses their index.

use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use crate::{Scratch, Tool, ToolError};

const DOWNLOAD_TIME: Duration = Duration::from_secs(1800);

/// Gives the folder, within `scratch`, that holds the content of all the wheels.
pub(super) fn fetch(tool: Tool, python: &str, scratch: &Scratch) -> Result<PathBuf, ToolError> {
    let (requirements, platform): (_, &[&str]) = match tool {
        Tool::Nusmv => {
            (include_str!("nusmv.txt"), &["--python-version=3.6", "--platform=manylinux1_x86_64"])
        }
        Tool::Storm => (include_str!("storm.txt"), &[]),
    };
    fs::write(scratch.path().join("requirements.txt"), requirements)?;
    let mut pip = Command::new(python);
    pip.args(["-m", "pip", "download", "--quiet", "--no-input", "--disable-pip-version-check"]);
    pip.args(["--retries=1", "--no-deps", "--only-binary=:all:", "--require-hashes"]);
    pip.args(["--requirement=requirements.txt", "--dest=wheels"]).args(platform);
    // The wheels must suit this Python, whichever pip is otherwise told to serve.
    pip.env("PIP_PYTHON", python).env("PIP_REQUIRE_VIRTUALENV", "0");
    scratch.run(tool, &mut pip, DOWNLOAD_TIME)?;

    let packages = scratch.path().join("packages");
    for wheel in fs::read_dir(scratch.path().join("wheels"))? {
        let mut unzip = Command::new(python);
        unzip.args(["-m", "zipfile", "--extract"]).arg(wheel?.path()).arg(&packages);
        scratch.run(tool, &mut unzip, DOWNLOAD_TIME)?;
    }
    Ok(packages)
}
