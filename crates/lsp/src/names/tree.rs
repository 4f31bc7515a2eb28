//! Finds the names in a syntax tree.

use std::collections::BTreeMap;

use vgoal_syntax::ast::{
    Atom, Comparison, Computation, Conclusion, Counted, Entry, Expression, GoalBase, Literal,
    Message, Name, Quantified, Range, Rule, Section, Spec, Variable,
};
use vgoal_syntax::formula::{Bounds, Compound, Formula, Label};
use vgoal_syntax::{Sources, Span};

use super::Role::{Removal, Source, Use};
use super::{Kind, Mention, Names, Role, Symbol};

/// Words that stand where an agent could, and name none.
const GROUPS: [&str; 2] = ["all", "allother"];

struct Reader<'s> {
    sources: &'s Sources,
    names: Names,
    /// The consts, the params and the agents.
    declared: BTreeMap<&'s str, Kind>,
    fleets: Vec<&'s str>,
    /// The variables in scope, innermost last.
    scope: Vec<&'s Name>,
}

pub(super) fn read(spec: &Spec, sources: &Sources) -> Names {
    let agents = spec.agents.iter().map(|agent| (&*agent.name.text, Kind::Agent));
    let consts = spec.consts.iter().map(|constant| (&*constant.name.text, Kind::Number));
    let fleets = spec.agents.iter().filter(|agent| agent.index.is_some());
    let mut reader = Reader {
        sources,
        names: Names::default(),
        declared: agents.chain(consts).collect(),
        fleets: fleets.map(|fleet| &*fleet.name.text).collect(),
        scope: Vec::new(),
    };
    reader.definitions(spec);
    reader.agents(spec);
    reader.atoms(spec);
    spec.rules.iter().for_each(|rule| reader.rule(rule));
    reader.weights(spec);
    for property in &spec.properties {
        reader.add(&property.name, Kind::Property, Source);
        property.value.query.atoms().for_each(|label| reader.label(label));
        property.value.bounds.iter().for_each(|bounds| reader.bounds(bounds));
    }
    reader.names
}

