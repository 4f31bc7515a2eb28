//! A piece of vGOAL in another language's file.

use std::ops::Range;

use crate::ast::{Atom, Expression, Name, Rule, Section};
use crate::lexer::{Kind, Shape, Token, lex};
use crate::parse::parse_whole;
use crate::statement::{Failure, Statement, parse_statement};
use crate::{Diagnostic, Span, Warning, mistakes};

/// A piece of vGOAL inside a file of another language, such as a string in a Python script.
/// It has no comments and no closing `;`.
pub struct Fragment<'a> {
    tokens: Vec<Token<'a>>,
    start: Span,
}

impl<'a> Fragment<'a> {
    /// `place` tells where a byte range of `text` stands in the enclosing file.
    pub fn new(text: &'a str, place: impl Fn(Range<usize>) -> Span) -> Self {
        Self { start: place(0..0), tokens: lex(text, place).collect() }
    }

    /// Whether it has the outline of one atom, so that in the knowledge it is a fact.
    pub fn looks_like_atom(&self) -> bool {
        let first_close = self.tokens.iter().position(|token| token.kind == Kind::Close);
        match &self.tokens[..] {
            [_] => true,
            [_, open, ..] => open.kind == Kind::Open && first_close == Some(self.tokens.len() - 1),
            [] => false,
        }
    }

    /// Reads it as one name.
    pub fn name(self, diagnostics: &mut Vec<Diagnostic>) -> Option<Name> {
        if let [only @ Token { kind: Kind::Name, .. }] = self.tokens[..] {
            return Some(Name::new(only.text, only.span));
        }
        let help = "a name holds only letters, digits and `_`";
        diagnostics.push(Diagnostic::error(self.span(), "this is not a name", help));
        None
    }

    /// Reads it as one atom.
    pub fn atom(mut self, diagnostics: &mut Vec<Diagnostic>) -> Option<Atom> {
        self.rule_out_expressions();
        match parse_whole(Shape::Atoms, &self.tokens, self.start, diagnostics)? {
            Statement::Atoms(mut atoms) if atoms.len() == 1 => atoms.pop(),
            _ => {
                let help = "write one atom, such as `at(6)`";
                diagnostics.push(Diagnostic::error(self.span(), "this is not one atom", help));
                None
            }
        }
    }

    /// Reads it as the arithmetic for the weight of an action.
    pub fn weight(mut self, diagnostics: &mut Vec<Diagnostic>) -> Option<Expression> {
        let lead = [(Kind::Name, "weight"), (Kind::Equals, "=")];
        let lead = lead.map(|(kind, text)| Token {
            kind,
            text,
            onward: text,
            span: self.start,
            starts_line: false,
        });
        self.tokens.splice(..0, lead);
        match parse_whole(Shape::Weight, &self.tokens, self.start, diagnostics)? {
            Statement::Weight(weight) => Some(weight.value),
            _ => None,
        }
    }

    /// Reads it as a rule of `section`; an effect needs its `label`. A missing `and` between two
    /// literals is put in, with a warning.
    pub fn rule(
        mut self,
        section: Section,
        label: Option<Name>,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Option<Rule> {
        self.rule_out_expressions();
        // An effect without its label, and knowledge that is no fact, look like constraints.
        let shape = Shape::Rule(if matches!(section, Section::Effects | Section::Knowledge) {
            Section::Constraints
        } else {
            section
        });
        let mut repairs = Vec::new();
        let mut first_error = None;
        loop {
            let failure = match parse_statement(shape, &self.tokens, diagnostics) {
                Ok(Statement::Rules(rules)) => {
                    diagnostics.append(&mut repairs);
                    return self.plain(rules, diagnostics).map(|rule| Rule {
                        section,
                        label,
                        ..rule
                    });
                }
                Ok(_) => return None,
                Err(failure) => failure,
            };
            let gap = self.missing_and(shape, &failure);
            first_error
                .get_or_insert_with(|| mistakes::explain(failure, shape, &self.tokens, self.start));
            let Some(index) = gap else {
                diagnostics.extend(first_error);
                return None;
            };
            let next = self.tokens[index];
            let help = "`and` is assumed here; write it";
            let message = "no `and` before this literal";
            repairs.push(Diagnostic::warning(Warning::MissingAnd, next.span, message, help));
            self.tokens.insert(index, Token { kind: Kind::Name, text: "and", ..next });
        }
    }

    /// The other language has no `or`, and one conclusion in an event.
    fn plain(&self, mut rules: Vec<Rule>, diagnostics: &mut Vec<Diagnostic>) -> Option<Rule> {
        let rule = rules.pop()?;
        let (message, help) = if rule.is_alternative {
            ("a script's rules have no `or`", "write one rule for each alternative")
        } else if rule.conclusion.parts().len() > 1 {
            (
                "a script's rule has one conclusion",
                "write one rule for each; they run in their order",
            )
        } else {
            return Some(rule);
        };
        diagnostics.push(Diagnostic::error(rule.span, message, help));
        None
    }

    /// The other language has no arithmetic and no comparisons, so we must not read any into it.
    fn rule_out_expressions(&mut self) {
        let mut previous = Kind::Open;
        for token in &mut self.tokens {
            let kind = token.kind;
            let opens_term = kind == Kind::Open && matches!(previous, Kind::Open | Kind::Comma);
            let is_sign = kind.is_arithmetic() || kind.is_relation();
            if is_sign
                || opens_term
                || matches!(kind, Kind::OpenSquare | Kind::OpenCurly | Kind::DotDot)
            {
                token.kind = Kind::Foreign;
            }
            previous = kind;
        }
    }

    fn missing_and(&self, shape: Shape, failure: &Failure) -> Option<usize> {
        let Failure::Unexpected { index, expected } = failure else { return None };
        let starts_literal = matches!(self.tokens.get(*index)?.kind, Kind::Name | Kind::Wanted);
        let and_fits = expected.iter().any(|terminal| terminal == "\"and\"");
        let other_cause = mistakes::known_slip(shape, &self.tokens, *index).is_some();
        (starts_literal && and_fits && !other_cause).then_some(*index)
    }

    fn span(&self) -> Span {
        self.tokens.last().map_or(self.start, |last| self.start.to(last.span))
    }
}
