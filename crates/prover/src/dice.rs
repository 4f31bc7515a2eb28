//! Inputs for 64 random runs at a time, each run with a temper of its own.

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use vgoal_aig::{Input, InputKind};

use crate::problem::lane_of;

/// The inputs of the runs are kept, up to this many words.
const MAX_WORDS: usize = 8_000_000;
/// They are 3/4, 1/2, 1/4 and so on, and the last is 0.
const RATES: usize = 8;

/// The lanes in which nobody is stalled.
const WHOLE_CROWD: u64 = u64::MAX << 54;

/// For each rate, the lanes that have it.
type Rates = [u64; RATES];

pub(crate) fn owner_count(inputs: &[Input]) -> usize {
    inputs.iter().map(|input| input.owner + 1).max().unwrap_or(0)
}

/// `steady` says how many times as often the rate is 0 as any other. Ordinary runs get further.
fn deal(random: &mut ChaCha8Rng, steady: usize) -> Rates {
    let mut lanes = Rates::default();
    for lane in 0..64 {
        lanes[random.random_range(0..RATES - 1 + steady).min(RATES - 1)] |= 1 << lane;
    }
    lanes
}

fn draw(random: &mut ChaCha8Rng, rates: &Rates) -> u64 {
    let mut bits: u64 = random.random();
    let mut word = rates[0] & (bits | random.random::<u64>());
    for lanes in &rates[1..RATES - 1] {
        word |= lanes & bits;
        bits &= random.random::<u64>();
    }
    word
}

pub(crate) struct Round<'a> {
    inputs: &'a [Input],
    random: ChaCha8Rng,
    choices: Rates,
    disturbances: Rates,
    pauses: Rates,
    /// How often an owner decides anew whether to pause. Races need one to stay slow for a while.
    changes: Rates,
    /// For each owner, the lanes in which it pauses throughout. A crowd would hide a race of two.
    pub(crate) stalled: Vec<u64>,
    history: Vec<Vec<u64>>,
    length: usize,
}

impl<'a> Round<'a> {
    /// Of the rounds from 1, half are short, a quarter twice as long, and so on.
    pub(crate) fn new(inputs: &'a [Input], number: u64) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(number);
        let [choices, disturbances, pauses, changes] =
            [RATES, 4, 2, 0].map(|steady| deal(&mut random, steady));
        let crowds = [0x3f, 0xff << 6, 0x3fff << 14, 0x3_ffff << 28, 0xff << 46, 0, 0, 0];
        let mut stalled = vec![0; owner_count(inputs)];
        // An owner without choices mostly serves others, who would get nowhere without it.
        for input in inputs.iter().filter(|input| input.kind == InputKind::Choice) {
            stalled[input.owner] = !(draw(&mut random, &crowds) | WHOLE_CROWD);
        }
        if stalled.iter().all(|&lanes| lanes == 0) {
            stalled.fill_with(|| !(draw(&mut random, &crowds) | WHOLE_CROWD));
        }
        let length =
            (128 << number.trailing_zeros().min(20)).min(MAX_WORDS.div_ceil(4 + inputs.len()));
        Self {
            inputs,
            random,
            choices,
            disturbances,
            pauses,
            changes,
            stalled,
            history: Vec::new(),
            length,
        }
    }

    /// The inputs of the next step, until the round is over.
    pub(crate) fn step(&mut self) -> Option<&[u64]> {
        if self.history.len() >= self.length {
            return None;
        }
        let random = &mut self.random;
        let word = |(index, input): (usize, &Input)| match input.kind {
            InputKind::Choice => draw(random, &self.choices),
            InputKind::Pause => {
                let before = self.history.last().map_or(0, |last| last[index]);
                let changes = draw(random, &self.changes);
                before & !changes | draw(random, &self.pauses) & changes | self.stalled[input.owner]
            }
            _ => draw(random, &self.disturbances),
        };
        let words = self.inputs.iter().enumerate().map(word).collect();
        self.history.push(words);
        self.history.last().map(Vec::as_slice)
    }

    /// The inputs of one lane so far.
    pub(crate) fn run(&self, lane: u32) -> Vec<Vec<bool>> {
        self.history.iter().map(|words| lane_of(words, lane)).collect()
    }
}
