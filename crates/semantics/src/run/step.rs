//! One step of the whole system: every agent's cycle, put together.

use num_traits::One;
use vgoal_syntax::{Rational, Warning};

use super::Runner;
use crate::hashing::Map;
use crate::rules::facts::revised;
use crate::{Agent, Atom, Cycle, LimitError, MAX_SUCCESSORS, Message, Mind, Program};

/// One agent's part of a [`State`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct AgentState {
    /// Its beliefs and goals.
    pub mind: Mind,
    /// How many goal bases, from the end of its list, are still to come.
    pub queued: usize,
    /// The messages sent to it in the last cycle.
    pub inbox: Vec<Message>,
}

/// A state of the system.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct State {
    /// One entry for each of [`Program::agents`].
    pub agents: Vec<AgentState>,
}

/// One thing that an agent can do in a step.
pub(crate) struct Choice {
    pub(crate) outcome: usize,
    /// The index of the goal base that it takes up.
    pub(crate) base: Option<usize>,
    /// Without its inbox, and with only its own changes to the shared beliefs.
    pub(crate) after: AgentState,
}

/// What can follow a state: each agent makes one of its choices, independently.
pub struct Step<'p> {
    program: &'p Program,
    /// None when the state is final or about to crash.
    pub(crate) cycles: Vec<Cycle>,
    pub(crate) choices: Vec<Vec<Choice>>,
    shared_before: Vec<Atom>,
}

/// The shared beliefs after a step, as a sorted set. `merged` is the result for the agents so
/// far, at first `before`; `outcome` holds the shared beliefs of one more agent's outcome.
pub fn merge_shared(before: &[Atom], merged: &[Atom], outcome: &[Atom]) -> Vec<Atom> {
    let only_in = |a: &[Atom], b: &[Atom]| -> Vec<Atom> {
        a.iter().copied().filter(|atom| b.binary_search(atom).is_err()).collect()
    };
    revised(merged, &only_in(before, outcome), &only_in(outcome, before))
}

/// The choices of an agent that is left with `mind`, and turns to its queue if it has no goals.
fn choices(agent: &Agent, outcome: usize, mind: &Mind, queued: usize) -> Vec<Choice> {
    let options = match mind.goals.is_empty() {
        true => agent.next_goals(queued).collect(),
        false => vec![(None, queued)],
    };
    let choice = |(base, queued): (Option<usize>, usize)| {
        let goals = base.map_or(&mind.goals[..], |base| agent.goals[base].atoms()).to_vec();
        let mind = Mind { beliefs: mind.beliefs.clone(), goals };
        Choice { outcome, base, after: AgentState { mind, queued, inbox: Vec::new() } }
    };
    options.into_iter().map(choice).collect()
}

impl Program {
    /// The state that the system starts in; the first, if it stands for every goal list.
    pub fn initial_state(&self) -> State {
        self.start().successor(&vec![0; self.agents.len()])
    }

    /// All states that the system can start in.
    pub fn initial_states(&self) -> Result<impl Iterator<Item = State>, LimitError> {
        let start = self.start();
        Ok(start.all_picks()?.map(move |picks| start.successor(&picks)))
    }

    /// The step from nowhere into an initial state.
    pub(crate) fn start(&self) -> Step<'_> {
        let mind = |agent: &Agent| Mind { beliefs: agent.beliefs.clone(), goals: Vec::new() };
        let choices =
            self.agents.iter().map(|agent| choices(agent, 0, &mind(agent), agent.goals.len()));
        Step {
            program: self,
            cycles: Vec::new(),
            choices: choices.collect(),
            shared_before: Vec::new(),
        }
    }

    /// An agent's mind in a crash state, by whether it believed a `crash` atom.
    pub fn mind_after_crash(&self, caused_it: bool) -> Mind {
        Mind {
            beliefs: Vec::from_iter(caused_it.then_some(self.core.system_crash)),
            goals: Vec::new(),
        }
    }

    /// The shared ones among an agent's beliefs. A service has none.
    pub fn shared_beliefs(&self, agent: &Agent, mind: &Mind) -> Vec<Atom> {
        mind.beliefs
            .iter()
            .copied()
            .filter(|&atom| !agent.is_service && self.is_shared(atom))
            .collect()
    }

    /// An agent's mind with other shared beliefs. A service's stays as it is.
    pub fn with_shared_beliefs(&self, agent: &Agent, mind: &Mind, shared: &[Atom]) -> Mind {
        let added = if agent.is_service { &[] } else { shared };
        Mind {
            beliefs: revised(&mind.beliefs, &self.shared_beliefs(agent, mind), added),
            goals: mind.goals.clone(),
        }
    }
}

