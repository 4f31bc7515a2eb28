//! Sums each action's parts over all steps that can settle a fault.

use std::collections::BTreeMap;

use vgoal_budget::{Exhausted, Pace};
use vgoal_checker::{CheckError, Checker};
use vgoal_explorer::{ActionTable, StateSpace};
use vgoal_graph::{Graph, StateId, StateSet};
use vgoal_syntax::formula::{Formula, Path};

use crate::step::share_out;

/// An action's part in the step from a state.
struct Share {
    state: StateId,
    probability: f64,
}

/// The actions, each with its part of the probability of reaching `faulty`, the largest first.
/// The fault is settled where every run comes to one of the `end_labels`.
pub(crate) fn causes(
    space: &StateSpace,
    checker: &Checker<'_>,
    faulty: &StateSet,
    end_labels: &[&str],
) -> Result<Vec<(String, f64)>, CheckError> {
    let graph = space.graph();
    let ends = end_labels.iter().map(|&label| Formula::Atom(label.to_owned()));
    let must_end = Formula::All(Path::Eventually(Formula::Or(ends.collect()), None).into());
    let mut avoidable = !&checker.states(&must_end)?;
    // Hiccups can put anything off for ever, which does not count as avoiding it.
    if !space.program().is_lockstep() {
        let fairly = !&checker.states(&must_end.fair())?;
        if fairly.contains(0) {
            avoidable = fairly;
        }
    }

    let at_fault: Vec<f64> =
        graph.states().map(|state| f64::from(faulty.contains(state))).collect();
    let mut settled = checker.expected_sums(&at_fault, &!faulty)?;
    for state in avoidable.iter() {
        settled[state as usize] = 0.0;
    }
    let tables = (0..space.program().agents().len())
        .map(|agent| checker.budget().check().ok().and_then(|()| space.actions(agent)));
    let Some(tables) = tables.collect::<Option<Vec<_>>>() else { return Ok(Vec::new()) };

    let pace = Pace::new(checker.budget());
    let mut causes = Vec::new();
    for (action, shares) in shares_by_action(graph, &tables, &settled, &avoidable, &pace)? {
        pace.work(graph.state_count())?;
        let mut rewards = vec![0.0; graph.state_count()];
        for share in shares {
            rewards[share.state as usize] = share.probability;
        }
        let from_the_start = checker.expected_sums(&rewards, &avoidable)?[0];
        if from_the_start > 0.0 {
            causes.push((action.to_owned(), from_the_start));
        }
    }
    causes.sort_by(|(_, a), (_, b)| b.total_cmp(a));
    Ok(causes)
}

fn shares_by_action<'t>(
    graph: &Graph,
    tables: &[ActionTable<'t>],
    settled: &[f64],
    avoidable: &StateSet,
    pace: &Pace<'_>,
) -> Result<BTreeMap<&'t str, Vec<Share>>, Exhausted> {
    let may_settle =
        |&state: &StateId| graph.successors(state).iter().any(|&next| settled[next as usize] > 0.0);
    let mut by_action: BTreeMap<&str, Vec<Share>> = BTreeMap::new();
    for state in avoidable.iter().filter(may_settle) {
        pace.work(tables.len() * graph.successors(state).len())?;
        for (action, probability) in share_out(graph, tables, settled, state) {
            let shares = by_action.entry(action).or_default();
            match shares.last_mut() {
                Some(last) if last.state == state => last.probability += probability,
                _ => shares.push(Share { state, probability }),
            }
        }
    }
    Ok(by_action)
}
