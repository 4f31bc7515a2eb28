//! Lowering numbers names as it meets them. Here they get their final numbers, in text order.

use super::{Argument, Condition, Message, Model, Pattern, Revision, Rule, RuleKind, Term};
use crate::vocabulary::Renumbering;

impl Model {
    pub(crate) fn renumber(&mut self, new: &Renumbering) {
        // Without `..`, so that a new field cannot be forgotten.
        let Self {
            vocabulary: _,
            params: _,
            domains,
            bases,
            agents,
            shared_predicates: _,
            shared_beliefs,
            facts,
            rules,
            weights: _,
            safety,
            faults,
            properties: _,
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
    }
}

impl Renumbering {
    fn argument(&self, argument: &mut Argument) {
        match &mut argument.term {
            Term::Constant(symbol) => *symbol = self.symbols[*symbol],
            Term::Variable(_) => {}
        }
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

    fn rule(&self, rule: &mut Rule) {
        for condition in &mut rule.conditions {
            match condition {
                Condition::Literal(literal) => self.atoms([&mut literal.atom]),
            }
        }
        match &mut rule.kind {
            RuleKind::Knowledge(atoms) | RuleKind::Constraint(atoms) | RuleKind::Action(atoms) => {
                self.atoms(atoms)
            }
            RuleKind::Message(message) => self.message(message),
            RuleKind::Event { trigger, revision } => {
                trigger.iter_mut().for_each(|message| self.message(message));
                match revision {
                    Revision::Send(message) => self.message(message),
                    Revision::Insert(atom)
                    | Revision::Delete(atom)
                    | Revision::Adopt(atom)
                    | Revision::Drop(atom) => self.atoms([atom]),
                    Revision::DeleteAll | Revision::DropAll | Revision::DropAllGoals => {}
                }
            }
            RuleKind::Effect(effect) => {
                self.atoms([&mut effect.action]);
                self.atoms(effect.changes.iter_mut().map(|change| &mut change.atom));
            }
        }
    }
}
