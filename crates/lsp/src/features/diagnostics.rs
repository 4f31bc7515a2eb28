//! Errors and warnings, and their fixes.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;

use gen_lsp_types::{
    Code, CodeAction, CodeActionKind, CodeActionParams, CodeActionResponse, Diagnostic,
    DiagnosticRelatedInformation, DiagnosticSeverity, TextEdit, WorkspaceEdit,
};
use vgoal_syntax::Span;

use crate::analysis::Analysis;
use crate::uri::path_of;
use crate::workspace::Workspace;

/// More would only make the editor slow.
const MOST_SHOWN: usize = 1_000;

fn converted(
    workspace: &Workspace,
    analysis: &Analysis,
    diagnostic: &vgoal_syntax::Diagnostic,
) -> Diagnostic {
    let related = |(span, role): &(Span, String)| {
        DiagnosticRelatedInformation::new(workspace.location(analysis, *span), role.clone())
    };
    Diagnostic {
        range: analysis.locate(diagnostic.span).1,
        severity: Some(if diagnostic.is_error() {
            DiagnosticSeverity::Error
        } else {
            DiagnosticSeverity::Warning
        }),
        code: diagnostic.warning.map(|kind| Code::String(kind.code().into())),
        source: Some("vgoal".into()),
        message: format!("{}\nhelp: {}", diagnostic.message, diagnostic.help).into(),
        related_information: Some(diagnostic.related.iter().map(related).collect()),
        ..Diagnostic::default()
    }
}

/// By file, those of the specifications that are open in whole or in part.
pub(crate) fn all(workspace: &mut Workspace) -> BTreeMap<PathBuf, Vec<Diagnostic>> {
    let mut by_file =
        BTreeMap::from_iter(workspace.open.keys().map(|path| (path.clone(), Vec::new())));
    let open = Vec::from_iter(workspace.open.keys().cloned());
    let analyses = open.iter().filter_map(|path| workspace.analysis_of(path));
    let analyses =
        BTreeMap::from_iter(analyses.map(|analysis| (analysis.root().path.to_owned(), analysis)));
    for analysis in analyses.values() {
        let earlier = by_file.clone();
        for diagnostic in analysis.specification.diagnostics.iter().take(MOST_SHOWN) {
            let path = analysis.locate(diagnostic.span).0.path;
            let diagnostic = converted(workspace, analysis, diagnostic);
            // Two specifications may include one file.
            if !earlier.get(path).is_some_and(|known| known.contains(&diagnostic)) {
                by_file.entry(path.to_owned()).or_default().push(diagnostic);
            }
        }
    }
    by_file
}

pub(crate) fn fixes(
    workspace: &mut Workspace,
    params: CodeActionParams,
) -> Option<Vec<CodeActionResponse>> {
    let path = path_of(&params.text_document.uri);
    let analysis = workspace.analysis_of(&path)?;
    let mut actions = Vec::new();
    for diagnostic in &analysis.specification.diagnostics {
        let Some((span, text)) = &diagnostic.fix else { continue };
        let (file, range) = analysis.locate(diagnostic.span);
        // A missing `;` has no width, so all of its line counts.
        if file.path != path
            || range.end.line < params.range.start.line
            || params.range.end.line < range.start.line
        {
            continue;
        }
        let title = match (analysis.specification.sources.excerpt(*span), text.trim()) {
            ("", new) => format!("Insert `{new}`"),
            (old, "") => format!("Remove `{old}`"),
            (old, new) => format!("Replace `{old}` with `{new}`"),
        };
        let place = workspace.location(&analysis, *span);
        let changes = HashMap::from([(place.uri, vec![TextEdit::new(place.range, text.clone())])]);
        actions.push(CodeActionResponse::CodeAction(CodeAction {
            title,
            kind: Some(CodeActionKind::QuickFix),
            diagnostics: Some(vec![converted(workspace, &analysis, diagnostic)]),
            edit: Some(WorkspaceEdit { changes: Some(changes), ..WorkspaceEdit::default() }),
            ..CodeAction::default()
        }));
    }
    Some(actions)
}
