//! The labelled turns behind the moves of a step. Turns with the same result share a move.

use vgoal_syntax::ast::Hiccup;

use super::{Step, Values};
use crate::running::cycle::AppliedEffect;
use crate::running::step::Move;
use crate::{Chance, Cycle, Deed, LimitError, Program, Runner, State, Turn};

/// One way in which an agent can come to make a move.
#[derive(Clone, Copy)]
pub(crate) struct Way<'s> {
    pub(crate) made: &'s Move<Values>,
    /// The cycle that it runs, and the index of the outcome. There is none if it waits.
    pub(crate) cycle: Option<(&'s Cycle, usize)>,
    pub(crate) cause: Option<AppliedEffect>,
}

/// A way by its numbers: the index of the move, and of the way among those to it.
pub(crate) type Pick = (usize, usize);

impl Way<'_> {
    pub(crate) fn turn(&self, program: &Program) -> Turn {
        let Move { kept, outbox, base, .. } = self.made;
        let Some((cycle, outcome)) = self.cycle else {
            return Turn { waits: true, base: *base, ..Turn::default() };
        };
        let after = &cycle.outcomes[outcome].mind.beliefs;
        let is_lost = |&&(receiver, message): &&_| {
            let mut parcels = outbox.iter();
            program.position_of(receiver).is_some()
                && !parcels.any(|(to, parcel)| *to == receiver && parcel.contains(&message))
        };
        Turn {
            waits: false,
            late: kept.clone(),
            deed: self.cause.map(|cause| Deed::between(cause.action, &cycle.revised, after)),
            lost: cycle.sent.iter().filter(is_lost).copied().collect(),
            base: *base,
        }
    }
}

impl Step<'_> {
    /// Whether the agents take turns. In a final state and in the step into a crash they do not.
    pub fn has_turns(&self) -> bool {
        !self.cycles.is_empty()
    }

    /// The ways to the move with this index. The first has the fewest hiccups.
    pub(crate) fn ways(&self, position: usize, index: usize) -> Vec<Way<'_>> {
        let made = &self.moves(position)[index];
        let cycles: Vec<Option<(&Cycle, usize)>> = match self.courses.get(position) {
            None => vec![self.cycles.get(position).map(|cycle| (cycle, made.turn))],
            Some(courses) => {
                let cycles_run = courses.by_turn[made.turn].iter().map(|course| course.cycle);
                cycles_run
                    .map(|ran| ran.map(|(cycle, outcome)| (&courses.cycles[cycle], outcome)))
                    .collect()
            }
        };
        let mut ways = Vec::new();
        for cycle in cycles {
            match cycle {
                None => ways.push(Way { made, cycle, cause: None }),
                Some((ran, outcome)) => {
                    ways.extend(ran.causes_of(outcome).map(|cause| Way { made, cycle, cause }));
                }
            }
        }
        ways
    }

    fn picks(&self, position: usize) -> impl Iterator<Item = (Pick, Turn)> {
        let moves = if self.has_turns() { self.moves(position).len() } else { 0 };
        (0..moves).flat_map(move |index| {
            let ways = self.ways(position, index).into_iter().enumerate();
            ways.map(move |(nth, way)| ((index, nth), way.turn(self.program)))
        })
    }

    /// The turns that are on offer to the agent at a position, all different.
    pub fn turns(&self, position: usize) -> impl Iterator<Item = Turn> {
        self.picks(position).map(|(_, turn)| turn)
    }

    /// The turn with the fewest hiccups behind a choice of [`Self::successor`].
    #[doc(hidden)]
    pub fn first_turn(&self, position: usize, pick: usize) -> Option<Turn> {
        self.has_turns().then(|| self.ways(position, pick)[0].turn(self.program))
    }

    pub(super) fn pick_of(&self, position: usize, turn: &Turn) -> Option<Pick> {
        self.picks(position).find(|(_, offered)| offered == turn).map(|(pick, _)| pick)
    }

    pub(crate) fn picks_of(&self, turns: &[Turn]) -> Option<Vec<Pick>> {
        if !self.has_turns() {
            return turns.is_empty().then(|| vec![(0, 0); self.program.agents.len()]);
        }
        (turns.len() == self.program.agents.len()).then_some(())?;
        turns.iter().enumerate().map(|(position, turn)| self.pick_of(position, turn)).collect()
    }

    /// The state that follows when each agent takes its turn, if those are on offer. Where nobody
    /// [takes a turn](Self::has_turns), the list must be empty.
    pub fn commit(&self, turns: &[Turn]) -> Option<State> {
        let moves: Vec<usize> = self.picks_of(turns)?.into_iter().map(|(index, _)| index).collect();
        Some(self.successor(&moves))
    }
}

/// Whether a hiccup strikes in these turns.
pub(crate) fn strikes(program: &Program, turns: &[Turn], chance: Chance) -> bool {
    strikes_where(program, |position| turns.get(position), chance)
}

/// The same, where `turn_at` gives the turn of the agent at a position.
pub(super) fn strikes_where<'t>(
    program: &Program,
    turn_at: impl Fn(usize) -> Option<&'t Turn>,
    chance: Chance,
) -> bool {
    let turn_of = |id| turn_at(program.position_of(id)?);
    match (chance.hiccup, chance.message) {
        (Hiccup::Delay, Some(message)) => {
            turn_of(chance.agent).is_some_and(|turn| turn.late.contains(&message))
        }
        (Hiccup::Lose, Some(message)) => {
            turn_of(message.sender).is_some_and(|turn| turn.lost.contains(&(chance.agent, message)))
        }
        _ => turn_of(chance.agent).is_some_and(|turn| turn.waits),
    }
}

impl<'p> Runner<'p> {
    /// What is on offer in a state if the hiccups are those of these turns. It stays small in a
    /// fleet of any size, and runs no cycle of an agent that waits.
    pub fn step_like(&mut self, state: &State, turns: &[Turn]) -> Result<Step<'p>, LimitError> {
        let program = self.program;
        self.step_with(state, &mut |chance| strikes(program, turns, chance))
    }
}
