//! Which actions account for the crashes and the halts.
//!
//! Every run that ends in the fault has one step after which it could no longer be avoided. That
//! step is put down to the actions taken in it, in proportion to how much each, by itself, raised
//! the probability of such a step. So the parts add up to the probability of the fault.

use std::collections::BTreeMap;

use vgoal_checker::{CheckError, Checker};
use vgoal_explorer::{ActionTable, StateSpace};
use vgoal_graph::{Graph, StateId, StateSet};
use vgoal_semantics::trace::Trace;
use vgoal_syntax::ast::Fault;
use vgoal_syntax::formula::{Formula, Path};

use crate::VerifyError;

/// How a crash or a halt comes about.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FaultAnalysis {
    /// [`Fault::Crash`] or [`Fault::Halt`].
    pub fault: Fault,
    /// The names of actions, each with its part of the fault's probability, the largest first.
    /// It is empty if no run escapes, or if the parts are beyond the precision or the memory.
    pub causes: Vec<(String, f64)>,
    /// The single most probable run to the fault.
    pub run: Trace,
    /// The probability of that run.
    pub run_probability: f64,
}

pub(crate) fn analyse(
    space: &StateSpace,
    checker: &Checker<'_>,
) -> Result<Vec<FaultAnalysis>, VerifyError> {
    let mut all = Vec::new();
    // A halt that only another agent's crash could still prevent is as good as done.
    for (fault, labels) in [(Fault::Crash, &["crash"][..]), (Fault::Halt, &["halted", "crash"])] {
        let Some(faulty) = space.graph().label(labels[0]).filter(|states| !states.is_empty())
        else {
            continue;
        };
        let Some((run, run_probability)) = checker.most_probable_run(faulty) else { continue };
        let causes = causes(space, checker, faulty, labels).unwrap_or_default();
        all.push(FaultAnalysis { fault, causes, run: space.trace(&run)?, run_probability });
    }
    Ok(all)
}

fn causes(
    space: &StateSpace,
    checker: &Checker<'_>,
    faulty: &StateSet,
    ends: &[&str],
) -> Result<Vec<(String, f64)>, CheckError> {
    let graph = space.graph();
    let ends = Formula::Or(ends.iter().map(|&label| Formula::Atom(label.to_owned())).collect());
    let undecided = !&checker.states(&Formula::All(Path::Eventually(ends, None).into()))?;
    let at_fault: Vec<f64> =
        graph.states().map(|state| f64::from(faulty.contains(state))).collect();
    let mut doom = checker.expected_sums(&at_fault, &!faulty)?;
    undecided.iter().for_each(|state| doom[state as usize] = 0.0);
    let tables = (0..space.program().agents().len()).map(|agent| space.actions(agent));
    let Some(tables) = tables.collect::<Option<Vec<_>>>() else { return Ok(Vec::new()) };

    let mut gains: BTreeMap<&str, Vec<(StateId, f64)>> = BTreeMap::new();
    for state in undecided
        .iter()
        .filter(|&state| graph.successors(state).iter().any(|&next| doom[next as usize] > 0.0))
    {
        for (action, part) in share_out(graph, &tables, &doom, state) {
            let parts = gains.entry(action).or_default();
            match parts.last_mut().filter(|last| last.0 == state) {
                Some(last) => last.1 += part,
                None => parts.push((state, part)),
            }
        }
    }
    let total = |(action, parts): (&str, Vec<(StateId, f64)>)| {
        let mut gain = vec![0.0; doom.len()];
        parts.into_iter().for_each(|(state, part)| gain[state as usize] = part);
        Ok((action.to_owned(), checker.expected_sums(&gain, &undecided)?[0]))
    };
    let mut causes = gains.into_iter().map(total).collect::<Result<Vec<_>, _>>()?;
    causes.retain(|cause| cause.1 > 0.0);
    causes.sort_by(|a, b| b.1.total_cmp(&a.1));
    Ok(causes)
}

/// Divides among the actions the probability that the step from a state settles the fault.
/// `doom` is the fault's probability in the states that are past avoiding it, and 0 in the others.
fn share_out<'t>(
    graph: &Graph,
    tables: &[ActionTable<'t>],
    doom: &[f64],
    state: StateId,
) -> Vec<(&'t str, f64)> {
    /// Rounding must not make an action that changes nothing look guilty.
    const NOISE: f64 = 1e-9;
    let stakes: Vec<f64> =
        graph.successors(state).iter().map(|&next| doom[next as usize]).collect();
    let probabilities = graph.probabilities().map_or(&[][..], |chain| chain.of(state));
    let before: f64 = stakes.iter().zip(probabilities).map(|(stake, p)| stake * p).sum();
    // For each successor: an action, its probability together with that successor, and its lift.
    let mut suspects: Vec<Vec<(&str, f64, f64)>> = vec![Vec::new(); stakes.len()];
    for entries in tables.iter().map(|table| table.of(state)) {
        let mut sums: BTreeMap<&str, (f64, f64)> = BTreeMap::new();
        for &(index, action, p) in entries {
            let sum = sums.entry(action).or_default();
            *sum = (sum.0 + p * stakes[index], sum.1 + p);
        }
        for &(index, action, p) in entries.iter().filter(|entry| stakes[entry.0] > 0.0) {
            let after = sums[action].0 / sums[action].1;
            suspects[index].push((
                action,
                p,
                if after > before * (1.0 + NOISE) { after - before } else { 0.0 },
            ));
        }
    }
    let parts = suspects.iter().enumerate().flat_map(|(index, suspects)| {
        // Where no action stands out, one with several results is to blame, or all together.
        let any_lift = suspects.iter().any(|suspect| suspect.2 > 0.0);
        let weight = move |&(_, p, lift): &(&str, f64, f64)| if any_lift { p * lift } else { p };
        let scale = probabilities[index] * stakes[index] / suspects.iter().map(weight).sum::<f64>();
        suspects
            .iter()
            .filter(move |s| weight(s) > 0.0)
            .map(move |suspect| (suspect.0, scale * weight(suspect)))
    });
    parts.collect()
}
