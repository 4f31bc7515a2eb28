//! An explored system: its graph, and what the graph's numbers stand for.

use std::convert::Infallible;
use std::ops::ControlFlow;
use std::sync::Arc;

use vgoal_budget::Budget;
use vgoal_graph::{DecisionProcess, Graph, Run, StateId, StateSet, Turns};
use vgoal_semantics::trace::{Replay, Trace, TraceError};
use vgoal_semantics::{Label, Observations, Program, Runner, State, Status};

use crate::labels::States;
use crate::layout::{Layout, unpack};
use crate::memo::Memo;
use crate::recipes::Distributions;
use crate::search::Search;
use crate::store::{self, Keys, Store};
use crate::turns::{self, takes_turns};
use crate::visited::{Transitions, Visited};
use crate::watch::Watch;
use crate::workers::Workers;
use crate::{ActionTable, Counts, Options, StopReason, Stopped};

/// All reachable states of a program. The initial ones come first, then the rest breadth first.
pub struct StateSpace {
    program: Program,
    memo: Arc<Memo>,
    layout: Layout,
    keys: Keys,
    statuses: Vec<Status>,
    graph: Graph,
    distributions: Option<Distributions>,
    counts: Counts,
    observations: Observations,
    budget: Budget,
    short_traces: bool,
}

/// The graph with the probabilities and the rewards of a program, if that is a Markov chain.
fn as_chain(
    graph: &Graph,
    distributions: &Distributions,
    memo: &Memo,
    program: &Program,
) -> Option<Graph> {
    program.has_probabilities().then_some(())?;
    let probabilities = distributions.probabilities(memo, program)?;
    let mut chain = graph.clone().without_probabilities().with_probabilities(probabilities);
    distributions
        .rewards(memo, program)
        .for_each(|(name, rewards)| chain.set_reward(name, rewards));
    Some(chain)
}

impl StateSpace {
    pub(crate) fn assemble(
        memo: Arc<Memo>,
        search: Search<'_>,
        distributions: Option<Distributions>,
    ) -> Result<Self, Stopped> {
        let Search { mut workers, visited, transitions, .. } = search;
        let Transitions { row_starts, successors, .. } = transitions;
        let observations = workers.observations();
        let Workers { program, layout, watch, options, .. } = workers;
        let counts = visited.counts();
        let Visited { store, statuses, initial, parents, first_unsafe, .. } = visited;
        let keys = store.into_keys();
        let states = States {
            memo: &memo,
            layout: &layout,
            keys: &keys,
            statuses: &statuses,
            watch: &watch,
        };
        let program = &match program.is_endless() {
            true => program.with_known_goals(states.goals(program).into_iter()),
            false => program.clone(),
        };
        let unlabelled = || {
            let graph = Graph::from_rows((0..initial as StateId).collect(), row_starts, successors)
                .expect("every state was expanded and has a successor");
            let chain =
                distributions.as_ref().and_then(|all| as_chain(&graph, all, &memo, program));
            chain.unwrap_or(graph)
        };
        let (mut graph, labels) = rayon::join(unlabelled, || states.labels(program));
        let labels = labels.map_err(|reason| {
            let state = |&id: &StateId| unpack(program, &memo, &layout, keys.get(id as usize));
            let run_to =
                |last| Run::from_parents(&parents, last).states.iter().map(state).collect();
            let unsafe_run = first_unsafe.map(run_to);
            Stopped { unsafe_run, ..Stopped::new(reason, counts) }
        })?;
        labels.into_iter().for_each(|(name, states)| graph.set_label(name, states));
        Ok(Self {
            program: program.clone(),
            memo,
            layout,
            keys,
            graph,
            distributions,
            counts,
            statuses,
            observations,
            budget: watch.budget,
            short_traces: options.short_traces,
        })
    }

