//! Random runs of the ordinary step, which show the bits that a circuit really needs.

use rand::rngs::ChaCha8Rng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use vgoal_semantics::symbolic::Symbolic;
use vgoal_semantics::{Chance, Program, Runner, State, Step};
use vgoal_syntax::ast::Hiccup;

use crate::GroundError;
use crate::bits::{Bit, Link};

const STEPS_PER_RUN: usize = 100;

/// The bits that are set in a state.
pub(super) fn bits_of(program: &Program, symbolic: &Symbolic<'_>, state: &State) -> Vec<Bit> {
    let agents = program.agents();
    let mut bits = Vec::new();
    for (position, (local, agent)) in state.agents.iter().zip(agents).enumerate() {
        bits.extend(local.mind.beliefs.iter().map(|&atom| match symbolic.shares(agent, atom) {
            true => Bit::Shared(atom),
            false => Bit::Belief(position, atom),
        }));
        bits.extend(local.mind.goals.iter().map(|&goal| Bit::Goal(position, goal)));
        bits.push(Bit::Queued(position, local.queued));
        for mail in local.inbox.chunk_by(|a, b| a.sender == b.sender) {
            let from = agents.partition_point(|agent| agent.id() < mail[0].sender);
            let link = Link { to: position, from };
            let letters = mail.iter().map(|message| (message.mood, message.atom));
            bits.extend(letters.enumerate().map(|(place, letter)| Bit::Mail(link, place, letter)));
        }
    }
    bits
}

/// How one run goes.
struct Temper {
    /// By the id of an agent, how likely it is to wait.
    waits: Vec<f64>,
    delay: f64,
    loss: f64,
    /// Weights are raised to this power. A high one keeps a whole fleet from failing early.
    caution: i32,
}

impl Temper {
    fn draw(program: &Program, random: &mut ChaCha8Rng) -> Self {
        let mut one_of = |rates: &[f64]| *rates.choose(random).expect("there is a rate");
        let (usual, slow_share) = (one_of(&[0.0, 0.0, 0.1, 0.4]), one_of(&[0.0, 0.1, 0.5]));
        let idle_share = one_of(&[0.0, 0.0, 0.0, 0.5, 0.85]);
        let (delay, loss) = (one_of(&[0.0, 0.1, 0.5, 0.8]), one_of(&[0.0, 0.05, 0.3]));
        let mut waits = vec![usual; program.agents().last().map_or(0, |agent| agent.id() + 1)];
        for agent in program.agents() {
            // A few robots by themselves get further than a crowd.
            if !agent.is_service() && random.random_bool(idle_share) {
                waits[agent.id()] = 1.0;
            } else if random.random_bool(slow_share) {
                waits[agent.id()] = 0.9;
            }
        }
        Self { waits, delay, loss, caution: random.random_range(0..5) }
    }

    fn rate(&self, chance: Chance) -> f64 {
        match chance.hiccup {
            Hiccup::Delay => self.delay,
            Hiccup::Lose => self.loss,
            _ => self.waits[chance.agent],
        }
    }
}

pub(super) struct Scout<'p> {
    program: &'p Program,
    symbolic: Symbolic<'p>,
    runner: Runner<'p>,
    random: ChaCha8Rng,
}

impl<'p> Scout<'p> {
    pub(super) fn new(program: &'p Program, seed: u64) -> Self {
        let (symbolic, runner) = (Symbolic::new(program), Runner::new(program));
        Self { program, symbolic, runner, random: ChaCha8Rng::seed_from_u64(seed) }
    }

    fn pick(&mut self, step: &Step<'_>, position: usize, temper: &Temper) -> usize {
        let moves = Vec::from_iter(0..Symbolic::move_count(step, position));
        if moves.len() == 1 {
            return 0;
        }
        let weight = |&index: &usize| {
            let deed = step.first_turn(position, index).and_then(|turn| turn.deed);
            let weight = deed.and_then(|deed| self.symbolic.weight(deed.action));
            weight.unwrap_or(1.0).powi(temper.caution)
        };
        moves.choose_weighted(&mut self.random, weight).map_or(0, |&index| index)
    }

    /// With chosen goals, there are many.
    pub(super) fn initial_state(&mut self) -> State {
        let step = self.symbolic.first_step();
        let pick = |position| self.random.random_range(0..Symbolic::move_count(&step, position));
        step.successor(&Vec::from_iter((0..self.program.agents().len()).map(pick)))
    }

    /// There is none where the run is over, or a rule has no result.
    fn successor(&mut self, state: &State, temper: &Temper) -> Option<State> {
        let mut draw = |chance| self.random.random_bool(temper.rate(chance));
        let step = self.runner.step_with(state, &mut draw).ok().filter(Step::has_turns)?;
        let positions = 0..self.program.agents().len();
        let picks = Vec::from_iter(positions.map(|position| self.pick(&step, position, temper)));
        Some(step.successor(&picks))
    }

    /// Shows states to `is_new` until `patience` steps in a row have brought nothing, or ten times
    /// as many are taken, and says whether it was the former. A run goes on from the last one, or
    /// from a find.
    pub(super) fn roam(
        &mut self,
        start: Option<State>,
        patience: usize,
        is_new: &mut dyn FnMut(&State) -> bool,
        is_stopped: &dyn Fn() -> bool,
    ) -> Result<bool, GroundError> {
        let mut state = start.unwrap_or_else(|| self.initial_state());
        is_new(&state);
        let mut finds = vec![state.clone()];
        let (mut steps, mut last_find) = (0, 0);
        while steps < (last_find + patience).min(10 * patience) {
            let temper = Temper::draw(self.program, &mut self.random);
            let mut is_over = false;
            for _ in 0..STEPS_PER_RUN {
                if is_stopped() {
                    return Err(GroundError::Stopped);
                }
                steps += 1;
                let Some(next) = self.successor(&state, &temper) else {
                    is_over = true;
                    break;
                };
                state = next;
                if is_new(&state) {
                    finds.push(state.clone());
                    last_find = steps;
                }
            }
            if is_over || steps > last_find + STEPS_PER_RUN && self.random.random_bool(0.5) {
                let [a, b] = [(); 2].map(|()| self.random.random_range(0..finds.len()));
                state = if a.is_multiple_of(5) {
                    self.initial_state()
                } else {
                    finds[a.max(b)].clone()
                };
            }
        }
        Ok(steps >= last_find + patience / 2)
    }
}
