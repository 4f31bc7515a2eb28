//! Turns a checked rule into a [`Plan`]: it orders the literals and decides how to look each up.

use std::sync::Arc;

use vgoal_syntax::ast::{self, Conclusion, Literal, Name, Rule, Spec};

use super::facts::predicate_bit;
use super::plan::{Domain, Lookup, Output, Plan, Seed, Step, Template, Term, Use};
use crate::hashing::Map;
use crate::roles::{Role, role, variable_index};
use crate::vocabulary::{Atom, Vocabulary, WANTED};
use crate::walk::{Signature, conditions, signature};

pub(crate) struct Planner<'s> {
    pub(crate) vocabulary: &'s Vocabulary,
    pub(crate) spec: &'s Spec,
    domains: Map<&'s str, Domain>,
    /// The atoms of each predicate that never changes.
    rigid: Map<usize, Vec<Atom>>,
    rigid_indexes: Map<(usize, u64), Arc<[Atom]>>,
}

impl<'s> Planner<'s> {
    pub(crate) fn new(spec: &'s Spec, vocabulary: &'s Vocabulary) -> Self {
        let domains = spec.domains.iter().map(|domain| {
            let mut values: Vec<_> =
                domain.value.iter().map(|name| vocabulary.symbol(&name.text)).collect();
            values.sort_unstable();
            values.dedup();
            (domain.name.text.as_str(), values.into())
        });
        let domains = domains.collect();
        Self { vocabulary, spec, domains, rigid: Map::default(), rigid_indexes: Map::default() }
    }

    /// Later plans look these predicates up in `atoms`, not in the agent's set.
    pub(crate) fn set_rigid(&mut self, predicates: &[Signature<'_>], atoms: &[Atom]) {
        self.rigid.extend(predicates.iter().map(|&p| (self.vocabulary.predicate(p), Vec::new())));
        for &atom in atoms {
            self.rigid.entry(self.vocabulary.predicate_of(atom)).or_default().push(atom);
        }
    }

    pub(crate) fn is_rigid(&self, predicate: Signature<'_>) -> bool {
        self.rigid.contains_key(&self.vocabulary.predicate(predicate))
    }

    /// Plans the rule with this index. Its trigger or action, if it has one, is the first seed.
    /// `also_given` is one more seed, and `outputs` are the atoms to build for each match.
    pub(crate) fn plan(
        &mut self,
        index: usize,
        also_given: Option<&ast::Atom>,
        outputs: &[&ast::Atom],
    ) -> Plan {
        let rule = &self.spec.rules[index];
        let roles = rule.variables.iter().map(|variable| role(rule, variable)).collect();
        let bound = vec![false; rule.variables.len()];
        let mut draft = Draft { planner: self, rule, roles, bound, needs: 0 };
        let mut seeds = Vec::new();
        if let Some(trigger) = &rule.trigger {
            let party = Some(draft.use_of(&trigger.party));
            seeds.push(Seed {
                party,
                atom: draft.lookup(signature(&trigger.atom), &trigger.atom, false),
            });
        }
        if let (Some(label), [action, ..]) = (&rule.label, &rule.body[..])
            && !action.atom.terms.is_empty()
        {
            let atom = draft.lookup((&label.text, action.atom.terms.len()), &action.atom, false);
            seeds.push(Seed { party: None, atom });
        }
        seeds.extend(
            also_given
                .map(|atom| Seed { party: None, atom: draft.lookup(signature(atom), atom, false) }),
        );

        let receiver = match &rule.conclusion {
            Conclusion::Send(message) => Some(&message.party),
            _ => None,
        };
        let output_terms = receiver.into_iter().chain(outputs.iter().flat_map(|atom| &atom.terms));
        let wanted: Vec<usize> =
            output_terms.filter_map(|term| variable_index(rule, term)).collect();
        let (steps, settled_from) = draft.steps(&wanted);
        // A receiver is put out as a bare symbol, in front of its message.
        let receiver =
            receiver.map(|name| Output::Packed(draft.template(0, [(name, 0)].into_iter())));
        let outputs =
            receiver.into_iter().chain(outputs.iter().map(|atom| draft.output(atom))).collect();
        Plan { rule: index, needs: draft.needs, seeds, steps, settled_from, outputs }
    }

    /// The atoms of a rigid predicate, sorted by the bits of `mask`.
    fn rigid_index(&mut self, predicate: usize, mask: u64) -> Option<Arc<[Atom]>> {
        let all = self.rigid.get(&predicate)?;
        let index = self.rigid_indexes.entry((predicate, mask)).or_insert_with(|| {
            let mut atoms = all.clone();
            atoms.sort_by_key(|atom| atom.0 & mask);
            atoms.into()
        });
        Some(index.clone())
    }
}

struct Draft<'p, 's> {
    planner: &'p mut Planner<'s>,
    rule: &'s Rule,
    roles: Vec<Role>,
    bound: Vec<bool>,
    needs: u64,
}

impl Draft<'_, '_> {
    fn steps(&mut self, wanted: &[usize]) -> (Vec<Step>, usize) {
        let mut steps = Vec::new();
        let mut settled_from = None;
        let mut pending: Vec<&Literal> = conditions(self.rule).iter().collect();
        loop {
            if wanted.iter().all(|&slot| self.bound[slot]) {
                settled_from.get_or_insert(steps.len());
            }
            // Tests come first, then the literal that leaves the fewest variables open.
            let open = |literal: &Literal| self.open_slots(&literal.atom).count();
            let usable =
                (0..pending.len()).filter(|&i| !pending[i].negated || open(pending[i]) == 0);
            let best = usable.min_by_key(|&i| {
                let (literal, open) = (pending[i], open(pending[i]));
                let unrestricted = open > 0 && open == literal.atom.terms.len();
                (unrestricted, unrestricted && self.is_rigid(literal), open, literal.negated)
            });
            if let Some(index) = best {
                let literal = pending.remove(index);
                steps.push(self.step(literal, &mut pending, wanted));
                continue;
            }
            let negated = pending.iter().flat_map(|literal| self.open_slots(&literal.atom));
            let unbound =
                wanted.iter().copied().filter(|&slot| !self.bound[slot]).chain(negated).next();
            let Some(slot) = unbound else { break };
            steps.push(Step::Range(slot, self.domain(slot).expect("only a domain can bind it")));
            self.bound[slot] = true;
        }
        let settled_from = settled_from.unwrap_or(steps.len());
        (steps, settled_from)
    }

