//! Text for a terminal.

mod estimates;
mod extremes;
mod proof;
mod quick;
mod results;
mod running;
mod simulation;
pub(crate) mod story;
mod warnings;

use anstyle::{AnsiColor, Style};
use textwrap::core::display_width;
use vgoal_semantics::TimingEntry;

use crate::{View, wording};

const WIDTH: usize = 100;
const BOLD: Style = Style::new().bold();
const GOOD: Style = AnsiColor::Green.on_default();
const BAD: Style = AnsiColor::Red.on_default().bold();
const NOTICE: Style = AnsiColor::Yellow.on_default();

impl View<'_> {
    /// A line for each reason why properties, given by name and reason, were not checked.
    fn not_checked_text(&self, properties: &[(String, String)]) -> String {
        wording::not_checked(properties).iter().map(|sentence| hanging("", sentence)).collect()
    }

    /// The line that says what timing results assume. `varied` are the params of a sweep.
    pub fn timing_text(&self, timing: &[TimingEntry], varied: &[String]) -> String {
        wording::timing(timing, varied) + "\n"
    }

    fn paint(&self, style: Style, text: &str) -> String {
        if self.colour { format!("{style}{text}{style:#}") } else { text.to_owned() }
    }
}

/// File names and flags may hold anything, and must not steer the terminal.
pub(crate) fn printable(text: &str) -> String {
    text.replace(char::is_control, "\u{fffd}")
}

/// Folds between words only, so that an atom stays whole.
pub(crate) fn folding<'a>(width: usize) -> textwrap::Options<'a> {
    textwrap::Options::new(width)
        .break_words(false)
        .word_splitter(textwrap::WordSplitter::NoHyphenation)
}

/// `text` after `lead`, folded so that further lines stand under its start.
fn hanging(lead: &str, text: &str) -> String {
    const NARROWEST: usize = 40;
    let indent = " ".repeat(display_width(lead));
    let options = folding(WIDTH.max(indent.len() + NARROWEST))
        .initial_indent(lead)
        .subsequent_indent(&indent);
    let folded = if text.is_empty() { lead.to_owned() } else { textwrap::fill(text, options) };
    folded.trim_end().to_owned() + "\n"
}

/// Indented rows with aligned columns. The last column folds.
fn table(rows: &[Vec<String>]) -> String {
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    let width = |column| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell: &String| display_width(cell)).max()
    };
    let widths: Vec<usize> = (0..columns).filter_map(width).collect();
    let line = |row: &Vec<String>| {
        let (last, cells) = row.split_last()?;
        let padded = cells
            .iter()
            .zip(&widths)
            .map(|(cell, width)| cell.clone() + &" ".repeat(width + 2 - display_width(cell)));
        Some(hanging(&format!("  {}", padded.collect::<String>()), last))
    };
    rows.iter().filter_map(line).collect()
}
