//! Follows the user's own properties along a run.

use vgoal_answers::Question;
use vgoal_semantics::labelling::{Labelling, Lit};
use vgoal_semantics::{LimitError, Program, Property, Runner, State};
use vgoal_syntax::formula::{Binary, Formula, Measure, Path, Temporal, Window};

use crate::linear::LinearMonitor;
use crate::long_run::{Average, Quarters, Source};
use crate::waits::{Response, Stopwatch};
use crate::walk::Arrival;

const ACCEPTED: &str = "only what can be watched is accepted";

/// What is made of `hold U goal`. Each property comes to this.
#[derive(Clone, Copy)]
pub(crate) enum Aim {
    Path {
        is_negated: bool,
    },
    /// The reward with this index until the until is settled. Without one, each step counts 1.
    Reward(Option<usize>),
}

impl Aim {
    /// The result if it is known from this step on that the goal is never met.
    fn unmet(self, step: u64) -> Settled {
        match self {
            Self::Path { is_negated } => Settled::Path(is_negated, step),
            Self::Reward(_) => Settled::Earned(f64::INFINITY),
        }
    }
}

pub(crate) struct Watched<'p> {
    pub(crate) property: &'p Property,
    pub(crate) window: Window,
    pub(crate) aim: Aim,
}

/// The properties that one run can tell something about: invariants, numbers about one path,
/// averages, response times and LTL.
pub(crate) struct Monitor<'p> {
    labelling: Labelling,
    pub(crate) watched: Vec<Watched<'p>>,
    pub(crate) averages: Vec<Average<'p>>,
    pub(crate) responses: Vec<Response<'p>>,
    /// `hold` and `goal` of each watched property, and then those of the others.
    lits: Vec<Lit>,
    pub(crate) linear: LinearMonitor<'p>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Settled {
    /// With what has been earned so far.
    Open(f64),
    /// Whether the path formula holds, and the step from which that is known.
    Path(bool, u64),
    Earned(f64),
}

/// The lits in a state, and what the step to it earned.
pub(crate) struct Sighting {
    pub(crate) values: Vec<bool>,
    pub(crate) earned: Vec<f64>,
}

pub(crate) struct RunSoFar {
    /// For each watched property.
    pub(crate) settled: Vec<Settled>,
    pub(crate) quarters: Vec<Quarters>,
    /// For each instance of each response.
    pub(crate) stopwatches: Vec<Stopwatch>,
    length: u64,
    cycles: u64,
}

impl RunSoFar {
    pub(crate) fn is_open(&self) -> bool {
        !self.quarters.is_empty()
            || !self.stopwatches.is_empty()
            || self.settled.iter().any(|settled| matches!(settled, Settled::Open(_)))
    }
}

fn reward_of(program: &Program, measure: &Measure) -> Option<usize> {
    measure.reward().and_then(|name| program.rewards().position(|reward| reward == name))
}

