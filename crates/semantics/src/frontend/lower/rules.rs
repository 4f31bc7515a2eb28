//! Rules, and the forms that do not fit their section.

use vgoal_syntax::ast::{self, Conclusion, Section};

use super::Lowering;
use crate::lowered::{
    Change, Condition, Effect, Literal, Message, Pattern, Revision, Role, Rule, RuleKind,
};

/// The trigger or the action gives an expression in it a value, which must then be the computed one.
fn with_given_expressions(mut rule: Rule) -> Rule {
    let sender = rule.trigger().and_then(|trigger| trigger.party.term.variable());
    let given: Vec<_> =
        rule.given().into_iter().flat_map(Pattern::variables).chain(sender).collect();
    given.into_iter().for_each(|slot| rule.variables[slot].role = Role::Given);
    rule
}

impl<'s> Lowering<'s> {
    pub(super) fn rules(&mut self) {
        for rule in &self.spec.rules {
            self.check_trigger(rule);
            let (action, body) =
                rule.body.split_at(usize::from(rule.label.is_some()).min(rule.body.len()));
            self.refuse_goals(action, rule.section);
            self.declare_variables(rule);
            let counts =
                self.counts_in(rule.body_terms().chain(rule.conclusion_terms()), rule.section);
            let conditions = self.conditions(body, &rule.comparisons, rule.section);
            let kind = self.kind(rule);
            let variables = std::mem::take(&mut self.variables);
            self.counts.clear();
            match kind {
                Some(kind) => self.model.rules.push(with_given_expressions(Rule {
                    kind,
                    variables,
                    conditions,
                    counts,
                    alternative: rule.is_alternative.then(|| rule.to_string()),
                    span: rule.span,
                })),
                None => {
                    let atoms =
                        body.iter().map(|literal| &literal.atom).chain(rule.conclusion.atoms());
                    self.lost_names.extend(atoms.map(|atom| atom.name.text.clone()));
                }
            }
        }
    }

    fn check_trigger(&mut self, rule: &ast::Rule) {
        let section = rule.section.keyword();
        if let Some(trigger) = rule.trigger.as_ref().filter(|_| rule.section != Section::Events) {
            let help = "only events see messages; let an event insert a belief, and read that here";
            self.error(trigger.span, format!("a trigger cannot stand in `{section}`"), help);
        }
    }

    fn refuse_goals(&mut self, literals: &[ast::Literal], section: Section) {
        if matches!(section, Section::Knowledge | Section::Effects) {
            for literal in literals.iter().filter(|literal| literal.wanted) {
                let message = format!("`a-goal-` cannot stand in `{}`", section.keyword());
                let help =
                    "these rules see only beliefs; ask about goals in a constraint or an event";
                self.error(literal.span, message, help);
            }
        }
    }

    pub(super) fn conditions(
        &mut self,
        literals: &'s [ast::Literal],
        comparisons: &[ast::Comparison],
        section: Section,
    ) -> Vec<Condition> {
        self.refuse_goals(literals, section);
        let mut conditions: Vec<_> =
            literals.iter().map(|literal| self.condition(literal)).collect();
        let comparisons = comparisons.iter().filter_map(|test| self.comparison(test));
        conditions.extend(comparisons.map(Condition::Comparison));
        conditions
    }

    fn condition(&mut self, literal: &'s ast::Literal) -> Condition {
        let ast::Literal { negated, wanted, span, .. } = *literal;
        let atom = self.pattern(&literal.atom);
        Condition::Literal(Literal { negated, wanted, atom, span })
    }

    fn message(&mut self, message: &'s ast::Message) -> Message {
        Message {
            mood: message.mood,
            party: self.argument(&message.party),
            atom: self.pattern(&message.atom),
            span: message.span,
        }
    }

