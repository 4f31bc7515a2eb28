//! `cargo xtask tools`, and how the other commands get the programs that they need.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};

use anyhow::{Context, ensure};
use vgoal_external::{Tool, ToolError};

use crate::workspace::succeed;

/// Each with its name as an engine.
pub(crate) const OUTSIDE: [(Tool, &str); 2] = [(Tool::Nusmv, "nusmv"), (Tool::Storm, "storm")];

pub(crate) fn run() -> ExitCode {
    let mut status = ExitCode::SUCCESS;
    for &tool in Tool::ALL {
        match install(tool) {
            Ok(program) => println!("{tool}: {}", program.display()),
            Err(error) => {
                eprintln!("error: {error}");
                status = ExitCode::from(3);
            }
        }
    }
    status
}

fn install(tool: Tool) -> Result<PathBuf, ToolError> {
    tool.install(|| eprintln!("Downloading {tool} ..."))
}

/// Downloads the tool if it is missing or broken, and tells whether it can now be used. If not,
/// this has said why, and how to supply it.
pub(crate) fn provide(tool: Tool) -> bool {
    // A variable that names nothing would still hide what was installed.
    let found = tool.locate_working().or_else(|_| install(tool).and_then(|_| tool.locate()));
    found.inspect_err(|error| eprintln!("warning: {error}")).is_ok()
}

/// One of Debian's, or of a system like it.
pub(crate) fn install_package(name: &str) -> anyhow::Result<()> {
    which::which("apt-get").ok().context("it is not installed")?;
    ensure!(Command::new("id").arg("-u").output()?.stdout == b"0\n", "it takes root");
    eprintln!("Installing the system's {name} for the tests ...");
    succeed(Command::new("apt-get").args(["update", "-qq"]).stdout(Stdio::null()))?;
    let mut install = Command::new("apt-get");
    install.args(["install", "-y", "-qq", "--no-install-recommends", name]);
    succeed(install.env("DEBIAN_FRONTEND", "noninteractive").stdout(Stdio::null()))
}

/// One of PyPI's, into a folder of its own.
pub(crate) fn pip_install(requirement: &str, folder: &Path) -> anyhow::Result<()> {
    let mut pip = Command::new("python3");
    // The middle flags overrule a pip that is configured to install elsewhere.
    pip.args(["-m", "pip", "install", "--quiet", "--no-user", "--prefix=", "--root=/", "--target"]);
    succeed(pip.arg(folder).arg(requirement))
}
