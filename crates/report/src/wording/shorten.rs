//! Cuts a long formula down to what fits in a line of a table.

pub(crate) fn shortened(text: &str) -> String {
    const LONGEST: usize = 64;
    let Some((limit, _)) = text.char_indices().nth(LONGEST) else { return text.to_owned() };
    let end = text[..limit].rfind(' ').unwrap_or(limit);
    format!("{} ...", &text[..end])
}
