//! Finds a file's items and statements by their braces and semicolons. Each statement is parsed
//! on its own, so one mistake hides no other.

use crate::ast::{Agent, Name, Section, Spec, Variable};
use crate::blocks::{BLOCKS, Block, DEFINITIONS, ENDLESS, Opening, item_words, lookup};
use crate::context::opens_count;
use crate::layout::{self, Item};
use crate::lexer::{INCLUDE, Kind, Shape, Token};
use crate::limits::SYNTAX_ERRORS;
use crate::statement::{Failure, Statement, parse_counting, parse_statement};
use crate::{Diagnostic, Includer, mistakes, nearest};

/// Also gives the items, by the indexes of their tokens.
pub(crate) fn read(
    tokens: &[Token<'_>],
    spec: &mut Spec,
    diagnostics: &mut Vec<Diagnostic>,
    includer: &mut Includer<'_>,
) -> Vec<Item> {
    let mut reader =
        Reader { tokens, at: 0, spec, diagnostics, includer, errors: 0, item: Item::default() };
    let mut items = Vec::new();
    while reader.goes_on() {
        let start = reader.at;
        reader.item();
        items.push(Item { words: start..reader.at, ..std::mem::take(&mut reader.item) });
    }
    if let Some(next) = tokens.get(reader.at) {
        let message = format!("reading stops here, after {SYNTAX_ERRORS} errors");
        let help = "check that this is a vGOAL file, and mend the errors above";
        reader.diagnostics.push(Diagnostic::error(next.span, message, help));
        reader.give_up_on(&tokens[reader.at..]);
    }
    items
}

struct Reader<'r, 'a, 'i> {
    tokens: &'r [Token<'a>],
    at: usize,
    spec: &'r mut Spec,
    diagnostics: &'r mut Vec<Diagnostic>,
    includer: &'r mut Includer<'i>,
    errors: usize,
    /// The item at hand.
    item: Item,
}

impl<'a> Reader<'_, 'a, '_> {
    fn goes_on(&self) -> bool {
        self.at < self.tokens.len() && self.errors < SYNTAX_ERRORS
    }

    fn kind(&self, index: usize) -> Option<Kind> {
        self.tokens.get(index).map(|token| token.kind)
    }

    fn report(&mut self, error: Diagnostic) {
        self.errors += 1;
        self.diagnostics.push(error);
    }