fn is_numeral(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

impl<'s> Reader<'s> {
    fn add(&mut self, name: &Name, kind: Kind, role: Role) {
        self.add_at(name.span, &name.text, kind, role);
    }

    fn add_at(&mut self, span: Span, name: &str, kind: Kind, role: Role) {
        let symbol = Symbol { kind, name: name.to_owned() };
        self.names.0.entry(span).or_insert(Mention { symbol, role });
    }

    fn definitions(&mut self, spec: &'s Spec) {
        spec.params.iter().for_each(|param| self.add(&param.name, Kind::Number, Source));
        for constant in &spec.consts {
            self.add(&constant.name, Kind::Number, Source);
            self.term(&constant.value, Use);
        }
        for domain in &spec.domains {
            self.add(&domain.name, Kind::Domain, Source);
            domain.value.iter().for_each(|value| self.term(value, Source));
        }
        for domain in &spec.ranges {
            self.add(&domain.name, Kind::Domain, Source);
            self.range(&domain.value);
        }
        for goal in &spec.goals {
            self.add(&goal.name, Kind::Goal, Source);
            goal.value.iter().for_each(|atom| self.atom(atom, Kind::Predicate, Use));
        }
    }

    fn agents(&mut self, spec: &'s Spec) {
        for agent in &spec.agents {
            self.add(&agent.name, Kind::Agent, Source);
            self.within(agent.index.as_slice(), |this| {
                this.beliefs(&agent.beliefs, &agent.quantified_beliefs);
                for base in &agent.goals {
                    match base {
                        GoalBase::Named(name) => this.add(name, Kind::Goal, Use),
                        GoalBase::Inline(atoms, _) => {
                            atoms.iter().for_each(|atom| this.atom(atom, Kind::Predicate, Use))
                        }
                        _ => {}
                    }
                }
            });
        }
    }

    fn atoms(&mut self, spec: &'s Spec) {
        spec.shared_predicates.iter().for_each(|name| self.add(name, Kind::Predicate, Use));
        self.beliefs(&spec.shared_beliefs, &spec.quantified_shared_beliefs);
        self.beliefs(&spec.facts, &spec.quantified_facts);
        spec.safety.iter().flat_map(|line| &line.agents).for_each(|agent| self.term(agent, Use));
        let watched = spec.safety.iter().flat_map(|line| &line.atoms);
        for atom in watched.chain(spec.faults.iter().map(|(_, atom)| atom)) {
            self.atom(atom, Kind::Predicate, Use);
        }
    }

    fn beliefs(&mut self, plain: &'s [Atom], quantified: &'s [Quantified]) {
        plain.iter().for_each(|atom| self.atom(atom, Kind::Predicate, Source));
        for Quantified { variables, atom, .. } in quantified {
            self.within(variables, |this| this.atom(atom, Kind::Predicate, Source));
        }
    }

    fn weights(&mut self, spec: &'s Spec) {
        for weight in &spec.weights {
            self.add(&weight.name, Kind::Action, Use);
            self.arithmetic(&weight.value);
        }
        spec.rewards.iter().for_each(|reward| self.add(&reward.name, Kind::Reward, Source));
        let rewards = spec.rewards.iter().map(|reward| &reward.value);
        for Entry { action, value, .. } in spec.weights_by_argument.iter().chain(rewards) {
            self.within(&action.variables, |this| {
                this.atom(&action.atom, Kind::Action, Use);
                this.arithmetic(value);
            });
        }
        for entry in &spec.timing {
            entry.agents.iter().for_each(|agent| self.term(agent, Use));
            entry.value.iter().for_each(|value| self.arithmetic(value));
        }
    }

    fn rule(&mut self, rule: &'s Rule) {
        self.within(&rule.variables, |this| {
            rule.label.iter().for_each(|label| this.add(label, Kind::Action, Use));
            rule.trigger.iter().for_each(|trigger| this.message(trigger, Use));
            let action = rule.body.first().filter(|_| rule.label.is_some());
            action.into_iter().for_each(|action| this.atom(&action.atom, Kind::Action, Use));
            this.conditions(&rule.body, &rule.comparisons);
            rule.conclusion.parts().iter().for_each(|part| this.conclusion(part, rule.section));
        });
    }

    fn conditions(&mut self, literals: &'s [Literal], comparisons: &'s [Comparison]) {
        literals.iter().for_each(|literal| self.atom(&literal.atom, Kind::Predicate, Use));
        comparisons
            .iter()
            .flat_map(|test| [&test.left, &test.right])
            .for_each(|term| self.term(term, Use));
    }

    fn conclusion(&mut self, conclusion: &'s Conclusion, section: Section) {
        match conclusion {
            Conclusion::Literals(literals) => {
                let kind = if section == Section::Actions { Kind::Action } else { Kind::Predicate };
                for literal in literals {
                    self.atom(&literal.atom, kind, if literal.negated { Removal } else { Source });
                }
            }
            Conclusion::Send(message) => self.message(message, Source),
            Conclusion::Insert(atom) => self.atom(atom, Kind::Predicate, Source),
            Conclusion::Delete(atom) => self.atom(atom, Kind::Predicate, Removal),
            other => other.atoms().for_each(|atom| self.atom(atom, Kind::Predicate, Use)),
        }
    }

    fn message(&mut self, message: &'s Message, role: Role) {
        self.term(&message.party, Use);
        self.atom(&message.atom, Kind::Message, role);
    }

    fn formula(&mut self, formula: &'s Formula<Label>) {
        formula.atoms().into_iter().for_each(|label| self.label(label));
    }

    fn label(&mut self, label: &'s Label) {
        match (label.compound.as_deref(), &label.agent) {
            (Some(Compound::Comparison(test)), _) => {
                self.conditions(&[], std::slice::from_ref(test))
            }
            (Some(Compound::Quantified(variables, body)), _) => {
                self.within(variables, |this| this.formula(body))
            }
            (Some(Compound::Bounded(bounds, formula, _)), _) => {
                self.bounds(bounds);
                self.formula(formula);
            }
            (None, Some(owner)) => {
                self.term(owner, Use);
                self.atom(
                    &label.atom,
                    if label.done { Kind::Action } else { Kind::Predicate },
                    Use,
                );
            }
            _ => {}
        }
    }

    fn bounds(&mut self, bounds: &Bounds) {
        _ = bounds.try_map(|value, _| {
            self.arithmetic(value);
            Ok::<_, ()>(())
        });
    }

    fn arithmetic(&mut self, expression: &Expression) {
        for name in expression.params() {
            self.add(name, self.variable(name).unwrap_or(Kind::Number), Use);
        }
    }

    fn within(&mut self, variables: &'s [Variable], read: impl FnOnce(&mut Self)) {
        let outer = self.scope.len();
        for Variable { name, domain, range, .. } in variables {
            if let Some(domain) = domain {
                let is_fleet = self.fleets.contains(&&*domain.text);
                self.add(domain, if is_fleet { Kind::Agent } else { Kind::Domain }, Use);
            }
            range.iter().for_each(|range| self.range(range));
            self.add(name, Kind::Variable(name.span), Source);
            self.scope.push(name);
        }
        read(self);
        self.scope.truncate(outer);
    }

    fn range(&mut self, range: &'s Range) {
        self.term(&range.first, Use);
        self.term(&range.last, Use);
    }

    fn atom(&mut self, atom: &'s Atom, kind: Kind, role: Role) {
        self.add(&atom.name, kind, role);
        atom.terms.iter().for_each(|term| self.term(term, Use));
    }

    fn variable(&self, name: &Name) -> Option<Kind> {
        let declaration = self.scope.iter().rfind(|variable| variable.text == name.text);
        declaration.map(|variable| Kind::Variable(variable.span))
    }

    /// `role` is for a term that turns out to be a constant.
    fn term(&mut self, term: &'s Name, role: Role) {
        match term.computed.as_deref() {
            None => self.plain_term(term, role),
            Some(Computation::Negative(operand)) => self.term(operand, Use),
            Some(Computation::Binary(left, _, right)) => {
                [left, right].into_iter().for_each(|side| self.term(side, Use))
            }
            Some(Computation::Member(fleet, index)) => {
                self.add(fleet, Kind::Agent, Use);
                self.term(index, Use);
            }
            Some(Computation::Count(count)) => {
                self.within(&count.variables, |this| match &count.body {
                    Counted::Alternatives(all) => all
                        .iter()
                        .for_each(|body| this.conditions(&body.literals, &body.comparisons)),
                    Counted::Formula(formula) => this.formula(formula),
                    _ => {}
                })
            }
            Some(_) => {}
        }
    }

    fn plain_term(&mut self, term: &Name, role: Role) {
        if let Some(kind) = self.variable(term).or(self.declared.get(&*term.text).copied()) {
            return self.add(term, kind, Use);
        }
        let index_in =
            |fleet: &str| term.text.strip_prefix(fleet).filter(|index| is_numeral(index));
        let member = self.fleets.iter().find_map(|&fleet| Some((fleet, index_in(fleet)?)));
        if let Some(((fleet, index), source)) = member.zip(self.sources.containing(term.span)) {
            // In `R2`, just the `R` names the fleet.
            let bytes = source.bytes(term.span);
            self.add_at(source.span(bytes.start..bytes.end - index.len()), fleet, Kind::Agent, Use);
        } else if !is_numeral(&term.text) && !GROUPS.contains(&&*term.text) {
            self.add(term, Kind::Constant, role);
        }
    }
}
