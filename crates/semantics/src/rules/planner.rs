//! Turns a rule into a [`Plan`]: its seeds, its outputs, and how each atom is looked up.

use std::sync::Arc;

use super::plan::{Domain, Lookup, Output, Plan, Seed, Tally, Template, Use};
use crate::hashing::Map;
use crate::index::{Predicate, RuleId, Slot};
use crate::lowered::{Count, Model, Pattern, Role, Rule, Term};
use crate::vocabulary::{Atom, Vocabulary, WANTED};

pub(crate) struct Planner<'m> {
    pub(crate) model: &'m Model,
    domains: Vec<Domain>,
    /// The atoms of each predicate that never changes.
    rigid: Map<Predicate, Vec<Atom>>,
    rigid_indexes: Map<(Predicate, u64), Arc<[Atom]>>,
}

impl<'m> Planner<'m> {
    pub(crate) fn new(model: &'m Model) -> Self {
        let domains = model.domains.iter().map(|domain| {
            let mut values: Vec<_> = domain.iter().map(|constant| constant.symbol).collect();
            values.sort_unstable();

            values.into()
        });
        Self {
            model,
            domains: domains.collect(),
            rigid: Map::default(),
            rigid_indexes: Map::default(),
        }
    }

    /// Later plans look these predicates up in `atoms`, not in the agent's set.
    pub(crate) fn set_rigid(&mut self, predicates: &[Predicate], atoms: &[Atom]) {
        self.rigid.extend(predicates.iter().map(|&predicate| (predicate, Vec::new())));
        for &atom in atoms {
            self.rigid.entry(self.model.vocabulary.predicate_of(atom)).or_default().push(atom);
        }
    }

    pub(crate) fn is_rigid(&self, predicate: Predicate) -> bool {
        self.rigid.contains_key(&predicate)
    }

    /// Plans a rule. Its trigger or action, if it has one, is the first seed. `also_given` are more
    /// seeds, and `outputs` are the atoms to build for each match.
    pub(crate) fn plan(
        &mut self,
        id: RuleId,
        also_given: &[&Pattern],
        outputs: &[&Pattern],
    ) -> Plan {
        let rule = &self.model.rules[id];
        let mut draft = Draft::new(self, id, rule);
        let seeds = draft.seeds(also_given);
        let terms =
            outputs.iter().flat_map(|atom| rule.receiver_of(atom).into_iter().chain(atom.terms()));
        let wanted: Vec<Slot> = terms.filter_map(Term::variable).collect();
        let mut built = Vec::new();
        for atom in outputs {
            // A receiver is put out in front of its message.
            built.extend(rule.receiver_of(atom).map(bare_symbol));
            built.push(draft.output(atom));
        }
        draft.finish(seeds, &wanted, built)
    }

    /// Plans the count with this index in `rule`, which is the rule `id` or a count within it.
    pub(super) fn tally(&mut self, id: RuleId, rule: &'m Rule, index: usize) -> Tally {
        let Count { slots, alternatives } = &rule.counts[index];
        let plan = |alternative| {
            let mut draft = Draft::new(self, id, alternative);
            draft.bound[..slots[0].0 as usize].fill(true);
            let outputs = slots.iter().map(|&slot| bare_symbol(Term::Variable(slot))).collect();
            draft.finish(Vec::new(), slots, outputs)
        };
        Tally { index, alternatives: alternatives.iter().map(plan).collect() }
    }

    /// The atoms of a rigid predicate, sorted by the bits of `mask`.
    pub(super) fn rigid_index(&mut self, predicate: Predicate, mask: u64) -> Option<Arc<[Atom]>> {
        let all = self.rigid.get(&predicate)?;
        let index = self.rigid_indexes.entry((predicate, mask)).or_insert_with(|| {
            let mut atoms = all.clone();
            atoms.sort_by_key(|atom| atom.0 & mask);
            atoms.into()
        });
        Some(index.clone())
    }
}

fn bare_symbol(term: Term) -> Output {
    Output::Packed(template(0, [(term, 0)]))
}

/// `fields` are terms, each with its shift.
fn template(head: u64, fields: impl IntoIterator<Item = (Term, u32)>) -> Template {
    let mut template = Template { fixed: head, slots: Vec::new() };
    for (term, shift) in fields {
        match term {
            Term::Constant(symbol) => template.fixed |= u64::from(symbol.0) << shift,
            Term::Variable(slot) => template.slots.push((slot, shift)),
        }
    }
    template
}

