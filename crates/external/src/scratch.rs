//! A temporary folder, and a tool running in it.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::leftovers::leftovers;
use crate::{Tool, ToolError};

/// A tool that prints more than this has gone astray.
const MOST_OUTPUT: u64 = 256 << 20;

/// A temporary folder. It goes when this is dropped, or [on a signal](crate::clean_up_on_signals).
#[derive(Debug)]
pub struct Scratch {
    path: PathBuf,
}

/// What a tool printed before it ended normally.
#[derive(Clone, Debug)]
pub struct Transcript {
    tool: Tool,
    output: String,
    errors: String,
}

impl Transcript {
    /// Its standard output.
    pub fn output(&self) -> &str {
        &self.output
    }

    /// The error for output that cannot be used. `problem` goes on from the tool's name.
    pub fn failure(&self, problem: impl Into<String>) -> ToolError {
        ToolError::Failed {
            tool: self.tool,
            problem: problem.into(),
            last_words: self.last_words(),
        }
    }

    fn last_words(&self) -> String {
        const LINES: usize = 6;
        const CHARACTERS: usize = 300;
        let tail = |text: &str| {
            // NuSMV's banner says nothing about what happened.
            let lines = text
                .lines()
                .rev()
                .filter(|line| !line.trim().is_empty() && !line.starts_with("*** "));
            let mut lines: Vec<String> =
                lines.take(LINES).map(|line| line.chars().take(CHARACTERS).collect()).collect();
            lines.reverse();
            lines
        };
        let all = [tail(&self.output), tail(&self.errors)].concat();
        if all.is_empty() {
            self.errors.trim().chars().take(LINES * CHARACTERS).collect()
        } else {
            all.join("\n")
        }
    }
}

/// A child that is ended, with all that it started, when this is dropped.
struct Running(Child);

impl Running {
    fn start(command: &mut Command) -> io::Result<Self> {
        #[cfg(unix)]
        crate::unix::tie_to_us(command);
        let mut leftovers = leftovers();
        let child = command.spawn()?;
        leftovers.children.push(child.id());
        Ok(Self(child))
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let mut leftovers = leftovers();
        #[cfg(unix)]
        crate::unix::kill_group(self.0.id());
        let _ = self.0.kill();
        let _ = self.0.wait();
        leftovers.children.retain(|&child| child != self.0.id());
    }
}

impl Scratch {
    /// A new folder among the system's temporary files.
    pub fn new() -> io::Result<Self> {
        Self::inside(&std::env::temp_dir())
    }

    /// A new hidden folder in `parent`, from which finished files can be renamed into place.
    pub fn inside(parent: &Path) -> io::Result<Self> {
        let mut leftovers = leftovers();
        let path = std::path::absolute(
            tempfile::Builder::new().prefix(Self::PREFIX).tempdir_in(parent)?.keep(),
        )?;
        leftovers.folders.push(path.clone());
        Ok(Self { path })
    }

    pub(crate) const PREFIX: &str = ".vgoal-";

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Writes a file in it, and gives its path.
    pub fn write(
        &self,
        name: &str,
        content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<PathBuf> {
        let path = self.path.join(name);
        let mut file = BufWriter::new(File::create(&path)?);
        content(&mut file)?;
        file.flush().map(|()| path)
    }

    /// Runs a command of a tool in this folder, until it succeeds, fails or runs out of time.
    pub fn run(
        &self,
        tool: Tool,
        command: &mut Command,
        timeout: Duration,
    ) -> Result<Transcript, ToolError> {
        let result = self.execute(tool, command, timeout);
        // A trial takes time, so it waits until there is a failure to explain.
        if matches!(result, Err(ToolError::Failed { .. } | ToolError::Missing { .. }))
            && let Err(broken @ ToolError::Broken { .. }) =
                tool.check_if_cached(command.get_program().as_ref())
        {
            return Err(broken);
        }
        result
    }

    pub(crate) fn execute(
        &self,
        tool: Tool,
        command: &mut Command,
        timeout: Duration,
    ) -> Result<Transcript, ToolError> {
        // Files, unlike pipes, never fill up and never stay open in a grandchild.
        let (output, errors) =
            (tempfile::tempfile_in(&self.path)?, tempfile::tempfile_in(&self.path)?);
        command.current_dir(&self.path).env("TMPDIR", &self.path).stdin(Stdio::null());
        command.stdout(output.try_clone()?).stderr(errors.try_clone()?);
        tracing::info!("running {} for {tool}", command.get_program().display());
        let mut running = Running::start(command).map_err(|error| {
            let reason = format!("{} does not start: {error}", command.get_program().display());
            ToolError::Missing { tool, reason }
        })?;
        let started = Instant::now();
        let printed = || io::Result::Ok(output.metadata()?.len() + errors.metadata()?.len());
        let status = loop {
            let status = running.0.try_wait()?;
            if status.is_some() || started.elapsed() > timeout || printed()? > MOST_OUTPUT {
                break status;
            }
            std::thread::sleep(
                (started.elapsed() / 50).clamp(Duration::from_millis(1), Duration::from_millis(50)),
            );
        };
        drop(running);
        tracing::info!("the run for {tool} ended after {:.1?}", started.elapsed());
        let transcript = Transcript { tool, output: read(&output)?, errors: read(&errors)? };
        match status {
            _ if printed()? > MOST_OUTPUT => Err(transcript.failure("printed without end")),
            Some(status) if status.success() => Ok(transcript),
            Some(status) => Err(transcript.failure(format!("failed ({status})"))),
            None => Err(ToolError::TimedOut { tool, timeout, last_words: transcript.last_words() }),
        }
    }
}

fn read(mut file: &File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.take(MOST_OUTPUT).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let mut leftovers = leftovers();
        let _ = std::fs::remove_dir_all(&self.path);
        leftovers.folders.retain(|folder| *folder != self.path);
    }
}
