//! Makes the rules say in vGOAL what they mean to the authors' tools.

use std::collections::HashSet;

use vgoal_syntax::ast::{Conclusion, Literal, Name, Rule, Section, Spec, Variable};
use vgoal_syntax::{Diagnostic, Warning};

/// There a term is a variable exactly when it is not among the constants, quantified or not.
pub(crate) fn quantifiers(
    spec: &mut Spec,
    constants: &HashSet<String>,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let receivers =
        spec.agents.iter().map(|agent| agent.name.text.as_str()).chain(["all", "allother"]);
    let receivers: HashSet<&str> = receivers.collect();
    for rule in &mut spec.rules {
        rule.variables.retain(|variable| !constants.contains(&variable.name.text));
        for name in unquantified(rule, constants, &receivers) {
            let message = format!(
                "`{name}` is neither quantified nor among the `constants`, and is read as `exists {name}`"
            );
            let help = "quantify it if it is a variable; if it is a constant, check its spelling and list it";
            diagnostics.push(Diagnostic::warning(
                Warning::ImplicitExists,
                name.span,
                message,
                help,
            ));
            let mut variable = Variable::default();
            variable.name = name;
            rule.variables.push(variable);
        }
    }
}

fn unquantified(rule: &Rule, constants: &HashSet<String>, receivers: &HashSet<&str>) -> Vec<Name> {
    // As a variable, such a receiver could get no value.
    let is_named_receiver = |term: &Name| {
        matches!(&rule.conclusion, Conclusion::Send(message) if std::ptr::eq(&message.party, term))
            && receivers.contains(&*term.text)
    };
    let mut seen: HashSet<&str> =
        rule.variables.iter().map(|variable| &*variable.name.text).collect();
    let terms = rule.body_terms().chain(rule.conclusion_terms());
    terms
        .filter(|term| {
            !constants.contains(&term.text) && !is_named_receiver(term) && seen.insert(&term.text)
        })
        .cloned()
        .collect()
}

/// While `fatal` holds, they disable every action rule that does not mention it.
pub(crate) fn fatal(spec: &mut Spec) {
    let knowledge = spec.rules.iter().filter(|rule| rule.section == Section::Knowledge);
    let mut concluded = knowledge.flat_map(|rule| rule.conclusion.atoms()).chain(&spec.facts);
    let Some(fatal) =
        concluded.find(|atom| atom.name.text == "fatal" && atom.terms.is_empty()).cloned()
    else {
        return;
    };
    drop(concluded);
    for rule in spec.rules.iter_mut().filter(|rule| rule.section == Section::Actions) {
        if rule.body.iter().all(|literal| literal.atom.name.text != "fatal") {
            let mut literal = Literal::default();
            (literal.negated, literal.atom, literal.span) = (true, fatal.clone(), rule.span);
            rule.body.push(literal);
        }
    }
}