    /// See [`Explorer::explore_leaving`](crate::Explorer::explore_leaving).
    pub(crate) fn assemble_part(memo: Arc<Memo>, mut search: Search<'_>) -> Option<Self> {
        let Transitions { row_starts, successors, .. } = &mut search.transitions;
        let (expanded, count) = (row_starts.len() - 1, search.visited.statuses.len());
        if expanded == 0 {
            return None;
        }
        for state in expanded..count {
            successors.push(state as StateId);
            row_starts.push(successors.len());
        }
        let mut part = Self::assemble(memo, search, None).ok()?;
        let frontier = StateSet::from_fn(count, |state| state as usize >= expanded);
        for (name, label) in part.program.labels() {
            let states = part.graph.label(name)?;
            match label {
                Label::Goal(..) => part.graph.set_label(name, states.without(&frontier)),
                _ if name == "final" => part.graph.set_label(name, states | &frontier),
                _ => {}
            }
        }
        Some(part)
    }

    /// The program that was explored. Take the properties from this one: in an endless system,
    /// `no_trap` asks about the goals that the exploration found.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// The graph, with the [labels](Program::labels) of the program, and with probabilities and
    /// rewards if the program [has them](Program::has_probabilities).
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// Its size.
    pub fn counts(&self) -> Counts {
        self.counts
    }

    /// Whether somebody has a goal in some state.
    pub fn has_goals(&self) -> bool {
        self.statuses.iter().any(|status| status.is_busy())
    }

    /// The budget of the exploration, which further work on the graph should keep to.
    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    /// Does work that is told how much is left of the exploration's memory budget, and that gives
    /// `None` if this is too little or the budget runs out.
    pub fn within_budget<T>(&self, work: impl FnOnce(usize) -> Option<T>) -> Result<T, Stopped> {
        work(self.budget.spare_bytes()).ok_or_else(|| {
            let memory = StopReason::Memory(self.budget.max_bytes().unwrap_or(usize::MAX));
            Stopped::new(self.budget.check().err().map_or(memory, StopReason::from), self.counts)
        })
    }

    /// What the rules did; but see [`Options::reuse_cycles`](crate::Options::reuse_cycles).
    pub fn observations(&self) -> &Observations {
        &self.observations
    }

    /// The state with a number.
    pub fn state(&self, state: StateId) -> State {
        unpack(&self.program, &self.memo, &self.layout, self.keys.get(state as usize))
    }

    /// Tells a run from an initial state. The rules are run again along it, so a trace also
    /// confirms the graph.
    pub fn trace(&self, run: &Run) -> Result<Trace, TraceError> {
        self.trace_choosing(run, &[])
    }

    /// The number of states when they are told apart by beliefs and goals alone.
    pub fn mental_state_count(&self) -> usize {
        let mind_bits = self.layout.mind_bits();
        let mut distinct = Store::of(Keys::new(self.keys.words));
        for chunk in self.keys.data.chunks(1024 * self.keys.words) {
            let masked: Vec<u64> = chunk
                .iter()
                .zip(mind_bits.iter().cycle())
                .map(|(word, bits)| word & bits)
                .collect();
            let hashes = store::hashes(&masked, self.keys.words);
            let go_on = |_, _| ControlFlow::<Infallible>::Continue(());
            let ControlFlow::Continue(()) = distinct.insert_all(&masked, &hashes, go_on);
        }
        distinct.len()
    }

    /// Whether a variation made by [`Program::vary`] has these states and transitions.
    pub fn fits(&self, variation: &Program) -> bool {
        self.program.graph_key() == variation.graph_key() || {
            let weighed = self.memo.weighed();
            self.program.graph_key_given(&weighed) == variation.graph_key_given(&weighed)
        }
    }

    /// The graph with the weights of a variation made by [`Program::vary`]. There is none
    /// if that does not [fit](Self::fits), or either lacks probabilities.
    pub fn reweighted(&self, variation: &Program) -> Option<Graph> {
        let distributions = self.distributions.as_ref().filter(|_| self.fits(variation))?;
        as_chain(&self.graph, distributions, &self.memo, variation)
    }

