//! What timing makes of one agent's part in a step: it may wait, its mail may be late, and what it
//! sends may be lost.

use vgoal_syntax::ast::Hiccup;

use crate::hashing::Map;
use crate::index::TimingId;
use crate::running::odds::{Factor, HiccupCause, TimedOdds, Way};
use crate::weights::Likelihood;
use crate::{Agent, LimitError, MAX_SUCCESSORS, Message, Odds, Program};

/// Who decides a hiccup that may or may not strike.
pub enum Luck<'a> {
    /// Nobody: both ways are followed.
    Both,
    /// This says whether it strikes.
    Drawn(&'a mut dyn FnMut(Chance) -> bool),
}

/// A hiccup that may or may not strike.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Chance {
    /// Its kind.
    pub hiccup: Hiccup,
    /// Its probability, or NaN if that is open.
    pub probability: f64,
    /// The [`Agent::id`] of the agent that would wait, or of the message's receiver.
    pub agent: usize,
    /// The message that would be late or lost.
    pub message: Option<Message>,
}

/// A cycle that has been run. `M` is how minds are held.
pub struct Ran<M> {
    /// The agent's mind in each outcome.
    pub minds: Vec<M>,
    /// How likely they are.
    pub odds: Odds,
    /// See [`Cycle::sent`](crate::Cycle::sent).
    pub sent: Vec<(usize, Message)>,
    /// Whether the agent gives up the goal bases still to come.
    pub clears_queue: bool,
}

/// All that a turn does to the next state.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct TurnChange<M> {
    /// The agent's mind.
    pub mind: M,
    /// Whether it gives up the goal bases still to come.
    pub clears_queue: bool,
    /// The messages that stay in its inbox.
    pub kept: Vec<Message>,
    /// The messages that it sends and that arrive, each with the id of its receiver.
    pub arriving: Vec<(usize, Message)>,
}

/// One way to a [`TurnChange`].
#[derive(Clone, Copy)]
pub struct Course {
    /// Which of the cycles that were run, and which outcome of it. There is none if the agent waits.
    pub(crate) cycle: Option<(usize, usize)>,
    pub(crate) hiccups: usize,
}

/// An agent's turns, all different, with the fewest hiccups first.
pub struct Turns<M> {
    /// Each with the ways to it, of which the first has the fewest hiccups.
    pub all: Vec<(TurnChange<M>, Vec<Course>)>,
    /// How likely they are, if that was asked for.
    pub odds: Odds,
}

/// The agent in the state that is left.
pub struct Before<'a, M> {
    /// Who it is.
    pub agent: &'a Agent,
    /// Its mind.
    pub mind: M,
    /// Whether that has no goals. Its queue is then empty, too.
    pub is_idle: bool,
    /// Its inbox.
    pub inbox: &'a [Message],
}

/// What has been decided so far.
#[derive(Clone, Default)]
struct History {
    hiccups: usize,
    factors: Vec<Factor>,
    /// For each message so far, whether it is held back: late, or lost.
    held: Vec<bool>,
}

struct Fate<'a, 'l> {
    program: &'a Program,
    luck: &'a mut Luck<'l>,
    with_odds: bool,
}

impl Fate<'_, '_> {
    /// Decides one more thing in each history, unless it `is_settled` as held back there.
    fn decide(
        &mut self,
        histories: &mut Vec<History>,
        entry: Option<TimingId>,
        (agent, message): (usize, Option<Message>),
        cause: HiccupCause,
        is_settled: impl Fn(&History) -> bool,
    ) -> Result<(), LimitError> {
        let weights = &self.program.weights;
        for index in 0..histories.len() {
            let history = &mut histories[index];
            let strikes = match (entry, weights.likelihood(entry), &mut *self.luck) {
                _ if is_settled(history) => {
                    history.held.push(true);
                    continue;
                }
                (None, ..) | (_, Likelihood::Never, _) => false,
                (_, Likelihood::Always, _) => true,
                (Some(entry), Likelihood::Sometimes, Luck::Drawn(draw)) => {
                    let hiccup = self.program.compiled.timing.entries[entry].hiccup;
                    draw(Chance {
                        hiccup,
                        probability: weights.rounded_timing(entry),
                        agent,
                        message,
                    })
                }
                (Some(entry), Likelihood::Sometimes, Luck::Both) => {
                    let mut unlucky = history.clone();
                    unlucky.record(true);
                    if self.with_odds {
                        history.factors.push(Factor { entry, struck: None });
                        unlucky.factors.push(Factor { entry, struck: Some(cause) });
                    }
                    histories.push(unlucky);
                    false
                }
            };
            histories[index].record(strikes);
        }
        if histories.len() > MAX_SUCCESSORS { Err(LimitError::Successors) } else { Ok(()) }
    }

    /// Which messages of the inbox stay. Behind a late one, all from that sender do.
    fn delays(
        &mut self,
        start: History,
        agent: &Agent,
        inbox: &[Message],
    ) -> Result<Vec<History>, LimitError> {
        let compiled = &self.program.compiled;
        let mut histories = vec![History { held: Vec::new(), ..start }];
        for (index, message) in inbox.iter().enumerate() {
            let follows = index > 0 && inbox[index - 1].sender == message.sender;
            let entry = compiled.timing.delay_between(message.sender, agent.id);
            let cause = HiccupCause::Late(compiled.vocabulary.predicate_of(message.atom));
            self.decide(&mut histories, entry, (agent.id, Some(*message)), cause, |history| {
                follows && history.held[index - 1]
            })?;
        }
        Ok(histories)
    }

