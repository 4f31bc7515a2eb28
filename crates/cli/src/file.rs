//! Writes files whole or not at all.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use vgoal_external::Scratch;

use crate::output;

/// A file that is to be written. Making this first shows a bad path before any long work.
pub(crate) struct OutputFile {
    path: PathBuf,
    /// `None` for standard output, a device or a pipe, which cannot be replaced.
    staging: Option<Scratch>,
}

impl OutputFile {
    /// `-` is standard output. `source` is the specification, which must not be overwritten.
    pub(crate) fn new(path: &Path, source: &Path) -> anyhow::Result<Self> {
        let refusal = || format!("cannot write {}", path.display());
        ensure!(!path.is_dir(), "{}: it is a folder", refusal());
        if path == "-" || path.exists() && !path.is_file() {
            return Ok(Self { path: path.to_owned(), staging: None });
        }
        // Writing goes through a symbolic link, not over it.
        let real =
            path.canonicalize().or_else(|_| std::path::absolute(path)).with_context(refusal)?;
        ensure!(
            source.canonicalize().ok().as_ref() != Some(&real),
            "{}: it is the specification itself",
            refusal()
        );
        let folder = real.parent().filter(|folder| folder.is_dir());
        let folder = folder.with_context(|| format!("{}: its folder does not exist", refusal()))?;
        Ok(Self { staging: Some(Scratch::inside(folder).with_context(refusal)?), path: real })
    }

    pub(crate) fn if_named(path: Option<&Path>, source: &Path) -> anyhow::Result<Option<Self>> {
        path.map(|path| Self::new(path, source)).transpose()
    }

    pub(crate) fn is_regular(&self) -> bool {
        self.staging.is_some()
    }

    /// Writes the content, but leaves a regular file out of sight until [`Self::commit`].
    pub(crate) fn stage(
        &self,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> anyhow::Result<()> {
        let written = match &self.staging {
            Some(scratch) => scratch.write("content", content).map(drop),
            None if self.path == Path::new("-") => return output::stream_results(content),
            None => std::fs::OpenOptions::new().append(true).open(&self.path).and_then(|file| {
                let mut out = io::BufWriter::new(file);
                content(&mut out).and_then(|()| out.flush())
            }),
        };
        written.with_context(|| format!("cannot write {}", self.path.display()))
    }

    pub(crate) fn commit(self) -> anyhow::Result<()> {
        let renamed = self
            .staging
            .iter()
            .try_for_each(|scratch| std::fs::rename(scratch.path().join("content"), &self.path));
        renamed.with_context(|| format!("cannot write {}", self.path.display()))
    }

    pub(crate) fn write(self, text: &str) -> anyhow::Result<()> {
        self.stage(|out| out.write_all(text.as_bytes()))?;
        self.commit()
    }
}
