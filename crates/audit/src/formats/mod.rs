//! Reads a log in any of its formats.

mod json_lines;
mod table;

use std::io::{BufRead, Cursor, Read};

use vgoal_budget::{Budget, Exhausted};
use vgoal_run::log::{LogError, Reader, is_start_of_log};

use crate::Entry;

/// The first line of a log of `run` is shorter than this.
const FIRST_BYTES: u64 = 4_096;
const BYTES_AT_ONCE: u64 = 1 << 20;

pub(crate) type RunLines<'r> = Reader<Box<dyn BufRead + 'r>>;

pub(crate) enum Log<'r> {
    Actions(Vec<Entry>),
    /// It may be of any length, and is read as it is followed.
    OfRun(RunLines<'r>),
}

#[derive(Debug)]
pub(crate) enum ReadError {
    Bad { line: Option<usize>, cause: String },
    Exhausted(Exhausted),
}

impl ReadError {
    fn at(line: usize, cause: impl ToString) -> Self {
        Self::Bad { line: Some(line), cause: cause.to_string() }
    }

    fn whole(cause: impl ToString) -> Self {
        Self::Bad { line: None, cause: cause.to_string() }
    }
}

impl From<LogError> for ReadError {
    fn from(error: LogError) -> Self {
        Self::at(error.line, error.cause)
    }
}

impl From<Exhausted> for ReadError {
    fn from(limit: Exhausted) -> Self {
        Self::Exhausted(limit)
    }
}

pub(crate) fn read<'r>(input: &'r mut dyn BufRead, budget: &Budget) -> Result<Log<'r>, ReadError> {
    let mut bytes = Vec::new();
    input.take(FIRST_BYTES).read_to_end(&mut bytes).map_err(ReadError::whole)?;
    if is_start_of_log(&bytes) {
        return Ok(Log::OfRun(Reader::new(Box::new(Cursor::new(bytes).chain(input)))));
    }
    // No encoding of a text has two whole NUL characters in a row.
    let is_binary = bytes.windows(4).any(|four| four == [0; 4]);
    while !is_binary
        && input.take(BYTES_AT_ONCE).read_to_end(&mut bytes).map_err(ReadError::whole)? > 0
    {
        budget.check()?;
        // Decoding copies the text twice.
        budget.reserve(2 * bytes.len())?;
    }
    let text = vgoal_syntax::decode_any_size(&bytes).map_err(ReadError::whole)?;
    drop(bytes);
    if is_start_of_log(text.as_bytes()) {
        Ok(Log::OfRun(Reader::new(Box::new(Cursor::new(text)))))
    } else if text.trim_start().starts_with('{') {
        json_lines::read(&text, budget).map(Log::Actions)
    } else {
        table::read(&text, budget).map(Log::Actions)
    }
}

fn is_called(title: &str, name: &str) -> bool {
    title.trim().trim_matches(['"', '\'']).eq_ignore_ascii_case(name)
}

fn entry(line: usize, agent: &str, action: &str, time: Option<&str>) -> Result<Entry, ReadError> {
    let tidy = |text: &str| text.trim().trim_matches(['"', '\'']).trim().to_owned();
    let agent = tidy(agent);
    let action: String = tidy(action).split_whitespace().collect();
    let action = action.strip_suffix("()").unwrap_or(&action).to_owned();
    match (agent.is_empty(), action.is_empty()) {
        (true, _) => Err(ReadError::at(line, "this line has no agent")),
        (_, true) => Err(ReadError::at(line, "this line has no action")),
        _ => {
            Ok(Entry { line, agent, action, time: time.map(tidy).filter(|time| !time.is_empty()) })
        }
    }
}
