//! Quantifiers that are needless, missing, or mean less than they seem to.

use vgoal_syntax::ast::{Name, Rule, Spec};
use vgoal_syntax::{Diagnostic, Warning};

use crate::hashing::Set;
use crate::roles::{Role, role, variable_index};
use crate::walk;

/// Where the constants that rules mention can come from. The data may be far larger
/// than the rules, so it is read once, and only those constants are kept.
pub(super) struct Constants<'s> {
    /// Those in beliefs, goals, facts and declarations, where they cannot be variables.
    in_data: Set<&'s str>,
    /// Those that a rule concludes without having read them.
    introduced: Set<&'s str>,
}

impl<'s> Constants<'s> {
    pub(super) fn of(spec: &'s Spec) -> Self {
        let mentioned =
            spec.rules.iter().flat_map(|rule| rule.body_terms().chain(rule.conclusion_terms()));
        let mentioned: Set<_> = mentioned.map(|name| &*name.text).collect();

        let atoms = walk::initial_beliefs(spec).chain(walk::goal_atoms(spec)).chain(&spec.facts);
        let declared =
            spec.domains.iter().flat_map(|d| &d.value).chain(spec.agents.iter().map(|a| &a.name));
        let data = atoms.flat_map(|atom| &atom.terms).chain(declared).map(|name| &*name.text);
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
        Self {
            in_data: data.filter(|name| mentioned.contains(name)).collect(),
            introduced: introduced.map(|name| &*name.text).collect(),
        }
    }

    /// Whether the constant can come to stand in an atom.
    fn supplies(&self, name: &str) -> bool {
        self.in_data.contains(name) || self.introduced.contains(name)
    }
}

pub(super) fn check(spec: &Spec, constants: &Constants<'_>, diagnostics: &mut Vec<Diagnostic>) {
    let listed: Set<_> = spec.listed_constants.iter().map(|name| &*name.text).collect();
    let variables: Set<_> =
        spec.rules.iter().flat_map(|r| &r.variables).map(|v| &*v.name.text).collect();
    let looks_variable = |name: &str| {
        let one_letter = name.len() == 1 && name.as_bytes()[0].is_ascii_alphabetic();
        let is_constant = constants.in_data.contains(name) || listed.contains(name);
        !is_constant && (variables.contains(name) || one_letter && !constants.supplies(name))
    };
    for rule in &spec.rules {
        let mut reported = Set::default();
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
