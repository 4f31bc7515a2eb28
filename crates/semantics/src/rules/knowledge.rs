//! The knowledge, compiled, and the least model that it gives to a set of atoms.
//!
//! A predicate is *rigid* if only the knowledge speaks for it, and only from rigid predicates.
//! Its atoms are worked out once, so a map with a hundred thousand facts costs a cycle nothing.

use super::facts::Facts;
use super::matcher::Matcher;
use super::plan::Plan;
use super::planner::Planner;
use super::strata::{Head, Stratum};
use crate::LimitError;
use crate::hashing::Set;
use crate::index::{Predicate, RuleId};
use crate::limits::MAX_ATOMS;
use crate::lowered::{Model, Purpose};
use crate::vocabulary::Atom;

/// The rules of one stratum.
#[derive(Default)]
struct Layer {
    rules: Vec<Plan>,
    /// For each literal that reads the layer's own predicates, the rule seeded with it. They are
    /// sorted by that predicate.
    continuations: Vec<(Predicate, Plan)>,
}

#[derive(Default)]
pub(crate) struct Knowledge {
    /// The facts whose predicates are not rigid.
    facts: Vec<Atom>,
    layers: Vec<Layer>,
    rigid_atoms: Vec<Atom>,
    /// For each rule, whether it matched while the rigid atoms were worked out.
    pub(crate) fired: Vec<bool>,
    /// The limit that this work hit, which every model then hits.
    too_large: Option<LimitError>,
}

/// The predicates that something other than the knowledge speaks for.
fn changing_predicates(model: &Model) -> Set<Predicate> {
    let conclusions = model.rules.iter().flat_map(|rule| rule.conclusions());
    let revised = conclusions.filter_map(|(purpose, atom)| match purpose {
        Purpose::Constrain
        | Purpose::Believe
        | Purpose::Forget
        | Purpose::Adopt
        | Purpose::Drop => Some(atom),
        Purpose::Derive | Purpose::Enable | Purpose::Send => None,
    });
    let atoms = model.initial_beliefs().chain(model.goal_atoms()).chain(revised);
    atoms.map(|atom| atom.predicate).chain([model.vocabulary.system_crash()]).collect()
}

impl Knowledge {
    /// Also tells the planner which predicates are rigid.
    pub(crate) fn compile(planner: &mut Planner<'_>, strata: &[Stratum]) -> Self {
        let model = planner.model;
        let changing = changing_predicates(model);
        let mut matcher = Matcher::new(&model.vocabulary, &model.rules);
        let mut closure = Facts::new(model.vocabulary.argument_bits);
        let mut varying = Vec::new();
        let mut rigid_atoms = Vec::new();
        let mut too_large = None;
        for stratum in strata {
            let defined: Set<_> = stratum.predicates.iter().copied().collect();
            let literals =
                stratum.heads.iter().flat_map(|head| model.rules[head.rule].read_literals());
            let mut read = literals.map(|literal| literal.atom.predicate);
            let reads_only_rigid =
                read.all(|read| defined.contains(&read) || planner.is_rigid(read));
            if !defined.is_disjoint(&changing) || !reads_only_rigid {
                varying.push(stratum);
                continue;
            }
            let knowledge = Self::plan(planner, &[stratum]);
            let closed = knowledge.close(&[], &mut closure, &mut matcher, &mut |_, _| {});
            too_large = too_large.or(closed.err());
            planner.set_rigid(&stratum.predicates, closure.atoms());
            rigid_atoms.extend(closure.atoms());
        }
        rigid_atoms.sort_unstable();
        Self { rigid_atoms, fired: matcher.fired, too_large, ..Self::plan(planner, &varying) }
    }

    fn plan(planner: &mut Planner<'_>, strata: &[&Stratum]) -> Self {
        let model = planner.model;
        let facts =
            strata.iter().flat_map(|stratum| &stratum.facts).map(|&index| &model.facts[index]);
        let with_rules = strata.iter().filter(|stratum| !stratum.heads.is_empty());
        let layers = with_rules.map(|stratum| Layer::plan(planner, stratum)).collect();
        Self { facts: model.ground_set(facts), layers, ..Self::default() }
    }

