//! Quantifiers that are needless, missing, or mean less than they seem to.

use fasthash::FxHashSet;
use vgoal_syntax::ast::{Name, Rule, Spec};
use vgoal_syntax::{Diagnostic, Warning};

use crate::roles::{Role, role, variable_index};
use crate::walk;

/// The constants that stand in data, where they cannot be variables.
fn data_constants(spec: &Spec) -> impl Iterator<Item = &str> {
    let facts =
        spec.rules.iter().filter(|rule| rule.is_fact()).flat_map(|rule| rule.conclusion.atoms());
    let atoms = walk::initial_beliefs(spec).chain(walk::goal_atoms(spec)).chain(facts);
    let declared =
        spec.domains.iter().flat_map(|d| &d.value).chain(spec.agents.iter().map(|a| &a.name));
    atoms.flat_map(|atom| &atom.terms).chain(declared).map(|name| &*name.text)
}

/// The constants that can come to stand in an atom: those in data, and those that a rule
/// concludes without having read them.
pub(super) fn supplied_constants(spec: &Spec) -> FxHashSet<&str> {
    let introduced = spec.rules.iter().flat_map(|rule| {
        let read = |term: &Name| {
            let positive =
                rule.body.iter().filter(|literal| !literal.negated).flat_map(|l| &l.atom.terms);
            positive
                .chain(rule.trigger.iter().flat_map(|m| m.terms()))
                .any(|other| other.text == term.text)
        };
        rule.conclusion_terms()
            .filter(move |term| variable_index(rule, term).is_none() && !read(term))
    });
    data_constants(spec).chain(introduced.map(|name| &*name.text)).collect()
}

pub(super) fn check(spec: &Spec, diagnostics: &mut Vec<Diagnostic>) {
    let (data, supplied): (FxHashSet<_>, _) = (
        data_constants(spec).chain(spec.listed_constants.iter().map(|name| &*name.text)).collect(),
        supplied_constants(spec),
    );
    let variables: FxHashSet<_> =
        spec.rules.iter().flat_map(|r| &r.variables).map(|v| &*v.name.text).collect();
    let looks_variable = |name: &str| {
        let one_letter = name.len() == 1 && name.as_bytes()[0].is_ascii_alphabetic();
        !data.contains(name) && (variables.contains(name) || one_letter && !supplied.contains(name))
    };
    for rule in spec.rules.iter().filter(|rule| !rule.is_fact()) {
        let mut reported = FxHashSet::default();
        for term in rule.body_terms().chain(rule.conclusion_terms()) {
            if variable_index(rule, term).is_none()
                && looks_variable(&term.text)
                && reported.insert(&term.text)
            {
                let concluded = rule.conclusion_terms().any(|other| other.text == term.text);
                let quantifier = if concluded { "forall" } else { "exists" };
                let message = format!("`{term}` is not quantified, so it is a constant");
                let help = format!(
                    "if it is meant as a variable, begin the rule with `{quantifier} {term}.`"
                );
                diagnostics.push(Diagnostic::warning(
                    Warning::ForgottenQuantifier,
                    term.span,
                    message,
                    help,
                ));
            }
        }
        for variable in
            rule.variables.iter().filter(|variable| role(rule, variable) == Role::Unused)
        {
            let message = format!("the variable `{}` occurs nowhere in its rule", variable.name);
            let help = "remove it, or check the rule for a misspelt use of it";
            diagnostics.push(Diagnostic::warning(
                Warning::UnusedVariable,
                variable.name.span,
                message,
                help,
            ));
        }
        diagnostics.extend(common_witness(rule));
    }
}

/// `forall r in R. exists p. at(r,p)` asks for one `p` that serves every `r`.
fn common_witness(rule: &Rule) -> Option<Diagnostic> {
    rule.body.iter().find_map(|literal| {
        let mut variables = literal.atom.terms.iter().filter_map(|t| Some(&rule.variables[variable_index(rule, t)?]));
        let every = &variables.clone().find(|variable| role(rule, variable) == Role::Universal)?.name;
        let one = &variables.find(|variable| {
            role(rule, variable) == Role::Ranging && !rule.conclusion_terms().any(|t| t.text == variable.name.text)
        })?;
        let message = format!("this asks for one `{}` that is common to all `{every}`", one.name);
        let help = format!("if each `{every}` may have its own, derive a predicate of `{every}` alone in `knowledge`, and use that");
        Some(Diagnostic::warning(Warning::CommonWitness, literal.span, message, help))
    })
}
