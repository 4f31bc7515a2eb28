//! Works out what happens within the steps of an explored graph. Only LTL needs that, so it is a
//! second pass over the states, and each agent's turns are listed once for each mind and inbox.

use rayon::prelude::*;
use vgoal_graph::{Graph, Mark, MarkedTurn, Turns};
use vgoal_semantics::{FairTurn, Fairness, Program, Runner, Status};

use crate::StopReason;
use crate::cache::Cache;
use crate::expand::{Expander, Packed};
use crate::ids::{Id, MarkId, OfferId, PatternId};
use crate::interner::{Interner, PairMap};
use crate::labels::States;
use crate::layout::unpack_agent;
use crate::stop::Obstacle;

const STATES_PER_TASK: usize = 4096;

struct Tables<'a> {
    program: &'a Program,
    states: &'a States<'a>,
    marks: Interner<MarkId, Fairness>,
    offers: Interner<OfferId, Box<[MarkedTurn]>>,
    patterns: Interner<PatternId, Box<[u32]>>,
    /// Two for each position, without and with goal bases to come; then by mind and inbox. Which
    /// bases those are changes no mark.
    known: Vec<PairMap<OfferId>>,
}

/// What one thread works with.
struct Scratch<'a> {
    runner: Runner<'a>,
    expander: Expander<'a>,
    successors: Packed,
    offers: Cache<OfferId, { 1 << 14 }>,
}

pub(crate) fn turns(
    program: &Program,
    states: &States<'_>,
    graph: &Graph,
) -> Result<Turns, StopReason> {
    let nobody_acts = Box::from([MarkedTurn::default()]);
    let tables = Tables {
        program,
        states,
        marks: Interner::new(),
        offers: Interner::starting_with(nobody_acts, ()),
        patterns: Interner::new(),
        known: (0..2 * program.agents().len()).map(|_| PairMap::new()).collect(),
    };
    let width = program.agents().len() + 1;
    states.watch.reserve(graph.state_count() * width * size_of::<u32>())?;
    let mut rows = vec![0; graph.state_count() * width];
    let scratch = || Scratch {
        runner: Runner::new(program),
        expander: Expander::new(program, states.memo, None, states.watch.clone()),
        successors: Packed::default(),
        offers: Cache::new(),
    };
    let tasks = rows.par_chunks_mut(STATES_PER_TASK * width).enumerate();
    tasks.try_for_each_init(scratch, |scratch, (task, rows)| {
        states.watch.check()?;
        let mut rows = (task * STATES_PER_TASK..).zip(rows.chunks_mut(width));
        rows.try_for_each(|(state, row)| tables.fill(state, row, scratch))
    })?;

    let offers = tables.offers.keys().cloned().collect();
    let patterns = tables.patterns.keys().cloned().collect();
    let labels = program.step_labels().map(|(name, position)| (name.to_owned(), position));
    let turns = Turns::new(graph, width - 1, offers, patterns, rows, labels.collect());
    Ok(turns.expect("the plain step has the moves of the memoised one"))
}

pub(crate) fn takes_turns(status: Status) -> bool {
    !status.is_final() && !status.is_crashing()
}

impl<'a> Tables<'a> {
    fn fill(
        &self,
        state: usize,
        row: &mut [u32],
        scratch: &mut Scratch<'a>,
    ) -> Result<(), StopReason> {
        let (key, status) = (self.states.keys.get(state), self.states.statuses[state]);
        let (pattern, offers) = row.split_last_mut().expect("a row ends in its pattern");
        if takes_turns(status) {
            for (position, offer) in offers.iter_mut().enumerate() {
                *offer = self.offer(position, key, scratch)?.number();
            }
        }
        let Scratch { expander, successors, .. } = scratch;
        *pattern = match expander.targets(self.states.layout, key, status, successors) {
            Ok(targets) => self.patterns.intern(targets, |_| ()).number(),
            Err(Obstacle::Overflow) => unreachable!("the layout holds all successors"),
            Err(Obstacle::Stop(reason)) => return Err(reason),
        };
        Ok(())
    }

    fn offer(
        &self,
        position: usize,
        key: &[u64],
        Scratch { runner, offers, .. }: &mut Scratch<'a>,
    ) -> Result<OfferId, StopReason> {
        let fields = &self.states.layout.agents[position];
        let (mind, inbox) = (fields.mind(key).number(), fields.inbox(key).number());
        let slot = 2 * position + usize::from(fields.queued(key) > 0);
        offers.get_or_try([slot as u32, mind, inbox], || {
            self.known[slot].get_or_make([mind, inbox], || {
                self.states.watch.check()?;
                let agent = &self.program.agents()[position];
                let local = unpack_agent(agent, self.states.memo, fields, key);
                let turns = runner.fair_turns(position, &local).map_err(StopReason::Step)?;
                let marked = turns.into_iter().map(|turn| self.marked(position, turn));
                Ok(self.offers.intern(marked.collect(), |_| ()))
            })
        })
    }

    fn marked(&self, position: usize, fair: FairTurn) -> MarkedTurn {
        let marks = |all: Vec<Fairness>| -> Box<[Mark]> {
            all.into_iter().map(|mark| self.marks.intern(mark, |_| ()).number()).collect()
        };
        MarkedTurn {
            move_index: fair.move_index as u32,
            labels: self.program.labels_of_turn(position, &fair.turn).map(|at| at as u32).collect(),
            possible: marks(fair.possible),
            happening: marks(fair.happening),
        }
    }
}
