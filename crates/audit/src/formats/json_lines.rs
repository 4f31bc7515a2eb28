//! A log with one JSON object on each line.

use serde_json::{Map, Value as Json};
use vgoal_budget::Budget;

use super::{ReadError, entry, is_called};
use crate::Entry;

pub(super) fn read(text: &str, budget: &Budget) -> Result<Vec<Entry>, ReadError> {
    let lines = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty());
    let read_line = |(number, line)| {
        budget.check()?;
        let fields: Map<String, Json> = serde_json::from_str(line).map_err(|error| {
            let column = error.column();
            ReadError::at(number, format!("this line is not one JSON object; see column {column}"))
        })?;
        let field = |name: &str| {
            let other_case = || Some(fields.iter().find(|(key, _)| is_called(key, name))?.1);
            fields.get(name).or_else(other_case).filter(|value| !value.is_null())
        };
        let text_of = |name| match field(name) {
            Some(Json::String(text)) => Ok(text),
            Some(_) => Err(ReadError::at(number, format!("the field `{name}` is not a string"))),
            None => Err(ReadError::at(number, format!("this line has no field `{name}`"))),
        };
        let time = field("time").map(|time| time.as_str().map_or(time.to_string(), str::to_owned));
        entry(number, text_of("agent")?, text_of("action")?, time.as_deref())
    };
    lines.map(read_line).collect()
}
