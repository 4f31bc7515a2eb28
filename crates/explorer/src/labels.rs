//! Works out the labels of all states. Each mind is asked once, and the states go 64 at a time.

use std::ops::Range;
use std::sync::OnceLock;

use rayon::prelude::*;
use vgoal_graph::StateSet;
use vgoal_semantics::labelling::{Batch, Lit};
use vgoal_semantics::{Atom, Label, LimitError, Program, Runner, Status};

use crate::StopReason;
use crate::cache::Cache;
use crate::ids::Id;
use crate::layout::{Layout, unpack};
use crate::memo::Memo;
use crate::store::Keys;
use crate::watch::Watch;

const LANES: usize = u64::BITS as usize;
const STATES_PER_TASK: usize = 64 * LANES;

type Inputs = Result<Box<[u32]>, Box<LimitError>>;

/// The explored states.
pub(crate) struct States<'a> {
    pub(crate) memo: &'a Memo,
    pub(crate) layout: &'a Layout,
    pub(crate) keys: &'a Keys,
    pub(crate) statuses: &'a [Status],
    pub(crate) watch: &'a Watch<'a>,
}

impl States<'_> {
    /// Each goal that some agent has in some state, with the agent's position.
    pub(crate) fn goals(&self, program: &Program) -> Vec<(usize, Atom)> {
        let mut goals = Vec::new();
        for (position, agent) in program.agents().iter().enumerate() {
            let minds = &self.memo.of(agent).minds;
            let mut is_seen = vec![false; minds.len()];
            for mind in self.keys.iter().map(|key| self.layout.agents[position].mind(key)) {
                if !std::mem::replace(&mut is_seen[mind.index()], true) {
                    goals.extend(minds.key(mind).goals.iter().map(|&goal| (position, goal)));
                }
            }
        }
        goals.sort_unstable();
        goals.dedup();
        goals
    }

    pub(crate) fn labels<'p>(
        &self,
        program: &'p Program,
    ) -> Result<Vec<(&'p str, StateSet)>, StopReason> {
        let count = self.statuses.len();
        tracing::debug!("labelling {count} states with {} labels", program.labels().count());
        let of_system =
            Vec::from_iter(program.labels()).into_par_iter().filter_map(|(name, label)| {
                let Label::System(test) = label else { return None };
                Some((name, StateSet::from_fn(count, |state| test(self.statuses[state as usize]))))
            });
        let mut labels: Vec<_> = of_system.collect();
        let outputs = program.labelling().outputs();
        if !outputs.is_empty() {
            let lits = Vec::from_iter(outputs.values().copied());
            let sets = Labeller::new(program).sets(self, 0..count, &lits)?;
            labels.extend(outputs.keys().map(String::as_str).zip(sets));
        }
        Ok(labels)
    }
}

/// Runs the circuit of the labels, and remembers what each mind has answered.
pub(crate) struct Labeller<'p> {
    program: &'p Program,
    /// The positions of the agents that the labels read, each with the answers by mind.
    answers: Vec<(usize, Vec<OnceLock<Inputs>>)>,
}

/// What one thread works with.
struct Scratch<'p> {
    runner: Runner<'p>,
    batch: Batch<'p>,
    /// By position, mind and inbox, whether that agent stands still.
    standstills: Option<Cache<bool, 4096>>,
}

impl<'p> Labeller<'p> {
    pub(crate) fn new(program: &'p Program) -> Self {
        let agents = program.agents().iter().enumerate();
        let read = agents.filter(|(_, agent)| program.labelling().reads(agent));
        Self { program, answers: read.map(|(position, _)| (position, Vec::new())).collect() }
    }

