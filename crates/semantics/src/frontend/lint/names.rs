//! Constants that look like something else: a param's value, or a wildcard.

use vgoal_syntax::Warning;

use super::Lint;
use super::flow::{Flow, WILDCARD};
use crate::hashing::Set;
use crate::lowered::{Constant, Purpose, Term};

impl Lint<'_> {
    pub(super) fn params_in_atoms(&mut self) {
        let model = self.model;
        let params = model.params.iter().filter_map(|param| model.vocabulary.find(&param.name));
        let mut unreported: Set<_> = params.collect();
        if unreported.is_empty() {
            return;
        }
        let in_rules =
            model.rules_and_counts().flat_map(|rule| rule.premises().chain(rule.concluded()));
        let atoms = model.data().chain(model.asked_atoms()).chain(in_rules);
        let in_atoms = atoms.flat_map(|atom| &atom.arguments).filter_map(|argument| {
            Some(Constant { symbol: argument.term.constant()?, span: argument.span })
        });
        for Constant { symbol, span } in in_atoms.chain(model.domains.iter().flatten().copied()) {
            if unreported.remove(&symbol) {
                let name = model.vocabulary.name(symbol);
                let message =
                    format!("`{name}` is just a name here, and not the value of the param");
                let help = "a param counts only in weights, rewards, timing and bounds; make it a \
                            `const` if it is a whole number, or rename one of them";
                self.warn(Warning::ParamInAtom, span, message, help);
            }
        }
    }

    /// `_` is a constant, and in order as a filler that both sides of a message write. Where it is
    /// sought and nothing can put it, it is meant as "anything".
    pub(super) fn wildcards(&mut self, flow: &Flow) {
        let model = self.model;
        let Some(wildcard) = model.vocabulary.find(WILDCARD) else { return };
        for rule in model.rules_and_counts() {
            for atom in rule.premises().chain(rule.concluded_to(&[Purpose::Forget, Purpose::Drop]))
            {
                let lost = atom.arguments.iter().enumerate().find(|&(position, argument)| {
                    argument.term == Term::Constant(wildcard)
                        && !flow.reaches(model, atom, position)
                });
                if let Some((_, argument)) = lost {
                    let atom = model.text(atom, &rule.variables);
                    let message =
                        format!("`_` is a constant, not a wildcard, and nothing produces `{atom}`");
                    let help = "for \"any value\", write a variable here and begin the rule with \
                                `exists` for it";
                    self.warn(Warning::Wildcard, argument.span, message, help);
                }
            }
        }
    }
}
