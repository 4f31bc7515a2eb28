//! `cargo xtask tools`

use std::path::PathBuf;
use std::process::ExitCode;

use vgoal_external::{Tool, ToolError};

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
