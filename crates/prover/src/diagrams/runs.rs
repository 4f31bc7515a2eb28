//! Random runs of a system, from any of its states.

use vgoal_aig::Simulator;
use vgoal_bdd::Halt;

use super::System;
use crate::dice::Round;
use crate::problem::spread;

const FIRST_ROUND: u64 = 1 << 33;

/// A run that meets an escape starts anew.
pub(super) struct Runs<'a> {
    pub(super) system: &'a System<'a>,
    simulator: Simulator,
    rounds: u64,
    /// The first escape that they have met, and the inputs since the start of that round.
    pub(super) escape: Option<(usize, Vec<Vec<bool>>)>,
}

impl<'a> Runs<'a> {
    pub(super) fn new(system: &'a System<'a>) -> Self {
        Self {
            system,
            simulator: Simulator::new(system.circuit, &system.escapes),
            rounds: 0,
            escape: None,
        }
    }

    /// The latches after the system's lead-in.
    pub(super) fn start(&mut self) -> Vec<u64> {
        self.simulator.reset();
        self.system.lead_in.iter().for_each(|inputs| _ = self.simulator.step(&spread(inputs)));
        self.simulator.latches().to_vec()
    }

    /// Shows each state of 64 runs, and gives the effort that they took.
    pub(super) fn round(
        &mut self,
        starts: &[u64],
        most_steps: usize,
        visit: &mut dyn FnMut(&[u64]),
    ) -> Result<usize, Halt> {
        self.rounds += 1;
        let mut round = Round::new(&self.system.circuit.inputs, FIRST_ROUND + self.rounds);
        self.simulator.set_latches(starts);
        visit(starts);
        let mut effort = 0;
        for _ in 0..most_steps {
            let Some(inputs) = round.step() else { break };
            if (self.system.is_stopped)() {
                return Err(Halt::Stopped);
            }
            effort += self.simulator.node_count() + 32 * (inputs.len() + starts.len());
            let escapes = self.simulator.step(inputs);
            let escaping = escapes.iter().fold(0, |any, word| any | word);
            if let Some(index) = escapes.iter().position(|&lanes| lanes != 0) {
                self.escape
                    .get_or_insert_with(|| (index, round.run(escapes[index].trailing_zeros())));
                let both = self.simulator.latches().iter().zip(starts);
                let anew =
                    Vec::from_iter(both.map(|(now, start)| now & !escaping | start & escaping));
                self.simulator.set_latches(&anew);
            }
            visit(self.simulator.latches());
        }
        Ok(effort)
    }
}