    /// For each lit, where it holds. The sets count from the start of the range.
    pub(crate) fn sets(
        &mut self,
        states: &States<'_>,
        range: Range<usize>,
        lits: &[Lit],
    ) -> Result<Vec<StateSet>, StopReason> {
        let program = self.program;
        for (position, known) in &mut self.answers {
            known.resize_with(
                states.memo.of(&program.agents()[*position]).minds.len(),
                OnceLock::new,
            );
        }
        // The tasks' blocks, and the sets that are made of them.
        states.watch.reserve(2 * lits.len() * range.len() / 8)?;
        let scratch = || Scratch {
            runner: Runner::new(program),
            batch: program.labelling().batch(),
            standstills: program.labelling().reads_deadlock().then(Cache::new),
        };
        let task = |scratch: &mut Scratch<'p>, first: usize| {
            let mut blocks = Vec::new();
            let end = range.end.min(first + STATES_PER_TASK);
            for state in first..end {
                let lane = (state - first) % LANES;
                self.enter(states, state, lane, scratch)?;
                if lane + 1 == LANES || state + 1 == end {
                    scratch.batch.finish(lits, &mut blocks);
                    states.watch.check()?;
                }
            }
            Ok(blocks)
        };
        let tasks: Vec<_> = range
            .clone()
            .into_par_iter()
            .step_by(STATES_PER_TASK)
            .map_init(scratch, task)
            .collect();
        let tasks: Vec<Vec<u64>> = tasks.into_iter().collect::<Result<_, StopReason>>()?;
        let set = |index: usize| {
            let of_lit = tasks.iter().flat_map(|blocks| blocks[index..].iter().step_by(lits.len()));
            StateSet::from_blocks(range.len(), of_lit.copied())
        };
        Ok((0..lits.len()).map(set).collect())
    }

    #[inline]
    fn enter(
        &self,
        states: &States<'_>,
        state: usize,
        lane: usize,
        scratch: &mut Scratch<'p>,
    ) -> Result<(), StopReason> {
        let key = states.keys.get(state);
        scratch.batch.set_status(lane, states.statuses[state]);
        for (position, known) in &self.answers {
            let (agent, id) =
                (&self.program.agents()[*position], states.layout.agents[*position].mind(key));
            let mut is_new = false;
            let ask = || {
                is_new = true;
                let mind = states.memo.of(agent).minds.key(id);
                Ok(self.program.labelling().true_inputs(&mut scratch.runner, agent, mind)?)
            };
            let inputs = known[id.index()]
                .get_or_init(ask)
                .as_ref()
                .map_err(|error| StopReason::Step((**error).clone()))?;
            scratch.batch.set_inputs(lane, inputs);
            if is_new {
                states.watch.check()?;
            }
        }
        if let Some(standstills) = &mut scratch.standstills {
            let is_deadlock = !states.statuses[state].is_final()
                && self.is_deadlock(states, key, &mut scratch.runner, standstills)?;
            scratch.batch.set_deadlock(lane, is_deadlock);
        }
        Ok(())
    }

    fn is_deadlock(
        &self,
        states: &States<'_>,
        key: &[u64],
        runner: &mut Runner<'p>,
        standstills: &mut Cache<bool, 4096>,
    ) -> Result<bool, StopReason> {
        for (position, (agent, fields)) in
            self.program.agents().iter().zip(&states.layout.agents).enumerate()
        {
            let (mind, inbox) = (fields.mind(key), fields.inbox(key));
            let may_stand_still = standstills.get_or_try::<StopReason>(
                [position as u32, mind.number(), inbox.number()],
                || {
                    states.watch.check()?;
                    let mut messages = Vec::new();
                    states.memo.read_inbox(agent, inbox, &mut messages);
                    // An error counts only if the full test comes to this cycle.
                    Ok(!matches!(
                        runner.still_cycle(agent, states.memo.of(agent).minds.key(mind), &messages),
                        Ok(None)
                    ))
                },
            )?;
            if !may_stand_still {
                return Ok(false);
            }
        }
        runner
            .is_deadlock(&unpack(self.program, states.memo, states.layout, key))
            .map_err(StopReason::Step)
    }
}
