//! Lays a file out in the one style. Only white space changes, and needless `;` go.

mod lines;
mod spacing;

use self::lines::{INDENT, Lines, WIDTH};
use self::spacing::{Piece, Style, pieces};
use crate::blocks::Block;
use crate::layout::{Class, Item, Layout, Word};
use crate::lexer::Kind;
use crate::{Diagnostic, Source};

/// The text in the one style, with the line ends that it had. It keeps the tree, every comment,
/// the order of everything, single blank lines, and a short section that was written on one line.
///
/// There is none if the text has a syntax error. The errors are then added to `diagnostics`.
pub fn format(source: &Source, diagnostics: &mut Vec<Diagnostic>) -> Option<String> {
    let layout = Layout::of(source);
    if layout.diagnostics.iter().any(Diagnostic::is_error) {
        diagnostics.extend(layout.diagnostics.into_iter().filter(Diagnostic::is_error));
        return None;
    }
    let mut writer = Writer { text: source.text(), words: &layout.words, lines: Lines::default() };
    let mut next = 0;
    for item in &layout.items {
        writer.between(next..item.words.start, 0);
        writer.item(item);
        next = item.words.end;
    }
    writer.between(next..layout.words.len(), 0);
    let text = writer.lines.finish(line_end_of(source.text()));

    // Spaces decide where a number such as `1e-3` ends, so a change of them could be more than style.
    let mut check = crate::Sources::default();
    let again = Layout::of(check.add("", text.clone()));
    let changed = essence(&layout)
        .zip(essence(&again))
        .find(|(a, b)| (a.kind, plain(a)) != (b.kind, plain(b)));
    if let Some((word, _)) = changed {
        let message = "this would be read in another way after formatting";
        diagnostics.push(Diagnostic::error(word.span, message, "put brackets around it"));
        return None;
    }
    Some(text)
}

fn essence<'l>(layout: &'l Layout<'l>) -> impl Iterator<Item = &'l Word<'l>> {
    layout.words.iter().filter(|word| word.kind != Kind::Semicolon)
}

/// The text that is written for a word.
fn plain<'a>(word: &Word<'a>) -> &'a str {
    if word.kind == Kind::Wanted { "a-goal-" } else { word.text.trim_end() }
}

/// That of the first line.
fn line_end_of(text: &str) -> &'static str {
    match text.find(['\r', '\n']).map(|at| &text[at..]) {
        Some(rest) if rest.starts_with("\r\n") => "\r\n",
        Some(rest) if rest.starts_with('\r') => "\r",
        _ => "\n",
    }
}

/// How many lines end in some white space.
fn line_ends_in(gap: &str) -> usize {
    gap.matches(['\n', '\r', '\u{85}', '\u{2028}', '\u{2029}']).count()
        - gap.matches("\r\n").count()
}

struct Writer<'l> {
    text: &'l str,
    words: &'l [Word<'l>],
    lines: Lines,
}

impl<'l> Writer<'l> {
    /// How many lines end between a word and the one before it.
    fn line_ends_before(&self, index: usize) -> usize {
        let Some(before) = index.checked_sub(1) else { return 1 };
        line_ends_in(&self.text[self.words[before].bytes.end..self.words[index].bytes.start])
    }

    /// Starts a line for a word, after a blank one if it had that.
    fn start_line(&mut self, index: usize, indent: usize) {
        self.lines.start(indent, self.line_ends_before(index) > 1);
    }

    /// Writes the comments among words that are part of no statement.
    fn between(&mut self, words: std::ops::Range<usize>, indent: usize) {
        for index in words.filter(|&index| self.words[index].class == Class::Comment) {
            if self.line_ends_before(index) > 0 {
                self.start_line(index, indent);
            }
            self.lines.comment(plain(&self.words[index]), indent);
        }
    }

    fn pieces(&self, words: std::ops::Range<usize>, style: Style) -> Vec<Piece<'l>> {
        let start = words.start;
        pieces(&self.words[words], style, |index| self.line_ends_before(start + index) > 0)
    }

    /// The words of a statement, with its `;`.
    fn through_semicolon(&self, words: &std::ops::Range<usize>) -> std::ops::Range<usize> {
        let rest = self.words[words.end..].iter().position(|word| word.kind == Kind::Semicolon);
        words.start..words.end + rest.map_or(0, |distance| distance + 1)
    }

    fn item(&mut self, item: &Item) {
        self.start_line(item.words.start, 0);
        let Some(brace) = item.brace else {
            return self.lines.fill(&self.pieces(item.words.clone(), Style::List), INDENT);
        };
        let style = match item.block {
            Some(Block::Rules(_)) => Style::Rule,
            Some(Block::Properties) => Style::Formula,
            _ => Style::List,
        };
        let header = self.pieces(item.words.start..brace + 1, Style::List);
        let statements = Vec::from_iter(
            item.statements.iter().map(|statement| self.through_semicolon(&statement.words)),
        );
        if let Some(line) = self.on_one_line(item, &header, &statements, style) {
            return self.lines.write(&line);
        }
        self.lines.fill(&header, 2 * INDENT);
        self.lines.forbid_blank();
        let mut next = brace + 1;
        for words in statements {
            self.between(next..words.start, INDENT);
            self.start_line(words.start, INDENT);
            next = words.end;
            self.lines.fill(&self.pieces(words, style), 2 * INDENT);
        }
        self.between(next..item.words.end, INDENT);
        self.lines.start(0, false);
        self.lines.write("}");
    }

    /// The whole section, if it is empty, or was written on one line and fits on one.
    fn on_one_line(
        &self,
        item: &Item,
        header: &[Piece<'_>],
        statements: &[std::ops::Range<usize>],
        style: Style,
    ) -> Option<String> {
        let has_comment =
            self.words[item.words.clone()].iter().any(|word| word.class == Class::Comment);
        let is_one_line =
            || item.words.clone().skip(1).all(|index| self.line_ends_before(index) == 0);
        if has_comment || !statements.is_empty() && !is_one_line() {
            return None;
        }
        let mut parts = vec![lines::flat(header)];
        parts
            .extend(statements.iter().map(|words| lines::flat(&self.pieces(words.clone(), style))));
        let line = parts.join(" ") + " }";
        (statements.is_empty() || line.chars().count() <= WIDTH).then_some(line)
    }
}
