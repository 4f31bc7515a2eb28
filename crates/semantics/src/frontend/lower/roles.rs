//! Classifies the variables of a rule, and finds those that get no value.

use vgoal_syntax::ast::{self, Name};

use super::Lowering;
use super::scope::require_distinct;
use crate::lowered::{Role, Variable};

/// Where the variable first occurs among these terms, perhaps inside an expression.
pub(super) fn mention<'t>(
    variable: &Name,
    mut terms: impl Iterator<Item = &'t Name>,
) -> Option<&'t Name> {
    terms.find_map(|term| match term.computed {
        None => (term.text == variable.text).then_some(term),
        Some(_) => term.operands().into_iter().find(|operand| operand.text == variable.text),
    })
}

fn role(rule: &ast::Rule, variable: &ast::Variable) -> Role {
    let is_it = |term: &Name| term.text == variable.name.text;
    let is_in = |literal: &ast::Literal| literal.atom.terms.iter().any(is_it);
    let in_trigger = rule.trigger.iter().flat_map(ast::Message::terms).any(is_it);
    let in_action = rule.label.is_some() && rule.body.first().is_some_and(is_in);
    let is_concluded = mention(&variable.name, rule.conclusion_terms()).is_some();
    let is_matched = rule.body.iter().any(|literal| !literal.negated && is_in(literal));
    if in_trigger || in_action {
        Role::Given
    } else if !is_concluded && mention(&variable.name, rule.body_terms()).is_none() {
        Role::Unused
    } else if variable.is_forall && !is_concluded {
        Role::Universal
    } else if variable.has_domain() || is_matched {
        Role::Ranging
    } else {
        Role::Unbound
    }
}

/// Where a variable without a value would need one, and why it has none.
fn need<'r>(rule: &'r ast::Rule, name: &Name) -> Option<(&'r Name, &'static str)> {
    let counts = rule.body_terms().chain(rule.conclusion_terms()).flat_map(Name::counts);
    if let Some(term) = mention(name, counts.map(|(term, _)| term)) {
        return Some((term, "a count gives values only to its own variables, before its dot"));
    }
    let compared = rule.comparisons.iter().flat_map(|test| [&test.left, &test.right]);
    if let Some(term) = mention(name, compared) {
        return Some((term, "a comparison can only test it"));
    }
    if let Some(term) = mention(name, rule.body_terms().filter(|term| term.computed.is_some())) {
        return Some((term, "an expression is not solved for it"));
    }
    let reason = match mention(name, rule.body_terms()) {
        Some(_) => "before `implies` it occurs only under `not`",
        None => "it occurs only in the conclusion",
    };
    Some((mention(name, rule.conclusion_terms())?, reason))
}

impl Lowering<'_> {
    /// Brings the variables of a rule into scope.
    pub(super) fn declare_variables(&mut self, rule: &ast::Rule) {
        let names = rule.variables.iter().map(|variable| &variable.name);
        require_distinct("variable", names, self.diagnostics);
        for variable in &rule.variables {
            let role = role(rule, variable);
            self.check_role(rule, variable, role);
            self.declare(variable, role);
        }
    }

    pub(super) fn declare(&mut self, variable: &ast::Variable, role: Role) {
        self.refuse_const_name(&variable.name, "a variable");
        let domain = self.domain_of(variable);
        let is_forall = variable.is_forall;
        self.variables.push(Variable {
            name: variable.name.clone(),
            role,
            is_forall,
            domain,
            definition: None,
        });
    }

    fn check_role(&mut self, rule: &ast::Rule, variable: &ast::Variable, role: Role) {
        let name = &variable.name;
        if role == Role::Universal && !variable.has_domain() {
            let message =
                format!("`{name}` is `forall` and not in the conclusion, so it needs a domain");
            let help = format!(
                "write `exists {name}` if some value is enough, or `{name} in D` if every value \
                 of a domain must fit"
            );
            self.error(name.span, message, help);
        }
        if role == Role::Unbound
            && let Some((term, reason)) = need(rule, name)
        {
            let mut help =
                format!("use it in a positive literal, or give it a domain: `{name} in D`");
            if rule.is_alternative {
                help += &format!("\neach alternative is a rule of its own, and one is `{rule}`");
            }
            self.error(term.span, format!("`{name}` gets no value: {reason}"), help);
        }
    }
}
