//! What the bits of a state stand for, and sets of atoms that hold under conditions.

use std::collections::BTreeMap;

use vgoal_aig::Lit;
use vgoal_semantics::Atom;
use vgoal_syntax::ast::Mood;

use crate::GroundError;
use crate::pace::Pace;

/// A message without its sender.
pub(crate) type Letter = (Mood, Atom);

/// The way from one agent to another, by their positions. Links sort as inboxes list them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Link {
    pub(crate) to: usize,
    pub(crate) from: usize,
}

/// Agents are given by their position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Bit {
    /// The step into an initial state is still to come. Only chosen goals need one.
    Starting,
    Crashed,
    /// Nobody has a goal. It follows from the other bits, and spares a reader from knowing them all.
    Idle,
    Shared(Atom),
    Belief(usize, Atom),
    Goal(usize, Atom),
    /// Exactly this many goal bases are still to come.
    Queued(usize, usize),
    /// The message is at this place among those from one sender.
    Mail(Link, usize, Letter),
}

impl Bit {
    /// The same, but a message is moved to the first place.
    pub(crate) fn at_front(self) -> Self {
        match self {
            Self::Mail(link, _, letter) => Self::Mail(link, 0, letter),
            other => other,
        }
    }
}

/// A state whose bits are outputs of a circuit. Those that it lacks are false.
pub(crate) type Bits = BTreeMap<Bit, Lit>;

/// Atoms, each with the condition under which it is in the set.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Set {
    /// Sorted.
    pub(crate) atoms: Vec<Atom>,
    pub(crate) conditions: Vec<Lit>,
}

impl Set {
    pub(crate) fn get(&self, atom: Atom) -> Lit {
        self.atoms.binary_search(&atom).map_or(Lit::FALSE, |index| self.conditions[index])
    }

    pub(crate) fn set(&mut self, atom: Atom, condition: Lit) {
        match self.atoms.binary_search(&atom) {
            Ok(index) => self.conditions[index] = condition,
            Err(_) if condition == Lit::FALSE => {}
            Err(index) => {
                self.atoms.insert(index, atom);
                self.conditions.insert(index, condition);
            }
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (Atom, Lit)> {
        self.atoms.iter().copied().zip(self.conditions.iter().copied())
    }
}

/// The messages on a link, place by place. A place holds at most one.
pub(crate) type Places = Vec<Vec<(Letter, Lit)>>;

#[derive(Clone, Default)]
pub(crate) struct Local {
    /// The shared ones too.
    pub(crate) beliefs: Set,
    pub(crate) goals: Set,
    pub(crate) queued: Vec<(usize, Lit)>,
    /// By the position of the sender.
    pub(crate) inbox: BTreeMap<usize, Places>,
}

/// The same as [`Bits`], by agent.
#[derive(Default)]
pub(crate) struct Symbols {
    pub(crate) starting: Lit,
    pub(crate) crashed: Lit,
    pub(crate) idle: Lit,
    pub(crate) shared: Set,
    pub(crate) agents: Vec<Local>,
}

impl Symbols {
    pub(crate) fn new(
        bits: &Bits,
        agents: &[vgoal_semantics::Agent],
        pace: &Pace<'_>,
    ) -> Result<Self, GroundError> {
        let mut state = Self { agents: vec![Local::default(); agents.len()], ..Self::default() };
        for (&bit, &lit) in bits {
            pace.tick()?;
            match bit {
                Bit::Starting => state.starting = lit,
                Bit::Crashed => state.crashed = lit,
                Bit::Idle => state.idle = lit,
                Bit::Shared(atom) => state.shared.set(atom, lit),
                Bit::Belief(agent, atom) => state.agents[agent].beliefs.set(atom, lit),
                Bit::Goal(agent, atom) => state.agents[agent].goals.set(atom, lit),
                Bit::Queued(agent, count) => state.agents[agent].queued.push((count, lit)),
                Bit::Mail(link, place, letter) => {
                    let places = state.agents[link.to].inbox.entry(link.from).or_default();
                    places.resize(places.len().max(place + 1), Vec::new());
                    places[place].push((letter, lit));
                }
            }
        }
        for (local, _) in
            state.agents.iter_mut().zip(agents).filter(|(_, agent)| !agent.is_service())
        {
            for (atom, lit) in state.shared.iter() {
                pace.tick()?;
                local.beliefs.set(atom, lit);
            }
        }
        Ok(state)
    }
}
