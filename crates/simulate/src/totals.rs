//! All that estimates need to know of many runs. The totals of several parts add up.

use serde::{Deserialize, Serialize};

use crate::Ending;
use crate::long_run::Averages;
use crate::monitor::{Aim, Monitor, Settled};
use crate::summary::{Summary, raise};
use crate::tallies::{Amounts, Tally};
use crate::waits::Waits;

/// What some runs have shown, in a form that can be stored, and [pooled](crate::pool) with others.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Totals {
    pub(crate) seed: u64,
    pub(crate) cycles: usize,
    pub(crate) runs: usize,
    pub(crate) cut_off: usize,
    pub(crate) stuck: Occurrences,
    pub(crate) unsafe_runs: Occurrences,
    /// Of success, a crash, a halt and the end.
    pub(crate) ends: [Tally; 4],
    pub(crate) lengths: Amounts,
    /// For each watched property.
    pub(crate) own: Vec<OwnRuns>,
    /// For each property in LTL, the runs that break it.
    pub(crate) linear: Vec<Occurrences>,
    pub(crate) averages: Vec<Averages>,
    /// For each instance of each response.
    pub(crate) waits: Vec<Waits>,
    /// For each reward, the most that one step earned.
    pub(crate) richest_step: Vec<f64>,
}

/// In how many runs something happened, and the index of the first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Occurrences {
    pub(crate) count: usize,
    pub(crate) first: Option<usize>,
}

impl Occurrences {
    fn note(&mut self, happened: bool, index: usize) {
        self.merge(Self { count: happened.into(), first: happened.then_some(index) });
    }

    fn merge(&mut self, other: Self) {
        self.count += other.count;
        self.first = self.first.into_iter().chain(other.first).min();
    }
}

/// What the runs have shown of one of the user's properties.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct OwnRuns {
    /// Those that satisfy its path formula, and those that do not.
    pub(crate) tally: Tally,
    pub(crate) against: Occurrences,
    pub(crate) amounts: Amounts,
}

impl OwnRuns {
    fn count(&mut self, settled: Settled, index: usize) {
        match settled {
            Settled::Open(so_far) => {
                self.tally.count(false, true);
                self.amounts.count(so_far, false);
            }
            Settled::Path(holds, _) => {
                self.tally.count(holds, false);
                self.against.note(!holds, index);
            }
            Settled::Earned(amount) => self.amounts.count(amount, true),
        }
    }
}

impl Totals {
    pub(crate) fn new(monitor: &Monitor<'_>, rewards: usize, seed: u64, cycles: usize) -> Self {
        let instances = monitor.responses.iter().map(|response| response.pairs.len()).sum();
        Self {
            seed,
            cycles,
            own: vec![OwnRuns::default(); monitor.watched.len()],
            linear: vec![Occurrences::default(); monitor.linear.properties.len()],
            averages: vec![Averages::default(); monitor.averages.len()],
            waits: vec![Waits::default(); instances],
            richest_step: vec![0.0; rewards],
            ..Self::default()
        }
    }

    pub(crate) fn count(&mut self, run: &Summary, index: usize) {
        let (is_final, is_open) = (run.ending == Ending::Final, run.ending == Ending::CutOff);
        let is_stuck = matches!(run.ending, Ending::Stuck(_));
        self.runs += 1;
        self.cut_off += usize::from(is_open);
        self.stuck.note(is_stuck, index);
        self.unsafe_runs.note(run.is_unsafe, index);
        let [success, crash, halt, finish] = &mut self.ends;
        success.count(is_final && !run.error, is_open && !run.error);
        crash.count(run.crash, is_open);
        halt.count(run.halted, is_open);
        finish.count(is_final, is_open);
        let length = if is_stuck { f64::INFINITY } else { run.cycles.min(self.cycles) as f64 };
        self.lengths.count(length, !is_open);
        self.own.iter_mut().zip(&run.own).for_each(|(all, &own)| all.count(own, index));
        self.linear.iter_mut().zip(&run.breaks).for_each(|(all, &own)| all.note(own, index));
        self.averages.iter_mut().zip(&run.quarters).for_each(|(all, &own)| all.count(own));
        self.waits.iter_mut().zip(&run.waits).for_each(|(all, own)| all.merge(own));
        raise(&mut self.richest_step, &run.richest_step);
    }

    /// Whether totals that were stored are about the same runs and properties, and can be true.
    pub(crate) fn fits(&self, other: &Self, monitor: &Monitor<'_>) -> bool {
        let shape = |all: &Self| {
            let lists = [all.own.len(), all.linear.len(), all.averages.len(), all.waits.len()];
            (all.seed, all.cycles, lists, all.richest_step.len())
        };
        let tallies = other.ends.iter().chain(other.own.iter().map(|own| &own.tally));
        let occurrences = other.own.iter().map(|own| &own.against).chain(&other.linear);
        let occurrences = occurrences.chain([&other.stuck, &other.unsafe_runs]);
        let mut counts = tallies
            .map(|tally| tally.sure.saturating_add(tally.open))
            .chain(occurrences.map(|own| own.count))
            .chain(other.own.iter().map(|own| own.amounts.runs()))
            .chain([other.cut_off]);
        let watched = other.own.iter().zip(&monitor.watched);
        let mut amounts = watched
            .filter(|(_, watched)| matches!(watched.aim, Aim::Reward(_)))
            .map(|(own, _)| &own.amounts)
            .chain(other.averages.iter().map(|own| &own.halves))
            .chain([&other.lengths]);
        shape(self) == shape(other)
            && other.runs as u64 <= 1 << 40
            && counts.all(|count| count <= other.runs)
            && amounts.all(|own| own.runs() == other.runs)
    }

    pub(crate) fn merge(&mut self, other: &Self) {
        self.runs += other.runs;
        self.cut_off += other.cut_off;
        self.stuck.merge(other.stuck);
        self.unsafe_runs.merge(other.unsafe_runs);
        self.ends.iter_mut().zip(other.ends).for_each(|(all, own)| all.merge(own));
        self.lengths.merge(&other.lengths);
        for (all, own) in self.own.iter_mut().zip(&other.own) {
            all.tally.merge(own.tally);
            all.against.merge(own.against);
            all.amounts.merge(&own.amounts);
        }
        self.linear.iter_mut().zip(&other.linear).for_each(|(all, &own)| all.merge(own));
        self.averages.iter_mut().zip(&other.averages).for_each(|(all, own)| all.merge(own));
        self.waits.iter_mut().zip(&other.waits).for_each(|(all, own)| all.merge(own));
        raise(&mut self.richest_step, &other.richest_step);
    }
}
