//! Splits text into words and signs. Which words are keywords is decided in `context`.

use logos::Logos;

use crate::Span;
use crate::ast::{Mood, Section};
use crate::formula::{Comparison, Logic};

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
// Joined files carry byte-order marks in the middle, and web pages zero-width spaces.
#[logos(skip r"[\s\u{feff}\u{200b}]+")]
pub(crate) enum Kind {
    #[regex(r"[\p{Alphabetic}\p{Nd}\p{M}_]+")]
    Name,
    #[regex(r"a-goal[-\s]")]
    Wanted,
    #[regex(r"#[^\n\r\u{85}\u{2028}\u{2029}]*", allow_greedy = true)]
    Comment,
    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token("[")]
    OpenSquare,
    #[token("]")]
    CloseSquare,
    #[token("{")]
    OpenCurly,
    #[token("}")]
    CloseCurly,
    #[token(",")]
    Comma,
    #[token(".")]
    Dot,
    #[token("..")]
    DotDot,
    #[token(":")]
    Colon,
    #[token(";")]
    Semicolon,
    #[token("=")]
    Equals,
    #[token("!=")]
    NotEquals,
    #[token("!")]
    Bang,
    #[token("?")]
    Question,
    #[token("\"")]
    Quote,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("*")]
    Star,
    #[token("/")]
    Slash,
    #[token("%")]
    Percent,
    #[token("&")]
    Ampersand,
    #[token("|")]
    Bar,
    #[token("->")]
    #[token("=>")]
    Arrow,
    #[token("<->")]
    #[token("<=>")]
    DoubleArrow,
    #[token("<", |_| Comparison::Below)]
    #[token("<=", |_| Comparison::AtMost)]
    #[token(">=", |_| Comparison::AtLeast)]
    #[token(">", |_| Comparison::Above)]
    Compare(Comparison),
    Unknown,

    // The rest are made from names by `context`.
    Start(Shape),
    Number,
    Keyword(Keyword),
    Sent(Mood),
    Send(Mood),
    /// The name before the dot in `A1.at(3)`.
    Owner,
    /// `EX`, `AG` and the like.
    Temporal,
    /// `min` or `max`, after the name of a reward.
    Extreme,
    /// Not in the text: a comparison of terms follows, in a formula.
    TermsStart,
    /// Not in the text: a formula's quantifier reaches up to here.
    QuantifierEnd,
    /// A sign that has no meaning in the enclosing file's language.
    Foreign,
}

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
    let mut previous_end = 0;
    Kind::lexer(text).spanned().map(move |(kind, bytes)| {
        let starts_line = text[previous_end..bytes.start].contains('\n');
        previous_end = bytes.end;
        Token {
            kind: kind.unwrap_or(Kind::Unknown),
            text: &text[bytes.clone()],
            onward: &text[bytes.start..],
            span: place(bytes),
            starts_line,
        }
    })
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
