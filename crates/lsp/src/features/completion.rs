//! The words that may come next. The statement at hand is mostly unfinished, so this goes by its
//! words and not by the tree.

use std::collections::BTreeMap;

use gen_lsp_types::{CompletionItem, CompletionItemKind, CompletionParams, CompletionResponse};
use vgoal_syntax::ast::Section;
use vgoal_syntax::layout::{Class, Item, Layout, Word, item_keywords};

use super::hover::words_for;
use crate::names::Kind;
use crate::uri::path_of;
use crate::workspace::Workspace;

const TERMS: &[Kind] = &[Kind::Constant, Kind::Number, Kind::Agent];
const LABELS: [&str; 6] = ["safe", "final", "error", "halted", "crash", "deadlock"];

#[derive(Default)]
struct Expected<'a> {
    kinds: &'static [Kind],
    keywords: Vec<&'static str>,
    variables: Vec<&'a str>,
}

impl Expected<'_> {
    fn names(kinds: &'static [Kind]) -> Self {
        Self { kinds, ..Self::default() }
    }
}

/// The names that the quantifiers among these words bring in.
fn variables<'a>(words: &[&Word<'a>]) -> Vec<&'a str> {
    let mut in_quantifier = false;
    let mut found = Vec::new();
    for [before, word] in words.array_windows() {
        in_quantifier |=
            before.class == Class::Keyword && ["forall", "exists", "count"].contains(&before.text);
        in_quantifier &= before.text != ".";
        if in_quantifier
            && word.class == Class::Name
            && ["forall", "exists", "{", ","].contains(&before.text)
        {
            found.push(word.text);
        }
    }
    found
}

/// The index of the bracket that is still open at the end.
fn opening_bracket(words: &[&Word<'_>]) -> Option<usize> {
    let mut depth = 0;
    words.iter().rposition(|word| {
        depth += i32::from(word.text == ")") - i32::from(word.text == "(");
        depth < 0
    })
}

/// `words` are those of the statement up to the cursor.
fn expected<'a>(item: &Item, keyword: &str, words: &[&Word<'a>]) -> Expected<'a> {
    let texts = Vec::from_iter(words.iter().map(|word| word.text));
    let is_party = |open: usize| matches!(texts[..open], [.., "send" | "sent", ":" | "!" | "?"]);
    let has_arguments =
        |open: usize| open > 0 && words[open - 1].class == Class::Name || is_party(open);
    let terms = || Expected { variables: variables(words), ..Expected::names(TERMS) };
    let is_concluding = texts.contains(&"implies");
    let kinds: &[Kind] = match (keyword, &texts[..]) {
        (_, []) if !item.openers().is_empty() => {
            return Expected { keywords: item.openers(), ..Expected::default() };
        }
        (_, [.., "in"]) => return Expected::names(&[Kind::Domain, Kind::Agent, Kind::Number]),
        _ if opening_bracket(words).is_some_and(has_arguments) => return terms(),
        (_, [.., ")"]) if opening_bracket(&words[..words.len() - 1]).is_some_and(is_party) => {
            return Expected::names(&[Kind::Message]);
        }
        ("properties", [.., "does-"]) => return Expected::names(&[Kind::Action]),
        ("properties", [.., "{" | "\""]) if texts.contains(&"R") => {
            return Expected::names(&[Kind::Reward]);
        }
        ("properties", [before @ .., "."]) if !is_in_quantifier(before) => {
            return Expected::names(&[Kind::Predicate]);
        }
        ("properties", _) => {
            return Expected { keywords: [&item.keywords()[..], &LABELS].concat(), ..terms() };
        }
        (_, ["goals", ..]) => &[Kind::Goal, Kind::Predicate],
        ("probabilities" | "rewards" | "timing", _) if texts.contains(&"=") => &[Kind::Number],
        ("probabilities", _) | ("rewards", [_, ":", ..]) => &[Kind::Action],
        ("rewards", _) => &[Kind::Reward],
        ("timing" | "safety", _) if !texts.contains(&":") => &[Kind::Agent],
        ("effects", [] | [_, ":"] | [.., "."]) => &[Kind::Action],
        _ if item.section() == Some(Section::Actions) && is_concluding => &[Kind::Action],
        _ if item.section().is_some() && !is_concluding => &[Kind::Predicate, Kind::Number],
        _ => &[Kind::Predicate],
    };
    Expected { kinds, keywords: item.keywords(), variables: variables(words) }
}

