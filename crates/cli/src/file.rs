//! Writes files whole or not at all.

use std::cell::OnceCell;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use vgoal_external::Scratch;

use crate::{destination, output};

/// A file that is to be written. Making this first shows a bad path before any long work.
pub(crate) struct OutputFile {
    path: PathBuf,
    /// `None` for standard output, a device or a pipe, which cannot be replaced.
    folder: Option<PathBuf>,
    /// Made as late as possible, since a process that is killed outright leaves it behind.
    staging: OnceCell<Scratch>,
}

impl OutputFile {
    /// `-` is standard output.
    pub(crate) fn new(path: &Path) -> anyhow::Result<Self> {
        let refusal = || format!("cannot write {}", path.display());
        ensure!(!path.is_dir(), "{}: it is a folder", refusal());
        let claim = |place: &Path| {
            ensure!(destination::claim(place), "{}: another output goes there too", refusal());
            Ok(())
        };
        if path == "-" || path.exists() && !path.is_file() {
            claim(path)?;
            return Ok(Self { path: path.to_owned(), folder: None, staging: OnceCell::new() });
        }
        // Writing goes through a symbolic link, not over it.
        let real = destination::through_links(path).with_context(refusal)?;
        ensure!(
            !destination::is_protected(&real),
            "{}: it is the specification itself, or another input",
            refusal()
        );
        let folder = real.parent().filter(|folder| folder.is_dir());
        let folder = folder.with_context(|| format!("{}: its folder does not exist", refusal()))?;
        claim(&real)?;
        drop(Scratch::inside(folder).with_context(refusal)?);
        Ok(Self { folder: Some(folder.to_owned()), staging: OnceCell::new(), path: real })
    }

    pub(crate) fn if_named(path: Option<&Path>) -> anyhow::Result<Option<Self>> {
        path.map(Self::new).transpose()
    }

    pub(crate) fn is_regular(&self) -> bool {
        self.folder.is_some()
    }

    /// Writes the content, but leaves a regular file out of sight until [`Self::commit`].
    pub(crate) fn stage(
        &self,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> anyhow::Result<()> {
        let written = match &self.folder {
            Some(folder) => Scratch::inside(folder).and_then(|scratch| {
                self.staging.get_or_init(|| scratch).write("content", content).map(drop)
            }),
            None if self.path == Path::new("-") => return output::stream_results(content),
            None => std::fs::OpenOptions::new().append(true).open(&self.path).and_then(|file| {
                let mut out = io::BufWriter::new(file);
                content(&mut out).and_then(|()| out.flush())
            }),
        };
        written.with_context(|| format!("cannot write {}", self.path.display()))
    }

    pub(crate) fn commit(self) -> anyhow::Result<()> {
        let renamed =
            self.staging.get().into_iter().try_for_each(|scratch| {
                std::fs::rename(scratch.path().join("content"), &self.path)
            });
        renamed.with_context(|| format!("cannot write {}", self.path.display()))
    }

    /// Gives a file new content, and keeps its permissions.
    pub(crate) fn replace(path: &Path, content: &[u8]) -> anyhow::Result<()> {
        let refusal = || format!("cannot write {}", path.display());
        let permissions = path.metadata().with_context(refusal)?.permissions();
        ensure!(!permissions.readonly(), "{}: it is read-only", refusal());
        let file = Self::new(path)?;
        file.stage(|out| out.write_all(content))?;
        if let Some(scratch) = file.staging.get() {
            let staged = scratch.path().join("content");
            std::fs::set_permissions(staged, permissions).with_context(refusal)?;
        }
        file.commit()
    }

    pub(crate) fn write(self, text: &str) -> anyhow::Result<()> {
        self.stage(|out| out.write_all(text.as_bytes()))?;
        self.commit()
    }
}
