//! Decides which names are keywords or numbers. That depends on where they stand: `not` is an
//! ordinary name in a list of beliefs, and `R.idle` is an atom although `R` is an operator.

use crate::Number;
use crate::Span;
use crate::ast::Mood;
use crate::formula::Logic;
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
const FORMULA_WORDS: &[(&str, Keyword)] = &[
    ("true", Keyword::True),
    ("TRUE", Keyword::True),
    ("false", Keyword::False),
    ("FALSE", Keyword::False),
    ("A", Keyword::A),
    ("E", Keyword::E),
    ("P", Keyword::P),
    ("R", Keyword::R),
    ("X", Keyword::X),
    ("F", Keyword::F),
    ("G", Keyword::G),
    ("U", Keyword::U),
];
pub(crate) const TEMPORAL_WORDS: &[&str] = &["EX", "AX", "EF", "AF", "EG", "AG"];

fn keyword(words: &[(&str, Keyword)], token: &Token<'_>) -> Option<Kind> {
    words.iter().find(|(word, _)| token.is_word(word)).map(|&(_, keyword)| Kind::Keyword(keyword))
}

/// The tokens of one statement as the grammar wants them, each with its index in the input.
pub(crate) struct InContext<'t, 'a> {
    shape: Shape,
    tokens: &'t [Token<'a>],
    next: usize,
    previous: Kind,
    /// In a formula: within the name or the arguments of an agent's atom.
    in_atom: bool,
    /// The `and`s that joined nothing and were left out.
    pub(crate) stray_ands: Vec<Span>,
}

impl<'t, 'a> InContext<'t, 'a> {
    pub(crate) fn new(shape: Shape, tokens: &'t [Token<'a>]) -> Self {
        let previous = Kind::Start(shape);
        Self { shape, tokens, next: 0, previous, in_atom: false, stray_ands: Vec::new() }
    }

    fn ahead(&self, distance: usize) -> Option<Kind> {
        self.tokens.get(self.next + distance).map(|token| token.kind)
    }

    fn in_rule(&mut self, token: &mut Token<'a>) {
        let mood = match (self.ahead(0), self.ahead(1)) {
            (Some(Kind::Colon), Some(Kind::Open)) => Some(Mood::Tell),
            (Some(Kind::Bang), Some(Kind::Open)) => Some(Mood::Request),
            (Some(Kind::Question), Some(Kind::Open)) => Some(Mood::Ask),
            _ => None,
        };
        if let Some(mood) = mood.filter(|_| token.is_word("sent") || token.is_word("send")) {
            token.kind = if token.text == "sent" { Kind::Sent(mood) } else { Kind::Send(mood) };
            self.next += 1;
        } else if let Some(kind) = keyword(RULE_WORDS, token) {
            token.kind = kind;
        } else if self.previous == Kind::Keyword(Keyword::Implies) {
            token.kind = keyword(CONCLUSION_WORDS, token).unwrap_or(token.kind);
        }
    }

    fn in_formula(&mut self, token: &mut Token<'a>, logic: Logic) {
        self.in_atom = match token.kind {
            Kind::Dot => true,
            Kind::Wanted | Kind::Comma => self.in_atom,
            Kind::Name => self.in_atom && self.previous != Kind::Name,
            Kind::Open => self.in_atom && self.previous == Kind::Name,
            _ => false,
        };
        if matches!(self.previous, Kind::Compare(_)) {
            self.join_number(token);
        } else if token.kind == Kind::Name && !self.in_atom {
            if self.ahead(0) == Some(Kind::Dot) {
                token.kind = Kind::Owner;
            } else if logic == Logic::Ctl && TEMPORAL_WORDS.contains(&token.text) {
                token.kind = Kind::Temporal;
            } else {
                token.kind = keyword(FORMULA_WORDS, token).unwrap_or(Kind::Name);
            }
        }
    }

    /// The lexer sees `0.5` as three tokens, since names may be digits.
    fn join_number(&mut self, token: &mut Token<'a>) {
        let length = Number::length_at_start(token.onward);
        let rest = token.onward.len() - length;
        let following = self.tokens[self.next..].iter();
        let parts = following.take_while(|part| part.onward.len() > rest).count();
        let last = self.tokens[self.next + parts - 1];
        if length > 0 && last.onward.len() - last.text.len() == rest {
            token.kind = Kind::Number;
            token.text = &token.onward[..length];
            token.span = token.span.to(last.span);
            self.next += parts;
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
                Shape::Rule(_) => self.in_rule(&mut token),
                Shape::Formula(logic) => self.in_formula(&mut token, logic),
                Shape::Param | Shape::Weight if index > 0 => self.join_number(&mut token),
                _ => {}
            }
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