    fn step<'l>(
        &mut self,
        literal: &'l Literal,
        pending: &mut Vec<&'l Literal>,
        wanted: &[usize],
    ) -> Step {
        let mut universal: Vec<_> =
            self.slots(&literal.atom).filter(|&s| self.roles[s] == Role::Universal).collect();
        universal.sort_unstable();
        universal.dedup();
        let binds = self.open_slots(&literal.atom).next().is_some();
        let is_read_later = |slot| {
            wanted.contains(&slot)
                || pending.iter().any(|later| self.slots(&later.atom).any(|s| s == slot))
        };
        let values_matter = self.open_slots(&literal.atom).any(is_read_later);
        let mut lookup = self.lookup(signature(&literal.atom), &literal.atom, literal.wanted);
        let vocabulary = self.planner.vocabulary;
        if self.is_rigid(literal) {
            lookup.rigid = self
                .planner
                .rigid_index(vocabulary.predicate(signature(&literal.atom)), lookup.mask);
            lookup.sorted_by = lookup.mask;
        } else if !literal.negated {
            self.needs |= predicate_bit(Atom(lookup.key.fixed), vocabulary.argument_bits);
        }
        if literal.negated {
            Step::None(lookup)
        } else if universal.is_empty() {
            if values_matter { Step::Each(lookup) } else { Step::Any(lookup) }
        } else if binds {
            // The matches for one value suggest values for the other variables; then all are counted.
            for (_, usage) in &mut lookup.rest {
                if let Use::Bind(slot, Some(domain)) = usage
                    && universal.contains(slot)
                {
                    *domain = domain[..1].into();
                }
            }
            pending.push(literal);
            Step::Each(lookup)
        } else {
            let sizes =
                universal.iter().filter_map(|&slot| self.domain(slot)).map(|domain| domain.len());
            Step::Count(lookup, sizes.fold(1, usize::saturating_mul))
        }
    }

