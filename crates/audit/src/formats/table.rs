//! A log as a table, such as a spreadsheet saves it.

use csv::{ReaderBuilder, StringRecord};
use vgoal_budget::Budget;

use super::{ReadError, entry, is_called};
use crate::Entry;

const SEPARATORS: [u8; 4] = *b",;\t|";
/// A title and notes above the header may take so many lines.
const MOST_LINES_ABOVE: usize = 100;

struct Header {
    separator: u8,
    agent: usize,
    action: usize,
    time: Option<usize>,
}

fn reader(text: &str, separator: u8) -> csv::Reader<&[u8]> {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes())
}

fn header(line: &str, number: usize, separator: u8) -> Option<Result<Header, ReadError>> {
    let titles = reader(line, separator).records().next()?.ok()?;
    let columns =
        |name| Vec::from_iter((0..titles.len()).filter(|&at| is_called(&titles[at], name)));
    match (&columns("agent")[..], &columns("action")[..]) {
        ([], _) | (_, []) => None,
        (&[agent], &[action]) => {
            Some(Ok(Header { separator, agent, action, time: columns("time").first().copied() }))
        }
        _ => Some(Err(ReadError::at(number, "the header has `agent` or `action` twice"))),
    }
}

/// The cells of a row. An action such as `go(1,2)` is one cell, even without quotes around it.
fn cells(record: &StringRecord, header: &Header) -> Vec<String> {
    let mut cells = Vec::from_iter(record.iter().map(str::to_owned));
    let opens =
        cells.get(header.action).is_some_and(|cell| cell.contains('(') && !cell.contains(')'));
    if opens
        && header.separator == b','
        && let Some(last) = (header.action..cells.len()).find(|&at| cells[at].contains(')'))
    {
        let action = cells[header.action..=last].join(",");
        cells.splice(header.action..=last, [action]);
    }
    cells
}

pub(super) fn read(text: &str, budget: &Budget) -> Result<Vec<Entry>, ReadError> {
    let mut start = 0;
    for (number, line) in (1..=MOST_LINES_ABOVE).zip(text.split_inclusive('\n')) {
        start += line.len();
        if let Some(found) =
            SEPARATORS.iter().find_map(|&separator| header(line, number, separator))
        {
            return rows(&text[start..], number + 1, &found?, budget);
        }
    }
    Err(ReadError::whole(match text.trim().is_empty() {
        true => "the log is empty",
        false => {
            "there is no header with the columns `agent` and `action`; a log is such a table, or \
             has a JSON object with those fields on each line"
        }
    }))
}

/// `text` begins with the line that has the number `line`.
fn rows(
    text: &str,
    mut line: usize,
    header: &Header,
    budget: &Budget,
) -> Result<Vec<Entry>, ReadError> {
    let mut entries = Vec::new();
    let (mut reader, mut record) = (reader(text, header.separator), StringRecord::new());
    let mut end = 0;
    while reader.read_record(&mut record).map_err(|error| ReadError::at(line, error))? {
        budget.check()?;
        // The reader's own line numbers are off after blank lines.
        let start = std::mem::replace(&mut end, reader.position().byte() as usize);
        let row = text[start..end].trim_start_matches('\n');
        let number = line + (end - start - row.len());
        line = number + row.matches('\n').count();
        if row.trim_end().contains('\n') && row.matches('"').count() % 2 == 1 {
            return Err(ReadError::at(number, "a quote opens on this line, and is never closed"));
        }
        let cells = cells(&record, header);
        let cell = |column: usize| cells.get(column).map_or("", String::as_str);
        let is_blank = cells.iter().all(|cell| cell.trim().is_empty());
        let is_header =
            is_called(cell(header.agent), "agent") && is_called(cell(header.action), "action");
        if !is_blank && !is_header {
            entries.push(entry(
                number,
                cell(header.agent),
                cell(header.action),
                header.time.map(cell),
            )?);
        }
    }
    Ok(entries)
}
