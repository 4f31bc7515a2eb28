//! A file as it is written: all its words in order, with the comments, and how the parser has
//! grouped them into items and statements. Broken statements are among those.
//!
//! This serves the formatter and the language server, and is no part of the stable interface.

use std::ops::Range;

use crate::ast::{Section, Spec};
use crate::blocks::{Block, Opening, item_words, lookup};
use crate::context::{
    CONCLUSION_WORDS, InContext, RULE_WORDS, TEMPORAL_WORDS, bounds_in, in_formula,
};
use crate::lexer::{Keyword, Kind, Shape, Token, lex};
use crate::{Diagnostic, Source, Span, outline};

/// The words of one text, and its items.
pub struct Layout<'a> {
    /// Everything but white space.
    pub words: Vec<Word<'a>>,
    /// The items, in order.
    pub items: Vec<Item>,
    /// The paths after `include`.
    pub includes: Vec<crate::ast::Name>,
    /// The syntax errors, and the warnings of the parser.
    pub diagnostics: Vec<Diagnostic>,
}

/// A word, a sign or a comment.
#[derive(Clone, Debug)]
pub struct Word<'a> {
    /// What it is, where it stands.
    pub class: Class,
    /// Its text.
    pub text: &'a str,
    /// Its place in the text.
    pub bytes: Range<usize>,
    /// The same among all sources.
    pub span: Span,
    pub(crate) kind: Kind,
    /// Whether it is part of a bound such as `<=2*N`.
    pub(crate) is_in_bound: bool,
}

/// What a [`Word`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names say it")]
pub enum Class {
    Comment,
    Keyword,
    Name,
    Number,
    /// The path after `include`, with its quotes.
    Path,
    Sign,
}

/// A definition, a section or the like, or text that is none of those.
#[derive(Clone, Debug, Default)]
pub struct Item {
    /// The indexes of its words.
    pub words: Range<usize>,
    /// The index of the brace that opens its statements.
    pub brace: Option<usize>,
    /// A definition is its own only one.
    pub statements: Vec<Statement>,
    pub(crate) block: Option<Block>,
}

/// What stands before a `;`.
#[derive(Clone, Debug)]
pub struct Statement {
    /// The indexes of its words, without the `;`.
    pub words: Range<usize>,
    /// Whether it parses, and so is in the tree.
    pub is_intact: bool,
}

/// The words that may begin an item.
pub fn item_keywords() -> Vec<&'static str> {
    item_words().collect()
}

impl Item {
    /// The section of rules that it is.
    pub fn section(&self) -> Option<Section> {
        if let Some(Block::Rules(section)) = self.block { Some(section) } else { None }
    }

    /// The words of which each of its statements must begin with one. There may be no such rule.
    pub fn openers(&self) -> Vec<&'static str> {
        match self.block.map(Block::opening) {
            Some(Opening::With(table)) => table.iter().map(|(word, _)| *word).collect(),
            Some(Opening::Directly(_)) | None => Vec::new(),
        }
    }

    /// The other keywords that its statements may have.
    pub fn keywords(&self) -> Vec<&'static str> {
        let in_rules = || RULE_WORDS.iter().map(|(word, _)| *word).chain(["or", "count"]);
        let verbs = CONCLUSION_WORDS.iter().map(|(word, _)| *word);
        match self.block {
            Some(Block::Rules(Section::Events)) => {
                in_rules().chain(verbs).chain(["send", "sent"]).collect()
            }
            Some(Block::Rules(Section::Messages)) => in_rules().chain(["send"]).collect(),
            Some(Block::Rules(_)) => in_rules().collect(),
            Some(Block::Properties) => {
                [TEMPORAL_WORDS, &["forall", "exists", "in", "count", "true", "false"]].concat()
            }
            Some(Block::Timing) => {
                crate::ast::Hiccup::ALL.iter().map(|hiccup| hiccup.keyword()).collect()
            }
            Some(Block::Agent | Block::Shared | Block::Probabilities | Block::Rewards) => {
                vec!["forall", "in"]
            }
            Some(Block::Top | Block::Safety | Block::Faults) | None => Vec::new(),
        }
    }
}

/// What the context makes of one token that is no comment.
#[derive(Clone, Copy)]
struct Reading {
    kind: Kind,
    is_keyword: bool,
    /// Whether it is a later part of a number or of `does-`.
    is_joined: bool,
    is_in_bound: bool,
}

