//! The gain of a step in the long run, under choices.
//!
//! A run ends up staying in a maximal end component, and each of those has one best gain. So the
//! value of a state is that of a run which may stop in an end component, and be paid its gain.

use num_traits::{ToPrimitive, Zero};
use vgoal_graph::{Graph, Rational, Rewards, StateId, StateSet};
use vgoal_logic::Extreme;

use super::component::Positions;
use super::exact::Known;
use super::{Equations, ExactValues, Gain, Solution, Stops, best, end_components};
use crate::Checker;

/// For each state of an end component, the index of its choice.
type Choices = Vec<usize>;

/// What choices that lead to one closed part are worth.
struct Evaluation {
    rate: Rational,
    /// By position.
    bias: Vec<Rational>,
}

impl Equations<'_> {
    /// The states that the wanted ones depend on, and those of their end components in which
    /// staying can gain something.
    fn ends_for(
        &self,
        wanted: &StateSet,
        scratch: &mut [u32],
    ) -> Option<(StateSet, Vec<Vec<StateId>>)> {
        let needed = self.meter.note(self.reach.onwards(wanted, self.unknown))?;
        let mut ends = end_components(self.reach, self.process, &|_, _| true, self.meter)?;
        ends.retain(|end| {
            let positions = Positions::new(end, scratch);
            let gains = |&state: &StateId| {
                self.staying(state, &positions).any(|(index, _)| self.gain.of(state, index) > 0.0)
            };
            needed.contains(end[0]) && end.iter().any(gains)
        });
        Some((needed, ends))
    }

    fn is_closed(&self, positions: &Positions<'_>) -> bool {
        let mut successors = positions.component.iter().flat_map(|&s| self.graph.successors(s));
        successors.all(|&next| positions.get(next).is_some())
    }

    pub(super) fn average_with_choices(
        &self,
        mut solution: Solution,
        wanted: &StateSet,
        precision: f64,
    ) -> Option<Solution> {
        let mut scratch = vec![0; self.graph.state_count()];
        let mut bias = vec![0.0; self.graph.state_count()];
        let (mut open, ends) = self.ends_for(wanted, &mut scratch)?;
        let mut stops = Stops::default();
        for end in &ends {
            let positions = Positions::new(end, &mut scratch);
            let rounded = || Some((self.exact_rate(&positions)?.to_f64()?, f64::EPSILON));
            let (rate, error) =
                self.rate(&positions, &mut bias, precision / 4.0).or_else(rounded)?;
            rate.is_normal().then_some(())?;
            if self.is_closed(&positions) {
                for &state in end {
                    solution.set(state, rate, error);
                    open.remove(state);
                }
            } else {
                stops.rounded.insert(end[0], (rate, error));
            }
        }
        let rest = Equations { unknown: &open, gain: &Gain::Nothing, stops: Some(&stops), ..*self };
        rest.solve(solution, &(wanted & &open), precision)
    }

    pub(super) fn average_with_choices_exactly(
        &self,
        known: Known<'_>,
        wanted: &StateSet,
    ) -> Option<ExactValues> {
        let mut scratch = vec![0; self.graph.state_count()];
        let (open, ends) = self.ends_for(wanted, &mut scratch)?;
        let mut stops = Stops::default();
        for end in &ends {
            stops.exact.insert(end[0], self.exact_rate(&Positions::new(end, &mut scratch))?);
        }
        let rest = Equations { unknown: &open, gain: &Gain::Nothing, stops: Some(&stops), ..*self };
        rest.solve_exactly(known, wanted)
    }

    /// Howard's policy iteration, in fractions.
    fn exact_rate(&self, positions: &Positions<'_>) -> Option<Rational> {
        let states = positions.component;
        let mut fuel = self.fuel()?;
        let first = |&state: &StateId| Some(self.staying(state, positions).next()?.0);
        let mut choices: Choices = states.iter().map(first).collect::<Option<_>>()?;
        loop {
            fuel.spend(4_000 * self.entries(states))?;
            self.keep_best_part(positions, &mut choices)?;
            let Evaluation { rate, bias } = self.evaluate(positions, &choices)?;
            let mut is_optimal = true;
            for ((&state, chosen), own) in states.iter().zip(&mut choices).zip(&bias) {
                fuel.spend_on(own, 8 * self.entries(&[state]))?;
                let mut so_far = own + &rate;
                for (index, choice) in self.staying(state, positions) {
                    let steps = choice.exact_transitions();
                    let onwards =
                        steps.map(|(next, p)| Some(p * &bias[positions.get(next)?.index()]));
                    let value =
                        self.gain.exactly(state, index) + onwards.sum::<Option<Rational>>()?;
                    if if self.extreme == Extreme::Max { value > so_far } else { value < so_far } {
                        (*chosen, so_far, is_optimal) = (index, value, false);
                    }
                }
            }
            if is_optimal {
                return Some(rate);
            }
        }
    }

    /// The chain that some choices make of an end component, over its positions, and its gain.
    fn chain_of(
        &self,
        positions: &Positions<'_>,
        choices: &Choices,
    ) -> Option<(Graph, Gain<'static>)> {
        self.meter.reserve(4 * size_of::<Rational>() * self.entries(positions.component))?;
        let (mut transitions, mut gains) = (Vec::new(), Vec::new());
        for ((&state, &index), from) in positions.component.iter().zip(choices).zip(0..) {
            for (next, probability) in self.process.choices(state).nth(index)?.exact_transitions() {
                transitions.push((from, positions.get(next)?.0, probability.clone()));
            }
            gains.push([self.gain.exactly(state, index)]);
        }
        let rewards = Rewards::new(gains);
        Some((Graph::markov_chain(0, transitions).ok()?, Gain::Rewards(String::new(), rewards)))
    }

    fn about<'c>(
        &'c self,
        chain: &'c Checker<'c>,
        unknown: &'c StateSet,
        gain: &'c Gain<'c>,
    ) -> Option<Equations<'c>> {
        let equations = Equations::new(chain, self.meter, self.extreme, unknown, gain, self.effort);
        Some(Equations {
            spare_bytes: self.spare_bytes,
            free_bytes: self.free_bytes,
            ..equations.ok()?
        })
    }

    /// If the choices leave several closed parts, all other states are turned towards the best.
    fn keep_best_part(&self, positions: &Positions<'_>, choices: &mut Choices) -> Option<()> {
        let (chain, gain) = self.chain_of(positions, choices)?;
        let checker = Checker::new(&chain).with_budget(self.reach.budget.clone());
        let bottoms: Vec<_> = self.meter.note(checker.reach.bottoms())?.collect();
        if bottoms.len() == 1 {
            return Some(());
        }
        let (all, pivots) =
            (checker.everywhere(), Vec::from_iter(bottoms.iter().map(|part| part[0])));
        let pivots = StateSet::of(chain.state_count(), &pivots);
        let rates = self.about(&checker, &all, &gain)?.average_exactly(&|_| None, &pivots)?;
        let (_, part) = best(self.extreme, bottoms.iter().map(|part| (&rates[&part[0]], part)))?;
        let mut turned = StateSet::of(chain.state_count(), part);
        let mut queue: Vec<StateId> =
            part.iter().map(|&at| positions.component[at as usize]).collect();
        while let Some(target) = queue.pop() {
            self.meter.work(1)?;
            for &state in self.graph.predecessors(target) {
                let Some(position) = positions.get(state).filter(|at| !turned.contains(at.0))
                else {
                    continue;
                };
                let mut staying = self.staying(state, positions);
                if let Some((index, _)) =
                    staying.find(|(_, own)| own.successors().any(|next| next == target))
                {
                    choices[position.index()] = index;
                    turned.insert(position.0);
                    queue.push(state);
                }
            }
        }
        Some(())
    }

    /// A state's bias is what a run gains beyond the rate, until it comes to a pivot.
    fn evaluate(&self, positions: &Positions<'_>, choices: &Choices) -> Option<Evaluation> {
        let (chain, gain) = self.chain_of(positions, choices)?;
        let checker = Checker::new(&chain).with_budget(self.reach.budget.clone());
        let pivot = self.meter.note(checker.reach.bottoms())?.next()?[0];
        let away = !&StateSet::of(chain.state_count(), &[pivot]);
        let until_pivot = |gain: &Gain<'_>| {
            let mut sums = self
                .about(&checker, &away, gain)?
                .solve_exactly(&|_| Some(Rational::zero()), &away)?;
            sums.insert(pivot, Rational::zero());
            let steps = chain.successors(pivot).iter().zip(chain.probabilities()?.exactly(pivot));
            let round =
                gain.exactly(pivot, 0) + steps.map(|(next, p)| p * &sums[next]).sum::<Rational>();
            Some((sums, round))
        };
        let ((gains, of_round), (steps, length)) =
            (until_pivot(&gain)?, until_pivot(&Gain::Steps)?);
        let rate = of_round / length;
        let bias = |state| self.meter.work(64).map(|()| &gains[&state] - &rate * &steps[&state]);
        Some(Evaluation { bias: chain.states().map(bias).collect::<Option<_>>()?, rate })
    }
}
