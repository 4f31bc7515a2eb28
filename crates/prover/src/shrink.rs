//! Makes a run to a bad state shorter and plainer, by trying 64 edits at a time.

use vgoal_aig::{Input, InputKind, Lit, Simulator};

use crate::dice::{Round, owner_count};
use crate::problem::{lane_of, spread};
use crate::{Problem, Run};

/// In gates that are run: about a second.
const EFFORT: usize = 1_000_000_000;
/// What all runs together may still take once the work is stopped.
const LAST_EFFORT: usize = EFFORT / 4;
/// Many short rounds do better than a few long ones.
const MOST_STEPS_DRAWN: usize = 256;
/// The search for a shorter run ends after so many rounds in a row without one.
const PATIENCE: usize = 60;

#[derive(Clone, Copy)]
enum Edit {
    /// The owner pauses throughout.
    Stall(usize),
    /// The owner's inputs are 0 throughout.
    Calm(usize),
    /// So many steps go, from this one on: all of them, or one owner's.
    Cut { first: usize, count: usize, owner: Option<usize> },
    /// One input is 0 in one step.
    Clear { step: usize, input: usize },
}

/// The lanes in which the first output is 1. Those in which any is are no longer live.
fn hits(outputs: &[u64], live: &mut u64) -> u64 {
    let hits = *live & outputs[0];
    *live &= !outputs.iter().fold(0, |any, word| any | word);
    hits
}

struct Shrinker<'a> {
    inputs: &'a [Input],
    /// The indexes of each owner's inputs.
    owned: Vec<Vec<usize>>,
    simulator: Simulator,
    run: &'a mut Run,
    is_stalled: Vec<bool>,
    effort: usize,
    is_stopped: &'a dyn Fn() -> bool,
    /// This run's part of [`LAST_EFFORT`].
    last_effort: usize,
}