impl<'a> Layout<'a> {
    /// Reads a text, whatever errors it has.
    pub fn of(source: &'a Source) -> Self {
        let all = Vec::from_iter(lex(source.text(), |bytes| source.span(bytes)));
        let tokens =
            Vec::from_iter(all.iter().copied().filter(|token| token.kind != Kind::Comment));
        let (mut diagnostics, mut includes) = (Vec::new(), Vec::new());
        let mut items =
            outline::read(&tokens, &mut Spec::default(), &mut diagnostics, &mut |path, _, _| {
                includes.push(path)
            });
        let plain = |token: &Token<'_>| Reading {
            kind: token.kind,
            is_keyword: false,
            is_joined: false,
            is_in_bound: false,
        };
        let mut readings = Vec::from_iter(tokens.iter().map(plain));
        items.iter().for_each(|item| read_item(item, &tokens, &mut readings));

        let mut words: Vec<Word<'a>> = Vec::new();
        // For each token that is no comment, the index of its word.
        let mut places = Vec::new();
        for token in &all {
            let is_comment = token.kind == Kind::Comment;
            let reading = if is_comment { plain(token) } else { readings[places.len()] };
            let first_part = words.pop_if(|_| reading.is_joined);
            let span = first_part.as_ref().map_or(token.span, |first| first.span.to(token.span));
            places.extend((!is_comment).then_some(words.len()));
            let bytes = source.bytes(span);
            let text = &source.text()[bytes.clone()];
            words.push(match first_part {
                Some(first) => Word { text, bytes, span, ..first },
                None => {
                    let Reading { kind, is_in_bound, .. } = reading;
                    Word { class: class_of(reading, text), text, bytes, span, kind, is_in_bound }
                }
            });
        }
        let in_words = |tokens: &Range<usize>| places[tokens.start]..places[tokens.end - 1] + 1;
        for item in &mut items {
            item.words = in_words(&item.words);
            item.brace = item.brace.map(|brace| places[brace]);
            item.statements
                .iter_mut()
                .for_each(|statement| statement.words = in_words(&statement.words));
        }
        Self { words, items, includes, diagnostics }
    }
}

fn class_of(reading: Reading, text: &str) -> Class {
    match reading.kind {
        _ if reading.is_keyword => Class::Keyword,
        Kind::Comment => Class::Comment,
        Kind::Path => Class::Path,
        Kind::Number => Class::Number,
        Kind::Name | Kind::Owner if text.bytes().all(|byte| byte.is_ascii_digit()) => Class::Number,
        Kind::Name | Kind::Owner => Class::Name,
        Kind::Keyword(_) | Kind::Sent(_) | Kind::Send(_) | Kind::Wanted => Class::Keyword,
        Kind::Temporal | Kind::Does | Kind::Extreme => Class::Keyword,
        _ => Class::Sign,
    }
}

fn read_item(item: &Item, tokens: &[Token<'_>], readings: &mut [Reading]) {
    let start = item.words.start;
    readings[start].is_keyword =
        item_words().any(|word| tokens[start].text.eq_ignore_ascii_case(word));
    let Some(block) = item.block else { return };
    // A fleet's declaration has `agent R[i in ...]`.
    if item.brace.is_some_and(|brace| brace > start + 4) && tokens[start + 4].is_word("in") {
        readings[start + 4].kind = Kind::Keyword(Keyword::In);
    }
    for Statement { words, .. } in &item.statements {
        let (shape, head) = match block.opening() {
            Opening::Directly(shape) => (shape, 0),
            Opening::With(table) => {
                let Some((_, shape)) = lookup(table, &tokens[words.start]) else { continue };
                readings[words.start].is_keyword = true;
                (shape, if block == Block::Properties { 3 } else { 1 })
            }
        };
        let body = (words.start + head).min(words.end)..words.end;
        read_statement(shape, &tokens[body.clone()], &mut readings[body]);
    }
}

fn read_statement(shape: Shape, tokens: &[Token<'_>], readings: &mut [Reading]) {
    let classified = match shape {
        Shape::Formula(logic) => {
            for bound in bounds_in(tokens, logic) {
                readings[bound].iter_mut().for_each(|reading| reading.is_in_bound = true);
            }
            in_formula(tokens, logic)
        }
        _ => InContext::new(shape, tokens).collect(),
    };
    for (index, token) in classified {
        let parts = match token.kind {
            Kind::TermsStart | Kind::QuantifierEnd => continue,
            Kind::Number => {
                tokens[index..].iter().take_while(|part| part.span.end <= token.span.end).count()
            }
            Kind::Does => 2,
            _ => 1,
        };
        readings[index].kind = token.kind;
        readings[index + 1..index + parts].iter_mut().for_each(|reading| reading.is_joined = true);
    }
}
