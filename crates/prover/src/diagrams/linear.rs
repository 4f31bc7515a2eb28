//! LTL on fair runs: the product with the automaton of the negated formula.

use std::collections::{BTreeMap, BTreeSet};

use vgoal_aig::Fairness;
use vgoal_bdd::{Bdd, Direction, Halt};
use vgoal_logic::{Automaton, Condition, Formula};

use super::encoding::{AUTOMATON_BITS, TRANSITION_BITS, spelling};
use super::fair_loops::{Core, Duty};
use super::fair_run::{Ending, FairFailure};
use super::gates::Gates;
use super::relation::cut_signals;
use super::watcher::Watcher;
use super::{Model, Setback};

impl<'m> Model<'m> {
    /// Outcomes are told apart by their marks, so one action may give several duties.
    fn duties_of(&self, fairness: &Fairness, gates: &mut Gates<'m>) -> Result<Vec<Duty<'m>>, Halt> {
        let mut duties: BTreeMap<BTreeSet<usize>, Duty<'m>> = BTreeMap::new();
        let offers = fairness
            .offers
            .iter()
            .map(|offer| Ok((gates.of(offer.is_open)?, gates.of(offer.is_taken)?)));
        let offers = offers.collect::<Result<Vec<_>, Halt>>()?;
        if offers.iter().all(|(is_open, is_taken)| is_open == is_taken) {
            return Ok(Vec::new());
        }
        for (offer, (is_open, is_taken)) in fairness.offers.iter().zip(offers) {
            let mut cases = vec![(BTreeSet::new(), is_open)];
            for &(number, mark) in &offer.marks {
                let mark = gates.of(mark)?;
                for (mut marks, steps) in std::mem::take(&mut cases) {
                    cases.push((marks.clone(), steps.without(&mark)?));
                    marks.insert(number);
                    cases.push((marks, steps.and(&mark)?));
                }
                cases.retain(|(_, steps)| !steps.is_false());
            }
            for (marks, steps) in cases {
                let never = self.manager.constant(false);
                let duty =
                    duties.entry(marks).or_insert(Duty { is_open: never.clone(), is_taken: never });
                duty.is_taken = duty.is_taken.or(&steps.and(&is_taken)?)?;
                duty.is_open = duty.is_open.or(&steps)?;
            }
        }
        Ok(duties.into_values().filter(|duty| duty.is_open != duty.is_taken).collect())
    }

    fn watcher(&self, automaton: Automaton, gates: &mut Gates<'m>) -> Result<Watcher<'m>, Setback> {
        let manager = self.manager;
        let mut conditions = Vec::new();
        for condition in automaton.conditions() {
            conditions.push(match condition {
                Condition::State(formula) => self.evaluate(formula)?,
                Condition::Step(name) => {
                    gates.of(*self.system.step_labels.get(name).ok_or(Setback::Unsupported)?)?
                }
            });
        }
        let state = Vec::from_iter((0..AUTOMATON_BITS).map(|bit| 2 * bit));
        let next = Vec::from_iter(state.iter().map(|variable| variable + 1));
        let choice = Vec::from_iter((0..TRANSITION_BITS).map(|bit| 2 * (AUTOMATON_BITS + bit)));
        let mut steps = manager.constant(false);
        let mut putting_off: BTreeMap<usize, Bdd<'m>> = BTreeMap::new();
        for from in 0..automaton.states() {
            for (index, transition) in automaton.transitions(from).iter().enumerate() {
                let is_chosen =
                    manager.cube(spelling(&state, from).chain(spelling(&choice, index)))?;
                let mut step = is_chosen.and(&manager.cube(spelling(&next, transition.target))?)?;
                for &(condition, value) in &transition.guard {
                    step = step.and(&conditions[condition].negated_if(!value))?;
                }
                steps = steps.or(&step)?;
                for &promise in &transition.puts_off {
                    let known = putting_off.entry(promise).or_insert(manager.constant(false));
                    *known = known.or(&is_chosen)?;
                }
            }
        }
        let duty = |is_put_off: Bdd<'m>| Duty {
            is_open: manager.constant(true),
            is_taken: is_put_off.not(),
        };
        let duties = putting_off.into_values().map(duty).collect();
        Ok(Watcher { automaton, state, choice, steps, duties })
    }

    /// Why a formula of LTL does not hold on every fair run, if it does not.
    pub fn fair_failure(&self, formula: &Formula) -> Result<Option<FairFailure<'_, 'm>>, Setback> {
        let mut gates = self.leaves.clone();
        cut_signals(self.manager, self.system.circuit, &self.encoding, &mut gates)?;
        let mut of_system = Vec::new();
        for fairness in self.system.fairness {
            of_system.extend(self.duties_of(fairness, &mut gates)?);
        }
        for instance in formula.instances() {
            let automaton = Automaton::against(&instance).map_err(|_| Setback::Unsupported)?;
            let mut watcher = self.watcher(automaton, &mut gates)?;
            watcher.duties.extend_from_slice(&of_system);
            if let Some(failure) = self.accepted(instance, watcher)? {
                return Ok(Some(failure));
            }
        }
        Ok(None)
    }

    fn accepted(
        &self,
        instance: Formula,
        watcher: Watcher<'m>,
    ) -> Result<Option<FairFailure<'_, 'm>>, Halt> {
        let automaton = &watcher.automaton;
        let in_states = |is_among: &dyn Fn(usize) -> bool| {
            let states = (0..automaton.states()).filter(|&state| is_among(state));
            let row = |state| spelling(&watcher.state, state).map(|(_, bit)| bit).collect();
            self.manager.rows(&watcher.state, states.map(row).collect())
        };
        let steps = self.steps.only(&watcher.steps)?;
        let initial = self.initial()?.and(&in_states(&|state| state == 0)?)?;
        let reached = steps.closure(&initial, Direction::Forward, &self.reachable)?;
        let done = reached.and(&in_states(&|state| automaton.is_done(state))?)?;
        let ending = if done.is_false() {
            let can_accept = automaton.can_accept();
            let states = reached.and(&in_states(&|state| can_accept[state])?)?;
            let mut core = Core { states, steps: steps.clone() };
            core.narrow(&watcher.duties)?;
            if core.states.is_false() {
                return Ok(None);
            }
            Ending::Loop(core)
        } else {
            Ending::Done(done)
        };
        Ok(Some(FairFailure { model: self, instance, watcher, steps, initial, reached, ending }))
    }
}
