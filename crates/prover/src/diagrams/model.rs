//! The reachable states of a system, with its steps and labels.

use std::cell::RefCell;

use std::rc::Rc;

use vgoal_aig::{Lit, Simulator};
use vgoal_bdd::{Bdd, Direction, Halt, Manager};
use vgoal_logic::Formula;

use super::encoding::{Encoding, Point};
use super::gates::Gates;
use super::steps::Steps;
use super::walk::{Walk, Walker, contains};
use super::{Setback, System, Witness};
use crate::Run;
use crate::problem::{lane_of, spread};

/// All states that a [`System`] can come to.
pub struct Model<'m> {
    pub(super) manager: &'m Manager<'m>,
    pub(super) system: &'m System<'m>,
    pub(super) encoding: Rc<Encoding>,
    /// Without a gate, and with those of the labels so far.
    pub(super) leaves: Gates<'m>,
    labels: RefCell<Gates<'m>>,
    pub(super) steps: Steps<'m>,
    /// The state after the lead-in.
    start: Point,
    pub(super) reachable: Bdd<'m>,
    /// The temporal formulas that have been worked out.
    pub(super) known: RefCell<Vec<(Formula, Bdd<'m>)>>,
}

impl<'m> Model<'m> {
    pub(super) fn new(
        system: &'m System<'m>,
        encoding: Rc<Encoding>,
        leaves: Gates<'m>,
        steps: Steps<'m>,
        start: Point,
        reachable: Bdd<'m>,
    ) -> Self {
        let (manager, labels) = (steps.relation.manager, RefCell::new(leaves.clone()));
        Self {
            manager,
            system,
            encoding,
            leaves,
            labels,
            steps,
            start,
            reachable,
            known: RefCell::default(),
        }
    }

    /// How many nodes the diagram of the reachable states has.
    pub fn size(&self) -> usize {
        self.reachable.size()
    }

    pub(super) fn walker(&self) -> Walker<'_, 'm> {
        Walker { encoding: &self.encoding, steps: &self.steps, has_automaton: false }
    }

    /// A function that agrees with an output of the circuit in the reachable states.
    pub(super) fn output(&self, lit: Lit) -> Result<Bdd<'m>, Halt> {
        self.labels.borrow_mut().on(lit, &self.reachable)
    }

    /// Whether an output is 1 in some reachable state, for some inputs.
    pub fn can_be_set(&self, output: Lit) -> Result<bool, Setback> {
        Ok(!self.output(output)?.and(&self.reachable)?.is_false())
    }

    /// The states that formulas are about.
    pub(super) fn initial(&self) -> Result<Bdd<'m>, Halt> {
        let start = self.walker().just(&self.start)?;
        match self.system.skips_first_state {
            true => self.steps.image(&start, Direction::Forward, &self.reachable),
            false => Ok(start),
        }
    }

    /// Whether a formula of CTL, or of PCTL with the bounds 0 and 1, holds at the start.
    pub fn holds(&self, formula: &Formula) -> Result<bool, Setback> {
        Ok(self.initial()?.without(&self.states(formula)?)?.is_false())
    }

    /// Whether it is of what can follow a [lead-in](System::lead_in).
    pub fn has_lead_in(&self) -> bool {
        !self.system.lead_in.is_empty()
    }

    /// The run to a state at the start in which such a formula is false, or else to any.
    pub fn start_without(&self, formula: &Formula) -> Result<Witness, Setback> {
        let (initial, walker) = (self.initial()?, self.walker());
        let start =
            walker.any_of(&initial.without(&self.evaluate(formula)?)?).or(walker.any_of(&initial));
        Ok(self.witness(Walk::at(start.expect("there is a state at the start")))?)
    }

    /// The value of such a formula in each state of a run. It has none before the model begins.
    pub fn values(&self, formula: &Formula, run: &Witness) -> Result<Vec<Option<bool>>, Setback> {
        let holding = self.states(formula)?;
        let value = |latches: &[u64]| {
            let point = self.encoding.encode(&lane_of(latches, 0))?;
            contains(&self.reachable, &point).then(|| contains(&holding, &point))
        };
        let mut simulator = Simulator::new(self.system.circuit, &[]);
        let mut values = vec![value(simulator.latches())];
        for inputs in &run.inputs {
            simulator.step(&spread(inputs));
            values.push(value(simulator.latches()));
        }
        Ok(values)
    }

    fn inputs_of<'p>(&self, points: impl IntoIterator<Item = &'p Point>) -> Vec<Vec<bool>> {
        let own = points.into_iter().map(|point| self.encoding.inputs_at(point));
        self.system.lead_in.iter().cloned().chain(own).collect()
    }

    /// A shortest run whose last step is one of these. They must leave reachable states.
    pub(super) fn run_through(&self, last_steps: &Bdd<'m>) -> Result<Run, Halt> {
        let walker = self.walker();
        let sources = last_steps.exists(&self.steps.relation.inputs)?;
        let walk = walker.path(&walker.just(&self.start)?, &self.reachable, &sources)?;
        let walk = walk.expect("they are reachable");
        let last = last_steps.constrain(&walker.just(walk.end())?)?;
        let last = walker.any_of(&last).expect("one of them leaves that state");
        Ok(Run { inputs: self.inputs_of(walk.points[..walk.step_count()].iter().chain([&last])) })
    }

    /// The run from the circuit's initial state that goes on like one from [`Self::initial`].
    pub(super) fn witness(&self, walk: Walk) -> Result<Witness, Halt> {
        let mut whole = Walk::at(self.start.clone());
        if self.system.skips_first_state {
            let walker = self.walker();
            walker.step_into(&mut whole, &walker.just(&walk.points[0])?)?;
        }
        whole.append(walk);
        let loop_start = whole.loop_start.map(|index| self.system.lead_in.len() + index);
        Ok(Witness { inputs: self.inputs_of(&whole.points[..whole.step_count()]), loop_start })
    }
}
