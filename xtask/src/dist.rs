//! `cargo xtask dist`: a wheel and an archive, for users who have no Rust.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::Context;

use crate::workspace::{build_vgoal, root, succeed, target};

const MATURIN: &str = "1.16.0";

/// What goes into the archive beside the program.
const SHIPPED: [&str; 4] = ["README.md", "LICENSE", "docs", "fixtures"];

pub(crate) fn run() -> anyhow::Result<ExitCode> {
    let (staged, dist) = (target()?.join("dist-unfinished"), target()?.join("dist"));
    remove(&staged)?;
    let mut wheel = Command::new(maturin()?);
    succeed(
        wheel
            .args(["build", "--release", "--locked", "--strip", "--out"])
            .arg(&staged)
            .current_dir(root().join("crates/cli")),
    )?;
    archive(&build_vgoal()?, &staged)?;
    remove(&dist)?;
    std::fs::rename(&staged, &dist)?;
    for entry in std::fs::read_dir(&dist)? {
        println!("{}", entry?.path().display());
    }
    Ok(ExitCode::SUCCESS)
}

fn maturin() -> anyhow::Result<PathBuf> {
    let folder = target()?.join(format!("maturin-{MATURIN}"));
    let program = folder.join("bin/maturin");
    if !program.exists() {
        remove(&folder)?;
        let mut pip = Command::new("python3");
        // The middle flags overrule a pip that is configured to install elsewhere.
        pip.args([
            "-m",
            "pip",
            "install",
            "--quiet",
            "--no-user",
            "--prefix=",
            "--root=/",
            "--target",
        ]);
        succeed(pip.arg(&folder).arg(format!("maturin=={MATURIN}")))
            .context("cannot get maturin, which takes Python with pip")?;
    }
    Ok(program)
}

fn archive(vgoal: &Path, out: &Path) -> anyhow::Result<()> {
    use std::env::consts::{ARCH, OS};
    let name = format!("vgoal-{}-{ARCH}-{OS}", env!("CARGO_PKG_VERSION"));
    let folder = out.join(&name);
    std::fs::create_dir(&folder)?;
    succeed(Command::new("cp").arg("-R").args(SHIPPED).arg(&folder).current_dir(root()))?;
    succeed(Command::new("strip").arg(vgoal).arg("-o").arg(folder.join("vgoal")))?;
    succeed(Command::new("tar").args(["-czf", &format!("{name}.tar.gz"), &name]).current_dir(out))?;
    remove(&folder)
}

fn remove(folder: &Path) -> anyhow::Result<()> {
    if folder.exists() {
        std::fs::remove_dir_all(folder)
            .with_context(|| format!("cannot remove {}", folder.display()))?;
    }
    Ok(())
}
