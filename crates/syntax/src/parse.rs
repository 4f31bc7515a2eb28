//! The ways into the parser: a file, a flag's value, or a piece of another language's file.

use std::ops::Range;

use crate::ast::{
    Atom, Expression, GoalBase, Hiccup, Name, Property, Rule, Section, Spec, TimingEntry,
};
use crate::formula::Logic;
use crate::lexer::{Kind, Shape, Token, lex};
use crate::statement::{Failure, Statement, parse_statement, property};
use crate::{Diagnostic, Source, Span, Warning, mistakes, outline};

fn tokens(source: &Source) -> Vec<Token<'_>> {
    let all = lex(source.text(), |bytes| source.span(bytes));
    all.filter(|token| token.kind != Kind::Comment).collect()
}

/// Reads a specification. After an error the tree lacks the statements concerned; it is then
/// good for finding further errors, and for nothing else.
pub fn parse(source: &Source, diagnostics: &mut Vec<Diagnostic>) -> Spec {
    outline::read(&tokens(source), source.span(0..0), diagnostics)
}

fn parse_whole(
    shape: Shape,
    tokens: &[Token<'_>],
    start: Span,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Statement> {
    parse_statement(shape, tokens, diagnostics)
        .map_err(|failure| diagnostics.push(mistakes::explain(failure, shape, tokens, start)))
        .ok()
}

/// Reads a text that is one formula. It may end in `;`.
pub fn parse_formula(
    source: &Source,
    logic: Logic,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Property> {
    let mut tokens = tokens(source);
    tokens.pop_if(|last| last.kind == Kind::Semicolon);
    match parse_whole(Shape::Formula(logic), &tokens, source.span(0..0), diagnostics)? {
        Statement::Query(query) => Some(property(logic, *query, &tokens)),
        _ => None,
    }
}

/// Reads an agent's name and a goal list for it, such as `A1=g1,[at(2)]`.
pub fn parse_goal_list(
    source: &Source,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<(Name, Vec<GoalBase>)> {
    match &tokens(source)[..] {
        [agent, equals, list @ ..] if (agent.kind, equals.kind) == (Kind::Name, Kind::Equals) => {
            match parse_whole(Shape::GoalList, list, equals.end(), diagnostics)? {
                Statement::GoalList(bases) => Some((Name::new(agent.text, agent.span), bases)),
                _ => None,
            }
        }
        _ => {
            let span = source.span(0..source.text().len());
            let help = "write it like `A1=g1,g2`, or `A1=` for no goals";
            diagnostics.push(Diagnostic::error(
                span,
                "this does not name an agent before `=`",
                help,
            ));
            None
        }
    }
}

/// Reads entries of timing with commas between them, such as `wait=0.1,lose=p`. The words `any`
/// and `lockstep` stand for entries too, which come after the others.
pub fn parse_timing(source: &Source, diagnostics: &mut Vec<Diagnostic>) -> Vec<TimingEntry> {
    let zero = || Expression::Number("0".parse().expect("it is a number"));
    let whole = source.span(0..source.text().len());
    let mut entries = Vec::new();
    let mut preset = Vec::new();
    for part in tokens(source).split(|token| token.kind == Kind::Comma) {
        let span = part.first().map_or(whole, |first| first.span);
        let entry = |hiccup, value| TimingEntry { agents: Vec::new(), hiccup, value, span };
        match part {
            [word] if word.is_word("any") => {
                preset = vec![entry(Hiccup::Wait, None), entry(Hiccup::Delay, None)]
            }
            [word] if word.is_word("lockstep") => {
                preset = Hiccup::ALL.iter().map(|&hiccup| entry(hiccup, Some(zero()))).collect();
            }
            [] | [_] => {
                let help =
                    "write `any`, `lockstep`, or entries like `wait=0.1,delay=0.2,lose=0.01`";
                diagnostics.push(Diagnostic::error(span, "this is no timing", help));
            }
            _ => {
                if let Some(Statement::Timing(entry)) =
                    parse_whole(Shape::Timing, part, span, diagnostics)
                {
                    entries.push(*entry);
                }
            }
        }
    }
    entries.extend(preset);
    entries
}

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
                Ok(Statement::Rule(rule)) => {
                    diagnostics.append(&mut repairs);
                    return Some(Rule { section, label, ..*rule });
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

    /// The other language has no arithmetic and no comparisons, so we must not read any into it.
    fn rule_out_expressions(&mut self) {
        let mut previous = Kind::Open;
        for token in &mut self.tokens {
            let kind = token.kind;
            let opens_term = kind == Kind::Open && matches!(previous, Kind::Open | Kind::Comma);
            let is_sign = kind.is_arithmetic() || kind.is_relation();
            if is_sign || opens_term || matches!(kind, Kind::OpenSquare | Kind::DotDot) {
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
