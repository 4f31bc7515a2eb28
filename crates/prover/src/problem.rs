//! What is asked, and what comes of it.

use vgoal_aig::{Circuit, Lit, Simulator};

use crate::{Flaw, Invariant};

/// A hint: latches that have few values together.
#[derive(Clone, Debug, Default)]
pub struct View {
    /// Their indexes.
    pub latches: Vec<usize>,
    /// A part of the escapes that those values probably keep at 0, or else false.
    pub excluded: Lit,
}

/// A circuit, and outputs that should never be 1.
#[non_exhaustive]
pub struct Problem<'a> {
    /// The circuit.
    pub circuit: &'a Circuit,
    /// Each gets a verdict of its own.
    pub bads: Vec<Lit>,
    /// What the log calls the bads. It is silent about those without a name.
    pub names: Vec<&'a str>,
    /// Outputs after which the circuit means nothing. A proof must rule them out too, a run to a
    /// bad state may not pass one, and a run to one of them ends all work.
    pub escapes: Vec<Lit>,
    /// For so many of the first escapes, it ends the work too if the views cannot rule one out.
    /// A wider circuit may then do better.
    pub avoidable_escapes: usize,
    /// For so many, it ends the work if one is sure to happen, even without a run to it.
    pub mendable_escapes: usize,
    /// The most memory for decision diagrams.
    pub max_bytes: usize,
    /// The names of the methods to use, as the log has them. Without a name, all are used.
    pub methods: &'a [&'a str],
    /// Hints for the invariant.
    pub views: &'a [View],
    /// A hint: sets of latches or their negations, of which at most one holds.
    pub rivals: &'a [Vec<Lit>],
    /// Is asked often, and ends the work by saying yes.
    pub is_stopped: &'a (dyn Fn() -> bool + Sync),
    /// Hears how the work goes.
    pub progress: &'a (dyn Fn(Progress) + Sync),
}

impl<'a> Problem<'a> {
    /// One without escapes, hints or limits.
    pub fn new(circuit: &'a Circuit, bads: Vec<Lit>) -> Self {
        Self {
            circuit,
            bads,
            names: Vec::new(),
            escapes: Vec::new(),
            avoidable_escapes: 0,
            mendable_escapes: 0,
            max_bytes: usize::MAX,
            methods: &[],
            views: &[],
            rivals: &[],
            is_stopped: &|| false,
            progress: &|_| {},
        }
    }

    /// The bads, and then the escapes.
    pub(crate) fn outputs(&self) -> Vec<Lit> {
        [&self.bads[..], &self.escapes].concat()
    }
}

/// How far the work has come.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Progress {
    /// The views that are finished.
    pub views: usize,
    /// No open bad is 1 in the first so many states of any run.
    pub depth: usize,
    /// The bads without a verdict.
    pub open: usize,
}

/// A run from the initial state. The output that it is about is 1 in its last step.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Run {
    /// For each step, the value of each input.
    pub inputs: Vec<Vec<bool>>,
}

/// The same bit in all 64 lanes.
pub(crate) fn spread(bits: &[bool]) -> Vec<u64> {
    bits.iter().map(|&bit| u64::from(bit).wrapping_neg()).collect()
}

/// Each of up to 64 rows in a lane of its own. They repeat to fill the others.
pub(crate) fn side_by_side(rows: &[Vec<bool>]) -> Vec<u64> {
    let word =
        |index: usize| (0..64).map(|lane| u64::from(rows[lane % rows.len()][index]) << lane).sum();
    (0..rows[0].len()).map(word).collect()
}

/// The bits of one lane.
pub(crate) fn lane_of(words: &[u64], lane: u32) -> Vec<bool> {
    words.iter().map(|word| word >> lane & 1 == 1).collect()
}

impl Run {
    /// The latches before each step.
    pub fn states(&self, circuit: &Circuit) -> Vec<Vec<bool>> {
        let mut simulator = Simulator::new(circuit, &[]);
        let step = |inputs: &Vec<bool>| {
            let before = lane_of(simulator.latches(), 0);
            simulator.step(&spread(inputs));
            before
        };
        self.inputs.iter().map(step).collect()
    }
}

/// What is known of one bad output.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// It is never 1.
    Holds,
    /// It is 1 at the end of this run.
    Fails(Run),
    /// Neither is known.
    Open,
}

/// The result of [`prove`](crate::prove).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Findings {
    /// One for each bad.
    pub verdicts: Vec<Verdict>,
    /// The index of an escape that can happen, and a run to it.
    pub escape: Option<(usize, Run)>,
    /// The index of an [avoidable](Problem::avoidable_escapes) one that was not ruled out.
    pub doubt: Option<usize>,
    /// It is inductive, and rules out the bads that hold.
    pub invariant: Invariant,
    /// No open bad is 1 in the first so many states of any run.
    pub depth: usize,
    /// If the check has refused an invariant, why. That is a fault of this crate.
    pub flaw: Option<Flaw>,
}
