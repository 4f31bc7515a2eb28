//! What a name is, and where it is concluded and used.

use gen_lsp_types::{Contents, Hover, HoverParams, MarkupContent, MarkupKind};
use vgoal_syntax::Span;

use crate::analysis::Analysis;
use crate::names::{Kind, Role};
use crate::uri::path_of;
use crate::workspace::Workspace;

const MOST_LINES: usize = 8;
const LONGEST_LINE: usize = 140;

/// What to call a name of this kind, its sources, and its uses.
pub(super) fn words_for(kind: Kind) -> [&'static str; 3] {
    match kind {
        Kind::Predicate => ["predicate", "Concluded", "Used"],
        Kind::Action => ["action", "Enabled", "Used"],
        Kind::Message => ["message", "Sent", "Received"],
        Kind::Agent => ["agent or fleet", "Declared", "Used"],
        Kind::Domain => ["domain", "Declared", "Used"],
        Kind::Goal => ["goal base", "Declared", "Used"],
        Kind::Number => ["const or param", "Declared", "Used"],
        Kind::Reward => ["reward", "Earned", "Used"],
        Kind::Property => ["property", "Declared", "Used"],
        Kind::Constant => ["constant", "Listed", "Used"],
        Kind::Variable(_) => ["variable", "Quantified", "Used"],
    }
}

/// The line that a span starts in, after its file and its number.
fn line_of(analysis: &Analysis, span: Span) -> String {
    let (file, range) = analysis.locate(span);
    let (text, start) = (file.source.text(), file.source.bytes(span).start);
    let line = &text[text[..start].rfind(['\n', '\r']).map_or(0, |end| end + 1)..];
    let line = String::from_iter(
        line.trim_start().chars().take_while(|c| !matches!(c, '\n' | '\r')).take(LONGEST_LINE),
    );
    let name =
        file.path.file_name().unwrap_or_default().to_string_lossy().replace(char::is_control, " ");
    format!("{name}:{}  {line}", range.start.line + 1)
}

pub(crate) fn hover(workspace: &mut Workspace, params: HoverParams) -> Option<Hover> {
    let place = params.text_document_position_params;
    let path = path_of(&place.text_document.uri);
    let analysis = workspace.analysis_of(&path)?;
    let (span, mention) = analysis.name_at(&path, place.position)?;
    let [kind, sources, uses] = words_for(mention.symbol.kind);
    let mut text = format!("{kind} `{}`\n", mention.symbol.name);
    for (title, role) in [(sources, Role::Source), ("Removed", Role::Removal), (uses, Role::Use)] {
        let spans = analysis.names().of_symbol(&mention.symbol).filter(|&(_, other)| other == role);
        let mut spans = Vec::from_iter(spans.map(|(span, _)| span));
        spans.dedup_by_key(|span| {
            let (file, range) = analysis.locate(*span);
            (file.path, range.start.line)
        });
        let is_expected =
            matches!(mention.symbol.kind, Kind::Predicate | Kind::Action | Kind::Message);
        if spans.is_empty() && is_expected && role != Role::Removal {
            text += &format!("\n{title} nowhere.\n");
        } else if !spans.is_empty() {
            text += &format!("\n{title} in:\n\n");
        }
        // Indented lines are code in Markdown, whatever they hold.
        text.extend(
            spans
                .iter()
                .take(MOST_LINES)
                .map(|&span| format!("    {}\n", line_of(&analysis, span))),
        );
        if spans.len() > MOST_LINES {
            text += &format!("    and {} more\n", spans.len() - MOST_LINES);
        }
    }
    let contents = Contents::MarkupContent(MarkupContent::new(MarkupKind::Markdown, text));
    Some(Hover::new(contents, Some(analysis.locate(span).1)))
}