/// A plan in the making.
pub(super) struct Draft<'p, 'm> {
    pub(super) planner: &'p mut Planner<'m>,
    pub(super) vocabulary: &'m Vocabulary,
    pub(super) id: RuleId,
    pub(super) rule: &'m Rule,
    /// For each variable, whether the instructions so far give it a value.
    pub(super) bound: Vec<bool>,
    pub(super) needs: u64,
    pub(super) concluded_slots: Vec<Slot>,
}

impl<'p, 'm> Draft<'p, 'm> {
    fn new(planner: &'p mut Planner<'m>, id: RuleId, rule: &'m Rule) -> Self {
        let vocabulary = &planner.model.vocabulary;
        let bound = vec![false; rule.variables.len()];
        Self { planner, vocabulary, id, rule, bound, needs: 0, concluded_slots: Vec::new() }
    }

    /// `wanted` are the variables of the outputs.
    fn finish(mut self, seeds: Vec<Seed>, wanted: &[Slot], outputs: Vec<Output>) -> Plan {
        let (instructions, settled_from) = self.instructions(wanted);
        let Self { id, rule, needs, concluded_slots, .. } = self;
        let span = rule.span;
        Plan { rule: id, span, needs, seeds, instructions, settled_from, outputs, concluded_slots }
    }

    fn seeds(&mut self, also_given: &[&Pattern]) -> Vec<Seed> {
        let mut seeds = Vec::new();
        if let Some(trigger) = self.rule.trigger() {
            let sender = Some(self.use_of(trigger.party.term));
            seeds.push(Seed { sender, atom: self.lookup(&trigger.atom, false) });
        }
        let action = self.rule.effect().map(|effect| &effect.action);
        let action = action.filter(|action| !action.arguments.is_empty());
        for atom in action.into_iter().chain(also_given.iter().copied()) {
            let sender = self.rule.receiver_of(atom).map(|receiver| self.use_of(receiver));
            seeds.push(Seed { sender, atom: self.lookup(atom, false) });
        }
        seeds
    }

    pub(super) fn domain(&self, slot: Slot) -> Option<Domain> {
        Some(self.planner.domains[self.rule.variables[slot].domain?].clone())
    }

    fn use_of(&mut self, term: Term) -> Use {
        let Some(slot) = term.variable().filter(|&slot| !self.bound[slot]) else {
            return Use::Compare(term);
        };
        self.bound[slot] = true;
        Use::Bind(slot, self.domain(slot))
    }

    pub(super) fn lookup(&mut self, atom: &Pattern, wanted: bool) -> Lookup {
        let vocabulary = self.vocabulary;
        let wide = vocabulary.is_wide(atom.predicate);
        let packed = vocabulary.packed(atom.predicate);
        let (known, unknown): (Vec<_>, Vec<_>) =
            atom.terms().enumerate().partition(|&(position, term)| {
                position < packed && term.variable().is_none_or(|slot| self.bound[slot])
            });
        let mut mask = vocabulary.head_mask();
        for &(position, _) in &known {
            mask |= vocabulary.symbol_mask() << vocabulary.shift(position);
        }
        let head = vocabulary.head(atom.predicate) | if wanted { WANTED } else { 0 };
        let key = template(
            head,
            known.into_iter().map(|(position, term)| (term, vocabulary.shift(position))),
        );
        let mut rest = Vec::new();
        for (position, term) in unknown {
            let place = if wide { position as u32 } else { vocabulary.shift(position) };
            rest.push((place, self.use_of(term)));
        }

        self.release_local_variables();
        let sorted_by = !u64::MAX.checked_shr(mask.leading_ones()).unwrap_or(0);
        Lookup { key, mask, sorted_by, rest, wide, rigid: None }
    }

    /// These variables mean something only within one condition.
    pub(super) fn release_local_variables(&mut self) {
        for (bound, variable) in self.bound.iter_mut().zip(&self.rule.variables) {
            *bound &= !matches!(variable.role, Role::Universal | Role::Unbound);
        }
    }

    fn output(&self, atom: &Pattern) -> Output {
        let vocabulary = self.vocabulary;
        if vocabulary.is_wide(atom.predicate) {
            return Output::Wide(atom.predicate, atom.terms().collect());
        }
        let fields =
            atom.terms().enumerate().map(|(position, term)| (term, vocabulary.shift(position)));
        Output::Packed(template(vocabulary.head(atom.predicate), fields))
    }
}