impl Shrinker<'_> {
    fn spend(&mut self, gates: usize) {
        if (self.is_stopped)() {
            self.effort = self.effort.min(self.last_effort);
        }
        self.effort = self.effort.saturating_sub(gates);
    }

    fn apply(&self, edit: Edit, lanes: u64, steps: &mut [Vec<u64>]) {
        let set = |word: &mut u64, to: u64| *word = *word & !lanes | to & lanes;
        match edit {
            Edit::Clear { step, input } => set(&mut steps[step][input], 0),
            Edit::Stall(owner) | Edit::Calm(owner) => {
                for &input in &self.owned[owner] {
                    let pauses = matches!(edit, Edit::Stall(_))
                        && self.inputs[input].kind == InputKind::Pause;
                    steps
                        .iter_mut()
                        .for_each(|words| set(&mut words[input], u64::from(pauses).wrapping_neg()));
                }
            }
            Edit::Cut { first, count, owner } => {
                let owners = owner.map_or(0..self.owned.len(), |owner| owner..owner + 1);
                for &input in owners
                    .filter(|&owner| !self.is_stalled[owner])
                    .flat_map(|owner| &self.owned[owner])
                {
                    for step in first..steps.len() {
                        let later = steps.get(step + count).map_or(0, |words| words[input]);
                        set(&mut steps[step][input], later);
                    }
                }
            }
        }
    }

    /// Runs the edits, each in the lanes given. Gives the inputs, and the lanes that are first bad
    /// in each step.
    fn try_out(&mut self, edits: impl Iterator<Item = (Edit, u64)>) -> (Vec<Vec<u64>>, Vec<u64>) {
        let mut steps = Vec::from_iter(self.run.inputs.iter().map(|inputs| spread(inputs)));
        edits.for_each(|(edit, lanes)| self.apply(edit, lanes, &mut steps));
        self.spend(steps.len() * (self.simulator.node_count() + 64 * self.inputs.len()));
        self.simulator.reset();
        let mut live = u64::MAX;
        let hits = steps.iter().map(|words| hits(self.simulator.step(words), &mut live)).collect();
        (steps, hits)
    }

    /// Edits keep the plot of a run, so other plots are drawn too, among the owners that still act.
    fn draw_anew(&mut self) {
        // The rounds from 1 on have been tried already.
        let (mut number, mut failures) = (1 << 40, 0);
        while failures < PATIENCE && self.effort > EFFORT / 2 {
            (number, failures) = (number + 1, failures + 1);
            let mut round = Round::new(self.inputs, number);
            // Half of the lanes may do without what the run so far needs.
            round
                .stalled
                .iter_mut()
                .zip(&self.is_stalled)
                .for_each(|(lanes, &is)| *lanes |= if is { 0x5555_5555_5555_5555 } else { 0 });
            let mut live = u64::MAX;
            self.simulator.reset();
            for _ in 1..self.run.inputs.len().min(MOST_STEPS_DRAWN) {
                let Some(words) = round.step() else { break };
                self.spend(self.simulator.node_count() + 32 * words.len());
                let lanes = hits(self.simulator.step(words), &mut live);
                if lanes != 0 {
                    let lane = lanes.trailing_zeros();
                    self.run.inputs = round.run(lane);
                    self.is_stalled = (0..self.owned.len())
                        .map(|owner| self.can_pause(owner) && round.stalled[owner] >> lane & 1 == 1)
                        .collect();
                    failures = 0;
                    break;
                }
            }
        }
    }

    fn can_pause(&self, owner: usize) -> bool {
        self.owned[owner].iter().any(|&input| self.inputs[input].kind == InputKind::Pause)
    }

    /// Makes those of the edits that keep the run bad. Later steps must come first.
    fn make(&mut self, mut edits: Vec<Edit>) {
        while !edits.is_empty() && self.effort > 0 {
            let batch = Vec::from_iter(edits.drain(..edits.len().min(64)));
            let (_, hits) = self.try_out(batch.iter().copied().zip((0..64).map(|lane| 1 << lane)));
            let alone = hits.iter().fold(0, |any, lanes| any | lanes);
            let mut good = Vec::from_iter(
                batch
                    .into_iter()
                    .enumerate()
                    .filter(|(lane, _)| alone >> lane & 1 == 1)
                    .map(|(_, edit)| edit),
            );
            if good.is_empty() {
                continue;
            }
            // Lane `n` has the first `n + 1` of them together.
            let (steps, hits) =
                self.try_out(good.iter().copied().zip((0..64).map(|lane| u64::MAX << lane)));
            let Some(lane) = hits.iter().fold(0, |any, lanes| any | lanes).checked_ilog2() else {
                return;
            };
            let length = 1 + hits.iter().take_while(|&lanes| lanes >> lane & 1 == 0).count();
            self.run.inputs = steps[..length].iter().map(|words| lane_of(words, lane)).collect();
            for edit in good.drain(..good.len().min(lane as usize + 1)) {
                if let Edit::Stall(owner) = edit {
                    self.is_stalled[owner] = true;
                }
            }
            edits.splice(..0, good);
            edits.retain(|edit| match *edit {
                Edit::Clear { step, .. } | Edit::Cut { first: step, .. } => step < length,
                _ => true,
            });
        }
    }

    fn active_owners(&self) -> impl Iterator<Item = usize> {
        (0..self.owned.len())
            .filter(|&owner| !self.is_stalled[owner] && !self.owned[owner].is_empty())
    }

    /// The steps and inputs at which an owner that is not stalled has a 1, the last first.
    fn ones(&self) -> Vec<(usize, usize)> {
        let all = (0..self.run.inputs.len())
            .rev()
            .flat_map(|step| (0..self.inputs.len()).map(move |input| (step, input)));
        all.filter(|&(step, input)| {
            self.run.inputs[step][input] && !self.is_stalled[self.inputs[input].owner]
        })
        .collect()
    }

    fn pass(&mut self) {
        self.make(
            self.active_owners().filter(|&owner| self.can_pause(owner)).map(Edit::Stall).collect(),
        );
        self.make(self.active_owners().map(Edit::Calm).collect());
        for count in [64, 16, 4, 1] {
            let firsts = (0..self.run.inputs.len().saturating_sub(count)).step_by(count).rev();
            self.make(firsts.map(|first| Edit::Cut { first, count, owner: None }).collect());
        }
        let pauses = self
            .ones()
            .into_iter()
            .filter(|&(_, input)| self.inputs[input].kind == InputKind::Pause);
        self.make(
            pauses
                .map(|(first, input)| Edit::Cut {
                    first,
                    count: 1,
                    owner: Some(self.inputs[input].owner),
                })
                .collect(),
        );
        self.make(
            self.ones().into_iter().map(|(step, input)| Edit::Clear { step, input }).collect(),
        );
    }
}

pub(crate) fn shrink(
    problem: &Problem<'_>,
    bad: Lit,
    run: &mut Run,
    run_count: usize,
    is_stopped: &dyn Fn() -> bool,
) {
    let inputs = &problem.circuit.inputs;
    let mut owned = vec![Vec::new(); owner_count(inputs)];
    inputs.iter().enumerate().for_each(|(index, input)| owned[input.owner].push(index));
    let simulator = Simulator::new(problem.circuit, &[&[bad][..], &problem.escapes].concat());
    let mut shrinker = Shrinker {
        inputs,
        is_stalled: vec![false; owned.len()],
        owned,
        simulator,
        run,
        effort: EFFORT,
        is_stopped,
        last_effort: LAST_EFFORT / run_count,
    };
    let size = |shrinker: &Shrinker<'_>| (shrinker.run.inputs.len(), shrinker.ones().len());
    shrinker.draw_anew();
    loop {
        let before = size(&shrinker);
        shrinker.pass();
        if size(&shrinker) >= before {
            return;
        }
    }
}
