//! Watches the invariants along a run. After a step it looks only at the agents that were touched.

use vgoal_semantics::labelling::{Batch, Input, Labelling, Lit};
use vgoal_semantics::{LimitError, Program, Property, Turn};

use crate::course::Course;

struct Invariant<'p> {
    property: &'p Property,
    lit: Lit,
    /// One with `does-` has a value only once the step that leaves a state is known.
    needs_step: bool,
}

pub(crate) struct Monitor<'p> {
    program: &'p Program,
    labelling: &'p Labelling,
    batch: Batch<'p>,
    invariants: Vec<Invariant<'p>>,
    /// The nodes that are labels of steps or bits of memory.
    history_nodes: Vec<(Input, u32)>,
    /// What the invariants of the past remember of earlier states.
    memory: Vec<bool>,
    /// For each agent, the inputs that its mind makes true.
    inputs: Vec<Box<[u32]>>,
    /// An agent whose cycle does something, so that there is no deadlock while it is not touched.
    restless: Option<usize>,
    is_deadlock: bool,
}

type Broken<'p> = Option<&'p Property>;

impl<'p> Monitor<'p> {
    pub(crate) fn new(program: &'p Program) -> Self {
        let labelling = program.labelling();
        let input = |node| labelling.input_at(Lit::of_node(node));
        let invariant = |property: &'p Property| {
            let name = &property.name;
            let lit = labelling.invariant(name).or_else(|| labelling.past_invariant(name))?;
            let mut behind = labelling.aig().nodes_behind([lit]).into_iter();
            let needs_step = behind.any(|node| matches!(input(node), Some(Input::Step(_))));
            Some(Invariant { property, lit, needs_step })
        };
        let inputs = (0..labelling.aig().nodes().len()).filter_map(|node| match input(node)? {
            input @ (Input::Step(_) | Input::Memory(_)) => Some((input, node as u32)),
            Input::System(_) | Input::Deadlock | Input::Agent(..) => None,
        });
        Self {
            program,
            labelling,
            batch: labelling.batch(),
            invariants: program.properties().filter_map(invariant).collect(),
            history_nodes: inputs.collect(),
            memory: vec![false; labelling.memory().len()],
            inputs: vec![Box::default(); program.agents().len()],
            restless: None,
            is_deadlock: false,
        }
    }

    /// Looks at the state that the course has come to. At the start, all agents count as touched.
    pub(crate) fn arrive(
        &mut self,
        course: &mut Course<'p>,
        touched: &[usize],
    ) -> Result<Broken<'p>, LimitError> {
        let (runner, state) = course.parts();
        for &position in touched {
            let (agent, mind) = (&self.program.agents()[position], &state.agents[position].mind);
            if self.labelling.reads(agent) {
                self.inputs[position] = self.labelling.true_inputs(runner, agent, mind)?;
            }
        }
        self.is_deadlock =
            self.labelling.reads_deadlock() && self.find_deadlock(course, touched)?;
        let values = self.evaluate(course, &[]);
        let mut known = self.invariants.iter().zip(values).filter(|(it, _)| !it.needs_step);
        if let Some((broken, _)) = known.find(|(_, holds)| !holds) {
            return Ok(Some(broken.property));
        }
        // A final state repeats for ever, and each repetition may settle one more bit of memory.
        let repetitions = if course.status().is_final() { self.memory.len() + 1 } else { 0 };
        Ok((0..repetitions).find_map(|_| self.leave(course, &[])))
    }

    /// Looks at the step that is about to leave that state.
    pub(crate) fn leave(&mut self, course: &Course<'p>, turns: &[(usize, Turn)]) -> Broken<'p> {
        if self.history_nodes.is_empty() {
            return None;
        }
        let labels = turns.iter().flat_map(|(at, turn)| self.program.labels_of_turn(*at, turn));
        let mut values = self.evaluate(course, &Vec::from_iter(labels));
        self.memory = values.split_off(self.invariants.len());
        let broken = self.invariants.iter().zip(values).find(|(_, holds)| !holds);
        broken.map(|(invariant, _)| invariant.property)
    }

    /// The value of each invariant, and then the next value of each bit of memory.
    fn evaluate(&mut self, course: &Course<'p>, step_labels: &[usize]) -> Vec<bool> {
        self.batch.set_status(0, course.status());
        self.batch.set_deadlock(0, self.is_deadlock);
        self.inputs.iter().for_each(|inputs| self.batch.set_inputs(0, inputs));
        for &(input, node) in &self.history_nodes {
            let holds = match input {
                Input::Memory(bit) => self.memory[bit],
                _ => step_labels.iter().any(|&label| input == Input::Step(label)),
            };
            if holds {
                self.batch.set_inputs(0, &[node]);
            }
        }
        let lits = self.invariants.iter().map(|invariant| invariant.lit);
        let lits = Vec::from_iter(lits.chain(self.labelling.memory().iter().copied()));
        let mut words = Vec::new();
        self.batch.finish(&lits, &mut words);
        words.iter().map(|word| word & 1 == 1).collect()
    }

    fn find_deadlock(
        &mut self,
        course: &mut Course<'p>,
        touched: &[usize],
    ) -> Result<bool, LimitError> {
        self.restless.take_if(|position| touched.contains(position));
        if self.restless.is_some() || !course.status().is_busy() {
            return Ok(false);
        }
        let (runner, state) = course.parts();
        for position in touched.iter().copied().chain(0..state.agents.len()) {
            let (agent, local) = (&self.program.agents()[position], &state.agents[position]);
            if runner.still_cycle(agent, &local.mind, &local.inbox)?.is_none() {
                self.restless = Some(position);
                return Ok(false);
            }
        }
        runner.is_deadlock(state)
    }
}
