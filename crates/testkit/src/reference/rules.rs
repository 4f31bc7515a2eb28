//! Matches a rule by trying every constant for every variable.

use std::collections::{BTreeMap, BTreeSet};

use vgoal_syntax::ast::{Atom, Literal, Name, Rule, Section, Spec, Variable};

pub(super) type Atoms = BTreeSet<String>;
pub(super) type Binding = BTreeMap<String, String>;

pub(super) fn value(term: &Name, binding: &Binding) -> String {
    binding.get(&term.text).unwrap_or(&term.text).clone()
}

pub(super) fn named(name: &str, atom: &Atom, binding: &Binding) -> String {
    let terms: Vec<_> = atom.terms.iter().map(|term| value(term, binding)).collect();
    if terms.is_empty() { name.to_owned() } else { format!("{name}({})", terms.join(",")) }
}

pub(super) fn ground(atom: &Atom, binding: &Binding) -> String {
    named(&atom.name.text, atom, binding)
}

pub(super) fn name_of(atom: &str) -> &str {
    atom.split('(').next().unwrap_or(atom)
}

pub(super) struct Rules<'s> {
    pub(super) spec: &'s Spec,
    pub(super) constants: Vec<String>,
}

impl Rules<'_> {
    pub(super) fn of(&self, section: Section) -> impl Iterator<Item = &Rule> {
        self.spec.rules.iter().filter(move |rule| rule.section == section)
    }

    fn extensions(&self, binding: &Binding, variables: &[&Variable]) -> Vec<Binding> {
        variables.iter().fold(vec![binding.clone()], |bindings, variable| {
            let domain = self
                .spec
                .domains
                .iter()
                .find(|d| variable.domain.as_ref().is_some_and(|n| n.text == d.name.text));
            let values = domain.map_or(self.constants.clone(), |d| {
                d.value.iter().map(|v| v.text.clone()).collect()
            });
            let with = |binding: &Binding, value: &String| {
                let mut binding = binding.clone();
                binding.insert(variable.name.text.clone(), value.clone());
                binding
            };
            bindings
                .iter()
                .flat_map(|binding| values.iter().map(|value| with(binding, value)))
                .collect()
        })
    }

    /// The bindings that pass `given` and under which the rule's conditions hold.
    pub(super) fn matches(
        &self,
        rule: &Rule,
        atoms: &Atoms,
        given: impl Fn(&Binding) -> bool,
    ) -> Vec<Binding> {
        let (action, conditions) =
            rule.body.split_at(usize::from(rule.section == Section::Effects));
        let mentions = |literal: &Literal, v: &Variable| {
            literal.atom.terms.iter().any(|t| t.text == v.name.text)
        };
        let (local, fixed): (Vec<_>, Vec<_>) = rule.variables.iter().partition(|v| {
            let in_trigger =
                rule.trigger.iter().flat_map(|m| m.terms()).any(|t| t.text == v.name.text);
            let universal = v.is_forall && rule.conclusion_terms().all(|t| t.text != v.name.text);
            let only_negated =
                v.domain.is_none() && conditions.iter().all(|l| l.negated || !mentions(l, v));
            !in_trigger
                && !action.iter().any(|literal| mentions(literal, v))
                && (universal || only_negated)
        });
        let holds = |literal: &Literal, binding: &Binding| {
            let own: Vec<_> = local.iter().copied().filter(|v| mentions(literal, v)).collect();
            let prefix = if literal.wanted { "a-goal-" } else { "" };
            let present = |binding: &Binding| {
                atoms.contains(&format!("{prefix}{}", ground(&literal.atom, binding)))
            };
            self.extensions(binding, &own).iter().all(|binding| present(binding) != literal.negated)
        };
        let mut all = self.extensions(&Binding::new(), &fixed);
        all.retain(|binding| {
            given(binding) && conditions.iter().all(|literal| holds(literal, binding))
        });
        all
    }

    pub(super) fn conclude<'r>(
        &self,
        rules: impl Iterator<Item = &'r Rule>,
        atoms: &Atoms,
    ) -> Atoms {
        let mut concluded = Atoms::new();
        for rule in rules {
            for binding in self.matches(rule, atoms, |_| true) {
                concluded.extend(rule.conclusion.atoms().map(|atom| ground(atom, &binding)));
            }
        }
        concluded
    }

    /// Each knowledge rule here concludes one atom.
    pub(super) fn model(&self, atoms: &Atoms) -> Atoms {
        let head = |rule: &Rule| {
            rule.conclusion.atoms().map(|atom| atom.name.text.clone()).collect::<String>()
        };
        let mut levels: BTreeMap<String, usize> = BTreeMap::new();
        for _ in self.of(Section::Knowledge) {
            for (rule, literal) in
                self.of(Section::Knowledge).flat_map(|r| r.body.iter().map(move |l| (r, l)))
            {
                let least = levels.get(&literal.atom.name.text).unwrap_or(&0)
                    + usize::from(literal.negated);
                let level = levels.entry(head(rule)).or_default();
                *level = least.max(*level);
            }
        }
        let mut model = atoms.clone();
        model.extend(self.spec.facts.iter().map(|fact| ground(fact, &Binding::new())));
        for level in 0..=levels.values().copied().max().unwrap_or(0) {
            let rules = || {
                self.of(Section::Knowledge)
                    .filter(|rule| *levels.get(&head(rule)).unwrap_or(&0) == level)
            };
            loop {
                let concluded = self.conclude(rules(), &model);
                if concluded.is_subset(&model) {
                    break;
                }
                model.extend(concluded);
            }
        }
        model
    }
}
