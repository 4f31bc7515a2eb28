//! Packages of Python and Node.js that the tests use, kept in the user's cache.

use std::env::{join_paths, split_paths};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Context;
use vgoal_external::Scratch;

use crate::tools::pip_install;

/// A folder of the cache, which is there only once `fill` has succeeded.
pub(crate) fn cached(
    name: &str,
    fill: impl FnOnce(&Path) -> anyhow::Result<()>,
) -> anyhow::Result<PathBuf> {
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

/// Lets the command and its children import one version of a Python package.
pub(crate) fn provide_python(
    command: &mut Command,
    name: &str,
    version: &str,
) -> anyhow::Result<()> {
    let folder = cached(&format!("{name}-{version}"), |folder| {
        pip_install(&format!("{name}=={version}"), folder)
    })?;
    add_to_python_path(command, folder)
}

pub(crate) fn add_to_python_path(command: &mut Command, folder: PathBuf) -> anyhow::Result<()> {
    let set =
        command.get_envs().find(|(name, _)| *name == "PYTHONPATH").and_then(|(_, value)| value);
    let old = set
        .map(ToOwned::to_owned)
        .or_else(|| std::env::var_os("PYTHONPATH"))
        .filter(|value| !value.is_empty());
    command.env(
        "PYTHONPATH",
        join_paths([folder].into_iter().chain(old.iter().flat_map(split_paths)))?,
    );
    Ok(())
}
