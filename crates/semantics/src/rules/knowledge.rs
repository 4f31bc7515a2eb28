//! The knowledge, compiled, and the least model that it gives to a set of atoms.
//!
//! A predicate is *rigid* if only the knowledge speaks for it, and only from rigid predicates.
//! Its atoms are worked out once, so a map with a hundred thousand facts costs a cycle nothing.

use vgoal_syntax::ast::{Conclusion, Section};

use super::facts::Facts;
use super::matcher::Matcher;
use super::plan::Plan;
use super::planner::Planner;
use super::strata::Stratum;
use crate::LimitError;
use crate::hashing::Set;
use crate::limits::MAX_ATOMS;
use crate::vocabulary::{Atom, SYSTEM_CRASH};
use crate::walk::{self, signature};

struct Layer {
    rules: Vec<Plan>,
    /// For each literal that reads the layer's own predicates, the rule seeded with it. They are
    /// sorted by that predicate.
    continuations: Vec<(usize, Plan)>,
}

#[derive(Default)]
pub(crate) struct Knowledge {
    /// The facts whose predicates are not rigid.
    facts: Vec<Atom>,
    layers: Vec<Layer>,
    pub(crate) rigid_atoms: Vec<Atom>,
    /// For each rule, whether it matched while the rigid atoms were worked out.
    pub(crate) fired: Vec<bool>,
    /// The limit that this work hit, which every model then hits.
    too_large: Option<LimitError>,
}

impl Knowledge {
    /// Also tells the planner which predicates are rigid.
    pub(crate) fn compile(planner: &mut Planner<'_>, strata: &[Stratum<'_>]) -> Self {
        let (spec, vocabulary) = (planner.spec, planner.vocabulary);
        let revising = spec.rules.iter().filter(|rule| {
            matches!(rule.section, Section::Constraints | Section::Events | Section::Effects)
                && !matches!(rule.conclusion, Conclusion::Send(_))
        });
        let changing = walk::initial_beliefs(spec).chain(walk::goal_atoms(spec));
        let changing =
            changing.chain(revising.flat_map(|rule| rule.conclusion.atoms())).map(signature);
        let changing: Set<_> = changing.chain([(SYSTEM_CRASH, 0)]).collect();

        let mut matcher = Matcher::new(vocabulary, &spec.rules);
        let mut model = Facts::new(vocabulary.argument_bits);
        let (mut varying, mut rigid_atoms, mut too_large) = (Vec::new(), Vec::new(), None);
        for stratum in strata {
            let own: Set<_> = stratum.predicates.iter().copied().collect();
            let read = stratum.heads.iter().flat_map(|head| &spec.rules[head.0].body);
            let mut read = read.map(|literal| signature(&literal.atom));
            if !own.is_disjoint(&changing) || !read.all(|p| own.contains(&p) || planner.is_rigid(p))
            {
                varying.push(stratum);
                continue;
            }
            let closed = Self::plan(planner, &[stratum]).close(
                &[],
                &mut model,
                &mut matcher,
                &mut |_, _| {},
            );
            too_large = too_large.or(closed.err());
            planner.set_rigid(&stratum.predicates, model.atoms());
            rigid_atoms.extend(model.atoms());
        }
        rigid_atoms.sort_unstable();
        Self { rigid_atoms, fired: matcher.fired, too_large, ..Self::plan(planner, &varying) }
    }

    fn plan(planner: &mut Planner<'_>, strata: &[&Stratum<'_>]) -> Self {
        let rules = &planner.spec.rules;
        let facts = strata.iter().flat_map(|stratum| &stratum.facts).copied();
        let mut knowledge = Self { facts: planner.vocabulary.ground_set(facts), ..Self::default() };
        for stratum in strata {
            let own: Set<_> = stratum.predicates.iter().collect();
            let mut layer = Layer { rules: Vec::new(), continuations: Vec::new() };
            for &(index, head) in &stratum.heads {
                layer.rules.push(planner.plan(index, None, &[head]));
                for literal in
                    rules[index].body.iter().filter(|l| own.contains(&signature(&l.atom)))
                {
                    let predicate = planner.vocabulary.predicate(signature(&literal.atom));
                    layer
                        .continuations
                        .push((predicate, planner.plan(index, Some(&literal.atom), &[head])));
                }
            }
            layer.continuations.sort_by_key(|continuation| continuation.0);
            knowledge.layers.extend(Some(layer).filter(|layer| !layer.rules.is_empty()));
        }
        knowledge
    }

    /// Makes `model` the least model of `atoms`, but for the rigid atoms. `derived` hears each
    /// rule's new conclusions.
    pub(crate) fn close(
        &self,
        atoms: &[Atom],
        model: &mut Facts,
        matcher: &mut Matcher<'_>,
        derived: &mut impl FnMut(usize, &[Atom]),
    ) -> Result<(), LimitError> {
        if let Some(limit) = &self.too_large {
            return Err(limit.clone());
        }
        model.reset(atoms);
        if !self.facts.is_empty() {
            matcher.out.clone_from(&self.facts);
            model.absorb(&mut matcher.out);
        }
        let mut fresh = Vec::new();
        for layer in &self.layers {
            let mut keep = |plan: &Plan,
                            matcher: &mut Matcher<'_>,
                            model: &mut Facts,
                            fresh: &mut Vec<Atom>| {
                model.absorb(&mut matcher.out);
                derived(plan.rule, &matcher.out);
                if !layer.continuations.is_empty() {
                    fresh.extend_from_slice(&matcher.out);
                }
                let too_many = || LimitError::Atoms(matcher.rules[plan.rule].span);
                (model.atoms().len() <= MAX_ATOMS).then_some(()).ok_or_else(too_many)
            };
            for plan in &layer.rules {
                matcher.out.clear();
                if matcher.run(plan, model, &[])? {
                    keep(plan, matcher, model, &mut fresh)?;
                }
            }
            // A new match must use a new atom, so only those are followed up.
            while !fresh.is_empty() {
                let mut last_round = std::mem::take(&mut fresh);
                last_round.sort_unstable();
                let vocabulary = matcher.vocabulary;
                for atoms in last_round
                    .chunk_by(|a, b| vocabulary.predicate_of(*a) == vocabulary.predicate_of(*b))
                {
                    let predicate = vocabulary.predicate_of(atoms[0]);
                    let first = layer.continuations.partition_point(|entry| entry.0 < predicate);
                    for (_, plan) in
                        layer.continuations[first..].iter().take_while(|entry| entry.0 == predicate)
                    {
                        matcher.out.clear();
                        for &atom in atoms {
                            matcher.run(plan, model, &[(0, atom)])?;
                        }
                        keep(plan, matcher, model, &mut fresh)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Whether the atom is in a model that [`Self::close`] made.
    pub(crate) fn holds(&self, model: &Facts, atom: Atom) -> bool {
        model.contains(atom) || self.rigid_atoms.binary_search(&atom).is_ok()
    }
}