    fn kind(&mut self, rule: &'s ast::Rule) -> Option<RuleKind> {
        match rule.section {
            Section::Knowledge => self.concluded_atoms(rule).map(RuleKind::Knowledge),
            Section::Constraints => self.concluded_atoms(rule).map(RuleKind::Constraint),
            Section::Actions => self.concluded_atoms(rule).map(RuleKind::Action),
            Section::Messages => {
                let Conclusion::Send(message) = &rule.conclusion else {
                    let help = match rule.conclusion.parts() {
                        [_] => "conclude a send, like `send!(Desk) want(p)`",
                        _ => "only an event has several conclusions; write one rule for each send",
                    };
                    return self.misfit(rule, help);
                };
                Some(RuleKind::Message(self.message(message)))
            }
            Section::Events => {
                let trigger = rule.trigger.as_ref().map(|message| self.message(message));
                let revisions =
                    rule.conclusion.parts().iter().map(|part| self.revision(rule, part));
                Some(RuleKind::Event { trigger, revisions: revisions.collect::<Option<_>>()? })
            }
            Section::Effects => self.effect(rule).map(RuleKind::Effect),
            _ => {
                self.unsupported(rule.span);
                None
            }
        }
    }

    fn misfit<T>(&mut self, rule: &ast::Rule, help: &str) -> Option<T> {
        let conclusion = &rule.conclusion;
        let mut span = conclusion.atoms().next().map_or(rule.span, |atom| atom.span);
        if let Conclusion::Send(message) = conclusion {
            span = message.span;
        }
        let section = rule.section.keyword();
        self.error(span, format!("a rule in `{section}` cannot conclude `{conclusion}`"), help);
        None
    }

    fn changes(&mut self, rule: &'s ast::Rule, help: &str) -> Option<Vec<Change>> {
        let Conclusion::Literals(literals) = &rule.conclusion else {
            return self.misfit(rule, help);
        };
        let change = |literal: &'s ast::Literal| {
            if literal.wanted {
                let help = "to take up a goal, write an event that concludes `adopt`";
                self.error(literal.span, "`a-goal-` cannot stand in a conclusion", help);
            } else if literal.negated && rule.section != Section::Effects {
                let help =
                    "to remove a belief, write an event that concludes `delete`, or an effect";
                self.error(literal.span, "only an effect can conclude `not`", help);
            }
            Change { atom: self.pattern(&literal.atom), is_removal: literal.negated }
        };
        Some(literals.iter().map(change).collect())
    }

    fn concluded_atoms(&mut self, rule: &'s ast::Rule) -> Option<Vec<Pattern>> {
        let help = "conclude atoms joined by `and`, or move the rule to `events`";
        Some(self.changes(rule, help)?.into_iter().map(|change| change.atom).collect())
    }

    fn revision(&mut self, rule: &ast::Rule, conclusion: &'s Conclusion) -> Option<Revision> {
        Some(match conclusion {
            Conclusion::Send(message) => Revision::Send(self.message(message)),
            Conclusion::Insert(atom) => Revision::Insert(self.pattern(atom)),
            Conclusion::Delete(atom) => Revision::Delete(self.pattern(atom)),
            Conclusion::Adopt(atom) => Revision::Adopt(self.pattern(atom)),
            Conclusion::Drop(atom) => Revision::Drop(self.pattern(atom)),
            Conclusion::DeleteAll => Revision::DeleteAll,
            Conclusion::DropAll => Revision::DropAll,
            Conclusion::DropAllGoals => Revision::DropAllGoals,
            _ => {
                let help =
                    "begin the conclusion with `insert`, `delete`, `adopt`, `drop` or a send";
                return self.misfit(rule, help);
            }
        })
    }

    fn effect(&mut self, rule: &'s ast::Rule) -> Option<Effect> {
        let leads =
            |first: &&ast::Literal| rule.comparisons.iter().all(|test| first.span <= test.span);
        let (Some(label), Some(first)) = (&rule.label, rule.body.first().filter(leads)) else {
            let help = "write it like `go: go implies moved;`";
            self.error(rule.span, "this effect does not name its action", help);
            return None;
        };
        self.refuse_reserved(label, "a predicate");
        self.refuse_reserved(&first.atom.name, "a predicate");
        if first.negated {
            let help = format!("the first literal stands for the action; begin with `{label}`");
            self.error(first.span, "the first literal of an effect is negated", help);
        }
        Some(Effect {
            label: label.clone(),
            action: self.pattern_named(label, &first.atom),
            written_name: first.atom.name.clone(),
            changes: self
                .changes(rule, "write `atom` to add a belief and `not atom` to remove one")?,
        })
    }
}
