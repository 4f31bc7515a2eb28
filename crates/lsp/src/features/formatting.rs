//! `vgoal fmt`, as an edit.

use gen_lsp_types::{DocumentFormattingParams, TextEdit};

use crate::uri::path_of;
use crate::workspace::Workspace;

/// A text with a syntax error is left alone. The editor shows that error already.
pub(crate) fn edits(
    workspace: &mut Workspace,
    params: DocumentFormattingParams,
) -> Option<Vec<TextEdit>> {
    let path = path_of(&params.text_document.uri);
    let analysis = workspace.analysis_of(&path)?;
    let file = analysis.file(&path)?;
    let text = vgoal_syntax::format(file.source, &mut Vec::new())?;
    let is_changed = text != file.source.text();
    Some(Vec::from_iter(is_changed.then(|| TextEdit::new(file.range(file.whole()), text))))
}
