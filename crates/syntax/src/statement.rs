//! Parses one statement with the generated grammar.

use lalrpop_util::ParseError;

use crate::ast::{
    Atom, Conclusion, Definition, Entry, GoalBase, Hiccup, Name, Property, Quantified, Range, Rule,
    Safety, Section, TimingEntry, Variable,
};
use crate::context::{InContext, RULE_WORDS, in_formula};
use crate::formula::{Bounds, Label, Logic, Query};
use crate::grammar::StatementParser;
use crate::lexer::{Kind, Shape, Token, on_one_line};
use crate::limits::{COUNT_NESTING, RULE_TOKENS};
use crate::{Diagnostic, Number, Span, Warning, quantile};

pub(crate) enum Statement {
    Param(Definition<Option<Number>>),
    Const(Definition<Name>),
    Domain(Definition<Vec<Name>>),
    Range(Definition<Range>),
    Index(Variable),
    Beliefs(Vec<Quantified>),
    Goal(Definition<Vec<Atom>>),
    Atoms(Vec<Atom>),
    Names(Vec<Name>),
    GoalList(Vec<GoalBase>),
    Fact(Quantified),
    /// The alternatives of one rule.
    Rules(Vec<Rule>),
    Weight(Box<Entry>),
    Timing(Box<TimingEntry>),
    Safety(Safety),
    Reward(Box<Definition<Entry>>),
    Query(Box<ParsedQuery>),
}

/// With the bounds that it has yet to get.
pub(crate) type ParsedQuery = (Query<Label>, Option<Bounds>);

pub(crate) enum Failure {
    /// The grammar allows only `expected` at the token with this index, which may be the end.
    Unexpected {
        index: usize,
        expected: Vec<String>,
    },
    Other(Box<Diagnostic>),
}

