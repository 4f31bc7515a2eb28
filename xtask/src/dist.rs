//! `cargo xtask dist`: a wheel and an archive, for users who have no Rust, and the extension for
//! VS Code.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use anyhow::Context;

use crate::notices;
use crate::tools::pip_install;
use crate::workspace::{root, succeed, target};

const MATURIN: &str = "1.16.0";

/// What goes into the archive beside the program.
const SHIPPED: [&str; 5] = ["README.md", "LICENSE", "docs", "examples", "fixtures"];

/// maturin puts a file of this name into the wheel, if it lies beside `pyproject.toml`.
const NOTICES: &str = "NOTICES.txt";

pub(crate) fn run() -> anyhow::Result<ExitCode> {
    let (staged, dist) = (target()?.join("dist-unfinished"), target()?.join("dist"));
    remove(&staged)?;
    // In the usual place, Cargo would build the profile `dist` in the folder of the packages.
    let build = target()?.join("dist-build");
    let package = root().join("crates/cli");
    let notices = notices::text()?;
    let mut wheel = Command::new(maturin()?);
    wheel.args(["build", "--profile", "dist", "--locked"]).current_dir(&package);
    wheel.arg("--target-dir").arg(&build).arg("--out").arg(&staged);
    std::fs::write(package.join(NOTICES), &notices)?;
    let built = succeed(&mut wheel);
    std::fs::remove_file(package.join(NOTICES))?;
    built?;
    archive(&build.join("dist"), &notices, &staged)?;
    match which::which("npm") {
        Ok(npm) => extension(&npm, &staged)?,
        Err(_) => eprintln!("warning: without npm, the extension for VS Code is left out"),
    }
    remove(&dist)?;
    std::fs::rename(&staged, &dist)?;
    for entry in std::fs::read_dir(&dist)? {
        println!("{}", entry?.path().display());
    }
    Ok(ExitCode::SUCCESS)
}

/// It is packed from a copy, so that the checkout gets no `node_modules`.
fn extension(npm: &Path, out: &Path) -> anyhow::Result<()> {
    let folder = target()?.join("dist-extension");
    remove(&folder)?;
    succeed(Command::new("cp").arg("-R").arg(root().join("editors/vscode")).arg(&folder))?;
    std::fs::copy(root().join("LICENSE"), folder.join("LICENSE"))?;
    let run = |words: &[&str], last: &Path| {
        succeed(
            Command::new(npm).args(words).arg(last).current_dir(&folder).stdout(std::io::stderr()),
        )
    };
    run(
        &["install", "--loglevel=error", "--ignore-scripts", "--no-audit", "--no-fund", "--prefix"],
        &folder,
    )?;
    let file = out.join(format!("vgoal-{}.vsix", env!("CARGO_PKG_VERSION")));
    run(&["exec", "--", "vsce", "package", "--allow-missing-repository", "--out"], &file)
}

fn maturin() -> anyhow::Result<PathBuf> {
    let folder = target()?.join(format!("maturin-{MATURIN}"));
    let program = folder.join("bin/maturin");
    if !program.exists() {
        remove(&folder)?;
        pip_install(&format!("maturin=={MATURIN}"), &folder)
            .context("cannot get maturin, which takes Python with pip")?;
    }
    Ok(program)
}

fn archive(built: &Path, notices: &str, out: &Path) -> anyhow::Result<()> {
    use std::env::consts::{ARCH, EXE_SUFFIX, OS};
    let name = format!("vgoal-{}-{ARCH}-{OS}", env!("CARGO_PKG_VERSION"));
    let folder = out.join(&name);
    std::fs::create_dir(&folder)?;
    succeed(Command::new("cp").arg("-R").args(SHIPPED).arg(&folder).current_dir(root()))?;
    let program = format!("vgoal{EXE_SUFFIX}");
    std::fs::copy(built.join(&program), folder.join(&program))
        .context("cannot copy the program")?;
    std::fs::write(folder.join(NOTICES), notices)?;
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
