//! Finds or fetches what the VDA 5050 adapter is tried with: a broker, vehicles and paho-mqtt.

use std::env::{join_paths, split_paths};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::Context;
use vgoal_external::Scratch;

use crate::tools::{install_package, pip_install};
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
    let paho = cached(&format!("paho-mqtt-{PAHO}"), |folder| {
        pip_install(&format!("paho-mqtt=={PAHO}"), folder)
    })?;
    command.env("NODE_PATH", vehicles.join("node_modules"));
    let old = std::env::var_os("PYTHONPATH").filter(|value| !value.is_empty());
    let folders = package.into_iter().chain([paho]).chain(old.iter().flat_map(split_paths));
    command.env("PYTHONPATH", join_paths(folders)?);
    Ok(())
}

/// A folder of the cache, which is there only once `fill` has succeeded.
fn cached(name: &str, fill: impl FnOnce(&Path) -> anyhow::Result<()>) -> anyhow::Result<PathBuf> {
    let cache = dirs::cache_dir().context("this user has no cache folder")?.join("vgoal");
    fs::create_dir_all(&cache)?;
    // The installer of NuSMV and Storm clears away scratch folders when it holds this lock.
    let lock = File::create(cache.join("lock"))?;
    lock.lock()?;
    let home = cache.join(name);
    if !home.exists() {
        eprintln!("Downloading {name} ...");
        let scratch = Scratch::inside(&cache)?;
        let folder = scratch.path().join(name);
        fs::create_dir(&folder)?;
        fill(&folder).with_context(|| format!("cannot get {name}"))?;
        fs::rename(folder, &home)?;
    }
    Ok(home)
}
