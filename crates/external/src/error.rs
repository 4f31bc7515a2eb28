//! Why an outside tool gave no answer.

use std::time::Duration;

use crate::Tool;

/// Why an outside tool gave no answer. `last_words` is the end of what it printed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ToolError {
    /// It is not installed.
    #[error("{tool} was not found: {reason}\n{}", tool.how_to_supply())]
    Missing {
        /// Which tool.
        tool: Tool,
        /// Where it was looked for.
        reason: String,
    },
    /// It could not be installed.
    #[error("{tool} cannot be installed: {reason}\n{}", tool.how_to_supply_by_hand())]
    Unavailable {
        /// Which tool.
        tool: Tool,
        /// What went wrong.
        reason: String,
    },
    /// It ran, and failed or printed something unexpected.
    #[error("{tool} {problem}{}", quoted(last_words))]
    Failed {
        /// Which tool.
        tool: Tool,
        /// What it did.
        problem: String,
        /// The end of its output.
        last_words: String,
    },
    /// It took too long and was stopped.
    #[error("{tool} had no answer within the timeout of {timeout:?}{}", quoted(last_words))]
    TimedOut {
        /// Which tool.
        tool: Tool,
        /// The time that it was given.
        timeout: Duration,
        /// The end of its output.
        last_words: String,
    },
    /// Its files could not be written or read.
    #[error("cannot prepare the files for an outside checker")]
    Files(#[from] std::io::Error),
    /// The copy in the cache does not start any more.
    #[error(
        "{tool} in the cache no longer works, perhaps because its Python has gone or changed{}\n\
         `vgoal tools install` mends it.",
        quoted(last_words)
    )]
    #[non_exhaustive]
    Broken {
        /// Which tool.
        tool: Tool,
        /// The end of its output.
        last_words: String,
    },
}

fn quoted(last_words: &str) -> String {
    match last_words.is_empty() {
        true => ", and printed nothing".into(),
        false => last_words
            .lines()
            .fold("; its last words:".to_owned(), |all, line| all + "\n  | " + line),
    }
}
