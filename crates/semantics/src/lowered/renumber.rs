//! Lowering numbers names as it meets them. Here they get their final numbers, in text order.

use std::sync::Arc;

use super::{
    Argument, Condition, Expression, Message, Model, Pattern, Proposition, PropositionKind,
    Quantified, Revision, Rule, RuleKind, Term, Variable,
};
use crate::value::Value;
use crate::vocabulary::Renumbering;

impl Model {
    pub(crate) fn renumber(&mut self, new: &Renumbering) {
        // Without `..`, so that a new field cannot be forgotten.
        let Self {
            vocabulary: _,
            params: _,
            declared_params: _,
            consts: _,
            is_endless: _,
            timing: _,
            domains,
            bases,
            agents,
            shared_predicates: _,
            shared_beliefs,
            facts,
            rules,
            weights,
            rewards,
            safety,
            faults,
            properties,
            views,
            listed_constants: _,
        } = self;
        for constant in domains.iter_mut().flatten() {
            constant.symbol = new.symbols[constant.symbol];
        }
        for agent in agents {
            agent.name = new.symbols[agent.name];
            new.atoms(&mut agent.beliefs);
        }
        new.atoms(bases.iter_mut().flat_map(|base| &mut base.atoms));
        new.atoms(shared_beliefs.iter_mut().chain(facts).chain(safety));
        new.atoms(faults.iter_mut().map(|(_, atom)| atom));
        new.atoms(views.iter_mut().map(|view| &mut view.atom));
        rules.iter_mut().for_each(|rule| new.rule(rule));
        let entries =
            weights.iter_mut().chain(rewards.iter_mut().flat_map(|reward| &mut reward.entries));
        for selector in entries.filter_map(|weight| weight.selector.as_mut()) {
            new.atoms([&mut selector.action]);
            new.variables(&mut selector.variables);
        }
        for property in properties {
            property.query = property.query.map(&mut |proposition| new.proposition(proposition));
        }
    }
}

impl Renumbering {
    fn argument(&self, argument: &mut Argument) {
        match &mut argument.term {
            Term::Constant(symbol) => *symbol = self.symbols[*symbol],
            Term::Variable(_) => {}
        }
    }

    fn expression(&self, expression: &mut Expression) {
        match expression {
            Expression::Constant(Value::Name(symbol)) => *symbol = self.symbols[*symbol],
            Expression::Constant(Value::Number(_))
            | Expression::Variable(_)
            | Expression::Count(..) => {}
            Expression::Binary(left, _, right) => self.expressions([&mut **left, &mut **right]),
            Expression::Member(_, index) => self.expression(index),
        }
    }

    fn expressions<'m>(&self, expressions: impl IntoIterator<Item = &'m mut Expression>) {
        expressions.into_iter().for_each(|expression| self.expression(expression));
    }

    fn variables(&self, variables: &mut [Variable]) {
        self.expressions(variables.iter_mut().filter_map(|variable| variable.definition.as_mut()));
    }

    fn proposition(&self, old: &Proposition) -> Proposition {
        let mut new = old.clone();
        match &mut new.kind {
            PropositionKind::System(_) | PropositionKind::Deadlock => {}
            PropositionKind::View { agent, wanted: _, predicate, arguments } => {
                *predicate = self.predicates[*predicate];
                self.expressions([agent].into_iter().chain(arguments));
            }
            PropositionKind::Does { agent, actions, arguments } => {
                actions.iter_mut().for_each(|action| *action = self.predicates[*action]);
                self.expressions([agent].into_iter().chain(arguments));
            }
            PropositionKind::Comparison(comparison) => self.expressions(&mut comparison.sides),
            PropositionKind::Bounded(bounded) => {
                let formula = bounded.formula.map(&mut |inner| self.proposition(inner));
                *bounded = Arc::new(super::Bounded { bounds: bounded.bounds.clone(), formula });
            }
            PropositionKind::Counting(counting) => {
                let counting = Arc::make_mut(counting);
                self.expressions(&mut counting.comparison.sides);
                counting.counts.iter_mut().for_each(|(_, count)| self.quantified(count));
            }
            PropositionKind::Quantified(quantified) => self.quantified(Arc::make_mut(quantified)),
        }
        new
    }

    fn quantified(&self, quantified: &mut Quantified) {
        self.expressions(quantified.variables.iter_mut().flat_map(|binder| &mut binder.agents));
        quantified.body = quantified.body.map(&mut |inner| self.proposition(inner));
    }

    fn atoms<'m>(&self, atoms: impl IntoIterator<Item = &'m mut Pattern>) {
        for atom in atoms {
            atom.predicate = self.predicates[atom.predicate];
            atom.arguments.iter_mut().for_each(|argument| self.argument(argument));
        }
    }

    fn message(&self, message: &mut Message) {
        self.argument(&mut message.party);
        self.atoms([&mut message.atom]);
    }

    fn revision(&self, revision: &mut Revision) {
        match revision {
            Revision::Send(message) => self.message(message),
            Revision::Insert(atom)
            | Revision::Delete(atom)
            | Revision::Adopt(atom)
            | Revision::Drop(atom) => self.atoms([atom]),
            Revision::DeleteAll | Revision::DropAll | Revision::DropAllGoals => {}
        }
    }

    fn rule(&self, rule: &mut Rule) {
        self.variables(&mut rule.variables);
        for counted in rule.counts.iter_mut().flat_map(|count| &mut count.alternatives) {
            self.rule(counted);
        }
        for condition in &mut rule.conditions {
            match condition {
                Condition::Literal(literal) => self.atoms([&mut literal.atom]),
                Condition::Comparison(comparison) => self.expressions(&mut comparison.sides),
            }
        }
        match &mut rule.kind {
            RuleKind::Knowledge(atoms) | RuleKind::Constraint(atoms) | RuleKind::Action(atoms) => {
                self.atoms(atoms)
            }
            RuleKind::Message(message) => self.message(message),
            RuleKind::Event { trigger, revisions } => {
                trigger.iter_mut().for_each(|message| self.message(message));
                revisions.iter_mut().for_each(|revision| self.revision(revision));
            }
            RuleKind::Effect(effect) => {
                self.atoms([&mut effect.action]);
                self.atoms(effect.changes.iter_mut().map(|change| &mut change.atom));
            }
        }
    }
}
