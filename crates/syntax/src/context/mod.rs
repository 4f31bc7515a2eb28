//! Decides which names are keywords or numbers. That depends on where they stand: `not` is an
//! ordinary name in a list of beliefs.

mod formula;
mod rule;

pub(crate) use self::formula::{TEMPORAL_WORDS, bounds_in, in_formula, opens_does};
use self::rule::RuleWords;
use crate::Number;
use crate::Span;
use crate::lexer::{Keyword, Kind, Shape, Token};

pub(crate) const RULE_WORDS: &[(&str, Keyword)] = &[
    ("forall", Keyword::Forall),
    ("exists", Keyword::Exists),
    ("in", Keyword::In),
    ("not", Keyword::Not),
    ("and", Keyword::And),
    ("implies", Keyword::Implies),
];
pub(crate) const CONCLUSION_WORDS: &[(&str, Keyword)] = &[
    ("insert", Keyword::Insert),
    ("delete", Keyword::Delete),
    ("adopt", Keyword::Adopt),
    ("drop", Keyword::Drop),
];

fn keyword(words: &[(&str, Keyword)], token: &Token<'_>) -> Option<Kind> {
    words.iter().find(|(word, _)| token.is_word(word)).map(|&(_, keyword)| Kind::Keyword(keyword))
}

/// Outside rules, `forall` and `exists` are keywords only before a name.
fn opens_quantifier(tokens: &[Token<'_>]) -> Option<Kind> {
    let [first, Token { kind: Kind::Name, .. }, ..] = tokens else { return None };
    keyword(&RULE_WORDS[..2], first)
}

/// Whether the tokens begin with `count{`. Anywhere else, `count` is an ordinary name.
pub(crate) fn opens_count(tokens: &[Token<'_>]) -> bool {
    matches!(tokens, [word, brace, ..] if word.is_word("count") && brace.kind == Kind::OpenCurly)
}

/// The number that the tokens begin with, and how many of them it takes. The lexer sees `0.5` as
/// three tokens, since names may be digits.
fn number_at<'a>(tokens: &[Token<'a>]) -> Option<(Token<'a>, usize)> {
    let first = tokens.first()?;
    let length = Number::length_at_start(first.onward);
    let rest = first.onward.len() - length;
    let parts = tokens.iter().take_while(|part| part.onward.len() > rest).count();
    let last = tokens[..parts].last()?;
    let span = first.span.to(last.span);
    let number = Token { kind: Kind::Number, text: &first.onward[..length], span, ..*first };
    (last.onward.len() - last.text.len() == rest).then_some((number, parts))
}

/// The tokens of a statement that is no formula as the grammar wants them, each with its index in
/// the input.
pub(crate) struct InContext<'t, 'a> {
    shape: Shape,
    tokens: &'t [Token<'a>],
    next: usize,
    previous: Kind,
    /// Between a quantifier and its dot.
    in_quantifier: bool,
    after_equals: bool,
    rule: RuleWords,
    /// The `and`s that joined nothing and were left out.
    pub(crate) stray_ands: Vec<Span>,
}

impl<'t, 'a> InContext<'t, 'a> {
    pub(crate) fn new(shape: Shape, tokens: &'t [Token<'a>]) -> Self {
        let previous = Kind::Start(shape);
        let in_quantifier = shape == Shape::Index;
        Self {
            shape,
            tokens,
            next: 0,
            previous,
            in_quantifier,
            after_equals: false,
            rule: RuleWords::default(),
            stray_ands: Vec::new(),
        }
    }

    fn near_quantifier(&mut self, token: &mut Token<'a>) {
        if self.in_quantifier {
            self.in_quantifier = token.kind != Kind::Dot;
            if self.previous == Kind::Name && token.is_word("in") {
                token.kind = Kind::Keyword(Keyword::In);
            }
        } else if let Some(quantifier) = opens_quantifier(&self.tokens[self.next - 1..]) {
            token.kind = quantifier;
            self.in_quantifier = true;
        }
    }

    fn join_number(&mut self, token: &mut Token<'a>) {
        if let Some((number, length)) = number_at(&self.tokens[self.next - 1..]) {
            *token = number;
            self.next += length - 1;
        }
    }
}

impl<'a> Iterator for InContext<'_, 'a> {
    type Item = (usize, Token<'a>);

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let index = self.next;
            let mut token = *self.tokens.get(index)?;
            self.next += 1;
            match self.shape {
                Shape::Rule(_) => {
                    token.kind = self.rule.kind_at(self.tokens, index, self.previous);
                    // The sign of the mood is part of the word.
                    self.next += usize::from(matches!(token.kind, Kind::Sent(_) | Kind::Send(_)));
                }
                shape if shape.has_fractions() && self.after_equals => self.join_number(&mut token),
                Shape::Beliefs | Shape::Index | Shape::Weight | Shape::Reward => {
                    self.near_quantifier(&mut token)
                }
                _ => {}
            }
            self.after_equals |= token.kind == Kind::Equals;
            let joins_nothing = |next: &Token<'_>| next.is_word("and") || next.is_word("implies");
            if token.kind == Kind::Keyword(Keyword::And)
                && self.tokens.get(self.next).is_some_and(joins_nothing)
            {
                self.stray_ands.push(token.span);
                continue;
            }
            self.previous = token.kind;
            return Some((index, token));
        }
    }
}