    fn give_up_on(&mut self, tokens: &[Token<'_>]) {
        let names = tokens.iter().filter(|token| token.kind == Kind::Name);
        self.spec.unparsed_names.extend(names.map(|name| Name::new(name.text, name.span).text));
    }

    /// Whether an item starts here beyond doubt, so that whatever is open must end.
    fn starts_item(&self, index: usize) -> bool {
        let token = &self.tokens[index];
        let next = (self.kind(index + 1), self.kind(index + 2));
        let is_agent = || lookup(BLOCKS, token).is_some_and(|(_, block)| block == Block::Agent);
        match next {
            (Some(Kind::Path), _) => true,
            (Some(Kind::OpenCurly), _) => lookup(BLOCKS, token).is_some(),
            (Some(Kind::Name), Some(Kind::OpenCurly)) => is_agent(),
            (Some(Kind::Name), Some(Kind::OpenSquare)) => {
                is_agent() && self.tokens.get(index + 4).is_some_and(|word| word.is_word("in"))
            }
            (Some(Kind::Name), Some(Kind::Equals)) => lookup(DEFINITIONS, token).is_some(),
            _ => false,
        }
    }

    fn item(&mut self) {
        let first = self.tokens[self.at];
        if lookup(DEFINITIONS, &first).is_some() {
            self.item.block = Some(Block::Top);
            return self.statements(Block::Top);
        }
        if first.text.eq_ignore_ascii_case(ENDLESS) {
            return self.endless();
        }
        if first.text.eq_ignore_ascii_case(INCLUDE) {
            return self.include();
        }
        let Some((word, block)) = lookup(BLOCKS, &first) else {
            self.report(unknown_word(&first, &Vec::from_iter(item_words())));
            return self.skip_item();
        };
        if first.text != word {
            self.report(mistakes::capitalised(&first));
        }
        let named = block == Block::Agent;
        let mut brace = self.at + 1 + usize::from(named);
        let mut index = None;
        if named && self.kind(brace) == Some(Kind::OpenSquare) {
            let Some((variable, after)) = self.fleet_index(brace) else { return self.skip_item() };
            (index, brace) = (Some(variable), after);
        }
        if self.kind(brace) != Some(Kind::OpenCurly)
            || named && self.kind(self.at + 1) != Some(Kind::Name)
        {
            let form = format!("write `{word} {}{{ ... }}`", if named { "Name " } else { "" });
            let odd = self.tokens[self.at..].iter().take(3).find_map(mistakes::odd_character);
            let message = format!("this `{word}` does not open properly");
            self.report(odd.unwrap_or_else(|| Diagnostic::error(first.span, message, form)));
            return self.skip_item();
        }
        if named {
            let name = self.tokens[self.at + 1];
            self.spec.agents.push(Agent {
                name: Name::new(name.text, name.span),
                is_service: word == "service",
                is_environment: word == "environment",
                index,
                ..Agent::default()
            });
        }
        (self.item.block, self.item.brace) = (Some(block), Some(brace));
        self.at = brace + 1;
        while self.goes_on() && !self.starts_item(self.at) {
            if self.kind(self.at) == Some(Kind::CloseCurly) {
                self.at += 1;
                return;
            }
            self.statements(block);
        }
        if self.errors < SYNTAX_ERRORS {
            let end = self.tokens[self.at - 1].end();
            let help = match self.kind(self.at + 1) {
                Some(Kind::Path) => {
                    format!("close the `{word}` here; `include` stands outside all braces")
                }
                _ => format!("close the `{word}` here"),
            };
            let error = Diagnostic::error(end, "missing `}`", help);
            self.report(
                error.with_fix(end, "\n}").with_related(self.tokens[brace].span, "opened here"),
            );
        }
    }

    fn endless(&mut self) {
        let word = self.tokens[self.at];
        if word.text != ENDLESS {
            self.report(mistakes::capitalised(&word));
        }
        self.spec.endless = true;
        self.at += 1;
        self.semicolon();
    }

    fn include(&mut self) {
        let word = self.tokens[self.at];
        if word.text != INCLUDE {
            self.report(mistakes::capitalised(&word));
        }
        let Some(path) = self.tokens.get(self.at + 1).filter(|path| path.kind == Kind::Path) else {
            let odd = self.tokens.get(self.at + 1).filter(|next| next.kind == Kind::Unknown);
            let span = odd.unwrap_or(&word).span;
            let help =
                "write it like `include \"rules.vgoal\";`, on one line and with straight quotes";
            self.report(Diagnostic::error(span, "`include` needs a path in quotes", help));
            return self.skip_item();
        };
        // A path is no name of the language, so its accents stay as they are.
        let text = path.text[1..path.text.len() - 1].to_owned();
        let path = Name { text, span: path.span, computed: None };
        self.at += 2;
        self.semicolon();
        (self.includer)(path, self.spec, self.diagnostics);
    }

    fn semicolon(&mut self) {
        match self.kind(self.at) {
            Some(Kind::Semicolon) => self.at += 1,
            _ => self.report(mistakes::missing_semicolon(self.tokens[self.at - 1].end())),
        }
    }

    /// Reads the square brackets that open at this index, and gives the index after them.
    fn fleet_index(&mut self, open: usize) -> Option<(Variable, usize)> {
        let rest = &self.tokens[open + 1..];
        let ends = |token: &Token<'_>| matches!(token.kind, Kind::OpenCurly | Kind::Semicolon);
        let header = &rest[..rest.iter().position(ends).unwrap_or(rest.len())];
        let after = open + 1 + header.len();
        let error = match header {
            [inner @ .., Token { kind: Kind::CloseSquare, .. }] => {
                match parse_statement(Shape::Index, inner, self.diagnostics) {
                    Ok(Statement::Index(variable)) => return Some((variable, after)),
                    Ok(_) => return None,
                    Err(failure) => {
                        mistakes::explain(failure, Shape::Index, inner, self.tokens[open].end())
                    }
                }
            }
            _ => Diagnostic::error(
                self.tokens[after - 1].end(),
                "missing `]`",
                mistakes::example(Shape::Index),
            ),
        };
        self.report(error);
        None
    }

    fn skip_item(&mut self) {
        let start = self.at;
        let next = (start + 1..self.tokens.len()).find(|&index| self.starts_item(index));
        self.at = next.unwrap_or(self.tokens.len());
        self.give_up_on(&self.tokens[start..self.at]);
    }

    /// Reads up to the next `;`: one statement, or several if semicolons are missing.
    fn statements(&mut self, block: Block) {
        let mut open_counts = 0;
        let ends = |&index: &usize| match self.tokens[index].kind {
            Kind::Semicolon => true,
            Kind::Name if opens_count(&self.tokens[index..]) => {
                open_counts += 1;
                false
            }
            Kind::CloseCurly if open_counts > 0 => {
                open_counts -= 1;
                false
            }
            Kind::CloseCurly => {
                block != Block::Top && !closes_reward_name(&self.tokens[self.at..index])
            }
            _ => index > self.at && self.starts_item(index),
        };
        let end = (self.at..self.tokens.len()).find(ends).unwrap_or(self.tokens.len());
        let mut rest = &self.tokens[self.at..end];
        let mut intact = true;
        while !rest.is_empty() && self.errors < SYNTAX_ERRORS {
            let (start, parsed) = (end - rest.len(), self.statement(block, rest));
            let words = start..start + *parsed.as_ref().unwrap_or(&rest.len());
            self.item.statements.push(layout::Statement { words, is_intact: parsed.is_ok() });
            match parsed {
                Ok(used) => rest = &rest[used..],
                Err(error) => {
                    self.report(*error);
                    intact = false;
                    break;
                }
            }
        }
        self.give_up_on(rest);
        let terminated = self.kind(end) == Some(Kind::Semicolon);
        if !terminated && intact {
            self.report(mistakes::missing_semicolon(self.tokens[end - 1].end()));
        }
        self.at = end + usize::from(terminated);
    }

    fn parse(&mut self, shape: Shape, tokens: &[Token<'_>]) -> Result<Statement, Failure> {
        parse_counting(shape, tokens, self.diagnostics, &mut self.spec.written_out_bytes)
    }

    /// Reads the statement that `tokens` begin with, and gives its length.
    fn statement(&mut self, block: Block, tokens: &[Token<'a>]) -> Result<usize, Box<Diagnostic>> {
        let (word, shape, openers) = match block.opening() {
            Opening::Directly(shape) => ("", shape, &[][..]),
            Opening::With(table) => {
                let words: Vec<_> = table.iter().map(|entry| entry.0).collect();
                let (word, shape) =
                    lookup(table, &tokens[0]).ok_or_else(|| unknown_word(&tokens[0], &words))?;
                if tokens[0].text != word {
                    self.report(mistakes::capitalised(&tokens[0]));
                }
                (word, shape, table)
            }
        };
        let head = match (block, tokens) {
            (Block::Properties, [_, name, colon, ..])
                if (name.kind, colon.kind) == (Kind::Name, Kind::Colon) =>
            {
                3
            }
            (Block::Properties, _) => {
                let help = format!("write `{word} some_name: formula;`");
                return Err(
                    Diagnostic::error(tokens[0].span, "this property has no name", help).into()
                );
            }
            _ => usize::from(!word.is_empty()),
        };
        let mut body = &tokens[head..];
        let statement = match self.parse(shape, body) {
            Ok(statement) => statement,
            Err(failure) => {
                let shortened = match failure {
                    Failure::Unexpected { index, .. }
                        if starts_anew(shape, openers, body, index) =>
                    {
                        let statement = self.parse(shape, &body[..index]);
                        statement.ok().map(|statement| (index, statement))
                    }
                    _ => None,
                };
                let empty = tokens[head.saturating_sub(1)].end();
                let (length, statement) =
                    shortened.ok_or_else(|| mistakes::explain(failure, shape, body, empty))?;
                body = &body[..length];
                self.report(mistakes::missing_semicolon(body[length - 1].end()));
                statement
            }
        };
        self.spec.store(block, word, statement, &tokens[..head + body.len()]);
        Ok(head + body.len())
    }
}

/// Whether a `}` after these tokens is that of `R{"name"}`.
fn closes_reward_name(before: &[Token<'_>]) -> bool {
    let is_inner = |token: &&Token<'_>| matches!(token.kind, Kind::Name | Kind::Quote);
    let opening = before.iter().rev().take(6).find(|token| !is_inner(token));
    opening.is_some_and(|token| token.kind == Kind::OpenCurly)
}

/// Whether the token that the grammar stopped at looks like the start of the next statement.
fn starts_anew(
    shape: Shape,
    openers: &[(&'static str, Shape)],
    tokens: &[Token<'_>],
    index: usize,
) -> bool {
    let (before, [next, rest @ ..]) = tokens.split_at(index) else { return false };
    if before.is_empty() || mistakes::known_slip(shape, tokens, index).is_some() {
        return false;
    }
    let is_rule = |part: &[Token<'_>]| part.iter().any(|token| token.is_word("implies"));
    if shape == Shape::Rule(Section::Effects) && !is_rule(before) {
        return rest.first().is_some_and(|colon| colon.kind == Kind::Colon);
    }
    let more_follows = is_rule(before) && is_rule(&tokens[index..]);
    match next.kind {
        Kind::Name => next.starts_line || lookup(openers, next).is_some() || more_follows,
        Kind::Wanted => more_follows,
        _ => false,
    }
}

fn unknown_word(token: &Token<'_>, allowed: &[&str]) -> Diagnostic {
    mistakes::odd_character(token).unwrap_or_else(|| {
        let message = format!("unexpected `{}`", token.text.trim_end());
        let help = format!("begin with one of `{}`", allowed.join("`, `"));
        let near = nearest(token.text, allowed.iter().copied());
        Diagnostic::error(token.span, message, help).or_misspelt(token.span, near)
    })
}
