//! Results go to standard output or to a file, and everything else to standard error.

use std::io::{self, ErrorKind, Write};

use anstream::{AutoStream, ColorChoice};
use anyhow::Context;
use vgoal_syntax::{Diagnostic, Sources};

pub(crate) fn results_in_colour() -> bool {
    AutoStream::choice(&io::stdout()) != ColorChoice::Never
}

pub(crate) fn messages_in_colour() -> bool {
    AutoStream::choice(&io::stderr()) != ColorChoice::Never
}

/// A reader that has seen enough and closed the pipe is no error.
pub(crate) fn stream_results(
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> anyhow::Result<()> {
    let mut out = io::BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        other => other.context("cannot write the results"),
    }
}

pub(crate) fn results(text: &str) -> anyhow::Result<()> {
    stream_results(|out| out.write_all(text.as_bytes()))
}

pub(crate) fn message(text: &str) {
    // If standard error is closed too, there is nobody left to tell.
    let _ = io::stderr().write_all(text.as_bytes());
}

pub(crate) fn note(text: &str) {
    message(&format!("note: {text}\n"));
}

pub(crate) fn warning(text: &str) {
    message(&format!("warning: {text}\n"));
}

pub(crate) fn error(text: &str) {
    let title = if messages_in_colour() { "\x1b[1;91merror\x1b[0m" } else { "error" };
    message(&format!("{title}: {}\n", text.replace(|c: char| c.is_control() && c != '\n', " ")));
}

pub(crate) fn diagnostics(all: &[Diagnostic], sources: &Sources) {
    /// Beyond this many nobody reads on, and showing them would take long.
    const MOST_SHOWN: usize = 500;
    for diagnostic in all.iter().take(MOST_SHOWN) {
        message(&(diagnostic.render(sources, messages_in_colour()) + "\n\n"));
    }
    if all.len() > MOST_SHOWN {
        message(&format!("... and {} more\n", all.len() - MOST_SHOWN));
    }
}
