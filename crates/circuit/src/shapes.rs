//! Bits that differ only in which members of a fleet they are about.

use std::collections::{BTreeMap, BTreeSet};

use vgoal_semantics::symbolic::Symbolic;
use vgoal_semantics::{Agent, Program};

use crate::bits::{Bit, Link};

/// For each agent, the position of the first in its fleet.
#[derive(Clone)]
pub(crate) struct Fleets(Vec<usize>);

impl Fleets {
    pub(crate) fn new(program: &Program) -> Self {
        let mut firsts = BTreeMap::new();
        let fleet = |(position, agent): (usize, &Agent)| {
            let name = agent.name().trim_end_matches(|letter: char| letter.is_ascii_digit());
            *firsts.entry(name.to_owned()).or_insert(position)
        };
        Self(program.agents().iter().enumerate().map(fleet).collect())
    }

    /// The bit that stands for all that say the same of other agents.
    pub(crate) fn shape(&self, symbolic: &Symbolic<'_>, bit: Bit) -> Bit {
        let (blank, fleets) = (|atom| symbolic.without_agents(atom), &self.0);
        match bit {
            Bit::Starting | Bit::Crashed | Bit::Idle => bit,
            Bit::Shared(atom) => Bit::Shared(blank(atom)),
            Bit::Belief(agent, atom) => Bit::Belief(fleets[agent], blank(atom)),
            Bit::Goal(agent, atom) => Bit::Goal(fleets[agent], blank(atom)),
            Bit::Queued(agent, count) => Bit::Queued(fleets[agent], count),
            Bit::Mail(Link { to, from }, place, (mood, atom)) => {
                Bit::Mail(Link { to: fleets[to], from: fleets[from] }, place, (mood, blank(atom)))
            }
        }
    }
}

/// The bits that runs have shown, and those that are just like many of them. What one robot was
/// seen to do, its fellows can probably do too.
#[derive(Clone)]
pub(crate) struct Sightings {
    fleets: Fleets,
    by_shape: BTreeMap<Bit, BTreeSet<Bit>>,
    /// The shapes that are rare, but have shown that they matter.
    missed: BTreeSet<Bit>,
}

impl Sightings {
    pub(crate) fn new(program: &Program) -> Self {
        Self { fleets: Fleets::new(program), by_shape: BTreeMap::new(), missed: BTreeSet::new() }
    }

    /// Mail must be given by its first place. Says whether the bit was not yet allowed. If it
    /// `is_missed` by a circuit, all of its shape are allowed from now on.
    pub(crate) fn add(&mut self, symbolic: &Symbolic<'_>, bit: Bit, is_missed: bool) -> bool {
        let (is_new, shape) = (!self.allows(symbolic, bit), self.fleets.shape(symbolic, bit));
        self.by_shape.entry(shape).or_default().insert(bit);
        self.missed.extend((is_new && is_missed).then_some(shape));
        is_new
    }

    pub(crate) fn allows(&self, symbolic: &Symbolic<'_>, bit: Bit) -> bool {
        let (many, shape) = ((self.fleets.0.len() / 4).max(2), self.fleets.shape(symbolic, bit));
        let alike = self.by_shape.get(&shape);
        self.missed.contains(&shape)
            || alike.is_some_and(|alike| alike.len() >= many || alike.contains(&bit))
    }
}
