//! Refuses a script whose syntax tree would be too deep to walk, before that tree is built.

use ruff_python_ast::token::TokenKind;
use ruff_python_parser::Mode;
use vgoal_syntax::limits::NESTING;
use vgoal_syntax::{Diagnostic, Source};

/// Each operator of `a + b + ...` is one more level of the tree, but a small one.
const LONGEST_CHAIN: usize = 1000;

/// The part of an expression within one pair of brackets.
#[derive(Default)]
struct Level {
    /// The operators and brackets since the last comma.
    chain: usize,
    /// The depth of the deepest pair of brackets in that chain.
    inner: usize,
    /// The depth of the deepest entry before that comma.
    earlier: usize,
}

impl Level {
    fn depth(&self) -> usize {
        self.earlier.max(self.chain + self.inner)
    }
}

pub(crate) fn check(source: &Source) -> Result<(), Box<Diagnostic>> {
    use TokenKind::*;
    let mut lexer = ruff_python_parser::lexer::lex(source.text(), Mode::Module);
    let (mut outer, mut level) = (Vec::<Level>::new(), Level::default());
    let (mut indents, mut lambdas, mut line) = (0usize, 0, 1);
    loop {
        match lexer.next_token() {
            EndOfFile => return Ok(()),
            Indent => indents += 1,
            Dedent => indents = indents.saturating_sub(1),
            Newline => (outer, level, lambdas, line) = (Vec::new(), Level::default(), 0, line + 1),
            NonLogicalNewline => line += 1,
            Comma | Semi => level = Level { earlier: level.depth(), ..Level::default() },
            Lambda => lambdas += 1,
            Lpar | Lsqb | Lbrace => outer.push(std::mem::take(&mut level)),
            Rpar | Rsqb | Rbrace => {
                let closed = level.depth();
                level = outer.pop().unwrap_or_default();
                (level.chain, level.inner) = (level.chain + 1, level.inner.max(closed));
            }
            Name | String | Int | Float | Comment | FStringMiddle => {}
            _ => level.chain += 1,
        }
        if indents + lambdas + outer.len() > NESTING || level.depth() > LONGEST_CHAIN {
            // The lexer keeps its position to itself, and lines within strings go uncounted.
            let start = source.text().split_inclusive('\n').take(line - 1).map(str::len).sum();
            let message = format!(
                "from about here, the script nests deeper than {NESTING} or chains over {LONGEST_CHAIN} operators"
            );
            return Err(Box::new(Diagnostic::error(
                source.span(start..start),
                message,
                "write it in a flatter form",
            )));
        }
    }
}