impl<'p> Monitor<'p> {
    pub(crate) fn new(program: &'p Program, questions: &[Question<'p>]) -> Self {
        let labelling = program.labelling().clone();
        let linear = LinearMonitor::new(program, questions);
        let (watched, averages, responses, lits) = Default::default();
        let mut monitor = Self { labelling, watched, averages, responses, lits, linear };
        let properties = questions.iter().map(|question| question.property);
        let mut later = Vec::new();
        for property in
            properties.filter(|asked| asked.builtin.is_none() && asked.form().linear().is_none())
        {
            let measure = match property.invariant() {
                Some(operand) => Some(Measure::Probability(Path::Always(operand.clone(), None))),
                None => property.form().query.as_measure().map(|(_, measure)| measure),
            };
            match measure {
                Some(measure) if !measure.is_long_run() => {
                    monitor.watch(program, property, &measure).expect(ACCEPTED);
                }
                measure => later.push((property, measure)),
            }
        }
        for (property, measure) in later {
            match measure {
                Some(Measure::Share(formula)) => {
                    let source = Source::State(monitor.add_lit(&formula));
                    monitor.averages.push(Average { property, source });
                }
                Some(rate) => {
                    let source = Source::Reward(reward_of(program, &rate));
                    monitor.averages.push(Average { property, source });
                }
                None => {
                    let pair = |(_, from, to)| [from, to].map(|part| monitor.add_lit(part));
                    let pairs = property.responses().map(pair).collect();
                    monitor.responses.push(Response { property, pairs });
                }
            }
        }
        monitor
    }

    fn add_lit(&mut self, formula: &Formula) -> usize {
        self.lits.push(self.labelling.add(formula).expect(ACCEPTED));
        self.lits.len() - 1
    }

    pub(crate) fn start(&self, cycles: usize) -> RunSoFar {
        let pairs = self.responses.iter().flat_map(|response| &response.pairs);
        RunSoFar {
            settled: vec![Settled::Open(0.0); self.watched.len()],
            quarters: vec![Quarters::default(); self.averages.len()],
            stopwatches: pairs.copied().map(Stopwatch::new).collect(),
            length: 0,
            cycles: cycles as u64,
        }
    }

    fn watch(
        &mut self,
        program: &Program,
        property: &'p Property,
        measure: &Measure,
    ) -> Option<()> {
        let always = || Formula::Constant(true);
        let not = |formula: &Formula| Formula::Not(Box::new(formula.clone()));
        let reward = Aim::Reward(reward_of(program, measure));
        let (hold, goal, window, aim) = match measure {
            Measure::Probability(path) => {
                let Binary { left, operator, right, window } = path.to_binary();
                let (hold, goal) =
                    operator.until_operands(left, right, not, |a, b| Formula::And(vec![a, b]));
                (hold, goal, window, Aim::Path { is_negated: operator != Temporal::Until })
            }
            Measure::RewardUntil(_, goal) => (always(), goal.clone(), Window::default(), reward),
            &Measure::RewardWithin(_, steps) => {
                (always(), always(), Window { first: steps, last: Some(steps) }, reward)
            }
            _ => return None,
        };
        let lits = [self.labelling.add(&hold)?, self.labelling.add(&goal)?];
        self.lits.extend(lits);
        self.watched.push(Watched { property, window, aim });
        Some(())
    }

    pub(crate) fn properties(&self) -> impl Iterator<Item = &'p Property> {
        self.watched.iter().map(|watched| watched.property)
    }

    pub(crate) fn sight(&self, arrival: &mut Arrival<'_, '_>) -> Result<Sighting, LimitError> {
        let values = arrival.values(&self.labelling, &self.lits)?;
        Ok(Sighting { values, earned: arrival.earned.to_vec() })
    }

    pub(crate) fn visit(
        &self,
        so_far: &mut RunSoFar,
        arrival: &mut Arrival<'_, '_>,
    ) -> Result<(), LimitError> {
        if so_far.is_open() {
            let (sighting, step) = (self.sight(arrival)?, so_far.length);
            for (index, settled) in so_far.settled.iter_mut().enumerate() {
                self.advance(index, settled, step, &sighting);
            }
            for (average, quarters) in self.averages.iter().zip(&mut so_far.quarters) {
                quarters.add(step, so_far.cycles, average.gain(&sighting));
            }
            so_far.stopwatches.iter_mut().for_each(|watch| watch.see(step, &sighting));
            so_far.length += 1;
        }
        Ok(())
    }

    fn advance(&self, index: usize, settled: &mut Settled, step: u64, sighting: &Sighting) {
        let Settled::Open(so_far) = *settled else { return };
        let Watched { window, aim, .. } = self.watched[index];
        let hold = sighting.values[2 * index];
        let goal = sighting.values[2 * index + 1] && step >= window.first;
        let is_over = goal || !hold || Some(step) == window.last;
        let total = so_far + if step > 0 { sighting.gain(aim) } else { 0.0 };
        *settled = match aim {
            _ if !is_over => Settled::Open(total),
            Aim::Path { is_negated } => Settled::Path(goal != is_negated, step),
            Aim::Reward(_) => Settled::Earned(total),
        };
    }

    /// For each property, whether its goal holds in some of these states.
    pub(crate) fn goals_among<'s>(
        &self,
        runner: &mut Runner<'_>,
        states: impl IntoIterator<Item = &'s State>,
    ) -> Vec<bool> {
        let mut is_met = vec![false; self.watched.len()];
        for state in states.into_iter().take_while(|_| !self.watched.is_empty()) {
            let values = self.labelling.values(runner, state, &self.lits).ok();
            for (index, is_met) in is_met.iter_mut().enumerate() {
                *is_met |= values.as_ref().is_none_or(|values| values[2 * index + 1]);
            }
        }
        is_met
    }

    /// Settles what is open after so many steps, and whose goal the run cannot meet any more.
    pub(crate) fn give_up(&self, settled: &mut [Settled], can_be_met: &[bool], steps: u64) {
        for ((settled, watched), &can_be_met) in
            settled.iter_mut().zip(&self.watched).zip(can_be_met)
        {
            if matches!(settled, Settled::Open(_)) && !can_be_met {
                *settled = watched.aim.unmet(steps);
            }
        }
    }

    /// Settles what is open on a run that goes on with this lap, for ever.
    pub(crate) fn finish(&self, so_far: &mut RunSoFar, lap: &[Sighting], is_final: bool) {
        let (start, period) = (so_far.length, lap.len() as u64);
        for (average, quarters) in self.averages.iter().zip(&mut so_far.quarters) {
            *quarters = Quarters::Exactly(
                lap.iter().map(|seen| average.gain(seen)).sum::<f64>() / period as f64,
            );
        }
        // A loop goes on making waits, and a final state makes no more.
        let rest = if is_final { start..start } else { start..so_far.cycles.saturating_add(1) };
        so_far.stopwatches.iter_mut().for_each(|watch| watch.finish(lap, rest.clone()));
        for (index, settled) in so_far.settled.iter_mut().enumerate() {
            let Watched { window, aim, .. } = self.watched[index];
            let go_round = |settled: &mut Settled, from: u64| {
                for (offset, sighting) in (0..).zip(lap) {
                    self.advance(index, settled, from.saturating_add(offset), sighting);
                }
            };
            go_round(settled, start);
            // Nothing new can happen before the window begins.
            let idle_laps = window.first.saturating_sub(start + period) / period;
            if let Settled::Open(so_far) = settled {
                *so_far +=
                    idle_laps as f64 * lap.iter().map(|sighting| sighting.gain(aim)).sum::<f64>();
            }
            let resumed = start + (1 + idle_laps) * period;
            go_round(settled, resumed);
            go_round(settled, resumed.saturating_add(period));
            if let Settled::Open(_) = settled {
                *settled = aim.unmet(start);
            }
        }
    }
}

impl Sighting {
    fn gain(&self, aim: Aim) -> f64 {
        match aim {
            Aim::Path { .. } => 0.0,
            Aim::Reward(index) => index.map_or(1.0, |index| self.earned[index]),
        }
    }
}
