//! The items of a file, and the statements in them.

use std::ops::Range;

use gen_lsp_types::{DocumentSymbol, DocumentSymbolParams, DocumentSymbolResponse, SymbolKind};
use vgoal_syntax::layout::{Class, Item, Layout, Word, item_keywords};

use crate::analysis::File;
use crate::uri::path_of;
use crate::workspace::Workspace;

const LONGEST_NAME: usize = 80;

struct Outline<'a> {
    file: File<'a>,
    words: &'a [Word<'a>],
}

impl Outline<'_> {
    /// The symbol for some words, which is called after those in `name`.
    fn symbol(&self, words: &Range<usize>, name: Range<usize>, kind: SymbolKind) -> DocumentSymbol {
        let span =
            |words: &Range<usize>| self.words[words.start].span.to(self.words[words.end - 1].span);
        let mut text = String::new();
        for index in name.clone().filter(|&index| self.words[index].class != Class::Comment) {
            let is_apart = index > name.start
                && self.words[index - 1].bytes.end < self.words[index].bytes.start;
            text += if is_apart { " " } else { "" };
            text += self.words[index].text.trim_end();
        }
        let text = text.chars().take(LONGEST_NAME).collect();
        let [range, selection] = [words, &name].map(|words| self.file.range(span(words)));
        DocumentSymbol::new(text, None, kind, None, None, range, selection, None)
    }

    /// The word after the keyword, or else all of them.
    fn name_in(&self, words: &Range<usize>) -> Range<usize> {
        let mut rest =
            (words.start + 1..words.end).filter(|&index| self.words[index].class != Class::Comment);
        rest.next().map_or(words.clone(), |index| index..index + 1)
    }

    fn item(&self, item: &Item) -> Option<DocumentSymbol> {
        let (words, keyword) = (&item.words, self.words[item.words.start].text);
        let kind = match keyword {
            "agent" | "service" | "environment" => SymbolKind::Class,
            "const" | "param" => SymbolKind::Constant,
            "domain" => SymbolKind::Enum,
            "goal" => SymbolKind::Struct,
            "include" => SymbolKind::File,
            _ => item_keywords().contains(&keyword).then_some(SymbolKind::Namespace)?,
        };
        if kind != SymbolKind::Namespace {
            return Some(DocumentSymbol {
                detail: Some(keyword.into()),
                ..self.symbol(words, self.name_in(words), kind)
            });
        }
        let children = item.statements.iter().map(|statement| match keyword {
            "properties" => {
                self.symbol(&statement.words, self.name_in(&statement.words), SymbolKind::Property)
            }
            _ => self.symbol(&statement.words, statement.words.clone(), SymbolKind::Function),
        });
        let section = self.symbol(words, words.start..words.start + 1, kind);
        Some(DocumentSymbol { children: Some(children.collect()), ..section })
    }
}

pub(crate) fn symbols(
    workspace: &mut Workspace,
    params: DocumentSymbolParams,
) -> Option<DocumentSymbolResponse> {
    let path = path_of(&params.text_document.uri);
    let analysis = workspace.analysis_of(&path)?;
    let file = analysis.file(&path)?;
    let layout = Layout::of(file.source);
    let outline = Outline { file, words: &layout.words };
    Some(DocumentSymbolResponse::DocumentSymbolList(
        layout.items.iter().filter_map(|item| outline.item(item)).collect(),
    ))
}
