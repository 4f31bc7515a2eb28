//! The words of a formula. `R.idle` is an atom although `R` is an operator, and a bracket may open
//! a formula or a term, so this looks further ahead than the grammar can.

use std::ops::Range;

use super::{keyword, number_at, opens_count, opens_quantifier};
use crate::formula::{Logic, Prefix};
use crate::lexer::{Keyword, Kind, Token};
use crate::limits::COUNT_NESTING;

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
/// These are operators only where no atom or term could stand: between two operands,
const INFIX_WORDS: &[(&str, Keyword)] =
    &[("U", Keyword::U), ("W", Keyword::W), ("R", Keyword::Release), ("xor", Keyword::Xor)];
/// or before `=?`, a bound and `[`, or the name of a reward.
const MEASURE_WORDS: &[(&str, Keyword)] = &[
    ("P", Keyword::P),
    ("Pmin", Keyword::P),
    ("Pmax", Keyword::P),
    ("R", Keyword::R),
    ("Rmin", Keyword::R),
    ("Rmax", Keyword::R),
    ("T", Keyword::R),
    ("Tmin", Keyword::R),
    ("Tmax", Keyword::R),
    ("S", Keyword::S),
    ("LRA", Keyword::S),
];
/// No label has arguments, so these are operators just where a bracket follows.
const QUESTION_WORDS: &[(&str, Keyword)] =
    &[("quantile", Keyword::Quantile), ("response", Keyword::Response)];
pub(crate) const TEMPORAL_WORDS: &[&str] = &["EX", "AX", "EF", "AF", "EG", "AG"];

/// The tokens as the grammar wants them, each with its index in the input.
pub(crate) fn in_formula<'a>(tokens: &[Token<'a>], logic: Logic) -> Vec<(usize, Token<'a>)> {
    read(tokens, logic).out
}

/// The indexes of the tokens of each bound, such as `<=2*N`.
pub(crate) fn bounds_in(tokens: &[Token<'_>], logic: Logic) -> Vec<Range<usize>> {
    read(tokens, logic).bounds
}

fn read<'t, 'a>(tokens: &'t [Token<'a>], logic: Logic) -> Reader<'t, 'a> {
    let mut reader = Reader {
        tokens,
        logic,
        after: ends_of_groups(tokens),
        at: 0,
        depth: 0,
        bounds: Vec::new(),
        is_quoting: false,
        open_counts: 0,
        quantifiers: Vec::new(),
        out: Vec::new(),
    };
    while reader.at < tokens.len() {
        reader.read_part();
    }
    // With a bracket left open, the grammar should miss that and nothing else.
    reader.end_quantifiers();
    reader
}

