//! The course of an audit: read the log, find a run for it, and confirm that run.

use std::io::BufRead;

use vgoal_explorer::StopReason;
use vgoal_run::Course;
use vgoal_semantics::trace::{Replay, Trace};
use vgoal_semantics::{LimitError, Program, Turn};

use crate::actions::{Actions, Sighting, nearest_name};
use crate::formats::{self, Log, ReadError};
use crate::search::{self, End, Run};
use crate::tally::Tally;
use crate::whole_steps::{self, Followed};
use crate::{Audit, AuditError, Cause, Entry, Misfit, Options, Verdict};

/// Audits a log: CSV with the columns `agent` and `action`, JSON lines with those fields, or a log
/// of `vgoal run`. `name` is what results and errors call it.
pub fn audit(
    program: &Program,
    name: &str,
    log: &mut dyn BufRead,
    options: &Options<'_>,
) -> Result<Audit, AuditError> {
    if program.has_any_goals() {
        return Err(AuditError::AnyGoals);
    }
    options.observed.iter().try_for_each(|observed| check_observed(program, observed))?;
    let mut actions = Actions::new(program, options);
    let (tally, verdict) = match read_and_judge(&mut actions, log) {
        Ok(found) => found,
        Err(ReadError::Exhausted(limit)) => (Tally::default(), Verdict::Undecided(limit.into())),
        Err(ReadError::Bad { line, cause }) => {
            return Err(AuditError::Log { log: name.to_owned(), line, cause });
        }
    };
    Ok(tally.into_audit(&actions, name, verdict))
}

fn check_observed(program: &Program, name: &str) -> Result<(), AuditError> {
    if program.action_names().any(|known| known == name) {
        return Ok(());
    }
    let help = match nearest_name(name, program.action_names()) {
        Some(near) => format!("did you mean `{near}`?"),
        None => format!("the actions are: {}", Vec::from_iter(program.action_names()).join(", ")),
    };
    Err(AuditError::UnknownAction { name: name.to_owned(), help })
}

fn read_and_judge(
    actions: &mut Actions<'_>,
    log: &mut dyn BufRead,
) -> Result<(Tally, Verdict), ReadError> {
    let entries = match formats::read(log, &actions.options.budget)? {
        Log::Actions(entries) => entries,
        Log::OfRun(lines) => match whole_steps::follow(actions, lines)? {
            Followed::Judged(tally, verdict) => return Ok((tally, verdict)),
            Followed::OtherSystem(entries) => entries,
        },
    };
    Ok(judge(actions, &entries))
}

fn judge(actions: &mut Actions<'_>, entries: &[Entry]) -> (Tally, Verdict) {
    let mut sightings = Vec::new();
    let unknown = entries
        .iter()
        .find_map(|entry| actions.sighting(entry).map(|sighting| sightings.push(sighting)).err());
    let report = |count: usize| {
        if let Some((progress, last)) = actions.options.progress.zip(entries[..count].last()) {
            progress(last.line);
        }
    };
    let found = search::explain(actions, &sightings, &report);
    let explained = &sightings[..found.explained];
    let tally = match confirm(actions, &found.run, explained, entries) {
        Ok(tally) => tally,
        Err(limit) => return (Tally::default(), Verdict::Undecided(StopReason::Step(limit))),
    };
    let (cause, possible) = match (found.end, unknown) {
        (End::Limit(reason), _) => return (tally, Verdict::Undecided(reason)),
        (End::Explained, None) => return (tally, Verdict::Explained),
        (End::Explained, Some(cause)) => (cause, Vec::new()),
        (End::NoRunLeft(possible), _) => (Cause::Impossible, actions.named(possible)),
    };
    let (entry, story) = (entries[found.explained].clone(), story(actions, &found.run));
    (tally, Verdict::Unexplained(Box::new(Misfit { entry, cause, possible, story })))
}

/// Takes a run again with the ordinary step, and counts its actions. So nothing counts as explained
/// on the word of a search.
fn confirm(
    actions: &mut Actions<'_>,
    run: &Run,
    explained: &[Sighting],
    entries: &[Entry],
) -> Result<Tally, LimitError> {
    let mut course = Course::new(actions.program)?;
    let mut tally = Tally::default();
    let mut lines = explained.iter().zip(entries);
    for turns in run {
        let shown = |(position, turn): &(usize, Turn)| {
            Some(((*position, actions.shown_of(turn)?), turn.deed.as_ref()?.action))
        };
        let mut shown = Vec::from_iter(turns.iter().filter_map(shown));
        for (sighting, entry) in lines.by_ref().take(shown.len()) {
            let index = shown.iter().position(|(other, _)| other == sighting);
            let (_, action) = shown.swap_remove(index.expect("a run that was found shows the log"));
            tally.add(action, entry.clone());
        }
        course.commit(turns.clone())?.expect("a run that was found is made of steps");
    }
    assert!(lines.next().is_none(), "a run that was found shows all that it explains");
    Ok(tally)
}

fn story(actions: &Actions<'_>, run: &Run) -> Option<Trace> {
    let program = actions.program;
    let mut replay = Replay::new(program, program.initial_state(), &actions.options.budget).ok()?;
    for turns in run {
        replay.take_some(turns).ok()?;
    }
    replay.finish(None, true).ok()
}
