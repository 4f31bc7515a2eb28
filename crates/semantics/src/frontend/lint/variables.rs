//! Quantifiers that are needless, missing, or mean less than they seem to.

use vgoal_syntax::Warning;
use vgoal_syntax::ast::Variable;

use super::Lint;
use crate::frontend::suggest::Mend;
use crate::hashing::Set;
use crate::index::{Slot, Symbol};
use crate::lowered::{
    Argument, Comparison, Expression, Literal, Message, Model, Pattern, Role, Rule, Term,
};
use crate::value::Value;

/// The arguments of the rule's atoms, and the names that it compares.
fn written(rule: &Rule) -> impl Iterator<Item = Argument> {
    fn names(test: &Comparison) -> impl Iterator<Item = Argument> {
        test.sides.iter().zip(test.spans).filter_map(|(side, span)| match side {
            Expression::Constant(Value::Name(symbol)) => {
                Some(Argument { term: Term::Constant(*symbol), span })
            }
            _ => None,
        })
    }
    rule.arguments().copied().chain(rule.comparisons().flat_map(names))
}

/// The constants that a rule concludes without having read them.
fn introduced(rule: &Rule) -> impl Iterator<Item = Symbol> {
    let in_trigger =
        rule.trigger().into_iter().flat_map(Message::arguments).map(|argument| argument.term);
    let read: Vec<Term> =
        rule.positive_premises().flat_map(Pattern::terms).chain(in_trigger).collect();
    let concluded = rule.concluded_arguments().map(|argument| argument.term);
    concluded.filter(move |term| !read.contains(term)).filter_map(Term::constant)
}

/// The constants of the rules that look like variables.
fn suspects(model: &Model) -> Set<Symbol> {
    let variables = model.rules_and_counts().flat_map(|rule| &rule.variables);
    let variables: Set<&str> = variables.map(|variable| &*variable.name.text).collect();
    let listed: Set<&str> = model.listed_constants.iter().map(|name| &*name.text).collect();
    let introduced: Set<Symbol> = model.rules.iter().flat_map(introduced).collect();
    let looks_variable = |symbol: &Symbol| {
        let name = model.vocabulary.name(*symbol);
        let is_one_letter = matches!(name.as_bytes(), [letter] if letter.is_ascii_alphabetic());
        let is_alike = variables.contains(name) || is_one_letter && !introduced.contains(symbol);
        is_alike && !listed.contains(name)
    };
    let mentioned =
        model.rules_and_counts().flat_map(written).filter_map(|argument| argument.term.constant());
    let mut suspects: Set<Symbol> = mentioned.filter(looks_variable).collect();
    if !suspects.is_empty() {
        // Outside the rules a name cannot be a variable.
        let in_data = model.data().flat_map(Pattern::terms).filter_map(Term::constant);
        let in_domains = model.domains.iter().flatten().map(|constant| constant.symbol);
        for symbol in in_data.chain(in_domains).chain(model.agents.iter().map(|agent| agent.name)) {
            suspects.remove(&symbol);
        }
    }
    suspects
}

fn is_concluded(rule: &Rule, term: Term) -> bool {
    rule.concluded_arguments().any(|argument| argument.term == term)
}

impl Lint<'_> {
    pub(super) fn variables(&mut self) {
        let suspects = suspects(self.model);
        for rule in self.model.rules_and_counts() {
            self.forgotten_quantifiers(rule, &suspects);
            for variable in rule.variables.iter().filter(|variable| variable.role == Role::Unused) {
                self.diagnostics.push(Variable::unused(&variable.name, "rule"));
            }
            self.common_witness(rule);
        }
    }

    fn forgotten_quantifiers(&mut self, rule: &Rule, suspects: &Set<Symbol>) {
        let mut reported = Set::default();
        for argument in written(rule) {
            let Some(symbol) = argument.term.constant() else { continue };
            if suspects.contains(&symbol) && reported.insert(symbol) {
                let name = self.model.vocabulary.name(symbol);
                let quantifier =
                    if is_concluded(rule, argument.term) { "forall" } else { "exists" };
                let message = format!("`{name}` is not quantified, so it is a constant");
                let help = format!(
                    "if it is meant as a variable, begin the rule with `{quantifier} {name}.`"
                );
                // The quantifiers of an effect stand after its label, and before any bracket.
                let start = match rule.effect() {
                    Some(effect) => Some(effect.action.span).filter(|_| rule.alternative.is_none()),
                    None => Some(rule.span).filter(|_| !rule.is_in_count()),
                };
                let mend = match start {
                    Some(start) => {
                        Mend::edit(help, start.beginning(), format!("{quantifier} {name}. "))
                    }
                    None => help.into(),
                };
                self.warn(Warning::ForgottenQuantifier, argument.span, message, mend);
            }
        }
    }

    /// `forall r in R. exists p. at(r,p)` asks for one `p` that serves every `r`.
    fn common_witness(&mut self, rule: &Rule) {
        let role = |slot: Slot| rule.variables[slot].role;
        let written = |slot| rule.written_variables(slot);
        let concluded = rule.concluded_arguments().filter_map(|argument| argument.term.variable());
        let concluded: Vec<Slot> = concluded.flat_map(written).collect();
        let is_witness = |&slot: &Slot| role(slot) == Role::Ranging && !concluded.contains(&slot);
        let pair = |literal: &Literal| {
            let slots = || literal.atom.variables().flat_map(written);
            let every = slots().find(|&slot| role(slot) == Role::Universal)?;
            Some((literal.span, every, slots().find(is_witness)?))
        };
        let Some((span, every, one)) = rule.literals().find_map(pair) else { return };
        let [every, one] = [every, one].map(|slot| &rule.variables[slot].name);
        let message = format!("this asks for one `{one}` that is common to all `{every}`");
        let help = format!(
            "if each `{every}` may have its own, derive a predicate of `{every}` alone in \
             `knowledge`, and use that"
        );
        self.warn(Warning::CommonWitness, span, message, help);
    }
}
