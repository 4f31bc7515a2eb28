//! Works out the labels of all states. Each mind is asked once, and the states go 64 at a time.

use std::sync::OnceLock;

use rayon::prelude::*;
use vgoal_graph::StateSet;
use vgoal_semantics::{Atom, Label, LimitError, Program, Runner, Status};

use crate::ids::Id;
use crate::layout::Layout;
use crate::memo::Memo;
use crate::store::Keys;

const LANES: usize = u64::BITS as usize;
const STATES_PER_TASK: usize = 64 * LANES;

type Inputs = Result<Box<[u32]>, Box<LimitError>>;

/// The explored states.
pub(crate) struct States<'a> {
    pub(crate) memo: &'a Memo,
    pub(crate) layout: &'a Layout,
    pub(crate) keys: &'a Keys,
    pub(crate) statuses: &'a [Status],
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
    ) -> Result<Vec<(&'p str, StateSet)>, LimitError> {
        let count = self.statuses.len();
        let of_system =
            Vec::from_iter(program.labels()).into_par_iter().filter_map(|(name, label)| {
                let Label::System(test) = label else { return None };
                Some((name, StateSet::from_fn(count, |state| test(self.statuses[state as usize]))))
            });
        let mut labels: Vec<_> = of_system.collect();
        let names: Vec<&str> = program.labelling().names().collect();
        if !names.is_empty() {
            let tasks = self.blocks(program)?;
            labels.extend(names.iter().enumerate().map(|(index, &name)| {
                let own =
                    tasks.iter().flat_map(|blocks| blocks[index..].iter().step_by(names.len()));
                (name, StateSet::from_blocks(count, own.copied()))
            }));
        }
        Ok(labels)
    }

    /// For each 64 states in turn, a block of each of the circuit's labels.
    fn blocks(&self, program: &Program) -> Result<Vec<Vec<u64>>, LimitError> {
        let labelling = program.labelling();
        let read = program
            .agents()
            .iter()
            .zip(&self.layout.agents)
            .filter(|(agent, _)| labelling.reads(agent));
        let read: Vec<(_, _, Vec<OnceLock<Inputs>>)> = read
            .map(|(agent, fields)| {
                (agent, fields, vec![OnceLock::new(); self.memo.of(agent).minds.len()])
            })
            .collect();
        let task = |(runner, batch): &mut (Runner<'_>, vgoal_semantics::labelling::Batch<'_>),
                    first: usize| {
            let mut blocks = Vec::new();
            let end = self.statuses.len().min(first + STATES_PER_TASK);
            for state in first..end {
                let lane = state % LANES;
                batch.set_status(lane, self.statuses[state]);
                for (agent, fields, known) in &read {
                    let id = fields.mind(self.keys.get(state));
                    let ask = || {
                        Ok(labelling.true_inputs(
                            runner,
                            agent,
                            self.memo.of(agent).minds.key(id),
                        )?)
                    };
                    batch.set_inputs(
                        lane,
                        known[id.index()]
                            .get_or_init(ask)
                            .as_ref()
                            .map_err(|error| (**error).clone())?,
                    );
                }
                if lane + 1 == LANES || state + 1 == end {
                    batch.finish(&mut blocks);
                }
            }
            Ok(blocks)
        };
        let firsts = (0..self.statuses.len()).into_par_iter().step_by(STATES_PER_TASK);
        let tasks: Vec<_> =
            firsts.map_init(|| (Runner::new(program), labelling.batch()), task).collect();
        tasks.into_iter().collect()
    }
}
