//! Names the forms of other tools that are not answered here, and finds the nearest that is.

use std::ops::Range;

use crate::Diagnostic;
use crate::context::{in_formula, opens_does};
use crate::formula::Logic;
use crate::lexer::{Keyword, Kind, Shape, Token, lex, on_one_line};
use crate::statement::parse_statement;

/// Nobody would read a longer suggestion.
const LONGEST: usize = 200;

struct Text<'t, 'a> {
    logic: Logic,
    tokens: &'t [Token<'a>],
    /// What each token is to the grammar.
    kinds: Vec<Kind>,
}

/// The error for a formula that the grammar has refused at `index`, if it has such a form.
pub(crate) fn unanswered_form(
    logic: Logic,
    tokens: &[Token<'_>],
    index: usize,
) -> Option<Diagnostic> {
    let mut kinds: Vec<Kind> = tokens.iter().map(|token| token.kind).collect();
    for (index, token) in in_formula(tokens, logic) {
        if !matches!(token.kind, Kind::TermsStart | Kind::QuantifierEnd) {
            kinds[index] = token.kind;
        }
    }
    let text = Text { logic, tokens, kinds };
    let (message, help) = match logic {
        Logic::Ltl => text.other_ltl(index)?,
        _ => text.other_question(index).or_else(|| text.nested_path(index))?,
    };
    Some(Diagnostic::error(tokens[index.min(tokens.len() - 1)].span, message, help))
}

impl Text<'_, '_> {
    fn is(&self, index: usize, kind: Kind) -> bool {
        self.kinds.get(index) == Some(&kind)
    }

    fn is_prefix(&self, index: usize) -> bool {
        matches!(self.kinds.get(index), Some(Kind::Keyword(Keyword::X | Keyword::F | Keyword::G)))
    }

    fn is_infix(&self, index: usize) -> bool {
        matches!(
            self.kinds.get(index),
            Some(Kind::Keyword(Keyword::U | Keyword::W | Keyword::Release))
        )
    }

    fn other_ltl(&self, index: usize) -> Option<(&'static str, String)> {
        let near = &self.tokens[index.saturating_sub(3)..self.tokens.len().min(index + 2)];
        let has = |first: &[&str], second: &[&str]| {
            near.windows(2)
                .any(|pair| first.contains(&pair[0].text) && second.contains(&pair[1].text))
        };
        let (message, help) = if has(&["P", "Pmin", "Pmax", "R", "S"], &["=", ">=", ">"]) {
            ("this is PCTL, but the formula is LTL", "give it as `pctl`")
        } else if has(&["F", "G", "U", "W", "R", "O", "H", "S"], &["<=", "<", ">=", ">", "["]) {
            ("LTL has no step bounds", "repeat `X`, or use `pctl`, as in `P>=1 [F<=20 a]`")
        } else if has(&["["], &["]"]) || has(&["<"], &[">"]) {
            ("`[]` and `<>` are not operators here", "write `G` for `[]` and `F` for `<>`")
        } else if has(&["|"], &["|"]) || has(&["&"], &["&"]) {
            ("`&&` and `||` are not connectives", "write `&` and `|`")
        } else if near.iter().any(|token| token.is_word("GF") || token.is_word("FG")) {
            ("operators need a space between them", "write `G F a` or `F G a`")
        } else {
            return None;
        };
        Some((message, help.to_owned()))
    }

    fn other_question(&self, index: usize) -> Option<(&'static str, String)> {
        let before = index.checked_sub(1);
        let follows = |kind| before.is_some_and(|before| self.is(before, kind));
        let is_word =
            |index: usize, word| self.tokens.get(index).is_some_and(|token| token.is_word(word));
        let asks_twice = self.kinds.iter().filter(|&&kind| kind == Kind::Question).count() > 1;
        let has_path = (index..self.kinds.len()).any(|later| self.is_prefix(later));
        let (message, help) = if opens_does(&self.tokens[before.unwrap_or(0)..]) {
            ("only LTL can speak of actions", "give the formula as `ltl`")
        } else if is_word(before.unwrap_or(0), "filter") {
            (
                "`filter` is not supported",
                "a formula is about the initial state; for \"in all states where `a` holds\", write `P>=1 [G (a -> P>=0.9 [F b])]`",
            )
        } else if self.is(index, Kind::Bar) && follows(Kind::Bar) && !has_path {
            ("`||` is not a connective", "write `|`")
        } else if self.is(index, Kind::Slash)
            && asks_twice
            && !self.is(0, Kind::Keyword(Keyword::P))
        {
            (
                "one number cannot be divided by another",
                "ask for each by itself; the cost of a job is `R{\"cost\"}=? [S]` over `R{\"jobs\"}=? [S]`",
            )
        } else if self.is(index, Kind::Bar) && follows(Kind::Bar)
            || self.is(index, Kind::Slash) && asks_twice
        {
            (
                "conditional probabilities are not supported",
                "if `a` and `b` stay true once they hold, divide `P=? [F (a & b)]` by `P=? [F b]`",
            )
        } else if self.is(index, Kind::OpenCurly) && follows(Kind::CloseSquare) {
            (
                "`filter` is not supported, nor is its form in braces",
                "a formula is about the initial state; leave this out",
            )
        } else if self.is(index, Kind::OpenCurly)
            && before.is_some_and(|before| self.is_prefix(before) || self.is_infix(before))
        {
            (
                "a path cannot be bounded by a reward",
                "bound it by steps, as in `F<=20 a`, or ask for `R{\"name\"}=? [F a]`",
            )
        } else if is_word(index, "I") && follows(Kind::OpenSquare) {
            (
                "the reward of one step is not supported",
                "ask for `[C<=k]` instead, with k and with k + 1",
            )
        } else if follows(Kind::Keyword(Keyword::C)) {
            ("the total reward is not supported", "ask for `[C<=k]` or for `[F final]` instead")
        } else if self.is(index, Kind::Equals)
            && self.is(index + 1, Kind::Question)
            && self.logic == Logic::Pctl
        {
            (
                "`=?` must be the whole formula",
                "within a formula, compare with a bound, as in `P>=0.9 [F a]`",
            )
        } else {
            return None;
        };
        Some((message, help.to_owned()))
    }

    /// The tokens within the brackets around this one.
    fn group(&self, index: usize) -> Range<usize> {
        let is_edge = |outwards: i32| {
            let mut depth = 0;
            move |&other: &usize| {
                depth += i32::from(matches!(self.kinds[other], Kind::Close | Kind::CloseSquare));
                depth -= i32::from(matches!(self.kinds[other], Kind::Open | Kind::OpenSquare));
                depth == outwards
            }
        };
        let start = (0..index).rev().find(is_edge(-1)).map_or(0, |open| open + 1);
        start..(index..self.kinds.len()).find(is_edge(1)).unwrap_or(self.kinds.len())
    }

    fn nested_path(&self, index: usize) -> Option<(&'static str, String)> {
        let is_first = index > 0 && self.is(index - 1, Kind::OpenSquare);
        if is_first || !self.is_prefix(index) && !self.is_infix(index) {
            return None;
        }
        let is_short = self.tokens.len() <= LONGEST;
        let (message, suggestion, example) = match (self.negation_before(index), self.logic) {
            (Some(bang), _) => (
                "a negated path is not supported",
                is_short.then(|| self.with_negation_inside(bang, index)),
                "P=? [G !a]",
            ),
            (None, logic) => (
                "this is LTL: give it as `ltl`, or give each path operator a quantifier of its own",
                is_short.then(|| self.with_quantifiers()),
                if logic == Logic::Ctl {
                    "AG (asked -> AF served)"
                } else {
                    "P>=1 [G (asked -> P>=1 [F served])]"
                },
            ),
        };
        let help = match suggestion.filter(|suggestion| self.is_formula(suggestion)) {
            Some(suggestion) => format!("the nearest formula that is answered is `{suggestion}`"),
            None => format!("write it like `{example}`"),
        };
        Some((message, help))
    }

    /// The `!` of `[!F a]` or `[!(a U b)]`.
    fn negation_before(&self, index: usize) -> Option<usize> {
        let start = if self.is_prefix(index) { index } else { self.group(index).start };
        let bang = (0..start).rev().find(|&earlier| !self.is(earlier, Kind::Open))?;
        (self.is(bang, Kind::Bang) && self.is(bang.checked_sub(1)?, Kind::OpenSquare))
            .then_some(bang)
    }

    fn with_negation_inside(&self, bang: usize, operator: usize) -> String {
        let part = |range: Range<usize>| on_one_line(&self.tokens[range]);
        let negated = |range: Range<usize>| {
            let is_simple = self.kinds[range.clone()]
                .iter()
                .all(|kind| matches!(kind, Kind::Name | Kind::Owner | Kind::Dot));
            if is_simple { format!("!{}", part(range)) } else { format!("!({})", part(range)) }
        };
        let inner = self.group(operator);
        // A bound touches its operator.
        let touches = |&next: &usize| self.tokens[next - 1].touches(&self.tokens[next]);
        let has_bound = self
            .kinds
            .get(operator + 1)
            .is_some_and(|kind| kind.is_relation() || *kind == Kind::OpenSquare);
        let operand = operator
            + 1
            + (operator + 1..inner.end).take_while(|next| has_bound && touches(next)).count();
        let left = negated(inner.start..operator);
        let dual = match self.tokens[operator].text {
            "F" => "G".to_owned(),
            "G" => "F".to_owned(),
            "X" => "X".to_owned(),
            "U" => format!("{left} R"),
            "R" => format!("{left} U"),
            _ => format!("{} U", negated(operand..inner.end)),
        };
        let also =
            if self.is(operator, Kind::Keyword(Keyword::W)) { left + " & " } else { String::new() };
        let (before, after) = (part(0..bang), part(self.group(bang).end..self.tokens.len()));
        format!(
            "{before}{dual}{} {also}{}{after}",
            part(operator + 1..operand),
            negated(operand..inner.end)
        )
    }

    /// The formula with "certainly" before each path operator that has no quantifier.
    fn with_quantifiers(&self) -> String {
        let opening = if self.logic == Logic::Ctl { "A [" } else { "P>=1 [" };
        let mut before = vec![String::new(); self.tokens.len() + 1];
        let mut closings = vec![0; self.tokens.len() + 1];
        for index in
            (0..self.tokens.len()).filter(|&index| self.is_prefix(index) || self.is_infix(index))
        {
            let group = self.group(index);
            let start = if self.is_prefix(index) { index } else { group.start };
            if start == 0 || !self.is(start - 1, Kind::OpenSquare) {
                before[start] += opening;
                closings[group.end] += 1;
            }
        }
        let mut text = String::new();
        for (index, token) in self.tokens.iter().enumerate() {
            text += &"]".repeat(closings[index]);
            if index > 0 && !self.tokens[index - 1].touches(token) {
                text.push(' ');
            }
            text += &before[index];
            text += token.text;
        }
        text + &"]".repeat(closings[self.tokens.len()])
    }

    fn is_formula(&self, text: &str) -> bool {
        let tokens: Vec<_> = lex(text, |_| self.tokens[0].span).collect();
        parse_statement(Shape::Formula(self.logic), &tokens, &mut Vec::new()).is_ok()
    }
}