impl<'p> Runner<'p> {
    /// What can follow a state.
    pub fn step(&mut self, state: &State) -> Result<Step<'p>, LimitError> {
        let program = self.program;
        let status = self.status(state)?;
        let mut step =
            Step { program, cycles: Vec::new(), choices: Vec::new(), shared_before: Vec::new() };
        let only = |after| vec![Choice { outcome: 0, base: None, after }];
        for (agent, own) in program.agents.iter().zip(&state.agents) {
            if status.is_crashing() {
                let mind =
                    program.mind_after_crash(self.agent_status(agent, &own.mind)?.is_crashing());
                step.choices.push(only(AgentState { mind, ..AgentState::default() }));
            } else if status.is_final() {
                step.choices.push(only(own.clone()));
            } else {
                let cycle = self.cycle(agent, &own.mind, &own.inbox)?;
                let queued = if cycle.clears_queue { 0 } else { own.queued };
                let outcomes = cycle.outcomes.iter().enumerate();
                step.choices.push(
                    outcomes
                        .flat_map(|(i, outcome)| choices(agent, i, &outcome.mind, queued))
                        .collect(),
                );
                step.cycles.push(cycle);
                if !agent.is_service {
                    step.shared_before = program.shared_beliefs(agent, &own.mind);
                }
            }
        }
        Ok(step)
    }

    /// [`merge_shared`], which also observes where an update is lost.
    pub fn merge_shared(
        &mut self,
        before: &[Atom],
        merged: &[Atom],
        outcome: &[Atom],
    ) -> Vec<Atom> {
        let vocabulary = &self.core.vocabulary;
        let is_in = |set: &[Atom], atom| set.binary_search(atom).is_ok();
        for &atom in before.iter().filter(|&atom| !is_in(merged, atom) && !is_in(outcome, atom)) {
            self.observations.note(
                vocabulary,
                Warning::SharedRace,
                vocabulary.predicate_of(atom),
                atom,
            );
        }
        merge_shared(before, merged, outcome)
    }

    /// The same, with each cycle's journal filled.
    pub(crate) fn step_with_journal(&mut self, state: &State) -> Result<Step<'p>, LimitError> {
        self.journal = Some(Vec::new());
        let step = self.step(state);
        self.journal = None;
        step
    }
}

impl Step<'_> {
    /// The cycle of each agent, or none if the state is final or about to crash. With a fixed
    /// goal list, an agent's choices are the outcomes of its cycle.
    pub fn cycles(&self) -> &[Cycle] {
        &self.cycles
    }

    /// The state that follows when each agent makes the choice with the given index.
    ///
    /// # Panics
    /// If some agent has no such choice.
    pub fn successor(&self, picks: &[usize]) -> State {
        let program = self.program;
        let chosen =
            self.choices.iter().enumerate().map(|(agent, all)| all[picks[agent]].after.clone());
        let mut agents: Vec<AgentState> = chosen.collect();
        if self.cycles.is_empty() {
            return State { agents };
        }
        let acting = program.agents.iter().zip(&agents).filter(|(agent, _)| !agent.is_service);
        let shared = acting.fold(self.shared_before.clone(), |merged, (agent, own)| {
            merge_shared(&self.shared_before, &merged, &program.shared_beliefs(agent, &own.mind))
        });
        let all_idle = agents.iter().all(|own| own.mind.goals.is_empty());
        for (agent, own) in program.agents.iter().zip(&mut agents) {
            if !(shared.is_empty() && self.shared_before.is_empty()) {
                own.mind = program.with_shared_beliefs(agent, &own.mind, &shared);
            }
            let sent = self.cycles.iter().flat_map(|cycle| &cycle.sent);
            own.inbox =
                sent.filter(|mail| mail.0 == agent.id && !all_idle).map(|mail| mail.1).collect();
        }
        State { agents }
    }

    /// Every successor once, each with its probability if the program has probabilities.
    pub fn successors(&self) -> Result<Vec<(State, Option<Rational>)>, LimitError> {
        let odds = self.cycles.iter().map(|cycle| cycle.odds.probabilities(self.program));
        let odds = odds.collect::<Option<Vec<_>>>().filter(|_| self.program.has_probabilities());
        let mut successors: Vec<(State, Option<Rational>)> = Vec::new();
        let mut numbers = Map::default();
        for picks in self.all_picks()? {
            let product = |odds: &Vec<Vec<Rational>>| {
                odds.iter().zip(&picks).fold(Rational::one(), |p, (o, &i)| p * &o[i])
            };
            let number = *numbers.entry(self.successor(&picks)).or_insert_with_key(|state| {
                successors.push((state.clone(), odds.as_ref().map(|_| Rational::default())));
                successors.len() - 1
            });
            if let (Some(sum), Some(odds)) = (&mut successors[number].1, &odds) {
                *sum += product(odds);
            }
        }
        Ok(successors)
    }

    fn all_picks(&self) -> Result<impl Iterator<Item = Vec<usize>> + use<>, LimitError> {
        combinations(self.choices.iter().map(|all| (0..all.len()).collect()).collect())
    }

    /// Choices that lead to `next`, if it is a successor.
    pub(crate) fn picks_for(&self, next: &State) -> Result<Option<Vec<usize>>, LimitError> {
        let agents = self.program.agents.iter().zip(&self.choices).zip(&next.agents);
        let candidates = agents.map(|((agent, choices), wanted)| {
            let own = |state: &AgentState| {
                (self.program.with_shared_beliefs(agent, &state.mind, &[]), state.queued)
            };
            (0..choices.len()).filter(|&pick| own(&choices[pick].after) == own(wanted)).collect()
        });
        Ok(combinations(candidates.collect())?.find(|picks| self.successor(picks) == *next))
    }
}

/// One entry of each list, in every way; the last list varies fastest.
fn combinations(lists: Vec<Vec<usize>>) -> Result<impl Iterator<Item = Vec<usize>>, LimitError> {
    let count = lists.iter().map(Vec::len).fold(1, usize::saturating_mul);
    let combination = move |mut number: usize| {
        let mut picks = vec![0; lists.len()];
        for (pick, list) in picks.iter_mut().zip(&lists).rev() {
            (*pick, number) = (list[number % list.len()], number / list.len());
        }
        picks
    };
    if count > MAX_SUCCESSORS {
        Err(LimitError::Successors)
    } else {
        Ok((0..count).map(combination))
    }
}
