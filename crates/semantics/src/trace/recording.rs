//! A run in a few bytes per step: what was decided in each, and a state now and then.

use std::fmt;
use std::ops::Range;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use super::frames::{describe, tell_step};
use super::{Frame, Trace, TraceError};
use crate::running::step::plain::ways::Pick;
use crate::{Program, Runner, State, Step};

/// Any state is at most so many steps from one that is kept.
const STEPS_PER_STRETCH: usize = 64;
/// A run of up to so many states keeps its frames, even in a short trace.
const FEW_STATES: usize = 8;

const TAKEN_BEFORE: &str = "each recorded step has been taken before";

/// All that decides one step.
#[derive(Default)]
pub struct Decisions {
    /// As for [`Runner::choose`].
    pub choice: Vec<usize>,
    /// The answers that [`Runner::step_with`] was given. Without them, all timings were on offer.
    pub hiccups: Option<Vec<bool>>,
    /// As for [`Step::successor`].
    pub moves: Vec<usize>,
    /// For each of those, which of the turns behind it was taken. By default it is the first.
    pub ways: Vec<usize>,
}

/// Some steps in a row.
struct Stretch {
    start: State,
    /// For each step the lists of its [`Decisions`], each after its length.
    tape: Vec<u32>,
}

/// A run, from which any of its states and frames can be worked out again.
pub struct Recording {
    // The wrapper keeps `Trace` unwind safe. Nothing here changes the program.
    program: AssertUnwindSafe<Program>,
    stretches: Vec<Stretch>,
    steps: usize,
    /// One more than the steps, unless the last step closes a loop.
    states: usize,
    /// Whether an agent that waits counts as slow only if it leaves mail unread.
    pub(super) is_waiting_usual: bool,
}

impl fmt::Debug for Recording {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Recording").field("states", &self.states).finish_non_exhaustive()
    }
}

impl Recording {
    /// A run without steps.
    pub fn new(program: &Program, start: State) -> Self {
        let program = AssertUnwindSafe(program.clone());
        let stretches = vec![Stretch { start, tape: Vec::new() }];
        Self { program, stretches, steps: 0, states: 1, is_waiting_usual: false }
    }

    /// Adds a step that has led to `after`.
    pub fn push(&mut self, Decisions { choice, hiccups, moves, ways }: &Decisions, after: &State) {
        let tape = &mut self.stretches[self.steps / STEPS_PER_STRETCH].tape;
        // A leading 1 tells no hiccups from hiccups that were not drawn.
        let drawn = hiccups.iter().flat_map(|hiccups| [true].iter().chain(hiccups));
        let hiccups: Vec<usize> = drawn.map(|&strikes| strikes.into()).collect();
        let ways = if ways.iter().all(|&nth| nth == 0) { &[] } else { &ways[..] };
        for list in [choice, &hiccups, moves, ways] {
            tape.push(list.len() as u32);
            tape.extend(list.iter().map(|&number| number as u32));
        }
        self.steps += 1;
        self.states += 1;
        if self.steps.is_multiple_of(STEPS_PER_STRETCH) {
            tape.shrink_to_fit();
            self.stretches.push(Stretch { start: after.clone(), tape: Vec::new() });
        }
    }

    /// The number of its states.
    pub fn state_count(&self) -> usize {
        self.states
    }

    /// The state with this index.
    pub fn state(&self, index: usize) -> State {
        Player::at(self, index).state
    }

    /// The states from this index on.
    pub fn states_from(&self, first: usize) -> impl Iterator<Item = State> {
        let mut player = Player::at(self, first);
        (first..self.states).map(move |index| {
            if index > first {
                player.advance();
            }
            player.state.clone()
        })
    }

    /// The frames with these indexes, which must be above 0.
    pub(super) fn frames(&self, indexes: Range<usize>) -> impl Iterator<Item = Frame> {
        let mut player = None;
        indexes.map(move |index| player.get_or_insert_with(|| Player::at(self, index - 1)).tell())
    }

    /// Tells the first `length` states. With `loop_start`, the next step leads back to that index.
    pub fn into_trace(
        mut self,
        length: usize,
        loop_start: Option<usize>,
        is_short: bool,
    ) -> Result<Trace, TraceError> {
        let is_short = is_short && length > FEW_STATES;
        let mut frames = vec![describe(&mut Runner::new(&self.program), &self.stretches[0].start)?];
        let first = if is_short { length - 1 } else { 1 };
        frames.extend(self.frames(first..length + usize::from(loop_start.is_some())));
        let loop_back = loop_start.and_then(|index| Some((index, frames.pop()?)));
        self.states = length;
        let recording = is_short.then(|| Arc::new(self));
        Ok(Trace { frames, loop_back, goal_lists: Vec::new(), earlier_steps: 0, recording })
    }
}

/// A place in a recording.
struct Player<'r> {
    recording: &'r Recording,
    runner: Runner<'r>,
    state: State,
    index: usize,
    /// What is left of the current stretch.
    tape: &'r [u32],
}

impl<'r> Player<'r> {
    fn at(recording: &'r Recording, index: usize) -> Self {
        let mut player = Self {
            recording,
            runner: Runner::new(&recording.program),
            state: recording.stretches[index / STEPS_PER_STRETCH].start.clone(),
            index: index - index % STEPS_PER_STRETCH,
            tape: &[],
        };
        while player.index < index {
            player.advance();
        }
        player
    }

    fn read_list(&mut self) -> Vec<usize> {
        let (list, rest) = self.tape[1..].split_at(self.tape[0] as usize);
        self.tape = rest;
        list.iter().map(|&number| number as usize).collect()
    }

    /// Gives the state that is left, the step, and its picks.
    fn advance(&mut self) -> (State, Step<'r>, Vec<Pick>) {
        if self.tape.is_empty() {
            self.tape = &self.recording.stretches[self.index / STEPS_PER_STRETCH].tape;
        }
        let [choice, hiccups, moves, ways] = [(); 4].map(|()| self.read_list());
        let mut hiccups = hiccups.into_iter();
        self.runner.choose(&choice);
        let step = match hiccups.next() {
            Some(_) => self.runner.step_with(&self.state, &mut |_| hiccups.next() == Some(1)),
            None => self.runner.step(&self.state),
        };
        let step = step.expect(TAKEN_BEFORE);
        self.index += 1;
        let before = std::mem::replace(&mut self.state, step.successor(&moves));
        let ways = ways.into_iter().chain(std::iter::repeat(0));
        (before, step, moves.into_iter().zip(ways).collect())
    }

    fn tell(&mut self) -> Frame {
        self.runner.journal.is_kept = true;
        let (before, step, picks) = self.advance();
        let told = tell_step(&mut self.runner, &step, &picks, &before, &self.state);
        let mut frame = told.expect(TAKEN_BEFORE);
        if self.recording.is_waiting_usual {
            frame.agents.iter_mut().for_each(|agent| agent.is_slow &= !agent.unread.is_empty());
        }
        frame
    }
}
