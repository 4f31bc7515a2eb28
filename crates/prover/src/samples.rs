//! States that random runs have come to. Each is known to be reachable, and by which run.

use vgoal_aig::{Circuit, Lit, Simulator};

use crate::dice::Round;
use crate::problem::{lane_of, spread};

/// The states in which some latches have some values. It is sorted.
pub(crate) type Cube = Vec<(usize, bool)>;

/// The rounds before this one are those of the search for faults.
const FIRST_ROUND: u64 = 1 << 32;
/// Of so many steps of a round, one is kept.
const STRIDE: usize = 4;

/// Why drawing has ended early.
pub(crate) enum Upset {
    Stopped,
    /// These inputs lead to an escape.
    Escape(Vec<Vec<bool>>),
}

enum Origin {
    /// After so many steps of a round.
    Drawn { round: u64, steps: usize, lane: u32 },
    /// By these inputs from another sample.
    Step { parent: usize, inputs: Vec<bool> },
}

pub(crate) struct Samples<'a> {
    circuit: &'a Circuit,
    /// Its outputs are the escapes.
    simulator: Simulator,
    /// For each latch, its value in each sample.
    columns: Vec<Vec<u64>>,
    /// For each latch, in how many samples it is 1.
    ones: Vec<usize>,
    origins: Vec<Origin>,
}

impl<'a> Samples<'a> {
    /// About so many of them. The first is the initial state.
    pub(crate) fn draw(
        circuit: &'a Circuit,
        escapes: &[Lit],
        count: usize,
        is_stopped: &dyn Fn() -> bool,
    ) -> Result<Self, Upset> {
        let mut samples = Self {
            circuit,
            simulator: Simulator::new(circuit, escapes),
            columns: vec![Vec::new(); circuit.latches.len()],
            ones: vec![0; circuit.latches.len()],
            origins: Vec::new(),
        };
        for number in FIRST_ROUND + 1.. {
            let mut round = Round::new(&circuit.inputs, number);
            samples.simulator.reset();
            for steps in 0.. {
                if samples.origins.len() >= count {
                    return Ok(samples);
                } else if is_stopped() {
                    return Err(Upset::Stopped);
                } else if samples.origins.is_empty()
                    || (steps + number as usize).is_multiple_of(STRIDE)
                {
                    samples.keep_all_lanes(number, steps);
                }
                let Some(inputs) = round.step() else { break };
                let escaping =
                    samples.simulator.step(inputs).iter().fold(0, |any, word| any | word);
                if escaping != 0 {
                    return Err(Upset::Escape(round.run(escaping.trailing_zeros())));
                }
            }
        }
        Ok(samples)
    }

    fn keep_all_lanes(&mut self, round: u64, steps: usize) {
        for (latch, &word) in self.simulator.latches().iter().enumerate() {
            self.columns[latch].push(word);
            self.ones[latch] += word.count_ones() as usize;
        }
        self.origins.extend((0..64).map(|lane| Origin::Drawn { round, steps, lane }));
    }

    pub(crate) fn value(&self, sample: usize, latch: usize) -> bool {
        self.columns[latch][sample / 64] >> (sample % 64) & 1 == 1
    }

    /// Adds the state that these inputs lead to from a sample, and gives its index.
    pub(crate) fn add_step(&mut self, parent: usize, inputs: Vec<bool>) -> Result<usize, Upset> {
        let before = Vec::from_iter((0..self.columns.len()).map(|latch| self.value(parent, latch)));
        self.simulator.set_latches(&spread(&before));
        if self.simulator.step(&spread(&inputs)).iter().any(|&escape| escape != 0) {
            return Err(Upset::Escape([self.run_to(parent), vec![inputs]].concat()));
        }
        let sample = self.origins.len();
        self.origins.push(Origin::Step { parent, inputs });
        for (latch, is_set) in lane_of(self.simulator.latches(), 0).into_iter().enumerate() {
            // The lanes that are not yet used hold the initial state, like the first sample.
            self.columns[latch].resize(1 + sample / 64, 0);
            self.columns[latch][sample / 64] |= u64::from(is_set) << (sample % 64);
            self.ones[latch] += usize::from(is_set);
        }
        Ok(sample)
    }

    /// The inputs that lead from the initial state to a sample.
    pub(crate) fn run_to(&self, mut sample: usize) -> Vec<Vec<bool>> {
        let mut last_steps = Vec::new();
        loop {
            match &self.origins[sample] {
                Origin::Step { parent, inputs } => {
                    last_steps.push(inputs.clone());
                    sample = *parent;
                }
                &Origin::Drawn { round, steps, lane } => {
                    let mut round = Round::new(&self.circuit.inputs, round);
                    (0..steps).for_each(|_| _ = round.step());
                    return round
                        .run(lane)
                        .into_iter()
                        .chain(last_steps.into_iter().rev())
                        .collect();
                }
            }
        }
    }

    /// The share of the samples in which a latch has a value.
    pub(crate) fn share(&self, (latch, value): (usize, bool)) -> f64 {
        let ones = self.ones[latch] as f64 / self.origins.len() as f64;
        if value { ones } else { 1.0 - ones }
    }

    /// A sample in the cube. The search is quickest if the rarest literals come first.
    pub(crate) fn find(&self, cube: &[(usize, bool)]) -> Option<usize> {
        self.find_among(cube, 1)
    }

    /// The same, but it looks only at one sample in `stride`. The initial state is always among them.
    pub(crate) fn find_among(&self, cube: &[(usize, bool)], stride: usize) -> Option<usize> {
        let literals = cube
            .iter()
            .map(|&(latch, value)| (&self.columns[latch][..], u64::from(!value).wrapping_neg()));
        let literals = Vec::from_iter(literals);
        (0..self.origins.len().div_ceil(64)).step_by(stride).find_map(|word| {
            let mut lanes = u64::MAX;
            for (column, negation) in &literals {
                lanes &= column[word] ^ negation;
                if lanes == 0 {
                    return None;
                }
            }
            Some(64 * word + lanes.trailing_zeros() as usize)
        })
    }
}
