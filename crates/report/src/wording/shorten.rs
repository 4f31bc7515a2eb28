//! Cuts a long formula down to what fits in a line of a table.

pub(crate) fn shortened(text: &str) -> String {
    const LONGEST: usize = 64;
    let Some((limit, _)) = text.char_indices().nth(LONGEST) else { return text.to_owned() };
    let end = text[..limit].rfind(' ').unwrap_or(limit);
    format!("{} ...", &text[..end])
}

/// The items with commas between them. Of a long list it gives the first, and counts the others.
pub(crate) fn listed(items: &[String]) -> String {
    const MOST_LISTED: usize = 20;
    match items.split_at_checked(MOST_LISTED) {
        Some((first, rest)) if rest.len() > 1 => {
            format!("{} and {} more", first.join(", "), rest.len())
        }
        _ => items.join(", "),
    }
}