    fn is_rigid(&self, literal: &Literal) -> bool {
        !literal.wanted && self.planner.is_rigid(signature(&literal.atom))
    }

    fn slots(&self, atom: &ast::Atom) -> impl Iterator<Item = usize> {
        atom.terms.iter().filter_map(|term| variable_index(self.rule, term))
    }

    /// The variables of the atom that keep one value throughout the rule and have none yet.
    fn open_slots(&self, atom: &ast::Atom) -> impl Iterator<Item = usize> {
        self.slots(atom).filter(|&slot| self.roles[slot] == Role::Ranging && !self.bound[slot])
    }

    fn domain(&self, slot: usize) -> Option<Domain> {
        let name = self.rule.variables[slot].domain.as_ref()?;
        Some(self.planner.domains[name.text.as_str()].clone())
    }

    fn term(&self, name: &Name) -> Term {
        let constant = || Term::Constant(self.planner.vocabulary.symbol(&name.text));
        variable_index(self.rule, name).map_or_else(constant, Term::Slot)
    }

    fn use_of(&mut self, name: &Name) -> Use {
        match self.term(name) {
            Term::Slot(slot) if !self.bound[slot] => {
                self.bound[slot] = true;
                Use::Bind(slot, self.domain(slot))
            }
            known => Use::Compare(known),
        }
    }

    fn template<'n>(&self, head: u64, fields: impl Iterator<Item = (&'n Name, u32)>) -> Template {
        let mut template = Template { fixed: head, slots: Vec::new() };
        for (name, shift) in fields {
            match self.term(name) {
                Term::Constant(symbol) => template.fixed |= u64::from(symbol) << shift,
                Term::Slot(slot) => template.slots.push((slot, shift)),
            }
        }
        template
    }

    fn lookup(&mut self, predicate: (&str, usize), atom: &ast::Atom, wanted: bool) -> Lookup {
        let vocabulary = self.planner.vocabulary;
        let predicate = vocabulary.predicate(predicate);
        let wide = vocabulary.is_wide(predicate);
        let packed = vocabulary.packed(predicate);
        let (known, unknown): (Vec<_>, Vec<_>) =
            atom.terms.iter().enumerate().partition(|(position, name)| {
                *position < packed
                    && variable_index(self.rule, name).is_none_or(|slot| self.bound[slot])
            });
        let known: Vec<_> =
            known.into_iter().map(|(at, name)| (name, vocabulary.shift(at))).collect();
        let place = |position| if wide { position as u32 } else { vocabulary.shift(position) };
        let mask =
            known.iter().fold(vocabulary.head_mask(), |m, f| m | vocabulary.symbol_mask() << f.1);
        let head = vocabulary.head(predicate) | if wanted { WANTED } else { 0 };
        let lookup = Lookup {
            key: self.template(head, known.into_iter()),
            mask,
            sorted_by: !u64::MAX.checked_shr(mask.leading_ones()).unwrap_or(0),
            rest: unknown.into_iter().map(|(at, name)| (place(at), self.use_of(name))).collect(),
            wide,
            rigid: None,
        };
        // These variables mean something only within one literal.
        for (bound, role) in self.bound.iter_mut().zip(&self.roles) {
            *bound &= !matches!(role, Role::Universal | Role::Unbound);
        }
        lookup
    }

    fn output(&self, atom: &ast::Atom) -> Output {
        let vocabulary = self.planner.vocabulary;
        let predicate = vocabulary.predicate(signature(atom));
        let head = vocabulary.head(predicate);
        if vocabulary.is_wide(predicate) {
            return Output::Wide(
                predicate,
                atom.terms.iter().map(|name| self.term(name)).collect(),
            );
        }
        let fields = atom.terms.iter().enumerate().map(|(at, name)| (name, vocabulary.shift(at)));
        Output::Packed(self.template(head, fields))
    }
}
