//! What each quantified variable of a rule stands for.

use vgoal_syntax::ast::{Name, Rule, Variable};

use crate::walk::conditions;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    /// It occurs nowhere.
    Unused,
    /// The trigger or the effect's action gives it its value.
    Given,
    /// Each literal that mentions it must hold for every value.
    Universal,
    /// It ranges over its domain, or over whatever matches.
    Ranging,
    /// It has no domain and is in no positive literal: `not` means "there is no such value".
    Unbound,
}

pub(crate) fn role(rule: &Rule, variable: &Variable) -> Role {
    let is_it = |name: &Name| name.text == variable.name.text;
    let action = &rule.body[..rule.body.len() - conditions(rule).len()];
    let mut given = rule.trigger.iter().flat_map(|message| message.terms());
    let concluded = rule.conclusion_terms().any(is_it);
    let positive = rule.body.iter().filter(|literal| !literal.negated);
    if given.any(is_it) || action.iter().any(|literal| literal.atom.terms.iter().any(is_it)) {
        Role::Given
    } else if !concluded && !rule.body_terms().any(is_it) {
        Role::Unused
    } else if variable.is_forall && !concluded {
        Role::Universal
    } else if variable.domain.is_some() || positive.flat_map(|l| &l.atom.terms).any(is_it) {
        Role::Ranging
    } else {
        Role::Unbound
    }
}

/// The index of the variable that a term is, if it is one.
pub(crate) fn variable_index(rule: &Rule, term: &Name) -> Option<usize> {
    rule.variables.iter().position(|variable| variable.name.text == term.text)
}
