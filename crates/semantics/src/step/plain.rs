//! The step on plain values.

use std::sync::Arc;

use num_traits::One;
use vgoal_syntax::Rational;

use super::{Alternatives, Move, Origin, Parts, Successors, Turn, mail};
use crate::hashing::Map;
use crate::{
    Agent, AgentState, Atom, Cycle, LimitError, MAX_SUCCESSORS, Message, Mind, Program, Runner,
    State, merge_shared,
};

pub(crate) struct Values;

impl Parts for Values {
    type Mind = Mind;
    type Parcel = Vec<Message>;
    type Outbox = Arc<[(usize, Vec<Message>)]>;
    type Shared = Vec<Atom>;

    fn is_idle(mind: &Mind) -> bool {
        mind.goals.is_empty()
    }
}

/// What can follow a state: each agent makes one of its choices, independently.
pub struct Step<'p> {
    program: &'p Program,
    origin: State,
    cycles: Vec<Cycle>,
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
        let mut present =
            Present { runner: &mut Runner::new(self), state: &origin, cycles: Vec::new() };
        let minds = self
            .agents
            .iter()
            .map(|agent| Mind { beliefs: agent.beliefs.clone(), goals: Vec::new() });
        let mut alternatives = Alternatives::default();
        alternatives.list_initial(self, minds, &mut present).expect("no rule is run");
        Step { program: self, origin, cycles: Vec::new(), alternatives }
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
        let program = self.program;
        let status = self.status(state)?;
        let mut present = Present { runner: self, state, cycles: Vec::new() };
        let mut alternatives = Alternatives::default();
        alternatives.list(program, status, &mut present)?;
        Ok(Step { program, origin: state.clone(), cycles: present.cycles, alternatives })
    }
}

struct Present<'a, 'p> {
    runner: &'a mut Runner<'p>,
    state: &'a State,
    cycles: Vec<Cycle>,
}

impl Origin<Values> for Present<'_, '_> {
    fn queued(&self, position: usize) -> usize {
        self.state.agents[position].queued
    }

    fn cycle(
        &mut self,
        position: usize,
        minds: &mut Vec<Mind>,
    ) -> Result<Turn<Values>, LimitError> {
        let agent = &self.runner.program.agents[position];
        let own = &self.state.agents[position];
        let cycle = self.runner.cycle(agent, &own.mind, &own.inbox)?;
        minds.extend(cycle.outcomes.iter().map(|outcome| outcome.mind.clone()));
        let turn =
            Turn { outbox: mail::parcels(&cycle.sent).collect(), clears_queue: cycle.clears_queue };
        self.cycles.push(cycle);
        Ok(turn)
    }

    fn after_crash(&mut self, position: usize) -> Result<Mind, LimitError> {
        let program = self.runner.program;
        let status = self
            .runner
            .agent_status(&program.agents[position], &self.state.agents[position].mind)?;
        Ok(program.mind_after_crash(status.is_crashing()))
    }

    fn with_goals(
        &mut self,
        position: usize,
        mind: &Mind,
        base: usize,
    ) -> Result<Mind, LimitError> {
        Ok(mind.with_goals(&self.runner.program.agents[position], base))
    }
}

impl Step<'_> {
    /// The cycle of each agent, or none if the state is final or about to crash. With a fixed
    /// goal list, an agent's choices are the outcomes of its cycle.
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

    /// Choices that lead to `next`, if it is a successor.
    pub(crate) fn picks_for(&self, next: &State) -> Result<Option<Vec<usize>>, LimitError> {
        let program = self.program;
        let candidates = next.agents.iter().zip(&program.agents).enumerate().map(
            |(position, (wanted, agent))| {
                let own = |mind| program.with_shared_beliefs(agent, mind, &[]);
                let moves = self.moves(position);
                let fits = |&pick: &usize| {
                    moves[pick].queued == wanted.queued
                        && own(&moves[pick].mind) == own(&wanted.mind)
                };
                if moves.is_empty() { vec![0] } else { (0..moves.len()).filter(fits).collect() }
            },
        );
        let is_whole = next.agents.len() == program.agents.len();
        Ok(combinations(candidates.collect())?
            .find(|picks| is_whole && self.successor(picks) == *next))
    }
}

