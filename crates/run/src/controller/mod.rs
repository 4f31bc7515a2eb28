//! Decides which turns to offer and when to commit them. It does no input or output, and is told
//! the time.
//!
//! A turn is *open* from when it is computed until it is committed. Each open turn is at all times
//! a turn of the present state, in which the mail that came later counts as late. So any of them
//! that are finished make a step of the system, in which all other agents wait.

mod answers;
mod resume;
mod rounds;
mod speeds;
#[cfg(test)]
mod tests;

use std::time::{Duration, Instant};

use vgoal_semantics::{LimitError, Message, Offer, Program, Property, State, Turn};

use self::speeds::Speeds;
use crate::course::Course;
use crate::log::{LoggedTurn, Record};
use crate::monitor::Monitor;
use crate::pacer::Pacer;
use crate::protocol::{self, ToAdapter};
use crate::{Ending, Silence, Summary};

/// Goes on, or ends the run.
pub(crate) type Flow<T = ()> = Result<T, Ending>;

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    /// The adapter has yet to answer. It has the time of the offer, until a warning is given.
    Offered(Option<Instant>),
    /// It has the index of the turn in the offer.
    Finished(usize),
    /// Only in rounds does a passed turn stay open.
    Passed,
}

struct OpenTurn {
    offer: Offer,
    /// The mail that it reads.
    read: Vec<Message>,
    /// A turn without actions has none.
    id: Option<u64>,
    progress: Progress,
}

impl OpenTurn {
    fn unanswered_id(&self) -> Option<u64> {
        self.id.filter(|_| matches!(self.progress, Progress::Offered(_)))
    }
}

pub(crate) struct Controller<'p> {
    program: &'p Program,
    course: Course<'p>,
    monitor: Monitor<'p>,
    pacer: Pacer,
    /// `None` in rounds.
    speeds: Option<Speeds>,
    /// By position.
    open: Vec<Option<OpenTurn>>,
    next_id: u64,
    is_stopping: bool,
    /// What the log must have before the adapter gets the `offers`.
    pub(crate) records: Vec<Record>,
    pub(crate) offers: Vec<ToAdapter<'p>>,
}

impl<'p> Controller<'p> {
    pub(crate) fn new(program: &'p Program, tick: Duration) -> Result<Self, LimitError> {
        let agents = program.agents().len();
        Ok(Self {
            program,
            course: Course::new(program)?,
            monitor: Monitor::new(program),
            pacer: Pacer::new(agents.max(1), tick),
            speeds: program.allows_any_speeds().then(|| Speeds::new(agents)),
            open: (0..agents).map(|_| None).collect(),
            next_id: 1,
            is_stopping: false,
            records: Vec::new(),
            offers: Vec::new(),
        })
    }

    /// Looks at the initial state. It comes before all else.
    pub(crate) fn begin(&mut self) -> Flow {
        self.arrive(&Vec::from_iter(0..self.open.len()))
    }

    /// Does a bounded amount of what needs no answer, and tells whether more of that is left.
    pub(crate) fn advance(&mut self, now: Instant) -> Flow<bool> {
        let woken = self.pacer.wake(now, self.course.state());
        let has_more = match self.speeds {
            Some(_) => self.advance_at_free_speeds(&woken, now)?,
            None => self.advance_in_rounds(now)?,
        };
        if self.is_stopping && self.open.iter().all(Option::is_none) {
            return Err(Ending::Stopped);
        }
        self.pacer.plan(now, self.course.state());
        Ok(has_more)
    }

    pub(crate) fn stop(&mut self) -> Flow {
        match std::mem::replace(&mut self.is_stopping, true) {
            true => Err(Ending::Stopped),
            false => Ok(()),
        }
    }

    /// When there is next something to do without an answer.
    pub(crate) fn next_alarm(&self, patience: Duration) -> Option<Instant> {
        let warnings = self.open.iter().flatten().filter_map(|turn| match turn.progress {
            Progress::Offered(since) => since?.checked_add(patience),
            Progress::Finished(_) | Progress::Passed => None,
        });
        warnings.chain(self.pacer.next_tick()).min()
    }

    /// The offers that have now been open too long. Each is given once.
    pub(crate) fn silences(&mut self, now: Instant, patience: Duration) -> Vec<Silence> {
        let mut all = Vec::new();
        for position in 0..self.open.len() {
            let Some(turn) = &mut self.open[position] else { continue };
            let (Progress::Offered(Some(since)), Some(id)) = (turn.progress, turn.id) else {
                continue;
            };
            if now.saturating_duration_since(since) < patience {
                continue;
            }
            turn.progress = Progress::Offered(None);
            let actions = protocol::actions(self.program, &turn.offer);
            let held_up = match self.speeds {
                Some(_) => self.held_up_by(position),
                None => self.positions_where(|turn| turn.unanswered_id().is_none()),
            };
            let held_up = held_up.into_iter().map(|other| self.name(other).to_owned()).collect();
            all.push(Silence { id, agent: self.name(position).to_owned(), actions, held_up });
        }
        all
    }

    /// The offers without an answer, by id, each with the position of its agent.
    pub(crate) fn unanswered(&self) -> Vec<(u64, usize)> {
        let id = |(position, turn): (_, &Option<OpenTurn>)| {
            Some((turn.as_ref()?.unanswered_id()?, position))
        };
        let mut all = Vec::from_iter(self.open.iter().enumerate().filter_map(id));
        all.sort_unstable();
        all
    }