    /// The graph as a decision process, with the weights of this program or of a variation that
    /// [fits](Self::fits). There is none unless that has free choices and
    /// [numbers](Program::has_numbers). It is built anew by each call.
    pub fn process(&self, variation: &Program) -> Result<Option<DecisionProcess>, Stopped> {
        let is_process =
            variation.has_free_choices() && variation.has_numbers() && self.fits(variation);
        let build = |all: &Distributions| {
            self.within_budget(|spare_bytes| {
                all.process(&self.graph, &self.memo, variation, spare_bytes)
            })
        };
        self.distributions.as_ref().filter(|_| is_process).map(build).transpose()
    }

    /// Like [`Self::trace`], given the index of each step's choice in the [process](Self::process).
    pub fn trace_choosing(&self, run: &Run, choices: &[usize]) -> Result<Trace, TraceError> {
        let steps = run.states.iter().zip(choices);
        let choices: Vec<_> =
            steps.filter_map(|(&state, &choice)| self.alternatives(state, choice)).collect();
        let (program, length) = (&self.program, run.states.len());
        let state = |index: usize| self.state(run.states[index]);
        Replay::through(program, length, &state, run.loop_start, &choices, None, &self.budget)?
            .finish(run.loop_start, self.short_traces)
    }

    /// What happens within the steps of the graph, as LTL needs it: the actors are the agents, the
    /// marks stand for [fairness](vgoal_semantics::Fairness), and the labels are the program's
    /// [`step_labels`](Program::step_labels). It is built anew by each call, in about the time that
    /// exploring took. They hold for each variation that [fits](Self::fits).
    pub fn turns(&self) -> Result<Turns, Stopped> {
        let watch = &Watch::new(&Options { budget: &self.budget, ..Options::default() });
        let Self { memo, layout, keys, statuses, .. } = self;
        let states = States { memo, layout, keys, statuses, watch };
        turns::turns(&self.program, &states, &self.graph)
            .map_err(|reason| Stopped::new(reason, self.counts))
    }

    /// Like [`Self::trace`], given for each step the index of each agent's turn among its
    /// [turns](Self::turns).
    pub fn trace_turns(&self, run: &Run, turns: &[Vec<u32>]) -> Result<Trace, TraceError> {
        let mut runner = Runner::new(&self.program);
        let mut replay = Replay::new(&self.program, self.state(run.states[0]), &self.budget)?;
        let targets = run.states[1..].iter().chain(run.loop_start.map(|start| &run.states[start]));
        for (index, (&next, picks)) in targets.zip(turns).enumerate() {
            let mut taken = Vec::new();
            if takes_turns(self.statuses[run.states[index] as usize]) {
                for (position, (local, &pick)) in
                    replay.state().agents.iter().zip(picks).enumerate()
                {
                    let offered =
                        runner.fair_turns(position, local)?.into_iter().nth(pick as usize);
                    taken.push(offered.ok_or(TraceError::NotARun(index + 1))?.turn);
                }
            }
            replay.take(&taken)?;
            if *replay.state() != self.state(next) {
                return Err(TraceError::NotARun(index + 1));
            }
        }
        replay.finish(run.loop_start, self.short_traces)
    }

    /// What a choice of a state in the [process](Self::process) stands for: the alternative of each
    /// agent, as [`Runner::choose`](vgoal_semantics::Runner::choose) takes them.
    pub fn alternatives(&self, state: StateId, choice: usize) -> Option<Vec<usize>> {
        Some(self.distributions.as_ref()?.alternatives(
            &self.memo,
            self.program.agents().len(),
            state,
            choice,
        ))
    }

    /// The actions behind the transitions, for the agent at this position, if there are
    /// probabilities and the table fits the memory budget.
    pub fn actions(&self, position: usize) -> Option<ActionTable<'_>> {
        self.distributions.as_ref()?.actions(
            &self.memo,
            &self.program,
            position,
            self.budget.spare_bytes(),
        )
    }
}
