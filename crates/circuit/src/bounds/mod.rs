//! Which bits a circuit has. They are found by following what the rules could do, step by step.

mod front;
mod scout;
mod scouting;

use std::collections::{BTreeMap, BTreeSet};

use vgoal_aig::Lit;
use vgoal_semantics::symbolic::Symbolic;
use vgoal_semantics::{Atom, Program};

use self::front::{Find, Front};
use crate::GroundError;
use crate::bits::{Bit, Bits, Letter, Link, Symbols};
use crate::builder::{Builder, MAX_GATES, UNKNOWN};
use crate::pace::Pace;
use crate::shapes::Sightings;

/// Enough for most systems, and few enough that a long road is not followed to its end.
const FIRST_STEPS: usize = 32;
/// After so many, steps start from the [`Front`] for as long as that finds something.
const MANY_STEPS: usize = 256;
/// If runs keep missing bits, they are no guide.
const MOST_SCOUTED_WIDENINGS: u32 = 8;

/// The bits that a circuit will have. They only grow.
#[derive(Clone)]
pub struct Bounds {
    /// All but mail, each with whether it is true for as long as the system has not crashed.
    pub(crate) bits: BTreeMap<Bit, bool>,
    pub(crate) initial: BTreeSet<Bit>,
    pub(crate) letters: BTreeMap<Link, BTreeSet<Letter>>,
    /// How many messages a link has places for.
    pub(crate) capacity: usize,
    /// All but the initial bits, in the order in which they were found.
    finds: Vec<Find>,
    steps_taken: usize,
    steps_allowed: usize,
    is_closed: bool,
    /// If there are sightings, other bits are refused.
    sightings: Option<Sightings>,
    refused: BTreeSet<Bit>,
    /// How often bits were added blindly, and how often by runs.
    widenings: u32,
    scoutings: u32,
    /// Whether scouting has been put off, and may yet begin.
    may_scout: bool,
}

fn initial_bits(program: &Program) -> BTreeSet<Bit> {
    let symbolic = Symbolic::new(program);
    let mut bits = BTreeSet::new();
    for (position, agent) in program.agents().iter().enumerate() {
        let belief = |&atom| {
            if symbolic.shares(agent, atom) {
                Bit::Shared(atom)
            } else {
                Bit::Belief(position, atom)
            }
        };
        bits.extend(Symbolic::initial_beliefs(agent).iter().map(belief));
    }
    if program.has_any_goals() {
        let queues = program.agents().iter().enumerate();
        bits.extend(queues.map(|(position, agent)| Bit::Queued(position, agent.goals().len())));
        bits.insert(Bit::Starting);
        return bits;
    }
    let state = program.initial_state();
    for (position, local) in state.agents.iter().enumerate() {
        bits.extend(local.mind.goals.iter().map(|&goal| Bit::Goal(position, goal)));
        bits.insert(Bit::Queued(position, local.queued));
    }
    bits.extend(state.agents.iter().all(|local| local.mind.goals.is_empty()).then_some(Bit::Idle));
    bits
}

impl Bounds {
    /// The bounds to start with.
    pub fn new(program: &Program) -> Self {
        let initial = initial_bits(program);
        Self {
            bits: initial.iter().map(|&bit| (bit, true)).collect(),
            initial,
            letters: BTreeMap::new(),
            capacity: 1,
            finds: Vec::new(),
            steps_taken: 0,
            steps_allowed: FIRST_STEPS,
            is_closed: false,
            sightings: None,
            refused: BTreeSet::new(),
            widenings: 0,
            scoutings: 0,
            may_scout: false,
        }
    }

    /// The goals that the next circuit will have bits for, each after the position of its agent.
    pub fn goals(
        &mut self,
        program: &Program,
        is_stopped: &dyn Fn() -> bool,
    ) -> Result<Vec<(usize, Atom)>, GroundError> {
        self.extend(program, is_stopped)?;
        let goal = |bit: &Bit| match *bit {
            Bit::Goal(position, atom) => Some((position, atom)),
            _ => None,
        };
        Ok(self.bits.keys().filter_map(goal).collect())
    }

    /// Follows the rules twice as far, for when a step [needs another bit](crate::Escapes::unlisted).
    pub fn add_bits(&mut self) {
        self.steps_allowed *= 2;
        self.widenings += 1;
        if self.widenings > MOST_SCOUTED_WIDENINGS {
            self.sightings = None;
        }
        for bit in std::mem::take(&mut self.refused) {
            self.insert(bit);
            self.is_closed = false;
        }
    }

    /// Follows the rules until they find no other bit. That spares many rounds of [`Self::add_bits`]
    /// on a long road, but fails where only a proof could show that the road ends.
    #[doc(hidden)]
    pub fn add_all_bits(
        &mut self,
        program: &Program,
        is_stopped: &dyn Fn() -> bool,
    ) -> Result<(), GroundError> {
        const GATES_PER_BIT: usize = 16;
        self.is_closed &= self.sightings.take().is_none();
        while !self.is_closed {
            if self.finds.len() > MAX_GATES / GATES_PER_BIT {
                return Err(GroundError::TooLarge);
            }
            self.steps_allowed += self.steps_allowed / 4;
            self.extend(program, is_stopped)?;
        }
        Ok(())
    }

