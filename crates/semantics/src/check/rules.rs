//! Errors in rules: a form that does not fit the section, and variables that get no value.

use vgoal_syntax::Diagnostic;
use vgoal_syntax::ast::{Conclusion, Rule, Section, Spec};

use super::{Declared, error, once_each};
use crate::roles::{Role, role};
use crate::walk::concluded_literals;

pub(super) fn check(spec: &Spec, diagnostics: &mut Vec<Diagnostic>) {
    let domains =
        Declared::new(spec, "domain", spec.domains.iter().map(|domain| &*domain.name.text));
    for rule in &spec.rules {
        body(rule, diagnostics);
        conclusion(rule, diagnostics);
        variables(rule, diagnostics);
        for domain in rule.variables.iter().filter_map(|variable| variable.domain.as_ref()) {
            domains.require(domain, diagnostics);
        }
    }
}

fn body(rule: &Rule, diagnostics: &mut Vec<Diagnostic>) {
    let section = rule.section.keyword();
    if let Some(trigger) = rule.trigger.as_ref().filter(|_| rule.section != Section::Events) {
        let help = "only events see messages; let an event insert a belief, and read that here";
        error(diagnostics, trigger.span, format!("a trigger cannot stand in `{section}`"), help);
    }
    if matches!(rule.section, Section::Knowledge | Section::Effects) {
        for literal in rule.body.iter().filter(|literal| literal.wanted) {
            let help = "these rules see only beliefs; ask about goals in a constraint or an event";
            error(
                diagnostics,
                literal.span,
                format!("`a-goal-` cannot stand in `{section}`"),
                help,
            );
        }
    }
    if let (Some(label), [action, ..]) = (&rule.label, &rule.body[..])
        && action.negated
    {
        let help = format!("the first literal stands for the action; begin with `{label}`");
        error(diagnostics, action.span, "the first literal of an effect is negated", help);
    }
}

fn conclusion(rule: &Rule, diagnostics: &mut Vec<Diagnostic>) {
    let is_literals = matches!(rule.conclusion, Conclusion::Literals(_));
    let (fits, help) = match rule.section {
        Section::Messages => (
            matches!(rule.conclusion, Conclusion::Send(_)),
            "conclude a send, like `send!(Desk) want(p)`",
        ),
        Section::Events => (
            !is_literals,
            "begin the conclusion with `insert`, `delete`, `adopt`, `drop` or a send",
        ),
        Section::Effects => {
            (is_literals, "write `atom` to add a belief and `not atom` to remove one")
        }
        _ => (is_literals, "conclude atoms joined by `and`, or move the rule to `events`"),
    };
    if !fits {
        let span = match &rule.conclusion {
            Conclusion::Send(message) => message.span,
            other => other.atoms().next().map_or(rule.span, |atom| atom.span),
        };
        let message =
            format!("a rule in `{}` cannot conclude `{}`", rule.section.keyword(), rule.conclusion);
        return error(diagnostics, span, message, help);
    }
    for literal in concluded_literals(rule) {
        if literal.wanted {
            let help = "to take up a goal, write an event that concludes `adopt`";
            error(diagnostics, literal.span, "`a-goal-` cannot stand in a conclusion", help);
        } else if literal.negated && rule.section != Section::Effects {
            let help = "to remove a belief, write an event that concludes `delete`, or an effect";
            error(diagnostics, literal.span, "only an effect can conclude `not`", help);
        }
    }
}

fn variables(rule: &Rule, diagnostics: &mut Vec<Diagnostic>) {
    once_each("variable", rule.variables.iter().map(|variable| &variable.name), diagnostics);
    for variable in &rule.variables {
        let name = &variable.name;
        let concluded = rule.conclusion_terms().find(|term| term.text == name.text);
        match (role(rule, variable), concluded) {
            (Role::Universal, _) if variable.domain.is_none() => error(
                diagnostics,
                name.span,
                format!("`{name}` is `forall` and not in the conclusion, so it needs a domain"),
                format!(
                    "write `exists {name}` if some value is enough, or `{name} in D` if every value of a domain must fit"
                ),
            ),
            (Role::Unbound, Some(term)) => {
                let place = match rule.body_terms().any(|term| term.text == name.text) {
                    true => "before `implies` it occurs only under `not`",
                    false => "it occurs only in the conclusion",
                };
                let help =
                    format!("use it in a positive literal, or give it a domain: `{name} in D`");
                error(diagnostics, term.span, format!("`{name}` gets no value: {place}"), help);
            }
            _ => {}
        }
    }
}
