//! Classifies the variables of a rule, and finds those that get no value.

use vgoal_syntax::ast::{self, Name};

use super::Lowering;
use super::scope::require_distinct;
use crate::index::DomainId;
use crate::lowered::{Role, Variable};

fn role(rule: &ast::Rule, variable: &ast::Variable) -> Role {
    let is_it = |name: &Name| name.text == variable.name.text;
    let is_in = |literal: &ast::Literal| literal.atom.terms.iter().any(is_it);
    let in_trigger = rule.trigger.iter().flat_map(ast::Message::terms).any(is_it);
    let in_action = rule.label.is_some() && rule.body.first().is_some_and(is_in);
    let is_concluded = rule.conclusion_terms().any(is_it);
    let is_matched = rule.body.iter().any(|literal| !literal.negated && is_in(literal));
    if in_trigger || in_action {
        Role::Given
    } else if !is_concluded && !rule.body_terms().any(is_it) {
        Role::Unused
    } else if variable.is_forall && !is_concluded {
        Role::Universal
    } else if variable.domain.is_some() || is_matched {
        Role::Ranging
    } else {
        Role::Unbound
    }
}

impl Lowering<'_> {
    pub(super) fn variables(&mut self, rule: &ast::Rule) -> Vec<Variable> {
        let names = rule.variables.iter().map(|variable| &variable.name);
        require_distinct("variable", names, self.diagnostics);
        rule.variables.iter().map(|variable| self.variable(rule, variable)).collect()
    }

    fn variable(&mut self, rule: &ast::Rule, variable: &ast::Variable) -> Variable {
        let name = &variable.name;
        let role = role(rule, variable);
        if role == Role::Universal && variable.domain.is_none() {
            let message =
                format!("`{name}` is `forall` and not in the conclusion, so it needs a domain");
            let help = format!(
                "write `exists {name}` if some value is enough, or `{name} in D` if every value \
                 of a domain must fit"
            );
            self.error(name.span, message, help);
        }
        let concluded = rule.conclusion_terms().find(|term| term.text == name.text);
        if let Some(term) = concluded.filter(|_| role == Role::Unbound) {
            let place = match rule.body_terms().any(|term| term.text == name.text) {
                true => "before `implies` it occurs only under `not`",
                false => "it occurs only in the conclusion",
            };
            let help = format!("use it in a positive literal, or give it a domain: `{name} in D`");
            self.error(term.span, format!("`{name}` gets no value: {place}"), help);
        }
        let domain = variable
            .domain
            .as_ref()
            .and_then(|domain| self.domains.resolve(domain, self.diagnostics));
        Variable { name: name.clone(), role, domain: domain.map(DomainId::from) }
    }
}
