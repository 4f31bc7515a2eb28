//! Inputs for 64 random runs at a time, each run with a temper of its own.

use std::ops::Range;

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use vgoal_aig::{Input, InputKind};

use crate::problem::lane_of;

/// The inputs of the runs are kept, up to this many words.
const MAX_WORDS: usize = 8_000_000;
/// They are 3/4, 1/2, 1/4 and so on, and the last is 0.
const RATES: usize = 8;

/// The lanes in which nobody is stalled.
const WHOLE_CROWD: u64 = u64::MAX << 44;
/// From this lane on, nothing goes wrong but that one owner sleeps for a while.
const FIRST_SLEEPY: u32 = 52;
const SLEEPY: u64 = u64::MAX << FIRST_SLEEPY;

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
    accidents: Rates,
    pauses: Rates,
    /// How often an owner decides anew whether to pause. Races need one to stay slow for a while.
    changes: Rates,
    /// For each owner, the lanes in which it pauses throughout. A crowd would hide a race of two.
    pub(crate) stalled: Vec<u64>,
    /// In these lanes, each owner chooses by its mood, which changes as pauses do. That sets
    /// owners apart even where nobody can pause.
    moody: u64,
    moods: Vec<u64>,
    /// In these, most moods are 1.
    contrary: u64,
    /// For each sleepy lane, who sleeps and in which steps.
    sleeps: Vec<(usize, Range<usize>)>,
    history: Vec<Vec<u64>>,
    length: usize,
}

impl<'a> Round<'a> {
    /// Of the rounds from 1, half are short, a quarter twice as long, and so on.
    pub(crate) fn new(inputs: &'a [Input], number: u64) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(number);
        let [choices, disturbances, accidents, pauses, changes] =
            [4, 4, 16, 2, 0].map(|steady| deal(&mut random, steady));
        let crowds = [0x1f, 0x7f << 5, 0xfff << 12, 0x3fff << 24, 0x3f << 38, 0, 0, 0];
        let mut stalled = vec![0; owner_count(inputs)];
        // An owner without choices mostly serves others, who would get nowhere without it.
        for input in inputs.iter().filter(|input| input.kind == InputKind::Choice) {
            stalled[input.owner] = !(draw(&mut random, &crowds) | WHOLE_CROWD);
        }
        if stalled.iter().all(|&lanes| lanes == 0) {
            stalled.fill_with(|| !(draw(&mut random, &crowds) | WHOLE_CROWD));
        }
        let (moody, contrary) = (random.random(), random.random::<u64>() & random.random::<u64>());
        let moods = stalled.iter().map(|_| draw(&mut random, &choices) ^ contrary).collect();
        let length =
            (128 << number.trailing_zeros().min(20)).min(MAX_WORDS.div_ceil(4 + inputs.len()));
        // The owners take turns, round after round.
        let sleep = |lane: u32| {
            let turn = number.wrapping_mul(u64::from(64 - FIRST_SLEEPY)).wrapping_add(lane.into());
            let first = if random.random_bool(0.6) {
                0
            } else {
                random.random_range(0..length.div_ceil(4))
            };
            let steps = first..first + random.random_range(0..length.div_ceil(2));
            ((turn % stalled.len().max(1) as u64) as usize, steps)
        };
        let sleeps = (FIRST_SLEEPY..64).map(sleep).collect();
        Self {
            inputs,
            sleeps,
            random,
            choices,
            disturbances,
            accidents,
            pauses,
            changes,
            stalled,
            moody,
            moods,
            contrary,
            history: Vec::new(),
            length,
        }
    }

    /// The inputs of the next step, until the round is over.
    pub(crate) fn step(&mut self) -> Option<&[u64]> {
        if self.history.len() >= self.length {
            return None;
        }
        let mut asleep = vec![0; self.stalled.len().max(1)];
        for ((owner, steps), lane) in self.sleeps.iter().zip(FIRST_SLEEPY..) {
            asleep[*owner] |= u64::from(steps.contains(&self.history.len())) << lane;
        }
        let random = &mut self.random;
        for mood in &mut self.moods {
            let changes = draw(random, &self.changes) & random.random::<u64>();
            *mood = *mood & !changes | (draw(random, &self.choices) ^ self.contrary) & changes;
        }
        let word = |(index, input): (usize, &Input)| match input.kind {
            InputKind::Choice => {
                draw(random, &self.choices) & !self.moody | self.moods[input.owner] & self.moody
            }
            InputKind::Pause => {
                let before = self.history.last().map_or(0, |last| last[index]);
                let changes = draw(random, &self.changes);
                let pauses = before & !changes | draw(random, &self.pauses) & changes;
                pauses & !SLEEPY | self.stalled[input.owner] | asleep[input.owner]
            }
            InputKind::Accident => draw(random, &self.accidents),
            _ => draw(random, &self.disturbances) & !SLEEPY,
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
