//! The step on plain values.

pub(crate) mod drawn;
pub(crate) mod fairness;
mod future;
pub(crate) mod offer;
mod partial;
mod present;
mod search;
pub(crate) mod ways;

use std::sync::Arc;

use num_traits::One;
use vgoal_syntax::Rational;

use self::future::Future;
use self::present::{Courses, Present};
use super::timing::{Chance, Luck};
use super::{Alternatives, Move, Parts};
use crate::product::combinations;
use crate::{Agent, Atom, Cycle, LimitError, Message, Mind, Program, Runner, State};

pub(crate) struct Values;

impl Parts for Values {
    type Mind = Mind;
    type Parcel = Vec<Message>;
    type Inbox = Vec<Message>;
    type Outbox = Arc<[(usize, Vec<Message>)]>;
    type Shared = Vec<Atom>;

    fn is_idle(mind: &Mind) -> bool {
        mind.goals.is_empty()
    }
}

/// What is on offer in a state. Each agent takes one of its [turns](Self::turns), independently of
/// the others, and [committing](Self::commit) them gives the next state.
pub struct Step<'p> {
    program: &'p Program,
    origin: State,
    cycles: Vec<Cycle>,
    /// Empty in lockstep.
    courses: Vec<Courses>,
    alternatives: Alternatives<Values>,
}

impl Mind {
    /// The same beliefs, with the goal base that has this index in the agent's list.
    #[doc(hidden)]
    pub fn with_goals(&self, agent: &Agent, base: usize) -> Mind {
        Mind { beliefs: self.beliefs.clone(), goals: agent.goals[base].atoms().to_vec() }
    }
}

impl Program {
    /// The state that the system starts in; the first, if it stands for every goal list.
    pub fn initial_state(&self) -> State {
        self.start().successor(&vec![0; self.agents.len()])
    }

    /// All states that the system can start in.
    pub fn initial_states(&self) -> Result<impl Iterator<Item = State>, LimitError> {
        let start = self.start();
        let all = (0..self.agents.len()).map(|position| (0..start.moves(position).len()).collect());
        Ok(combinations(all.collect())?.map(move |picks| start.successor(&picks)))
    }

    /// The step from nowhere into an initial state.
    pub(crate) fn start(&self) -> Step<'_> {
        let origin = State::default();
        let mut runner = Runner::new(self);
        let mut present = Present::new(&mut runner, &origin, Luck::Both);
        let minds = self
            .agents
            .iter()
            .map(|agent| Mind { beliefs: agent.beliefs.clone(), goals: Vec::new() });
        let mut alternatives = Alternatives::default();
        alternatives.list_initial(self, minds, &mut present).expect("no rule is run");
        Step { program: self, origin, cycles: Vec::new(), courses: Vec::new(), alternatives }
    }

    /// An agent's mind in a crash state, by whether it believed a `crash` atom.
    pub fn mind_after_crash(&self, caused_it: bool) -> Mind {
        let beliefs = Vec::from_iter(caused_it.then_some(self.compiled.system_crash));
        Mind { beliefs, goals: Vec::new() }
    }
}

impl<'p> Runner<'p> {
    /// What can follow a state.
    pub fn step(&mut self, state: &State) -> Result<Step<'p>, LimitError> {
        self.step_by(state, Luck::Both)
    }

    /// What can follow a state under one timing. For each hiccup that may or may not strike, `draw`
    /// says whether it does. So this stays small where [`Self::step`]
    /// has more timings than it can list.
    pub fn step_with(
        &mut self,
        state: &State,
        draw: &mut dyn FnMut(Chance) -> bool,
    ) -> Result<Step<'p>, LimitError> {
        self.step_by(state, Luck::Drawn(draw))
    }

    fn step_by(&mut self, state: &State, luck: Luck<'_>) -> Result<Step<'p>, LimitError> {
        let program = self.program;
        let status = self.status(state)?;
        let mut present = Present::new(self, state, luck);
        let mut alternatives = Alternatives::default();
        alternatives.list(program, status, &mut present)?;
        let Present { cycles, courses, .. } = present;
        Ok(Step { program, origin: state.clone(), cycles, courses, alternatives })
    }
}

impl Step<'_> {
    /// The cycle of each agent, or none if the state is final or about to crash. With a fixed
    /// goal list, an agent's choices are the outcomes of its cycle. Under timing those are its
    /// outcomes under all timings together, and all but `outcomes` and `odds` is from just one of them.
    pub fn cycles(&self) -> &[Cycle] {
        &self.cycles
    }

    pub(crate) fn moves(&self, position: usize) -> &[Move<Values>] {
        self.alternatives.of(position)
    }

    /// The state that follows when each agent makes the choice with the given index.
    ///
    /// # Panics
    /// If some agent has no such choice.
    pub fn successor(&self, picks: &[usize]) -> State {
        let mut out = Future { step: self, states: Vec::new(), probabilities: None };
        let picked = |position| std::slice::from_ref(&self.moves(position)[picks[position]]);
        self.alternatives
            .combine_some(self.program, picked, &mut out)
            .expect("one successor is within the limit");
        out.states.remove(0)
    }

    /// Every successor once, each with its probability if the program has probabilities.
    pub fn successors(&self) -> Result<Vec<(State, Option<Rational>)>, LimitError> {
        let probabilities = self.program.has_probabilities().then(|| vec![Rational::one()]);
        let mut out = Future { step: self, states: Vec::new(), probabilities };
        self.alternatives.combine(self.program, &mut out)?;
        let mut probabilities = out.probabilities.into_iter().flatten();
        Ok(out.states.into_iter().map(|state| (state, probabilities.next())).collect())
    }
}
