//! Warnings that need no exploration. They run only on a model without errors.

mod actions;
mod flow;
mod impossible;
mod messages;
mod names;
mod numbers;
mod predicates;
mod produced;
mod variables;

use vgoal_syntax::{Diagnostic, Span, Warning};

use self::flow::Flow;
use self::produced::Produced;
use crate::frontend::suggest::Mend;
use crate::hashing::Set;
use crate::lowered::Model;

struct Lint<'m> {
    model: &'m Model,
    diagnostics: &'m mut Vec<Diagnostic>,
}

impl Lint<'_> {
    fn warn(&mut self, kind: Warning, span: Span, message: String, mend: impl Into<Mend>) {
        self.diagnostics.push(mend.into().of(Some(kind), span, message));
    }
}

/// Also gives the atoms of properties that can never hold, as they are written.
pub(crate) fn lint(model: &Model, diagnostics: &mut Vec<Diagnostic>) -> Set<String> {
    let mut lint = Lint { model, diagnostics };
    let produced = Produced::by(model);
    let flow = Flow::of(model);
    lint.unsupplied_literals(&produced);
    lint.idle_removals(&produced);
    lint.unreachable_goals(&produced);
    let impossible_labels = lint.impossible_atoms(&produced, &flow);
    lint.params_in_atoms();
    lint.wildcards(&flow);
    lint.names_as_numbers(&flow);
    lint.variables();
    lint.actions();
    lint.messages();
    lint.mixed_arities();
    impossible_labels
}
