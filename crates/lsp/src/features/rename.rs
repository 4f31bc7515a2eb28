//! Renaming, which is refused where it would change what some name stands for.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use gen_lsp_types::{
    PrepareRenameParams, PrepareRenameResult, Range, RenameParams, TextEdit, WorkspaceEdit,
};
use vgoal_syntax::layout::{Class, Layout};
use vgoal_syntax::{Diagnostic, Sources};

use super::Answer;
use super::navigation::mentions;
use crate::analysis::Analysis;
use crate::lines::Lines;
use crate::uri::path_of;
use crate::workspace::Workspace;

pub(crate) fn prepare(
    workspace: &mut Workspace,
    params: PrepareRenameParams,
) -> Option<PrepareRenameResult> {
    let place = params.text_document_position_params;
    let path = path_of(&place.text_document.uri);
    let analysis = workspace.analysis_of(&path)?;
    let (span, _) = analysis.name_at(&path, place.position)?;
    Some(PrepareRenameResult::Range(analysis.locate(span).1))
}

pub(crate) fn rename(workspace: &mut Workspace, params: RenameParams) -> Answer<WorkspaceEdit> {
    let name = params.new_name;
    if !is_name(&name) {
        return Err(format!(
            "`{name}` is no name: use letters, digits and `_`, and not digits alone"
        ));
    }
    let found = mentions(workspace, &params.text_document_position_params);
    let mut ranges: BTreeMap<PathBuf, Vec<Range>> = BTreeMap::new();
    for ((path, _), (range, _)) in found.places {
        ranges.entry(path).or_default().push(range);
    }
    let renamed = |path: &Path| {
        let mut text = workspace.text_of(path)?;
        let lines = Lines::of(&text, workspace.encoding);
        for range in ranges.get(path).into_iter().flatten().rev() {
            text.replace_range(lines.byte(&text, range.start)..lines.byte(&text, range.end), &name);
        }
        Some(text)
    };
    for (root, before) in &found.analyses {
        let after =
            Analysis::of(root, renamed(root).unwrap_or_default(), &renamed, workspace.encoding);
        if let Some(error) = errors(&after).get(errors(before).len()) {
            return Err(format!("`{name}` cannot stand here: {}", error.message));
        } else if pattern(&after) != pattern(before) {
            return Err(format!("`{name}` is in use already, so the meaning would change"));
        }
    }
    let edits = |(path, ranges): (PathBuf, Vec<Range>)| {
        (
            workspace.uri(&path),
            ranges.into_iter().map(|range| TextEdit::new(range, name.clone())).collect(),
        )
    };
    let changes = HashMap::from_iter(ranges.into_iter().map(edits));
    Ok((!changes.is_empty())
        .then(|| WorkspaceEdit { changes: Some(changes), ..WorkspaceEdit::default() }))
}

fn is_name(text: &str) -> bool {
    let mut sources = Sources::default();
    let layout = Layout::of(sources.add("", format!("goal {text}")));
    matches!(&layout.words[..], [_, word] if word.class == Class::Name && word.text == text)
}

fn errors(analysis: &Analysis) -> Vec<&Diagnostic> {
    analysis.specification.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).collect()
}

/// For each name in the order of the text, the first that stands for the same.
fn pattern(analysis: &Analysis) -> Vec<usize> {
    let mut first = BTreeMap::new();
    let mentions = analysis.names().0.values().enumerate();
    mentions.map(|(index, mention)| *first.entry(&mention.symbol).or_insert(index)).collect()
}