/// Whether the tokens begin with `does-`.
pub(crate) fn opens_does(tokens: &[Token<'_>]) -> bool {
    let [word, dash, ..] = tokens else { return false };
    word.is_word("does") && dash.kind == Kind::Minus && word.touches(dash)
}

/// For each token the index after it, or after its partner if it opens a bracket.
pub(super) fn ends_of_groups(tokens: &[Token<'_>]) -> Vec<usize> {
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
    /// The last token of one is no operand of the formula.
    bounds: Vec<Range<usize>>,
    is_quoting: bool,
    open_counts: usize,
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
            match self.is_at_count() {
                true => self.read_count(),
                false => self.take_as(self.tokens[self.at].kind),
            }
        }
    }

    fn is_at_count(&self) -> bool {
        opens_count(&self.tokens[self.at..])
    }

    /// Beyond the limit of nesting the parser stops, so the rest need not be understood.
    fn read_count(&mut self) {
        self.take_as(Kind::Keyword(Keyword::CountInFormula));
        self.take_as(Kind::OpenCurly);
        if self.open_counts == COUNT_NESTING {
            return;
        }
        self.open_counts += 1;
        self.read_variables();
        self.depth += 1;
        while self.kind(self.at).is_some_and(|kind| kind != Kind::CloseCurly) {
            self.read_part();
        }
        self.end_quantifiers();
        self.depth = self.depth.saturating_sub(1);
        self.open_counts -= 1;
        self.take_if(Kind::CloseCurly);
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
            Kind::Name if self.is_at_count() => self.read_comparison(),
            Kind::Name if self.logic == Logic::Ltl => self.read_ltl_word(),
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
            Kind::Comma => {
                self.end_quantifiers();
                self.take_as(Kind::Comma);
            }
            Kind::Quote => {
                self.is_quoting = !self.is_quoting;
                self.take_as(Kind::Quote);
            }
            kind => self.take_as(kind),
        }
    }

    fn is_sign(&self, index: usize) -> bool {
        self.kind(index).is_some_and(|kind| kind.is_arithmetic() || kind.is_relation())
    }

    fn follows_operand(&self) -> bool {
        let ends_operand = |&(_, token): &(usize, Token<'_>)| match token.kind {
            Kind::Name | Kind::Close | Kind::CloseSquare | Kind::CloseCurly => true,
            Kind::Keyword(word) => matches!(word, Keyword::True | Keyword::False),
            kind => kind == Kind::Quote && !self.is_quoting,
        };
        self.bounds.last().is_none_or(|bound| bound.end != self.at)
            && self.out.last().is_some_and(ends_operand)
    }

    /// The index after the arithmetic that begins at one.
    fn end_of_sum(&self, mut index: usize) -> usize {
        loop {
            while self.kind(index) == Some(Kind::Minus) {
                index += 1;
            }
            index = match (number_at(&self.tokens[index..]), self.kind(index)) {
                (Some((_, length)), _) => index + length,
                (None, Some(Kind::Name | Kind::Open)) => self.after[index],
                (None, _) => return index,
            };
            if !self.kind(index).is_some_and(Kind::is_arithmetic) {
                return index;
            }
            index += 1;
        }
    }

    /// Takes a bound, if one is next: a sign and arithmetic, or two of those in square brackets.
    fn read_bound(&mut self) {
        let end = match self.kind(self.at) {
            Some(Kind::Compare(_) | Kind::Equals) => self.end_of_sum(self.at + 1),
            _ if self.is_interval(self.at) => self.after[self.at],
            _ => return,
        };
        let start = self.at;
        while self.at < end {
            let token = self.tokens[self.at];
            let (token, length) = number_at(&self.tokens[self.at..]).unwrap_or((token, 1));
            self.out.push((self.at, token));
            self.at += length;
        }
        self.bounds.push(start..self.at);
    }

    fn is_interval(&self, index: usize) -> bool {
        self.kind(index) == Some(Kind::OpenSquare)
            && self.kind(self.end_of_sum(index + 1)) == Some(Kind::Comma)
    }

    /// Whether what follows the word at hand makes it a `P`, an `S` or an `R`.
    fn opens_measure(&self) -> bool {
        match self.kind(self.at + 1) {
            Some(Kind::OpenCurly) => true,
            Some(Kind::Equals) => self.kind(self.at + 2) == Some(Kind::Question),
            Some(Kind::Compare(_)) => {
                ["P", "R"].contains(&self.tokens[self.at].text)
                    || self.kind(self.end_of_sum(self.at + 2)) == Some(Kind::OpenSquare)
            }
            _ => false,
        }
    }

    fn take_word_as(&mut self, words: &[&str], kind: Kind) -> bool {
        let is_next = self
            .tokens
            .get(self.at)
            .is_some_and(|next| words.iter().any(|word| next.is_word(word)));
        if is_next {
            self.take_as(kind);
        }
        is_next
    }

    /// Reads up to the first operand.
    fn read_measure(&mut self, operator: Kind) {
        self.take_as(operator);
        if self.take_if(Kind::OpenCurly) {
            while self.take_if(Kind::Quote) || self.take_if(Kind::Name) {}
            self.take_if(Kind::CloseCurly);
            self.take_word_as(&["min", "max"], Kind::Extreme);
        }
        self.read_bound();
        self.take_if(Kind::Question);
        if operator == Kind::Keyword(Keyword::R) && self.kind(self.at) == Some(Kind::OpenSquare) {
            self.read_part();
            if self.take_word_as(&["C"], Kind::Keyword(Keyword::C)) {
                self.read_bound();
            } else {
                self.take_word_as(&["S", "LRA"], Kind::Keyword(Keyword::S));
            }
        }
    }

    fn read_operator(&mut self, operator: Kind) {
        use Keyword::{F, G, Release, U, W};
        if matches!(operator, Kind::Keyword(U | W | Release)) {
            self.end_quantifiers();
        }
        self.take_as(operator);
        if matches!(operator, Kind::Keyword(F | G | U | W | Release)) {
            self.read_bound();
        }
    }

    fn read_word(&mut self) {
        let token = self.tokens[self.at];
        let has_index = self.kind(self.at + 1) == Some(Kind::OpenSquare);
        let end = self.after[self.at + usize::from(has_index)];
        let is_temporal = self.logic == Logic::Ctl && TEMPORAL_WORDS.contains(&token.text);
        let operator = is_temporal.then_some(Kind::Temporal).or(keyword(FORMULA_WORDS, &token));
        if let Some(infix) = keyword(INFIX_WORDS, &token).filter(|_| self.follows_operand()) {
            self.read_operator(infix);
        } else if let Some(measure) =
            keyword(MEASURE_WORDS, &token).filter(|_| self.opens_measure())
        {
            self.read_measure(measure);
        } else if let Some(question) =
            keyword(QUESTION_WORDS, &token).filter(|_| self.kind(self.at + 1) == Some(Kind::Open))
        {
            self.take_as(question);
            if question == Kind::Keyword(Keyword::Quantile) {
                self.read_part();
                self.take_if(Kind::Name);
            }
        } else if self.kind(end) == Some(Kind::Dot) {
            self.read_atom(end);
        } else if let Some(quantifier) = opens_quantifier(&self.tokens[self.at..]) {
            self.read_quantifier(quantifier);
        } else if self.is_sign(end)
            && ((has_index && !self.is_interval(self.at + 1)) || operator.is_none())
        {
            self.read_comparison();
        } else {
            self.read_operator(operator.unwrap_or(Kind::Name));
        }
    }

    /// LTL has no bounds and no measures, and a quantifier reaches over `U`.
    fn read_ltl_word(&mut self) {
        let token = self.tokens[self.at];
        let has_index = self.kind(self.at + 1) == Some(Kind::OpenSquare);
        let end = self.after[self.at + usize::from(has_index)];
        let since = token.is_word("S").then_some(Kind::Keyword(Keyword::S));
        let is_prefix = Prefix::ALL.iter().any(|prefix| token.is_word(prefix.letter()));
        if self.kind(end) == Some(Kind::Dot) {
            self.read_atom(end);
        } else if let Some(infix) =
            keyword(INFIX_WORDS, &token).or(since).filter(|_| self.follows_operand())
        {
            self.take_as(infix);
        } else if let Some(quantifier) = opens_quantifier(&self.tokens[self.at..]) {
            self.read_quantifier(quantifier);
        } else if self.is_sign(end) && !(is_prefix && self.kind(end) == Some(Kind::Minus)) {
            self.read_comparison();
        } else if is_prefix {
            self.take_as(Kind::Temporal);
        } else {
            self.take_as(keyword(&FORMULA_WORDS[..4], &token).unwrap_or(Kind::Name));
        }
    }

    fn read_atom(&mut self, dot: usize) {
        self.take_as(Kind::Owner);
        self.take_until(dot + 1);
        if self.logic == Logic::Ltl && opens_does(&self.tokens[self.at..]) {
            self.take_as(Kind::Does);
            self.at += 1;
        }
        self.take_if(Kind::Wanted);
        if self.take_if(Kind::Name) {
            self.take_if(Kind::Open);
        }
    }

    fn read_quantifier(&mut self, quantifier: Kind) {
        self.take_as(quantifier);
        self.read_variables();
        self.quantifiers.push(self.depth);
    }

    /// Reads up to the dot, and that too.
    fn read_variables(&mut self) {
        let mut previous = Kind::Comma;
        while let Some(token) = self.tokens.get(self.at).filter(|_| previous != Kind::Dot) {
            let is_in = previous == Kind::Name && token.is_word("in");
            previous = if is_in { Kind::Keyword(Keyword::In) } else { token.kind };
            self.take_as(previous);
        }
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
