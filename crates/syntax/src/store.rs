//! Puts a parsed statement in its place in the tree.

use crate::ast::{Atom, Definition, Entry, Fault, Name, Quantified, Spec};
use crate::blocks::Block;
use crate::formula::Logic;
use crate::lexer::Token;
use crate::statement::{Statement, property};

fn add(atom: Quantified, plain: &mut Vec<Atom>, quantified: &mut Vec<Quantified>) {
    if atom.variables.is_empty() { plain.push(atom.atom) } else { quantified.push(atom) }
}

impl Spec {
    /// `word` is the keyword that the statement's `tokens` begin with, if any.
    pub(crate) fn store(
        &mut self,
        block: Block,
        word: &str,
        statement: Statement,
        tokens: &[Token<'_>],
    ) {
        let agent = self.agents.last_mut().filter(|_| block == Block::Agent);
        match statement {
            Statement::Beliefs(atoms) => {
                let (plain, quantified) = match agent {
                    Some(agent) => (&mut agent.beliefs, &mut agent.quantified_beliefs),
                    None => (&mut self.shared_beliefs, &mut self.quantified_shared_beliefs),
                };
                atoms.into_iter().for_each(|atom| add(atom, plain, quantified));
            }
            Statement::Atoms(atoms) => {
                let fault = match word {
                    "halt" => Fault::Halt,
                    "crash" => Fault::Crash,
                    _ => Fault::Error,
                };
                self.faults.extend(atoms.into_iter().map(|atom| (fault, atom)));
            }
            Statement::GoalList(bases) => {
                agent.expect("only agents list goals").goals.extend(bases)
            }
            Statement::Index(_) => unreachable!("an index is part of an item's opening"),
            Statement::Names(names) => self.shared_predicates.extend(names),
            Statement::Param(param) => self.params.push(param),
            Statement::Const(constant) => self.consts.push(constant),
            Statement::Domain(domain) => self.domains.push(domain),
            Statement::Range(domain) => self.ranges.push(domain),
            Statement::Goal(goal) => self.goals.push(goal),
            Statement::Fact(atom) => add(atom, &mut self.facts, &mut self.quantified_facts),
            Statement::Rules(alternatives) => self.rules.extend(alternatives),
            Statement::Weight(entry) => self.store_weight(*entry),
            Statement::Reward(entry) => self.rewards.push(*entry),
            Statement::Timing(entry) => self.timing.push(*entry),
            Statement::Safety(line) => self.safety.push(line),
            Statement::Query(query) => {
                let logic = match word {
                    "ctl" => Logic::Ctl,
                    "ltl" => Logic::Ltl,
                    _ => Logic::Pctl,
                };
                let name = Name::new(tokens[1].text, tokens[1].span);
                self.properties.push(Definition::new(name, property(logic, *query, &tokens[3..])));
            }
        }
    }

    fn store_weight(&mut self, entry: Entry) {
        if entry.action.variables.is_empty() && entry.action.atom.terms.is_empty() {
            self.weights.push(Definition::new(entry.action.atom.name, entry.value));
        } else {
            self.weights_by_argument.push(entry);
        }
    }
}