/// Parses all of `tokens`. Warnings are given only for a statement that parses.
pub(crate) fn parse_statement(
    shape: Shape,
    tokens: &[Token<'_>],
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Statement, Failure> {
    parse_counting(shape, tokens, diagnostics, &mut 0)
}

/// The same, where the alternatives of earlier statements have taken `written_out` bytes.
pub(crate) fn parse_counting(
    shape: Shape,
    tokens: &[Token<'_>],
    diagnostics: &mut Vec<Diagnostic>,
    written_out: &mut usize,
) -> Result<Statement, Failure> {
    if shape == Shape::Rule(Section::Knowledge)
        && let Some(atom) = plain_fact(tokens)
    {
        return Ok(Statement::Fact(Quantified { variables: Vec::new(), atom }));
    }
    let span = Span::default();
    let start = Token { kind: Kind::Start(shape), text: "", onward: "", span, starts_line: false };
    let bounded = matches!(shape, Shape::Rule(_) | Shape::Weight | Shape::Reward | Shape::Timing);
    let mut in_context = InContext::new(shape, tokens);
    let mut latest = 0;
    let mut open_braces = 0_usize;
    let classified: &mut dyn Iterator<Item = (usize, Token<'_>)> = match shape {
        Shape::Formula(logic) => &mut in_formula(tokens, logic).into_iter(),
        _ => &mut in_context,
    };
    let input = classified.map(|(index, token)| {
        latest = index;
        if bounded && index >= RULE_TOKENS {
            let message = format!("this is longer than the limit of {RULE_TOKENS} words and signs");
            let help = "split it, naming a part of it with a knowledge rule or a param";
            return Err(Box::new(Diagnostic::error(tokens[0].span, message, help)));
        }
        match token.kind {
            Kind::OpenCurly if open_braces == COUNT_NESTING => {
                let message = format!("counts nest deeper than the limit of {COUNT_NESTING}");
                let help = "name the inner ones with a knowledge rule";
                return Err(Box::new(Diagnostic::error(token.span, message, help)));
            }
            Kind::OpenCurly => open_braces += 1,
            Kind::CloseCurly => open_braces = open_braces.saturating_sub(1),
            _ => {}
        }
        Ok((token.span.start, token, token.span.end))
    });
    let mut warnings = Vec::new();
    let parsed = StatementParser::new().parse(
        &mut warnings,
        written_out,
        [Ok((0, start, 0))].into_iter().chain(input),
    );
    let mut statement = parsed.map_err(|error| match error {
        ParseError::User { error } => Failure::Other(error),
        ParseError::UnrecognizedToken { expected, .. } => {
            Failure::Unexpected { index: latest, expected }
        }
        ParseError::UnrecognizedEof { expected, .. } => {
            Failure::Unexpected { index: tokens.len(), expected }
        }
        _ => Failure::Unexpected { index: latest, expected: Vec::new() },
    })?;
    if let Statement::Query(query) = &mut statement
        && let (Query::Quantile(formula), _) = &mut **query
    {
        *formula = quantile::opened(formula, tokens).map_err(Failure::Other)?;
    }
    diagnostics.extend(in_context.stray_ands.into_iter().map(|span| {
        Diagnostic::warning(Warning::StrayAnd, span, "this `and` joins nothing", "remove it")
            .with_fix(span, "")
    }));
    diagnostics.append(&mut warnings);
    Ok(statement)
}

/// A map may have many thousands of facts, and starting the parser for each would take most of
/// the time. Anything unusual is left to the grammar.
fn plain_fact(tokens: &[Token<'_>]) -> Option<Atom> {
    let name = |token: &Token<'_>| {
        let is_plain =
            token.kind == Kind::Name && RULE_WORDS.iter().all(|word| word.0 != token.text);
        is_plain.then(|| Name::new(token.text, token.span))
    };
    let [first, open, inner @ .., close] = tokens else { return None };
    let is_list = (open.kind, close.kind) == (Kind::Open, Kind::Close)
        && inner.len() % 2 == 1
        && tokens.len() < RULE_TOKENS
        && inner.iter().skip(1).step_by(2).all(|token| token.kind == Kind::Comma);
    // Collecting would make room for four, and a file may have a million facts.
    let mut terms = is_list.then(|| Vec::with_capacity(inner.len().div_ceil(2)))?;
    for token in inner.iter().step_by(2) {
        terms.push(name(token)?);
    }
    Some(Atom { name: name(first)?, terms, span: first.span.to(close.span) })
}

/// `tokens` are those that `query` was parsed from.
pub(crate) fn property(
    logic: Logic,
    (query, bounds): ParsedQuery,
    tokens: &[Token<'_>],
) -> Property {
    let span = tokens[0].span.to(tokens[tokens.len() - 1].span);
    let open_steps = matches!(query, Query::Quantile(_)).then(|| quantile::name(tokens));
    let text = Name::new(&on_one_line(tokens), span).text;
    Property { logic, query, bounds, open_steps, text, requirement: String::new(), span }
}

pub(crate) fn delete(atom: Atom) -> Conclusion {
    match (atom.name.text.as_str(), atom.terms.len()) {
        ("all", 0) => Conclusion::DeleteAll,
        _ => Conclusion::Delete(atom),
    }
}

pub(crate) fn drop(atom: Atom) -> Conclusion {
    match (atom.name.text.as_str(), atom.terms.len()) {
        ("all", 0) => Conclusion::DropAll,
        ("allgoals", 0) => Conclusion::DropAllGoals,
        _ => Conclusion::Drop(atom),
    }
}

/// The conclusions of an event, each with its place.
#[allow(clippy::vec_box, reason = "the parser's stack has room for its largest symbol")]
pub(crate) fn revisions(all: Vec<Box<(Conclusion, Span)>>) -> Result<Conclusion, Box<Diagnostic>> {
    for (conclusion, span) in all[..all.len() - 1].iter().map(|placed| &**placed) {
        if matches!(conclusion, Conclusion::DeleteAll | Conclusion::DropAllGoals) {
            let message = format!("`{conclusion}` ends the events, so nothing can come after it");
            let help = "make it the last of the conclusions";
            return Err(Box::new(Diagnostic::error(*span, message, help)));
        }
    }
    let mut parts: Vec<_> = all.into_iter().map(|placed| placed.0).collect();
    Ok(if parts.len() == 1 { parts.remove(0) } else { Conclusion::Several(parts) })
}

pub(crate) fn hiccup(word: &Name) -> Result<Hiccup, Box<Diagnostic>> {
    Hiccup::ALL.iter().copied().find(|hiccup| hiccup.keyword() == word.text).ok_or_else(|| {
        let help = "write `wait`, `delay` or `lose`, after any agents and a colon";
        let near = crate::nearest(&word.text, Hiccup::ALL.iter().map(|hiccup| hiccup.keyword()));
        let error = Diagnostic::error(word.span, format!("`{word}` is no part of timing"), help);
        Box::new(error.or_misspelt(word.span, near))
    })
}

pub(crate) fn number(sign: &str, token: Token<'_>) -> Result<Number, Box<Diagnostic>> {
    format!("{sign}{}", token.text).parse().map_err(|error: crate::NumberError| {
        Box::new(Diagnostic::error(token.span, "this number is out of range", error.to_string()))
    })
}