/// In a formula, each variable has a domain.
fn is_in_quantifier(texts: &[&str]) -> bool {
    texts.iter().rev().take_while(|&&text| text != ".").any(|&text| text == "in")
}

fn expected_at<'a>(layout: &Layout<'a>, byte: usize) -> Expected<'a> {
    // The word that is being typed does not count.
    let is_before = |word: &Word<'_>| {
        word.bytes.end < byte
            || word.bytes.end == byte && (word.class == Class::Sign || word.text.ends_with('-'))
    };
    let count = layout.words.partition_point(is_before);
    if layout.words.get(count).is_some_and(|word| {
        word.bytes.start < byte && matches!(word.class, Class::Comment | Class::Path)
    }) {
        return Expected::default();
    }
    let item = layout.items.iter().rfind(|item| item.words.start < count);
    let is_open = |item: &&Item| {
        let last = layout.words[item.words.end - 1].text;
        count < item.words.end || last != if item.brace.is_some() { "}" } else { ";" }
    };
    let Some(item) = item.filter(is_open) else {
        return Expected { keywords: item_keywords(), ..Expected::default() };
    };
    let keyword = layout.words[item.words.start].text;
    let Some(brace) = item.brace.filter(|&brace| brace < count) else {
        return Expected::names(if keyword == "goal" {
            &[Kind::Predicate, Kind::Constant]
        } else {
            TERMS
        });
    };
    let words =
        layout.words[brace + 1..count].rsplit(|word| word.text == ";").next().unwrap_or_default();
    expected(
        item,
        keyword,
        &Vec::from_iter(words.iter().filter(|word| word.class != Class::Comment)),
    )
}

fn item_kind(kind: Kind) -> CompletionItemKind {
    match kind {
        Kind::Predicate => CompletionItemKind::Function,
        Kind::Action => CompletionItemKind::Method,
        Kind::Message => CompletionItemKind::Event,
        Kind::Agent => CompletionItemKind::Class,
        Kind::Domain => CompletionItemKind::Enum,
        Kind::Number => CompletionItemKind::Constant,
        Kind::Goal | Kind::Reward | Kind::Property => CompletionItemKind::Property,
        Kind::Constant => CompletionItemKind::EnumMember,
        Kind::Variable(_) => CompletionItemKind::Variable,
    }
}

pub(crate) fn complete(
    workspace: &mut Workspace,
    params: CompletionParams,
) -> Option<CompletionResponse> {
    let place = params.text_document_position_params;
    let path = path_of(&place.text_document.uri);
    let analysis = workspace.analysis_of(&path)?;
    let file = analysis.file(&path)?;
    let expected = expected_at(&Layout::of(file.source), file.byte(place.position));
    let typed = analysis.name_at(&path, place.position).map(|(span, _)| span);

    let mut offers = BTreeMap::new();
    offers.extend(
        expected.keywords.iter().map(|&word| (word, (CompletionItemKind::Keyword, "keyword"))),
    );
    for (_, mention) in analysis.names().0.iter().filter(|(span, _)| Some(**span) != typed) {
        let kind = mention.symbol.kind;
        if expected.kinds.contains(&kind) {
            offers.insert(&mention.symbol.name, (item_kind(kind), words_for(kind)[0]));
        }
    }
    offers.extend(
        expected.variables.iter().map(|&name| (name, (CompletionItemKind::Variable, "variable"))),
    );
    let item = |(label, (kind, detail)): (&str, (_, &str))| CompletionItem {
        label: label.into(),
        kind: Some(kind),
        detail: Some(detail.into()),
        ..CompletionItem::default()
    };
    Some(CompletionResponse::CompletionItemList(offers.into_iter().map(item).collect()))
}
