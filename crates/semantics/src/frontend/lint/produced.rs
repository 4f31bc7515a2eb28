//! The predicates that something can make hold.

use crate::frontend::suggest::Names;
use crate::hashing::Set;
use crate::index::Predicate;
use crate::lowered::{Literal, Model, Pattern, Purpose, Rule, RuleKind};

pub(super) struct Produced<'m> {
    pub(super) beliefs: Set<Predicate>,
    pub(super) goals: Set<Predicate>,
    pub(super) constraints: Set<Predicate>,
    pub(super) names: Names<'m>,
}

/// The atoms that a rule can make an agent believe.
pub(super) fn believed(rule: &Rule) -> Vec<&Pattern> {
    rule.concluded_to(&[Purpose::Derive, Purpose::Believe])
}

fn predicates<'m>(atoms: impl Iterator<Item = &'m Pattern>) -> Set<Predicate> {
    atoms.map(|atom| atom.predicate).collect()
}

impl<'m> Produced<'m> {
    pub(super) fn by(model: &'m Model) -> Self {
        let rules = model.rules.iter();
        let given = model.initial_beliefs().chain(&model.facts);
        let beliefs = predicates(given.chain(rules.clone().flat_map(believed)));
        let wanted = rules.flat_map(|rule| rule.concluded_to(&[Purpose::Adopt, Purpose::Derive]));
        let goals = predicates(model.goal_atoms().chain(wanted));
        let constraints = predicates(model.constraints());
        let all = beliefs.iter().chain(&goals).chain(&constraints);
        let names = Names::new(all.map(|&predicate| model.vocabulary.predicate_name(predicate)));
        Self { beliefs, goals, constraints, names }
    }

    /// Whether a literal of this rule can find an atom.
    pub(super) fn supplies(&self, rule: &Rule, literal: &Literal) -> bool {
        let predicate = &literal.atom.predicate;
        if literal.wanted {
            return self.goals.contains(predicate);
        }
        let is_seen_otherwise = match rule.kind {
            RuleKind::Knowledge(_) => self.goals.contains(predicate),
            RuleKind::Action(_) | RuleKind::Message(_) => self.constraints.contains(predicate),
            RuleKind::Constraint(_) | RuleKind::Event { .. } | RuleKind::Effect(_) => false,
        };
        is_seen_otherwise || self.beliefs.contains(predicate)
    }
}
