//! The comment lines directly above a property are its requirement in plain words.

use crate::Source;
use crate::ast::{Definition, Property};

/// Gives each property of this source its requirement.
pub(crate) fn attach(properties: &mut [Definition<Property>], source: &Source) {
    let whole = source.span(0..source.text().len());
    for Definition { name, value, .. } in properties {
        if whole.start <= name.span.start && name.span.end <= whole.end {
            let before = source.text()[..source.bytes(name.span).start].trim_end();
            let before = before.strip_suffix(value.logic.keyword()).unwrap_or(before);
            value.requirement = comments_above(before);
        }
    }
}

/// `before` is all the text before a statement.
fn comments_above(before: &str) -> String {
    let mut lines = before.rsplit('\n').map(str::trim);
    if lines.next() != Some("") {
        return String::new();
    }
    let comments = lines.map_while(|line| line.strip_prefix('#'));
    let mut words: Vec<&str> =
        comments.map(|comment| comment.trim_start_matches('#').trim()).collect();
    words.reverse();
    words.join("\n").trim().to_owned()
}