struct Future<'a> {
    step: &'a Step<'a>,
    states: Vec<State>,
    probabilities: Option<Vec<Rational>>,
}

impl Successors<Values> for Future<'_> {
    type Error = LimitError;

    fn stay(&mut self) {
        self.states.push(self.step.origin.clone());
    }

    fn begin(&mut self) {
        self.states
            .push(State { agents: vec![AgentState::default(); self.step.program.agents.len()] });
    }

    fn count(&self) -> usize {
        self.states.len()
    }

    fn fork(&mut self, position: usize, moves: usize) {
        self.states = self.states.iter().cycle().take(moves * self.states.len()).cloned().collect();
        self.probabilities = self.probabilities.take().and_then(|before| {
            let factors = self.step.cycles[position].odds.probabilities(self.step.program)?;
            Some(factors.iter().flat_map(|factor| before.iter().map(move |p| factor * p)).collect())
        });
    }

    fn enter(
        &mut self,
        index: usize,
        position: usize,
        mind: &Mind,
        queued: usize,
    ) -> Result<(), LimitError> {
        let own = &mut self.states[index].agents[position];
        own.mind.clone_from(mind);
        own.queued = queued;
        Ok(())
    }

    fn deliver(
        &mut self,
        index: usize,
        position: usize,
        parcel: &Vec<Message>,
    ) -> Result<(), LimitError> {
        self.states[index].agents[position].inbox.extend(parcel);
        Ok(())
    }

    fn is_idle(&self, index: usize) -> bool {
        self.states[index].agents.iter().all(|own| Values::is_idle(&own.mind))
    }

    fn discard_mail(&mut self, index: usize) {
        self.states[index].agents.iter_mut().for_each(|own| own.inbox.clear());
    }

    fn shared_before(&self, position: usize) -> Vec<Atom> {
        let Step { program, origin, .. } = self.step;
        program.shared_beliefs(&program.agents[position], &origin.agents[position].mind)
    }

    fn shared(&self, index: usize, position: usize) -> Vec<Atom> {
        let program = self.step.program;
        program.shared_beliefs(&program.agents[position], &self.states[index].agents[position].mind)
    }

    fn merge_shared(
        &mut self,
        before: &Vec<Atom>,
        merged: &Vec<Atom>,
        own: &Vec<Atom>,
    ) -> Vec<Atom> {
        merge_shared(before, merged, own)
    }

    fn set_shared(&mut self, index: usize, shared: &Vec<Atom>) -> Result<(), LimitError> {
        let program = self.step.program;
        for (agent, own) in program.agents.iter().zip(&mut self.states[index].agents) {
            own.mind = program.with_shared_beliefs(agent, &own.mind, shared);
        }
        Ok(())
    }

    fn merge_equal(&mut self) {
        if self.states.len() == 1 {
            return;
        }
        let mut indexes = Map::default();
        let mut sums = Vec::new();
        for (old, state) in std::mem::take(&mut self.states).into_iter().enumerate() {
            let new = *indexes.entry(state).or_insert_with_key(|state| {
                self.states.push(state.clone());
                sums.push(Rational::default());
                sums.len() - 1
            });
            if let Some(probabilities) = &self.probabilities {
                sums[new] += &probabilities[old];
            }
        }
        self.probabilities = self.probabilities.take().and(Some(sums));
    }
}

/// One entry of each list, in every way; the last list varies fastest.
fn combinations(lists: Vec<Vec<usize>>) -> Result<impl Iterator<Item = Vec<usize>>, LimitError> {
    let count = lists.iter().map(Vec::len).fold(1, usize::saturating_mul);
    if count > MAX_SUCCESSORS {
        return Err(LimitError::Successors);
    }
    Ok((0..count).map(move |mut number| {
        let mut picks = vec![0; lists.len()];
        for (pick, list) in picks.iter_mut().zip(&lists).rev() {
            *pick = list[number % list.len()];
            number /= list.len();
        }
        picks
    }))
}
