//! Finds every error that a specification has before anything is explored.

mod declarations;
mod formulas;
mod rules;

use std::cell::Cell;

use vgoal_syntax::ast::{Name, Spec};
use vgoal_syntax::{Diagnostic, Span, nearest};

pub(crate) use self::declarations::{overrides, param_values};
use crate::hashing::{Map, Set};

pub(crate) fn specification(spec: &Spec, diagnostics: &mut Vec<Diagnostic>) {
    declarations::check(spec, diagnostics);
    rules::check(spec, diagnostics);
    formulas::check(spec, diagnostics);
}

fn error(
    diagnostics: &mut Vec<Diagnostic>,
    span: Span,
    message: impl Into<String>,
    help: impl Into<String>,
) {
    diagnostics.push(Diagnostic::error(span, message, help));
}

fn once_each<'s>(
    kind: &str,
    names: impl Iterator<Item = &'s Name>,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let mut first_spans = Map::default();
    for name in names {
        if let Some(&first) = first_spans.get(&name.text) {
            let message = format!("the {kind} `{name}` is declared twice");
            let error = Diagnostic::error(name.span, message, "remove or rename one of them");
            diagnostics.push(error.with_related(first, "first declared here"));
        }
        first_spans.entry(&name.text).or_insert(name.span);
    }
}

/// The names of one kind, with suggestions for those that are not among them.
pub(crate) struct Names<'s> {
    known: Set<&'s str>,
    /// Each suggestion reads all the names, so a flood of mistakes gets only some.
    suggestions_left: Cell<usize>,
}

impl<'s> Names<'s> {
    pub(crate) fn new(names: impl IntoIterator<Item = &'s str>) -> Self {
        Self { known: names.into_iter().collect(), suggestions_left: Cell::new(100) }
    }

    pub(crate) fn contains(&self, name: &str) -> bool {
        self.known.contains(name)
    }

    /// A question about the nearest name, or else `otherwise`.
    pub(crate) fn suggest(&self, name: &str, otherwise: &str) -> String {
        let allowed =
            self.suggestions_left.replace(self.suggestions_left.get().saturating_sub(1)) > 0;
        let near = allowed.then(|| nearest(name, self.known.iter().copied())).flatten();
        near.map_or_else(|| otherwise.to_owned(), |near| format!("did you mean `{near}`?"))
    }
}

/// The declared names of one kind, against which uses are checked.
struct Declared<'s> {
    kind: &'static str,
    names: Names<'s>,
    unparsed: Set<&'s str>,
    mend: String,
}

impl<'s> Declared<'s> {
    fn new(spec: &'s Spec, kind: &'static str, names: impl IntoIterator<Item = &'s str>) -> Self {
        const MOST_LISTED: usize = 12;
        let names = Names::new(names);
        let mut listed: Vec<_> = names.known.iter().copied().collect();
        listed.sort_unstable();
        let mend = match listed.len() {
            1..=MOST_LISTED => format!("declare it, or use one of: {}", listed.join(", ")),
            _ => "declare it in the specification, or check its spelling".to_owned(),
        };
        Self {
            kind,
            names,
            unparsed: spec.unparsed_names.iter().map(String::as_str).collect(),
            mend,
        }
    }

    fn agents(spec: &'s Spec) -> Self {
        Self::new(spec, "agent", spec.agents.iter().map(|agent| &*agent.name.text))
    }

    fn params(spec: &'s Spec) -> Self {
        Self::new(spec, "param", spec.params.iter().map(|param| &*param.name.text))
    }

    /// Whether the name is declared. If not it is an error, unless a syntax error may be to blame.
    fn require(&self, name: &Name, diagnostics: &mut Vec<Diagnostic>) -> bool {
        let declared = self.names.contains(&name.text);
        if !declared && !self.unparsed.contains(name.text.as_str()) {
            let help = self.names.suggest(&name.text, &self.mend);
            error(diagnostics, name.span, format!("unknown {} `{name}`", self.kind), help);
        }
        declared
    }
}