    /// At the end, forgets the offers that the adapter has never heard of.
    pub(crate) fn withdraw_unsent_offers(&mut self) {
        for line in std::mem::take(&mut self.offers) {
            let ToAdapter::Act { id, .. } = line else { continue };
            self.open.iter_mut().for_each(|turn| _ = turn.take_if(|turn| turn.id == Some(id)));
        }
    }

    pub(crate) fn summary(&self, ending: Ending) -> Summary {
        let named = |(id, position)| (id, self.name(position).to_owned());
        Summary {
            program: self.program.clone(),
            steps: self.course.steps,
            actions: self.course.actions,
            open: self.unanswered().into_iter().map(named).collect(),
            story: ending.is_fault().then(|| self.course.story()).flatten(),
            ending,
        }
    }

    fn name(&self, position: usize) -> &'p str {
        self.program.agents()[position].name()
    }

    fn positions_where(&self, test: impl Fn(&OpenTurn) -> bool) -> Vec<usize> {
        (0..self.open.len()).filter(|&at| self.open[at].as_ref().is_some_and(&test)).collect()
    }

    fn finished(&self) -> Vec<usize> {
        self.positions_where(|turn| matches!(turn.progress, Progress::Finished(_)))
    }

    fn compute_offer(&mut self, position: usize) -> Result<Offer, LimitError> {
        let (runner, state) = self.course.parts();
        runner.offer(position, &state.agents[position])
    }

    /// Opens a turn on all of the agent's mail. One without actions is finished at once.
    fn open_turn(&mut self, position: usize, offer: Offer, now: Instant) {
        let read = self.course.state().agents[position].inbox.clone();
        let id = offer.has_actions().then_some(self.next_id);
        let progress =
            if id.is_some() { Progress::Offered(Some(now)) } else { Progress::Finished(0) };
        self.open[position] = Some(OpenTurn { offer, read, id, progress });
        if let Some(id) = id {
            self.next_id += 1;
            self.records.push(Record::Offer { id, agent: self.name(position).to_owned() });
            self.send_offer(id, position);
        }
    }

    fn send_offer(&mut self, id: u64, position: usize) {
        let turn = self.open[position].as_ref().expect("an offer is of an open turn");
        self.offers.push(ToAdapter::Act {
            id,
            agent: self.name(position),
            may_pass: self.program.may_wait(position),
            options: protocol::options(self.program, &turn.offer),
        });
    }

    /// The finished turn at a position, as a turn of the present state.
    fn turn_at(&self, position: usize) -> (Turn, LoggedTurn) {
        let Some(OpenTurn { offer, read, id, progress: Progress::Finished(index) }) =
            &self.open[position]
        else {
            unreachable!("only finished turns are taken")
        };
        let inbox = &self.course.state().agents[position].inbox;
        let late = Vec::from_iter((0..inbox.len()).filter(|&at| !read.contains(&inbox[at])));
        let mut turn = offer.turns()[*index].clone();
        turn.late = late.iter().map(|&at| inbox[at]).collect();
        let (action, outcome) = protocol::answer_for(self.program, offer, *index).unzip();
        (turn, LoggedTurn { agent: self.name(position).to_owned(), id: *id, action, outcome, late })
    }

    /// Commits the finished turns at these positions in one step, and gives whom that has touched.
    fn commit(&mut self, group: &[usize]) -> Flow<Vec<usize>> {
        let (turns, logged): (Vec<_>, _) = group.iter().map(|&at| self.turn_at(at)).unzip();
        self.records.push(Record::Step { turns: logged });
        let touched = self.take_step(group.iter().copied().zip(turns).collect())?;
        Ok(touched.expect("finished turns make a step"))
    }

    /// It gives `None` if the turns make no step.
    fn take_step(&mut self, turns: Vec<(usize, Turn)>) -> Flow<Option<Vec<usize>>> {
        let broken = self.monitor.leave(&self.course, &turns);
        let movers = Vec::from_iter(turns.iter().map(|&(position, _)| position));
        let Some(touched) = self.course.commit(turns)? else { return Ok(None) };
        for (position, turn) in self.open.iter_mut().enumerate() {
            turn.take_if(|turn| turn.progress == Progress::Passed || movers.contains(&position));
        }
        if let Some(property) = broken {
            return Err(Ending::Violation(Box::new(property.clone()), None));
        }
        self.arrive(&touched)?;
        Ok(Some(touched))
    }

    fn arrive(&mut self, touched: &[usize]) -> Flow {
        if let Some(property) = self.monitor.arrive(&mut self.course, touched)? {
            return Err(violation(self.program, property, self.course.state()));
        }
        match self.course.status() {
            status if status.is_crashing() => Err(Ending::Crash),
            status if status.is_final() => Err(Ending::Final),
            _ => Ok(()),
        }
    }
}

fn violation(program: &Program, property: &Property, state: &State) -> Ending {
    let breach = || program.breach_of_invariant(property, std::slice::from_ref(state));
    Ending::Violation(Box::new(property.clone()), property.invariant().and_then(|_| breach()))
}
