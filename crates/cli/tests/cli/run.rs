//! Runs the binary.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

pub(crate) fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap().to_owned()
}

/// `vgoal` with the words of a shell line, to be run in the repository's root.
pub(crate) fn vgoal(line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_vgoal"));
    command
        .args(shlex::split(line).unwrap())
        .current_dir(repository())
        .env_remove("CLICOLOR_FORCE");
    command
}

#[derive(Debug)]
pub(crate) struct Finished {
    pub(crate) status: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl From<Output> for Finished {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            status: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl Finished {
    pub(crate) fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("no JSON in {self:?}"))
    }

    /// Fails unless the run gave this status, no results, and a message with these words.
    #[track_caller]
    pub(crate) fn assert_refused(&self, status: i32, words: &str) {
        assert!(
            self.status == Some(status) && self.stdout.is_empty() && self.stderr.contains(words),
            "{self:?}"
        );
    }
}

pub(crate) fn finish(command: &mut Command) -> Finished {
    command.output().unwrap().into()
}

pub(crate) fn on_standard_input(line: &str, bytes: &[u8]) -> Finished {
    let mut child = vgoal(line)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // A refusal may come before all is read.
    let _ = child.stdin.take().unwrap().write_all(bytes);
    child.wait_with_output().unwrap().into()
}

/// The text with every measured time made the same.
pub(crate) fn without_timings(text: &str) -> String {
    let times = regex::Regex::new(r#"(?m)\b[0-9.]+ m?s(,|\)|$)"#).unwrap();
    let seconds = regex::Regex::new(r#""seconds":(\{[^}]*\}|[0-9.e-]+)"#).unwrap();
    seconds.replace_all(&times.replace_all(text, "_ ms$1"), r#""seconds":null"#).into_owned()
}

/// The files of a folder of the repository that have one of these extensions, sorted.
pub(crate) fn files_in(folder: &str, extensions: &[&str]) -> Vec<PathBuf> {
    let entries =
        std::fs::read_dir(repository().join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> = entries
        .filter(|path| extensions.iter().any(|e| path.extension() == Some(e.as_ref())))
        .collect();
    files.sort();
    assert!(!files.is_empty(), "nothing in {folder}");
    files
}
