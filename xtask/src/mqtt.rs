//! Finds or fetches what the VDA 5050 adapter is tried with: a broker, vehicles and paho-mqtt.

use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::Context;

use crate::cache::{add_to_python_path, cached, provide_python};
use crate::tools::install_package;
use crate::workspace::succeed;

const VEHICLES: &str = "1.4.0";
/// `.ci/run` names it too, for mypy.
const PAHO: &str = "2.1.0";

/// Lets the command and its children find all three, and any further Python `package`.
pub(crate) fn provide(command: &mut Command, package: Option<PathBuf>) -> anyhow::Result<()> {
    // Debian puts it where a user's PATH does not look.
    let places = ["mosquitto", "/usr/sbin/mosquitto", "/usr/local/sbin/mosquitto"];
    for (package, names) in [("mosquitto", &places[..]), ("openssl", &["openssl"])] {
        if !names.iter().any(|name| which::which(name).is_ok()) {
            install_package(package)
                .with_context(|| format!("{package} is not on the PATH, and apt cannot get it"))?;
        }
    }
    which::which("node").ok().context("the virtual vehicles need Node.js")?;
    let vehicles = cached(&format!("vda-5050-lib-{VEHICLES}"), |folder| {
        let mut npm = Command::new("npm");
        npm.args(["install", "--loglevel=error", "--ignore-scripts", "--no-audit", "--no-fund"]);
        npm.arg("--prefix").arg(folder).arg(format!("vda-5050-lib@{VEHICLES}"));
        succeed(npm.stdout(Stdio::null()))
    })?;
    command.env("NODE_PATH", vehicles.join("node_modules"));
    provide_python(command, "paho-mqtt", PAHO)?;
    package.map_or(Ok(()), |package| add_to_python_path(command, package))
}
