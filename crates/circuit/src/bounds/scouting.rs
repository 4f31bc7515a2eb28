//! Bounds with just the bits that random runs show. The rules alone would let a counter run on
//! without end, and give every message all of its values.

use std::collections::BTreeSet;

use vgoal_semantics::symbolic::Symbolic;
use vgoal_semantics::{Program, State};

use super::scout::{Scout, bits_of};
use super::{Bounds, FIRST_STEPS};
use crate::GroundError;
use crate::bits::Bit;
use crate::pace::Pace;
use crate::shapes::Sightings;

/// Rules that could set more bits than this probably count further than any run does.
const MANY_BITS_PER_AGENT: usize = 200;
/// If the second half of the first steps finds fewer, scouting can wait until a bit is missed.
const FEW_BITS_PER_AGENT: usize = 3;
/// Scouting ends after about so many cycles of agents without a find.
const SCOUTED_CYCLES: usize = 12_000;
const MOST_SCOUTINGS: u32 = 20;

impl Bounds {
    /// All bits that the rules could set, if those are soon found. Otherwise just those that random
    /// runs show, which makes a far smaller circuit.
    pub fn scouted(program: &Program, is_stopped: &dyn Fn() -> bool) -> Result<Self, GroundError> {
        let (mut bounds, agents) = (Self::new(program), program.agents().len());
        let mut is_small = true;
        while is_small && !bounds.is_closed && bounds.steps_taken < FIRST_STEPS {
            bounds.steps_allowed = bounds.steps_taken + 1;
            is_small = match bounds.extend(program, is_stopped) {
                Err(GroundError::Stopped) => return Err(GroundError::Stopped),
                result => result.is_ok() && bounds.finds.len() <= MANY_BITS_PER_AGENT * agents,
            };
        }
        (bounds.steps_allowed, bounds.may_scout) = (FIRST_STEPS, !bounds.is_closed);
        let late_finds = bounds.finds.iter().filter(|(_, step)| 2 * step >= FIRST_STEPS).count();
        if !is_small || late_finds > FEW_BITS_PER_AGENT * agents {
            bounds.begin_to_scout(program, is_stopped)?;
        }
        Ok(bounds)
    }

    /// Says whether it has. A road without an end in sight is better followed bit by bit.
    fn begin_to_scout(
        &mut self,
        program: &Program,
        is_stopped: &dyn Fn() -> bool,
    ) -> Result<bool, GroundError> {
        if !std::mem::take(&mut self.may_scout) {
            return Ok(false);
        }
        let sightings = Some(Sightings::new(program));
        let mut scouted = Self { sightings, capacity: self.capacity, ..Self::new(program) };
        let has_ended = scouted.scout_from(program, None, is_stopped)?;
        if has_ended {
            *self = scouted;
        }
        Ok(has_ended)
    }

    /// Adds what random runs show, for when a circuit may lack something. They start from a state
    /// that it lacks, if one is known. This says whether the bounds have changed; only
    /// [scouted](Self::scouted) ones do, and only so often.
    pub fn scout(
        &mut self,
        program: &Program,
        missed: Option<State>,
        is_stopped: &dyn Fn() -> bool,
    ) -> Result<bool, GroundError> {
        let has_begun = self.begin_to_scout(program, is_stopped)?;
        let (known, capacity) = (self.finds.len(), self.capacity);
        if missed.is_some() && self.scoutings < MOST_SCOUTINGS {
            self.scoutings += 1;
            self.scout_from(program, missed, is_stopped)?;
        }
        Ok(has_begun || self.finds.len() > known || self.capacity > capacity)
    }

    /// Whether it has just the bits that runs have shown.
    pub fn is_scouted(&self) -> bool {
        self.sightings.is_some()
    }

    /// Says whether the runs came to an end of their finds.
    fn scout_from(
        &mut self,
        program: &Program,
        start: Option<State>,
        is_stopped: &dyn Fn() -> bool,
    ) -> Result<bool, GroundError> {
        let Some(sightings) = &mut self.sightings else { return Ok(false) };
        let symbolic = Symbolic::new(program);
        let (mut seen, mut capacity, is_missed) = (BTreeSet::new(), self.capacity, start.is_some());
        let mut is_new = |state: &State| {
            let mut is_new = false;
            for bit in bits_of(program, &symbolic, state) {
                if let Bit::Mail(_, place, _) = bit {
                    is_new |= place >= capacity;
                    capacity = capacity.max(place + 1);
                }
                is_new |= seen.insert(bit.at_front())
                    && sightings.add(&symbolic, bit.at_front(), is_missed);
            }
            is_new
        };
        let patience = (SCOUTED_CYCLES / program.agents().len()).min(1_000) << (self.scoutings / 4);
        let has_ended = Scout::new(program, self.scoutings.into()).roam(
            start,
            patience,
            &mut is_new,
            is_stopped,
        )?;
        self.capacity = capacity;
        self.admit(&symbolic, seen.into_iter(), &[], &Pace::new(is_stopped))?;
        self.is_closed = false;
        self.steps_allowed = self.steps_allowed.max(self.steps_taken + FIRST_STEPS);
        Ok(has_ended)
    }
}
