//! Where a statement has spaces, and where its line may be broken.

use super::plain;
use crate::layout::{Class, Word};
use crate::lexer::{Keyword, Kind};

/// Breaking recurses once for each depth of brackets.
const DEEPEST_BREAK: usize = 20;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Style {
    Rule,
    Formula,
    /// Any other statement.
    List,
}

/// How good a place is for a break. The least is the best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank {
    /// How many brackets are open.
    depth: usize,
    pub(super) joint: Joint,
}

/// What a break stands at, from the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Joint {
    Conclusion,
    Quantifier,
    Arrow,
    Or,
    And,
    Comma,
}

/// A word, and what stands before it.
pub(super) struct Piece<'a> {
    pub(super) text: &'a str,
    pub(super) role: Role,
}

#[derive(Clone, Copy)]
pub(super) enum Role {
    Code { has_space: bool, rank: Option<Rank> },
    Comment { is_on_own_line: bool },
}

/// What the words so far mean for the next.
#[derive(Default)]
struct Context {
    depth: usize,
    /// How many of those are round.
    parentheses: usize,
    /// Between a quantifier and its dot.
    in_quantifier: bool,
    is_quoting: bool,
    /// Whether the latest word clings to the next.
    clings: bool,
    /// Whether the latest word is the dot of a quantifier.
    ends_quantifier: bool,
}

pub(super) fn pieces<'a>(
    words: &[Word<'a>],
    style: Style,
    starts_line: impl Fn(usize) -> bool,
) -> Vec<Piece<'a>> {
    let mut context = Context::default();
    let mut before = None;
    let mut pieces = Vec::new();
    for (index, word) in words.iter().enumerate() {
        let role = if word.class == Class::Comment {
            Role::Comment { is_on_own_line: starts_line(index) }
        } else {
            let has_space = before.is_some_and(|before| context.has_space(before, word));
            let joint =
                before.filter(|_| has_space).and_then(|before| context.joint(before, word, style));
            let rank = joint
                .filter(|_| context.depth < DEEPEST_BREAK)
                .map(|joint| Rank { depth: context.depth, joint });
            context.pass(before, word);
            before = Some(word);
            Role::Code { has_space, rank }
        };
        pieces.push(Piece { text: plain(word), role });
    }
    pieces
}

fn ends_operand(word: &Word<'_>) -> bool {
    matches!(word.class, Class::Name | Class::Number)
        || matches!(word.kind, Kind::Close | Kind::CloseSquare | Kind::CloseCurly)
}

impl Context {
    fn has_space(&self, before: &Word<'_>, word: &Word<'_>) -> bool {
        let is_name = matches!(before.class, Class::Name | Class::Number);
        match word.kind {
            _ if self.clings || word.is_in_bound => false,
            _ if before.is_in_bound => !matches!(word.kind, Kind::Question | Kind::CloseSquare),
            _ if matches!(before.kind, Kind::Sent(_) | Kind::Send(_)) => false,
            Kind::Close | Kind::CloseSquare | Kind::CloseCurly => false,
            Kind::Comma
            | Kind::Semicolon
            | Kind::Colon
            | Kind::Dot
            | Kind::DotDot
            | Kind::Extreme => false,
            Kind::Quote => !self.is_quoting,
            _ if matches!(before.kind, Kind::Keyword(Keyword::Quantile | Keyword::Response)) => {
                false
            }
            Kind::Open | Kind::OpenSquare => !is_name,
            Kind::OpenCurly => !matches!(before.kind, Kind::Keyword(_)),
            _ => true,
        }
    }

    fn joint(&self, before: &Word<'_>, word: &Word<'_>, style: Style) -> Option<Joint> {
        use Keyword::{And, Implies, Or, Release, S, U, W, Xor};
        let is_infix = || ends_operand(before) || before.kind == Kind::Quote;
        match (style, word.kind) {
            (Style::Rule, Kind::Keyword(Implies)) => Some(Joint::Conclusion),
            (Style::Rule, Kind::Keyword(Or)) | (Style::Formula, Kind::Bar | Kind::Keyword(Xor)) => {
                Some(Joint::Or)
            }
            (Style::Rule, Kind::Keyword(And)) | (Style::Formula, Kind::Ampersand) => {
                Some(Joint::And)
            }
            (Style::Formula, Kind::Arrow | Kind::DoubleArrow) => Some(Joint::Arrow),
            (Style::Formula, Kind::Keyword(U | W | Release | S)) if is_infix() => {
                Some(Joint::Arrow)
            }
            (Style::Formula, _) if self.ends_quantifier => Some(Joint::Quantifier),
            (Style::List, _)
                if before.kind == Kind::Comma && self.parentheses == 0 && !self.in_quantifier =>
            {
                Some(Joint::Comma)
            }
            _ => None,
        }
    }

    fn pass(&mut self, before: Option<&Word<'_>>, word: &Word<'_>) {
        use Keyword::{Count, CountInFormula, Exists, Forall};
        self.ends_quantifier = word.kind == Kind::Dot && std::mem::take(&mut self.in_quantifier);
        match word.kind {
            Kind::Keyword(Forall | Exists | Count | CountInFormula) => self.in_quantifier = true,
            Kind::Quote => self.is_quoting = !self.is_quoting,
            Kind::Open | Kind::OpenGroup | Kind::OpenSquare | Kind::OpenCurly => self.depth += 1,
            Kind::Close | Kind::CloseSquare | Kind::CloseCurly => {
                self.depth = self.depth.saturating_sub(1)
            }
            _ => {}
        }
        match word.kind {
            Kind::Open => self.parentheses += 1,
            Kind::Close => self.parentheses = self.parentheses.saturating_sub(1),
            _ => {}
        }
        let is_mood =
            before.is_some_and(|before| matches!(before.kind, Kind::Sent(_) | Kind::Send(_)));
        self.clings = match word.kind {
            Kind::Open | Kind::OpenGroup | Kind::OpenSquare | Kind::OpenCurly => true,
            Kind::DotDot | Kind::Wanted | Kind::Does | Kind::Bang => true,
            Kind::Dot => !self.ends_quantifier,
            Kind::Quote => self.is_quoting,
            Kind::Minus => before.is_none_or(|before| !ends_operand(before) || before.is_in_bound),
            _ => is_mood,
        };
    }
}
