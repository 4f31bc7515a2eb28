//! Follows a log of `run`. It has each step whole, so nothing need be searched for.

use vgoal_explorer::StopReason;
use vgoal_run::Course;
use vgoal_run::log::{self, LoggedTurn, Record};
use vgoal_semantics::LimitError;

use crate::actions::{Actions, has_turns, name_in};
use crate::formats::{ReadError, RunLines};
use crate::tally::Tally;
use crate::{Cause, Entry, Misfit, Verdict};

const LINES_BETWEEN_REPORTS: usize = 4_096;

pub(crate) enum Followed {
    Judged(Tally, Verdict),
    /// Another system has written the log, and this one cannot take its steps. It may yet be able to
    /// take its actions, which are these.
    OtherSystem(Vec<Entry>),
}

pub(crate) fn follow(
    actions: &mut Actions<'_>,
    lines: RunLines<'_>,
) -> Result<Followed, ReadError> {
    let options = actions.options;
    let mut tally = Tally::default();
    let undecided = |tally, reason| Ok(Followed::Judged(tally, Verdict::Undecided(reason)));
    // It is `None` once a step has not fitted.
    let mut course = match Course::new(actions.program) {
        Ok(course) => Some(course),
        Err(limit) => return undecided(tally, StopReason::Step(limit)),
    };
    let mut foreign_entries = None;
    for line in lines {
        let (number, line) = line?;
        if let Err(limit) = options.budget.check() {
            return undecided(tally, limit.into());
        }
        if let Some(progress) = options.progress.filter(|_| number % LINES_BETWEEN_REPORTS == 0) {
            progress(number);
        }
        let turns = match line.record {
            Record::Step { turns } => turns,
            Record::Log { system, .. } if system != log::system_hash(actions.program) => {
                foreign_entries = Some(Vec::new());
                continue;
            }
            _ => continue,
        };
        let entry = |turn: &LoggedTurn| Entry {
            line: number,
            agent: turn.agent.clone(),
            action: turn.action.clone().unwrap_or_default(),
            time: line.time.map(|time| time.to_string()),
        };
        let is_observed = |turn: &&LoggedTurn| {
            turn.action.as_deref().is_some_and(|action| options.observes(name_in(action)))
        };
        if let Some(entries) = &mut foreign_entries {
            entries.extend(turns.iter().filter(is_observed).map(entry));
        }
        let Some(current) = &mut course else { continue };
        match take(current, &turns) {
            Ok(Ok(taken)) => {
                let observed = turns.iter().zip(taken).filter(|(turn, _)| is_observed(turn));
                observed
                    .for_each(|(turn, action)| tally.add(action.expect("it has one"), entry(turn)));
            }
            Ok(Err(_)) | Err(_) if foreign_entries.is_some() => course = None,
            Ok(Err(culprit)) => {
                let nobody =
                    Entry { line: number, agent: String::new(), action: String::new(), time: None };
                let misfit = misfit(actions, current, turns.get(culprit).map_or(nobody, entry));
                return Ok(Followed::Judged(tally, Verdict::Unexplained(Box::new(misfit))));
            }
            Err(limit) => return undecided(tally, StopReason::Step(limit)),
        }
    }
    Ok(match foreign_entries {
        Some(entries) if course.is_none() => Followed::OtherSystem(entries),
        _ => Followed::Judged(tally, Verdict::Explained),
    })
}

/// For each turn, its action.
type Taken = Vec<Option<vgoal_semantics::Atom>>;

/// Takes a step, or gives the index of a turn that does not fit.
fn take(
    course: &mut Course<'_>,
    logged: &[LoggedTurn],
) -> Result<Result<Taken, usize>, LimitError> {
    let mut turns = Vec::new();
    for (index, entry) in logged.iter().enumerate() {
        let Some(turn) = course.turn_of(entry)? else { return Ok(Err(index)) };
        turns.push(turn);
    }
    let taken = turns.iter().map(|(_, turn)| Some(turn.deed.as_ref()?.action)).collect();
    Ok(course.commit(turns)?.map(|_| taken).ok_or(0))
}

fn misfit(actions: &mut Actions<'_>, course: &Course<'_>, entry: Entry) -> Misfit {
    let mut runner = vgoal_semantics::Runner::new(actions.program);
    let mut possible = Vec::new();
    let has_turns = has_turns(course.status());
    for (position, local) in course.state().agents.iter().enumerate().filter(|_| has_turns) {
        let Ok(offer) = runner.offer(position, local) else { continue };
        let shown = offer.turns().iter().filter_map(|turn| actions.shown_of(turn));
        possible.extend(shown.map(|action| (position, action)));
    }
    let cause = match entry.action.is_empty() {
        true => Cause::NoStep,
        false => match actions.sighting(&entry) {
            Ok(sighting) if !possible.contains(&sighting) => Cause::Impossible,
            Ok(_) | Err(Cause::Unobserved) => Cause::NoStep,
            Err(cause) => cause,
        },
    };
    possible.retain(|_| cause == Cause::Impossible);
    Misfit { entry, cause, possible: actions.named(possible), story: course.story() }
}
