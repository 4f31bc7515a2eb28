//! Matches a rule by trying every constant for every variable.

use std::collections::{BTreeMap, BTreeSet};

use vgoal_syntax::ast::{
    Atom, Conjunction, Count, Counted, Literal, Name, Quantified, Rule, Section, Spec, Variable,
};

use super::terms::{Binding, Terms};

pub(super) type Atoms = BTreeSet<String>;

fn mentions<'t>(terms: impl IntoIterator<Item = &'t Name>, variable: &Variable) -> bool {
    terms.into_iter().flat_map(Name::operands).any(|name| name.text == variable.name.text)
}

fn has_plainly<'t>(terms: impl IntoIterator<Item = &'t Name>, variable: &Variable) -> bool {
    terms.into_iter().any(|term| term.text == variable.name.text)
}

fn alternatives(count: &Count) -> &[Conjunction] {
    let Counted::Alternatives(all) = &count.body else { unreachable!("it stands in a rule") };
    all
}

/// The literals within the counts of some terms.
fn counted_in<'t>(terms: impl Iterator<Item = &'t Name>) -> Vec<&'t Literal> {
    let bodies = terms.flat_map(Name::counts).flat_map(|(_, count)| alternatives(count));
    bodies.flat_map(|body| body.literals.iter().chain(counted_in(body.terms()))).collect()
}

pub(super) fn counted_literals(rule: &Rule) -> Vec<&Literal> {
    counted_in(rule.body_terms().chain(rule.conclusion_terms()))
}

pub(super) fn arguments(atom: &str) -> impl Iterator<Item = String> {
    atom.split(['(', ',', ')']).skip(1).filter(|part| !part.is_empty()).map(String::from)
}

pub(super) fn name_of(atom: &str) -> &str {
    atom.split('(').next().unwrap_or(atom)
}

pub(super) struct Rules<'s> {
    pub(super) spec: &'s Spec,
    pub(super) terms: Terms<'s>,
}