    /// Makes room for more messages, for when [a link is full](crate::Escapes::full_link).
    pub fn add_places(&mut self) {
        self.capacity += 1 + self.capacity / 4;
    }

    /// The places on a link. It never holds one message twice.
    pub(crate) fn places(&self, link: Link, capacity: usize) -> usize {
        self.letters.get(&link).map_or(1, |letters| capacity.min(letters.len()))
    }

    pub(crate) fn has_letter(&self, link: Link, letter: Letter) -> bool {
        self.letters.get(&link).is_some_and(|letters| letters.contains(&letter))
    }

    /// Whether a link has a place for each of its messages.
    pub(crate) fn is_roomy(&self, link: Link) -> bool {
        self.letters.get(&link).is_none_or(|letters| letters.len() <= self.capacity)
    }

    /// Each bit, and whether it is constant.
    pub(crate) fn all(&self, capacity: usize) -> impl Iterator<Item = (Bit, bool)> {
        let mail = self.letters.iter().flat_map(move |(&link, letters)| {
            let places = 0..self.places(link, capacity);
            places.flat_map(move |place| {
                letters.iter().map(move |&letter| (Bit::Mail(link, place, letter), false))
            })
        });
        self.bits.iter().map(|(&bit, &is_constant)| (bit, is_constant)).chain(mail)
    }

    fn insert(&mut self, bit: Bit) {
        match bit {
            Bit::Mail(link, _, letter) => _ = self.letters.entry(link).or_default().insert(letter),
            _ => _ = self.bits.insert(bit, false),
        }
        self.finds.push((bit, self.steps_taken));
    }

    /// Takes in the bits that may be set after a step, and the constants that may not stay.
    pub(crate) fn admit(
        &mut self,
        symbolic: &Symbolic<'_>,
        next: impl Iterator<Item = Bit>,
        lost: &[Bit],
        pace: &Pace<'_>,
    ) -> Result<(), GroundError> {
        let known = self.finds.len();
        self.is_closed = false;
        self.bits.extend(lost.iter().map(|&bit| (bit, false)));
        for bit in next.map(Bit::at_front) {
            pace.tick()?;
            let is_known = match bit {
                Bit::Mail(link, _, letter) => self.has_letter(link, letter),
                _ => self.bits.contains_key(&bit),
            };
            if is_known {
                continue;
            }
            // Runs end before a crash or with the last goal, so they do not show all of those.
            let is_of_end = matches!(bit, Bit::Crashed | Bit::Idle | Bit::Queued(..))
                || matches!(bit, Bit::Belief(_, atom) if atom == symbolic.system_crash());
            if is_of_end || self.sightings.as_ref().is_none_or(|seen| seen.allows(symbolic, bit)) {
                self.refused.remove(&bit);
                self.insert(bit);
            } else {
                self.refused.insert(bit);
            }
        }
        self.is_closed = lost.is_empty() && self.finds.len() == known;
        Ok(())
    }

    pub(crate) fn extend(
        &mut self,
        program: &Program,
        is_stopped: &dyn Fn() -> bool,
    ) -> Result<(), GroundError> {
        let mut front = Front::new(program);
        while self.steps_taken < self.steps_allowed && !self.is_closed {
            let mut builder = Builder::for_possibilities(program, is_stopped)?;
            let is_long = self.steps_taken >= MANY_STEPS;
            if is_long {
                let initial = self.initial.iter().map(|bit| (*bit, self.bits[bit]));
                let found = front.of(&self.finds).map(|bit| (bit, false));
                let now = possibilities(initial.chain(found), &builder.pace)?;
                self.step_from(&now, &mut builder)?;
            }
            // Only a step from all bits can show that there are no more.
            if !is_long || std::mem::take(&mut self.is_closed) {
                let now = possibilities(self.all(1), &builder.pace)?;
                self.step_from(&now, &mut builder)?;
            }
            self.steps_taken += 1;
        }
        Ok(())
    }

    fn step_from(&mut self, now: &Bits, builder: &mut Builder<'_>) -> Result<(), GroundError> {
        let symbols = Symbols::new(now, builder.program.agents(), &builder.pace)?;
        let next = builder.next_state(now, &symbols, self)?;
        let possible = next.bits.iter().filter(|(_, lit)| **lit != Lit::FALSE);
        self.admit(
            &builder.symbolic,
            possible.map(|(bit, _)| *bit).chain(next.letters),
            &Vec::from_iter(next.lost_constants.into_keys()),
            &builder.pace,
        )
    }
}

/// The state in which each of these bits may be set, or is if it is constant.
fn possibilities(
    bits: impl Iterator<Item = (Bit, bool)>,
    pace: &Pace<'_>,
) -> Result<Bits, GroundError> {
    let value = |(bit, is_constant)| {
        pace.tick()?;
        Ok((bit, if is_constant { Lit::TRUE } else { UNKNOWN }))
    };
    bits.map(value).collect()
}
