//! The words of a formula. `R.idle` is an atom although `R` is an operator, and a bracket may open
//! a formula or a term, so this looks further ahead than the grammar can.

use super::{keyword, number_at, opens_quantifier};
use crate::formula::Logic;
use crate::lexer::{Keyword, Kind, Token};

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

/// The tokens as the grammar wants them, each with its index in the input.
pub(crate) fn in_formula<'a>(tokens: &[Token<'a>], logic: Logic) -> Vec<(usize, Token<'a>)> {
    let mut reader = Reader {
        tokens,
        logic,
        after: ends_of_groups(tokens),
        at: 0,
        depth: 0,
        quantifiers: Vec::new(),
        out: Vec::new(),
    };
    while reader.at < tokens.len() {
        reader.read_part();
    }
    // With a bracket left open, the grammar should miss that and nothing else.
    reader.end_quantifiers();
    reader.out
}

/// For each token the index after it, or after its partner if it opens a bracket.
fn ends_of_groups(tokens: &[Token<'_>]) -> Vec<usize> {
    let mut after: Vec<usize> = (1..=tokens.len()).collect();
    let mut open = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        match token.kind {
            Kind::Open | Kind::OpenSquare => {
                open.push(index);
                after[index] = tokens.len();
            }
            Kind::Close | Kind::CloseSquare => {
                open.pop().into_iter().for_each(|partner| after[partner] = index + 1);
            }
            _ => {}
        }
    }
    after
}

struct Reader<'t, 'a> {
    tokens: &'t [Token<'a>],
    logic: Logic,
    after: Vec<usize>,
    at: usize,
    /// How many brackets are open.
    depth: usize,
    /// The depth of each quantifier that has not ended.
    quantifiers: Vec<usize>,
    out: Vec<(usize, Token<'a>)>,
}

impl Reader<'_, '_> {
    fn kind(&self, index: usize) -> Option<Kind> {
        self.tokens.get(index).map(|token| token.kind)
    }

    fn take_as(&mut self, kind: Kind) {
        self.out.push((self.at, Token { kind, ..self.tokens[self.at] }));
        self.at += 1;
    }

    fn take_until(&mut self, end: usize) {
        while self.at < end {
            self.take_as(self.tokens[self.at].kind);
        }
    }

    /// Takes a token of this kind if it is next; an opening bracket with all up to its partner.
    fn take_if(&mut self, kind: Kind) -> bool {
        let is_next = self.kind(self.at) == Some(kind);
        if is_next {
            self.take_until(self.after[self.at]);
        }
        is_next
    }

    fn insert(&mut self, kind: Kind) {
        let near = self.tokens[self.at.min(self.tokens.len() - 1)];
        self.out.push((self.at, Token { kind, ..near }));
    }

    fn read_part(&mut self) {
        match self.tokens[self.at].kind {
            Kind::Name => self.read_word(),
            Kind::Minus => self.read_comparison(),
            Kind::Open if self.is_sign(self.after[self.at]) => self.read_comparison(),
            kind @ (Kind::Open | Kind::OpenSquare) => {
                self.depth += 1;
                self.take_as(kind);
            }
            kind @ (Kind::Close | Kind::CloseSquare) => {
                self.end_quantifiers();
                self.depth = self.depth.saturating_sub(1);
                self.take_as(kind);
            }
            kind @ Kind::Compare(_) => {
                self.take_as(kind);
                if let Some((number, length)) = number_at(&self.tokens[self.at..]) {
                    self.out.push((self.at, number));
                    self.at += length;
                }
            }
            kind => self.take_as(kind),
        }
    }

    fn is_sign(&self, index: usize) -> bool {
        self.kind(index).is_some_and(|kind| kind.is_arithmetic() || kind.is_relation())
    }

    fn read_word(&mut self) {
        let token = self.tokens[self.at];
        let has_index = self.kind(self.at + 1) == Some(Kind::OpenSquare);
        let end = self.after[self.at + usize::from(has_index)];
        let is_temporal = self.logic == Logic::Ctl && TEMPORAL_WORDS.contains(&token.text);
        let operator = is_temporal.then_some(Kind::Temporal).or(keyword(FORMULA_WORDS, &token));
        if ["Pmin", "Pmax"].contains(&token.text) && self.kind(end + 1) == Some(Kind::Question) {
            // Both are `P` in a chain, and under free choices no number is computed.
            self.take_as(Kind::Keyword(Keyword::P));
        } else if self.kind(end) == Some(Kind::Dot) {
            self.read_atom(end);
        } else if let Some(quantifier) = opens_quantifier(&self.tokens[self.at..]) {
            self.read_quantifier(quantifier);
        } else if self.is_sign(end) && (has_index || operator.is_none()) {
            self.read_comparison();
        } else {
            if operator == Some(Kind::Keyword(Keyword::U)) {
                self.end_quantifiers();
            }
            self.take_as(operator.unwrap_or(Kind::Name));
        }
    }

    fn read_atom(&mut self, dot: usize) {
        self.take_as(Kind::Owner);
        self.take_until(dot + 1);
        self.take_if(Kind::Wanted);
        if self.take_if(Kind::Name) {
            self.take_if(Kind::Open);
        }
    }

    fn read_quantifier(&mut self, quantifier: Kind) {
        self.take_as(quantifier);
        let mut previous = quantifier;
        while let Some(token) = self.tokens.get(self.at).filter(|_| previous != Kind::Dot) {
            let is_in = previous == Kind::Name && token.is_word("in");
            previous = if is_in { Kind::Keyword(Keyword::In) } else { token.kind };
            self.take_as(previous);
        }
        self.quantifiers.push(self.depth);
    }

    fn end_quantifiers(&mut self) {
        while self.quantifiers.pop_if(|depth| *depth == self.depth).is_some() {
            self.insert(Kind::QuantifierEnd);
        }
    }

    fn read_comparison(&mut self) {
        self.insert(Kind::TermsStart);
        loop {
            while self.take_if(Kind::Minus) {}
            if self.take_if(Kind::Name) {
                self.take_if(Kind::OpenSquare);
            } else {
                self.take_if(Kind::Open);
            }
            if !self.is_sign(self.at) {
                return;
            }
            self.take_until(self.at + 1);
        }
    }
}
