//! What a fair loop shows: who is starved of what, and what keeps happening meanwhile.

use vgoal_answers::FairLoop;
use vgoal_semantics::trace::Trace;

use super::shortened;

/// More actions of one agent than this are not listed.
const MOST_ACTIONS: usize = 6;

fn listed(actions: &[String]) -> String {
    match actions.split_at_checked(MOST_ACTIONS) {
        Some((first, rest)) if !rest.is_empty() => {
            format!("{} and {} more", first.join(", "), rest.len())
        }
        _ => actions.join(", "),
    }
}

/// `starving` has the clauses about those who keep a goal for ever.
pub(super) fn clauses(trace: &Trace, fair_loop: &FairLoop, starving: Vec<String>) -> Vec<String> {
    let lasting = fair_loop.lasting.iter().map(|(text, holds)| {
        format!("`{}` {} holds", shortened(text), if *holds { "always" } else { "never" })
    });
    let lasting = Vec::from_iter(lasting).join(" and ");
    let has_ended = trace.lap().all(|step| step.status.is_final());
    let mut clauses = match (has_ended, lasting.is_empty()) {
        (true, true) => vec!["the system ends, and its final state repeats".to_owned()],
        (true, false) => vec![format!("the system ends, and from then on {lasting}")],
        (false, true) => Vec::new(),
        (false, false) => vec![format!("in the loop {lasting}")],
    };
    clauses.extend(starving);
    let busy = fair_loop.actions.iter();
    let busy = busy.map(|(agent, actions)| format!("{agent} keeps doing {}", listed(actions)));
    let busy = Vec::from_iter(busy);
    if !busy.is_empty() {
        let opening = if clauses.is_empty() { "in the loop" } else { "meanwhile" };
        clauses.push(format!("{opening} {}", busy.join(", and ")));
    } else if !has_ended {
        clauses.push("nobody acts".into());
    }
    clauses
}
