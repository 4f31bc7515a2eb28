//! Definitions and references.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use gen_lsp_types::{
    Definition, DefinitionParams, DefinitionResponse, Location, Position, Range, ReferenceParams,
    TextDocumentPositionParams,
};
use vgoal_syntax::layout::Layout;

use crate::analysis::Analysis;
use crate::names::{Kind, Role};
use crate::uri::path_of;
use crate::workspace::Workspace;

/// All that is said of one name, in every specification that it matters to.
#[derive(Default)]
pub(super) struct Mentions {
    /// By file and start.
    pub(super) places: BTreeMap<(PathBuf, Position), (Range, Role)>,
    /// The specifications, by their first files.
    pub(super) analyses: BTreeMap<PathBuf, Rc<Analysis>>,
}

/// A name in an included file ties together all the specifications that include that.
pub(super) fn mentions(workspace: &mut Workspace, place: &TextDocumentPositionParams) -> Mentions {
    let mut found = Mentions::default();
    let mut pending = vec![(path_of(&place.text_document.uri), place.position)];
    while let Some((path, position)) = pending.pop() {
        for analysis in workspace.analyses_of(&path) {
            let Some((_, mention)) = analysis.name_at(&path, position) else { continue };
            if found.analyses.insert(analysis.root().path.to_owned(), analysis.clone()).is_some() {
                continue;
            }
            let mut by_file = BTreeMap::new();
            for (span, role) in analysis.names().of_symbol(&mention.symbol) {
                let (file, range) = analysis.locate(span);
                found.places.insert((file.path.to_owned(), range.start), (range, role));
                by_file.insert(file.path.to_owned(), range.start);
            }
            pending.extend(by_file);
        }
    }
    found
}

/// The file that the path of an `include` at a position names.
fn included_at(analysis: &Analysis, path: &Path, position: Position) -> Option<PathBuf> {
    let file = analysis.file(path)?;
    let byte = file.byte(position);
    let includes = Layout::of(file.source).includes;
    let name = includes.iter().find(|name| file.source.bytes(name.span).contains(&byte))?;
    Some(vgoal_load::real_path(&path.parent()?.join(&name.text)))
}

/// Where the name is declared, or else each place that makes it hold.
pub(crate) fn definition(
    workspace: &mut Workspace,
    params: DefinitionParams,
) -> Option<DefinitionResponse> {
    let TextDocumentPositionParams { text_document, position } =
        params.text_document_position_params;
    let path = path_of(&text_document.uri);
    let analysis = workspace.analysis_of(&path)?;
    let locations = match analysis.name_at(&path, position) {
        Some((_, mention)) => {
            let all = || analysis.names().of_symbol(&mention.symbol);
            let mut sources = Vec::from_iter(all().filter(|&(_, role)| role == Role::Source));
            if sources.is_empty() && mention.symbol.kind == Kind::Constant {
                sources.extend(all().next());
            }
            sources.into_iter().map(|(span, _)| workspace.location(&analysis, span)).collect()
        }
        None => vec![Location::new(
            workspace.uri(&included_at(&analysis, &path, position)?),
            Range::default(),
        )],
    };
    Some(DefinitionResponse::Definition(Definition::LocationList(locations)))
}

pub(crate) fn references(
    workspace: &mut Workspace,
    params: ReferenceParams,
) -> Option<Vec<Location>> {
    let mut places = mentions(workspace, &params.text_document_position_params).places;
    places.retain(|_, (_, role)| params.context.include_declaration || *role != Role::Source);
    Some(
        places
            .into_iter()
            .map(|((path, _), (range, _))| Location::new(workspace.uri(&path), range))
            .collect(),
    )
}
