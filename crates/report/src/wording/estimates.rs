//! What estimates show, and what they do not.

use vgoal_semantics::Builtin;
use vgoal_simulate::{
    Approximate, Estimate, Estimates, Length, OwnEstimate, ResponseTimes, WaitTimes,
};

use super::{Notes, shortened};
use crate::figures::{counted, grouped, number, rounded_down, rounded_up};

pub(crate) const TITLES: [&str; 4] = ["", "estimate", "95% interval", ""];
pub(crate) const WAIT_TITLES: [&str; 7] =
    ["", "waits", "median", "90%", "99%", "longest", "left open"];

pub(crate) fn source(estimates: &Estimates) -> String {
    let title = if estimates.chooses_evenly { "A test" } else { "An estimate" };
    format!(
        "{title}, not a proof, from {} with seed {}",
        counted(estimates.runs, "random run"),
        estimates.seed
    )
}

fn interval(low: f64, high: f64, approximate: Option<Approximate>) -> String {
    match (approximate, low.is_finite(), high.is_finite()) {
        (Some(own), ..) => interval(own.low, own.high, None) + " (approximate)",
        (None, true, true) => format!("{} to {}", rounded_down(low), rounded_up(high)),
        (None, true, false) => format!("at least {}", rounded_down(low)),
        (None, false, _) => "certain".into(),
    }
}

/// One for each number, under the [`TITLES`].
pub(crate) fn rows(estimates: &Estimates) -> Vec<[String; 4]> {
    let notes = Notes::new(estimates);
    let defaults = estimates.numbers.iter().map(|own| {
        let interval = interval(own.low, own.high, own.approximate);
        [own.name.clone(), number(own.value, 4), interval, remark(&notes, estimates, own)]
    });
    let own = estimates.own_numbers.iter().map(|own| {
        let interval = interval(own.low, own.high, own.approximate);
        [own.name.clone(), number(own.value, 4), interval, own_remark(&notes, own)]
    });
    defaults.chain(own).collect()
}

fn remark(notes: &Notes<'_>, estimates: &Estimates, estimate: &Estimate) -> String {
    if let Some(high) = estimate.high_without_longer_runs {
        let cycles = counted(estimates.cycles, "cycle");
        format!("at most {} if no run takes over {cycles}", rounded_up(high))
    } else if estimate.builtin == Builtin::Cycles && estimates.stuck > 0 {
        "some runs never end".into()
    } else {
        notes.of(&estimate.name).unwrap_or_default()
    }
}

fn own_remark(notes: &Notes<'_>, own: &OwnEstimate) -> String {
    let formula = notes.result(&own.name).map(|result| shortened(&result.property.form().text));
    let proviso = match (own.long_run, own.high_if_at_most) {
        (Some(_), _) => " (from the second half of each run)".into(),
        (None, Some((most, high))) if own.approximate.is_none() => {
            format!(" (at most {} if no run earns over {})", rounded_up(high), rounded_up(most))
        }
        _ => String::new(),
    };
    formula.unwrap_or_default() + &proviso + &notes.in_brackets(&own.name)
}

pub(crate) fn length(length: Length) -> String {
    match length {
        Length::Exactly(cycles) => cycles.to_string(),
        Length::AtLeast(cycles) => format!(">={cycles}"),
        _ => "infinity".into(),
    }
}

/// All instances together and the worst few, under the [`WAIT_TITLES`].
pub(crate) fn wait_rows(times: &ResponseTimes) -> Vec<Vec<String>> {
    const WORST: usize = 5;
    let row = |name: &str, own: &WaitTimes| {
        let lengths = own.percentiles.into_iter().chain([own.longest]).map(length);
        let start = [name.to_owned(), grouped(own.count as usize)];
        start.into_iter().chain(lengths).chain([grouped(own.open as usize)]).collect()
    };
    let instances = times.instances.iter().take(WORST).map(|(name, own)| row(name, own));
    [row("all", &times.all)].into_iter().chain(instances).collect()
}

/// The sentences that keep a reader from trusting a number too far.
pub(crate) fn warnings(estimates: &Estimates, is_shown: &dyn Fn(&str) -> bool) -> Vec<String> {
    let defaults = estimates.numbers.iter().map(|own| (&own.name, own.approximate));
    let all = defaults.chain(estimates.own_numbers.iter().map(|own| (&own.name, own.approximate)));
    let doubtful =
        all.filter(|(name, own)| is_shown(name) && own.is_some_and(|own| own.is_doubtful));
    let mut sentences = Vec::from_iter(doubtful.map(|(name, _)| {
        format!("Too few runs differ in {name} for its approximate interval to mean much.")
    }));
    for own in estimates.own_numbers.iter().filter(|own| is_shown(&own.name)) {
        if let Some(halves) = own.long_run.filter(|halves| halves.drifts) {
            let [third, fourth] =
                [halves.third_quarter, halves.fourth_quarter].map(|mean| number(mean, 4));
            sentences.push(format!(
                "{} has not settled: it is {third} in the third quarter of the runs, and {fourth} in \
                 the fourth. Raise `--cycles`.",
                own.name
            ));
        }
    }
    let responses = estimates.responses.iter().filter(|times| is_shown(&times.name));
    sentences.extend(responses.filter_map(|times| starving(times, estimates.runs)));
    sentences
}

fn starving(times: &ResponseTimes, runs: usize) -> Option<String> {
    let in_runs = |own: &WaitTimes| {
        format!("in {} of {}", grouped(own.unending as usize), counted(runs, "run"))
    };
    let instances = times.instances.iter().filter(|(_, own)| own.unending > 0);
    let named = Vec::from_iter(instances.map(|(name, own)| format!("{name} ({})", in_runs(own))));
    let who =
        if named.is_empty() { in_runs(&times.all) } else { format!("for {}", named.join(", ")) };
    (times.all.unending > 0).then(|| {
        format!("In `{}`, waits do not end {who}: they last for ever, or for all the second half of the run.", times.name)
    })
}

pub(crate) fn stop(estimates: &Estimates) -> Option<String> {
    let counted = "These are all runs before the first unfinished one";
    Some(format!("Stopped early: {}. {counted}.", estimates.stopped?))
}

/// How the runs have ended, in two sentences.
pub(crate) fn endings(estimates: &Estimates) -> [String; 2] {
    let notes = Notes::new(estimates);
    let allowance = match estimates.cut_off > 0 && !estimates.chooses_evenly {
        true => "; intervals that are not approximate allow for what they might have done",
        false => "",
    };
    let (cycles, cut_off) = (counted(estimates.cycles, "cycle"), counted(estimates.cut_off, "run"));
    let seen = format!(
        "Seen to be stuck: {}{}. Seen to be unsafe: {}{}.",
        grouped(estimates.stuck),
        notes.in_brackets("no_trap"),
        grouped(estimates.unsafe_runs),
        notes.in_brackets("safety"),
    );
    [format!("Cut off after {cycles}: {cut_off}{allowance}."), seen]
}
