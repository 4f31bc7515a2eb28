//! Reads a specification out of a Python script for the authors' tools. The script is never run.
//!
//! [`parse`] follows the script's assignments as far as they can be worked out from the text,
//! finds the parts of the specification among them, and gives the same tree as
//! [`vgoal_syntax::parse`], with spans that point into the script.
//!
//! ```
//! use vgoal_syntax::Sources;
//!
//! let script = r#"
//! fetch = ["holding"]
//! Agents = [DG.Agent("Bot", ["at(1)"], [fetch, fetch])]
//! enableness_of_actions = ["at(p) implies pick(p)"]
//! constants = ["1"]
//! "#;
//! let spec = vgoal_python_import::parse(Sources::default().add("bot.py", script), &mut Vec::new());
//!
//! assert!(spec.to_string().contains("goals fetch, fetch;"));
//! assert_eq!(spec.rules[0].to_string(), "exists p. at(p) implies pick(p)");
//! ```

mod environment;
mod given;
mod heap;
mod interpreter;
mod library;
mod nesting;
mod number;
mod parts;
mod reader;
mod repair;
mod script;
mod signature;
mod spec;
mod survey;
mod text;
mod value;
mod weights;

use vgoal_syntax::ast::Spec;
use vgoal_syntax::{Diagnostic, Source};

/// Reads a script. After an error the tree is incomplete, and good for nothing.
pub fn parse(source: &Source, diagnostics: &mut Vec<Diagnostic>) -> Spec {
    let module = nesting::check(source).and_then(|()| {
        ruff_python_parser::parse_module(source.text())
            .map_err(|error| syntax_error(source, &error))
    });
    match module {
        Ok(module) => {
            spec::build(source, &interpreter::interpret(source.text(), module.suite()), diagnostics)
        }
        Err(error) => {
            diagnostics.push(*error);
            Spec::default()
        }
    }
}

fn syntax_error(source: &Source, error: &ruff_python_parser::ParseError) -> Box<Diagnostic> {
    let (before, rest) =
        source.text().split_at_checked(error.location.start().into()).unwrap_or_default();
    let is_digit = |c: char| c.is_ascii_digit();
    let fraction = before.trim_end().trim_end_matches(is_digit);
    let has_comma = fraction.len() < before.trim_end().len()
        && fraction.strip_suffix(',').is_some_and(|whole| whole.ends_with(is_digit));
    let (message, help) = match rest.chars().next() {
        Some(quote @ ('“' | '”' | '‘' | '’')) => {
            (format!("`{quote}` is a curly quote"), "Python needs straight quotes")
        }
        _ if has_comma => {
            ("the number before this has a decimal comma".into(), "write it with a point")
        }
        _ => (
            format!("this is not valid Python: {}", error.error),
            "mend the script so that Python 3 reads it",
        ),
    };
    Box::new(Diagnostic::error(source.span(error.location.into()), message, help))
}
