//! Random runs that settle a formula, or point to where it may fail, without all reachable states.

use std::collections::BTreeMap;

use rand::rngs::ChaCha8Rng;
use rand::{RngExt, SeedableRng};
use vgoal_aig::{InputKind, Lit, Simulator};
use vgoal_logic::Formula;

use super::{Setback, System};
use crate::Run;
use crate::dice::Round;
use crate::problem::lane_of;

const FIRST_ROUND: u64 = 1 << 34;

/// Runs 64 times at once, and tells where formulas about one state hold.
struct Watch<'a> {
    system: &'a System<'a>,
    simulator: Simulator,
    /// For each atom, its place among the outputs. The escapes come first.
    places: BTreeMap<&'a str, usize>,
    outputs: Vec<u64>,
    history: Vec<Vec<u64>>,
}

impl<'a> Watch<'a> {
    fn new(
        system: &'a System<'a>,
        formulas: impl Iterator<Item = &'a Formula>,
    ) -> Result<Self, Setback> {
        let (mut outputs, mut places): (Vec<Lit>, _) = (system.escapes.clone(), BTreeMap::new());
        for name in formulas.flat_map(Formula::atoms) {
            places.insert(&**name, outputs.len());
            outputs.push(*system.labels.get(name).ok_or(Setback::Unsupported)?);
        }
        let simulator = Simulator::new(system.circuit, &outputs);
        Ok(Self { system, simulator, places, outputs: Vec::new(), history: Vec::new() })
    }

    fn step(&mut self, inputs: &[u64]) -> Result<(), Setback> {
        if (self.system.is_stopped)() {
            return Err(Setback::Stopped);
        }
        self.simulator.step(inputs).clone_into(&mut self.outputs);
        self.history.push(inputs.to_vec());
        match self.outputs[..self.system.escapes.len()].iter().position(|&lanes| lanes != 0) {
            Some(index) => {
                let inputs = self.run(self.outputs[index].trailing_zeros(), self.history.len());
                Err(Setback::Escape(index, Some(Run { inputs })))
            }
            None => Ok(()),
        }
    }

    fn run(&self, lane: u32, steps: usize) -> Vec<Vec<bool>> {
        self.history[..steps].iter().map(|words| lane_of(words, lane)).collect()
    }

    /// The lanes in which it held before the last step.
    fn lanes(&self, formula: &Formula) -> Result<u64, Setback> {
        Ok(match formula {
            Formula::Constant(value) => u64::from(*value).wrapping_neg(),
            Formula::Atom(name) => self.outputs[self.places[&**name]],
            Formula::Not(a) => !self.lanes(a)?,
            Formula::And(all) => {
                all.iter().try_fold(u64::MAX, |so_far, a| self.lanes(a).map(|a| so_far & a))?
            }
            Formula::Or(all) => {
                all.iter().try_fold(0, |so_far, a| self.lanes(a).map(|a| so_far | a))?
            }
            Formula::Implies(a, b) => !self.lanes(a)? | self.lanes(b)?,
            Formula::Iff(a, b) => !(self.lanes(a)? ^ self.lanes(b)?),
            _ => return Err(Setback::Unsupported),
        })
    }
}

impl System<'_> {
    /// For each pair of formulas about one state, the inputs of a run on which the first holds until
    /// the second does, if one of 64 random runs is such. Each attempt from 1 on has other runs.
    pub fn try_untils(
        &self,
        untils: &[(Formula, Formula)],
        attempt: u64,
    ) -> Result<Vec<Option<Vec<Vec<bool>>>>, Setback> {
        let mut watch = Watch::new(self, untils.iter().flat_map(|(hold, goal)| [hold, goal]))?;
        let mut round = Round::new(&self.circuit.inputs, FIRST_ROUND + attempt);
        let (mut runs, mut holding) = (vec![None; untils.len()], vec![u64::MAX; untils.len()]);
        while let Some(inputs) = round.step() {
            watch.step(inputs)?;
            for (((hold, goal), run), lanes) in untils.iter().zip(&mut runs).zip(&mut holding) {
                let arriving = *lanes & watch.lanes(goal)?;
                if arriving != 0 && run.is_none() {
                    *run = Some(watch.run(arriving.trailing_zeros(), watch.history.len() - 1));
                }
                *lanes &= watch.lanes(hold)?;
            }
        }
        Ok(runs)
    }

    /// The inputs of a random run after which one of these formulas may never hold again. It has
    /// not in the last half of the run. Of several such runs, it is that in which least changed.
    pub fn try_for_trap(
        &self,
        wishes: &[Formula],
        attempt: u64,
    ) -> Result<Option<Vec<Vec<bool>>>, Setback> {
        const STEPS: usize = 256;
        let mut watch = Watch::new(self, wishes.iter())?;
        let mut round = Round::new(&self.circuit.inputs, FIRST_ROUND + attempt);
        while let Some(inputs) = round.step() {
            watch.step(inputs)?;
        }
        // Nobody is held back for long now, so whatever can go on does.
        let mut random = ChaCha8Rng::seed_from_u64(attempt);
        let mut met = vec![0; wishes.len()];
        let mut changed = vec![0; self.circuit.latches.len()];
        let steps = STEPS.max(watch.history.len());
        for step in 0..2 * steps {
            let inputs = Vec::from_iter(self.circuit.inputs.iter().map(|input| match input.kind {
                InputKind::Choice => random.random(),
                _ => (0..3).fold(u64::MAX, |bits, _| bits & random.random::<u64>()),
            }));
            let before = watch.simulator.latches().to_vec();
            watch.step(&inputs)?;
            if step >= steps {
                for (lanes, wish) in met.iter_mut().zip(wishes) {
                    *lanes |= watch.lanes(wish)?;
                }
                let changes = before.iter().zip(watch.simulator.latches()).map(|(a, b)| a ^ b);
                changed.iter_mut().zip(changes).for_each(|(lanes, change)| *lanes |= change);
            }
        }
        let suspects = (0..64).filter(|lane| met.iter().any(|lanes| lanes >> lane & 1 == 0));
        let calmest = suspects
            .min_by_key(|lane| changed.iter().filter(|&lanes| lanes >> lane & 1 == 1).count());
        Ok(calmest.map(|lane| watch.run(lane, watch.history.len())))
    }
}