    /// Makes `closure` the least model of `atoms`, but for the rigid atoms. `derived` hears each
    /// rule's new conclusions.
    pub(crate) fn close(
        &self,
        atoms: &[Atom],
        closure: &mut Facts,
        matcher: &mut Matcher<'_>,
        derived: &mut impl FnMut(RuleId, &[Atom]),
    ) -> Result<(), LimitError> {
        if let Some(limit) = &self.too_large {
            return Err(limit.clone());
        }
        closure.reset(atoms);
        if !self.facts.is_empty() {
            matcher.out.clone_from(&self.facts);
            closure.absorb(&mut matcher.out);
        }
        self.layers.iter().try_for_each(|layer| layer.close(closure, matcher, derived))
    }

    /// The facts that are not rigid, or the limit that the rigid ones hit.
    pub(crate) fn facts(&self) -> Result<&[Atom], LimitError> {
        self.too_large.clone().map_or(Ok(&self.facts), Err)
    }

    /// The rules of each stratum, and whether they read their own conclusions.
    pub(crate) fn layers(&self) -> impl Iterator<Item = (&[Plan], bool)> {
        self.layers.iter().map(|layer| (&layer.rules[..], !layer.continuations.is_empty()))
    }

    pub(crate) fn is_rigid(&self, atom: Atom) -> bool {
        self.rigid_atoms.binary_search(&atom).is_ok()
    }

    /// Whether the atom is in a model that [`Self::close`] made.
    pub(crate) fn holds(&self, closure: &Facts, atom: Atom) -> bool {
        closure.contains(atom) || self.is_rigid(atom)
    }
}

impl Layer {
    fn plan(planner: &mut Planner<'_>, stratum: &Stratum) -> Self {
        let defined: Set<_> = stratum.predicates.iter().collect();
        let mut layer = Self::default();
        for Head { rule, atom } in &stratum.heads {
            layer.rules.push(planner.plan(*rule, &[], &[atom]));
            let model = planner.model;
            for read in model.rules[*rule].literals().map(|literal| &literal.atom) {
                if defined.contains(&read.predicate) {
                    // No atom is an instance of a literal over an empty domain, so all is tried again.
                    let seed = Some(read).filter(|_| !model.is_vacuous(&model.rules[*rule], read));
                    let plan = planner.plan(*rule, seed.as_slice(), &[atom]);
                    layer.continuations.push((read.predicate, plan));
                }
            }
        }
        layer.continuations.sort_by_key(|&(predicate, _)| predicate);
        layer
    }

    fn continuations_of(&self, predicate: Predicate) -> impl Iterator<Item = &Plan> {
        let first = self.continuations.partition_point(|&(other, _)| other < predicate);
        let matching =
            self.continuations[first..].iter().take_while(move |&&(other, _)| other == predicate);
        matching.map(|(_, plan)| plan)
    }

    #[inline]
    fn close(
        &self,
        closure: &mut Facts,
        matcher: &mut Matcher<'_>,
        derived: &mut impl FnMut(RuleId, &[Atom]),
    ) -> Result<(), LimitError> {
        let mut fresh = Vec::new();
        let mut keep =
            |plan: &Plan, out: &mut Vec<Atom>, closure: &mut Facts, fresh: &mut Vec<Atom>| {
                closure.absorb(out);
                derived(plan.rule, out);
                if !self.continuations.is_empty() {
                    fresh.extend_from_slice(out);
                }
                if closure.atoms().len() > MAX_ATOMS {
                    Err(LimitError::Atoms(plan.span))
                } else {
                    Ok(())
                }
            };
        for plan in &self.rules {
            matcher.out.clear();
            if matcher.run(plan, closure, &[])? {
                keep(plan, &mut matcher.out, closure, &mut fresh)?;
            }
        }
        // A new match must use a new atom, so only those are followed up.
        while !fresh.is_empty() {
            let mut last_round = std::mem::take(&mut fresh);
            last_round.sort_unstable();
            let vocabulary = matcher.vocabulary;
            let predicate = |atom: &Atom| vocabulary.predicate_of(*atom);
            for atoms in last_round.chunk_by(|a, b| predicate(a) == predicate(b)) {
                for plan in self.continuations_of(predicate(&atoms[0])) {
                    matcher.out.clear();
                    for &atom in atoms {
                        matcher.run(plan, closure, &[atom.into()])?;
                    }
                    closure.moved = 0;
                    keep(plan, &mut matcher.out, closure, &mut fresh)?;
                    // A counter adds an atom a round, for up to a million rounds.
                    if vocabulary.has_unwritten_numbers() {
                        matcher
                            .spend(closure.moved / 64, plan)
                            .map_err(|_| LimitError::Counting(plan.span))?;
                    }
                }
            }
        }
        Ok(())
    }
}
