//! Splits text into words and signs. Which words are keywords is decided in `context`.

use logos::Logos;

use crate::Span;
use crate::ast::Section;
use crate::formula::Logic;
pub(crate) use crate::tokens::Kind;

impl Kind {
    pub(crate) fn is_arithmetic(self) -> bool {
        matches!(self, Self::Plus | Self::Minus | Self::Star | Self::Slash | Self::Percent)
    }

    pub(crate) fn is_relation(self) -> bool {
        matches!(self, Self::Equals | Self::NotEquals | Self::Compare(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Keyword {
    Forall,
    Exists,
    In,
    Not,
    And,
    Or,
    /// `count` in a rule.
    Count,
    /// `count` in a formula.
    CountInFormula,
    Implies,
    Insert,
    Delete,
    Adopt,
    Drop,
    True,
    False,
    A,
    E,
    P,
    R,
    X,
    F,
    G,
    U,
    W,
    /// `R` between two operands.
    Release,
    S,
    C,
    Xor,
    Quantile,
    Response,
}

/// What a statement must look like, given where it stands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shape {
    Param,
    Const,
    Domain,
    Goal,
    /// What stands in the square brackets of a fleet's declaration.
    Index,
    Beliefs,
    Atoms,
    Names,
    GoalList,
    Rule(Section),
    Weight,
    Reward,
    Timing,
    Safety,
    Formula(Logic),
}

impl Shape {
    pub(crate) fn has_fractions(self) -> bool {
        matches!(self, Self::Param | Self::Weight | Self::Reward | Self::Timing)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token<'a> {
    pub(crate) kind: Kind,
    pub(crate) text: &'a str,
    /// The text from this token to the end of the input.
    pub(crate) onward: &'a str,
    pub(crate) span: Span,
    pub(crate) starts_line: bool,
}

impl Token<'_> {
    pub(crate) fn is_word(&self, word: &str) -> bool {
        self.kind == Kind::Name && self.text == word
    }

    /// Whether `next` follows without a space.
    pub(crate) fn touches(&self, next: &Token<'_>) -> bool {
        self.onward.len() - self.text.len() == next.onward.len()
    }

    /// The place just after this token.
    pub(crate) fn end(&self) -> Span {
        Span::new(self.span.end, self.span.end)
    }
}

/// All tokens, comments among them. `place` gives the span of a byte range of `text`.
pub(crate) fn lex(
    text: &str,
    place: impl Fn(std::ops::Range<usize>) -> Span,
) -> impl Iterator<Item = Token<'_>> {
    let mut lexer = Kind::lexer(text);
    let mut previous_end = 0;
    let mut previous = Kind::Semicolon;
    let mut expects_path = false;
    std::iter::from_fn(move || {
        let mut kind = lexer.next()?.unwrap_or(Kind::Unknown);
        if kind == Kind::Quote
            && expects_path
            && let Some(length) = rest_of_path(lexer.remainder())
        {
            lexer.bump(length);
            kind = Kind::Path;
        }
        if kind != Kind::Comment {
            // In `"R.include"` the word ends a label.
            let may_be_label = matches!(previous, Kind::Quote | Kind::Dot | Kind::Wanted);
            expects_path = !may_be_label && lexer.slice().eq_ignore_ascii_case(INCLUDE);
            previous = kind;
        }
        let bytes = lexer.span();
        let starts_line = text[previous_end..bytes.start].contains('\n');
        previous_end = bytes.end;
        Some(Token {
            kind,
            text: &text[bytes.clone()],
            onward: &text[bytes.start..],
            span: place(bytes),
            starts_line,
        })
    })
}

pub(crate) const INCLUDE: &str = "include";

/// The length up to and with the closing quote, if that is on this line.
fn rest_of_path(text: &str) -> Option<usize> {
    let end = text.find(['"', '\n', '\r'])?;
    text[end..].starts_with('"').then_some(end + 1)
}

/// The tokens as they were written, with one space for each gap and without comments.
pub(crate) fn on_one_line(tokens: &[Token<'_>]) -> String {
    let mut text = String::new();
    for (index, token) in tokens.iter().enumerate().filter(|(_, token)| token.kind != Kind::Comment)
    {
        if index > 0 && !tokens[index - 1].touches(token) {
            text.push(' ');
        }
        text.push_str(if token.kind == Kind::Wanted { "a-goal-" } else { token.text });
    }
    text
}