    fn losses(
        &mut self,
        start: History,
        sent: &[(usize, Message)],
    ) -> Result<Vec<History>, LimitError> {
        let compiled = &self.program.compiled;
        let mut histories = vec![History { held: Vec::new(), ..start }];
        for (receiver, message) in sent {
            let entry = compiled.timing.loss_between(message.sender, *receiver);
            let cause = HiccupCause::Lost(compiled.vocabulary.predicate_of(message.atom));
            self.decide(&mut histories, entry, (*receiver, Some(*message)), cause, |_| false)?;
        }
        Ok(histories)
    }
}

impl History {
    fn record(&mut self, strikes: bool) {
        self.held.push(strikes);
        self.hiccups += usize::from(strikes);
    }

    fn select<T: Copy>(&self, items: &[T], held: bool) -> Vec<T> {
        items
            .iter()
            .zip(&self.held)
            .filter(|(_, is_held)| **is_held == held)
            .map(|(item, _)| *item)
            .collect()
    }
}

/// Equal turns are merged here, before they multiply with those of other agents.
struct Merger<M> {
    indexes: Map<TurnChange<M>, usize>,
    courses: Vec<Vec<Course>>,
    odds: Option<TimedOdds>,
    count: usize,
}

impl<M: Eq + std::hash::Hash> Merger<M> {
    fn add(
        &mut self,
        effect: TurnChange<M>,
        history: &History,
        cycle: Option<(usize, usize)>,
        fork: Option<u32>,
    ) -> Result<(), LimitError> {
        let course = Course { cycle, hiccups: history.hiccups };
        let index = *self.indexes.entry(effect).or_insert(self.courses.len());
        match self.courses.get_mut(index) {
            Some(known) if known[0].hiccups > course.hiccups => known.insert(0, course),
            Some(known) => known.push(course),
            None => self.courses.push(vec![course]),
        }
        if let Some(odds) = &mut self.odds {
            let fork = fork.zip(cycle.map(|(_, outcome)| outcome as u32));
            odds.ways.push(Way { outcome: index as u32, factors: history.factors.clone(), fork });
        }
        self.count += 1;
        if self.count > MAX_SUCCESSORS { Err(LimitError::Successors) } else { Ok(()) }
    }

    /// The index of a cycle's odds, if they matter and are wanted.
    fn fork(&mut self, ran: &Ran<M>) -> Option<u32> {
        let cycles = &mut self
            .odds
            .as_mut()
            .filter(|_| ran.minds.len() > 1 || ran.odds.has_stakes())?
            .cycles;
        if !cycles.contains(&ran.odds) {
            cycles.push(ran.odds.clone());
        }
        cycles.iter().position(|known| *known == ran.odds).map(|index| index as u32)
    }

    fn finish(self) -> Turns<M> {
        let Self { indexes, mut courses, mut odds, .. } = self;
        let mut all: Vec<_> = indexes.into_iter().collect();
        all.sort_unstable_by_key(|&(_, index)| (courses[index][0].hiccups, index));
        let mut places = vec![0; all.len()];
        all.iter().zip(0..).for_each(|((_, index), place)| places[*index] = place);
        for way in odds.iter_mut().flat_map(|odds| &mut odds.ways) {
            way.outcome = places[way.outcome as usize];
        }
        Turns {
            all: all
                .into_iter()
                .map(|(effect, index)| (effect, std::mem::take(&mut courses[index])))
                .collect(),
            odds: Odds { timed: odds.map(Box::new), ..Odds::default() },
        }
    }
}

/// The turns of an agent. `run` runs its cycle on the messages that it has taken.
pub fn turns<M: Clone + Eq + std::hash::Hash>(
    program: &Program,
    before: Before<'_, M>,
    luck: &mut Luck<'_>,
    with_odds: bool,
    mut run: impl FnMut(&[Message]) -> Result<Ran<M>, LimitError>,
) -> Result<Turns<M>, LimitError> {
    let Before { agent, mind, is_idle, inbox } = before;
    let mut fate = Fate { program, luck, with_odds };
    let odds = with_odds.then(TimedOdds::default);
    let mut merger = Merger { indexes: Map::default(), courses: Vec::new(), odds, count: 0 };
    let mut starts = vec![History::default()];
    fate.decide(
        &mut starts,
        program.compiled.timing.wait[agent.id],
        (agent.id, None),
        HiccupCause::Waiting,
        |_| false,
    )?;
    let mut cycles = 0..;
    for start in starts {
        if start.held == [true] {
            let effect = TurnChange {
                mind: mind.clone(),
                clears_queue: false,
                kept: inbox.to_vec(),
                arriving: Vec::new(),
            };
            merger.add(effect, &start, None, None)?;
            continue;
        }
        for (taking, cycle) in fate.delays(start, agent, inbox)?.into_iter().zip(&mut cycles) {
            let kept = taking.select(inbox, true);
            let mut ran = run(&taking.select(inbox, false))?;
            ran.sent.retain(|&(receiver, _)| program.position_of(receiver).is_some());
            let clears_queue = ran.clears_queue && !is_idle;
            let fork = merger.fork(&ran);
            for sending in fate.losses(taking, &ran.sent)? {
                let arriving = sending.select(&ran.sent, false);
                for (outcome, mind) in ran.minds.iter().enumerate() {
                    let effect = TurnChange {
                        mind: mind.clone(),
                        clears_queue,
                        kept: kept.clone(),
                        arriving: arriving.clone(),
                    };
                    merger.add(effect, &sending, Some((cycle, outcome)), fork)?;
                }
            }
        }
    }
    Ok(merger.finish())
}
