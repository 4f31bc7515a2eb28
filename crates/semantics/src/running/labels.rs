//! Works out the labels of a state, by running the rules on each agent's mind.

use crate::hashing::Map;
use crate::labelling::{Input, Labelling, Lit, Probe, StepProbe};
use crate::status::SYSTEM_LABELS;
use crate::{Agent, Atom, LimitError, Mind, Program, Runner, State, Turn};

impl Labelling {
    /// The values of some lits in one state.
    pub fn values(
        &self,
        runner: &mut Runner<'_>,
        state: &State,
        lits: &[Lit],
    ) -> Result<Vec<bool>, LimitError> {
        self.values_given(runner, state, &[], lits)
    }

    /// The same, where these inputs that are not about the state hold.
    fn values_given(
        &self,
        runner: &mut Runner<'_>,
        state: &State,
        nodes: &[u32],
        lits: &[Lit],
    ) -> Result<Vec<bool>, LimitError> {
        let mut batch = self.batch();
        batch.set_inputs(0, nodes);
        batch.set_status(0, runner.status(state)?);
        batch.set_deadlock(0, self.reads_deadlock() && runner.is_deadlock(state)?);
        for (agent, local) in
            runner.program.agents.iter().zip(&state.agents).filter(|(agent, _)| self.reads(agent))
        {
            batch.set_inputs(0, &self.true_inputs(runner, agent, &local.mind)?);
        }
        let mut words = Vec::new();
        batch.finish(lits, &mut words);
        Ok(words.iter().map(|word| word & 1 == 1).collect())
    }

    /// The value of a lit at the end of a run. Each state comes with the turns that leave it.
    pub fn value_after(
        &self,
        runner: &mut Runner<'_>,
        run: impl Iterator<Item = (State, Vec<Turn>)>,
        lit: Lit,
    ) -> Result<Option<bool>, LimitError> {
        let program = runner.program;
        let lits = [self.memory(), &[lit]].concat();
        let mut values = Vec::new();
        for (state, turns) in run {
            let held = (0..self.memory().len()).filter(|&bit| values.get(bit) == Some(&true));
            let turns = turns.iter().enumerate();
            let done = turns.flat_map(|(position, turn)| program.labels_of_turn(position, turn));
            let inputs = held.map(Input::Memory).chain(done.map(Input::Step));
            let nodes: Vec<u32> = inputs.filter_map(|input| self.node_of(input)).collect();
            values = self.values_given(runner, &state, &nodes, &lits)?;
        }
        Ok(values.pop())
    }

    /// The inputs that one mind of an agent makes true.
    pub fn true_inputs(
        &self,
        runner: &mut Runner<'_>,
        agent: &Agent,
        mind: &Mind,
    ) -> Result<Box<[u32]>, LimitError> {
        let probes = self.probes.get(&agent.id).map_or(&[][..], Vec::as_slice);
        let knowledge = &runner.program.compiled.book.knowledge;
        let asks_for_wanted =
            probes.iter().any(|(probe, _)| matches!(probe, Probe::Sees(atom) if atom.is_wanted()));
        let view = runner.view(mind, asks_for_wanted)?;
        let holding = probes.iter().filter(|(probe, _)| match *probe {
            Probe::Sees(atom) => knowledge.holds(view, atom),
            Probe::Pursues(atom) => mind.goals.binary_search(&atom).is_ok(),
        });
        Ok(holding.map(|&(_, node)| node).collect())
    }
}

impl Program {
    /// The indices among [`Self::step_labels`] of those that a turn of an agent makes true.
    pub fn labels_of_turn(&self, position: usize, turn: &Turn) -> impl Iterator<Item = usize> {
        let action = turn.deed.as_ref().map(|deed| deed.action);
        self.step_labels_where(position, action, turn.base.is_some())
    }

    /// The same for a turn with this action, if any, that may take up a goal base.
    #[doc(hidden)]
    pub fn step_labels_where(
        &self,
        position: usize,
        action: Option<Atom>,
        takes_goals: bool,
    ) -> impl Iterator<Item = usize> {
        let predicate = action.map(|action| self.compiled.vocabulary.predicate_of(action));
        let holds = move |(id, probe): &(usize, StepProbe)| {
            *id == self.agents[position].id
                && match probe {
                    StepProbe::Does(asked) => action == Some(*asked),
                    StepProbe::DoesAny(asked) => {
                        predicate.is_some_and(|done| asked.contains(&done))
                    }
                    StepProbe::TakesGoals => takes_goals,
                }
        };
        let labels = self.labelling().steps.values().enumerate();
        labels.filter(move |(_, label)| holds(label)).map(|(index, _)| index)
    }

    /// The value of each input of the labelling in a state.
    #[doc(hidden)]
    pub fn inputs(&self, state: State) -> Result<impl Fn(&Input) -> bool, LimitError> {
        let mut runner = Runner::new(self);
        let status = runner.status(&state)?;
        let is_deadlock = self.labelling().reads_deadlock() && runner.is_deadlock(&state)?;
        let mut minds = Map::default();
        for (agent, local) in self.agents.iter().zip(state.agents) {
            minds.insert(agent.id, (runner.view(&local.mind, true)?.clone(), local.mind.goals));
        }
        Ok(move |input: &Input| match *input {
            Input::System(label) => SYSTEM_LABELS[label].1(status),
            Input::Agent(id, Probe::Sees(atom)) => {
                self.compiled.book.knowledge.holds(&minds[&id].0, atom)
            }
            Input::Agent(id, Probe::Pursues(atom)) => minds[&id].1.contains(&atom),
            Input::Deadlock => is_deadlock,
            Input::Step(_) | Input::Memory(_) => false,
        })
    }
}
