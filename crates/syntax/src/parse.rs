//! The ways into the parser: a file, or a flag's value.

use crate::ast::{Expression, GoalBase, Hiccup, Name, Property, Spec, TimingEntry};
use crate::formula::Logic;
use crate::lexer::{Kind, Shape, Token, lex};
use crate::statement::{Statement, parse_statement, property};
use crate::{Diagnostic, Source, Span, mistakes, outline, requirement};

fn tokens(source: &Source) -> Vec<Token<'_>> {
    let all = lex(source.text(), |bytes| source.span(bytes));
    all.filter(|token| token.kind != Kind::Comment).collect()
}

/// Reads a specification. After an error the tree lacks the statements concerned; it is then
/// good for finding further errors, and for nothing else. It opens no file: the paths after
/// `include` go to [`Spec::unread_includes`]. `vgoal-load` follows them.
pub fn parse(source: &Source, diagnostics: &mut Vec<Diagnostic>) -> Spec {
    let mut spec = Spec::default();
    parse_into(&mut spec, source, diagnostics, &mut |path, spec, _| {
        spec.unread_includes.push(path)
    });
    spec
}

/// Gets the path of an `include`, and adds the items of that file to the tree.
pub type Includer<'i> = dyn FnMut(Name, &mut Spec, &mut Vec<Diagnostic>) + 'i;

/// Adds the items of a text to a tree, and calls `includer` in the place of each `include`.
pub fn parse_into(
    spec: &mut Spec,
    source: &Source,
    diagnostics: &mut Vec<Diagnostic>,
    includer: &mut Includer<'_>,
) {
    if spec.span == Span::default() {
        spec.span = source.span(0..0);
    }
    let earlier = spec.properties.len();
    outline::read(&tokens(source), spec, diagnostics, includer);
    requirement::attach(&mut spec.properties[earlier..], source);
}

pub(crate) fn parse_whole(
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
