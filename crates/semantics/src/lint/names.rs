//! Constants that look like something else: a param's value, or a wildcard.

use vgoal_syntax::ast::{Atom, Conclusion, Name, Rule, Spec};
use vgoal_syntax::{Diagnostic, Warning};

use super::flow::Flow;
use crate::hashing::Set;
use crate::roles::variable_index;
use crate::walk;

pub(super) const WILDCARD: &str = "_";

pub(super) fn params_in_atoms(spec: &Spec, diagnostics: &mut Vec<Diagnostic>) {
    let mut unreported: Set<_> = spec.params.iter().map(|param| &param.name.text).collect();
    if unreported.is_empty() {
        return;
    }
    let data = walk::initial_beliefs(spec).chain(walk::goal_atoms(spec)).chain(&spec.facts);
    let asked =
        walk::watched_atoms(spec).chain(walk::property_atoms(spec).map(|label| &label.atom));
    let in_rules = spec.rules.iter().flat_map(|rule| {
        let terms = walk::rule_atoms(rule).flat_map(|atom| &atom.terms);
        terms.filter(|term| variable_index(rule, term).is_none())
    });
    let in_domains = spec.domains.iter().flat_map(|domain| &domain.value);
    let terms = data.chain(asked).flat_map(|atom| &atom.terms).chain(in_rules).chain(in_domains);
    for term in terms.filter(|term| unreported.remove(&term.text)) {
        let message = format!("`{term}` is just a name here, and not the value of the param");
        let help =
            "a param counts only in `probabilities`; write the value itself, or rename one of them";
        diagnostics.push(Diagnostic::warning(Warning::ParamInAtom, term.span, message, help));
    }
}

/// The atoms that a rule looks for or removes.
fn sought(rule: &Rule) -> Vec<&Atom> {
    let trigger = rule.trigger.iter().map(|message| &message.atom);
    let removed = match &rule.conclusion {
        Conclusion::Delete(atom) | Conclusion::Drop(atom) => Some(atom),
        _ => None,
    };
    let negated = walk::concluded_literals(rule).iter().filter(|literal| literal.negated);
    let literals = rule.body.iter().chain(negated).map(|literal| &literal.atom);
    trigger.chain(literals).chain(removed).collect()
}

/// `_` is a constant, and in order as a filler that both sides of a message write. Where it is
/// sought and nothing can put it, it is meant as "anything".
pub(super) fn wildcards<'s>(spec: &'s Spec, flow: &Flow<'s>, diagnostics: &mut Vec<Diagnostic>) {
    for rule in &spec.rules {
        let is_constant =
            |term: &Name| term.text == WILDCARD && variable_index(rule, term).is_none();
        for atom in sought(rule) {
            let mut terms = atom.terms.iter().enumerate();
            let lost = terms.find(|&(index, term)| is_constant(term) && !flow.reaches(atom, index));
            if let Some((_, term)) = lost {
                let message =
                    format!("`_` is a constant, not a wildcard, and nothing produces `{atom}`");
                let help = "for \"any value\", write a variable here and begin the rule with `exists` for it";
                diagnostics.push(Diagnostic::warning(Warning::Wildcard, term.span, message, help));
            }
        }
    }
}