impl Rules<'_> {
    pub(super) fn of(&self, section: Section) -> impl Iterator<Item = &Rule> {
        self.spec.rules.iter().filter(move |rule| rule.section == section)
    }

    /// The atoms that have a value, with their quantifiers written out.
    pub(super) fn written_out<'a>(
        &self,
        plain: impl IntoIterator<Item = &'a Atom>,
        quantified: &[Quantified],
        binding: &Binding,
    ) -> Atoms {
        let mut atoms: Atoms =
            plain.into_iter().filter_map(|atom| self.terms.ground(atom, binding)).collect();
        for Quantified { variables, atom, .. } in quantified {
            let bindings = self.terms.extensions(binding, &Vec::from_iter(variables), &[]);
            atoms.extend(bindings.iter().filter_map(|binding| self.terms.ground(atom, binding)));
        }
        atoms
    }

    /// The bindings under which the rule's conditions hold and its trigger or action `is_given`.
    /// `given` has the constants of that.
    pub(super) fn matches(
        &self,
        rule: &Rule,
        atoms: &Atoms,
        given: &[String],
        is_given: impl Fn(&Binding) -> bool,
    ) -> Vec<Binding> {
        let constants = BTreeSet::from_iter(
            atoms.iter().flat_map(|atom| arguments(atom)).chain(given.to_vec()),
        );
        let constants = Vec::from_iter(constants);
        let (action, conditions) =
            rule.body.split_at(usize::from(rule.section == Section::Effects));
        let trigger = rule.trigger.iter().flat_map(|message| message.terms());
        let given_terms: Vec<_> =
            trigger.chain(action.iter().flat_map(|first| &first.atom.terms)).collect();
        let (local, fixed): (Vec<_>, Vec<_>) = rule.variables.iter().partition(|v| {
            let universal = v.is_forall && !mentions(rule.conclusion_terms(), v);
            let only_negated = !v.has_domain()
                && conditions.iter().all(|l| l.negated || !has_plainly(&l.atom.terms, v));
            !has_plainly(given_terms.clone(), v) && (universal || only_negated)
        });
        let for_all = |terms: Vec<&Name>, binding: &Binding, test: &dyn Fn(&Binding) -> bool| {
            let universal: Vec<_> =
                local.iter().copied().filter(|v| mentions(terms.clone(), v)).collect();
            // Also where a domain is empty, what needs none of those variables must have a value.
            let mut others =
                terms.iter().filter(|term| universal.iter().all(|v| !mentions([**term], v)));
            let counted = |binding| self.with_counts(terms.iter().copied(), binding, atoms);
            others.all(|term| {
                self.terms.value(term, &self.with_counts([*term], binding, atoms)).is_some()
            }) && self
                .terms
                .extensions(binding, &universal, &constants)
                .iter()
                .all(|b| test(&counted(b)))
        };
        let holds = |literal, binding: &Binding| self.holds(literal, binding, atoms);
        let all = self.terms.extensions(&Binding::new(), &fixed, &constants);
        let counted = |binding| self.with_counts(rule.conclusion_terms(), binding, atoms);
        let mut all = Vec::from_iter(all.iter().map(counted));
        all.retain(|binding| {
            for_all(given_terms.clone(), binding, &is_given)
                && conditions.iter().all(|literal| {
                    for_all(Vec::from_iter(&literal.atom.terms), binding, &|b| holds(literal, b))
                })
                && rule.comparisons.iter().all(|test| {
                    for_all(vec![&test.left, &test.right], binding, &|b| {
                        self.terms.compare(test, b) == Some(true)
                    })
                })
                && rule.conclusion_terms().all(|term| self.terms.value(term, binding).is_some())
        });
        all
    }

    fn holds(&self, literal: &Literal, binding: &Binding, atoms: &Atoms) -> bool {
        let prefix = if literal.wanted { "a-goal-" } else { "" };
        let atom = self.terms.ground(&literal.atom, binding);
        atom.is_some_and(|atom| atoms.contains(&format!("{prefix}{atom}")) != literal.negated)
    }

    /// The binding with the value of each count in the terms, under the text of that.
    fn with_counts<'t>(
        &self,
        terms: impl IntoIterator<Item = &'t Name>,
        binding: &Binding,
        atoms: &Atoms,
    ) -> Binding {
        let mut extended = binding.clone();
        for (term, count) in terms.into_iter().flat_map(Name::counts) {
            let constants = BTreeSet::from_iter(atoms.iter().flat_map(|atom| arguments(atom)));
            let holds = |body: &Conjunction, binding: &Binding| {
                let binding = &self.with_counts(body.terms(), binding, atoms);
                body.literals.iter().all(|literal| self.holds(literal, binding, atoms))
                    && body
                        .comparisons
                        .iter()
                        .all(|test| self.terms.compare(test, binding) == Some(true))
            };
            let mut values = self.terms.extensions(
                binding,
                &Vec::from_iter(&count.variables),
                &Vec::from_iter(constants),
            );
            values.retain(|value| alternatives(count).iter().any(|body| holds(body, value)));
            extended.insert(term.text.clone(), values.len().to_string());
        }
        extended
    }

    pub(super) fn conclude<'r>(
        &self,
        rules: impl Iterator<Item = &'r Rule>,
        atoms: &Atoms,
    ) -> Atoms {
        let mut concluded = Atoms::new();
        for rule in rules {
            for binding in self.matches(rule, atoms, &[], |_| true) {
                concluded.extend(self.written_out(rule.conclusion.atoms(), &[], &binding));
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
            for rule in self.of(Section::Knowledge) {
                let own = rule.body.iter().map(|literal| (literal, literal.negated));
                let counted = counted_literals(rule).into_iter().map(|literal| (literal, true));
                for (literal, must_be_settled) in own.chain(counted) {
                    let least = levels.get(&literal.atom.name.text).unwrap_or(&0)
                        + usize::from(must_be_settled);
                    let level = levels.entry(head(rule)).or_default();
                    *level = least.max(*level);
                }
            }
        }
        let mut model = atoms.clone();
        model.extend(self.written_out(
            &self.spec.facts,
            &self.spec.quantified_facts,
            &Binding::new(),
        ));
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
