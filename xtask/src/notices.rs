//! The licence notices of the libraries in the program.
//!
//! Cargo says which they are. Each one's own licence files are copied, and the standard text of every
//! licence is added, since some packages have no such file.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Stdio;

use anyhow::{Context, ensure};
use serde_json::Value;
use spdx::{Expression, ParseMode};

use crate::workspace::cargo;

const INTRODUCTION: &str = "\
vgoal contains the libraries below. The source of each is on crates.io, under that name and version.
It also contains Rust's standard library: Copyright The Rust Project Contributors, MIT OR Apache-2.0.

";

pub(crate) fn text() -> anyhow::Result<String> {
    let mut text = INTRODUCTION.to_owned();
    let mut owners_of_files: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    let mut standard_texts = BTreeMap::new();
    for package in libraries()? {
        let title = title(&package);
        let field =
            |name: &str| package[name].as_str().with_context(|| format!("{title} has no {name}"));
        let licence = field("license")?;
        writeln!(text, "{title}: {licence}")?;
        let authors = package["authors"].as_array().into_iter().flatten();
        for line in authors.chain([&package["repository"]]).filter_map(Value::as_str) {
            writeln!(text, "    {line}")?;
        }
        let expression = Expression::parse_mode(licence, ParseMode::LAX);
        let expression =
            expression.ok().with_context(|| format!("{title} has an unknown licence"))?;
        let named = expression.requirements().filter_map(|own| own.req.license.id());
        standard_texts.extend(named.map(|id| (id.name, id.text())));
        for file in licence_files(&Path::new(field("manifest_path")?).with_file_name(""))? {
            let content = String::from_utf8_lossy(&std::fs::read(file)?).trim_end().to_owned();
            owners_of_files.entry(content).or_default().insert(title.clone());
        }
    }
    for (content, owners) in owners_of_files {
        writeln!(text, "\n======== From {}\n\n{content}", Vec::from_iter(owners).join(", "))?;
    }
    for (name, content) in standard_texts {
        writeln!(text, "\n======== The standard text of {name}\n\n{}", content.trim_end())?;
    }
    Ok(text)
}

/// As `cargo tree` writes it.
fn title(package: &Value) -> String {
    let field = |name: &str| package[name].as_str().unwrap_or_default();
    format!("{} v{}", field("name"), field("version"))
}

/// The metadata of the packages of others that are linked into the program on this kind of machine.
fn libraries() -> anyhow::Result<Vec<Value>> {
    let tree = ask_cargo(
        "tree --locked --package vgoal --edges normal,no-proc-macro --prefix none --color never",
    )?;
    let titles = BTreeSet::from_iter(tree.lines().filter_map(|line| line.split(" (").next()));
    let metadata = ask_cargo("metadata --locked --format-version 1 --filter-platform host-tuple")?;
    let mut metadata: Value = serde_json::from_str(&metadata)?;
    let mut packages: Vec<Value> = serde_json::from_value(metadata["packages"].take())?;
    packages.retain(|package| titles.contains(&*title(package)));
    ensure!(packages.len() == titles.len(), "Cargo's metadata lacks some library");
    packages.retain(|package| !package["source"].is_null());
    Ok(packages)
}

fn ask_cargo(arguments: &str) -> anyhow::Result<String> {
    let output = cargo().args(arguments.split(' ')).stderr(Stdio::inherit()).output()?;
    ensure!(output.status.success(), "`cargo {arguments}` failed");
    Ok(String::from_utf8(output.stdout)?)
}

/// Those of data and of borrowed code can lie deep in a package.
fn licence_files(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    const STARTS: [&str; 6] = ["LICENSE", "LICENCE", "UNLICENSE", "COPYING", "COPYRIGHT", "NOTICE"];
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().to_uppercase();
        if entry.file_type()?.is_dir() {
            files.extend(licence_files(&entry.path())?);
        } else if STARTS.iter().any(|start| name.starts_with(start)) && !name.ends_with(".RS") {
            files.push(entry.path());
        }
    }
    Ok(files)
}
