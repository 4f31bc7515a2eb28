//! Joins the controller to the adapter, the log and the clock.

use std::path::Path;
use std::process::ExitStatus;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use num_traits::One;
use vgoal_semantics::Program;

use crate::adapter::{self, Adapter, Event};
use crate::controller::{Controller, Flow};
use crate::log::{self, Record, Writer};
use crate::protocol::{self, ToAdapter};
use crate::{Ending, Options, RunError, StartError, Summary};

/// An adapter that writes faster than its lines are taken in must wait after so many.
const MOST_EVENTS: usize = 64;
/// At most so many records share one sync of the log, unless they come of one step.
const MOST_RECORDS: usize = 512;

/// Fails as [`run`] would at once. It starts and writes nothing, so it can come before a long proof.
pub fn check(program: &Program, adapter: &str, options: &Options<'_>) -> Result<(), StartError> {
    if program.has_any_goals() {
        return Err(StartError::AnyGoals);
    }
    let mut timing = program.timing().into_iter();
    if let Some(entry) = timing.find(|entry| entry.probability.as_ref().is_some_and(One::is_one)) {
        return Err(StartError::CertainHiccup(entry.hiccup.keyword()));
    }
    adapter::check_command(adapter)?;
    options.log.as_deref().filter(|_| !options.resume).map_or(Ok(()), Writer::check_is_new)
}

/// Runs a program until it ends. `adapter` is a command for the shell; when this returns, none of
/// its processes is left. The program's invariants are watched, and so is `no_deadlock`.
pub fn run(program: &Program, adapter: &str, options: &Options<'_>) -> Result<Summary, StartError> {
    check(program, adapter, options)?;
    let program = &program.requesting(["no_deadlock"]);
    let mut controller = Controller::new(program, options.tick).map_err(RunError::from)?;
    let mut flow = controller.begin();
    let system = log::system_hash(program);
    let (mut log, earlier_run) = match &options.log {
        None => (None, None),
        Some(path) if options.resume => {
            let log = Writer::reopen(path)?;
            let name = resume(&mut controller, &mut flow, (&log, path), &system, options)?;
            (Some(log), name)
        }
        Some(path) => (Some(Writer::create(path)?), None),
    };
    let resumed = earlier_run.is_some();
    let run = earlier_run.unwrap_or_else(log::new_run_name);
    let first = match resumed {
        true => Record::Resume,
        false => Record::Log { format: log::FORMAT, system, run: run.clone() },
    };
    log.as_mut().map(|log| log.append(vec![first])).transpose()?;

    let (sender, events) = mpsc::sync_channel(MOST_EVENTS);
    let adapter = Adapter::start(adapter, &sender);
    let adapter = adapter.map_err(|error| StartError::Adapter(error.to_string()))?;
    options.stopper.connect(sender);
    let agents = program.agents().iter().map(|agent| agent.name()).collect();
    adapter.send(&[ToAdapter::Start { format: protocol::FORMAT, agents, resumed, run }]);
    let mut session = Session { controller, adapter, log, options, has_heard: false };
    let Err(ending) = flow.and_then(|()| session.drive(&events));
    drop(events);
    session.end(ending)
}

/// Redoes all that the log says, and gives the name of its run, unless it has no whole line yet.
fn resume(
    controller: &mut Controller<'_>,
    flow: &mut Flow,
    (log, path): (&Writer, &Path),
    system: &str,
    options: &Options<'_>,
) -> Result<Option<String>, StartError> {
    let refusal = |line: usize, cause: &str| StartError::Resume {
        place: format!("{}:{line}", path.display()),
        cause: cause.to_owned(),
    };
    let now = Instant::now();
    let mut name = None;
    let mut lines = log.lines();
    for line in &mut lines {
        options.budget.check().map_err(RunError::from)?;
        let (number, line) = line.map_err(|error| refusal(error.line, &error.cause))?;
        let fits = match line.record {
            Record::Log { system: other, .. } if other != system => {
                let cause = "it is the log of another system: the rules, or the flags that choose \
                             the scenario, are not the same";
                return Err(refusal(number, cause));
            }
            Record::Log { run, .. } => name.replace(run).is_none(),
            Record::End { .. } | Record::Resume => true,
            // An invariant may have been added since, and the log then goes on beyond its breach.
            _ if matches!(flow, Err(Ending::Violation(..) | Ending::Error(_))) => true,
            _ if flow.is_err() => false,
            record => controller.redo(&record, now).unwrap_or_else(|ending| {
                *flow = Err(ending);
                true
            }),
        };
        if !fits {
            return Err(refusal(number, "this line does not follow from those before it"));
        }
    }
    log.truncate(lines.whole_bytes())?;
    Ok(name)
}

