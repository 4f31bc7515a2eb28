//! Reads a log, up to its last whole line.

use std::io::{BufRead, Read};

use super::{FORMAT, Line, Record};
use crate::protocol::cause_of;

const OPENING: &[u8] = br#"{"type":"log","#;
/// A step of ten thousand agents is far shorter.
const LONGEST_LINE: u64 = 64 << 20;

/// Whether a file that begins with these bytes is a log of `run`.
pub fn is_start_of_log(bytes: &[u8]) -> bool {
    let first = bytes.split(|&byte| byte == b'\n').next().unwrap_or_default();
    matches!(serde_json::from_slice(first), Ok(Line { record: Record::Log { .. }, .. }))
}

/// What is wrong with a line.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{cause}")]
pub struct LogError {
    /// Its number, from 1.
    pub line: usize,
    /// In words.
    pub cause: String,
}

/// Gives each line with its number. A last one without a line end was cut off by a kill, had no
/// effect, and is passed over.
pub struct Reader<R> {
    input: R,
    buffer: Vec<u8>,
    lines: usize,
    whole_bytes: u64,
}

impl<R: BufRead> Reader<R> {
    /// Begins at the first line.
    pub fn new(input: R) -> Self {
        Self { input, buffer: Vec::new(), lines: 0, whole_bytes: 0 }
    }

    /// The length of the lines that it has given.
    pub(crate) fn whole_bytes(&self) -> u64 {
        self.whole_bytes
    }

    fn read(&mut self) -> Result<Option<Line>, String> {
        self.buffer.clear();
        let read = (&mut self.input).take(LONGEST_LINE).read_until(b'\n', &mut self.buffer);
        let length = read.map_err(|error| error.to_string())? as u64;
        let is_first = self.lines == 1;
        if self.buffer.ends_with(b"\n") {
            self.whole_bytes += length;
        } else if length == LONGEST_LINE {
            return Err("this line is too long for a log of `vgoal run`".into());
        } else if !is_first || OPENING.iter().zip(&self.buffer).all(|(a, b)| a == b) {
            return Ok(None);
        }
        if is_first && !is_start_of_log(&self.buffer) {
            return Err("this is not a log of `vgoal run`".into());
        }
        let line: Line = serde_json::from_slice(self.buffer.trim_ascii_end())
            .map_err(|error| format!("this line is damaged: {}", cause_of(&error)))?;
        match line.record {
            Record::Log { format, .. } if format > FORMAT => {
                Err(format!("this log has the format {format}, which needs a newer vgoal"))
            }
            Record::Log { .. } if !is_first => Err("a second log begins here".into()),
            _ => Ok(self.buffer.ends_with(b"\n").then_some(line)),
        }
    }
}

impl<R: BufRead> Iterator for Reader<R> {
    type Item = Result<(usize, Line), LogError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.lines += 1;
        let line = self.lines;
        let read = self.read().transpose()?;
        Some(read.map(|content| (line, content)).map_err(|cause| LogError { line, cause }))
    }
}
