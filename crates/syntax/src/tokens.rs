//! The kinds of token.

use logos::Logos;

use crate::ast::Mood;
use crate::formula::Comparison;
use crate::lexer::{Keyword, Shape};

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
    /// What follows `include`, with its quotes. The lexer makes it from a quote.
    Path,

    // The rest are made from names by `context`.
    Start(Shape),
    Number,
    Keyword(Keyword),
    Sent(Mood),
    Send(Mood),
    /// The name before the dot in `A1.at(3)`.
    Owner,
    /// `EX`, `AG` and the like; in LTL, `X`, `G` and the like.
    Temporal,
    /// A bracket in a rule that holds conditions, and no term.
    OpenGroup,
    /// `does-`, in LTL.
    Does,
    /// `min` or `max`, after the name of a reward.
    Extreme,
    /// Not in the text: a comparison of terms follows, in a formula.
    TermsStart,
    /// Not in the text: a formula's quantifier reaches up to here.
    QuantifierEnd,
    /// A sign that has no meaning in the enclosing file's language.
    Foreign,
}