struct Session<'p, 'o> {
    controller: Controller<'p>,
    adapter: Adapter,
    log: Option<Writer>,
    options: &'o Options<'o>,
    /// Whether the adapter has written anything.
    has_heard: bool,
}

impl Session<'_, '_> {
    fn drive(&mut self, events: &Receiver<Event>) -> Flow<std::convert::Infallible> {
        self.controller.offer_again(Instant::now());
        loop {
            self.options.budget.check().map_err(|limit| Ending::Error(limit.into()))?;
            let has_more = self.controller.advance(Instant::now())?;
            let mut event = events.try_recv().ok();
            // Syncing takes long, so one sync serves all answers that have come meanwhile. No offer
            // may stay behind when the run is about to stop or to fail.
            let can_wait = match event {
                Some(Event::Line(protocol::FromAdapter::Stop)) => false,
                Some(Event::Line(_)) => true,
                Some(Event::Stop | Event::Garbage(_) | Event::Closed(_)) => false,
                None => has_more && self.controller.offers.is_empty(),
            };
            if !can_wait || self.log.is_none() || self.controller.records.len() > MOST_RECORDS {
                self.flush()?;
            }
            self.warn_of_silence();
            if event.is_none() && !has_more {
                event = events.recv_timeout(self.time_to_alarm()).ok();
            }
            event.map(|event| self.take(event)).transpose()?;
        }
    }

    fn flush(&mut self) -> Flow {
        let records = std::mem::take(&mut self.controller.records);
        if let Some(log) = &mut self.log {
            log.append(records).map_err(Ending::Error)?;
        }
        self.adapter.send(&std::mem::take(&mut self.controller.offers));
        Ok(())
    }

    fn warn_of_silence(&mut self) {
        let silences = self.controller.silences(Instant::now(), self.options.patience);
        if let Some(warn) = self.options.on_silence {
            silences.iter().for_each(warn);
        }
    }

    fn time_to_alarm(&self) -> Duration {
        let alarm = self.controller.next_alarm(self.options.patience);
        let time = alarm.map(|alarm| alarm.saturating_duration_since(Instant::now()));
        // A budget can be cancelled at any time, and does not say so.
        let limits = [time, self.options.budget.time_left()].into_iter().flatten();
        limits.fold(Duration::from_secs(1), Duration::min)
    }

    fn take(&mut self, event: Event) -> Flow {
        self.has_heard |= matches!(event, Event::Line(_) | Event::Garbage(_));
        let message = match event {
            Event::Line(line) => return self.controller.hear(line),
            Event::Stop => return self.controller.stop(),
            Event::Garbage(message) => message,
            Event::Closed(what) => match self.adapter.status() {
                Some(status) => format!("the adapter has ended before the run ({status})"),
                None => format!("the adapter {what}"),
            },
        };
        Err(Ending::Error(RunError::Adapter(message)))
    }

    fn end(mut self, mut ending: Ending) -> Result<Summary, StartError> {
        self.controller.withdraw_unsent_offers();
        let open = Vec::from_iter(self.controller.unanswered().into_iter().map(|(id, _)| id));
        let last = Record::End { reason: ending.reason().into(), open: open.clone() };
        self.controller.records.push(last);
        // A fault of the fleet matters more than a failure to write it down.
        if let Err(failure) = self.flush()
            && matches!(ending, Ending::Final | Ending::Stopped)
        {
            ending = failure;
        }
        self.adapter.send(&[ToAdapter::End { reason: ending.reason(), open }]);
        match self.adapter.finish().as_ref().and_then(ExitStatus::code) {
            Some(code @ (126 | 127)) if !self.has_heard => {
                let cause = if code == 126 { "cannot be executed" } else { "is not found" };
                Err(StartError::Adapter(format!("the shell says that its command {cause}")))
            }
            _ => Ok(self.controller.summary(ending)),
        }
    }
}
