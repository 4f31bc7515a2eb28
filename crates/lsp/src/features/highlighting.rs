//! Semantic tokens.

use gen_lsp_types::{Position, SemanticToken, SemanticTokens, SemanticTokensParams};
use vgoal_syntax::layout::{Class, Layout};

use crate::names::Kind;
use crate::uri::path_of;
use crate::workspace::Workspace;

/// The protocol's own names, so that every colour scheme knows them.
pub(crate) const TYPES: [&str; 13] = [
    "comment",
    "keyword",
    "number",
    "string",
    "function",
    "method",
    "event",
    "class",
    "type",
    "variable",
    "property",
    "enumMember",
    "parameter",
];

fn type_of(kind: Kind) -> &'static str {
    match kind {
        Kind::Predicate => "function",
        Kind::Action => "method",
        Kind::Message => "event",
        Kind::Agent => "class",
        Kind::Domain => "type",
        Kind::Number => "variable",
        Kind::Goal | Kind::Reward | Kind::Property => "property",
        Kind::Constant => "enumMember",
        Kind::Variable(_) => "parameter",
    }
}

pub(crate) fn tokens(
    workspace: &mut Workspace,
    params: SemanticTokensParams,
) -> Option<SemanticTokens> {
    let path = path_of(&params.text_document.uri);
    let analysis = workspace.analysis_of(&path)?;
    let file = analysis.file(&path)?;
    let mut data = Vec::new();
    let mut latest = Position::default();
    for word in Layout::of(file.source).words {
        let name = || analysis.names().0.range(word.span.beginning()..=word.span).next();
        let kind = match word.class {
            Class::Comment => "comment",
            Class::Keyword => "keyword",
            Class::Number => "number",
            Class::Path => "string",
            Class::Name => name().map_or("", |(_, mention)| type_of(mention.symbol.kind)),
            Class::Sign => "",
        };
        let Some(index) = TYPES.iter().position(|&known| known == kind) else { continue };
        let start = file.range(word.span.beginning()).start;
        data.push(SemanticToken {
            delta_line: start.line - latest.line,
            delta_start: start.character
                - if start.line == latest.line { latest.character } else { 0 },
            // `a-goal` may have a line end in place of its last dash.
            length: workspace.encoding.width(word.text.trim_end()),
            token_type: index as u32,
            token_modifiers_bitset: 0,
        });
        latest = start;
    }
    Some(SemanticTokens { result_id: None, data })
}
